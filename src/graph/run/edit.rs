//! Builds what a match puts in the graph, without touching the graph.

use std::collections::HashMap;

use super::evaluate::{Evaluator, mistake};
use super::value::Value;
use crate::graph::grammar::{
    BRANCH, CONTAINS, Expr, HOLE, Item, KindId, Label, NUMBER, Rule, SUCCESSOR, is_structural,
};
use crate::graph::store::{End, NodeId, ROOT_NODE};
use crate::job::Fault;
use crate::syntax::{Diagnostic, Span};

/// What a new node or edge comes to take, in the edit and in the copies of the graph.
const PIECE_BYTES: u64 = 100;

/// A large edit reports its memory each time that it has this many more pieces.
const BATCH: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ref {
    Old(NodeId),
    /// By its place among the edit's nodes.
    New(u32),
}

#[derive(Debug, Default)]
pub struct Edit {
    pub nodes: Vec<KindId>,
    /// Their attributes, one node after another.
    pub values: Vec<f64>,
    pub edges: Vec<(Ref, Ref, Label)>,
    /// For each part, the first and the last node of the string that it starts with.
    pub ends: Vec<Option<[Ref; 2]>>,
    /// By slot, one bit each: whether the right side has its node.
    pub kept: u64,
}

/// Where the next node of a part goes.
#[derive(Clone, Copy)]
struct Pen {
    last: Option<Ref>,
    /// The label of the edge from `last`, and whether it points away from it.
    edge: (Label, bool),
    /// Whether `last` is on the string that the part starts with.
    is_on_axis: bool,
}

struct Builder<'b, 'a> {
    evaluator: &'b mut Evaluator<'a>,
    matched: &'b [NodeId],
    edit: Edit,
    pen: Pen,
    saved: Vec<Pen>,
    ends: Option<[Ref; 2]>,
    reported: usize,
}

impl Edit {
    pub fn build(
        evaluator: &mut Evaluator,
        rule: &Rule,
        matched: &[NodeId],
    ) -> Result<Self, Fault> {
        let pen = Pen { last: None, edge: (SUCCESSOR, true), is_on_axis: true };
        let mut builder = Builder {
            evaluator,
            matched,
            edit: Self::default(),
            pen,
            saved: Vec::new(),
            ends: None,
            reported: 0,
        };
        for part in &rule.parts {
            builder.pen = pen;
            builder.items(part)?;
            builder.edit.ends.push(builder.ends.take());
        }
        builder.attach_loose_parts(rule);
        builder.report()?;
        Ok(builder.edit)
    }
}

impl Builder<'_, '_> {
    fn report(&mut self) -> Result<(), Fault> {
        let pieces = self.edit.nodes.len() + self.edit.edges.len();
        let unreported = pieces - std::mem::replace(&mut self.reported, pieces);
        self.evaluator.world.hold(unreported as u64 * PIECE_BYTES)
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
                        self.evaluator.set(name, Value::Fresh(self.edit.nodes.len() as u32));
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
                    self.pen.edge = (*label, *forward);
                }
                Item::Open => {
                    self.anchor();
                    self.saved.push(self.pen);
                    self.pen = Pen { edge: (BRANCH, true), is_on_axis: false, ..self.pen };
                }
                Item::Close => self.pen = self.saved.pop().expect("the parser pairs brackets"),
                Item::Repeat(local, list, body) => {
                    for value in &self.evaluator.items(list)?.items {
                        self.evaluator.set(*local, value.clone());
                        self.items(body)?;
                    }
                }
                Item::Script(statements) => drop(self.evaluator.run(statements)?),
            }
            self.evaluator.spend(1)?;
            if self.edit.nodes.len() + self.edit.edges.len() >= self.reported + BATCH {
                self.report()?;
            }
        }
        Ok(())
    }

    /// A part that starts with a branch or an edge hangs it on whatever the part follows.
    fn anchor(&mut self) {
        if self.pen.last.is_none() {
            self.create(HOLE);
        }
    }

    /// The node's values must have been added.
    fn create(&mut self, kind: KindId) {
        self.edit.nodes.push(kind);
        self.join(Ref::New(self.edit.nodes.len() as u32 - 1));
    }

    fn join(&mut self, node: Ref) {
        let Pen { last, edge: (label, forward), is_on_axis } = self.pen;
        self.edit.edges.extend(
            last.map(|last| if forward { (last, node, label) } else { (node, last, label) }),
        );
        let is_on_axis = is_on_axis && (label, forward) == (SUCCESSOR, true);
        if is_on_axis {
            self.ends = Some([self.ends.map_or(node, |[first, _]| first), node]);
        }
        self.pen = Pen { last: Some(node), edge: (SUCCESSOR, true), is_on_axis };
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
            Value::Fresh(index) if (*index as usize) < self.edit.nodes.len() => {
                self.join(Ref::New(*index))
            }
            Value::List(list) => {
                self.evaluator.spend(list.items.len() as u64)?;
                list.items.iter().try_for_each(|item| self.place(item, span))?;
                self.report()?;
            }
            _ => return Err(mistake(span, "a node or a number", value)),
        }
        Ok(())
    }

    /// Copies a node, all that hangs from it, and every edge among those.
    fn copy(&mut self, expr: &Expr) -> Result<(), Fault> {
        let graph = self.evaluator.world.graph;
        let Some(top) = self.evaluator.node(expr)?.filter(|&node| node != ROOT_NODE) else {
            return Ok(());
        };
        let first = self.edit.nodes.len() as u32;
        let (mut originals, mut copies) = (vec![top], HashMap::from([(top, first)]));
        let mut done = 0;
        while let Some(&node) = originals.get(done) {
            for child in
                graph.across(node, End::Source, is_structural).filter(|&child| child != ROOT_NODE)
            {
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

    /// New nodes that nothing would join to the graph go under the root: the axiom's first part
    /// as its successor, and any other part as something that it contains.
    fn attach_loose_parts(&mut self, rule: &Rule) {
        let Edit { nodes, edges, ends, .. } = &mut self.edit;
        let embedded = if rule.embeds { rule.ends.len() } else { 0 };
        if !ends.iter().skip(embedded).any(|ends| matches!(ends, Some([Ref::New(_), _]))) {
            return;
        }
        // Sets of joined nodes, in which the last entry stands for the whole of the old graph.
        let old = nodes.len();
        let mut leaders: Vec<usize> = (0..=old).collect();
        let mut join = |a: Ref, b: Ref| {
            let [a, b] = [a, b].map(|node| {
                let mut at = if let Ref::New(index) = node { index as usize } else { old };
                while leaders[at] != at {
                    leaders[at] = leaders[leaders[at]];
                    at = leaders[at];
                }
                at
            });
            leaders[a.min(b)] = a.max(b);
            a != b
        };
        edges.iter().for_each(|&(source, target, _)| _ = join(source, target));
        for (part, &[first, _]) in
            ends.iter().enumerate().filter_map(|(part, ends)| Some((part, ends.as_ref()?)))
        {
            if join(first, Ref::Old(ROOT_NODE)) && part >= embedded {
                let label = if part == 0 && rule.slots.is_empty() { SUCCESSOR } else { CONTAINS };
                edges.push((Ref::Old(ROOT_NODE), first, label));
            }
        }
    }
}

fn finite(value: f64, span: Span) -> Result<f64, Fault> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Diagnostic::not_finite(span, "this value", value).into())
    }
}
