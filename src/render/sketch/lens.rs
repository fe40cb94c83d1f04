//! The parts of shaders/view.wgsl that a sketch needs one point at a time.

use glam::{Mat3A, Vec2, Vec3A};

use super::DEPTHS;
use crate::geometry::Segment;
use crate::render::shot::Uniforms;

pub const KEY: Vec3A = Vec3A::from_array(crate::picture::KEY_LIGHT.to_array());
const FILL: Vec3A = Vec3A::new(0.85, -0.10, 0.52);

impl Uniforms {
    /// From the world to view space, scale included, about the [`target`](Self::target).
    #[inline]
    pub(super) fn turn(&self) -> Mat3A {
        Mat3A::from_cols_array_2d(&self.rows.map(|[x, y, z, _]| [x, y, z])).transpose()
    }

    #[inline]
    pub(super) fn target(&self) -> Vec3A {
        self.rows.map(|row| row[3]).into()
    }

    #[inline]
    pub(super) fn pixel_of(&self, point: Vec3A) -> Vec2 {
        let on_plane = point.truncate() / (1.0 - point.z * self.convergence);
        Vec2::new(on_plane.x - self.window[0], self.window[3] - on_plane.y) / self.pixel
    }

    /// As a sample holds it.
    #[inline]
    pub(super) fn depth_level(&self, z: f32) -> f32 {
        let [far, near] = self.hair_depths;
        ((z * self.depth_slope + self.depth_offset) / (1.0 - z * self.convergence) - far)
            / (near - far)
            * DEPTHS
    }

    /// The green of the light on a surface.
    #[inline]
    pub(super) fn light_at(&self, normal: Vec3A) -> f32 {
        (normal.dot(KEY) + 0.15).max(0.0) * (1.02 / 1.15)
            + normal.dot(FILL).max(0.0) * 0.14
            + 0.265
            + 0.125 * normal.dot(self.sky.into())
    }

    /// As `solid_vertex` in shaders/stems.wgsl decides it.
    pub(super) fn stands_on_ground(&self, stem: &Segment) -> bool {
        let rise = Vec3A::from(stem.end()) - Vec3A::from(stem.start());
        self.ground_size[0] > 0.0
            && stem.start()[1] == self.ground_corner[1]
            && rise.y > 0.7 * rise.length()
    }
}
