//! The functions that ask about nodes and lists.

use super::evaluate::{Evaluator, type_error, within};
use super::value::Value;
use crate::graph::grammar::{Expr, KindId, Label, Query, SUCCESSOR, is_axial, is_structural};
use crate::graph::store::{End, NodeId, ROOT_NODE};
use crate::job::Fault;
use crate::syntax::{Diagnostic, Span};

impl Evaluator<'_> {
    pub fn query(&mut self, query: Query, arguments: &[Expr], span: Span) -> Result<Value, Fault> {
        let graph = self.host.graph;
        let first = &arguments[0];
        Ok(match query {
            Query::Count => Value::Number(self.items(first)?.items.len() as f64),
            Query::Sum => Value::Number(self.fold(first, 0.0, |a, b| a + b)?),
            Query::Min => Value::Number(self.fold(first, f64::INFINITY, f64::min)?),
            Query::Max => Value::Number(self.fold(first, f64::NEG_INFINITY, f64::max)?),
            Query::Probability => (self.number(first)? > self.draw().uniform()).into(),
            Query::RandomInteger => {
                let least = self.number(first)?.ceil();
                let most = self.number(&arguments[1])?.floor();
                if least > most {
                    return Err(Diagnostic::error(span, "no whole number lies in this range")
                        .hint("write the lesser end first, as in `irandom(1, 6)`")
                        .into());
                }
                Value::Number(least + (self.draw().uniform() * (most - least + 1.0)).floor())
            }
            Query::Range => {
                let least = self.number(first)?;
                let count = (self.number(&arguments[1])? - least + 1.0) as u64;
                // Charged first, so that an absurd range is refused before it is made.
                self.spend(count.min(u32::MAX.into()).saturating_mul(8))?;
                let items = (0..count).map(|offset| Value::Number(least + offset as f64));
                self.list(items.collect(), span)?
            }
            Query::In => {
                let wanted = self.value(first)?;
                let list = self.items(&arguments[1])?;
                let mut is_found = false;
                for item in &list.items {
                    is_found = is_found || self.are_equal(&wanted, item, span)?;
                }
                is_found.into()
            }
            Query::Nth => match (self.value(first)?, self.number(&arguments[1])?) {
                (Value::List(list), index) => {
                    list.items[within(index, list.items.len(), span)?].clone()
                }
                (Value::Node(node), index) => {
                    let members = self.host.positions().members(node);
                    Value::Node(members[within(index, members.len(), span)?])
                }
                (other, _) => return Err(type_error(first.span, "a list or a node", &other)),
            },
            Query::All => {
                let nodes = graph.of_kind(self.kind(first)?).iter().copied();
                self.nodes(nodes.filter(|&node| graph.node(node).is_alive), span)?
            }
            _ => match self.node(first)? {
                Some(node) => self.ask_of_node(query, node, arguments.get(1), span)?,
                None => Value::Nothing,
            },
        })
    }

    fn ask_of_node(
        &mut self,
        query: Query,
        node: NodeId,
        second: Option<&Expr>,
        span: Span,
    ) -> Result<Value, Fault> {
        let host = self.host;
        let graph = self.host.graph;
        let place = || host.positions().of[node as usize];
        let is_successor = |label: Label| label == SUCCESSOR;
        let in_string = |node: Option<NodeId>| Value::node(node.filter(|&node| node != ROOT_NODE));
        Ok(match query {
            Query::Index => Value::Number(place().index.into()),
            Query::Base => Value::node(Some(place().base)),
            Query::Root => Value::Node(place().root),
            Query::Parent => Value::node(graph.across(node, End::Target, is_structural).next()),
            Query::Next => in_string(graph.across(node, End::Source, is_successor).next()),
            Query::Previous => in_string(graph.across(node, End::Target, is_successor).next()),
            Query::LeftContext => in_string(
                self.past_ignored(node, |node| graph.across(node, End::Target, is_axial).next())?,
            ),
            Query::RightContext => {
                in_string(self.past_ignored(node, |node| {
                    graph.across(node, End::Source, is_successor).next()
                })?)
            }
            Query::Members => self.nodes(host.positions().members(node).iter().copied(), span)?,
            Query::IsSelected => graph.node(node).is_selected.into(),
            Query::Is => (second.map(|kind| self.kind(kind)).transpose()?
                == Some(graph.node(node).kind))
            .into(),
            _ => {
                let label = second.map(|label| self.label(label)).transpose()?;
                let across = |end: End, is_wanted: bool| {
                    graph
                        .across(node, end, move |found| label.is_none_or(|label| label == found))
                        .take_while(move |_| is_wanted)
                };
                let targets = across(End::Source, query != Query::Sources);
                let sources = across(End::Target, query != Query::Targets);
                self.nodes(targets.chain(sources), span)?
            }
        })
    }

    /// Follows `next` from `node`, and returns the first node that contexts do not ignore.
    fn past_ignored(
        &mut self,
        mut node: NodeId,
        next: impl Fn(NodeId) -> Option<NodeId>,
    ) -> Result<Option<NodeId>, Fault> {
        while let Some(found) = next(node) {
            self.spend(1)?;
            if !self.host.engine.grammar.ignored[self.host.graph.node(found).kind as usize] {
                return Ok(Some(found));
            }
            node = found;
        }
        Ok(None)
    }

    fn nodes(&mut self, nodes: impl Iterator<Item = NodeId>, span: Span) -> Result<Value, Fault> {
        let mut items = Vec::with_capacity(8);
        items.extend(nodes.map(Value::Node));
        self.list(items, span)
    }

    fn fold(&mut self, list: &Expr, start: f64, join: fn(f64, f64) -> f64) -> Result<f64, Fault> {
        self.items(list)?
            .items
            .iter()
            .try_fold(start, |result, item| Ok(join(result, self.as_number(item, list.span)?)))
    }

    fn kind(&mut self, expr: &Expr) -> Result<KindId, Fault> {
        match self.value(expr)? {
            Value::Kind(kind) => Ok(kind),
            other => Err(type_error(expr.span, "a type of node", &other)),
        }
    }

    fn label(&mut self, expr: &Expr) -> Result<Label, Fault> {
        match self.value(expr)? {
            Value::Label(label) => Ok(label),
            other => Err(type_error(expr.span, "the label of an edge", &other)),
        }
    }
}
