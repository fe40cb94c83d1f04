//! Space colonization (Runions, Lane and Prusinkiewicz 2007): shares free markers among the probes.
//!
//! Space is cut into cubes, and each has one marker, at a place that is a hash of the cube and the seed.
//! So markers are never stored, and only those near a probe are looked at. Nor is any removed: a marker
//! is free as long as no plant is near it.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bvh::Bvh;
use super::scenery::Scenery;
use super::solid::{Solid, Solids};
use super::survey::{Pose, Survey};
use crate::expr::RandomKey;
use crate::geometry::Bounds;
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::{Diagnostic, Span};

/// A direction of length 1. Directions are whole numbers, so that their sum is the same in any order.
const UNIT: f64 = (1u64 << 32) as f64;

/// The bytes that each probe takes, with the blocks that it reaches.
const PROBE_BYTES: u64 = Bvh::ITEM_BYTES + 64;

/// The bytes that each block of cubes takes.
const BLOCK_BYTES: u64 = 96;

/// Where markers are, and how probes find them.
#[derive(Clone, Debug, Default)]
pub struct Markers {
    /// The side of the cube that each marker has.
    pub spacing: f64,
    /// A marker is not free if a plant is nearer than this.
    pub kill: f64,
    /// A probe finds only markers that are nearer than this, and within this angle of its heading.
    pub reach: f64,
    pub degrees: f64,
    /// The solids that hold markers, in each tree's own frame. Without it, markers are everywhere.
    pub envelope: Option<Vec<Solid>>,
    /// Where the scene gives the distances.
    pub span: Option<Span>,
}

/// The markers that one probe gets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    pub count: u64,
    /// The mean of the directions toward them, of length 1. With no marker it is the probe's heading.
    pub direction: DVec3,
}

/// A box of cubes, from its first to just past its last.
type Block = [[i64; 3]; 2];

impl Markers {
    /// Gives each free marker to the nearest probe that can find it.
    pub(super) fn claims(
        &self,
        probes: &[Pose],
        surveys: &[Survey],
        scenery: &Scenery,
        key: RandomKey,
        job: Job,
    ) -> Result<Vec<Claim>, Fault> {
        let own = self.envelope.as_deref().unwrap_or_default();
        let solids = (surveys.len() * own.len()) as u64;
        let job = job.reserve(probes.len() as u64 * PROBE_BYTES + solids * Solids::SOLID_BYTES)?;
        let of_tree = |survey: &Survey| {
            let root = survey.root;
            own.iter().map(move |solid| solid.moved(root))
        };
        let envelope = Solids::new(surveys.iter().flat_map(of_tree).collect());
        let is_free = |marker: DVec3| {
            !scenery.has_plant_within(marker, self.kill)
                && (self.envelope.is_none() || envelope.hold(marker))
                && !scenery.obstacles.hold(marker)
        };
        let bvh = Bvh::new(probes.len(), |at| Bounds::of_ball(probes[at].position.as_vec3(), 0.0));
        let least_cosine =
            if self.degrees < 180.0 { self.degrees.to_radians().cos() } else { -2.0 };
        let sums: Vec<[AtomicI64; 4]> = probes.iter().map(|_| Default::default()).collect();
        let give = |marker: DVec3| {
            let distance = |probe: usize| {
                let Pose { position, heading, .. } = probes[probe];
                let distance = marker.distance(position);
                let is_ahead = (marker - position).dot(heading) >= least_cosine * distance;
                if is_ahead { distance } else { f64::INFINITY }
            };
            let point = marker.as_vec3();
            if let Some((probe, _)) =
                bvh.nearest(self.reach, |node| node.distances(point), distance)
                && is_free(marker)
            {
                let toward = UNIT * (marker - probes[probe].position).normalize_or_zero();
                for (sum, part) in sums[probe].iter().zip(toward.extend(1.0).to_array()) {
                    sum.fetch_add(part as i64, Relaxed);
                }
            }
        };
        self.blocks(probes, &envelope, job)?.into_par_iter().try_for_each(|[first, end]| {
            (first[0]..end[0]).into_par_iter().try_for_each(|x| {
                let cubes =
                    (first[1]..end[1]).flat_map(|y| (first[2]..end[2]).map(move |z| [x, y, z]));
                cubes.map(|cube| self.marker(cube, key)).for_each(give);
                job.check_cancelled()
            })
        })?;
        let claim = |(sums, probe): ([AtomicI64; 4], &Pose)| {
            let [x, y, z, count] = sums.map(|sum| sum.into_inner() as f64);
            Claim {
                count: count as u64,
                direction: DVec3::new(x, y, z).normalize_or(probe.heading),
            }
        };
        Ok(sums.into_iter().zip(probes).map(claim).collect())
    }

    /// The marker of one cube.
    pub(super) fn marker(&self, cube: [i64; 3], key: RandomKey) -> DVec3 {
        let key = cube.iter().fold(key, |key, &at| key.with(at as u64));
        let place = [0, 1, 2].map(|axis| cube[axis] as f64 + key.with(axis as u64).uniform());
        self.spacing * DVec3::from(place)
    }

    /// Returns blocks that do not overlap, and have every cube of the envelope that a probe can reach.
    fn blocks(&self, probes: &[Pose], envelope: &Solids, job: Job) -> Result<Vec<Block>, Fault> {
        /// Cubes are numbered only this far, so that no arithmetic on them overflows.
        const FARTHEST: f64 = (1u64 << 52) as f64;
        let cube = |point: DVec3| {
            (point / self.spacing).floor().to_array().map(|at| at.clamp(-FARTHEST, FARTHEST) as i64)
        };
        let [min, max] = match envelope.bounds() {
            bounds if bounds.is_empty() => [DVec3::MIN, DVec3::MAX],
            Bounds { min, max } => [min.as_dvec3(), max.as_dvec3()],
        };
        let side = (self.reach / self.spacing).ceil().clamp(2.0, FARTHEST) as i64;
        let mut reached = FxHashSet::default();
        let mut last = None;
        for Pose { position, .. } in probes {
            let corners = [(position - self.reach).max(min), (position + self.reach).min(max)];
            let [low, high] = corners.map(|corner| cube(corner).map(|at| at.div_euclid(side)));
            if last.replace([low, high]) == Some([low, high]) {
                continue;
            }
            for x in low[0]..=high[0] {
                for y in low[1]..=high[1] {
                    reached.extend((low[2]..=high[2]).map(|z| [x, y, z]));
                }
            }
            job.reserve(reached.len() as u64 * BLOCK_BYTES)?;
        }
        let [first, last] = [min, max].map(cube);
        let clipped = |block: [i64; 3]| {
            let corner = |offset: i64| {
                [0, 1, 2].map(|at| ((block[at] + offset) * side).clamp(first[at], last[at] + 1))
            };
            [corner(0), corner(1)]
        };
        let blocks: Vec<Block> = reached.into_iter().map(clipped).collect();
        let cubes =
            |[first, end]: &Block| (0..3).map(|at| (end[at] - first[at]) as f64).product::<f64>();
        if blocks.iter().map(cubes).sum::<f64>() > limits::MARKERS as f64 {
            let message = format!("more than {} markers are near the sensors", limits::MARKERS);
            let hint = "give the markers a greater `spacing`, or less `reach`";
            return Err(Diagnostic::error(self.span, message).hint(hint).into());
        }
        Ok(blocks)
    }
}
