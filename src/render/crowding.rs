//! How many stems lie over one another in each part of a picture.
//!
//! Where many do, a draft can leave out most of them and show no hole. What it saves there goes to
//! the outline and the thin parts, where each twig can be seen.

use glam::DVec2;

/// Cells along each side of the picture.
const CELLS: usize = 48;

/// Some stems as a square on the picture, with the area that they would cover if none overlapped.
/// The picture is the unit square.
#[derive(Clone, Copy)]
pub struct Patch {
    pub center: DVec2,
    pub reach: DVec2,
    pub area: f64,
}

impl Patch {
    fn cells(self) -> (impl Iterator<Item = usize>, f64) {
        let cell =
            |at: DVec2| at.to_array().map(|at| ((at * CELLS as f64) as usize).min(CELLS - 1));
        let [[left, bottom], [right, top]] =
            [self.center - self.reach, self.center + self.reach].map(cell);
        let row = move |y: usize| (left..=right).map(move |x| y * CELLS + x);
        ((bottom..=top).flat_map(row), ((right + 1 - left) * (top + 1 - bottom)) as f64)
    }
}

/// For each patch, the layers of stems there, and at least 1. Its thinnest parts count the most.
pub fn layers(patches: &[Patch]) -> impl Iterator<Item = f64> {
    let mut grid = vec![0.0; CELLS * CELLS];
    for patch in patches {
        let (cells, count) = patch.cells();
        let layers =
            patch.area / (count / grid.len() as f64).max(4.0 * patch.reach.element_product());
        cells.for_each(|cell| grid[cell] += layers);
    }
    patches.iter().map(move |patch| {
        let (cells, count) = patch.cells();
        count / cells.map(|cell| f64::max(grid[cell], 1.0).recip()).sum::<f64>()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patches_that_overlap_add_up() {
        let patch =
            |x: f64| Patch { center: DVec2::new(x, 0.5), reach: DVec2::splat(0.1), area: 0.4 };
        let found: Vec<f64> = layers(&[patch(0.2), patch(0.7), patch(0.7)]).collect();
        assert!((8.0..=10.0).contains(&found[0]) && (16.0..=20.0).contains(&found[1]), "{found:?}");
    }
}
