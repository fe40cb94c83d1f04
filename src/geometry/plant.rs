//! All the shapes of one plant, or of a forest.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::bounds::{Bounds, SegmentBounds};
use super::color::Color;
use super::forest::{ForestLayout, Ground, PlacedTree};
use super::look::Look;
use super::shapes::{Segment, Shape, Sphere};
use super::surfaces::{InstanceBatch, Surfaces};
use crate::buffer::Buffer;
use crate::job::Fault;

/// The number of consecutive shapes that the renderer culls as one. The turtle draws a branch at a
/// time, so shapes that are close in order are close in space.
pub const CLUSTER: usize = 2048;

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
    /// The box around the segments' centre lines and all other shapes.
    bounds: Bounds,
    /// The same with the segments' widths.
    extent: Bounds,
    pub(crate) look: Look,
    /// The box around each individual that a graph scene's `select` offers to the user.
    pub(crate) candidates: Vec<Bounds>,
    /// The name and value of each measure of a graph scene.
    pub(crate) measures: Vec<(String, f64)>,
    pub(crate) forest: Option<Arc<ForestLayout>>,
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

    /// The corners of every triangle of the polygons, tubes and organs.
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
    /// branch order, age or an object's count, these are the steps of that colour ramp.
    pub fn palette(&self) -> &[Color] {
        &self.look.palette
    }

    /// The trees of a forest. The list is empty for a single plant.
    pub fn trees(&self) -> &[PlacedTree] {
        self.forest.as_ref().map_or(&[], |forest| &forest.trees)
    }

    /// The name and value of each measure that a graph scene declares. A forest has none.
    pub fn measures(&self) -> impl Iterator<Item = (&str, f64)> {
        self.measures.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The least and greatest corner of the box around the segments' centre lines and all other
    /// shapes, or `None` if nothing is drawn.
    pub fn bounds(&self) -> Option<[[f32; 3]; 2]> {
        (!self.is_empty()).then(|| [self.bounds.min.into(), self.bounds.max.into()])
    }

    /// Whether nothing is drawn.
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty() && self.spheres.is_empty() && self.surfaces.is_empty()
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

    /// Joins trees into one geometry. `places` gives the root and the caption of each.
    pub(crate) fn forest(
        trees: &[Self],
        places: impl Iterator<Item = (Vec3, String)>,
        plot: Bounds,
        ground: Option<Ground>,
    ) -> Result<Self, Fault> {
        let mut placed = Vec::with_capacity(trees.len());
        let mut surfaces = Surfaces::with_room_for(trees.iter().map(|tree| &*tree.surfaces));
        let mut segment_count = 0;
        let mut sphere_count = 0;
        for (tree, (root, caption)) in trees.iter().zip(places) {
            placed.push(PlacedTree {
                segments: segment_count..segment_count + tree.segments.len(),
                spheres: sphere_count..sphere_count + tree.spheres.len(),
                first_triangle: surfaces.triangles.len(),
                first_organs: surfaces.batches.iter().map(|batch| batch.organs.len()).collect(),
                extent: Bounds { min: tree.extent.min + root, max: tree.extent.max + root },
                radius: tree.extent.radius() as f32,
                stem_spans: tree.surfaces.stems().count(),
                root,
                caption,
                foot: root + Vec3::Y * tree.extent.min.y.min(0.0),
            });
            segment_count += tree.segments.len();
            sphere_count += tree.spheres.len();
            surfaces.append(&tree.surfaces, root);
        }

        let mut segments = Buffer::blank(segment_count)?;
        let mut spheres = Buffer::blank(sphere_count)?;
        let parts: Vec<(&mut [Segment], &mut [Sphere])> = segments
            .parts(placed.iter().map(|tree| tree.segments.len()))
            .zip(spheres.parts(placed.iter().map(|tree| tree.spheres.len())))
            .collect();
        (parts, trees, &placed).into_par_iter().for_each(|((segments, spheres), tree, place)| {
            for (slot, segment) in segments.iter_mut().zip(tree.segments()) {
                *slot = segment.moved(place.root);
            }
            for (slot, sphere) in spheres.iter_mut().zip(tree.spheres()) {
                *slot = sphere.moved(place.root);
            }
        });
        let forest = Some(ForestLayout { trees: placed, plot, ground }.into());
        Ok(Self { forest, ..Self::new(segments, spheres, surfaces) })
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

    /// The number of pieces of stem: the segments, and the spans of smooth stems.
    pub(crate) fn stem_count(&self) -> usize {
        self.segments.len() + self.surfaces.stems().count()
    }

    pub(crate) fn ground(&self) -> Option<Ground> {
        self.forest.as_ref()?.ground
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.segments.bytes() + self.spheres.bytes() + self.surfaces.bytes()
    }

    /// The first shape and the length of the array of segments, and of the array of spheres.
    pub(crate) fn capsule_arrays(&self) -> [(Shape, usize); 2] {
        [(Shape::Segment(0), self.segments.len()), (Shape::Sphere(0), self.spheres.len())]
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
