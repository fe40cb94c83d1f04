//! Traces parallel rays from many points at once, by projecting the plants along them.
//!
//! The points are hashed by where they project to. Each shape then looks only at the points behind its
//! silhouette, and tests their rays exactly. Where the points are about as many as the shapes, that
//! is less work than taking each ray through the BVH.

use glam::{DVec3, Mat3A, Vec2, Vec3, Vec3A, Vec3Swizzles};
use rayon::prelude::*;

use super::bvh::rounding;
use super::intersect::Ray;
use super::scenery::{Scenery, Viewpoint};

/// The end of a list of points.
const END: u32 = u32::MAX;

/// The side of a cell, as a share of the length of the median hull.
const CELL_PER_HULL: f32 = 0.3;

/// A capsule around one solid.
struct Hull {
    ends: [Vec3; 2],
    radius: f32,
    solid: u32,
}

pub struct Projector {
    /// The highest come first, so that a deep point is shaded early and then left alone.
    hulls: Vec<Hull>,
    /// The number of cells to a unit of length.
    scale: f32,
}

/// The projected points whose rays have met nothing yet, in a list for each cell.
struct Cells {
    /// The first point of each list. The length is a power of two.
    heads: Vec<u32>,
    /// Each point's place in cells, with z toward the sky, and the next point of its list.
    points: Vec<(Vec3, u32)>,
    /// How far apart two rows of cells are in `heads`, around which they wrap.
    stride: usize,
}

impl Projector {
    /// The bytes that it takes for each solid, and for each point in each direction that is under way.
    pub const SOLID_BYTES: u64 = size_of::<Hull>() as u64 + 4;
    pub const POINT_BYTES: u64 = 33;

    pub fn new(scenery: &Scenery) -> Self {
        let solids = scenery.plants.list.par_iter().enumerate();
        let hulls = solids.map(|(index, solid)| {
            let hull = solid.hull();
            let radius = hull.radii[0].max(hull.radii[1]) + rounding(hull.bounds());
            Hull { ends: hull.ends, radius, solid: index as u32 }
        });
        let mut hulls: Vec<Hull> = hulls.collect();
        let top = |hull: &Hull| hull.ends[0].y.max(hull.ends[1].y);
        hulls.par_sort_unstable_by(|a, b| top(b).total_cmp(&top(a)));
        let size = |hull: &Hull| hull.ends[0].distance(hull.ends[1]) + 2.0 * hull.radius;
        let mut sizes: Vec<f32> = hulls.iter().map(size).filter(|size| size.is_normal()).collect();
        let middle = sizes.len() / 2;
        let median = if sizes.is_empty() {
            1.0
        } else {
            *sizes.select_nth_unstable_by(middle, f32::total_cmp).1
        };
        Self { hulls, scale: (CELL_PER_HULL * median).recip().min(1e15) }
    }

    /// Calls `shade` with the index of each viewpoint that has part of a plant in a direction.
    pub fn cast(&self, viewpoints: &[&Viewpoint], direction: DVec3, mut shade: impl FnMut(usize)) {
        let toward = direction.as_vec3a();
        let (x, y) = toward.any_orthonormal_pair();
        let projection = Mat3A::from_cols(x, y, toward).transpose() * self.scale;
        let mut cells = Cells::new(viewpoints.iter().map(|own| projection * own.origin.as_vec3a()));
        for hull in &self.hulls {
            let [start, end] = hull.ends.map(|end| projection * Vec3A::from(end));
            let radius = hull.radius * self.scale;
            let low = start.min(end) - radius;
            let high = start.max(end) + radius;
            let axis = (end - start).xy();
            let per_square = axis.length_squared().max(f32::MIN_POSITIVE).recip();
            cells.remove_where(low.xy(), high.xy(), |index, point| {
                let offset = point.xy() - start.xy();
                let along = (offset.dot(axis) * per_square).clamp(0.0, 1.0);
                let is_behind = (point.z <= high.z)
                    & (offset.distance_squared(along * axis) <= radius * radius);
                let is_hit = is_behind && {
                    let ray = Ray::new(viewpoints[index].origin, direction);
                    viewpoints[index].hit_plant(hull.solid as usize, &ray).is_finite()
                };
                if is_hit {
                    shade(index);
                }
                is_hit
            });
        }
    }
}

/// The column and the row of the cell at a place.
#[inline]
fn cell(place: Vec2) -> [i64; 2] {
    // Truncation makes the cells on an axis twice as wide, but spares a call to `floor`.
    place.to_array().map(|at| i64::from(at as i32))
}

impl Cells {
    fn new(points: impl ExactSizeIterator<Item = Vec3A>) -> Self {
        let size = (2 * points.len()).next_power_of_two();
        let stride = (1.618 * (size as f64).sqrt()) as usize | 1;
        let mut cells =
            Self { heads: vec![END; size], points: Vec::with_capacity(points.len()), stride };
        for (index, point) in (0..).zip(points) {
            let list = cells.list(cell(point.xy()));
            cells.points.push((point.into(), std::mem::replace(&mut cells.heads[list], index)));
        }
        cells
    }

    #[inline]
    fn list(&self, [x, y]: [i64; 2]) -> usize {
        (x + y * self.stride as i64) as usize & (self.heads.len() - 1)
    }

    /// Tries at least every point in a rectangle, and removes those that pass.
    #[inline]
    fn remove_where(&mut self, low: Vec2, high: Vec2, mut passes: impl FnMut(usize, Vec3) -> bool) {
        let first = cell(low);
        let last = cell(high);
        let mut columns = (last[0] - first[0] + 1) as usize;
        let mut rows = (last[1] - first[1] + 1) as usize;
        if columns.saturating_mul(rows) > self.heads.len() {
            columns = self.heads.len();
            rows = 1;
        }
        let corner = self.list(first);
        for row in 0..rows {
            for column in 0..columns {
                let list = (corner + row * self.stride + column) & (self.heads.len() - 1);
                let mut previous = END;
                let mut index = self.heads[list];
                while index != END {
                    let (point, next) = self.points[index as usize];
                    if !passes(index as usize, point) {
                        previous = index;
                    } else if previous == END {
                        self.heads[list] = next;
                    } else {
                        self.points[previous as usize].1 = next;
                    }
                    index = next;
                }
            }
        }
    }
}
