//! The area, centre and covariance of some surfaces, which is all that clustering knows of them.

use glam::{DMat3, DVec2, DVec3, Vec3};

use crate::expr::RandomKey;
use crate::geometry::IndexedMesh;

/// How much a cluster's thickness, which a flat card loses, adds to its [spread](Moments::spread).
const THICKNESS_WEIGHT: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Moments {
    /// The area of the sheet that would hide as much as they do, on average over all views.
    pub area: f64,
    pub center: DVec3,
    covariance: DMat3,
    /// The sum of the ways from the first vertex of each to its last, which is from base to tip.
    heading: Vec3,
    /// Their mean linear colour.
    pub color: Vec3,
    /// How often they are part of the plant's outline, from 0 to 1.
    pub exposure: f64,
    /// The number of sheets, such as leaves, among them.
    pub sheets: u32,
}

/// The principal axes of some surfaces, the longest first, and the standard deviation along each.
#[derive(Clone, Copy)]
pub struct Axes {
    pub directions: DMat3,
    pub deviations: DVec3,
}

fn outer(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

fn trace(matrix: DMat3) -> f64 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}

impl Moments {
    /// Those of one shape, of whose area the share `opacity` counts. Returns `None` if it has no area.
    pub fn of(mesh: &IndexedMesh, opacity: f32, color: Vec3, is_sheet: bool) -> Option<Self> {
        let origin = mesh.vertices.first()?.position.as_dvec3();
        let mut area = 0.0;
        let mut first = DVec3::ZERO;
        let mut second = DMat3::ZERO;
        for triangle in &mesh.triangles {
            let [a, b, c] =
                triangle.map(|at| mesh.vertices[at as usize].position.as_dvec3() - origin);
            let own = 0.5 * (b - a).cross(c - a).length();
            area += own;
            first += (a + b + c) * (own / 3.0);
            second += (outer(a) + outer(b) + outer(c) + outer(a + b + c)) * (own / 12.0);
        }
        // Half of a closed surface is behind the other half.
        let counted = area * f64::from(opacity) * if is_sheet { 1.0 } else { 0.5 };
        (counted > 0.0).then(|| Self {
            area: counted,
            center: origin + first / area,
            covariance: (second / area - outer(first / area)) * f64::from(opacity),
            heading: mesh.vertices[mesh.vertices.len() - 1].position - origin.as_vec3(),
            color,
            exposure: 0.0,
            sheets: is_sheet.into(),
        })
    }

    #[inline]
    pub fn join(&self, other: &Self) -> Self {
        let area = self.area + other.area;
        let share = other.area / area;
        let rest = 1.0 - share;
        let apart = other.center - self.center;
        let within = self.covariance * rest + other.covariance * share;
        Self {
            area,
            center: self.center + apart * share,
            covariance: within + outer(apart) * (share * rest),
            heading: self.heading + other.heading,
            color: self.color.lerp(other.color, share as f32),
            exposure: self.exposure * rest + other.exposure * share,
            sheets: self.sheets + other.sheets,
        }
    }

    /// A measure of the area of the card that would stand for them. It needs no principal axes.
    #[inline]
    pub fn spread(&self) -> f64 {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.covariance;
        // The sum of the products of two eigenvalues, which for a flat cluster is that of the greatest two.
        let minors = x.x * y.y + x.x * z.z + y.y * z.z - x.y * x.y - x.z * x.z - y.z * y.z;
        let minors = minors.max(f64::MIN_POSITIVE);
        let length = trace(self.covariance);
        let thickness = (self.covariance.determinant() / minors).clamp(0.0, length.abs());
        (minors + THICKNESS_WEIGHT * length * thickness).sqrt()
    }

    /// The longest axis points toward the tips, and the shortest upward. The `key` turns the shorter axes
    /// of something round, such as a twig.
    pub fn axes(&self, key: RandomKey) -> Axes {
        /// The relative difference between two variances that is overruled by the key.
        const TIE: f64 = 0.05;
        // Power iteration, by repeated squaring.
        let scaled = |matrix: DMat3| matrix / trace(matrix);
        let power = (0..10).fold(scaled(self.covariance), |power, _| scaled(power * power));
        let diagonal = DVec3::new(power.x_axis.x, power.y_axis.y, power.z_axis.z);
        let long = power.col(diagonal.max_position()).normalize_or(DVec3::Y);
        let long = long * long.dot(self.heading.into()).signum();

        let product = |a: DVec3, b: DVec3| a.dot(self.covariance * b);
        let (u, v) = long.any_orthonormal_pair();
        let bias = DVec2::from_angle(std::f64::consts::TAU * key.uniform());
        let doubled = DVec2::new(product(u, u) - product(v, v), 2.0 * product(u, v))
            + bias * TIE * (product(u, u) + product(v, v));
        let turn = DVec2::from_angle(0.5 * doubled.to_angle());
        let wide = u * turn.x + v * turn.y;
        let wide = wide * long.cross(wide).y.signum();

        let directions = [long, wide, long.cross(wide)];
        let variances = DVec3::from(directions.map(|direction| product(direction, direction)));
        Axes {
            directions: DMat3::from_cols(long, wide, directions[2]),
            deviations: variances.max(DVec3::splat(1e-12 * variances.x)).map(f64::sqrt),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_halves_have_the_moments_of_their_rectangle() {
        let turn = glam::Quat::from_rotation_x(0.4) * glam::Quat::from_rotation_z(1.0);
        let half = |start: f32| {
            let mut mesh = IndexedMesh::default();
            let point = |at: glam::Vec2| turn * Vec3::new(start + 3.0 * at.x, 0.0, 2.0 * at.y);
            mesh.add_patch([1, 1], 0, |at| (point(at), 1.0));
            Moments::of(&mesh, 1.0, Vec3::ONE, true).unwrap()
        };
        let whole = half(0.0).join(&half(3.0));
        let Axes { directions, deviations } = whole.axes(RandomKey::new(1));
        assert!((whole.area - 12.0).abs() < 1e-4 && (12.0 * whole.spread() - 12.0).abs() < 1e-3);
        assert!(whole.center.as_vec3().abs_diff_eq(turn * Vec3::new(3.0, 0.0, 1.0), 1e-5));
        assert!((deviations * 12f64.sqrt()).abs_diff_eq(DVec3::new(6.0, 2.0, 0.0), 0.06));
        assert!(directions.x_axis.as_vec3().dot(turn * Vec3::X).abs() > 0.9999);
    }
}
