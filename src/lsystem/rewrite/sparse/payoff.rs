//! Judges when a sparse word is quicker than whole passes.
//!
//! A sparse word spends more on each module that is written, and little or nothing on those that stay.
//! So it pays for a word that grows slowly. The copies of a word that grows fast add up to little more
//! than the last one.

use crate::lsystem::table::Table;

/// A step is dense if it rewrote more than one module in this many,
const DENSE_REWRITING: usize = 4;

/// and added more than one in this many.
const DENSE_GROWTH: usize = 16;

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

    /// Whether a step that grew a word from `before` modules to `after` rewrote so many that whole
    /// passes have little to copy, while a sparse word has much to keep track of.
    pub fn is_dense(before: usize, after: usize, rewritten: usize) -> bool {
        rewritten > before / DENSE_REWRITING && after > before + before / DENSE_GROWTH
    }

    /// Whether it pays for a word that has just grown from `before` modules to `after`.
    pub fn suits(self, before: usize, after: usize) -> bool {
        after.saturating_sub(before) < after / self.0
    }
}
