//! Paints the background and the shadow, as shaders/ground.wgsl does with no plots, glow or haze.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::geometry::Color;
use crate::render::constants::NEAR;
use crate::render::lighting::GroundShadow;
use crate::render::uniforms::ViewUniforms;

pub struct Ground<'a> {
    view: &'a ViewUniforms,
    shadow: Option<&'a GroundShadow>,
    /// The colour for each value of a shadow's texel.
    colors: [[u8; 4]; 256],
}

pub fn to_srgb([red, green, blue, alpha]: [f32; 4]) -> [u8; 4] {
    csscolorparser::Color::from_linear_rgba(red, green, blue, alpha).to_rgba8()
}

impl<'a> Ground<'a> {
    pub fn new(
        view: &'a ViewUniforms,
        shadow: Option<&'a GroundShadow>,
        background: Color,
    ) -> Self {
        let [red, green, blue, alpha] = background.linear();
        let color = |texel: usize| {
            let dark = view.shadow_strength * texel as f32 / 255.0;
            let lit = alpha * (1.0 - dark);
            to_srgb([red * lit, green * lit, blue * lit, lit + dark])
        };
        Self { view, shadow, colors: std::array::from_fn(color) }
    }

    /// Paints one row. The camera does not roll, so the whole row meets the ground at one distance.
    pub fn paint(&self, row: usize, pixels: &mut [[u8; 4]]) {
        pixels.fill(self.colors[0]);
        let Self { view, shadow: Some(shadow), .. } = self else { return };
        let y = view.window.w - (row as f32 + 0.5) * view.pixel;
        let facing = view.up.z - view.up.y * y * view.convergence;
        let z = ((view.ground_corner.y - view.look_at.y) * view.scale - view.up.y * y) / facing;
        let distance = 1.0 - z * view.convergence;
        if facing <= 0.0 || distance <= NEAR {
            return;
        }
        // The row is a line across the shadow's texels, from `first` in steps of `step`.
        let size = Vec2::from(shadow.size.map(|side| side as f32));
        let to_texels = |offset: Vec3| offset.xz() * size / view.ground_size;
        let to_world = |offset: Vec3| view.rotation.transpose() / view.scale * offset / view.scale;
        let left = Vec3::new((view.window.x + 0.5 * view.pixel) * distance, y * distance, z);
        let first = to_texels(view.look_at - view.ground_corner + to_world(left)) - 0.5;
        let step = to_texels(to_world(Vec3::X * view.pixel * distance));
        let [enters, leaves] = [Vec2::ZERO, size - 1.0].map(|edge| (edge - first) / step);
        let end = (enters.max(leaves).min_element() as usize).min(pixels.len());
        let start = (enters.min(leaves).max_element() as usize).min(end);
        for (column, pixel) in (start as i32..).zip(&mut pixels[start..end]) {
            let place = (first + step * column as f32).clamp(Vec2::ZERO, size - 1.01);
            let [x, z] = place.to_array().map(|at| at as i32);
            let texel = |right: usize, back: usize| {
                f32::from(shadow.texels[x as usize + right + shadow.size[0] * (z as usize + back)])
            };
            let sides = Vec2::new(texel(0, 0), texel(1, 0))
                .lerp(Vec2::new(texel(0, 1), texel(1, 1)), place.y - z as f32);
            let blocked = sides.x + (sides.y - sides.x) * (place.x - x as f32);
            *pixel = self.colors[usize::from((blocked + 0.5) as u8)];
        }
    }
}
