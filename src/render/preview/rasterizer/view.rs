//! The functions of shaders/view.wgsl and shaders/lighting.wgsl, for one point at a time.

use glam::{Mat3A, Vec2, Vec3, Vec3A};

use crate::geometry::StemScale;
use crate::render::constants::*;
use crate::render::lighting::Daylight;
use crate::render::uniforms::{Uniforms, ViewUniforms};

impl Uniforms {
    /// Returns the levels of the sun's light and of the sky's, on a surface with this normal.
    #[inline]
    pub(super) fn light_levels(&self, normal: Vec3A, translucency: f32) -> Vec2 {
        let Daylight { sun, sky_color, ground_color, fill_color, mean_ambient, .. } = self.daylight;
        let through = translucency * TRANSMITTED_COLOR.y;
        let both_sides = |cosine: f32| cosine.max(-through * cosine);
        let rise = 0.5 * (sky_color.y - ground_color.y) * normal.dot(self.view.up.into());
        let ambient = 0.5 * (sky_color.y + ground_color.y) * (1.0 + through)
            + rise * (1.0 - through)
            + fill_color.y * both_sides(normal.dot(FILL_LIGHT.into()));
        Vec2::new(
            both_sides(normal.dot(sun.into())) * MAX_LIGHT_LEVEL,
            ambient * (OPEN_SKY_LEVEL / mean_ambient.y),
        )
    }
}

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
    pub(super) fn depth_of(&self, z: f32) -> f32 {
        (z * self.depth_slope + self.depth_offset) / (1.0 - z * self.convergence)
    }

    #[inline]
    pub(super) fn depth_level(&self, depth: f32) -> u32 {
        let ulps = (depth.to_bits() as i32).saturating_sub(self.least_depth.to_bits() as i32);
        // Integers spare the saturating conversions of floats, in the innermost loops.
        let levels_per_ulp = (self.levels_per_ulp * 65_536.0 * 65_536.0) as i64;
        ((i64::from(ulps).wrapping_mul(levels_per_ulp)) >> 32).clamp(0, MAX_DEPTH_LEVEL as i64)
            as u32
    }

    pub(super) fn depth_at_level(&self, level: f32) -> f32 {
        f32::from_bits(self.least_depth.to_bits() + (level / self.levels_per_ulp) as i32 as u32)
    }

    #[inline]
    pub(super) fn lod_size(&self, length: f32, width: f32) -> f32 {
        StemScale { finest: self.finest, widest_bare: 0.0, limb: self.limb }.lod_size(length, width)
    }

    /// Returns the colour index in a shape's colour.
    #[inline]
    pub(super) fn color_index(&self, color: i32) -> i32 {
        if self.has_baked_shade == 1 { color & ((1 << DARKNESS_SHIFT) - 1) } else { color }
    }

    /// Returns the share of its light that baked shade leaves to a shape of this colour.
    #[inline]
    pub(super) fn baked_light(&self, color: i32) -> f32 {
        let darkness = color >> DARKNESS_SHIFT & (DARKNESS_STEPS - 1);
        1.0 - (darkness * self.has_baked_shade as i32) as f32 / DARKNESS_STEPS as f32
    }

    /// Wraps any colour index into the palette.
    #[inline]
    pub(super) fn palette_index(&self, index: i32) -> u32 {
        // Few indices need the division.
        let is_inside = (0..self.palette_size).contains(&index);
        (if is_inside { index } else { index.rem_euclid(self.palette_size) }) as u32
    }
}
