//! The functions that ask about nodes and lists.

use super::evaluate::{Evaluator, in_order, type_error, within};
use super::value::Value;
use crate::graph::grammar::{Expr, KindId, Label, Query, SUCCESSOR, is_axial};
use crate::graph::readings::range_of;
use crate::graph::store::{End, NodeId, ROOT_NODE};
use crate::job::Fault;
use crate::syntax::{Diagnostic, Span};

impl Evaluator<'_> {
    pub fn query(&mut self, query: Query, arguments: &[Expr], span: Span) -> Result<Value, Fault> {
        let graph = self.host.graph;
        let first = &arguments[0];
        Ok(match query {
            Query::Count => Value::Number(self.items(first)?.count()),
            Query::Sum | Query::Mean => {
                let list = self.items(first)?;
                let add = |sum: f64, (item, copies)| {
                    Ok::<_, Fault>(sum + self.as_number(item, first.span)? * copies)
                };
                let sum = list.counted().try_fold(0.0, add)?;
                Value::Number(if query == Query::Sum { sum } else { sum / list.count() })
            }
            Query::Min => Value::Number(self.fold(first, f64::INFINITY, f64::min)?),
            Query::Max => Value::Number(self.fold(first, f64::NEG_INFINITY, f64::max)?),
            Query::Probability => (self.number(first)? > self.draw().uniform()).into(),
            Query::RandomInteger => {
                let least = self.number(first)?.ceil();
                let most = self.number(&arguments[1])?.floor();
                if least > most {
                    let hint = "write the lesser end first, as in `irandom(1, 6)`";
                    let error = Diagnostic::error(span, "no whole number lies in this range");
                    return Err(error.hint(hint).into());
                }
                Value::Number(least + (self.draw().uniform() * (most - least + 1.0)).floor())
            }
            Query::Range => {
                let least = self.number(first)?;
                let count = (self.number(&arguments[1])? - least + 1.0) as u64;
                // Charged first, so that an absurd range is refused before it is made.
                self.spend(count.min(u32::MAX.into()).saturating_mul(8))?;
                self.host.check_room(count.saturating_mul(size_of::<Value>() as u64))?;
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
                    list.items[within(index, in_order(&list, span)?.len(), span)?].clone()
                }
                (Value::Node(node), index) if self.host.engine.grammar.counted.is_some() => {
                    let values = graph.values(node);
                    Value::Number(values[within(index, values.len(), span)?])
                }
                (Value::Node(node), index) => {
                    let members = self.host.positions().members(node);
                    Value::Node(members[within(index, members.len(), span)?])
                }
                (other, _) => return Err(type_error(first.span, "a list or a node", &other)),
            },
            Query::All => {
                let grammar = self.host.engine.grammar;
                let named = self.kind(first)?;
                let kinds = 0..grammar.kinds.len() as KindId;
                self.spend(kinds.len() as u64 / 8)?;
                let kinds = kinds.filter(|&kind| grammar.is_named_by(kind, named));
                let mut nodes: Vec<NodeId> =
                    kinds.flat_map(|kind| graph.of_kind(kind)).copied().collect();
                nodes.sort_unstable();
                nodes.retain(|&node| graph.node(node).is_alive);
                let copies = self
                    .host
                    .copies
                    .iter()
                    .flat_map(|copies| nodes.iter().map(|&node| copies[node as usize]))
                    .collect();
                self.counted_list(nodes.into_iter().map(Value::Node).collect(), copies, span)?
            }
            _ => self.node_query(query, arguments, span)?,
        })
    }

    /// Answers a query about the node that is its first argument.
    fn node_query(&mut self, query: Query, arguments: &[Expr], span: Span) -> Result<Value, Fault> {
        let Some(node) = self.node(&arguments[0])? else { return Ok(Value::Nothing) };
        let host = self.host;
        let graph = host.graph;
        let place = || host.positions().of[node as usize];
        let is_successor = |label: Label| label == SUCCESSOR;
        let in_string = |node: Option<NodeId>| Value::node(node.filter(|&node| node != ROOT_NODE));
        Ok(match query {
            Query::Index => Value::Number(place().index.into()),
            Query::Base => Value::node(Some(place().base)),
            Query::Root => Value::Node(place().root),
            Query::Parent => Value::node(graph.parent_edge(node).map(|(_, edge)| edge.source())),
            Query::Next => in_string(graph.across(node, End::Source, is_successor).next()),
            Query::Previous => in_string(graph.across(node, End::Target, is_successor).next()),
            Query::LeftContext => in_string(self.context(node, End::Target)?),
            Query::RightContext => in_string(self.context(node, End::Source)?),
            Query::Members => self.nodes(host.positions().members(node).iter().copied(), span)?,
            Query::IsSelected => graph.node(node).is_selected.into(),
            Query::Sense(sensor) => match &graph.reading(node)[range_of(sensor)] {
                [number] => Value::Number(*number),
                vector => self.list(vector.iter().copied().map(Value::Number).collect(), span)?,
            },
            Query::Is => {
                let named = self.kind(&arguments[1])?;
                host.engine.grammar.is_named_by(graph.node(node).kind, named).into()
            }
            _ => {
                let label = arguments.get(1).map(|label| self.label(label)).transpose()?;
                let has_label = |found| label.is_none_or(|label| label == found);
                let across = |end| graph.across(node, end, has_label);
                let targets = across(End::Source).take_while(|_| query != Query::Sources);
                let sources = across(End::Target).take_while(|_| query != Query::Targets);
                self.nodes(targets.chain(sources), span)?
            }
        })
    }

    /// Returns the nearest node that contexts do not ignore, along the edges that have `node` at this
    /// end. Only a left context continues past the start of a branch.
    fn context(&mut self, mut node: NodeId, end: End) -> Result<Option<NodeId>, Fault> {
        let is_followed = |label| label == SUCCESSOR || (end == End::Target && is_axial(label));
        let graph = self.host.graph;
        while let Some(found) = graph.across(node, end, is_followed).next() {
            self.spend(1)?;
            if !self.host.engine.grammar.ignored[graph.node(found).kind as usize] {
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
        let items = &self.items(list)?.items;
        items.iter().try_fold(start, |all, item| Ok(join(all, self.as_number(item, list.span)?)))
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
