//! Finds the light at points by tracing rays toward the sky.
//!
//! Rays are traced in rounds, each of which covers the whole sky. A round goes through the BVH if its
//! points are few, and by projection if they are many. The two ways give the same answers.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::DVec3;
use rayon::prelude::*;

use super::projection::Projector;
use super::scenery::{Scenery, Viewpoint};
use super::sky::{Light, Sky};
use crate::job::{Fault, Job};

/// One bit for each direction of a round, which is set if that way is open.
type Openings = u128;

const ROUND: usize = Openings::BITS as usize;

/// The fewest and the most rounds, when their number is left to the answers. The most are enough even
/// for half a sky of fine foliage, where every ray is a toss of a coin.
const FEWEST_ROUNDS: usize = 8;
const MOST_ROUNDS: usize = 48;

/// A point is settled once its rounds agree to this standard error, which is about a third of 0.02.
const STANDARD_ERROR: f64 = 0.007;

/// One ray through the BVH takes about as long as projecting this many solids.
const SOLIDS_PER_RAY: usize = 16;

/// The directions that a thread projects along at a time.
const TASK: usize = u8::BITS as usize;

/// The bytes that each point takes, with its places in the lists of a round.
const POINT_BYTES: u64 = (size_of::<Viewpoint>() + size_of::<Tally>() + 128) as u64;

/// What the rounds so far have found at one point.
#[derive(Clone, Copy, Default)]
struct Tally {
    rays: usize,
    open: usize,
    /// The sum of the open directions.
    sum: DVec3,
    /// The sum of the squares of each round's number of open directions.
    squares: usize,
}

impl Tally {
    fn add(&mut self, round: &[DVec3], openings: Openings) {
        let open = openings.count_ones() as usize;
        self.rays += round.len();
        self.open += open;
        self.squares += open * open;
        for (bit, &direction) in round.iter().enumerate() {
            self.sum += direction * f64::from((openings >> bit) as u8 & 1);
        }
    }

    fn share(&self) -> f64 {
        self.open as f64 / self.rays as f64
    }

    fn is_settled(&self) -> bool {
        let rounds = self.rays / ROUND;
        let variance = self.squares as f64 / (self.rays * ROUND) as f64 - self.share().powi(2);
        rounds >= FEWEST_ROUNDS && variance < STANDARD_ERROR.powi(2) * (rounds - 1) as f64
    }
}

/// Traces `count` rays from each point, or as many as it takes to be right to 0.02.
pub fn trace(
    sky: Sky,
    count: Option<usize>,
    points: &[DVec3],
    scenery: &Scenery,
    job: Job,
) -> Result<Vec<Light>, Fault> {
    let job = job.reserve(points.len() as u64 * POINT_BYTES)?;
    let held = AtomicU64::new(0);
    let viewpoint = |&point: &DVec3| {
        let viewpoint = scenery.viewpoint(point);
        job.reserve(held.fetch_add(viewpoint.bytes(), Relaxed)).map(|_| viewpoint)
    };
    let viewpoints: Vec<Viewpoint> = points.par_iter().map(viewpoint).collect::<Result<_, _>>()?;
    let job = job.reserve(held.into_inner())?;

    // Projection is only a shortcut, so it is passed over if it does not fit.
    let solids = scenery.plants.list.len();
    let projected = (points.len() * ROUND / TASK) as u64 * Projector::POINT_BYTES;
    let may_project = job.reserve(solids as u64 * Projector::SOLID_BYTES + projected).is_ok();
    let mut projector = None;

    let mut tallies = vec![Tally::default(); points.len()];
    let mut pending: Vec<_> = tallies.iter_mut().zip(&viewpoints).collect();
    for round in sky.directions(count.unwrap_or(MOST_ROUNDS * ROUND)).chunks(ROUND) {
        let viewpoints: Vec<&Viewpoint> = pending.iter().map(|&(_, viewpoint)| viewpoint).collect();
        let are_many = (1..viewpoints.len() * SOLIDS_PER_RAY).contains(&solids);
        let openings = if may_project && are_many && round.len() >= TASK {
            let projector = projector.get_or_insert_with(|| Projector::new(scenery));
            by_projection(projector, &viewpoints, round, job)?
        } else {
            by_bvh(&viewpoints, round, job)?
        };
        let added = pending.par_iter_mut().zip(openings).with_min_len(ROUND);
        added.for_each(|((tally, _), openings)| tally.add(round, openings));
        pending.retain(|(tally, _)| count.is_some() || !tally.is_settled());
    }
    Ok(tallies.iter().map(|tally| sky.light(tally.share(), tally.sum)).collect())
}

fn by_bvh(viewpoints: &[&Viewpoint], round: &[DVec3], job: Job) -> Result<Vec<Openings>, Fault> {
    let openings = |viewpoint: &&Viewpoint| {
        job.check_cancelled()?;
        let is_open = |way| !viewpoint.meets_obstacle(way) && !viewpoint.meets_plant(way);
        Ok(round.iter().rfold(0, |later, &way| later << 1 | Openings::from(is_open(way))))
    };
    viewpoints.par_iter().map(openings).collect()
}

fn by_projection(
    projector: &Projector,
    viewpoints: &[&Viewpoint],
    round: &[DVec3],
    job: Job,
) -> Result<Vec<Openings>, Fault> {
    let task = |directions: &[DVec3]| {
        let mut bytes = vec![u8::MAX >> (TASK - directions.len()); viewpoints.len()];
        for (bit, &direction) in directions.iter().enumerate() {
            job.check_cancelled()?;
            projector.cast(viewpoints, direction, |point| bytes[point] &= !(1 << bit));
            for (byte, viewpoint) in bytes.iter_mut().zip(viewpoints) {
                if *byte >> bit & 1 == 1 && viewpoint.meets_obstacle(direction) {
                    *byte &= !(1 << bit);
                }
            }
        }
        Ok(bytes)
    };
    let tasks: Vec<Vec<u8>> = round.par_chunks(TASK).map(task).collect::<Result<_, Fault>>()?;
    let join =
        |at: usize| tasks.iter().rfold(0, |later, own| later << TASK | Openings::from(own[at]));
    Ok((0..viewpoints.len()).map(join).collect())
}
