//! Times tasks. In each round every task runs once, and a task's result is its median over the rounds.

use std::time::Instant;

/// The number of rounds, unless a benchmark has a reason for another.
pub const ROUNDS: usize = 7;

/// Runs a task once, and returns the milliseconds that it took.
pub fn milliseconds(task: impl FnOnce()) -> f64 {
    let started = Instant::now();
    task();
    started.elapsed().as_secs_f64() * 1e3
}

/// Returns the median time of each task, in milliseconds.
pub fn median_times<const N: usize>(rounds: usize, tasks: [&dyn Fn(); N]) -> [f64; N] {
    let times: Vec<[f64; N]> = (0..rounds).map(|_| tasks.map(milliseconds)).collect();
    medians(&times)
}

/// Returns the median of each column, given one row for each round.
pub fn medians<const N: usize>(rounds: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| median(rounds.iter().map(|round| round[column]).collect()))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
