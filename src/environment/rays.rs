//! Finds the light at a point by tracing rays toward the sky.

use glam::DVec3;

use super::scenery::Viewpoint;
use super::sky::{Light, Sky};

/// Rays are traced in rounds of this many, each of which covers the whole sky.
const ROUND: usize = 128;

/// The fewest and the most rounds, when their number is left to the answers. The most are enough even
/// for half a sky of fine foliage, where every ray is a toss of a coin.
const FEWEST_ROUNDS: usize = 8;
const MOST_ROUNDS: usize = 64;

/// Tracing stops once the rounds agree to this standard error, which is under a third of 0.02.
const STANDARD_ERROR: f64 = 0.006;

pub struct Rays {
    sky: Sky,
    directions: Vec<DVec3>,
    is_adaptive: bool,
}

impl Rays {
    /// Traces `count` rays from each point, or as many as it takes to be right to 0.02.
    pub fn new(sky: Sky, count: Option<usize>) -> Self {
        let directions = sky.directions(count.unwrap_or(MOST_ROUNDS * ROUND));
        Self { sky, directions, is_adaptive: count.is_none() }
    }

    pub fn light(&self, viewpoint: &Viewpoint) -> Light {
        let mut sum = DVec3::ZERO;
        let mut open = 0;
        let mut traced = 0;
        let mut squares = 0.0;
        for (rounds, round) in (1..).zip(self.directions.chunks(ROUND)) {
            let seen = round.iter().filter(|&&direction| viewpoint.is_open(direction));
            let seen = seen.inspect(|&&direction| sum += direction).count();
            open += seen;
            traced += round.len();
            squares += (seen as f64 / ROUND as f64).powi(2);
            let variance = squares / rounds as f64 - (open as f64 / traced as f64).powi(2);
            let is_settled = variance < STANDARD_ERROR.powi(2) * (rounds - 1) as f64;
            if self.is_adaptive && rounds >= FEWEST_ROUNDS && is_settled {
                break;
            }
        }
        self.sky.light(open as f64 / traced as f64, sum)
    }
}
