//! Sizes submissions by the time that earlier ones took.
//!
//! A driver's watchdog resets a GPU that spends about two seconds on one submission. A planned cost
//! says how submissions compare, and only measurement says how much of it an adapter does in a second.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::gpu::Gpu;
use crate::error::Result;

/// The time that a submission aims to take when no frame depends on it. A window may be waiting.
pub const SUBMISSION_TIME: Duration = Duration::from_millis(100);

/// The cost that an adapter is taken to manage in a second, until it is measured. Any GPU is faster.
const FIRST_RATE: f64 = 10e6;

/// Below this range, a submission's own overhead would take most of its time. The top of the range
/// bounds the harm if some draws were much quicker than planned and the next are not.
const BUDGETS: RangeInclusive<usize> = 70_000..=64_000_000;

pub struct Pacer {
    time: Duration,
    budget: usize,
    budgets: RangeInclusive<usize>,
}

impl Pacer {
    /// Returns a pacer for submissions that should each take this time.
    pub fn new(time: Duration) -> Self {
        Self { time, budget: (FIRST_RATE * time.as_secs_f64()) as usize, budgets: BUDGETS }
    }

    #[cfg(test)]
    pub fn fixed(budget: usize) -> Self {
        Self { time: SUBMISSION_TIME, budget, budgets: budget..=budget }
    }

    /// The greatest cost of the next submission.
    pub fn budget(&self) -> usize {
        self.budget
    }

    /// Submits commands of this planned cost, waits for them, and corrects the budget.
    pub fn finish(&mut self, gpu: &Gpu, encoder: wgpu::CommandEncoder, cost: usize) -> Result<()> {
        let started = Instant::now();
        gpu.finish(encoder)?;
        self.record(cost, started.elapsed());
        Ok(())
    }

    /// The budget falls at once after a slow submission, and at most doubles after a quick one.
    fn record(&mut self, cost: usize, time: Duration) {
        let fitting = (cost as f64 * self.time.div_duration_f64(time)) as usize;
        let budget = if time > self.time {
            fitting.min(self.budget)
        } else {
            fitting.clamp(self.budget, self.budget.saturating_mul(2))
        };
        self.budget = budget.clamp(*self.budgets.start(), *self.budgets.end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Records a full submission on an adapter that does this cost in a second.
    fn submit(pacer: &mut Pacer, rate: f64) -> usize {
        pacer.record(pacer.budget, Duration::from_secs_f64(pacer.budget as f64 / rate));
        pacer.budget
    }

    #[test]
    fn the_budget_doubles_up_to_what_fits_and_falls_at_once() {
        let mut pacer = Pacer::new(SUBMISSION_TIME);
        let mut millions = |rate| (submit(&mut pacer, rate) as f64 / 1e6).round();
        assert_eq!([100e6; 5].map(&mut millions), [2.0, 4.0, 8.0, 10.0, 10.0]);
        assert_eq!(millions(10e6), 1.0);
    }

    #[test]
    fn the_budget_stays_in_its_range_and_a_short_submission_does_not_lower_it() {
        let mut pacer = Pacer::new(SUBMISSION_TIME);
        assert_eq!([1e12; 10].map(|rate| submit(&mut pacer, rate))[9], *BUDGETS.end());
        pacer.record(12, Duration::from_millis(1));
        pacer.record(0, Duration::ZERO);
        assert_eq!(pacer.budget, *BUDGETS.end());
        assert_eq!(submit(&mut pacer, 1e3), *BUDGETS.start());
    }
}
