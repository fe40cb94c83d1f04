//! What the turtle makes, and all that the renderer and the exporters know.

mod bounds;
mod forest;
mod look;
mod outline;
mod shapes;

pub use bounds::Bounds;
pub use forest::{Ground, Planting};
pub use look::{Color, Legend, Look, Projection};
pub use outline::{Ball, plane_normal};
pub use shapes::{Segment, Shape, Sphere};

use std::sync::Arc;

use rayon::prelude::*;

use crate::buffer::Buffer;

/// Shapes in a cluster. The turtle emits a branch at a time, so neighbours in order are near in space.
pub(crate) const CLUSTER: usize = 2048;

/// The segments and spheres of a plant, in the order that the turtle drew them. Cloning it is cheap.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    segments: Arc<Buffer<Segment>>,
    spheres: Arc<Buffer<Sphere>>,
    /// The bounds of the centre lines, and of the spheres.
    bounds: Bounds,
    /// The bounds of the surfaces.
    extent: Bounds,
    pub(crate) look: Look,
    /// The extent of each individual that the user may choose.
    pub(crate) candidates: Vec<Bounds>,
    /// What the scene measures, by name.
    pub(crate) readings: Vec<(String, f64)>,
    pub(crate) forest: Option<Arc<Planting>>,
}

impl Geometry {
    pub(crate) fn new(segments: Buffer<Segment>, spheres: Buffer<Sphere>) -> Self {
        let join = |a: [Bounds; 2], b: [Bounds; 2]| [a[0].union(b[0]), a[1].union(b[1])];
        let of_segments = segments
            .par_chunks(8 * CLUSTER)
            .map(Bounds::of_segments)
            .reduce(Default::default, join);
        let of_spheres = spheres
            .par_chunks(8 * CLUSTER)
            .map(|spheres| [Bounds::of_spheres(spheres); 2])
            .reduce(Default::default, join);
        let [bounds, extent] = join(of_segments, of_spheres);
        Self {
            segments: segments.into(),
            spheres: spheres.into(),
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

    /// The least and greatest corner of the box around the segments' centre lines and the spheres,
    /// or nothing if nothing is drawn.
    pub fn bounds(&self) -> Option<[[f32; 3]; 2]> {
        (!self.is_empty()).then(|| [self.bounds.min.into(), self.bounds.max.into()])
    }

    /// Whether nothing is drawn.
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty() && self.spheres.is_empty()
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.segments.bytes() + self.spheres.bytes()
    }

    /// A shape as the stem that draws it.
    pub(crate) fn stem(&self, shape: Shape) -> Segment {
        match shape {
            Shape::Segment(index) => self.segments[index],
            Shape::Sphere(index) => self.spheres[index].as_segment(),
        }
    }

    /// The box around everything, widths included.
    pub(crate) fn extent(&self) -> Bounds {
        self.extent
    }
}
