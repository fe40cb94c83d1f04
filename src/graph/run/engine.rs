//! What every part of a rewriting shares: the grammar, the graph, and the bounds on work and memory.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::graph::grammar::Grammar;
use crate::graph::store::Graph;
use crate::graph::walk::Positions;
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::{Diagnostic, Span};

/// A graph is held this many times while it is rewritten: as it was, changed, and compacted.
const COPIES: u64 = 3;

/// The bytes of lists that are too few to count.
const FEW_LIST_BYTES: u64 = 8 << 20;

/// The work done in one step, which is bounded so that no scene can run for ever.
pub struct WorkBudget<'a> {
    job: Job<'a>,
    spent: AtomicU64,
}

impl<'a> WorkBudget<'a> {
    pub fn new(job: Job<'a>) -> Self {
        Self { job, spent: AtomicU64::new(0) }
    }

    pub fn spend(&self, operations: u64, span: Span) -> Result<(), Fault> {
        if self.spent.fetch_add(operations, Relaxed) + operations > limits::GRAPH_WORK {
            let message = format!("this takes more than {} operations", limits::GRAPH_WORK);
            let error = Diagnostic::error(span, message);
            return Err(error.hint("look for a rule or a loop that never ends, or for parts of a pattern that no edge joins").into());
        }
        self.job.check_cancelled()
    }
}

#[derive(Clone, Copy)]
pub struct Engine<'a> {
    pub grammar: &'a Grammar,
    pub globals: &'a [f64],
    /// The number of the step being made or drawn.
    pub step: u32,
    pub budget: &'a WorkBudget<'a>,
}

/// The graph that rules are matched in. It does not change while they are.
pub struct HostGraph<'a> {
    pub engine: Engine<'a>,
    pub graph: &'a Graph,
    /// In a census, the number of parts that each node stands for, unless that is always 1.
    pub copies: Option<&'a [f64]>,
    pub positions: OnceLock<Positions>,
    /// The memory that matches and edits hold.
    held: AtomicU64,
    /// The memory that the evaluators' lists hold.
    lists: AtomicU64,
}

impl<'a> Engine<'a> {
    pub fn on(self, graph: &'a Graph) -> HostGraph<'a> {
        HostGraph {
            engine: self,
            graph,
            copies: None,
            positions: OnceLock::new(),
            held: AtomicU64::new(0),
            lists: AtomicU64::new(0),
        }
    }
}

impl HostGraph<'_> {
    pub fn positions(&self) -> &Positions {
        self.positions.get_or_init(|| Positions::new(self.graph))
    }

    /// Counts more memory for matches and edits, and fails if that passes the limit.
    pub fn hold(&self, bytes: u64) -> Result<(), Fault> {
        let held = self.held.fetch_add(bytes, Relaxed) + bytes;
        self.engine.budget.job.reserve(held + COPIES * self.graph.bytes()).map(drop)
    }

    /// Records that one evaluator's lists have changed in size.
    pub fn count_lists(&self, before: u64, now: u64) {
        self.lists.fetch_add(now.wrapping_sub(before), Relaxed);
    }

    /// Fails unless the lists, with this many more bytes, fit beside the matches and edits.
    pub fn check_room(&self, more: u64) -> Result<(), Fault> {
        let lists = self.lists.load(Relaxed).saturating_add(more);
        match lists.checked_sub(FEW_LIST_BYTES) {
            Some(lists) => {
                self.engine.budget.job.reserve(lists)?.reserve(self.held.load(Relaxed)).map(drop)
            }
            None => Ok(()),
        }
    }
}
