//! Samples to colours, as `hair_fragment` in shaders/hair.wgsl turns them.

use std::sync::LazyLock;
use std::sync::atomic::AtomicU32;

use glam::Vec3A;
use rayon::prelude::*;

use super::lanes::rounded;
use super::{BRIGHTEST, COLOR_SHIFT, DEPTH_SHIFT, DEPTHS, LIGHTS};
use crate::geometry::Color;
use crate::limits::PALETTE_COLORS;
use crate::render::shot::Uniforms;

/// As in shaders/view.wgsl.
const MOST_HAZE: f32 = 0.09;

/// The pixels that a thread takes at a time.
const RUN: usize = 16 << 10;

/// This many that are all empty are painted at once.
const BLOCK: usize = 64;

/// The haze is known at this many depths, and sRGB at this many levels of light.
const HAZES: usize = 256;
const LEVELS: usize = 4096;

static ENCODED: LazyLock<[u8; LEVELS]> = LazyLock::new(|| {
    std::array::from_fn(|level| encode([level as f32 / (LEVELS - 1) as f32; 4])[0])
});

fn encode([red, green, blue, alpha]: [f32; 4]) -> [u8; 4] {
    csscolorparser::Color::from_linear_rgba(red, green, blue, alpha).to_rgba8()
}

/// Moves the samples to `finished`, and writes their colours.
pub fn paint(
    view: &Uniforms,
    background: Color,
    samples: &mut [AtomicU32],
    finished: &mut [u32],
    pixels: &mut [[u8; 4]],
) {
    let [red, green, blue, alpha] = background.linear();
    let empty = encode([red * alpha, green * alpha, blue * alpha, alpha]);
    let lights: [Vec3A; 1 << COLOR_SHIFT] = std::array::from_fn(|level| {
        let light = level as f32 * BRIGHTEST / LIGHTS;
        Vec3A::new(0.92, 1.0, 1.12).lerp(Vec3A::new(1.04, 1.0, 0.93), light.min(1.0)) * light
    });
    let hazes: [f32; HAZES] = std::array::from_fn(|level| {
        let [far, near] = view.hair_depths;
        let depth = far + (near - far) * level as f32 / HAZES as f32;
        let z = (depth - view.depth_offset) / (view.depth_slope + depth * view.convergence);
        MOST_HAZE * ((view.haze_start - z) * view.haze_rate).clamp(0.0, 1.0)
    });
    let encoded = &*ENCODED;
    let color_of = |sample: u32| {
        let base = &view.palette[(sample >> COLOR_SHIFT) as usize % PALETTE_COLORS];
        let lit = Vec3A::from_slice(base) * lights[sample as usize % lights.len()];
        let haze = hazes[(sample >> DEPTH_SHIFT) as usize * HAZES / (DEPTHS as usize + 2)];
        let levels = lit.lerp(view.haze.into(), haze).min(Vec3A::ONE) * (LEVELS - 1) as f32;
        let [red, green, blue, _] = rounded(levels.extend(0.0));
        let [red, green, blue] = [red, green, blue].map(|level| encoded[level as usize % LEVELS]);
        [red, green, blue, u8::MAX]
    };
    let runs =
        (samples.par_chunks_mut(RUN), finished.par_chunks_mut(RUN), pixels.par_chunks_mut(RUN));
    runs.into_par_iter().for_each(|(samples, finished, pixels)| {
        let blocks =
            samples.chunks_mut(BLOCK).zip(finished.chunks_mut(BLOCK)).zip(pixels.chunks_mut(BLOCK));
        for ((samples, finished), pixels) in blocks {
            finished
                .iter_mut()
                .zip(samples)
                .for_each(|(slot, sample)| *slot = std::mem::take(sample.get_mut()));
            if finished.iter().fold(0, |any, sample| any | sample) == 0 {
                pixels.fill(empty);
            } else {
                pixels.iter_mut().zip(finished).for_each(|(pixel, &mut sample)| {
                    *pixel = if sample == 0 { empty } else { color_of(sample) }
                });
            }
        }
    });
}
