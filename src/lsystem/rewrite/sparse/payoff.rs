//! Judges when a sparse word is quicker than whole passes.
//!
//! A sparse word spends more on each module that is written, and little or nothing on those that stay.
//! So it pays for a word that grows slowly. The copies of a word that grows fast add up to little more
//! than the last one.

use crate::lsystem::table::Table;

/// A sparse word pays if a pass or a step added less than one module in this many.
#[derive(Clone, Copy)]
pub struct Payoff(usize);

impl Payoff {
    /// For single passes.
    pub const OF_PASSES: Self = Self(4);

    /// For steps. One that decomposes takes at least three passes, so there is more to save.
    pub fn of_steps(decomposition: &Table) -> Self {
        if decomposition.is_empty() { Self::OF_PASSES } else { Self(3) }
    }

    /// Whether it pays for a word that has just grown from `before` modules to `after`.
    pub fn suits(self, before: usize, after: usize) -> bool {
        after.saturating_sub(before) < after / self.0
    }
}
