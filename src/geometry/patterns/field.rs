//! A number for each texel, and the ways to fill and to paint with such fields. All wrap around at the
//! edges, so a pattern that is made of them tiles.

use std::ops::{Index, IndexMut};

use glam::{UVec2, Vec2, Vec4};

use crate::expr::RandomKey;
use crate::geometry::texture::{Texels, rounded};

/// Each octave of noise has this many times the cells of the one before, and this much of its strength.
const LACUNARITY: f32 = 2.13;
const PERSISTENCE: f32 = 0.62;

/// Returns 0 at `from` and 1 at `to`, and a smooth step between them.
#[inline]
pub fn step(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) * (to - from).recip()).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// A sequence of random numbers.
pub struct Dice(RandomKey);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(RandomKey::new(seed))
    }

    #[inline]
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.0 = self.0.with(0);
        low + (high - low) * self.0.uniform() as f32
    }

    /// A point of a field of this size.
    pub fn point(&mut self, size: UVec2) -> Vec2 {
        size.as_vec2() * Vec2::new(self.between(0.0, 1.0), self.between(0.0, 1.0))
    }
}

/// Row by row from the top.
pub struct Field {
    size: UVec2,
    values: Vec<f32>,
}

impl Index<usize> for Field {
    type Output = f32;

    #[inline]
    fn index(&self, texel: usize) -> &f32 {
        &self.values[texel]
    }
}

impl IndexMut<usize> for Field {
    #[inline]
    fn index_mut(&mut self, texel: usize) -> &mut f32 {
        &mut self.values[texel]
    }
}

impl Field {
    pub fn filled(size: UVec2, value: f32) -> Self {
        Self { size, values: vec![value; size.element_product() as usize] }
    }

    /// Fractal value noise, mostly from -1 to 1, whose largest features are this many texels wide and high.
    pub fn noise(size: UVec2, feature: [f32; 2], octaves: i32, dice: &mut Dice) -> Self {
        let mut field = Self::filled(size, 0.0);
        for octave in 0..octaves {
            let cells = size.as_vec2() / Vec2::from(feature) * LACUNARITY.powi(octave);
            let cells = cells.round().as_uvec2().clamp(UVec2::ONE, size);
            field.add_octave(cells, PERSISTENCE.powi(octave), dice);
        }
        field
    }

    /// Interpolates each row of a random lattice across the field, and then between those rows.
    fn add_octave(&mut self, cells: UVec2, strength: f32, dice: &mut Dice) {
        // For each column and then each row, the nodes on either side and the weight of the second.
        let [columns, rows] = [0, 1].map(|axis| -> Vec<_> {
            let count = cells[axis] as usize;
            let shift = dice.between(0.0, 1.0);
            let nodes = |texel: u32| {
                let at = (texel * cells[axis]) as f32 / self.size[axis] as f32 + shift;
                (at as usize % count, (at as usize + 1) % count, step(0.0, 1.0, at.fract()))
            };
            (0..self.size[axis]).map(nodes).collect()
        });
        let lattice_row = |_| -> Vec<f32> {
            let nodes: Vec<f32> = (0..cells.x).map(|_| dice.between(-strength, strength)).collect();
            columns.iter().map(|&(a, b, share)| nodes[a] + (nodes[b] - nodes[a]) * share).collect()
        };
        let lattice: Vec<_> = (0..cells.y).map(lattice_row).collect();
        for (values, (a, b, share)) in self.values.chunks_mut(columns.len()).zip(rows) {
            for ((value, above), below) in values.iter_mut().zip(&lattice[a]).zip(&lattice[b]) {
                *value += above + (below - above) * share;
            }
        }
    }

    /// Takes these as heights, in texels, and returns the texture that has their relief. `color` gives
    /// each texel's linear colour and its alpha.
    pub fn paint(&self, color: impl Fn(usize) -> Vec4) -> Texels {
        let colors = (0..self.values.len()).map(|texel| Texels::encoded(color(texel))).collect();
        Texels { normals: self.normals(), ..Texels::new(self.size, colors) }
    }

    fn normals(&self) -> Vec<[u8; 4]> {
        let rows: Vec<&[f32]> = self.values.chunks(self.size.x as usize).collect();
        let mut normals = Vec::with_capacity(self.values.len());
        for (index, row) in rows.iter().enumerate() {
            let above = rows[(index + rows.len() - 1) % rows.len()];
            let below = rows[(index + 1) % rows.len()];
            let wrapped = [&row[row.len() - 1..], row, &row[..1]].concat();
            normals.extend(wrapped.windows(3).zip(above).zip(below).map(
                |((row, above), below)| {
                    let normal = Vec4::new(row[0] - row[2], below - above, 2.0, 0.0).normalize();
                    rounded(127.0 * normal.with_w(1.0) + 128.0).map(|part| part as u8)
                },
            ));
        }
        normals
    }
}

/// Visits every texel of a field of this size, with its index and its centre.
#[inline]
pub fn each_texel(size: UVec2, mut visit: impl FnMut(usize, Vec2)) {
    for row in 0..size.y {
        for column in 0..size.x {
            visit((row * size.x + column) as usize, UVec2::new(column, row).as_vec2() + 0.5);
        }
    }
}

/// Visits the texels whose centres lie between these corners, which may be beyond the field's edges.
#[inline]
pub fn each_texel_in(size: UVec2, [min, max]: [Vec2; 2], mut visit: impl FnMut(usize, Vec2)) {
    let [first, end] = [min, max].map(|corner| corner.round().to_array().map(|at| at as i32));
    let [width, height] = size.to_array().map(|side| side as i32);
    for row in first[1]..end[1] {
        let start = row.rem_euclid(height) * width;
        let mut wrapped = first[0].rem_euclid(width);
        for column in first[0]..end[0] {
            visit((start + wrapped) as usize, Vec2::new(column as f32, row as f32) + 0.5);
            wrapped = if wrapped + 1 == width { 0 } else { wrapped + 1 };
        }
    }
}

/// Visits at least the texels within `reach` of a line, each with its distance from the line and the
/// share of the way along it.
#[inline]
pub fn each_texel_near(
    size: UVec2,
    [start, end]: [Vec2; 2],
    reach: f32,
    mut visit: impl FnMut(usize, f32, f32),
) {
    let line = end - start;
    let per_length = line / line.length_squared().max(1e-6);
    let min = (start.min(end) - reach).max(Vec2::ZERO);
    let max = (start.max(end) + reach).min(size.as_vec2());
    each_texel_in(size, [min, max], |texel, at| {
        let share = (at - start).dot(per_length).clamp(0.0, 1.0);
        visit(texel, at.distance(start + line * share), share);
    });
}
