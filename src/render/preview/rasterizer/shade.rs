//! Turns samples into colours, as `line_fragment` in shaders/lines.wgsl does, with tables for speed.

use std::sync::LazyLock;
use std::sync::atomic::AtomicU32;

use glam::{Mat3A, Vec2, Vec3A};
use rayon::prelude::*;

use super::ground::Ground;
use super::shadow::SunShadow;
use crate::geometry::{Texels, rounded};
use crate::render::constants::*;
use crate::render::lighting::OcclusionVolume;
use crate::render::uniforms::Uniforms;

/// The least number of pixels that a thread takes at a time.
const PIXELS_PER_TASK: usize = 16 << 10;

/// This many samples are skipped together if they are all empty.
const BLOCK: usize = 64;

/// Haze is total from this optical depth on.
const MAX_OPTICAL_DEPTH: f32 = 8.0;
const HAZE_LEVELS: usize = 4096;

/// The share of fog for each level of optical depth.
static HAZE: LazyLock<[f32; HAZE_LEVELS]> = LazyLock::new(|| {
    std::array::from_fn(|level| {
        let depth = MAX_OPTICAL_DEPTH * (level as f32 + 0.5) / HAZE_LEVELS as f32;
        1.0 - (-depth * depth / (depth + CLEAR_DEPTH)).exp()
    })
});

/// Each pixel reads only the nearest cell of the occlusion volume. Offsets by these eighths of a cell
/// keep the cells from showing.
const DITHER: [[u8; 3]; 8] =
    [[0, 3, 5], [4, 7, 2], [2, 0, 1], [6, 4, 7], [1, 6, 4], [5, 2, 3], [3, 5, 0], [7, 1, 6]];

/// Moves the samples to `finished`, which leaves them empty, and writes the colours of all pixels.
pub fn shade(
    Uniforms { view, daylight, palette, .. }: &Uniforms,
    occlusion: &OcclusionVolume,
    sun: &SunShadow,
    ground: &Ground,
    samples: &mut [AtomicU32],
    finished: &mut [u32],
    pixels: &mut [[u8; 4]],
) {
    let cells = Vec3A::from(occlusion.size.map(|side| side as f32));
    let to_cells = Mat3A::from_diagonal(cells.into()) * Mat3A::from_mat4(view.to_occlusion);
    let origin = Vec3A::from_vec4(view.to_occlusion.w_axis) * cells - 0.5;
    let dithers = DITHER.map(|eighths| origin + (Vec3A::from(eighths.map(f32::from)) - 3.5) / 8.0);
    let inked =
        |light| Vec3A::from(light).lerp(Vec3A::splat(Vec3A::from(light).y), view.ink as f32);
    let sunlight = inked(daylight.sun_color) / MAX_LIGHT_LEVEL;
    let skylight = inked(daylight.mean_ambient);
    let scatter = Vec3A::from(daylight.scatter_color);
    let haze = &*HAZE;
    let haze_levels = view.haze_rate * HAZE_LEVELS as f32 / MAX_OPTICAL_DEPTH;
    let [columns, rows, _] = occlusion.size;
    let color_of = |sample: u32, on_plane: Vec2, dither: Vec3A| {
        let depth = view.depth_at_level(((sample >> DEPTH_SHIFT) - 1) as i32 as f32);
        let z = (depth - view.depth_offset) / (view.depth_slope + depth * view.convergence);
        let eye_distance = 1.0 - z * view.convergence;
        let point = Vec3A::from((on_plane * eye_distance, z));
        let place = (to_cells * point + dither).max(Vec3A::ZERO).min(cells - 1.0);
        let [x, y, slab, _] = rounded(place.extend(0.0)).map(usize::from);
        let level = |shift: u32| (sample >> shift & MAX_LIGHT_LEVEL as u32) as i32 as f32;
        let cell = f32::from(occlusion.cells[x + columns * (y + rows * slab)]);
        let sky = level(0) * cell * (1.0 / 255.0 / OPEN_SKY_LEVEL);
        let seen = sun.sees_sun(sun.rotation * point).map_or(sky.min(1.0), f32::from);
        let sky = (1.0 - daylight.shade_contrast * (1.0 - sky)).max(0.0);
        let color = Vec3A::from_vec4(palette[(sample >> COLOR_SHIFT) as usize % palette.len()]);
        let scattered = scatter * color * (1.0 - sky).max(0.0);
        let mut lit = color * (sunlight * (level(SUN_SHIFT) * seen) + skylight * sky + scattered);
        if daylight.filmic > 0.0 {
            lit *= (FILM_ABOVE.x * lit + FILM_ABOVE.y)
                / (lit * (FILM_BELOW.x * lit + FILM_BELOW.y) + FILM_BELOW.z);
        }
        let fog = if haze_levels > 0.0 {
            let distance = eye_distance * (on_plane * view.convergence).extend(1.0).length();
            haze.get((distance * haze_levels) as u32 as usize).copied().unwrap_or(1.0)
        } else {
            view.max_fog * ((view.fog_start - z) * view.fog_rate).clamp(0.0, 1.0)
        };
        Texels::encoded(lit.lerp(view.fog_color.into(), fog).extend(1.0))
    };
    // With no shade of any kind, a run of equal samples is shaded once.
    let is_unshaded = occlusion.cells.len() == 1 && !sun.has_maps();
    let width = view.grid_size.x as usize;
    let rows = (
        samples.par_chunks_mut(width),
        finished.par_chunks_mut(width),
        pixels.par_chunks_mut(width),
    );
    // The rows of the crown and of its shadow take most of the time, so no task is long either.
    let task = (PIXELS_PER_TASK / width).max(1);
    let rows = rows.into_par_iter().enumerate().with_min_len(task).with_max_len(2 * task);
    rows.for_each(|(row, (samples, finished, pixels))| {
        ground.paint(row, pixels);
        for (slot, sample) in finished.iter_mut().zip(samples) {
            *slot = std::mem::take(sample.get_mut());
        }
        let left = view.window.x + 0.5 * view.pixel;
        let y = view.window.w - (row as f32 + 0.5) * view.pixel;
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
                } else if !is_unshaded || sample != latest.0 {
                    let x = left + column as i32 as f32 * view.pixel;
                    let dither = dithers[(column + 3 * row) % dithers.len()];
                    latest = (sample, color_of(sample, Vec2::new(x, y), dither));
                }
                *pixel = latest.1;
            }
        }
    });
}
