//! Finds a rule's matches by backtracking through its search plan.

use std::borrow::Cow;

use super::edit::{self, Edit};
use super::engine::HostGraph;
use super::evaluate::Evaluator;
use super::value::Value;
use crate::expr::RandomKey;
use crate::graph::grammar::{PatternNode, Rule, SearchOp};
use crate::graph::store::{EdgeId, End, Graph, NONE, NodeId, ROOT_NODE};
use crate::job::Fault;
use crate::syntax::Diagnostic;

/// The memory for a match, apart from its edit.
const MATCH_BYTES: u64 = 256;

/// Matches are reported to the shared count of memory this many at a time.
const BATCH: usize = 256;

/// An occurrence of a rule's left side in the graph.
pub struct Match<'a> {
    pub rule: &'a Rule,
    /// The node bound to each slot.
    pub nodes: Vec<NodeId>,
    /// The matched edges that the rule removes.
    pub edges: Vec<u32>,
    /// `None` if the guard is false. An error counts only if the match is applied.
    pub edit: Option<Result<Edit, Fault>>,
    /// A random number for a weighted rule. Among the matches at one node, the least wins.
    pub priority: Option<f64>,
}

impl Match<'_> {
    /// Returns the searched nodes, sorted. Matches of a rule with the same set count as one.
    pub fn node_set(&self) -> Vec<NodeId> {
        let searched =
            self.nodes.iter().zip(&self.rule.slots).filter(|(_, slot)| !slot.is_computed);
        let mut nodes: Vec<NodeId> = searched.map(|(&node, _)| node).collect();
        nodes.sort_unstable();
        nodes
    }

    /// Returns the first node of the first left part. For the axiom, that is the root.
    pub fn head(&self) -> NodeId {
        let slot = self.rule.ends.first().map_or(0, |ends| ends[0]);
        self.nodes.get(slot).copied().unwrap_or(ROOT_NODE)
    }
}

fn candidates<'a>(slot: &PatternNode, graph: &'a Graph) -> Cow<'a, [NodeId]> {
    let all = || (1..graph.nodes.len() as NodeId).collect();
    slot.kind.map_or_else(all, |kind| graph.of_kind(kind).into())
}

/// The nodes that searches start from. Every plan begins with a scan.
pub fn starts<'a>(rule: &Rule, graph: &'a Graph) -> Cow<'a, [NodeId]> {
    match rule.plan.first() {
        Some(&SearchOp::Scan(slot)) => candidates(&rule.slots[slot], graph),
        _ => Cow::default(),
    }
}

pub struct Search<'a, 'r> {
    evaluator: Evaluator<'a>,
    rule: &'r Rule,
    key: RandomKey,
    /// The node bound to each slot, or [`NONE`] if it is still unbound.
    nodes: Vec<NodeId>,
    edges: Vec<EdgeId>,
    /// If set, the search only checks whether these nodes still match.
    pub only: Option<&'a [NodeId]>,
    found: Vec<Match<'r>>,
}

impl<'a, 'r> Search<'a, 'r> {
    pub fn new(host: &'a HostGraph<'a>, rule: &'r Rule, key: RandomKey) -> Self {
        let evaluator = Evaluator::new(host, rule.locals, key, rule.span);
        let nodes = vec![NONE; rule.slots.len()];
        Self { evaluator, rule, key, nodes, edges: Vec::new(), only: None, found: Vec::new() }
    }

    /// Returns the matches whose first searched node is one of `starts`.
    pub fn run(mut self, starts: &[NodeId]) -> Result<Vec<Match<'r>>, Fault> {
        let SearchOp::Scan(slot) = self.rule.plan[0] else { return Ok(self.found) };
        starts.iter().try_for_each(|&start| self.try_node(slot, start, 1, self.key))?;
        self.evaluator.report().map(|()| self.found)
    }

    /// Binds a node to the slot `index`, if it fits, and continues from the operation `next`.
    fn try_node(
        &mut self,
        index: usize,
        node: NodeId,
        next: usize,
        key: RandomKey,
    ) -> Result<(), Fault> {
        let graph = self.evaluator.host.graph;
        let slots = &self.rule.slots;
        let slot = &slots[index];
        self.evaluator.spend(1)?;
        let is_taken = || {
            self.nodes.iter().zip(slots).any(|(&other, slot)| other == node && !slot.is_computed)
        };
        let fits = graph.node(node).is_alive
            && slot.kind.is_none_or(|kind| kind == graph.node(node).kind)
            && (slot.is_computed || !is_taken())
            && self.only.is_none_or(|only| only[index] == node);
        if !fits {
            return Ok(());
        }
        self.evaluator.set(slot.local, Value::Node(node));
        if let Some(first) = slot.formals {
            for (local, &value) in (first..).zip(graph.values(node)) {
                self.evaluator.set(local, Value::Number(value));
            }
        }
        self.nodes[index] = node;
        self.advance(next, key.with(node.into()))?;
        self.nodes[index] = NONE;
        Ok(())
    }

    /// Runs the plan from the operation `index`. `key` depends only on the nodes bound so far, so
    /// no random draw depends on the order of work.
    fn advance(&mut self, index: usize, key: RandomKey) -> Result<(), Fault> {
        let graph = self.evaluator.host.graph;
        let rule = self.rule;
        let next = index + 1;
        let edge_count = self.edges.len();
        self.evaluator.key = key;
        match rule.plan.get(index) {
            None => self.record()?,
            Some(&SearchOp::Scan(slot)) => match self.only.map(|only| only[slot]) {
                Some(node) => self.try_node(slot, node, next, key)?,
                None => candidates(&rule.slots[slot], graph)
                    .iter()
                    .try_for_each(|&node| self.try_node(slot, node, next, key))?,
            },
            Some(&SearchOp::Follow { link, forward }) => {
                let end = if forward { End::Source } else { End::Target };
                let [known, open] =
                    if forward { [link.from, link.to] } else { [link.to, link.from] };
                for (id, edge) in graph.edges_at(self.nodes[known], end) {
                    self.evaluator.spend(1)?;
                    if edge.label == link.label {
                        self.edges.extend((!link.is_context).then_some(id));
                        self.try_node(open, edge.across(end), next, key)?;
                        self.edges.truncate(edge_count);
                    }
                }
            }
            Some(&SearchOp::Check(link)) => {
                let target = self.nodes[link.to];
                let mut passed = 0;
                let joining = graph
                    .edges_at(self.nodes[link.from], End::Source)
                    .inspect(|_| passed += 1)
                    .find(|(_, edge)| edge.label == link.label && edge.target() == target);
                self.evaluator.spend(passed)?;
                if let Some((id, _)) = joining {
                    self.edges.extend((!link.is_context).then_some(id));
                    self.advance(next, key)?;
                    self.edges.truncate(edge_count);
                }
            }
            Some(SearchOp::Compute(slot, expr)) => {
                if let Some(node) = self.evaluator.node(expr)? {
                    self.try_node(*slot, node, next, key)?;
                }
            }
            Some(SearchOp::Test(test)) if !self.evaluator.holds(test)? => {}
            Some(SearchOp::Test(_)) => self.advance(next, key.with(u64::MAX - 1))?,
        }
        Ok(())
    }

    fn record(&mut self) -> Result<(), Fault> {
        let rule = self.rule;
        let evaluator = &mut self.evaluator;
        let priority = rule.weight.as_ref().map(|expr| match evaluator.number(expr)? {
            0.0 => Ok(f64::INFINITY),
            // The least of exponential deviates picks each rule in proportion to its rate.
            weight if weight > 0.0 && weight.is_finite() => {
                Ok(-(-evaluator.draw().uniform()).ln_1p() / weight)
            }
            _ => Err(Fault::from(Diagnostic::bad_weight(expr.span))),
        });
        let priority = priority.transpose()?;
        let applies = rule.guard.as_ref().map_or(Ok(true), |guard| evaluator.holds(guard))?;
        let edit = applies.then(|| edit::build(evaluator, rule, &self.nodes));
        if let Some(Err(fault @ (Fault::Memory | Fault::Cancelled))) = edit {
            return Err(fault);
        }
        let nodes = self.nodes.clone();
        self.found.push(Match { rule, nodes, edges: self.edges.clone(), edit, priority });
        if self.found.len().is_multiple_of(BATCH) {
            evaluator.host.hold(BATCH as u64 * MATCH_BYTES)?;
        }
        Ok(())
    }
}
