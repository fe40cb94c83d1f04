//! Barks. Lengths are in texels, and a limb runs up the picture.

use glam::{UVec2, Vec2, Vec3};

use super::cells::Cells;
use super::field::{Dice, Field, each_texel, each_texel_in, step};
use crate::geometry::texture::Texels;

/// As on an oak or an ash: long, interlacing ridges, which are cracked into scales and weathered grey on top.
pub fn furrowed(size: UVec2) -> Texels {
    const FURROW: Vec3 = Vec3::new(0.055, 0.05, 0.048);
    const WALL: Vec3 = Vec3::new(0.34, 0.32, 0.29);
    const CREST: Vec3 = Vec3::new(0.63, 0.66, 0.68);
    const LICHEN: Vec3 = Vec3::new(0.66, 0.95, 0.92);
    let dice = &mut Dice::new(3);
    let ridges = Cells::new(size, [43.0, 320.0], dice);
    let scales = Cells::new(size, [17.0, 36.0], dice);
    let sway = Field::noise(size, [70.0, 90.0], 4, dice);
    let grain = Field::noise(size, [9.0, 9.0], 3, dice);
    let fibers = Field::noise(size, [4.0, 40.0], 2, dice);
    let patches = Field::noise(size, [110.0, 160.0], 4, dice);
    let stagger = Field::noise(size, [47.0, 640.0], 1, dice);
    let mut heights = Field::filled(size, 0.0);
    let mut rises = Field::filled(size, 0.0);
    let mut tones = Field::filled(size, 0.0);
    each_texel(size, |texel, at| {
        let [sway, grain, fiber] = [sway[texel], grain[texel], fibers[texel]];
        let scale = scales.at(at + Vec2::new(7.0 * sway + 1.6 * grain, 3.0 * grain + 2.0 * fiber));
        // A ridge's edge steps in and out with its scales.
        let aside = 9.0 * sway + 2.6 * scale.tone + 1.1 * grain;
        let ridge = ridges
            .at(at + Vec2::new(aside, 190.0 * stagger[texel] + 9.0 * scale.tone + 4.0 * fiber));
        let rise = step(-0.04, 0.44 + 0.12 * patches[texel], ridge.inside);
        let crack = step(0.16, 0.0, scale.inside) * step(-0.7, 0.6, sway + 0.5 * grain);
        let top = 1.5 * scale.tone + 2.5 * ridge.tone + 4.0 * ridge.inside - 2.2 * crack;
        heights[texel] = rise * (11.0 + top) + 0.9 * grain + (1.1 - 0.6 * rise) * fiber;
        rises[texel] = rise * (1.0 - 0.55 * crack);
        tones[texel] = 1.0 + 0.17 * scale.tone + 0.1 * ridge.tone + 0.22 * grain + 0.15 * fiber;
    });
    heights.paint(|texel| {
        let rise = rises[texel];
        let wood = FURROW.lerp(WALL, step(0.0, 0.55, rise)).lerp(CREST, step(0.45, 1.0, rise));
        let lichen = step(0.35, 0.95, patches[texel] + 0.45 * grain[texel]) * step(0.5, 0.9, rise);
        (wood.lerp(LICHEN, 0.6 * lichen) * tones[texel]).extend(1.0)
    })
}

/// As on a beech: a mottled skin with faint wrinkles, small pores, and pale crusts of lichen.
pub fn smooth(size: UVec2) -> Texels {
    const SKIN: Vec3 = Vec3::new(0.54, 0.53, 0.52);
    const ALGAE: Vec3 = Vec3::new(0.38, 0.44, 0.33);
    const LICHEN: Vec3 = Vec3::new(0.78, 0.88, 0.9);
    let dice = &mut Dice::new(5);
    let crusts = Field::noise(size, [58.0, 50.0], 5, dice);
    let streaks = Field::noise(size, [90.0, 200.0], 3, dice);
    let wrinkles = Field::noise(size, [40.0, 11.0], 3, dice);
    let grain = Field::noise(size, [4.0, 4.0], 2, dice);
    let pores = dashes(size, 700, [2.0, 6.0], [0.9, 1.9], &crusts, dice);
    let folds = dashes(size, 26, [25.0, 80.0], [0.8, 1.8], &crusts, dice);
    let mut heights = Field::filled(size, 0.0);
    each_texel(size, |texel, _| {
        let skin = 3.0 * streaks[texel] + 0.45 * wrinkles[texel] + 0.2 * grain[texel];
        heights[texel] = skin + 0.9 * crusts[texel] + 0.9 * pores[texel] - 0.8 * folds[texel];
    });
    heights.paint(|texel| {
        let crust = crusts[texel] + 0.14 * grain[texel];
        let skin = SKIN.lerp(ALGAE, 0.8 * step(-0.1, 1.0, streaks[texel]));
        let mottled = skin.lerp(LICHEN, 0.5 * step(0.45, 0.6, crust));
        let tone = 1.0 + 0.12 * crust + 0.06 * wrinkles[texel] + 0.1 * grain[texel];
        (mottled * tone * (1.0 - 0.35 * pores[texel]) * (1.0 - 0.35 * folds[texel])).extend(1.0)
    })
}

/// Papery white bands with dark lenticels, torn here and there by rough black scars.
pub fn birch(size: UVec2) -> Texels {
    const PAPER: Vec3 = Vec3::new(0.93, 0.93, 0.93);
    const PEELED: Vec3 = Vec3::new(0.80, 0.66, 0.54);
    const WEATHERED: Vec3 = Vec3::new(0.50, 0.51, 0.50);
    const LENTICEL: Vec3 = Vec3::new(0.17, 0.125, 0.10);
    const SCAR: Vec3 = Vec3::new(0.045, 0.04, 0.038);
    let dice = &mut Dice::new(11);
    let bands = Field::noise(size, [256.0, 34.0], 5, dice);
    let stains = Field::noise(size, [100.0, 70.0], 5, dice);
    let lines = Field::noise(size, [36.0, 4.0], 2, dice);
    let grain = Field::noise(size, [6.0, 9.0], 3, dice);
    let lenticels = dashes(size, 420, [5.0, 32.0], [0.8, 2.3], &stains, dice);
    let mut scars = Field::filled(size, -1.0);
    for index in 0..13 {
        let center = dice.point(size);
        let half = Vec2::new(dice.between(45.0, 85.0), dice.between(14.0, 38.0));
        let half = half * (1.0 - 0.055 * index as f32);
        each_texel_in(size, [center - 1.9 * half, center + 1.9 * half], |texel, at| {
            let away = (at - center) / half;
            // A diamond, whose corners droop.
            let inside = 1.0 - away.x.abs() - (away.y - 0.4 * away.x * away.x).abs();
            let ragged = 0.24 * stains[texel] + 0.17 * lines[texel] + 0.15 * grain[texel];
            scars[texel] = scars[texel].max(inside + ragged);
        });
    }
    let mut heights = Field::filled(size, 0.0);
    each_texel(size, |texel, _| {
        let paper = 1.2 * bands[texel] - 1.1 * step(0.5, 0.56, bands[texel]) + 0.2 * lines[texel];
        let scar = step(-0.05, 0.15, scars[texel]) * (2.0 * grain[texel] - 1.2);
        heights[texel] = paper + 1.2 * stains[texel] + 0.9 * lenticels[texel] + scar;
    });
    heights.paint(|texel| {
        let [grain, line, scar] = [grain[texel], lines[texel], scars[texel]];
        let dirt = step(-0.1, 1.2, stains[texel] + 0.35 * line + 0.25 * grain);
        let paper = (PAPER * (1.0 + 0.045 * line + 0.05 * bands[texel]))
            .lerp(PEELED, 0.45 * step(0.5, 0.56, bands[texel]))
            .lerp(WEATHERED, 0.7 * dirt.max(step(-0.5, 0.1, scar)))
            .lerp(LENTICEL, lenticels[texel]);
        paper.lerp(SCAR * (1.0 + 3.0 * step(0.0, 1.2, grain)), step(-0.03, 0.08, scar)).extend(1.0)
    })
}

/// Returns a field from 0 to 1 of level, lens-shaped marks, which `waver` bends. Their half lengths and
/// half heights are in these ranges, and most are short.
fn dashes(
    size: UVec2,
    count: usize,
    [shortest, longest]: [f32; 2],
    [thinnest, thickest]: [f32; 2],
    waver: &Field,
    dice: &mut Dice,
) -> Field {
    const WAVER: f32 = 2.5;
    let mut marks = Field::filled(size, 0.0);
    for _ in 0..count {
        let center = dice.point(size);
        let length = shortest + (longest - shortest) * dice.between(0.0, 1.0).powi(2);
        let height = dice.between(thinnest, thickest);
        let strength = dice.between(0.35, 1.0);
        let reach = Vec2::new(length, height + 2.0 * WAVER);
        each_texel_in(size, [center - reach, center + reach], |texel, at| {
            let along = (at.x - center.x) / length;
            let aside = (at.y - center.y + WAVER * waver[texel]).abs();
            let inside = (height + 0.6) * (1.0 - along * along) - aside;
            marks[texel] = marks[texel].max(strength * step(0.0, 1.3, inside));
        });
    }
    marks
}
