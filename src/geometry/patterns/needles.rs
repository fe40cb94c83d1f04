//! A conifer's shoot: a twig with needles all around it. Lengths are in texels.

use glam::{FloatExt, UVec2, Vec2, Vec3};

use super::field::{Dice, Field, each_texel_near, step};
use crate::geometry::texture::Texels;

const NEEDLES: usize = 140;

/// The half width of a needle, and of the twig.
const NEEDLE: f32 = 3.1;
const TWIG: f32 = 4.5;

/// Factors on the palette's green: at the foot of an old needle, at the point of a young one, and for wood.
const OLD: Vec3 = Vec3::new(0.22, 0.28, 0.3);
const YOUNG: Vec3 = Vec3::new(0.9, 0.88, 0.66);
const WOOD: Vec3 = Vec3::new(1.0, 0.3, 0.36);

/// The angle from one needle to the next around the twig, in radians.
const GOLDEN_ANGLE: f32 = 2.399_963;

pub fn spray(size: UVec2) -> Texels {
    let dice = &mut Dice::new(2);
    let [width, height] = size.as_vec2().to_array();
    let longest = 0.62 * width;
    // From the foot of the twig, at 0, to its end, at 1.
    let on_twig = |share: f32| Vec2::new(0.5 * width, height.lerp(0.97 * longest, share));
    let mut heights = Field::filled(size, 0.0);
    let mut colors = vec![OLD.extend(0.0); size.element_product() as usize];
    let mut stroke = |line: [Vec2; 2], radius: f32, [foot, point]: [Vec3; 2]| {
        each_texel_near(size, line, radius + 1.0, |texel, distance, share| {
            let radius = radius * (0.3 + 0.7 * step(1.05, 0.75, share));
            let cover = step(0.9, -0.9, distance - radius);
            if cover > 0.0 {
                let round = 1.0 - (distance / (radius + 0.9)).powi(2);
                let color = foot.lerp(point, share) * (0.7 + 0.4 * round);
                colors[texel] = colors[texel].lerp(color.extend(1.0), cover);
                heights[texel] = heights[texel].lerp(0.6 * radius * round, cover);
            }
        });
    };
    // The needles behind the twig are drawn first, and darker.
    for is_in_front in [false, true] {
        if is_in_front {
            stroke([on_twig(0.0), on_twig(1.0)], TWIG, [WOOD; 2]);
        }
        for index in (0..NEEDLES).rev() {
            let (depth, aside) = (GOLDEN_ANGLE * index as f32).sin_cos();
            if (depth > 0.45) != is_in_front {
                continue;
            }
            let share = index as f32 / NEEDLES as f32;
            let spread = dice.between(0.72, 0.98) * (1.0 - 0.6 * step(0.85, 1.0, share));
            let length = longest * dice.between(0.8, 0.97) * (0.6 + 0.4 * step(0.0, 0.25, share));
            let foot = on_twig(0.02 + 0.98 * share);
            let point = foot + length * Vec2::new(aside * spread.sin(), -spread.cos());
            let light = dice.between(0.72, 1.25) * (0.92 + 0.2 * depth);
            let colors =
                [0.1, 0.6].map(|youth| light * OLD.lerp(YOUNG, youth + 0.4 * share * share));
            stroke([foot, point], NEEDLE, colors);
        }
    }
    heights.paint(|texel| colors[texel])
}
