//! Gathers a plant's small shapes into as many clusters as there are cards.
//!
//! Neighbours along a Morton curve are joined, the cheapest pairs first (locally-ordered clustering,
//! Meister and Bittner 2018). A pair costs the card area that joining it adds, times how often it is
//! part of the outline. So the leaves on the outside stay single, and those within become sprays.

use glam::{DQuat, DVec2, DVec3, EulerRot};
use rayon::prelude::*;

use super::moments::Moments;
use crate::geometry::Bounds;
use crate::geometry::tessellate::Element;
use crate::job::{Fault, Job};

/// How many clusters along the curve each is tried with.
const NEIGHBORS: usize = 12;

/// In each round, one in this many of the clusters' best pairs is cheap enough to be joined.
const ROUND_SHARE: usize = 4;

/// Even if joining adds no area, it loses the place of the smaller cluster, and costs this share of that.
const LOSS: f64 = 0.4;

/// Exposure is judged from this many directions, each on a grid with this many cells along a side.
const VIEWS: u32 = 24;
const GRID: usize = 48;

/// The exposure of what is never in the outline, which can still be seen.
const LEAST_EXPOSURE: f64 = 0.03;

const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

#[derive(Clone)]
pub struct Cluster {
    pub moments: Moments,
    pub elements: Vec<Element>,
}

impl Cluster {
    pub fn add(&mut self, other: &Self) {
        self.moments = self.moments.join(&other.moments);
        self.elements.extend(&other.elements);
    }
}

/// Joins clusters until there are at most `count`, which is not 0.
pub fn gather(mut clusters: Vec<Cluster>, count: usize, job: Job) -> Result<Vec<Cluster>, Fault> {
    let bounds = Bounds::of_balls(clusters.iter().map(|own| (own.moments.center.as_vec3(), 0.0)));
    let middle = bounds.center().as_dvec3();
    let width = 2.0 * bounds.radius().max(f64::MIN_POSITIVE);
    // However it is turned, a place is then within a half of the origin.
    let place = |cluster: &Cluster| (cluster.moments.center - middle) / width;
    expose(&mut clusters, place, width);
    let mut round = 0.0;
    while clusters.len() > count {
        job.check_cancelled()?;
        // A new curve in each round brings together what the last one kept apart.
        round += 1.0;
        let turn = DQuat::from_euler(EulerRot::XYZ, round, GOLDEN_ANGLE * round, 0.3);
        clusters.par_sort_by_cached_key(|cluster| morton_code(turn * place(cluster) + 0.5));
        join_cheapest(&mut clusters, count);
    }
    Ok(clusters)
}

/// Sets each cluster's exposure: the mean chance that nothing else lies on a line of sight through it.
fn expose(clusters: &mut [Cluster], place: impl Fn(&Cluster) -> DVec3, width: f64) {
    let cell_area = (width / GRID as f64).powi(2).max(f64::MIN_POSITIVE);
    clusters.iter_mut().for_each(|cluster| cluster.moments.exposure = LEAST_EXPOSURE);
    for view in (0..VIEWS).map(f64::from) {
        let height = (view + 0.5) / f64::from(VIEWS);
        let level = DVec2::from_angle(GOLDEN_ANGLE * view) * (1.0 - height * height).sqrt();
        let (right, up) = DVec3::new(level.x, height, level.y).any_orthonormal_pair();
        let cell = |cluster: &Cluster| {
            let [x, y] = [right, up].map(|axis| (place(cluster).dot(axis) + 0.5) * GRID as f64);
            (x as usize).min(GRID - 1) + GRID * (y as usize).min(GRID - 1)
        };
        let cells: Vec<usize> = clusters.iter().map(cell).collect();
        let mut depths = [0.0; GRID * GRID];
        for (cluster, &cell) in clusters.iter().zip(&cells) {
            depths[cell] += 0.5 * cluster.moments.area / cell_area;
        }
        let shares = depths.map(|depth| (-depth).exp() / f64::from(VIEWS));
        for (cluster, &cell) in clusters.iter_mut().zip(&cells) {
            cluster.moments.exposure += shares[cell];
        }
    }
}

/// The place along a Morton curve of a point in the unit cube.
fn morton_code(point: DVec3) -> u64 {
    const BITS: u32 = 16;
    let cell = (point * f64::from(1 << BITS)).as_uvec3().to_array().map(u64::from);
    let triple = |bit: u32| cell.iter().fold(0, |code, part| code << 1 | (part >> bit) & 1);
    (0..BITS).map(|bit| triple(bit) << (3 * bit)).sum()
}

/// Joins at least one pair of the clusters, but leaves no fewer than `count`.
fn join_cheapest(clusters: &mut Vec<Cluster>, count: usize) {
    let cost = |moments: &Moments| moments.spread() * moments.exposure;
    let costs: Vec<f64> = clusters.iter().map(|cluster| cost(&cluster.moments)).collect();
    let best_pair = |first: usize| {
        let pairs = (first + 1..clusters.len()).take(NEIGHBORS).map(|second| {
            let joined = clusters[first].moments.join(&clusters[second].moments);
            let added = (cost(&joined) - costs[first] - costs[second]).max(0.0);
            (added + LOSS * costs[first].min(costs[second]), [first, second])
        });
        pairs.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let mut pairs: Vec<_> = (0..clusters.len()).into_par_iter().filter_map(best_pair).collect();
    pairs.par_sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs.truncate(pairs.len().div_ceil(ROUND_SHARE));

    let mut is_taken = vec![false; clusters.len()];
    let mut excess = clusters.len() - count;
    for (_, [first, second]) in pairs {
        if excess > 0 && !is_taken[first] && !is_taken[second] {
            excess -= 1;
            is_taken[first] = true;
            is_taken[second] = true;
            let (before, after) = clusters.split_at_mut(second);
            before[first].add(&after[0]);
            after[0].elements.clear();
        }
    }
    clusters.retain(|cluster| !cluster.elements.is_empty());
}
