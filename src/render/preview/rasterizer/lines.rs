//! Draws lines on exactly the samples that they cover, as `rasterize_line` in shaders/lines.wgsl does.

use std::f32::consts::PI;
use std::sync::atomic::AtomicU32;

use wide::f32x4;

use super::sample::{keep_nearer, pack};
use super::simd::{OnGrid, Points, Proxies, Stems, limit, mix, splat};
use crate::geometry::Segment;
use crate::render::constants::*;
use crate::render::uniforms::{Uniforms, ViewUniforms};

/// The fraction bits of a row, and of a dither threshold, while they are stepped along a line.
const ROW_BITS: i32 = 14;
const DITHER_BITS: i32 = 24;

/// Draws those of `segments` that are thin enough to be lines. It pads `segments` to a multiple of four.
pub fn draw(
    Uniforms { view, daylight, .. }: &Uniforms,
    segments: &mut Vec<Segment>,
    proxy_size: f32,
    samples: &[AtomicU32],
) {
    // Drawing a line twice changes nothing.
    let Some(&last) = segments.last() else { return };
    segments.resize(segments.len().next_multiple_of(4), last);
    for segments in segments.as_chunks::<4>().0 {
        let mut stems = Stems::new(view, segments);
        let measure = |end: Points, width: f32x4| {
            let distance = view.eye_distances(end).fast_max(splat(NEAR));
            let is_thin = (width * view.scale).simd_le(distance * (MAX_LINE_WIDTH * view.pixel));
            (
                0.5 * view.scale * view.drawn_widths(width, distance),
                view.min_radius * distance,
                is_thin,
            )
        };
        let (mut a_radius, a_line_radius, is_a_thin) = measure(stems.a, stems.width);
        let (mut b_radius, b_line_radius, is_b_thin) = measure(stems.b, stems.end_width);

        let Proxies { weight, stretch } = stems.proxies(view, proxy_size);
        let lights = stems.light_bits(view, daylight.sun, weight).to_array();
        let colors = stems.palette_indices(view);
        if proxy_size > 0.0 {
            // Solves for the radius of a capsule with this outline area, in units of the old radius.
            let length = stems.length() * stretch / a_radius;
            let area = (2.0 * length + PI) * weight / stretch;
            let widening = area / ((length * length + PI * area).sqrt() + length);
            let widened = |radius: f32x4, line_radius: f32x4| {
                (radius * widening).fast_min(MAX_PROXY_WIDENING * radius.fast_max(line_radius))
            };
            a_radius = widened(a_radius, a_line_radius);
            b_radius = widened(b_radius, b_line_radius);
            let Stems { a, b, .. } = stems;
            stems.a = mix(a, b, 0.5 - 0.5 * stretch);
            stems.b = mix(a, b, 0.5 + 0.5 * stretch);
        }
        let is_behind = clip_to_near_plane(view, &mut stems);
        let [a, b] = [view.on_grid(stems.a), view.on_grid(stems.b)];
        let radius = 0.5 * (a_radius * a.scale + b_radius * b.scale);
        let steppers = Steppers::new(view, a, b, radius);
        let lanes = (is_a_thin & is_b_thin & !is_behind).to_bitmask();
        for lane in (0..4).filter(|lane| lanes >> lane & 1 == 1) {
            steppers.draw(view, lane, colors[lane], lights[lane] as u32, samples);
        }
    }
}

/// Cuts off what is behind the near plane. Returns a mask of the stems that are wholly behind it.
#[inline(always)]
fn clip_to_near_plane(view: &ViewUniforms, Stems { a, b, .. }: &mut Stems) -> f32x4 {
    let [a_distance, b_distance] = [view.eye_distances(*a), view.eye_distances(*b)];
    let is_a_behind = a_distance.simd_lt(splat(NEAR));
    let is_b_behind = b_distance.simd_lt(splat(NEAR));
    if (is_a_behind | is_b_behind).any() {
        let cut = mix(*a, *b, (NEAR - a_distance) / (b_distance - a_distance));
        for axis in 0..3 {
            a[axis] = is_a_behind.select(cut[axis], a[axis]);
            b[axis] = is_b_behind.select(cut[axis], b[axis]);
        }
    }
    is_a_behind & is_b_behind
}

/// Four lines in fixed point, ready to be stepped along. For a steep line the axes are swapped, so that
/// *columns* always count along the axis that a line mostly follows, and *rows* across it.
struct Steppers {
    first_column: [i32; 4],
    columns: [i32; 4],
    /// The number of rows in the grid.
    rows: [i32; 4],
    /// How far apart neighbouring columns, and neighbouring rows, are in the sample buffer.
    column_stride: [i32; 4],
    row_stride: [i32; 4],
    /// The rows of a line's two edges in its first column, and how far they move in each column.
    low_edge: [i32; 4],
    high_edge: [i32; 4],
    slope: [i32; 4],
    /// A column is drawn if the fraction of its threshold is less than the coverage.
    coverage: [i32; 4],
    threshold: [i32; 4],
    threshold_step: [i32; 4],
    depth: [f32; 4],
    depth_slope: [f32; 4],
}

impl Steppers {
    #[inline(always)]
    fn new(view: &ViewUniforms, a: OnGrid, b: OnGrid, radius: f32x4) -> Self {
        let is_steep = (b.y - a.y).abs().simd_gt((b.x - a.x).abs());
        let swapped = |x: f32x4, y: f32x4| [is_steep.select(y, x), is_steep.select(x, y)];
        let size = view.grid_size.as_vec2();
        let [a_x, a_y] = swapped(a.x, a.y);
        let [b_x, b_y] = swapped(b.x, b.y);
        let [grid_columns, grid_rows] = swapped(splat(size.x), splat(size.y));
        let [column_stride, row_stride] = swapped(f32x4::ONE, splat(size.x));

        let left = a_x.fast_min(b_x);
        let span = (b_x - a_x).abs();
        let per_column = 1.0 / span.fast_max(splat(1e-6)).copysign(b_x - a_x);
        let slope = (b_y - a_y) * per_column;
        let secant = (1.0 + slope * slope).sqrt();
        let height = 2.0 * radius * secant;
        let is_solid = (2.0 * radius).simd_ge(splat(MIN_SOLID_WIDTH));
        let coverage = height.fast_max(is_solid & (0.25 * span));
        let half_height = 0.5 * height.fast_max(f32x4::ONE);
        let cap = CAP_LENGTH * radius / secant;
        let column_at = |x: f32x4| limit(x, grid_columns).fast_round_int().round_float();
        let first = column_at(left - cap);
        let end = column_at(left + span + cap);

        let depth_at =
            |x: f32x4| a.depth + (b.depth - a.depth) * limit((x - a_x) * per_column, f32x4::ONE);
        let depth = depth_at(first + 0.5);
        let whole = |value: f32x4| value.fast_round_int().to_array();
        let fixed = |rows: f32x4| {
            whole(
                rows.fast_max(splat(-65_000.0)).fast_min(splat(65_000.0)) * (1 << ROW_BITS) as f32,
            )
        };
        let finely = |share: f32x4| whole(share * (1 << DITHER_BITS) as f32);
        let wrapped = |turns: f32x4| finely(turns - turns.fast_round_int().round_float());
        let middle = a_y + (first + 0.5 - a_x) * slope;
        let [origin_x, origin_y] =
            swapped(splat(view.window.x / view.pixel), splat(-view.window.w / view.pixel));
        let shear = GOLDEN_RATIO
            - (slope * DITHER_SLOPES).fast_round_int().round_float() * DITHER_SLOPES.recip();
        Self {
            first_column: whole(first),
            columns: whole(end - first),
            rows: whole(grid_rows),
            column_stride: whole(column_stride),
            row_stride: whole(row_stride),
            low_edge: fixed(middle - half_height + 0.5),
            high_edge: fixed(middle + half_height + 0.5),
            slope: fixed(slope),
            coverage: finely(coverage.fast_min(f32x4::ONE)),
            threshold: wrapped(middle + origin_y + (first + 0.5 + origin_x) * shear),
            threshold_step: wrapped(slope + shear),
            depth: depth.to_array(),
            depth_slope: ((depth_at(end - 0.5) - depth) / (end - first - 1.0).fast_max(f32x4::ONE))
                .to_array(),
        }
    }

    #[inline(always)]
    fn draw(
        &self,
        view: &ViewUniforms,
        lane: usize,
        color: u32,
        light: u32,
        samples: &[AtomicU32],
    ) {
        let column_stride = self.column_stride[lane] as usize;
        let row_stride = self.row_stride[lane] as usize;
        let mut edges = [self.low_edge[lane], self.high_edge[lane]];
        let mut threshold = self.threshold[lane];
        let mut start = self.first_column[lane] as usize * column_stride;
        for column in 0..self.columns[lane] {
            let first = (edges[0] >> ROW_BITS).max(0);
            let end = (edges[1] >> ROW_BITS).min(self.rows[lane]);
            let level = view.depth_level(self.depth[lane] + column as f32 * self.depth_slope[lane]);
            let is_covered = threshold & ((1 << DITHER_BITS) - 1) < self.coverage[lane];
            let sample = pack(level, color, light) * u32::from(is_covered);
            // Most columns have one sample or none, which a branch could not predict.
            if let Some(slot) = samples.get(start + first as usize * row_stride) {
                keep_nearer(slot, sample * u32::from(first < end));
            }
            for row in first + 1..end {
                keep_nearer(&samples[start + row as usize * row_stride], sample);
            }
            edges = edges.map(|edge| edge + self.slope[lane]);
            start += column_stride;
            threshold = threshold.wrapping_add(self.threshold_step[lane]);
        }
    }
}
