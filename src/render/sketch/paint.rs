//! Samples to colours, as `hair_fragment` in shaders/hair.wgsl turns them.

use std::sync::LazyLock;
use std::sync::atomic::AtomicU32;

use glam::{Vec3A, Vec4};
use rayon::prelude::*;

use super::ground::Ground;
use super::lanes::rounded;
use super::{BRIGHTEST, COLOR_SHIFT, DEPTH_SHIFT, DEPTHS, LIGHTS};
use crate::limits::PALETTE_COLORS;
use crate::render::daylight::Openness;
use crate::render::shot::Uniforms;

/// As in shaders/view.wgsl.
const MOST_HAZE: f32 = 0.09;

/// The pixels that a thread takes at a time.
const RUN: usize = 16 << 10;

/// This many that are all empty are passed over at once.
const BLOCK: usize = 64;

/// The haze and the place in space are known at this many depths, and sRGB at this many levels of light.
const HAZES: usize = 256;
const LEVELS: usize = 4096;

/// Each pixel takes one cell's openness, from a place moved by one of these, so that the cells do not show.
const DITHER: [Vec4; 8] = {
    const fn by(x: f32, y: f32, z: f32) -> Vec4 {
        Vec4::new((x - 3.5) / 8.0, (y - 3.5) / 8.0, (z - 3.5) / 8.0, 0.0)
    }
    [
        by(0.0, 3.0, 5.0),
        by(4.0, 7.0, 2.0),
        by(2.0, 0.0, 1.0),
        by(6.0, 4.0, 7.0),
        by(1.0, 6.0, 4.0),
        by(5.0, 2.0, 3.0),
        by(3.0, 5.0, 0.0),
        by(7.0, 1.0, 6.0),
    ]
};

static ENCODED: LazyLock<[u8; LEVELS]> = LazyLock::new(|| {
    std::array::from_fn(|level| encode([level as f32 / (LEVELS - 1) as f32; 4])[0])
});

pub fn encode([red, green, blue, alpha]: [f32; 4]) -> [u8; 4] {
    csscolorparser::Color::from_linear_rgba(red, green, blue, alpha).to_rgba8()
}

/// Moves the samples to `finished`, and writes their colours.
pub fn paint(
    view: &Uniforms,
    openness: &Openness,
    ground: &Ground,
    samples: &mut [AtomicU32],
    finished: &mut [u32],
    pixels: &mut [[u8; 4]],
) {
    let lights: [Vec3A; 1 << COLOR_SHIFT] = std::array::from_fn(|level| {
        let light = level as f32 * BRIGHTEST / LIGHTS;
        let tint = Vec3A::new(0.92, 1.0, 1.12).lerp(Vec3A::new(1.04, 1.0, 0.93), light.min(1.0));
        tint.lerp(Vec3A::ONE, view.ink as f32) * light
    });
    let cells = Vec3A::from(openness.size.map(|side| side as f32)).extend(0.0);
    let [across, up, out, origin] = std::array::from_fn(|axis| {
        Vec3A::from(view.to_grid.map(|row| row[axis])).extend(0.0) * cells
    });
    // At each depth, the haze, the distance, and the cell in the middle of the view.
    let depths: [(f32, f32, Vec4); HAZES] = std::array::from_fn(|level| {
        let [far, near] = view.hair_depths;
        let depth = far + (near - far) * (level as f32 + 0.5) / HAZES as f32;
        let z = (depth - view.depth_offset) / (view.depth_slope + depth * view.convergence);
        (
            MOST_HAZE * ((view.haze_start - z) * view.haze_rate).clamp(0.0, 1.0),
            1.0 - z * view.convergence,
            origin + out * z - 0.5,
        )
    });
    let (encoded, [columns, rows, _]) = (&*ENCODED, openness.size);
    let color_of = |sample: u32, ray: Vec4, dither: Vec4| {
        let (haze, distance, middle) =
            depths[(sample >> DEPTH_SHIFT) as usize * HAZES / (DEPTHS as usize + 2)];
        let [x, y, z, _] =
            rounded((middle + ray * distance + dither).max(Vec4::ZERO).min(cells - 1.0))
                .map(|cell| cell as usize);
        let open = f32::from(openness.cells[x + columns * (y + rows * z)]) * (1.0 / 255.0);
        let base = &view.palette[(sample >> COLOR_SHIFT) as usize % PALETTE_COLORS];
        let lit = Vec3A::from_slice(base) * lights[sample as usize % lights.len()] * open;

        let levels = lit.lerp(view.haze.into(), haze).min(Vec3A::ONE) * (LEVELS - 1) as f32;
        let [red, green, blue, _] = rounded(levels.extend(0.0));
        let [red, green, blue] = [red, green, blue].map(|level| encoded[level as usize % LEVELS]);
        [red, green, blue, u8::MAX]
    };
    let width = view.hair_size[0] as usize;
    let lines = (
        samples.par_chunks_mut(width),
        finished.par_chunks_mut(width),
        pixels.par_chunks_mut(width),
    );
    lines.into_par_iter().enumerate().with_min_len(RUN / width).for_each(
        |(row, (samples, finished, pixels))| {
            ground.paint(row, pixels);
            let start = across * (view.window[0] + 0.5 * view.pixel)
                + up * (view.window[3] - (row as f32 + 0.5) * view.pixel);
            let blocks = samples
                .chunks_mut(BLOCK)
                .zip(finished.chunks_mut(BLOCK))
                .zip(pixels.chunks_mut(BLOCK));
            for (block, ((samples, finished), pixels)) in blocks.enumerate() {
                finished
                    .iter_mut()
                    .zip(samples)
                    .for_each(|(slot, sample)| *slot = std::mem::take(sample.get_mut()));
                if finished.iter().fold(0, |any, sample| any | sample) != 0 {
                    for (column, (pixel, &mut sample)) in
                        (block * BLOCK..).zip(pixels.iter_mut().zip(finished))
                    {
                        let color = || {
                            color_of(
                                sample,
                                start + across * (column as i32 as f32 * view.pixel),
                                DITHER[(column + 3 * row) % DITHER.len()],
                            )
                        };
                        if sample != 0 {
                            *pixel = color();
                        }
                    }
                }
            }
        },
    );
}
