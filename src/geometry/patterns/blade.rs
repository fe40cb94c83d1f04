//! Leaf blades, each from the right half of its outline and its main veins.
//!
//! A leaf is one unit long, with the foot of its stalk at the origin and its tip at (0, 1).

use glam::{FloatExt, UVec2, Vec2, Vec3};

use super::cells::Cells;
use super::field::{Dice, Field, each_texel, each_texel_near, step};
use crate::geometry::texture::Texels;

const LAMINA: Vec3 = Vec3::new(0.47, 0.55, 0.52);
const VEIN: Vec3 = Vec3::new(1.0, 0.92, 1.0);

/// The points of an outline for each of its control points, and the straight pieces of a vein.
const OUTLINE_STEPS: usize = 24;
const VEIN_STEPS: usize = 6;

/// The blade swells between its veins, up to this many texels from them.
const QUILT: f32 = 16.0;

/// The half widths, in texels, of the midrib and of a side vein at its start, and of any vein at its end.
const MIDRIB: f32 = 3.6;
const SIDE_VEIN: f32 = 1.8;
const VEIN_END: f32 = 0.35;

pub struct Blade {
    /// The control points of a quadratic B-spline, from the stalk to the tip. One that is given twice is a corner.
    outline: &'static [[f32; 2]],
    /// The length and the height of the teeth of its margin.
    teeth: [f32; 2],
    veins: Veins,
}

enum Veins {
    /// This many on each side, which run out to the margin and `rise` so far on the way.
    Pinnate { count: usize, rise: f32 },
    /// Each leaves the midrib at a height and ends at a point, and has branches of its own.
    Lobed(&'static [(f32, [f32; 2])]),
}

#[rustfmt::skip]
pub const OVATE: Blade = Blade {
    outline: &[[0.0, 0.09], [0.13, 0.1], [0.29, 0.24], [0.305, 0.47], [0.2, 0.73], [0.05, 0.88], [0.0, 0.995]],
    teeth: [0.036, 0.007],
    veins: Veins::Pinnate { count: 8, rise: 0.19 },
};

#[rustfmt::skip]
pub const OAK: Blade = Blade {
    outline: &[
        [0.0, 0.075], [0.05, 0.04], [0.085, 0.09], [0.07, 0.15], [0.15, 0.16], [0.2, 0.24], [0.14, 0.275],
        [0.1, 0.3], [0.2, 0.315], [0.3, 0.39], [0.27, 0.46], [0.17, 0.455], [0.125, 0.49], [0.25, 0.52],
        [0.345, 0.62], [0.3, 0.69], [0.19, 0.655], [0.12, 0.67], [0.21, 0.73], [0.25, 0.83], [0.18, 0.86],
        [0.09, 0.815], [0.125, 0.9], [0.1, 0.945], [0.06, 0.94], [0.05, 0.99], [0.0, 0.995],
    ],
    teeth: [1.0, 0.0],
    veins: Veins::Lobed(&[
        (0.12, [0.17, 0.225]), (0.23, [0.27, 0.41]), (0.38, [0.305, 0.64]), (0.57, [0.215, 0.825]),
        (0.77, [0.1, 0.92]),
    ]),
};

#[rustfmt::skip]
pub const MAPLE: Blade = Blade {
    outline: &[
        [0.0, 0.24], [0.07, 0.16], [0.18, 0.18], [0.3, 0.15], [0.3, 0.15], [0.26, 0.22], [0.37, 0.27],
        [0.37, 0.27], [0.26, 0.31], [0.24, 0.37], [0.33, 0.42], [0.43, 0.44], [0.43, 0.44], [0.37, 0.5],
        [0.4, 0.59], [0.455, 0.69], [0.455, 0.69], [0.35, 0.65], [0.28, 0.65], [0.27, 0.72], [0.27, 0.72],
        [0.21, 0.61], [0.12, 0.54], [0.12, 0.68], [0.19, 0.81], [0.19, 0.81], [0.09, 0.79], [0.04, 0.88],
        [0.0, 0.995],
    ],
    teeth: [1.0, 0.0],
    veins: Veins::Lobed(&[
        (0.24, [0.34, 0.268]), (0.24, [0.435, 0.67]), (0.56, [0.165, 0.785]), (0.74, [0.05, 0.83]),
    ]),
};

#[rustfmt::skip]
pub const BIRCH: Blade = Blade {
    outline: &[[0.0, 0.15], [0.14, 0.18], [0.35, 0.27], [0.3, 0.48], [0.16, 0.7], [0.05, 0.85], [0.0, 0.995]],
    teeth: [0.042, 0.019],
    veins: Veins::Pinnate { count: 7, rise: 0.2 },
};

#[rustfmt::skip]
pub const WILLOW: Blade = Blade {
    outline: &[[0.0, 0.04], [0.045, 0.09], [0.088, 0.27], [0.08, 0.52], [0.035, 0.8], [0.0, 0.995]],
    teeth: [0.02, 0.003],
    veins: Veins::Pinnate { count: 15, rise: 0.085 },
};

/// The veins that have been drawn so far.
struct Venation {
    size: UVec2,
    /// For each texel, its distance from the nearest main vein, and how much of it is vein.
    distances: Field,
    cover: Field,
}

/// Returns the place in a texture of this size of a point of a leaf.
fn in_texels(size: UVec2, point: Vec2) -> Vec2 {
    let size = size.as_vec2();
    Vec2::new(0.5 * size.x + point.x * size.y, (1.0 - point.y) * size.y)
}

fn bezier([start, middle, end]: [Vec2; 3], share: f32) -> Vec2 {
    start.lerp(middle, share).lerp(middle.lerp(end, share), share)
}

impl Venation {
    /// Draws a curve that starts with this half width. The blade dips toward it within `reach`.
    fn draw(&mut self, curve: [Vec2; 3], half_width: f32, reach: f32) {
        for piece in 0..VEIN_STEPS {
            let shares = [piece, piece + 1].map(|end| end as f32 / VEIN_STEPS as f32);
            let line = shares.map(|share| in_texels(self.size, bezier(curve, share)));
            let [wide, narrow] = shares.map(|share| half_width.lerp(VEIN_END, share));
            each_texel_near(self.size, line, reach, |texel, distance, share| {
                let cover = step(0.9, -0.9, distance - wide.lerp(narrow, share));
                self.cover[texel] = self.cover[texel].max(cover);
                self.distances[texel] = self.distances[texel].min(distance + QUILT - reach);
            });
        }
    }

    /// Draws smaller veins to either side of a curve.
    fn branch(&mut self, curve: [Vec2; 3], dice: &mut Dice) {
        let chord = curve[2] - curve[0];
        let count = (20.0 * chord.length()) as usize;
        for index in 0..count {
            let share = 0.3 + 0.6 * (index as f32 + dice.between(0.0, 0.7)) / count as f32;
            let turn = dice.between(0.6, 0.85) * if index % 2 == 0 { 1.0 } else { -1.0 };
            let way = Vec2::from_angle(turn).rotate(chord) * 0.42 * (1.15 - share);
            let start = bezier(curve, share);
            self.draw([start, start + 0.5 * way, start + way + 0.04 * chord], 0.6, 0.6 * QUILT);
        }
    }
}

impl Blade {
    /// The right half of its outline, with its teeth, which lean toward the tip.
    fn margin(&self) -> Vec<Vec2> {
        let controls: Vec<Vec2> = self.outline.iter().map(|&point| point.into()).collect();
        let controls = [&controls[..1], &controls, &controls[controls.len() - 1..]].concat();
        let steps = OUTLINE_STEPS * if self.teeth[1] > 0.0 { 3 } else { 1 };
        let smooth = controls.windows(3).flat_map(|three| {
            let curve = [three[0].midpoint(three[1]), three[1], three[1].midpoint(three[2])];
            (1..=steps).map(move |index| bezier(curve, index as f32 / steps as f32))
        });
        let [length, height] = self.teeth;
        let mut last = controls[0];
        let mut teeth = 0.0;
        let toothed = smooth.map(|point| {
            let way = point - std::mem::replace(&mut last, point);
            teeth += way.length() / length;
            // Every third tooth is larger, and they fade toward the stalk and the tip.
            let larger = if (teeth as u32).is_multiple_of(3) { 1.0 } else { 0.6 };
            let fade = step(0.1, 0.5, teeth * length) * step(0.0, 0.04, point.x);
            let tooth = (teeth.fract() / 0.8).min((1.0 - teeth.fract()) / 0.2);
            point - way.normalize_or_zero().perp() * height * larger * fade * tooth
        });
        std::iter::once(controls[0]).chain(toothed).collect()
    }

    fn venation(&self, size: UVec2, margin: &[Vec2], dice: &mut Dice) -> Venation {
        let mut veins = Venation {
            size,
            distances: Field::filled(size, QUILT),
            cover: Field::filled(size, 0.0),
        };
        veins.draw([0.0, 0.6, 0.98].map(|height| height * Vec2::Y), MIDRIB, QUILT);
        for side in [1.0, -1.0] {
            let curve = |from: f32, [x, y]: [f32; 2], sag: f32| {
                let middle = Vec2::new(0.5 * side * x, from.lerp(y, sag));
                [from * Vec2::Y, middle, Vec2::new(side * x, y)]
            };
            match self.veins {
                Veins::Pinnate { count, rise } => {
                    for index in 0..count {
                        let share = (index as f32 + 0.2 * (1.0 + side)) / count as f32;
                        let from = (margin[0].y + 0.015).lerp(0.88, share);
                        let to = from + rise * (1.0 - 0.55 * share) * dice.between(0.94, 1.06);
                        let edge = margin.iter().find(|point| point.y > to).unwrap_or(&Vec2::Y);
                        let half_width = SIDE_VEIN * (1.0 - 0.5 * share) * (3.0 * rise + 0.4);
                        veins.draw(curve(from, [0.95 * edge.x, to], 0.36), half_width, QUILT);
                    }
                }
                Veins::Lobed(lobes) => {
                    for &(from, end) in lobes {
                        let curve = curve(from, end, dice.between(0.4, 0.5));
                        veins.draw(
                            curve,
                            SIDE_VEIN * (0.5 + 2.2 * curve[0].distance(curve[2])),
                            QUILT,
                        );
                        veins.branch(curve, dice);
                    }
                }
            }
        }
        veins
    }

    pub fn paint(&self, size: UVec2) -> Texels {
        let dice = &mut Dice::new(7);
        let margin = self.margin();
        let depths = depths(size, &margin);
        let Venation { distances, cover, .. } = self.venation(size, &margin, dice);
        let meshes = [[19.0, 15.0], [6.0, 6.0]].map(|cell| Cells::new(size, cell, dice));
        let mottle = Field::noise(size, [110.0, 110.0], 4, dice);
        let stalk = in_texels(size, margin[0]).y;
        let mut heights = Field::filled(size, 0.0);
        let mut veins = Field::filled(size, 0.0);
        let mut tones = Field::filled(size, 1.0);
        let mut alphas = Field::filled(size, 0.0);
        each_texel(size, |texel, at| {
            let is_stalk =
                at.y > stalk - 4.0 * MIDRIB && (at.x - 0.5 * size.x as f32).abs() < 2.0 * MIDRIB;
            alphas[texel] =
                step(-1.2, 1.2, depths[texel]).max(if is_stalk { cover[texel] } else { 0.0 });
            let swell = 1.0 - (1.0 - distances[texel] / QUILT).powi(2);
            heights[texel] = 2.0 * swell + 0.7 * cover[texel] + 3.5 * mottle[texel];
            veins[texel] = cover[texel];
            if alphas[texel] > 0.0 {
                let [coarse, fine] = [0, 1].map(|mesh| meshes[mesh].at(at + 5.0 * mottle[texel]));
                let net =
                    0.24 * step(0.13, 0.0, coarse.inside) + 0.09 * step(0.3, 0.0, fine.inside);
                let rim = 0.35 * step(3.0, 0.5, depths[texel]);
                heights[texel] += 0.3 * step(0.0, 0.6, coarse.inside);
                veins[texel] = cover[texel].max(net + rim + 0.14 * (1.0 - swell));
                tones[texel] += 0.025 * coarse.tone + 0.03 * fine.tone;
            }
        });
        heights.paint(|texel| {
            let lamina = LAMINA * (tones[texel] + mottle[texel] * Vec3::new(0.2, 0.1, 0.02));
            lamina.lerp(VEIN, veins[texel]).extend(alphas[texel])
        })
    }
}

/// Returns how far inside a leaf's outline each texel is, up to a few texels either way.
fn depths(size: UVec2, margin: &[Vec2]) -> Field {
    const DEEPEST: f32 = 3.0;
    let mut depths = Field::filled(size, DEEPEST);
    // Each crossing of a row's middle flips the texels after it between outside and inside.
    let mut flips = vec![false; size.element_product() as usize];
    for side in [1.0, -1.0] {
        for pair in margin.windows(2) {
            let [a, b] = [0, 1].map(|end| in_texels(size, pair[end] * Vec2::new(side, 1.0)));
            each_texel_near(size, [a, b], DEEPEST, |texel, distance, _| {
                depths[texel] = depths[texel].min(distance);
            });
            for row in a.y.min(b.y).round() as u32..a.y.max(b.y).round() as u32 {
                let column = a.x.lerp(b.x, (row as f32 + 0.5 - a.y) / (b.y - a.y)).round();
                flips[(row * size.x + column as u32) as usize] ^= true;
            }
        }
    }
    let mut is_inside = false;
    for (texel, flips) in flips.into_iter().enumerate() {
        is_inside ^= flips;
        depths[texel] *= if is_inside { 1.0 } else { -1.0 };
    }
    depths
}
