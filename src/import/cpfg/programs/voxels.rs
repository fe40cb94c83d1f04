//! Which spheres a ray of vlab's chiba and takenaka can find.
//!
//! Those programs list their spheres in a grid, and test only the ones in the voxels that a ray visits.
//! The visits stray from the ray unless the grid's corner is at the origin, so a fine grid lets more
//! light through. Models were tuned with those answers, so the same spheres are left out here.

use glam::DVec3;

use super::parameters::Parameters;
use crate::limits;

/// A voxel is named by three whole numbers, from 0.
pub struct Voxels {
    corner: DVec3,
    side: DVec3,
    counts: DVec3,
}

/// Reads the number of voxels along each axis.
pub fn counts(file: &mut Parameters) -> DVec3 {
    DVec3::from(file.numbers("grid size", [1.0; 3], 1.0..=limits::GRID_SIDE.into())).floor()
}

impl Voxels {
    /// The grid that just holds these spheres.
    pub fn around(spheres: &[(DVec3, f64)], counts: DVec3) -> Self {
        let mut corner = DVec3::INFINITY;
        let mut far_corner = DVec3::NEG_INFINITY;
        for &(center, radius) in spheres {
            corner = corner.min(center - radius);
            far_corner = far_corner.max(center + radius);
        }
        Self { corner, side: (far_corner - corner) / counts, counts }
    }

    fn at(&self, point: DVec3) -> DVec3 {
        ((point - self.corner) / self.side).floor()
    }

    /// The voxels that a ray visits, in order.
    pub fn visited(&self, origin: DVec3, direction: DVec3) -> Vec<DVec3> {
        let ahead = DVec3::from(direction.cmpgt(DVec3::ZERO));
        let is_still = direction.cmpeq(DVec3::ZERO);
        let mut voxel = self.at(origin).max(DVec3::ZERO).min(self.counts - 1.0);
        let mut visited = Vec::new();
        while voxel.min_element() >= 0.0 && voxel.cmplt(self.counts).all() {
            visited.push(voxel);
            // Here is the straying: the walls are placed as if the corner were at the origin.
            let walls = (voxel + ahead) * self.side;
            let distances = ((walls - origin) / direction).abs();
            let axis = DVec3::select(is_still, DVec3::INFINITY, distances).min_position();
            voxel[axis] += 2.0 * ahead[axis] - 1.0;
        }
        visited
    }

    /// Whether any of these voxels lists a sphere.
    pub fn list(&self, voxels: &[DVec3], center: DVec3, radius: f64) -> bool {
        let first = self.at(center - radius) - 1.0;
        let last = self.at(center + radius) + 1.0;
        let reach = radius + self.side.length() / 2.0;
        voxels.iter().any(|voxel| {
            (voxel.cmpge(first) & voxel.cmple(last)).all()
                && center.distance(self.corner + (voxel + 0.5) * self.side) <= reach
        })
    }
}
