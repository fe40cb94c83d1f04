//! Estimates overdraw: how many stems lie over one another in each part of the picture.

use glam::DVec2;

/// The cells of the estimate along each side of the picture.
const CELLS: usize = 48;

/// The rectangle that a cluster occupies, in a picture that is the unit square.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub center: DVec2,
    pub half_size: DVec2,
    /// The area that its stems would cover if none overlapped.
    pub area: f64,
}

impl Footprint {
    /// Returns the indices of the cells that it touches, and their number.
    fn cells(self) -> (impl Iterator<Item = usize>, f64) {
        let cell =
            |at: DVec2| at.to_array().map(|at| ((at * CELLS as f64) as usize).min(CELLS - 1));
        let [[left, bottom], [right, top]] =
            [self.center - self.half_size, self.center + self.half_size].map(cell);
        let row = move |y: usize| (left..=right).map(move |x| y * CELLS + x);
        ((bottom..=top).flat_map(row), ((right + 1 - left) * (top + 1 - bottom)) as f64)
    }
}

/// Returns the overdraw under each footprint, and at least 1. It is the harmonic mean over the
/// cells, so the sparsest count the most.
pub fn overdraw(footprints: &[Footprint]) -> impl Iterator<Item = f64> {
    let mut grid = vec![0.0; CELLS * CELLS];
    for footprint in footprints {
        let (cells, count) = footprint.cells();
        let layers = footprint.area
            / (count / grid.len() as f64).max(4.0 * footprint.half_size.element_product());
        cells.for_each(|cell| grid[cell] += layers);
    }
    footprints.iter().map(move |footprint| {
        let (cells, count) = footprint.cells();
        count / cells.map(|cell| f64::max(grid[cell], 1.0).recip()).sum::<f64>()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn footprints_that_overlap_add_up() {
        let footprint = |x: f64| Footprint {
            center: DVec2::new(x, 0.5),
            half_size: DVec2::splat(0.1),
            area: 0.4,
        };
        let found: Vec<f64> = overdraw(&[footprint(0.2), footprint(0.7), footprint(0.7)]).collect();
        assert!((8.0..=10.0).contains(&found[0]) && (16.0..=20.0).contains(&found[1]), "{found:?}");
    }
}
