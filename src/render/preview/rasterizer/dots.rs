//! Draws a line a few pixels long as dots: one for each pixel of its area, spread along it.
//!
//! Most twigs of a large plant cover two or three pixels, and finding exactly which would take five times
//! as long. An LOD proxy has the dots of all that it represents, scattered so that they make no blotch.

use std::sync::atomic::AtomicU32;

use wide::f32x4;

use super::sample::{keep_nearer, pack};
use super::simd::{Proxies, Stems, splat};
use crate::geometry::Segment;
use crate::render::constants::{CAP_LENGTH, GOLDEN_RATIO, NEAR};
use crate::render::uniforms::Uniforms;

/// The greatest length, width and area of a line that is drawn as dots, in pixels.
const MAX_LENGTH: f32 = 6.0;
const MAX_WIDTH: f32 = 1.0;
const MAX_AREA: f32 = 16.0;

/// The number of dots that are queued before any is written.
const QUEUE: usize = 512;

/// The offsets of an LOD proxy's dots, in pixels: rings around the first.
const SCATTER: [[f32; 2]; MAX_AREA as usize] = [
    [0.0, 0.0],
    [0.8, 0.6],
    [-0.9, 0.5],
    [0.1, -1.0],
    [-0.1, 1.4],
    [1.4, -0.6],
    [-1.3, -0.9],
    [1.5, 1.3],
    [-1.8, 0.9],
    [0.8, -1.9],
    [2.2, 0.3],
    [-0.7, -2.1],
    [-0.9, 2.1],
    [0.9, 2.3],
    [-2.4, -0.4],
    [2.1, -1.6],
];

/// Draws the short lines among `segments`, and puts all the other segments in `others`.
pub fn draw(
    Uniforms { view, daylight, .. }: &Uniforms,
    segments: &[Segment],
    proxy_size: f32,
    samples: &[AtomicU32],
    others: &mut Vec<Segment>,
) {
    let (fours, rest) = segments.as_chunks::<4>();
    others.clear();
    others.extend(rest);
    let size = view.grid_size.as_vec2();
    // A fraction of a dot is rounded by this threshold.
    let mut threshold = f32x4::new([0.1, 0.35, 0.6, 0.85]);
    // The index and the sample of each dot.
    let mut queue = [[0; 2]; QUEUE];
    let mut queued = 0;
    for segments in fours {
        if queued > QUEUE - 4 * SCATTER.len() {
            flush(&queue[..std::mem::take(&mut queued)], samples);
        }
        let stems = Stems::new(view, segments);
        let from = view.on_grid(stems.a);
        let to = view.on_grid(stems.b);
        let [run, rise] = [to.x - from.x, to.y - from.y];
        let length = (run * run + rise * rise).sqrt();
        let width = view
            .drawn_widths(0.5 * (stems.width + stems.end_width), view.eye_distances(stems.a))
            * view.scale
            * from.scale;
        let Proxies { weight, stretch } = stems.proxies(view, proxy_size);
        let capped_length = length * stretch + CAP_LENGTH * width;
        let widening = weight / stretch;
        let area = capped_length * width * widening;
        let is_dotted = length.simd_le(splat(MAX_LENGTH))
            & width.simd_le(splat(MAX_WIDTH))
            & area.simd_le(splat(MAX_AREA))
            & view
                .eye_distances(stems.a)
                .fast_min(view.eye_distances(stems.b))
                .simd_ge(splat(NEAR));
        if !is_dotted.all() {
            let lanes = is_dotted.to_bitmask();
            others.extend((0..4).filter(|lane| lanes >> lane & 1 == 0).map(|lane| segments[lane]));
        }

        threshold += GOLDEN_RATIO;
        threshold -= threshold.simd_ge(f32x4::ONE) & f32x4::ONE;
        let depths = view.depth_levels(0.5 * (from.depth + to.depth)).to_array();
        let colors = stems.palette_indices(view);
        let lights = stems.light_bits(view, daylight.sun, weight).to_array();
        let mut packed = [0; 4];
        for lane in 0..4 {
            packed[lane] = pack(depths[lane] as u32, colors[lane], lights[lane] as u32);
        }
        // The dots span this multiple of the segment, about its middle.
        let span = capped_length / length.fast_max(splat(1e-6));
        let stride = span / area;
        let scatter = (widening - 1.0).fast_min(f32x4::ONE);
        let area = is_dotted & area;
        let mut dot = threshold;
        for [aside, below] in SCATTER {
            let is_due = dot.simd_lt(area);
            if is_due.none() {
                break;
            }
            let along = 0.5 - 0.5 * span + dot * stride;
            let x = from.x + along * run + scatter * aside;
            let y = from.y + along * rise + scatter * below;
            let is_inside = x.fast_min(y).simd_gt(f32x4::ZERO)
                & x.simd_lt(splat(size.x))
                & y.simd_lt(splat(size.y));
            let lanes = (is_due & is_inside).to_bitmask() as usize;
            let columns = (x - 0.5).fast_round_int().to_array();
            let rows = (y - 0.5).fast_round_int().to_array();
            for lane in 0..4 {
                let row_start = (rows[lane] as u32).wrapping_mul(view.grid_size.x);
                // An unwanted dot is queued and then overwritten, which avoids an unpredictable branch.
                queue[queued % QUEUE] =
                    [row_start.wrapping_add(columns[lane] as u32), packed[lane]];
                queued += lanes >> lane & 1;
            }
            dot += 1.0;
        }
    }
    flush(&queue[..queued], samples);
}

/// Writes queued dots. In a loop this short, the processor overlaps their cache misses.
fn flush(dots: &[[u32; 2]], samples: &[AtomicU32]) {
    for &[index, sample] in dots {
        if let Some(slot) = samples.get(index as usize) {
            keep_nearer(slot, sample);
        }
    }
}
