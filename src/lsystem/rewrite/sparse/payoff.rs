//! Judges when a sparse word is quicker than whole passes.
//!
//! A sparse word spends several times as much on each module that is written, or that has a rule,
//! and nothing on the others. So it pays for a word that grows slowly and has a small frontier. The
//! copies of a word that grows fast add up to little more than the last one.

use super::template::is_live;
use crate::lsystem::table::Table;
use crate::word::Word;

/// The bounds within which a sparse word pays, each as one module in so many.
#[derive(Clone, Copy)]
pub struct Payoff {
    /// For the modules that the last pass or step added.
    added: usize,
    /// For the modules that have a rule.
    live: usize,
}

impl Payoff {
    /// For single passes.
    pub const OF_PASSES: Self = Self { added: 8, live: 12 };

    /// For steps. One that decomposes takes at least three passes, so there is more to save.
    pub fn of_steps(decomposition: &Table) -> Self {
        if decomposition.is_empty() { Self::OF_PASSES } else { Self { added: 3, live: 6 } }
    }

    /// Whether it pays for a word that has just grown from `before` modules. The frontier is
    /// estimated from a sample.
    pub fn suits(self, word: &Word, before: usize, tables: [&Table; 2]) -> bool {
        const RUNS: usize = 31;
        const RUN: usize = 32;
        let runs = word.symbols().chunks(word.len().div_ceil(RUNS).max(1));
        let sample = runs.flat_map(|run| run.iter().take(RUN));
        let live = sample.clone().filter(|&&symbol| is_live(tables, symbol));
        self.grows_slowly(before, word.len()) && self.is_sparse(live.count(), sample.count())
    }

    pub(super) fn grows_slowly(self, before: usize, after: usize) -> bool {
        after.saturating_sub(before) < after / self.added
    }

    pub(super) fn is_sparse(self, live: usize, modules: usize) -> bool {
        live < modules / self.live
    }
}
