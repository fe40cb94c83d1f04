//! A bounding-volume hierarchy (BVH) with four children to a node, which are tested side by side.
//!
//! The items are put in an order in which each aligned run of 4, 16, 64… is compact in space. Each run
//! is a node, so the tree needs no pointers, and its shape does not depend on the threads that built it.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use crate::geometry::Bounds;

/// Fewer items than this are ordered by one thread.
const PARALLEL_ITEMS: usize = 4096;

/// The most that a few roundings change an `f32`, as a share of it.
pub const ROUNDING: f32 = 2e-6;

/// How far rounding may have moved what is in a box. Each item's box is widened by this much.
pub fn rounding(bounds: Bounds) -> f32 {
    ROUNDING * bounds.min.abs().max(bounds.max.abs()).max_element()
}

/// The boxes of a node's children: the least and then the greatest x, y and z of each.
#[derive(Clone, Copy, Debug)]
pub struct Node([[Vec4; 3]; 2]);

#[derive(Debug, Default)]
pub struct Bvh {
    /// The nodes at each height. Node `n` has children `4n..4n + 4` in the level below, or in `items`.
    levels: Vec<Vec<Node>>,
    items: Vec<u32>,
}

/// A ray, prepared for testing against boxes.
#[derive(Clone, Copy)]
pub struct BoxRay {
    origin: [Vec4; 3],
    inverse: [Vec4; 3],
    /// On each axis, 1 if it meets the greatest side of a box first.
    near_side: [usize; 3],
}

impl BoxRay {
    #[inline]
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        let inverse = direction.recip().clamp(Vec3::MIN, Vec3::MAX).to_array();
        Self {
            origin: origin.to_array().map(Vec4::splat),
            inverse: inverse.map(Vec4::splat),
            near_side: inverse.map(|part| usize::from(part < 0.0)),
        }
    }
}

impl Node {
    fn new(children: impl Iterator<Item = Bounds>) -> Self {
        let mut min = [Vec4::INFINITY; 3];
        let mut max = [Vec4::NEG_INFINITY; 3];
        for (lane, child) in children.enumerate() {
            for axis in 0..3 {
                min[axis][lane] = child.min[axis];
                max[axis][lane] = child.max[axis];
            }
        }
        Self([min, max])
    }

    fn bounds(&self) -> Bounds {
        let Self([min, max]) = self;
        Bounds { min: min.map(Vec4::min_element).into(), max: max.map(Vec4::max_element).into() }
    }

    /// How far along a ray each child begins. It is infinite for a child that the ray misses.
    #[inline]
    pub fn along(&self, ray: &BoxRay) -> Vec4 {
        let reach = |axis: usize, flip: usize| {
            (self.0[(ray.near_side[axis] ^ flip) & 1][axis] - ray.origin[axis]) * ray.inverse[axis]
        };
        let entry = reach(0, 0).max(reach(1, 0)).max(reach(2, 0).max(Vec4::ZERO));
        let exit = reach(0, 1).min(reach(1, 1)).min(reach(2, 1));
        Vec4::select(entry.cmple(exit * (1.0 + ROUNDING)), entry, Vec4::INFINITY)
    }

    /// The distance from a point to each child.
    #[inline]
    pub fn distances(&self, point: Vec3) -> Vec4 {
        self.scaled_distances(point, Vec3::ONE)
    }

    /// The same, once each axis is stretched by its `scale`.
    #[inline]
    pub fn scaled_distances(&self, point: Vec3, scale: Vec3) -> Vec4 {
        let Self([min, max]) = self;
        let square = |axis: usize| {
            let gap = (min[axis] - point[axis]).max(point[axis] - max[axis]).max(Vec4::ZERO);
            gap * gap * (scale[axis] * scale[axis])
        };
        (square(0) + square(1) + square(2)).sqrt()
    }
}

impl Bvh {
    /// The most bytes that each item takes while the hierarchy is built.
    pub const ITEM_BYTES: u64 = 56;

    /// Indexes the items `0..count` by their boxes.
    pub fn new(count: usize, bounds: impl Fn(usize) -> Bounds + Sync) -> Self {
        let items = (0..count).into_par_iter().with_min_len(PARALLEL_ITEMS);
        let mut centers: Vec<_> = items.map(|item| (bounds(item).center(), item as u32)).collect();
        order(&mut centers);
        let items: Vec<u32> = centers.iter().map(|&(_, item)| item).collect();
        let padded = |&item: &u32| {
            let own = bounds(item as usize);
            Bounds { min: own.min - rounding(own), max: own.max + rounding(own) }
        };
        let leaves = items.par_chunks(4).with_min_len(PARALLEL_ITEMS / 4);
        let leaves: Vec<Node> = leaves.map(|four| Node::new(four.iter().map(padded))).collect();
        let above = |level: &Vec<Node>| {
            let parents = level.chunks(4).map(|four| Node::new(four.iter().map(Node::bounds)));
            (level.len() > 1).then(|| parents.collect())
        };
        Self {
            levels: std::iter::successors((count > 0).then_some(leaves), above).collect(),
            items,
        }
    }

    /// Whether any item `passes`, among those whose boxes are at most `limit` away. `gaps` says how far
    /// away a node's children are.
    #[inline]
    pub fn any(
        &self,
        limit: f32,
        gaps: impl Fn(&Node) -> Vec4,
        mut passes: impl FnMut(usize) -> bool,
    ) -> bool {
        let Some(top) = self.levels.len().checked_sub(1) else { return false };
        let limit = Vec4::splat(limit.min(f32::MAX));
        let near =
            |level: usize, node: usize| gaps(&self.levels[level][node]).cmple(limit).bitmask();
        let mut level = top;
        let mut node = 0;
        // Four bits for each level down to this one, which mark the children that are still to be visited.
        let mut pending = u64::from(near(top, 0));
        while pending != 0 {
            let climb = pending.trailing_zeros() as usize / 4;
            level += climb;
            node >>= 2 * climb;
            pending >>= 4 * climb;
            let child = 4 * node + pending.trailing_zeros() as usize;
            pending &= pending - 1;
            if level > 0 {
                level -= 1;
                node = child;
                pending = pending << 4 | u64::from(near(level, node));
            } else if passes(self.items[child] as usize) {
                return true;
            }
        }
        false
    }

    /// Returns the item with the least `distance` below `limit`, and that distance. `gaps` gives, for
    /// each of a node's children, a distance that none of its items is below.
    pub fn nearest(
        &self,
        limit: f64,
        gaps: impl Fn(&Node) -> Vec4,
        distance: impl Fn(usize) -> f64,
    ) -> Option<(usize, f64)> {
        let mut best = (usize::MAX, limit);
        self.descend(self.levels.len().checked_sub(1)?, 0, &gaps, &distance, &mut best);
        (best.1 < limit).then_some(best)
    }

    fn descend(
        &self,
        level: usize,
        node: usize,
        gaps: &impl Fn(&Node) -> Vec4,
        distance: &impl Fn(usize) -> f64,
        best: &mut (usize, f64),
    ) {
        let mut left = gaps(&self.levels[level][node]) * (1.0 - ROUNDING);
        while f64::from(left.min_element()) < best.1 {
            let lane =
                left.cmpeq(Vec4::splat(left.min_element())).bitmask().trailing_zeros() as usize;
            left[lane] = f32::INFINITY;
            if level > 0 {
                self.descend(level - 1, 4 * node + lane, gaps, distance, best);
            } else {
                let item = self.items[4 * node + lane] as usize;
                let found = distance(item);
                if found < best.1 {
                    *best = (item, found);
                }
            }
        }
    }
}

/// Splits the items across their longest side at a power of two, and then each part in the same way.
fn order(items: &mut [(Vec3, u32)]) {
    if items.len() <= 4 {
        return;
    }
    let axis =
        Bounds::of_balls(items.iter().map(|&(center, _)| (center, 0.0))).size().max_position();
    let split = items.len().next_power_of_two() / 2;
    items.select_nth_unstable_by(split, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = items.split_at_mut(split);
    if split < PARALLEL_ITEMS {
        order(first);
        order(second);
    } else {
        rayon::join(|| order(first), || order(second));
    }
}
