//! Turns samples into colours, as `line_fragment` in shaders/lines.wgsl does, with tables for speed.

use std::sync::LazyLock;
use std::sync::atomic::AtomicU32;

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use wide::f32x4;

use super::ground::{Ground, to_srgb};
use super::sample::LEVELS_PER_LIGHT;
use crate::render::constants::*;
use crate::render::lighting::OcclusionVolume;
use crate::render::uniforms::Uniforms;

/// The least number of pixels that a thread takes at a time.
const PIXELS_PER_TASK: usize = 16 << 10;

/// This many samples are skipped together if they are all empty.
const BLOCK: usize = 64;

/// The entries in the table of depths, and in the table from linear light to sRGB.
const SLICES: usize = 1024;
const LEVELS: usize = 4096;

/// The bits of a sample that tell apart the depths within one slice.
const WITHIN_SLICE: u32 = ((MAX_DEPTH_LEVEL as u32 + 2) / SLICES as u32 - 1) << DEPTH_SHIFT;

static SRGB: LazyLock<[u8; LEVELS]> = LazyLock::new(|| {
    std::array::from_fn(|level| to_srgb([level as f32 / (LEVELS - 1) as f32; 4])[0])
});

/// Haze is total from this optical depth on.
const MAX_OPTICAL_DEPTH: f32 = 8.0;

/// The share of fog for each level of optical depth.
static HAZE: LazyLock<[f32; LEVELS]> = LazyLock::new(|| {
    std::array::from_fn(|level| {
        1.0 - (-MAX_OPTICAL_DEPTH * (level as f32 + 0.5) / LEVELS as f32).exp()
    })
});

/// Each pixel reads only the nearest cell of the occlusion volume. Offsets by these eighths of a cell
/// keep the cells from showing.
const DITHER: [[u8; 3]; 8] =
    [[0, 3, 5], [4, 7, 2], [2, 0, 1], [6, 4, 7], [1, 6, 4], [5, 2, 3], [3, 5, 0], [7, 1, 6]];

/// What all the samples at one depth share.
#[derive(Clone, Copy)]
struct DepthSlice {
    fog: f32,
    eye_distance: f32,
    /// Where the camera's axis is at this depth, in cells of the occlusion volume.
    middle: Vec4,
}

#[inline(always)]
fn rounded(values: Vec4) -> [usize; 3] {
    let [x, y, z, _] = f32x4::new(values.into()).fast_round_int().to_array();
    [x as usize, y as usize, z as usize]
}

/// Moves the samples to `finished`, which leaves them empty, and writes the colours of all pixels.
pub fn shade(
    Uniforms { view, palette }: &Uniforms,
    occlusion: &OcclusionVolume,
    ground: &Ground,
    samples: &mut [AtomicU32],
    finished: &mut [u32],
    pixels: &mut [[u8; 4]],
) {
    let lights: [Vec4; 1 << COLOR_SHIFT] = std::array::from_fn(|level| {
        let light = level as f32 / LEVELS_PER_LIGHT;
        let tint = SHADED_TINT.lerp(LIT_TINT, light.min(1.0)).lerp(Vec3::ONE, view.ink as f32);
        (tint * light).extend(0.0)
    });
    let dithers =
        DITHER.map(|eighths| ((Vec3::from(eighths.map(f32::from)) - 3.5) / 8.0).extend(0.0));
    let cells = Vec3::from(occlusion.size.map(|side| side as f32)).extend(1.0);
    let [across, up, out, origin] = std::array::from_fn(|axis| view.to_occlusion.col(axis) * cells);
    let slices: [DepthSlice; SLICES] = std::array::from_fn(|slice| {
        let depth = view.depth_at_level(MAX_DEPTH_LEVEL * (slice as f32 + 0.5) / SLICES as f32);
        let z = (depth - view.depth_offset) / (view.depth_slope + depth * view.convergence);
        DepthSlice {
            fog: view.max_fog * ((view.fog_start - z) * view.fog_rate).clamp(0.0, 1.0),
            eye_distance: 1.0 - z * view.convergence,
            middle: origin + out * z - 0.5,
        }
    });
    let (srgb, haze) = (&*SRGB, &*HAZE);
    let haze_levels = view.haze_rate * LEVELS as f32 / MAX_OPTICAL_DEPTH;
    let fog_color = view.fog_color.extend(0.0);
    let [columns, rows, _] = occlusion.size;
    let color_of = |sample: u32, on_plane: Vec2, ray: Vec4, dither: Vec4| {
        let slice =
            slices[(sample >> DEPTH_SHIFT) as usize * SLICES / (MAX_DEPTH_LEVEL as usize + 2)];
        let place = slice.middle + ray * slice.eye_distance + dither;
        let [x, y, z] = rounded(place.max(Vec4::ZERO).min(cells - 1.0));
        let visibility = f32::from(occlusion.cells[x + columns * (y + rows * z)]) * (1.0 / 255.0);
        let color = palette[(sample >> COLOR_SHIFT) as usize % palette.len()];
        let lit = color * lights[sample as usize % lights.len()] * visibility;
        let mut fog = slice.fog;
        if haze_levels > 0.0 {
            let distance = slice.eye_distance * (on_plane * view.convergence).extend(1.0).length();
            fog = haze.get((distance * haze_levels) as u32 as usize).copied().unwrap_or(1.0);
        }
        let [red, green, blue] =
            rounded(lit.lerp(fog_color, fog).min(Vec4::ONE) * (LEVELS - 1) as f32);
        [srgb[red % LEVELS], srgb[green % LEVELS], srgb[blue % LEVELS], u8::MAX]
    };
    // With no ambient occlusion, a run of samples of one colour, light and slice is shaded once.
    let is_unoccluded = occlusion.cells.len() == 1;
    let width = view.grid_size.x as usize;
    let rows = (
        samples.par_chunks_mut(width),
        finished.par_chunks_mut(width),
        pixels.par_chunks_mut(width),
    );
    let rows = rows.into_par_iter().enumerate().with_min_len(PIXELS_PER_TASK / width);
    rows.for_each(|(row, (samples, finished, pixels))| {
        ground.paint(row, pixels);
        for (slot, sample) in finished.iter_mut().zip(samples) {
            *slot = std::mem::take(sample.get_mut());
        }
        let left = view.window.x + 0.5 * view.pixel;
        let y = view.window.w - (row as f32 + 0.5) * view.pixel;
        let start = up * y;
        for (block, (samples, pixels)) in
            finished.chunks(BLOCK).zip(pixels.chunks_mut(BLOCK)).enumerate()
        {
            if samples.iter().fold(0, |any, sample| any | sample) == 0 {
                continue;
            }
            let mut latest = (0, [0; 4]);
            for (column, (pixel, &sample)) in (block * BLOCK..).zip(pixels.iter_mut().zip(samples))
            {
                if sample == 0 {
                    continue;
                } else if !is_unoccluded || sample | WITHIN_SLICE != latest.0 {
                    let x = left + column as i32 as f32 * view.pixel;
                    let dither = dithers[(column + 3 * row) % dithers.len()];
                    let color = color_of(sample, Vec2::new(x, y), start + across * x, dither);
                    latest = (sample | WITHIN_SLICE, color);
                }
                *pixel = latest.1;
            }
        }
    });
}
