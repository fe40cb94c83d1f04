//! Hairs to exactly the samples that they cover. It follows `stem_of` and `draw_hair` in the shaders, and a test
//! compares the two.

use std::f32::consts::PI;
use std::sync::atomic::AtomicU32;

use glam::{BVec4A, Vec4};

use super::lanes::{Points, all, each, ends, length, mix, rounded};
use super::{COLOR_SHIFT, DEPTH_SHIFT, DEPTHS, LONGEST_STAND_IN, keep_nearer};
use crate::geometry::Segment;
use crate::render::shot::{NEAR, Uniforms};
use crate::render::sight::WIDEST_HAIR;

/// As in shaders/stems.wgsl.
const MOST_WIDENED: f32 = 8.5;

/// The least whole number that is no less than `value - 0.5`, from zero to `most`.
fn first_sample(value: Vec4, most: Vec4) -> Vec4 {
    // Adding this much drops the fraction, in one instruction on any processor.
    const WHOLE: f32 = (1 << 23) as f32;
    (value.max(Vec4::ZERO).min(most) + WHOLE) - WHOLE
}

/// Four hairs in view space.
struct Hairs {
    a: Points,
    b: Points,
    radii: [Vec4; 2],
    share: Vec4,
    is_thin: BVec4A,
}

impl Hairs {
    #[inline(always)]
    fn new(view: &Uniforms, shapes: &[Segment; 4], draft_size: f32) -> Self {
        let (a, b, width) = ends(view, shapes);
        let widths = [width, each(|lane| shapes[lane].tip_width()).into()];
        let distances =
            [view.distances(a).max(all(NEAR as f32)), view.distances(b).max(all(NEAR as f32))];
        let is_thin = |end: usize| {
            (widths[end] * view.scale).cmple(distances[end] * (WIDEST_HAIR as f32 * view.pixel))
        };
        let radii = [0, 1]
            .map(|end| (0.5 * view.scale * widths[end]).max(view.least_radius * distances[end]));
        let mut hairs = Self { a, b, radii, share: Vec4::ONE, is_thin: is_thin(0) & is_thin(1) };
        if draft_size > 0.0 {
            let span = length(each::<3, _>(|axis| b[axis] - a[axis])).max(all(1e-20));
            let girth = widths[0].max(all(view.least_width));
            hairs.share = (draft_size / ((span / view.scale + girth) * girth)).max(Vec4::ONE);
            let stretch =
                (LONGEST_STAND_IN * view.pixel * distances[0] / span).clamp(Vec4::ONE, hairs.share);
            (hairs.a, hairs.b) = (mix(a, b, 0.5 - 0.5 * stretch), mix(a, b, 0.5 + 0.5 * stretch));
            let drawn = span * stretch / radii[0];
            let area = (2.0 * drawn + PI) * hairs.share / stretch;
            let widening =
                (area / ((drawn * drawn + PI * area).sqrt() + drawn)).min(all(MOST_WIDENED));
            hairs.radii = [radii[0] * widening, radii[1] * widening];
        }
        hairs
    }
}

/// Adds the hairs among `shapes` to the samples. It may lengthen `shapes`.
pub fn write(view: &Uniforms, shapes: &mut Vec<Segment>, draft_size: f32, samples: &[AtomicU32]) {
    // To draw a hair twice changes nothing.
    let Some(&last) = shapes.last() else { return };
    shapes.resize(shapes.len().next_multiple_of(4), last);
    for shapes in shapes.as_chunks::<4>().0 {
        let hairs = Hairs::new(view, shapes, draft_size);
        let (lights, Hairs { mut a, mut b, radii, is_thin, .. }) =
            (view.lights(hairs.a, hairs.b, hairs.share), hairs);
        let distances = [view.distances(a), view.distances(b)];
        let is_behind = each::<2, _>(|end| distances[end].cmplt(all(NEAR as f32)));
        if (is_behind[0] | is_behind[1]).any() {
            let cut = mix(a, b, (NEAR as f32 - distances[0]) / (distances[1] - distances[0]));
            [a, b] = [(a, is_behind[0]), (b, is_behind[1])].map(|(end, is_behind)| {
                each::<3, _>(|axis| Vec4::select(is_behind, cut[axis], end[axis]))
            });
        }
        let strokes = Strokes::new(view, view.on_grid(a, radii[0]), view.on_grid(b, radii[1]));
        let (is_drawn, lights) = ((is_thin & !(is_behind[0] & is_behind[1])).bitmask(), lights);
        for lane in (0..4).filter(|lane| is_drawn >> lane & 1 == 1) {
            let color = view.wrapped(shapes[lane].color());
            strokes.write(lane, color << COLOR_SHIFT | lights[lane] as u32, samples);
        }
    }
}

/// Four hairs among the samples. Each is walked along the axis that it mostly follows, whose samples
/// are its columns.
struct Strokes {
    first_column: [i32; 4],
    columns: [i32; 4],
    rows: [i32; 4],
    /// From one column to the next, and from one row to the next.
    strides: [[i32; 4]; 2],
    /// Its two edges in the first column, and how far they move in each, in rows of [`ROW`] parts.
    edges: [[i32; 4]; 2],
    slope: [i32; 4],
    depth: [i32; 4],
    depth_slope: [i32; 4],
}

const ROW_BITS: u32 = 14;
const ROW: f32 = (1 << ROW_BITS) as f32;

/// A depth has this many more bits while it is stepped along a hair.
const FINE_DEPTH_BITS: u32 = 3;

impl Strokes {
    #[inline(always)]
    fn new(view: &Uniforms, a: [Vec4; 4], b: [Vec4; 4]) -> Self {
        let is_steep = (b[1] - a[1]).abs().cmpgt((b[0] - a[0]).abs());
        let upright =
            |[x, y]: [Vec4; 2]| [Vec4::select(is_steep, y, x), Vec4::select(is_steep, x, y)];
        let ([a_x, a_y], [b_x, b_y]) = (upright([a[0], a[1]]), upright([b[0], b[1]]));
        let size = upright(view.hair_size.map(|side| all(side as f32)));
        let strides = upright([Vec4::ONE, all(view.hair_size[0] as f32)]);

        let (left, span) = (a_x.min(b_x), (b_x - a_x).abs());
        let per_column = span.max(all(1e-6)).copysign(b_x - a_x).recip();
        let slope = (b_y - a_y) * per_column;
        let secant = (1.0 + slope * slope).sqrt();
        let half_height = (0.5 * (a[3] + b[3]) * secant).max((0.125 * span).min(all(0.5)));
        let cap = 0.785 * half_height / (secant * secant);
        let [first, end] = [left - cap, left + span + cap].map(|x| first_sample(x, size[0]));

        let middle = a_y + (first + 0.5 - a_x) * slope;
        let depth_at = |x: Vec4| {
            let share = ((x - a_x) * per_column).clamp(Vec4::ZERO, Vec4::ONE);
            (a[2] + (b[2] - a[2]) * share).clamp(Vec4::ZERO, all(DEPTHS))
                * (1 << FINE_DEPTH_BITS) as f32
        };
        let (depth, columns) = (depth_at(first + 0.5), end - first);
        // Whole rows and their parts are rounded apart, since together they pass 2²².
        let edge = |row: Vec4| {
            let row = (row + 0.5).clamp(all(-65_000.0), all(65_000.0));
            let whole = rounded(row);
            let parts = rounded((row - Vec4::from(whole.map(|row| row as f32))) * ROW);
            std::array::from_fn(|lane| (whole[lane] << ROW_BITS) + parts[lane])
        };
        Self {
            first_column: rounded(first),
            columns: rounded(columns),
            rows: rounded(size[1]),
            strides: strides.map(rounded),
            edges: [edge(middle - half_height), edge(middle + half_height)],
            slope: rounded(slope * ROW),
            depth: rounded(depth),
            depth_slope: rounded((depth_at(end - 0.5) - depth) / (columns - 1.0).max(Vec4::ONE)),
        }
    }

    #[inline(always)]
    fn write(&self, lane: usize, paint: u32, samples: &[AtomicU32]) {
        let [column_stride, row_stride] = self.strides.map(|stride| stride[lane] as usize);
        let (mut edges, mut depth) = (self.edges.map(|edge| edge[lane]), self.depth[lane]);
        let (mut start, rows) = (self.first_column[lane] as usize * column_stride, self.rows[lane]);
        for _ in 0..self.columns[lane] {
            let (first, end) = ((edges[0] >> ROW_BITS).max(0), (edges[1] >> ROW_BITS).min(rows));
            let level = (depth >> FINE_DEPTH_BITS).clamp(0, DEPTHS as i32) as u32;
            let sample = (level + 1) << DEPTH_SHIFT | paint;
            // Most columns have one sample or none, and no branch could guess which.
            if let Some(slot) = samples.get(start + first as usize * row_stride) {
                keep_nearer(slot, sample * u32::from(first < end));
            }
            for row in first + 1..end {
                keep_nearer(&samples[start + row as usize * row_stride], sample);
            }
            edges = edges.map(|edge| edge + self.slope[lane]);
            (start, depth) = (start + column_stride, depth + self.depth_slope[lane]);
        }
    }
}
