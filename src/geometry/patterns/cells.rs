//! Cellular noise (Worley 1996): the plane, divided among random points, and repeating.

use glam::{UVec2, Vec2, Vec4};

use super::field::Dice;

/// The low bits of a squared distance, which carry the tone of the cell that it is to.
const TONE_BITS: u32 = 0xff;

/// The grid goes on for this many cells beyond each edge of the field.
const MARGIN: u32 = 3;

pub struct Cells {
    columns: usize,
    per_texel: Vec2,
    /// For each square of the grid, the points in the row above it, from one square to its left on.
    runs: Vec<Run>,
}

/// Four points, each relative to the second of their squares.
#[derive(Clone, Copy)]
struct Run {
    x: Vec4,
    y: Vec4,
    tones: [u32; 4],
}

/// Where a point lies among the cells.
pub struct Place {
    /// About twice its distance from the edge of its cell, in cells.
    pub inside: f32,
    /// A number from -1 to 1 that is the same all over the cell.
    pub tone: f32,
}

impl Cells {
    /// Cells of about this width and height, in a field of this size.
    pub fn new(size: UVec2, cell: [f32; 2], dice: &mut Dice) -> Self {
        let counts = (size.as_vec2() / Vec2::from(cell)).round().as_uvec2();
        let point = |_| [(); 3].map(|()| dice.between(0.05, 0.95));
        let points: Vec<[f32; 3]> = (0..counts.element_product()).map(point).collect();
        let run = |square: UVec2| {
            let first = square + counts * MARGIN - MARGIN - 1;
            let four = [0, 1, 2, 3].map(|next| (first + UVec2::new(next, 0)) % counts);
            let four = four.map(|square| points[(square.y * counts.x + square.x) as usize]);
            Run {
                x: Vec4::from(four.map(|[x, ..]| x)) + Vec4::new(-1.0, 0.0, 1.0, 2.0),
                y: four.map(|[_, y, _]| y).into(),
                tones: four.map(|[.., tone]| (tone * TONE_BITS as f32) as u32),
            }
        };
        let [columns, rows] = (counts + 2 * MARGIN + 2).to_array();
        let runs = (0..columns * rows).map(|at| run(UVec2::new(at % columns, at / columns)));
        let per_texel = counts.as_vec2() / size.as_vec2();
        Self { columns: columns as usize, per_texel, runs: runs.collect() }
    }

    /// `texel` may be beyond the field by up to [`MARGIN`] cells.
    #[inline]
    pub fn at(&self, texel: Vec2) -> Place {
        let at = texel * self.per_texel + MARGIN as f32;
        let [column, first_row] = at.to_array().map(|part| part as i32);
        let within = at - Vec2::new(column as f32, first_row as f32);
        let [a, b, c] = [0, 1, 2].map(|row| {
            let Run { x, y, tones } =
                self.runs[(first_row + row) as usize * self.columns + column as usize];
            let across = x - within.x;
            let down = y + (row as f32 - 1.0 - within.y);
            let squares = (across * across + down * down).to_array();
            let tagged = |lane: usize| squares[lane].to_bits() & !TONE_BITS | tones[lane];
            Vec4::from(std::array::from_fn(|lane| f32::from_bits(tagged(lane))))
        });
        let least = a.min(b).min(c);
        let middle = a.min(b).max(a.max(b).min(c));
        let nearest = least.min_element();
        let second = Vec4::select(least.cmpeq(Vec4::splat(nearest)), middle, least).min_element();
        let tone = (nearest.to_bits() & TONE_BITS) as f32 * (2.0 / TONE_BITS as f32) - 1.0;
        Place { inside: second.sqrt() - nearest.sqrt(), tone }
    }
}
