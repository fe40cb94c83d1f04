//! Axis-aligned bounding boxes.

use glam::{Affine3A, BVec3, Vec3, Vec3A};

use super::shapes::{Segment, Sphere};

/// A centre and a radius.
pub type Ball = (Vec3, f32);

/// An axis-aligned box. The default is empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY }
    }
}

impl Bounds {
    pub fn of_ball(center: Vec3, radius: f32) -> Self {
        Self { min: center - radius, max: center + radius }
    }

    pub fn of_balls(balls: impl IntoIterator<Item = Ball>) -> Self {
        let boxes = balls.into_iter().map(|(center, radius)| Self::of_ball(center, radius));
        boxes.fold(Self::default(), Self::union)
    }

    pub fn of_spheres(spheres: &[Sphere]) -> Self {
        Self::of_balls(spheres.iter().map(|sphere| (sphere.center().into(), sphere.radius())))
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    pub fn center(self) -> Vec3 {
        if self.is_empty() { Vec3::ZERO } else { self.min.midpoint(self.max) }
    }

    pub fn size(self) -> Vec3 {
        if self.is_empty() { Vec3::ZERO } else { self.max - self.min }
    }

    /// The corners as balls of no radius, which is how a camera takes what it must frame.
    pub fn corners(self) -> [Ball; 8] {
        std::array::from_fn(|corner| {
            let is_high = BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0);
            (Vec3::select(is_high, self.max, self.min), 0.0)
        })
    }

    /// The box around this one after a transform.
    pub fn transformed(self, by: &Affine3A) -> Self {
        let corners = self.corners().into_iter().filter(|_| !self.is_empty());
        Self::of_balls(corners.map(|(corner, _)| (by.transform_point3(corner), 0.0)))
    }

    /// Half the length of the diagonal.
    pub fn radius(self) -> f64 {
        self.size().as_dvec3().length() / 2.0
    }
}

/// The two boxes around some segments, which one pass finds together.
#[derive(Clone, Copy, Default)]
pub struct SegmentBounds {
    pub center_lines: Bounds,
    /// Includes the widths.
    pub surfaces: Bounds,
}

impl SegmentBounds {
    pub fn of(segments: &[Segment]) -> Self {
        let [mut line_min, mut surface_min] = [Vec3A::INFINITY; 2];
        let [mut line_max, mut surface_max] = [Vec3A::NEG_INFINITY; 2];
        for segment in segments {
            let [start, end] = [segment.start(), segment.end()].map(Vec3A::from);
            let radius = 0.5 * segment.width().max(segment.end_width());
            line_min = line_min.min(start.min(end));
            line_max = line_max.max(start.max(end));
            surface_min = surface_min.min(start.min(end) - radius);
            surface_max = surface_max.max(start.max(end) + radius);
        }
        Self {
            center_lines: Bounds { min: line_min.into(), max: line_max.into() },
            surfaces: Bounds { min: surface_min.into(), max: surface_max.into() },
        }
    }

    pub fn union(self, other: Self) -> Self {
        let center_lines = self.center_lines.union(other.center_lines);
        Self { center_lines, surfaces: self.surfaces.union(other.surfaces) }
    }
}
