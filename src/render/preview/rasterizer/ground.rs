//! Paints what is behind the shapes, as shaders/ground.wgsl does: the sky, or else the background and the
//! shadow, with no plots, glow or haze.

use glam::{Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4Swizzles};

use super::shadow::SunShadow;
use crate::geometry::{Color, DARKEST, Texels};
use crate::render::constants::*;
use crate::render::lighting::GroundOcclusion;
use crate::render::uniforms::Uniforms;

/// The sky, and its light on the ground, are worked out once for this many pixels of a row.
const SKY_RUN: usize = 8;

#[derive(Clone, Copy)]
pub enum Backdrop<'a> {
    Plain,
    Ground(&'a GroundOcclusion),
    Sky,
}

pub struct Ground<'a> {
    uniforms: &'a Uniforms,
    backdrop: Backdrop<'a>,
    sun: &'a SunShadow<'a>,
    /// The colour for each share of the ground's light that is hidden, out of 255.
    colors: [[u8; 4]; 256],
}

impl<'a> Ground<'a> {
    pub fn new(
        uniforms: &'a Uniforms,
        backdrop: Backdrop<'a>,
        sun: &'a SunShadow,
        background: Color,
    ) -> Self {
        let [red, green, blue, alpha] = background.linear();
        let color = |hidden: usize| {
            let dark = uniforms.view.shadow_strength * hidden as f32 / 255.0;
            let lit = alpha * (1.0 - dark);
            csscolorparser::Color::from_linear_rgba(red * lit, green * lit, blue * lit, lit + dark)
                .to_rgba8()
        };
        Self { uniforms, backdrop, sun, colors: std::array::from_fn(color) }
    }

    pub fn paint(&self, row: usize, pixels: &mut [[u8; 4]]) {
        let view = &self.uniforms.view;
        let y = view.window.w - (row as f32 + 0.5) * view.pixel;
        pixels.fill(self.colors[0]);
        match self.backdrop {
            Backdrop::Plain => {}
            Backdrop::Ground(occlusion) => self.paint_shadow(occlusion, y, pixels),
            Backdrop::Sky => self.paint_sky(y, pixels),
        }
    }

    fn paint_sky(&self, y: f32, pixels: &mut [[u8; 4]]) {
        let Uniforms { view, daylight, .. } = self.uniforms;
        for (index, run) in pixels.chunks_mut(SKY_RUN).enumerate() {
            let x = view.window.x + (index as f32 + 0.5) * SKY_RUN as f32 * view.pixel;
            let ray = (Vec2::new(x, y) * view.convergence).extend(-1.0).normalize();
            let rise = ray.dot(view.up).max(0.0);
            let from_sun = 1.0 - ray.dot(daylight.sun);
            let glow = SUN_GLOW.x / (from_sun + SUN_GLOW.y) + SUN_GLOW.z / (from_sun + 1e-5);
            let sky = view.fog_color * Vec3::ONE.lerp(ZENITH_TINT, rise / (rise + HORIZON_DEPTH));
            let color = sky + daylight.sun_color * glow * rise / (rise + 0.03);
            run.fill(Texels::encoded(color.extend(1.0)));
        }
    }

    /// The camera does not roll, so the whole row meets the ground at one distance.
    fn paint_shadow(&self, occlusion: &GroundOcclusion, y: f32, pixels: &mut [[u8; 4]]) {
        let view = &self.uniforms.view;
        let facing = view.up.z - view.up.y * y * view.convergence;
        let z = ((view.ground_corner.y - view.look_at.y) * view.scale - view.up.y * y) / facing;
        let distance = 1.0 - z * view.convergence;
        if facing <= 0.0 || distance <= NEAR {
            return;
        }
        // The row is a line from `left`, in steps of `across`.
        let left = Vec3::new((view.window.x + 0.5 * view.pixel) * distance, y * distance, z);
        let across = Vec3::X * view.pixel * distance;
        let level =
            |offset: Vec3| (view.rotation.transpose() / view.scale * offset / view.scale).xz();
        let first = view.look_at.xz() + level(left);
        let [enters, leaves] = [view.ground_quad.xy(), view.ground_quad.zw()]
            .map(|edge| (edge - first) / level(across));
        let end = (enters.max(leaves).min_element() as usize).min(pixels.len());
        let start = (enters.min(leaves).max_element() as usize).min(end);

        let size = Vec2::from(occlusion.size.map(|side| side as f32));
        let first_texel = (first - view.ground_corner.xz()) * size / view.ground_size - 0.5;
        let texel_step = level(across) * size / view.ground_size;
        let [turned, turned_step] =
            [left, across].map(|offset| self.sun.rotation * Vec3A::from(offset));
        let runs = (start as i32..).step_by(SKY_RUN).zip(pixels[start..end].chunks_mut(SKY_RUN));
        for (first, run) in runs {
            let middle = first as f32 + 0.5 * SKY_RUN as f32;
            let blocked = occlusion.blocked_at(first_texel + texel_step * middle);
            let sky = blocked * (1.0 - DARKEST) * (1.0 - GROUND_SUN_SHARE) + 0.5;
            let colors = [sky, sky + 255.0 * GROUND_SUN_SHARE]
                .map(|hidden| self.colors[usize::from(hidden as u8)]);
            for (column, pair) in (first..).step_by(2).zip(run.chunks_mut(2)) {
                let seen = self.sun.sees_sun(turned + turned_step * (column as f32 + 0.5));
                pair.fill(colors[usize::from(seen == Some(false))]);
            }
        }
    }
}
