//! Evaluates the measures of a scene that is not a graph.
//!
//! How it works: the modules or membranes that the measures name become the nodes of a graph with no
//! edges, and the measures run on that as they do in a graph scene. A node may stand for many equal
//! modules, and lists carry those numbers along, so a plant of shared subtrees need not be spelt out.

use super::grammar::{Grammar, KindId};
use super::run::{Engine, WorkBudget};
use super::store::{Graph, ROOT_NODE};
use crate::expr::PassKey;
use crate::job::{Fault, Job};

/// Once there are this many nodes, one that equals the last of its kind is counted as a copy of that.
const MANY_NODES: usize = 1 << 20;

/// Memory is checked each time that this many nodes have been added.
const CHECK_EVERY: usize = 1 << 12;

/// The parts of one tree that its scene's measures can list.
pub struct Census<'a> {
    grammar: &'a Grammar,
    graph: Graph,
    /// The number of parts that each node stands for.
    copies: Vec<f64>,
    /// Whether each node is one part, and they come in the order of the plant.
    pub is_in_order: bool,
    job: Job<'a>,
}

impl<'a> Census<'a> {
    /// The grammar is one that [only measures](Grammar::of_measures).
    pub fn new(grammar: &'a Grammar, job: Job<'a>) -> Self {
        Self {
            grammar,
            graph: Graph::new(grammar.kinds.len()),
            copies: vec![1.0],
            is_in_order: true,
            job,
        }
    }

    /// Returns the kind of the parts with this name and number of values, if a measure names them.
    pub fn kind(&self, name: &str, arity: usize) -> Option<KindId> {
        self.grammar
            .counted
            .as_ref()?
            .get(name)?
            .iter()
            .copied()
            .find(|&kind| self.grammar.kinds[usize::from(kind)].arity == arity)
    }

    pub fn add(&mut self, kind: KindId, values: &[f64], copies: f64) -> Result<(), Fault> {
        if self.copies.len() >= MANY_NODES
            && let Some(&last) = self.graph.of_kind(kind).last()
            && self.graph.values(last) == values
        {
            self.copies[last as usize] += copies;
            self.is_in_order = false;
            return Ok(());
        }
        self.graph.add_node(kind, values, ROOT_NODE);
        self.copies.push(copies);
        if self.copies.len().is_multiple_of(CHECK_EVERY) { self.free().map(drop) } else { Ok(()) }
    }

    /// Returns the name and value of each measure.
    pub fn measures(&self, globals: &[f64], key: PassKey) -> Result<Vec<(String, f64)>, Fault> {
        let budget = WorkBudget::new(self.free()?);
        let engine = Engine { grammar: self.grammar, globals, step: key.step, budget: &budget };
        let mut host = engine.on(&self.graph);
        host.copies = (!self.is_in_order).then_some(&self.copies);
        host.measures(key.random)
    }

    fn free(&self) -> Result<Job<'a>, Fault> {
        self.job.reserve(self.graph.bytes() + size_of_val(&self.copies[..]) as u64)
    }
}
