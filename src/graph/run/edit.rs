//! Builds what a match puts in the graph, without touching the graph.

use std::collections::HashMap;

use super::evaluate::{Evaluator, type_error};
use super::value::Value;
use crate::graph::grammar::{
    BRANCH, CONTAINS, Expr, HOLE, Item, KindId, Label, NUMBER, Rule, SUCCESSOR, is_structural,
};
use crate::graph::store::{End, NodeId, ROOT_NODE};
use crate::job::Fault;
use crate::syntax::{Diagnostic, Span};

/// The memory for a new node or edge, in the edit and in the copies of the graph.
const PIECE_BYTES: u64 = 100;

/// The number of attributes that those bytes have room for.
const PIECE_VALUES: usize = 3;

/// A large edit reserves memory after this many new nodes and edges.
const BATCH: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ref {
    Old(NodeId),
    /// An index into [`Edit::nodes`].
    New(u32),
}

#[derive(Debug, Default)]
pub struct Edit {
    pub nodes: Vec<KindId>,
    /// The attributes of the new nodes, one node after another.
    pub values: Vec<f64>,
    pub edges: Vec<(Ref, Ref, Label)>,
    /// For each right part, the first and the last node of its main string.
    pub ends: Vec<Option<[Ref; 2]>>,
    /// A bit for each slot, set if the right side keeps its node.
    pub kept: u64,
}

impl Edit {
    /// Its size in nodes and edges. A node with many attributes counts as several.
    fn pieces(&self) -> usize {
        self.nodes.len().max(self.values.len() / PIECE_VALUES) + self.edges.len()
    }
}

/// How the next node of a part will be attached.
#[derive(Clone, Copy)]
struct Attachment {
    last: Option<Ref>,
    /// The label of the edge to the next node, and whether it points from `last` to that node.
    edge: (Label, bool),
    /// Whether `last` is on the part's main string.
    is_on_axis: bool,
}

struct Builder<'b, 'a> {
    evaluator: &'b mut Evaluator<'a>,
    matched: &'b [NodeId],
    edit: Edit,
    attachment: Attachment,
    saved: Vec<Attachment>,
    reported: usize,
}

/// Builds the right side of `rule`, for the nodes that its left side has `matched`.
pub fn build(evaluator: &mut Evaluator, rule: &Rule, matched: &[NodeId]) -> Result<Edit, Fault> {
    let attachment = Attachment { last: None, edge: (SUCCESSOR, true), is_on_axis: true };
    let edit = Edit::default();
    let mut builder = Builder { evaluator, matched, edit, attachment, saved: vec![], reported: 0 };
    for part in &rule.parts {
        builder.attachment = attachment;
        builder.edit.ends.push(None);
        builder.items(part)?;
    }
    builder.attach_loose_parts(rule);
    builder.report()?;
    Ok(builder.edit)
}

impl Builder<'_, '_> {
    fn report(&mut self) -> Result<(), Fault> {
        let pieces = self.edit.pieces();
        let unreported = pieces - std::mem::replace(&mut self.reported, pieces);
        self.evaluator.host.hold(unreported as u64 * PIECE_BYTES)
    }

    fn items(&mut self, items: &[Item]) -> Result<(), Fault> {
        for item in items {
            match item {
                Item::Create { kind, arguments, name } => {
                    for argument in arguments {
                        let value = self.evaluator.number(argument)?;
                        self.edit.values.push(finite(value, argument.span)?);
                    }
                    if let Some(name) = *name {
                        self.evaluator.set(name, Value::NewNode(self.edit.nodes.len() as u32));
                    }
                    self.create(*kind);
                }
                Item::Place(expr) => {
                    let value = self.evaluator.value(expr)?;
                    self.place(&value, expr.span)?;
                }
                Item::Copy(expr) => self.copy(expr)?,
                Item::Root => self.join(Ref::Old(ROOT_NODE)),
                Item::Edge(label, forward) => {
                    self.anchor();
                    self.attachment.edge = (*label, *forward);
                }
                Item::Open => {
                    self.anchor();
                    self.saved.push(self.attachment);
                    self.attachment.edge = (BRANCH, true);
                    self.attachment.is_on_axis = false;
                }
                Item::Close => self.attachment = self.saved.pop().expect("brackets are paired"),
                Item::Repeat(local, list, body) => {
                    for value in &self.evaluator.items(list)?.items {
                        self.evaluator.set(*local, value.clone());
                        self.items(body)?;
                    }
                }
                Item::Script(statements) => drop(self.evaluator.run(statements)?),
            }
            self.evaluator.spend(1)?;
            if self.edit.pieces() >= self.reported + BATCH {
                self.report()?;
            }
        }
        Ok(())
    }

    /// Gives a part that starts with a branch or an edge a hole to attach it to.
    fn anchor(&mut self) {
        if self.attachment.last.is_none() {
            self.create(HOLE);
        }
    }

    /// Adds a node, whose attributes must already be in [`Edit::values`].
    fn create(&mut self, kind: KindId) {
        self.edit.nodes.push(kind);
        self.join(Ref::New(self.edit.nodes.len() as u32 - 1));
    }

    fn join(&mut self, node: Ref) {
        let Attachment { last, edge: (label, forward), is_on_axis } = self.attachment;
        let edge = |last| if forward { (last, node, label) } else { (node, last, label) };
        self.edit.edges.extend(last.map(edge));
        let is_on_axis = is_on_axis && (label, forward) == (SUCCESSOR, true);
        if is_on_axis && let Some(ends) = self.edit.ends.last_mut() {
            *ends = Some([ends.map_or(node, |[first, _]| first), node]);
        }
        self.attachment = Attachment { last: Some(node), edge: (SUCCESSOR, true), is_on_axis };
    }

    fn place(&mut self, value: &Value, span: Span) -> Result<(), Fault> {
        match value {
            Value::Nothing => {}
            Value::Number(number) => {
                self.edit.values.push(finite(*number, span)?);
                self.create(NUMBER);
            }
            Value::Node(node) => {
                for (slot, matched) in self.matched.iter().enumerate() {
                    self.edit.kept |= u64::from(matched == node) << slot;
                }
                self.join(Ref::Old(*node));
            }
            Value::NewNode(index) if (*index as usize) < self.edit.nodes.len() => {
                self.join(Ref::New(*index))
            }
            Value::List(list) => {
                self.evaluator.spend(list.items.len() as u64)?;
                list.items.iter().try_for_each(|item| self.place(item, span))?;
                self.report()?;
            }
            _ => return Err(type_error(span, "a node or a number", value)),
        }
        Ok(())
    }

    /// Copies a node, all that hangs from it, and every edge among those.
    fn copy(&mut self, expr: &Expr) -> Result<(), Fault> {
        let graph = self.evaluator.host.graph;
        let Some(top) = self.evaluator.node(expr)?.filter(|&node| node != ROOT_NODE) else {
            return Ok(());
        };
        let first = self.edit.nodes.len() as u32;
        let mut originals = vec![top];
        let mut copies = HashMap::from([(top, first)]);
        let mut done = 0;
        while let Some(&node) = originals.get(done) {
            let children = graph.across(node, End::Source, is_structural);
            for child in children.filter(|&child| child != ROOT_NODE) {
                copies.entry(child).or_insert_with(|| {
                    originals.push(child);
                    first + originals.len() as u32 - 1
                });
            }
            self.edit.nodes.push(graph.node(node).kind);
            self.edit.values.extend(graph.values(node));
            done += 1;
        }
        for (source, &node) in (first..).zip(&originals) {
            let inner = graph.edges_at(node, End::Source).filter_map(|(_, edge)| {
                Some((Ref::New(source), Ref::New(*copies.get(&edge.target())?), edge.label))
            });
            self.edit.edges.extend(inner);
        }
        self.join(Ref::New(first));
        self.evaluator.spend(8 * originals.len() as u64)
    }

    /// Attaches to the root any new nodes that nothing joins to the graph: the axiom's first part
    /// by a successor edge, and any other part by a containment edge.
    fn attach_loose_parts(&mut self, rule: &Rule) {
        let Edit { nodes, edges, ends, .. } = &mut self.edit;
        let embedded = if rule.embeds { rule.ends.len() } else { 0 };
        if !ends.iter().skip(embedded).any(|ends| matches!(ends, Some([Ref::New(_), _]))) {
            return;
        }
        // Union-find over the new nodes. The last entry stands for the whole of the old graph.
        let old = nodes.len();
        let mut parents: Vec<usize> = (0..=old).collect();
        let mut join = |a: Ref, b: Ref| {
            let [a, b] = [a, b].map(|node| {
                let mut at = if let Ref::New(index) = node { index as usize } else { old };
                while parents[at] != at {
                    parents[at] = parents[parents[at]];
                    at = parents[at];
                }
                at
            });
            parents[a.min(b)] = a.max(b);
            a != b
        };
        edges.iter().for_each(|&(source, target, _)| _ = join(source, target));
        for (part, ends) in ends.iter().enumerate() {
            let Some([first, _]) = *ends else { continue };
            if join(first, Ref::Old(ROOT_NODE)) && part >= embedded {
                let label = if part == 0 && rule.slots.is_empty() { SUCCESSOR } else { CONTAINS };
                edges.push((Ref::Old(ROOT_NODE), first, label));
            }
        }
    }
}

fn finite(value: f64, span: Span) -> Result<f64, Fault> {
    let error = || Diagnostic::not_finite(span, "this value", value).into();
    if value.is_finite() { Ok(value) } else { Err(error()) }
}
