//! What the turtle makes, and all that the renderer and the exporters know.

mod bounds;
mod forest;
mod look;
mod mesh;
mod organs;
mod outline;
mod shapes;
mod surfaces;

pub use bounds::Bounds;
pub use forest::{Ground, Planting};
pub use look::{Color, Legend, Look, Projection, Style};
pub use mesh::{Basis, LEVELS, Level, Mesh, ORGAN_COLOR, Vertex};
pub use outline::{Ball, plane_normal};
pub use shapes::{Segment, Shape, Sphere};
pub use surfaces::{InstanceBatch, Organ, Surfaces, Triangle};

use std::sync::Arc;

use rayon::prelude::*;

use crate::buffer::Buffer;

/// Shapes in a cluster. The turtle emits a branch at a time, so neighbours in order are near in space.
pub(crate) const CLUSTER: usize = 2048;

/// The segments, spheres and surfaces of a plant, in the order that the turtle drew them. Cloning it is cheap.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    segments: Arc<Buffer<Segment>>,
    spheres: Arc<Buffer<Sphere>>,
    pub(crate) surfaces: Arc<Surfaces>,
    /// The bounds of the centre lines, and of everything else.
    bounds: Bounds,
    /// The bounds with the widths of stems too.
    extent: Bounds,
    pub(crate) look: Look,
    /// The extent of each individual that the user may choose.
    pub(crate) candidates: Vec<Bounds>,
    /// What the scene measures, by name.
    pub(crate) readings: Vec<(String, f64)>,
    pub(crate) forest: Option<Arc<Planting>>,
}

impl Geometry {
    pub(crate) fn new(
        segments: Buffer<Segment>,
        spheres: Buffer<Sphere>,
        mut surfaces: Surfaces,
    ) -> Self {
        surfaces.number_layers();
        let join = |a: [Bounds; 2], b: [Bounds; 2]| [a[0].union(b[0]), a[1].union(b[1])];
        let of_segments = segments
            .par_chunks(8 * CLUSTER)
            .map(Bounds::of_segments)
            .reduce(Default::default, join);
        let of_spheres = spheres
            .par_chunks(8 * CLUSTER)
            .map(|spheres| [Bounds::of_spheres(spheres); 2])
            .reduce(Default::default, join);
        let [bounds, extent] = join(join(of_segments, of_spheres), [surfaces.bounds(); 2]);
        Self {
            segments: segments.into(),
            spheres: spheres.into(),
            surfaces: surfaces.into(),
            bounds,
            extent,
            ..Self::default()
        }
    }

    /// One for each drawing move, even one of no length.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// One for each `@O`.
    pub fn spheres(&self) -> &[Sphere] {
        &self.spheres
    }

    /// The corners of every triangle of the polygons, tubes and organs.
    pub fn triangles(&self) -> impl Iterator<Item = [[f32; 3]; 3]> {
        let triangles = (0..self.surfaces.triangles.len()).map(Shape::Triangle);
        let batches = self.surfaces.batches.iter().enumerate();
        let organs = batches.flat_map(|(at, batch)| {
            (0..batch.organs.len()).map(move |index| Shape::Organ(at, index))
        });
        triangles
            .chain(organs)
            .flat_map(|shape| self.surfaces.corners(shape, 0))
            .map(|corners| corners.map(Into::into))
    }

    /// The least and greatest corner of the box around the segments' centre lines and all else,
    /// or nothing if nothing is drawn.
    pub fn bounds(&self) -> Option<[[f32; 3]; 2]> {
        (!self.is_empty()).then(|| [self.bounds.min.into(), self.bounds.max.into()])
    }

    /// Whether nothing is drawn.
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty() && self.spheres.is_empty() && self.surfaces.is_empty()
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.segments.bytes() + self.spheres.bytes() + self.surfaces.bytes()
    }

    /// A shape as the stem that draws it, or as a ball around it.
    pub(crate) fn stem(&self, shape: Shape) -> Segment {
        match shape {
            Shape::Segment(index) => self.segments[index],
            Shape::Sphere(index) => self.spheres[index].as_segment(),
            Shape::Triangle(index) => Segment::around(self.surfaces.triangles[index].ball()),
            Shape::Organ(batch, index) => {
                let InstanceBatch { mesh, organs } = &self.surfaces.batches[batch];
                Segment::around(organs[index].ball(mesh))
            }
        }
    }

    /// The box around everything, widths included.
    pub(crate) fn extent(&self) -> Bounds {
        self.extent
    }
}
