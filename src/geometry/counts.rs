//! How many shapes a plant has. With shared parts there can be more than any machine integer holds.

use num_bigint::BigUint;

use super::shapes::{Segment, Sphere};
use super::surfaces::Surfaces;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub segments: BigUint,
    /// The spans of smooth stems.
    pub spans: BigUint,
    pub spheres: BigUint,
    pub organs: BigUint,
    /// Includes the organs' triangles, at their finest.
    pub triangles: BigUint,
}

impl Counts {
    pub fn of(segments: &[Segment], spheres: &[Sphere], surfaces: &Surfaces) -> Self {
        Self {
            segments: segments.len().into(),
            spans: surfaces.stems().count().into(),
            spheres: spheres.len().into(),
            organs: surfaces.organ_count().into(),
            triangles: surfaces.triangle_count(0).into(),
        }
    }

    /// Adds the counts of some copies of something.
    pub fn add(&mut self, other: &Self, copies: u64) {
        self.segments += &other.segments * copies;
        self.spans += &other.spans * copies;
        self.spheres += &other.spheres * copies;
        self.organs += &other.organs * copies;
        self.triangles += &other.triangles * copies;
    }
}
