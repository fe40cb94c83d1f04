//! The ground outdoors: soil and moss, under fallen leaves, twigs and short grass. Lengths are in texels.

use std::sync::{Arc, LazyLock};

use glam::{FloatExt, UVec2, Vec2, Vec3};

use super::field::{Dice, Field, each_texel_in, step};
use crate::geometry::material::Material;
use crate::geometry::texture::{Texels, Texture};

const SIZE: UVec2 = UVec2::splat(768);

const LEAVES: usize = 2200;
const TWIGS: usize = 70;
const TUFTS: usize = 5200;
const BLADES_IN_TUFT: usize = 7;

/// Factors on the ground's colour.
const SOIL: Vec3 = Vec3::new(0.24, 0.18, 0.24);
const MOSS: Vec3 = Vec3::new(0.25, 0.29, 0.2);
const DEAD_LEAVES: [Vec3; 2] = [Vec3::new(0.36, 0.21, 0.2), Vec3::new(0.85, 0.58, 0.6)];
const WOOD: Vec3 = Vec3::new(0.42, 0.29, 0.5);
const GRASS: [Vec3; 2] = [Vec3::new(0.2, 0.29, 0.2), Vec3::new(0.64, 0.66, 0.52)];

/// The share of its light that a fallen thing takes from what is just beside it.
const CONTACT_SHADE: f32 = 0.35;

struct Painter {
    size: UVec2,
    heights: Field,
    colors: Vec<Vec3>,
}

impl Painter {
    /// Lays a pointed shape on top, from `foot` to `foot + along`, with this half width. It is folded along
    /// its middle, and paler toward its tip.
    fn lay(&mut self, foot: Vec2, along: Vec2, half_width: f32, color: Vec3) {
        let rim = 0.6 * half_width + 1.0;
        let reach = half_width + rim;
        let corners = [foot.min(foot + along) - reach, foot.max(foot + along) + reach];
        let length = along.length();
        each_texel_in(self.size, corners, |texel, at| {
            let share = (at - foot).dot(along) / (length * length);
            let aside = (at - foot).perp_dot(along) / length;
            let outside = aside.abs() - half_width * 4.0 * share * (1.0 - share);
            if outside < rim && (0.0..1.0).contains(&share) {
                let cover = step(0.7, -0.7, outside);
                let below = self.colors[texel] * (1.0 - CONTACT_SHADE * step(rim, 0.0, outside));
                let midrib = 0.8 + 0.2 * step(0.0, 0.2 * half_width, aside.abs() + 0.5);
                self.colors[texel] = below.lerp(color * midrib * (0.8 + 0.4 * share), cover);
                self.heights[texel] = self.heights[texel].lerp(1.0 + 0.4 * aside.abs(), cover);
            }
        });
    }
}

impl Material {
    /// The width of one copy of the ground's texture, as a share of the height of the trees on it.
    pub const GROUND_SIZE: f64 = 0.36;

    pub fn ground() -> Self {
        static TEXTURE: LazyLock<Arc<Texture>> = LazyLock::new(|| {
            Texture::new("ground".to_owned(), SIZE, None, || Ok(paint(SIZE))).into()
        });
        let texture = Some(TEXTURE.clone());
        Self { texture, roughness: Some(1.0), translucency: Some(0.0), ..Self::default() }
    }
}

fn paint(size: UVec2) -> Texels {
    let dice = &mut Dice::new(7);
    let grain = Field::noise(size, [9.0; 2], 3, dice);
    let growth = Field::noise(size, [48.0; 2], 3, dice);
    let bare = |texel| SOIL.lerp(MOSS, step(-0.5, 0.2, growth[texel])) * (1.0 + 0.4 * grain[texel]);
    let colors = (0..size.element_product() as usize).map(bare).collect();
    let mut painter = Painter { size, heights: grain, colors };
    let growth_at =
        |at: Vec2| growth[(at.y as u32 % size.y * size.x + at.x as u32 % size.x) as usize];
    let any_way = |dice: &mut Dice, [least, most]: [f32; 2]| {
        Vec2::from_angle(dice.between(0.0, std::f32::consts::TAU)) * dice.between(least, most)
    };
    // Leaves gather where little grows, and grass where much does.
    for index in 0..LEAVES + TWIGS {
        let foot = dice.point(size);
        if index % ((LEAVES + TWIGS) / TWIGS) == 0 {
            painter.lay(foot, any_way(dice, [30.0, 90.0]), dice.between(1.0, 2.0), WOOD);
        } else if growth_at(foot) < dice.between(-1.5, 1.0) {
            let along = any_way(dice, [14.0, 30.0]);
            let color = DEAD_LEAVES[0].lerp(DEAD_LEAVES[1], dice.between(0.0, 1.0).powi(2));
            painter.lay(foot, along, along.length() * dice.between(0.2, 0.33), color);
        }
    }
    for _ in 0..TUFTS {
        let foot = dice.point(size);
        let youth = dice.between(0.0, 0.6);
        let blades = if growth_at(foot) > dice.between(-1.4, 0.8) { BLADES_IN_TUFT } else { 0 };
        for _ in 0..blades {
            let color = GRASS[0].lerp(GRASS[1], youth + dice.between(0.0, 0.4));
            painter.lay(foot + any_way(dice, [0.0, 4.0]), any_way(dice, [7.0, 20.0]), 1.0, color);
        }
    }
    painter.heights.paint(|texel| painter.colors[texel].extend(1.0))
}
