//! Where the cells of a grid are.

use glam::{Affine3A, Mat3, Vec3};

use crate::geometry::Bounds;

/// No grid has more cells than this, whatever the memory limit.
const MOST_CELLS: f32 = 1e12;

/// Layers of rows of cells. In its own coordinates each cell is a unit cube, and light comes from +y.
pub struct Lattice {
    /// The width of a cell in the world.
    pub cell: f32,
    /// The number of cells along x, y and z, each at least 2.
    pub size: [usize; 3],
    pub from_world: Affine3A,
}

impl Lattice {
    /// Covers the `probes`, and those `shapes` that can shade them. `frame` turns the world's axes into
    /// the grid's, in which no beam moves more than a cell for each layer. Returns `None` if it is too large.
    pub fn new(frame: Mat3, cell: f32, shapes: Bounds, probes: Bounds) -> Option<Self> {
        // Cells keep their places as the plant grows, and the trunk runs through the middle of some.
        let unplaced = Affine3A::from_mat3_translation(frame / cell, Vec3::new(0.5, 0.0, 0.5));
        let probes = probes.transformed(&unplaced);
        let all = shapes.transformed(&unplaced).union(probes);
        let height = all.max.y - probes.min.y;
        let min = (all.min.max(probes.min - Vec3::new(height, 0.0, height)) - 1.0).floor();
        let size = (all.max.min(probes.max + height) + 2.0).floor() - min;
        (size.element_product() < MOST_CELLS).then(|| Self {
            cell,
            size: size.to_array().map(|side| (side as usize).max(2)),
            from_world: Affine3A::from_translation(-min) * unplaced,
        })
    }

    pub fn cells(&self) -> usize {
        self.size.iter().product()
    }

    /// Returns a point of the world in the grid's coordinates.
    #[inline]
    pub fn place(&self, point: Vec3) -> Vec3 {
        self.from_world.transform_point3a(point.into()).into()
    }

    #[inline]
    pub fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.size[0] * (z + self.size[2] * y)
    }

    /// The index of the cell that holds a point of the world.
    #[inline]
    pub fn index_at(&self, point: Vec3) -> Option<usize> {
        let place = self.place(point);
        let cell = place.to_array().map(|at| at as u32 as usize);
        let is_inside = place.min_element() >= 0.0 && (0..3).all(|at| cell[at] < self.size[at]);
        is_inside.then(|| self.index(cell))
    }
}
