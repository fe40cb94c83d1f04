//! All the shapes of one plant, or of a forest.

use std::sync::Arc;

use rayon::prelude::*;

use super::bounds::{Bounds, SegmentBounds};
use super::color::Color;
use super::counts::Counts;
use super::forest::{ForestLayout, PlacedTree};
use super::instances::Instances;
use super::look::Look;
use super::parts::{Form, Meshes};
use super::shapes::{Segment, Shape, Sphere};
use super::stand::{Ground, Stand};
use super::surfaces::{InstanceBatch, Surfaces};
use super::terrain::Terrain;
use crate::buffer::Buffer;

/// The number of consecutive shapes that the renderer culls as one. The turtle draws a branch at a
/// time, so shapes that are close in order are close in space.
pub const CLUSTER: usize = 2048;

/// What a geometry knows of the obstacles among its shapes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Obstacles {
    /// How many of the last listed triangles they are.
    pub triangles: usize,
    pub bounds: Bounds,
}

/// The segments, spheres and surfaces of a plant, in the order that the turtle drew them. Cloning
/// it is cheap.
///
/// Shapes carry a palette index, which [`color`](Self::color) resolves. For the whole plant as
/// triangles with normals and colours, use [`mesh`](Self::mesh).
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    segments: Arc<Buffer<Segment>>,
    spheres: Arc<Buffer<Sphere>>,
    pub(crate) surfaces: Arc<Surfaces>,
    /// Its parts, if it has those in place of the three lists. Only the commands and the viewer ask for that.
    pub(crate) instances: Option<Arc<Instances>>,
    /// The box around the segments' centre lines and all other shapes.
    bounds: Bounds,
    /// The same with the segments' widths.
    extent: Bounds,
    pub(crate) look: Look,
    /// The box around each individual that a graph scene's `select` offers to the user.
    pub(crate) candidates: Vec<Bounds>,
    /// The name and value of each measure that the scene declares.
    pub(crate) measures: Vec<(String, f64)>,
    pub(crate) forest: Option<Arc<ForestLayout>>,
    /// The trees that a forest's copies are made from, unless it has no copies or has parts.
    pub(crate) specimens: Arc<[Geometry]>,
    pub(crate) obstacles: Obstacles,
}

impl Geometry {
    /// One segment for each drawing move, even a move of no length.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// One sphere for each `@O`.
    pub fn spheres(&self) -> &[Sphere] {
        &self.spheres
    }

    /// The corners of every triangle of the polygons, tubes, obstacles and organs.
    pub fn triangles(&self) -> impl Iterator<Item = [[f32; 3]; 3]> {
        let shapes = self.surfaces.arrays().flat_map(Shape::sequence);
        shapes.flat_map(|shape| self.surfaces.corners(shape, 0)).map(|at| at.map(Into::into))
    }

    /// The palette colour of each of the [`triangles`](Self::triangles), in the same order.
    pub fn triangle_colors(&self) -> impl Iterator<Item = Color> {
        self.surfaces.colors().map(|index| self.color(index))
    }

    /// The colour of a palette index, such as [`Segment::color`] or [`Sphere::color`] returns. An
    /// index past either end of the palette wraps around.
    pub fn color(&self, index: i32) -> Color {
        self.look.palette[self.look.wrap(index)]
    }

    /// The colours that palette indices select. There is at least one. If the plant is coloured by
    /// a quantity, such as age or light, these are the steps of that colour ramp.
    pub fn palette(&self) -> &[Color] {
        &self.look.palette
    }

    /// The trees of a forest. The list is empty for a single plant.
    pub fn trees(&self) -> &[PlacedTree] {
        self.forest.as_ref().map_or(&[], |forest| &forest.trees)
    }

    /// The name and value of each measure that the scene declares. A forest has none.
    pub fn measures(&self) -> impl Iterator<Item = (&str, f64)> {
        self.measures.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The least and greatest corner of the box around the segments' centre lines and all other
    /// shapes of the plant, or `None` if it draws nothing. Obstacles are left out.
    pub fn bounds(&self) -> Option<[[f32; 3]; 2]> {
        (!self.bounds.is_empty()).then(|| [self.bounds.min.into(), self.bounds.max.into()])
    }

    /// Whether nothing is drawn.
    pub fn is_empty(&self) -> bool {
        self.instances.is_none()
            && self.listed_shapes() == 0
            && self.specimens.iter().all(Self::is_empty)
    }

    pub(crate) fn new(
        segments: Buffer<Segment>,
        spheres: Buffer<Sphere>,
        mut surfaces: Surfaces,
    ) -> Self {
        surfaces.number_layers();
        let stems = segments.par_chunks(8 * CLUSTER).map(SegmentBounds::of);
        let stems = stems.reduce(SegmentBounds::default, SegmentBounds::union);
        let balls = spheres.par_chunks(8 * CLUSTER).map(Bounds::of_spheres);
        let others = balls.reduce(Bounds::default, Bounds::union).union(surfaces.bounds());
        Self {
            segments: segments.into(),
            spheres: spheres.into(),
            surfaces: surfaces.into(),
            bounds: stems.center_lines.union(others),
            extent: stems.surfaces.union(others),
            ..Self::default()
        }
    }

    /// Returns geometry that lists no shapes, and has parts instead.
    pub(crate) fn of_instances(instances: Instances) -> Self {
        let [bounds, extent] =
            [false, true].map(|widths| instances.root.bounds(widths, &instances.meshes));
        Self { bounds, extent, instances: Some(instances.into()), ..Self::default() }
    }

    /// Returns geometry that lists these shapes. Spheres become segments of no length.
    pub(crate) fn of_forms(forms: impl Iterator<Item = Form>, meshes: &Meshes) -> Self {
        let mut segments = Vec::new();
        let batches =
            meshes.iter().map(|mesh| InstanceBatch { mesh: mesh.clone(), organs: vec![] });
        let mut surfaces = Surfaces { batches: batches.collect(), ..Surfaces::default() };
        for form in forms {
            match form {
                Form::Segment(stem) | Form::Sphere(stem) => segments.push(stem),
                Form::Triangle(triangle) | Form::Mapped(_, triangle) => {
                    surfaces.triangles.push(triangle)
                }
                Form::Organ(batch, organ) => {
                    surfaces.batches[usize::from(batch)].organs.push(organ)
                }
            }
        }
        Self::new(segments.into(), Buffer::default(), surfaces)
    }

    /// Gives every listed shape, and every mesh of organs, another palette index.
    pub(crate) fn recolor(&mut self, color: impl Fn(i32) -> i16 + Sync) {
        let narrow = |index: i16| color(index.into());
        let segments: Vec<_> = self.segments.par_iter().map(|own| own.recolored(narrow)).collect();
        let spheres: Vec<_> = self.spheres.iter().map(|own| own.recolored(narrow)).collect();
        self.segments = Arc::new(segments.into());
        self.spheres = Arc::new(spheres.into());
        let Surfaces { triangles, batches, spans, labels, .. } = Arc::make_mut(&mut self.surfaces);
        triangles.iter_mut().for_each(|own| *own = own.recolored(narrow));
        labels.iter_mut().for_each(|label| label.color = narrow(label.color));
        spans
            .iter_mut()
            .flat_map(|span| &mut span.ends)
            .for_each(|end| end.color = narrow(end.color));
        for InstanceBatch { mesh, organs } in batches {
            *mesh = mesh.recolored(&color).into();
            organs.iter_mut().for_each(|own| *own = own.recolored(narrow));
        }
    }

    /// Counts the shapes of the plant, which do not include obstacles.
    pub(crate) fn counts(&self) -> Counts {
        let listed = || {
            let all = Counts::of(&self.segments, &self.spheres, &self.surfaces);
            Counts { triangles: all.triangles - self.obstacles.triangles, ..all }
        };
        self.instances.as_ref().map_or_else(listed, |instances| instances.counts.clone())
    }

    /// The number of segments, spheres, loose triangles and organs that it lists.
    pub(crate) fn listed_shapes(&self) -> usize {
        self.capsule_arrays()
            .into_iter()
            .chain(self.surfaces.arrays())
            .map(|(_, count)| count)
            .sum()
    }

    /// The mesh of each batch of organs.
    pub(crate) fn meshes(&self) -> Arc<Meshes> {
        let listed = || self.surfaces.batches.iter().map(|batch| batch.mesh.clone()).collect();
        self.instances.as_ref().map_or_else(listed, |instances| instances.meshes.clone())
    }

    /// Returns the tree that a shape belongs to, and the shape as that tree alone numbers it.
    pub(crate) fn owner(&self, shape: Shape) -> (usize, Shape) {
        self.forest.as_ref().map_or((0, shape), |forest| forest.owner(shape))
    }

    /// The radius of the tree that a shape belongs to.
    pub(super) fn radius_around(&self, shape: Shape) -> f32 {
        let tree = self.trees().get(self.owner(shape).0);
        tree.map_or_else(|| self.extent.radius() as f32, |tree| tree.radius)
    }

    /// The least and the greatest reach of a camera that can show it. Listed shapes are in `f32`.
    pub(crate) fn reaches(&self) -> [f64; 2] {
        let least = if self.instances.is_some() { 1e-12 } else { 1e-5 };
        [least, 1e3].map(|share| share * self.extent.radius())
    }

    /// Lists more segments after its own.
    pub(crate) fn add_segments(&mut self, more: &[Segment]) {
        let added = SegmentBounds::of(more);
        self.segments = Arc::new([&self.segments, more].concat().into());
        self.bounds = self.bounds.union(added.center_lines);
        self.include(added.surfaces);
    }

    /// Widens its extent to hold a box.
    pub(crate) fn include(&mut self, extent: Bounds) {
        self.extent = self.extent.union(extent);
    }

    /// Makes it a forest that has this ground, and lists no trees.
    pub(crate) fn set_stand(&mut self, stand: Stand) {
        self.forest = Some(ForestLayout { stand: stand.into(), ..ForestLayout::default() }.into());
    }

    /// The number of pieces of stem: the segments, and the spans of smooth stems.
    pub(crate) fn stem_count(&self) -> usize {
        self.segments.len() + self.surfaces.stems().count()
    }

    pub(crate) fn ground(&self) -> Option<Ground> {
        self.forest.as_ref()?.stand.ground
    }

    /// Whether it is a forest that reaches far beyond its first view.
    pub(crate) fn is_vast(&self) -> bool {
        self.forest.as_ref().is_some_and(|forest| forest.stand.is_vast())
    }

    pub(crate) fn terrain(&self) -> Option<&Terrain> {
        self.forest.as_ref()?.terrain.as_ref()
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.segments.bytes() + self.spheres.bytes() + self.surfaces.bytes()
    }

    /// The first shape and the length of the array of segments, and of the array of spheres.
    pub(crate) fn capsule_arrays(&self) -> [(Shape, usize); 2] {
        [(Shape::Segment(0), self.segments.len()), (Shape::Sphere(0), self.spheres.len())]
    }

    pub(crate) fn form(&self, shape: Shape) -> Form {
        match shape {
            Shape::Segment(index) => Form::Segment(self.segments[index]),
            Shape::Sphere(index) => Form::Sphere(self.spheres[index].as_segment()),
            Shape::Triangle(index) => Form::Triangle(self.surfaces.triangles[index]),
            Shape::Organ(batch, index) => {
                Form::Organ(batch as u16, self.surfaces.batches[batch].organs[index])
            }
        }
    }

    /// A segment as it is, a sphere as a segment of no length, and a surface as its bounding ball.
    pub(crate) fn capsule(&self, shape: Shape) -> Segment {
        let (center, radius) = match shape {
            Shape::Segment(index) => return self.segments[index],
            Shape::Sphere(index) => return self.spheres[index].as_segment(),
            Shape::Triangle(index) => self.surfaces.triangles[index].ball(),
            Shape::Organ(batch, index) => {
                let InstanceBatch { mesh, organs } = &self.surfaces.batches[batch];
                organs[index].ball(mesh)
            }
        };
        Segment::new(center, center, 2.0 * radius, 0)
    }

    /// The box around everything, widths included.
    pub(crate) fn extent(&self) -> Bounds {
        self.extent
    }
}
