//! Short hairs as dots: as many samples as their area, strewn along them.
//!
//! Most twigs of a large plant cover two or three pixels, and finding exactly which costs five times
//! as much. A stand-in has the dots of those that it stands for, strewn wider, so it makes no blotch.

use std::sync::atomic::AtomicU32;

use glam::Vec4;

use super::lanes::{all, each, ends, rounded};
use super::{COLOR_SHIFT, DEPTH_SHIFT, DEPTHS, LONGEST_STAND_IN, keep_nearer};
use crate::geometry::Segment;
use crate::render::shot::{NEAR, Uniforms};

/// The greatest length and width of a hair that is dotted, in pixels, and the most dots that it has.
const LONGEST: f32 = 6.0;
const WIDEST: f32 = 1.0;
const MOST_DOTS: f32 = 16.0;

/// The dots that are worked out before any is written.
const HELD: usize = 512;

/// Each lane's share of a dot moves on by this, which spreads the rounding evenly.
const GOLDEN: f32 = 0.618_034;

/// Where a stand-in's dots are moved to, in pixels: rings around the first.
const STREWN: [[f32; 2]; MOST_DOTS as usize] = [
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

/// Adds the short hairs among `shapes` to the samples, and puts all the others in `left`.
pub fn write(
    view: &Uniforms,
    shapes: &[Segment],
    draft_size: f32,
    samples: &[AtomicU32],
    left: &mut Vec<Segment>,
) {
    let (fours, rest) = shapes.as_chunks::<4>();
    left.clear();
    left.extend(rest);
    let size = view.hair_size.map(|side| all(side as f32));
    let (least_width, mut dither) =
        (all(2.0 * view.least_radius / view.pixel), Vec4::new(0.1, 0.35, 0.6, 0.85));
    let (mut dots, mut count) = ([[0; 2]; HELD], 0);
    for shapes in fours {
        if count > HELD - 4 * STREWN.len() {
            put(&dots[..std::mem::take(&mut count)], samples);
        }
        let (a, b, width) = ends(view, shapes);
        let (from, to) = (view.on_grid(a, width * view.scale), view.on_grid(b, Vec4::ZERO));
        let line = [to[0] - from[0], to[1] - from[1]];
        let (length, drawn_width) =
            ((line[0] * line[0] + line[1] * line[1]).sqrt(), from[3].max(least_width));
        let (share, stretch) = if draft_size > 0.0 {
            let span =
                super::lanes::length([b[0] - a[0], b[1] - a[1], b[2] - a[2]]).max(all(1e-20));
            let girth = width.max(all(view.least_width));
            let share = (draft_size / ((span * view.scale.recip() + girth) * girth)).max(Vec4::ONE);
            (
                share,
                (LONGEST_STAND_IN * view.pixel * view.distances(a) / span).clamp(Vec4::ONE, share),
            )
        } else {
            (Vec4::ONE, Vec4::ONE)
        };
        let (whole_length, widening) = (length * stretch + 0.785 * drawn_width, share / stretch);
        let area = whole_length * drawn_width * widening;
        let is_dotted = length.cmple(all(LONGEST))
            & drawn_width.cmple(all(WIDEST))
            & area.cmple(all(MOST_DOTS))
            & view.distances(a).min(view.distances(b)).cmpge(all(NEAR as f32));
        if !is_dotted.all() {
            left.extend((0..4).filter(|&lane| !is_dotted.test(lane)).map(|lane| shapes[lane]));
        }

        dither += GOLDEN;
        dither -= Vec4::select(dither.cmpge(Vec4::ONE), Vec4::ONE, Vec4::ZERO);
        let depths = rounded((0.5 * (from[2] + to[2])).clamp(Vec4::ZERO, all(DEPTHS)));
        let lights = view.lights(a, b, share);
        let values: [u32; 4] = each(|lane| {
            (depths[lane] as u32 + 1) << DEPTH_SHIFT
                | view.wrapped(shapes[lane].color()) << COLOR_SHIFT
                | lights[lane] as u32
        });
        // From end to end of the hair and its two caps.
        let reach = whole_length / length.max(all(1e-6));
        let (stride, strewing) = (reach / area, (widening - 1.0).min(Vec4::ONE));
        let (mut dot, area) = (dither, Vec4::select(is_dotted, area, Vec4::ZERO));
        for [aside, below] in STREWN {
            let is_due = dot.cmplt(area);
            if !is_due.any() {
                break;
            }
            let along = 0.5 - 0.5 * reach + dot * stride;
            let [x, y] = [
                from[0] + along * line[0] + strewing * aside,
                from[1] + along * line[1] + strewing * below,
            ];
            let is_inside =
                is_due & x.min(y).cmpgt(Vec4::ZERO) & x.cmplt(size[0]) & y.cmplt(size[1]);
            let [columns, rows] = [rounded(x - 0.5), rounded(y - 0.5)];
            let is_inside = is_inside.bitmask() as usize;
            for lane in 0..4 {
                let at = (rows[lane] as u32)
                    .wrapping_mul(view.hair_size[0])
                    .wrapping_add(columns[lane] as u32);
                // One that is not due is written over, where a branch could not be guessed.
                dots[count % HELD] = [at, values[lane]];
                count += is_inside >> lane & 1;
            }
            dot += 1.0;
        }
    }
    put(&dots[..count], samples);
}

/// In a loop this short, the processor waits for many samples at once.
fn put(dots: &[[u32; 2]], samples: &[AtomicU32]) {
    for &[at, value] in dots {
        if let Some(slot) = samples.get(at as usize) {
            keep_nearer(slot, value);
        }
    }
}
