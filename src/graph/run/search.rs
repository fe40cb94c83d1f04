//! Finds a rule's matches by backtracking through its probes.

use std::borrow::Cow;

use super::edit::Edit;
use super::engine::World;
use super::evaluate::Evaluator;
use super::value::Value;
use crate::expr::RandomKey;
use crate::graph::grammar::{Link, Probe, Rule, Slot};
use crate::graph::store::{EdgeId, End, Graph, NONE, NodeId};
use crate::job::Fault;
use crate::syntax::Diagnostic;

/// What a match takes beside its edit.
const MATCH_BYTES: u64 = 256;

/// Matches are reported to the shared count of memory this many at a time.
const BATCH: usize = 256;

/// A rule's left side, found.
pub struct Match<'a> {
    pub rule: &'a Rule,
    /// By slot.
    pub nodes: Vec<NodeId>,
    /// The edges that go.
    pub edges: Vec<u32>,
    /// Nothing if the guard is false. A fault counts only if the match is applied.
    pub edit: Option<Result<Edit, Fault>>,
    /// Among weighted rules for one node, the least wins.
    pub ticket: Option<f64>,
}

impl Match<'_> {
    /// What no two matches of a rule may share.
    pub fn node_set(&self) -> Vec<NodeId> {
        let searched =
            self.nodes.iter().zip(&self.rule.slots).filter(|(_, slot)| !slot.is_computed);
        let mut nodes: Vec<NodeId> = searched.map(|(&node, _)| node).collect();
        nodes.sort_unstable();
        nodes
    }

    pub fn head(&self) -> NodeId {
        self.nodes[self.rule.ends.first().map_or(0, |ends| ends[0])]
    }
}

fn candidates<'a>(slot: &Slot, graph: &'a Graph) -> Cow<'a, [NodeId]> {
    slot.kind.map_or_else(
        || (1..graph.nodes.len() as NodeId).collect(),
        |kind| graph.of_kind(kind).into(),
    )
}

/// The nodes that searches start from. Every plan begins with a scan.
pub fn starts<'a>(rule: &Rule, graph: &'a Graph) -> Cow<'a, [NodeId]> {
    match rule.probes.first() {
        Some(&Probe::Scan(slot)) => candidates(&rule.slots[slot], graph),
        _ => Cow::default(),
    }
}

pub struct Search<'a, 'r> {
    evaluator: Evaluator<'a>,
    rule: &'r Rule,
    key: RandomKey,
    /// By slot, with [`NONE`] where it is still open.
    nodes: Vec<NodeId>,
    edges: Vec<EdgeId>,
    /// If there is one, the only match that is looked for.
    only: Option<Vec<NodeId>>,
    found: Vec<Match<'r>>,
}

impl<'a, 'r> Search<'a, 'r> {
    pub fn new(world: &'a World<'a>, rule: &'r Rule, key: RandomKey) -> Self {
        let evaluator = Evaluator::new(world, rule.locals, key, rule.span);
        Self {
            evaluator,
            rule,
            key,
            nodes: vec![NONE; rule.slots.len()],
            edges: Vec::new(),
            only: None,
            found: Vec::new(),
        }
    }

    pub fn from(&mut self, start: NodeId, only: Option<&[NodeId]>) -> Result<(), Fault> {
        self.only = only.map(<[NodeId]>::to_vec);
        let Probe::Scan(slot) = self.rule.probes[0] else { return Ok(()) };
        self.try_node(slot, start, 1, self.key)
    }

    pub fn finish(mut self) -> Result<Vec<Match<'r>>, Fault> {
        self.evaluator.report().map(|()| self.found)
    }

    /// Puts a node in a slot, if it fits, and goes on with the probe `next`.
    fn try_node(
        &mut self,
        index: usize,
        node: NodeId,
        next: usize,
        key: RandomKey,
    ) -> Result<(), Fault> {
        let (graph, slots) = (self.evaluator.world.graph, &self.rule.slots);
        let slot = &slots[index];
        self.evaluator.spend(1)?;
        let is_taken = || {
            self.nodes.iter().zip(slots).any(|(&other, slot)| other == node && !slot.is_computed)
        };
        let fits = graph.node(node).is_alive
            && slot.kind.is_none_or(|kind| kind == graph.node(node).kind)
            && (slot.is_computed || !is_taken())
            && self.only.as_ref().is_none_or(|only| only[index] == node);
        if !fits {
            return Ok(());
        }
        self.evaluator.set(slot.local, Value::Node(node));
        if let Some(first) = slot.formals {
            (first..)
                .zip(graph.values(node))
                .for_each(|(local, &value)| self.evaluator.set(local, Value::Number(value)));
        }
        self.nodes[index] = node;
        let result = self.probe(next, key.with(node.into()));
        self.nodes[index] = NONE;
        result
    }

    /// `key` depends only on the nodes bound so far, so no random draw depends on the order of work.
    fn probe(&mut self, index: usize, key: RandomKey) -> Result<(), Fault> {
        let (graph, rule, next) = (self.evaluator.world.graph, self.rule, index + 1);
        self.evaluator.key = key;
        match rule.probes.get(index) {
            None => self.record()?,
            Some(&Probe::Scan(slot)) => match self.only.as_ref().map(|only| only[slot]) {
                Some(node) => self.try_node(slot, node, next, key)?,
                None => candidates(&rule.slots[slot], graph)
                    .iter()
                    .try_for_each(|&node| self.try_node(slot, node, next, key))?,
            },
            Some(&Probe::Follow { link, forward }) => {
                let (known, open, end) = if forward {
                    (link.from, link.to, End::Source)
                } else {
                    (link.to, link.from, End::Target)
                };
                for (id, edge) in graph.edges_at(self.nodes[known], end) {
                    self.evaluator.spend(1)?;
                    if edge.label == link.label {
                        self.along(link, id, |search| {
                            search.try_node(open, edge.across(end), next, key)
                        })?;
                    }
                }
            }
            Some(&Probe::Check(link)) => {
                let (target, mut passed) = (self.nodes[link.to], 0);
                let joining = graph
                    .edges_at(self.nodes[link.from], End::Source)
                    .inspect(|_| passed += 1)
                    .find(|(_, edge)| edge.label == link.label && edge.target() == target);
                self.evaluator.spend(passed)?;
                if let Some((id, _)) = joining {
                    self.along(link, id, |search| search.probe(next, key))?;
                }
            }
            Some(Probe::Compute(slot, expr)) => {
                if let Some(node) = self.evaluator.node(expr)? {
                    self.try_node(*slot, node, next, key)?;
                }
            }
            Some(Probe::Test(test)) => {
                if self.evaluator.holds(test)? {
                    self.probe(next, key.with(u64::MAX - 1))?;
                }
            }
        }
        Ok(())
    }

    fn along(
        &mut self,
        link: Link,
        edge: EdgeId,
        then: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let before = self.edges.len();
        self.edges.extend((!link.is_context).then_some(edge));
        let result = then(self);
        self.edges.truncate(before);
        result
    }

    fn record(&mut self) -> Result<(), Fault> {
        let (rule, evaluator) = (self.rule, &mut self.evaluator);
        let ticket = rule.weight.as_ref().map(|expr| match evaluator.number(expr)? {
            0.0 => Ok(f64::INFINITY),
            // The first of several exponential clocks to ring is each with the share of its rate.
            weight if weight > 0.0 && weight.is_finite() => {
                Ok(-(-evaluator.draw().uniform()).ln_1p() / weight)
            }
            _ => Err(Fault::from(Diagnostic::bad_weight(expr.span))),
        });
        let ticket = ticket.transpose()?;
        let applies = rule.guard.as_ref().map_or(Ok(true), |guard| evaluator.holds(guard))?;
        let edit = applies.then(|| Edit::build(evaluator, rule, &self.nodes));
        if let Some(Err(fault @ (Fault::Memory | Fault::Cancelled))) = edit {
            return Err(fault);
        }
        let nodes = self.nodes.clone();
        self.found.push(Match { rule, nodes, edges: self.edges.clone(), edit, ticket });
        if self.found.len().is_multiple_of(BATCH) {
            evaluator.world.hold(BATCH as u64 * MATCH_BYTES)?;
        }
        Ok(())
    }
}
