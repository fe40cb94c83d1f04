//! Boxes along the axes.

use glam::{Vec3, Vec3A};

use super::{Ball, Segment, Sphere};

/// A box. The default is empty.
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
    /// Around the centre lines, and around the surfaces.
    pub fn of_segments(segments: &[Segment]) -> [Self; 2] {
        let mut corners = [[Vec3A::INFINITY, Vec3A::NEG_INFINITY]; 2];
        for segment in segments {
            let (start, end) = (Vec3A::from(segment.start()), Vec3A::from(segment.end()));
            let (low, high) = (start.min(end), start.max(end));
            let radius = 0.5 * segment.width().max(segment.tip_width());
            let [lines, surfaces] = corners;
            corners = [
                [lines[0].min(low), lines[1].max(high)],
                [surfaces[0].min(low - radius), surfaces[1].max(high + radius)],
            ];
        }
        corners.map(|[min, max]| Self { min: min.into(), max: max.into() })
    }

    pub fn of_spheres(spheres: &[Sphere]) -> Self {
        spheres.iter().fold(Self::default(), |all, sphere| {
            all.union(Self::of_ball(sphere.center().into(), sphere.radius()))
        })
    }

    pub fn of_ball(center: Vec3, radius: f32) -> Self {
        Self { min: center - radius, max: center + radius }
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

    /// As an outline.
    pub fn corners(self) -> [Ball; 8] {
        std::array::from_fn(|corner| {
            (
                Vec3::select(
                    glam::BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0),
                    self.max,
                    self.min,
                ),
                0.0,
            )
        })
    }

    /// Of the ball around the box.
    pub fn radius(self) -> f64 {
        self.size().as_dvec3().length() / 2.0
    }
}
