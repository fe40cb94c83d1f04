//! What every part of a rewriting shares: the grammar, the graph, and the bounds on work and memory.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::graph::grammar::Grammar;
use crate::graph::store::Graph;
use crate::graph::walk::Places;
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::{Diagnostic, Span};

/// A graph is held this many times while it is rewritten: as it was, changed, and tidied.
const COPIES: u64 = 3;

/// The work done in one step, which is bounded so that no scene can run for ever.
pub struct Effort<'a> {
    job: Job<'a>,
    spent: AtomicU64,
}

impl<'a> Effort<'a> {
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
    pub effort: &'a Effort<'a>,
}

/// A graph while it is read.
pub struct World<'a> {
    pub engine: Engine<'a>,
    pub graph: &'a Graph,
    pub places: OnceLock<Places>,
    /// The memory that matches and edits hold.
    held: AtomicU64,
}

impl<'a> World<'a> {
    pub fn new(engine: Engine<'a>, graph: &'a Graph) -> Self {
        Self { engine, graph, places: OnceLock::new(), held: AtomicU64::new(0) }
    }

    pub fn places(&self) -> &Places {
        self.places.get_or_init(|| Places::new(self.graph))
    }

    pub fn hold(&self, bytes: u64) -> Result<(), Fault> {
        let held = self.held.fetch_add(bytes, Relaxed) + bytes;
        self.engine.effort.job.reserve(held + COPIES * self.graph.bytes()).map(drop)
    }
}
