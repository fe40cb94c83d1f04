//! The functions of shaders/view.wgsl and shaders/lighting.wgsl, for one point at a time.

use glam::{Mat3A, Vec2, Vec3, Vec3A};

use crate::render::constants::*;
use crate::render::uniforms::ViewUniforms;

/// The green of the ambient light on a vertical surface, and what one that faces up has more.
pub const AMBIENT_MEAN: f32 = 0.5 * (AMBIENT_ABOVE.y + AMBIENT_BELOW.y);
pub const AMBIENT_RISE: f32 = 0.5 * (AMBIENT_ABOVE.y - AMBIENT_BELOW.y);

impl ViewUniforms {
    #[inline]
    pub(super) fn to_view(&self, point: Vec3) -> Vec3A {
        Mat3A::from(self.rotation) * (Vec3A::from(point) - Vec3A::from(self.look_at))
    }

    /// Returns a vector toward the eye, whose z is the point's `w`.
    #[inline]
    pub(super) fn toward_eye(&self, point: Vec3A) -> Vec3A {
        Vec3A::Z - point * self.convergence
    }

    /// Returns where a point appears, in pixels from the top left.
    #[inline]
    pub(super) fn pixel_of(&self, point: Vec3A) -> Vec2 {
        let on_plane = point.truncate() / (1.0 - point.z * self.convergence);
        Vec2::new(on_plane.x - self.window.x, self.window.w - on_plane.y) / self.pixel
    }

    #[inline]
    pub(super) fn depth_level(&self, z: f32) -> f32 {
        let [far, near] = self.depth_range.into();
        let depth = (z * self.depth_slope + self.depth_offset) / (1.0 - z * self.convergence);
        (depth - far) / (near - far) * MAX_DEPTH_LEVEL
    }

    /// Returns the green of the diffuse light on a surface with this normal.
    #[inline]
    pub(super) fn diffuse_light(&self, normal: Vec3A) -> f32 {
        (normal.dot(KEY_LIGHT.into()) + KEY_WRAP).max(0.0) * (KEY_COLOR.y / (1.0 + KEY_WRAP))
            + normal.dot(FILL_LIGHT.into()).max(0.0) * FILL_COLOR.y
            + (AMBIENT_MEAN + AMBIENT_RISE * normal.dot(self.up.into()))
    }

    /// Wraps any colour index into the palette.
    #[inline]
    pub(super) fn palette_index(&self, index: i32) -> u32 {
        // Few indices need the division.
        let is_inside = (0..self.palette_size).contains(&index);
        (if is_inside { index } else { index.rem_euclid(self.palette_size) }) as u32
    }
}
