//! Cubic curves and bicubic surfaces.

use glam::{Vec2, Vec3};

/// A kind of cubic spline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    #[default]
    Bezier,
    BSpline,
    Cardinal,
}

impl Basis {
    /// The weights of the four control points at `t`, which runs from 0 to 1.
    pub fn weights(self, t: f32) -> [f32; 4] {
        let s = 1.0 - t;
        // The weights of the two inner points mirror each other.
        let inner = |t: f32, base: f32, bend: f32| base + t * t * (3.0 * t - bend);
        match self {
            Self::Bezier => [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t],
            Self::BSpline => [s * s * s, inner(t, 4.0, 6.0), inner(s, 4.0, 6.0), t * t * t]
                .map(|weight| weight / 6.0),
            Self::Cardinal => [-s * s * t, inner(t, 2.0, 5.0), inner(s, 2.0, 5.0), -s * t * t]
                .map(|weight| weight / 2.0),
        }
    }

    pub fn curve(self, points: [Vec3; 4], t: f32) -> Vec3 {
        points.into_iter().zip(self.weights(t)).map(|(point, weight)| point * weight).sum()
    }

    /// The point of a patch at `at`, where x runs from row to row and y along each row.
    pub fn surface(self, rows: &[[Vec3; 4]; 4], at: Vec2) -> Vec3 {
        self.curve(rows.map(|row| self.curve(row, at.y)), at.x)
    }
}
