//! One chunk's frontier and derivation tree.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::template::Templates;
use super::tree::Rewriting;
use crate::job::{Fault, Job};
use crate::lsystem::rewrite::links::Link;
use crate::lsystem::rewrite::sites::scan;
use crate::word::{Offset, Symbol, Word};

/// The memory that all the chunks share.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub job: Job<'a>,
    pub charged: &'a AtomicU64,
}

/// Where a live module stands in its chunk, or how far it moves.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// Among all the modules that the chunk now stands for.
    pub module: u32,
    /// Among the live ones.
    pub rank: u32,
}

impl Place {
    /// It wraps, since an empty successor moves modules back.
    #[inline]
    pub fn plus(self, shift: Self) -> Self {
        Self {
            module: self.module.wrapping_add(shift.module),
            rank: self.rank.wrapping_add(shift.rank),
        }
    }
}

/// A module of the frontier.
#[derive(Clone, Copy)]
pub struct Live {
    pub place: Place,
    /// Its leaf in the chunk's derivation tree.
    pub node: u32,
}

/// The live modules that have one symbol, in no order.
#[derive(Default)]
pub struct Cohort {
    pub modules: Vec<Live>,
    /// The values of each module in turn.
    pub values: Vec<f64>,
}

/// What has grown from one chunk of the base word.
pub struct SparseChunk {
    pub range: Range<Offset>,
    /// Where its live modules stand in the base word. They are the first nodes.
    pub roots: Vec<Link>,
    pub rewritings: Vec<Rewriting>,
    /// The number of nodes, and the number of values in the journals.
    pub tree: Offset,
    pub frontier: IndexMap<Symbol, Cohort, FxBuildHasher>,
    /// The size of the frontier.
    pub live: Offset,
    /// For each table, whether it has a rule for a module of the frontier.
    pub has_candidates: [bool; 2],
    /// The size of the modules that it now stands for.
    pub size: Offset,
    charged: u64,
}

impl SparseChunk {
    pub fn new(
        base: &Word,
        range: Range<Offset>,
        templates: &Templates,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let [one, other] = templates.tables.map(|table| &*table.strides);
        let stride = |symbol| one[usize::from(symbol)] | other[usize::from(symbol)];
        let mut roots = scan(base.symbols(), range.clone(), stride, |place, _| place);
        roots.shrink_to_fit();
        let mut frontier: IndexMap<Symbol, Cohort, _> = IndexMap::default();
        for (node, root) in (0..).zip(&roots) {
            let symbol = base.symbols()[root.module()];
            let cohort = frontier.entry(symbol).or_default();
            let module = (root.module() - range.start.module) as u32;
            cohort.modules.push(Live { place: Place { module, rank: node }, node });
            let values = &base.values()[root.value()..][..templates.stored(symbol)];
            values.iter().for_each(|&value| cohort.values.push(value));
        }
        let mut chunk = Self {
            rewritings: Vec::new(),
            tree: Offset { module: roots.len(), value: 0 },
            live: Offset::default(),
            has_candidates: [false; 2],
            size: range.end - range.start,
            charged: 0,
            frontier,
            range,
            roots,
        };
        chunk.count_frontier(templates);
        chunk.charge(Offset::default(), budget)?;
        Ok(chunk)
    }

    /// Brings `live` and `has_candidates` up to date.
    pub fn count_frontier(&mut self, templates: &Templates) {
        self.live = Offset::default();
        self.has_candidates = [false; 2];
        for (&symbol, cohort) in &self.frontier {
            self.live += Offset { module: cohort.modules.len(), value: cohort.values.len() };
            for (has_candidates, table) in self.has_candidates.iter_mut().zip(templates.tables) {
                *has_candidates |= !cohort.modules.is_empty() && table.has_rule(symbol);
            }
        }
    }

    pub fn tree_bytes(&self) -> u64 {
        let journal = self.tree.module * size_of::<u32>() + self.tree.value * size_of::<f64>();
        (journal + size_of_val(&self.rewritings[..])) as u64
    }

    /// Charges the budget for the chunk with this many more nodes and values.
    pub fn charge(&mut self, more: Offset, budget: Budget) -> Result<(), Fault> {
        (self.tree + more).check_length()?;
        let live = self.live + more;
        let frontier = live.module * size_of::<Live>()
            + live.value * size_of::<f64>()
            + self.frontier.len() * size_of::<Cohort>();
        // An array that grows may take twice its length.
        let bytes = 2 * (self.tree_bytes() + frontier as u64) + size_of_val(&self.roots[..]) as u64;
        let more = bytes.saturating_sub(self.charged);
        self.charged += more;
        budget.job.reserve(budget.charged.fetch_add(more, Relaxed) + more).map(drop)
    }
}
