//! The shadow under a sketch, as shaders/ground.wgsl draws it where there are no tiles and no pool.

use glam::{Vec2, Vec3A, Vec3Swizzles};

use super::paint::encode;
use crate::geometry::Color;
use crate::render::daylight::Shadow;
use crate::render::shot::{NEAR, Uniforms};

pub struct Ground<'a> {
    view: &'a Uniforms,
    shadow: Option<&'a Shadow>,
    /// By the share of the light that is blocked.
    colors: [[u8; 4]; 256],
}

impl<'a> Ground<'a> {
    pub fn new(view: &'a Uniforms, shadow: Option<&'a Shadow>, background: Color) -> Self {
        let [red, green, blue, alpha] = background.linear();
        let color = |blocked: usize| {
            let lit = alpha * (1.0 - view.shadow * blocked as f32 / 255.0);
            encode([red * lit, green * lit, blue * lit, lit + view.shadow * blocked as f32 / 255.0])
        };
        Self { view, shadow, colors: std::array::from_fn(color) }
    }

    /// The camera does not roll, so a row meets the ground at one distance.
    pub fn paint(&self, row: usize, pixels: &mut [[u8; 4]]) {
        pixels.fill(self.colors[0]);
        let (view, Some(shadow)) = (self.view, self.shadow) else { return };
        let (y, [_, up, out]) = (view.window[3] - (row as f32 + 0.5) * view.pixel, view.sky);
        let facing = out - up * y * view.convergence;
        let z = ((view.ground_corner[1] - view.target().y) * view.scale - up * y) / facing;
        let distance = 1.0 - z * view.convergence;
        if facing <= 0.0 || distance <= NEAR as f32 {
            return;
        }
        let size = Vec2::from(shadow.size.map(|side| side as f32));
        let texels = |by: Vec3A| {
            (view.turn().transpose() / view.scale * by / view.scale).xz() * size
                / Vec2::from(view.ground_size)
        };
        let target = (view.target() - Vec3A::from(view.ground_corner)).xz() * size
            / Vec2::from(view.ground_size);
        let first = target - 0.5
            + texels(Vec3A::new((view.window[0] + 0.5 * view.pixel) * distance, y * distance, z));
        let step = texels(Vec3A::X * view.pixel * distance);
        let [enters, leaves] = [Vec2::ZERO, size - 1.0].map(|edge| (edge - first) / step);
        let columns = enters.min(leaves).max_element() as usize
            ..(enters.max(leaves).min_element() as usize).min(pixels.len());
        for column in columns {
            let place = (first + step * column as i32 as f32).clamp(Vec2::ZERO, size - 1.01);
            let [x, z] = place.to_array().map(|at| at as i32);
            let texel = |right: usize, back: usize| {
                f32::from(shadow.texels[x as usize + right + shadow.size[0] * (z as usize + back)])
            };
            let sides = Vec2::new(texel(0, 0), texel(1, 0))
                .lerp(Vec2::new(texel(0, 1), texel(1, 1)), place.y - z as f32);
            pixels[column] = self.colors
                [usize::from((sides.x + (sides.y - sides.x) * (place.x - x as f32) + 0.5) as u8)];
        }
    }
}
