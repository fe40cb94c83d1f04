//! SHIM: old spellings, to be deleted with their last uses.
#![allow(dead_code)]

use super::{
    Bounds, Geometry, IndexedMesh, OrganMesh, PlacedTree, Segment, SegmentBounds, Shape, Surfaces,
    TriangleMesh,
};

pub type Mesh = OrganMesh;
pub type Level = IndexedMesh;
/// Stands in for the export from lib.rs.
type Exported = TriangleMesh;

impl Geometry {
    pub(crate) fn stands(&self) -> &[PlacedTree] {
        self.trees()
    }

    pub(crate) fn stem(&self, shape: Shape) -> Segment {
        self.capsule(shape)
    }
}

impl Segment {
    #[inline]
    pub(crate) fn tip_width(&self) -> f32 {
        self.end_width()
    }

    #[inline]
    pub(crate) fn bear(&mut self, width: f32) {
        self.taper_to(width);
    }

    pub(crate) fn straight(&self, widening: f32) -> Self {
        self.untapered(widening)
    }
}

impl Bounds {
    pub fn of_segments(segments: &[Segment]) -> [Self; 2] {
        let bounds = SegmentBounds::of(segments);
        [bounds.center_lines, bounds.surfaces]
    }
}

impl Surfaces {
    pub fn organs(&self) -> usize {
        self.organ_count()
    }

    pub fn triangles(&self, level: usize) -> usize {
        self.triangle_count(level)
    }
}
