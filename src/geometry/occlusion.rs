//! The ambient-occlusion volume: a grid over the plant that says how much of the sky each cell sees.
//!
//! The surface samples in a cell lower its transmittance. Light is then swept through the grid from
//! each of a few directions of the sky, and the results are averaged.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::bounds::Bounds;
use super::surface_samples::SurfaceSamples;

/// About how many cells the grid has, and the most along one side.
const CELLS: f32 = 90_000.0;
const MAX_SIDE: f32 = 160.0;

/// The light left in a cell that sees no sky, and the share of the sky that gives full light.
pub const DARKEST: f32 = 0.2;
const FULL_SKY: f32 = 0.8;

/// The directions that light comes from, as steps to a neighbouring cell.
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

#[derive(Clone)]
pub struct OcclusionVolume {
    /// The least corner of the grid, and the side of a cell.
    pub corner: Vec3,
    pub cell: f32,
    pub size: [usize; 3],
    /// The share of its light that a surface in each cell keeps, out of 255. x varies fastest, then y.
    pub cells: Arc<[u8]>,
}

impl OcclusionVolume {
    pub fn new(samples: &SurfaceSamples, extent: Bounds) -> Self {
        if samples.points.is_empty() {
            return Self {
                corner: extent.center(),
                cell: 1.0,
                size: [1; 3],
                cells: [u8::MAX].into(),
            };
        }
        let longest = extent.size().max_element();
        let cell = longest
            * ((extent.size() / longest).element_product() / CELLS).cbrt().max(1.0 / MAX_SIDE);
        // A layer of cells on every side is the sky.
        let size = (extent.size() / cell + 3.0).to_array().map(|side| side as usize);
        let corner = extent.min - cell;
        let [width, height, depth] = size;
        let index = |[x, y, z]: [usize; 3]| x + width * (y + height * z);

        let mut transmittance = vec![0.0f32; width * height * depth];
        for row in 0..(height - 2) * (depth - 2) {
            transmittance[index([1, 1 + row % (height - 2), 1 + row / (height - 2)])..]
                [..width - 2]
                .fill(1.0);
        }
        let sky: Vec<f32> = transmittance.iter().map(|transmittance| 1.0 - transmittance).collect();
        // Beer's law for one sample. Most paths cross a cell diagonally, so they are longer than its side.
        let passed = (-1.4 * samples.area / cell / cell).exp();
        for &point in &samples.points {
            let place = (point - corner) / cell;
            let place = [0, 1, 2].map(|axis| (place[axis] as usize).clamp(1, size[axis] - 2));
            transmittance[index(place)] *= passed;
        }

        let sweep = |&[x, y, z]: &[isize; 3]| {
            let toward = x + width as isize * (y + height as isize * z);
            let mut arriving = vec![1.0f32; transmittance.len()];
            let gap = toward.unsigned_abs();
            let mut pass = |to: usize, from: usize| {
                arriving[to] = (arriving[from] * transmittance[from]).max(sky[from].max(sky[to]))
            };
            if toward > 0 {
                (gap..transmittance.len()).rev().for_each(|from| pass(from - gap, from));
            } else {
                (gap..transmittance.len()).for_each(|to| pass(to, to - gap));
            }
            arriving
        };
        let lights: Vec<Vec<f32>> = SKY.par_iter().map(sweep).collect();
        let kept = |at: usize| {
            let seen =
                lights.iter().map(|light| light[at]).sum::<f32>() / (FULL_SKY * SKY.len() as f32);
            (255.0 * (DARKEST + (1.0 - DARKEST) * seen) + 0.5) as u8
        };
        Self { corner, cell, size, cells: (0..transmittance.len()).map(kept).collect() }
    }

    /// Returns the share of its light that a surface keeps, blended from the cells around it.
    pub fn visibility_at(&self, point: Vec3) -> f32 {
        let last = Vec3::from(self.size.map(|side| side as f32 - 1.0));
        let place = ((point - self.corner) / self.cell - 0.5).clamp(Vec3::ZERO, last);
        let around = Bounds { min: place.floor(), max: (place.floor() + 1.0).min(last) };
        let shares = Bounds { min: 1.0 - place.fract(), max: place.fract() };
        let cells =
            around.corners().into_iter().zip(shares.corners()).map(|((cell, _), (share, _))| {
                let [x, y, z] = cell.to_array().map(|at| at as usize);
                f32::from(self.cells[x + self.size[0] * (y + self.size[1] * z)])
                    * share.element_product()
            });
        cells.sum::<f32>() / 255.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Beer's law, along each of the paths through a slab.
    #[test]
    fn light_fades_with_depth_in_an_even_cloud() {
        let points = (0..200 * 40 * 200).map(|at| {
            Vec3::new((at % 200) as f32, (at / 200 % 40) as f32, (at / 8000) as f32) + 0.5
        });
        let samples = SurfaceSamples { points: points.collect(), area: 0.05 };
        let grid = OcclusionVolume::new(
            &samples,
            Bounds { min: Vec3::ZERO, max: Vec3::new(200.0, 40.0, 200.0) },
        );
        for layer in 2..12 {
            let [width, height, depth] = grid.size;
            let above = 40.0 - layer as f32 * grid.cell;
            let seen = 9.0 * (-1.4 * 0.05 * above).exp() / (FULL_SKY * 13.0);
            let found =
                f32::from(grid.cells[width / 2 + width * (layer + height * (depth / 2))]) / 255.0;
            assert!((found - DARKEST - (1.0 - DARKEST) * seen).abs() < 0.06, "{layer}: {found}");
        }
    }
}
