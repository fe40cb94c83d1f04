//! A list of shapes to rasterize.

use crate::geometry::{CLUSTER, Geometry, Segment, Shape};
use crate::wind::Breeze;

/// Some of the shapes of one cluster.
pub struct Batch<'a> {
    /// The cluster's first shape, and how far past it each of the batch's shapes is.
    pub first_shape: Shape,
    pub offsets: &'a [u16],
    /// A shape of less than this size is an LOD proxy.
    pub proxy_size: f32,
    /// No narrower stem can be a capsule.
    pub min_capsule_width: f32,
    pub mesh_level: usize,
}

impl Batch<'_> {
    /// Returns the shapes as segments, in any order. They are copied to `scratch` if need be.
    pub fn stems<'a>(
        &self,
        geometry: &'a Geometry,
        scratch: &'a mut Vec<Segment>,
    ) -> &'a [Segment] {
        let offsets = self.offsets.iter().map(|&offset| usize::from(offset));
        scratch.clear();
        if let Shape::Segment(first) = self.first_shape {
            let segments = &geometry.segments()[first..];
            if offsets.len() == CLUSTER {
                return &segments[..CLUSTER];
            }
            scratch.extend(offsets.map(|offset| segments[offset]));
        } else {
            scratch.extend(offsets.map(|offset| geometry.capsule(self.first_shape.plus(offset))));
        }
        scratch
    }

    /// As [`stems`](Self::stems), where the wind takes them.
    pub fn swayed_stems<'a>(
        &self,
        geometry: &'a Geometry,
        breeze: &Breeze,
        scratch: &'a mut Vec<Segment>,
    ) -> &'a [Segment] {
        if !breeze.blows() {
            return self.stems(geometry, scratch);
        }
        let stem = |&offset: &u16| geometry.capsule(self.first_shape.plus(offset.into()));
        scratch.clear();
        scratch
            .extend(self.offsets.iter().map(|offset| stem(offset).moved(|end| breeze.swayed(end))));
        scratch
    }
}
