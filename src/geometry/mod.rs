//! What the turtle makes, and all that the renderer and the exporters know.

mod bounds;
mod look;
mod outline;
mod shapes;

pub use bounds::Bounds;
pub use look::{Color, Look, Projection};
pub use outline::{Ball, plane_normal};
pub use shapes::{Segment, Sphere};

use rayon::prelude::*;

use crate::buffer::Buffer;

/// Shapes in a cluster. The turtle emits a branch at a time, so neighbours in order are near in space.
pub(crate) const CLUSTER: usize = 2048;

/// The segments and spheres of a plant, in the order that the turtle drew them.
#[derive(Debug, Default)]
pub struct Geometry {
    segments: Buffer<Segment>,
    spheres: Buffer<Sphere>,
    /// The bounds of the centre lines, and of the spheres.
    bounds: Bounds,
    /// The bounds of the surfaces.
    extent: Bounds,
    pub(crate) look: Look,
}

impl Geometry {
    pub(crate) fn new(segments: Buffer<Segment>, spheres: Buffer<Sphere>) -> Self {
        let of_segments = segments.par_chunks(8 * CLUSTER).map(Bounds::of_segments);
        let of_spheres =
            spheres.par_chunks(8 * CLUSTER).map(|spheres| [Bounds::of_spheres(spheres); 2]);
        let [bounds, extent] = of_segments
            .chain(of_spheres)
            .reduce(Default::default, |a, b| [a[0].union(b[0]), a[1].union(b[1])]);
        Self { segments, spheres, bounds, extent, look: Look::default() }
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

    /// The box around everything, widths included.
    pub(crate) fn extent(&self) -> Bounds {
        self.extent
    }
}
