//! Distances between probes.

use glam::DVec3;

use super::bvh::Bvh;
use crate::geometry::Bounds;

/// Some points, indexed for finding the nearest.
pub struct Points<'a> {
    points: &'a [DVec3],
    bvh: Bvh,
}

impl<'a> Points<'a> {
    pub fn new(points: &'a [DVec3]) -> Self {
        Self {
            points,
            bvh: Bvh::new(points.len(), |at| Bounds::of_ball(points[at].as_vec3(), 0.0)),
        }
    }

    /// The distance to the nearest point but `skipped`, or `limit` if none is nearer than that.
    pub fn distance(&self, from: DVec3, skipped: Option<usize>, limit: f64) -> f64 {
        let distance =
            |at| if Some(at) == skipped { limit } else { from.distance(self.points[at]) };
        let nearest = self.bvh.nearest(limit, |node| node.distances(from.as_vec3()), distance);
        nearest.map_or(limit, |(_, distance)| distance)
    }
}

/// The points of several trees, indexed tree by tree, so that a search can leave one tree out.
pub struct Crowns<'a> {
    /// The trees that have points, each with the index of its first.
    trees: Vec<(usize, Points<'a>)>,
    bvh: Bvh,
}

impl<'a> Crowns<'a> {
    /// `counts` says how many of the points each tree has.
    pub fn new(points: &'a [DVec3], counts: impl Iterator<Item = usize>) -> Self {
        let mut end = 0;
        let tree = |count| {
            end += count;
            (end - count, Points::new(&points[end - count..end]))
        };
        let trees: Vec<_> = counts.filter(|&count| count > 0).map(tree).collect();
        let bounds = |at: usize| {
            Bounds::of_balls(trees[at].1.points.iter().map(|point| (point.as_vec3(), 0.0)))
        };
        Self { bvh: Bvh::new(trees.len(), bounds), trees }
    }

    /// The distance from one of the points to the nearest of another tree, or else `limit`.
    pub fn distance_from(&self, point: usize, limit: f64) -> f64 {
        let own = self.trees.partition_point(|&(first, _)| first <= point) - 1;
        let from = self.trees[own].1.points[point - self.trees[own].0];
        let distance = |at: usize| {
            if at == own { limit } else { self.trees[at].1.distance(from, None, limit) }
        };
        let nearest = self.bvh.nearest(limit, |node| node.distances(from.as_vec3()), distance);
        nearest.map_or(limit, |(_, distance)| distance)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn the_nearest_of_another_tree_is_that_of_all_pairs(
            trees in prop::collection::vec(prop::collection::vec(prop::array::uniform3(-9.0..9.0f64), 0..30), 1..8),
        ) {
            let owned = trees.iter().enumerate().flat_map(|(tree, all)| all.iter().map(move |&at| (tree, DVec3::from(at))));
            let (owners, points): (Vec<usize>, Vec<DVec3>) = owned.unzip();
            let crowns = Crowns::new(&points, trees.iter().map(Vec::len));
            for (at, point) in points.iter().enumerate() {
                let others = points.iter().zip(&owners).filter(|&(_, &owner)| owner != owners[at]);
                let least = others.map(|(other, _)| point.distance(*other)).fold(1e18, f64::min);
                prop_assert_eq!(crowns.distance_from(at, 1e18), least);
            }
        }
    }
}
