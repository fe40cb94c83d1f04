//! Ambient occlusion, as a grid over the plant.

use glam::Vec3;
use rayon::prelude::*;

use super::specks::Specks;
use crate::geometry::Bounds;

/// About the cells of the grid, and the most along one side.
const CELLS: f32 = 90_000.0;
const LONGEST: f32 = 160.0;

/// The light of a place that sees no sky, and the share of the sky from which it is full.
const DARKEST: f32 = 0.2;
const OPEN: f32 = 0.8;

/// The directions that light comes from, in cells.
const SKY: [[isize; 3]; 13] = [
    [0, 1, 0],
    [1, 1, 0],
    [-1, 1, 0],
    [0, 1, 1],
    [0, 1, -1],
    [1, 1, 1],
    [1, 1, -1],
    [-1, 1, 1],
    [-1, 1, -1],
    [1, 0, 0],
    [-1, 0, 0],
    [0, 0, 1],
    [0, 0, -1],
];

pub struct Openness {
    /// The least corner of the grid, and the side of a cell.
    pub corner: Vec3,
    pub cell: f32,
    pub size: [usize; 3],
    /// With x varying fastest, the share of its light that a surface there keeps.
    pub cells: Vec<u8>,
}

impl Openness {
    pub fn new(specks: &Specks, extent: Bounds) -> Self {
        if specks.points.is_empty() {
            return Self { corner: extent.center(), cell: 1.0, size: [1; 3], cells: vec![u8::MAX] };
        }
        let longest = extent.size().max_element();
        let cell = longest
            * ((extent.size() / longest).element_product() / CELLS).cbrt().max(1.0 / LONGEST);
        // A layer of cells on every side is the sky.
        let size = (extent.size() / cell + 3.0).to_array().map(|side| side as usize);
        let (corner, [width, height, depth]) = (extent.min - cell, size);
        let index = |[x, y, z]: [usize; 3]| x + width * (y + height * z);

        let mut passing = vec![0.0f32; width * height * depth];
        for row in 0..(height - 2) * (depth - 2) {
            passing[index([1, 1 + row % (height - 2), 1 + row / (height - 2)])..][..width - 2]
                .fill(1.0);
        }
        let sky: Vec<f32> = passing.iter().map(|passing| 1.0 - passing).collect();
        // Most paths cross a cell on the slant.
        let passed = (-1.4 * specks.area / cell / cell).exp();
        for &point in &specks.points {
            let place = ((point - corner) / cell).to_array();
            passing[index(std::array::from_fn(|axis| {
                (place[axis] as usize).clamp(1, size[axis] - 2)
            }))] *= passed;
        }

        let sweep = |&[x, y, z]: &[isize; 3]| {
            let toward = x + width as isize * (y + height as isize * z);
            let (mut arriving, gap) = (vec![1.0f32; passing.len()], toward.unsigned_abs());
            let mut pass = |to: usize, from: usize| {
                arriving[to] = (arriving[from] * passing[from]).max(sky[from].max(sky[to]))
            };
            if toward > 0 {
                (gap..passing.len()).rev().for_each(|from| pass(from - gap, from));
            } else {
                (gap..passing.len()).for_each(|to| pass(to, to - gap));
            }
            arriving
        };
        let lights: Vec<Vec<f32>> = SKY.par_iter().map(sweep).collect();
        let kept = |at: usize| {
            let seen =
                lights.iter().map(|light| light[at]).sum::<f32>() / (OPEN * SKY.len() as f32);
            (255.0 * (DARKEST + (1.0 - DARKEST) * seen) + 0.5) as u8
        };
        Self { corner, cell, size, cells: (0..passing.len()).map(kept).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Beer's law, along each of the paths through a slab.
    #[test]
    fn light_fades_with_depth_in_an_even_haze() {
        let points = (0..200 * 40 * 200).map(|at| {
            Vec3::new((at % 200) as f32, (at / 200 % 40) as f32, (at / 8000) as f32) + 0.5
        });
        let specks = Specks { points: points.collect(), area: 0.05 };
        let grid =
            Openness::new(&specks, Bounds { min: Vec3::ZERO, max: Vec3::new(200.0, 40.0, 200.0) });
        for layer in 2..12 {
            let [width, height, depth] = grid.size;
            let above = 40.0 - layer as f32 * grid.cell;
            let seen = 9.0 * (-1.4 * 0.05 * above).exp() / (OPEN * 13.0);
            let found =
                f32::from(grid.cells[width / 2 + width * (layer + height * (depth / 2))]) / 255.0;
            assert!((found - DARKEST - (1.0 - DARKEST) * seen).abs() < 0.06, "{layer}: {found}");
        }
    }
}
