//! One rewriting of a graph by a table, in each of the three modes.

mod apply;
mod edit;
mod evaluate;
mod query;
#[cfg(test)]
pub mod reference;
mod search;
mod value;

use std::collections::HashSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use apply::Rewriting;
use edit::Edit;
use evaluate::Evaluator;
use search::Search;

use super::grammar::{Expr, Grammar, Mode, Routine, Rule, Table};
use super::store::{Graph, NodeId, ROOT_NODE};
use super::walk::Places;
use crate::expr::RandomKey;
use crate::job::{Fault, Job, map_in_order};
use crate::limits;
use crate::syntax::{Diagnostic, Span};

/// The nodes that one thread starts searches from at a time.
const STARTS: usize = 256;

/// A graph is held this many times while it is rewritten: as it was, changed, and tidied.
const COPIES: u64 = 3;

/// Copying and tidying a node costs about as much as this many operations.
const NODE_COST: u64 = 4;

type Numbers = HashSet<Vec<NodeId>, rustc_hash::FxBuildHasher>;

/// The work done in one step, which is bounded so that no scene can run for ever.
pub struct Effort<'a> {
    job: Job<'a>,
    spent: AtomicU64,
}

impl<'a> Effort<'a> {
    pub fn new(job: Job<'a>) -> Self {
        Self { job, spent: AtomicU64::new(0) }
    }

    fn spend(&self, operations: u64, span: Span) -> Result<(), Fault> {
        if self.spent.fetch_add(operations, Relaxed) + operations > limits::GRAPH_WORK {
            let error = Diagnostic::error(
                span,
                format!("this takes more than {} operations", limits::GRAPH_WORK),
            );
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
struct World<'a> {
    engine: Engine<'a>,
    graph: &'a Graph,
    places: OnceLock<Places>,
    /// The memory that matches and edits hold.
    held: AtomicU64,
}

impl World<'_> {
    fn places(&self) -> &Places {
        self.places.get_or_init(|| Places::new(self.graph))
    }

    fn hold(&self, bytes: u64) -> Result<(), Fault> {
        self.engine
            .effort
            .job
            .reserve(self.held.fetch_add(bytes, Relaxed) + bytes + COPIES * self.graph.bytes())
            .map(drop)
    }
}

/// A rule's left side, found.
struct Match<'a> {
    rule: &'a Rule,
    /// By slot.
    nodes: Vec<NodeId>,
    /// The edges that go.
    edges: Vec<u32>,
    /// Nothing if the guard is false. A fault counts only if the match is applied.
    edit: Option<Result<Edit, Fault>>,
    /// Among weighted rules for one node, the least wins.
    ticket: Option<f64>,
}

impl Match<'_> {
    /// What no two matches of a rule may share.
    fn node_set(&self) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> = self
            .nodes
            .iter()
            .zip(&self.rule.slots)
            .filter(|(_, slot)| !slot.is_computed)
            .map(|(&node, _)| node)
            .collect();
        nodes.sort_unstable();
        nodes
    }

    fn head(&self) -> NodeId {
        self.nodes[self.rule.ends.first().map_or(0, |ends| ends[0])]
    }
}

impl<'a> Engine<'a> {
    fn world<'w>(self, graph: &'w Graph) -> World<'w>
    where
        'a: 'w,
    {
        World { engine: self, graph, places: OnceLock::new(), held: AtomicU64::new(0) }
    }

    /// The graph of the axiom.
    pub fn sow(self, key: RandomKey) -> Result<Graph, Fault> {
        let (graph, rule) = (Graph::new(self.grammar.kinds.len()), &self.grammar.axiom);
        let world = self.world(&graph);
        let edit = Edit::build(&mut Evaluator::new(&world, rule.locals, key, rule.span), rule, &[]);
        let mut rewriting = Rewriting::new(graph.clone(), &self.grammar.kinds);
        rewriting.apply(
            Match { rule, nodes: Vec::new(), edges: Vec::new(), edit: Some(edit), ticket: None },
            ROOT_NODE,
        )?;
        Ok(rewriting.finish())
    }

    pub fn number(self, graph: &Graph, expr: &Expr, key: RandomKey) -> Result<f64, Fault> {
        Evaluator::new(&self.world(graph), self.grammar.schedule_locals, key, expr.span)
            .number(expr)
    }

    pub fn measure(self, graph: &Graph, routine: &Routine, key: RandomKey) -> Result<f64, Fault> {
        let world = self.world(graph);
        let mut evaluator = Evaluator::new(&world, routine.locals, key, Span::default());
        let value = evaluator.run(&routine.body)?.unwrap_or_default();
        evaluator.as_number(&value, evaluator.span)
    }

    /// The graph after one rewriting, or nothing if no rule applied.
    pub fn rewrite(
        self,
        table: &Table,
        graph: &Graph,
        key: RandomKey,
    ) -> Result<Option<Graph>, Fault> {
        self.effort.spend(1, table.rules[0].span)?;
        let rewriting = if table.mode == Mode::Sequential {
            self.one_by_one(table, graph, key)?
        } else {
            let mut matches = self.matches(table, graph, key)?;
            if matches.is_empty() {
                return Ok(None);
            } else if table.mode == Mode::Single {
                matches =
                    vec![matches.swap_remove((key.uniform() * matches.len() as f64) as usize)];
            }
            let mut rewriting = Rewriting::new(graph.clone(), &self.grammar.kinds);
            for found in matches {
                let origin = graph.node(found.head()).origin;
                rewriting.apply(found, origin)?;
            }
            rewriting
        };
        self.effort.spend(
            NODE_COST * (graph.nodes.len() + graph.edges.len()) as u64,
            table.rules[0].span,
        )?;
        Ok(rewriting.has_changed().then(|| rewriting.finish()))
    }

    /// Every match that is to be tried: by rule, and then by the order of the nodes.
    fn matches<'t>(
        self,
        table: &'t Table,
        graph: &Graph,
        key: RandomKey,
    ) -> Result<Vec<Match<'t>>, Fault> {
        let world = self.world(graph);
        let mut matches: Vec<Match> = Vec::new();
        for (index, rule) in (0..).zip(&table.rules) {
            let starts = search::starts(rule, graph);
            let found = map_in_order(starts.chunks(STARTS).collect(), |starts: &[NodeId]| {
                let mut search = Search::new(&world, rule, key.with(index));
                starts.iter().try_for_each(|&start| search.from(start, None))?;
                search.finish()
            })?;
            let mut seen = Numbers::default();
            let is_alone = rule.slots.iter().filter(|slot| !slot.is_computed).count() == 1;
            matches.extend(found.into_iter().flatten().filter(|found| {
                (is_alone || seen.insert(found.node_set())) && found.edit.is_some()
            }));
        }
        if matches.iter().any(|found| found.ticket.is_some()) {
            draw_lots(&mut matches, graph);
        }
        Ok(matches)
    }

    /// Each match is looked for in the graph as the matches before it have left it.
    fn one_by_one(
        self,
        table: &Table,
        graph: &Graph,
        key: RandomKey,
    ) -> Result<Rewriting<'a>, Fault> {
        let mut rewriting = Rewriting::new(graph.clone(), &self.grammar.kinds);
        for (index, rule) in (0..).zip(&table.rules) {
            let mut seen = Numbers::default();
            let search = |current: &Graph, start: NodeId, only: Option<&[NodeId]>| {
                let world = self.world(current);
                let mut search = Search::new(&world, rule, key.with(index));
                search.from(start, only)?;
                let found = search.finish()?;
                self.effort.spend(
                    world.places.get().map_or(0, |places| NODE_COST * places.of.len() as u64),
                    rule.span,
                )?;
                Ok::<_, Fault>(found)
            };
            for &start in search::starts(rule, graph).iter() {
                let mut is_stale = false;
                for found in search(&rewriting.graph, start, None)? {
                    // What this rewriting has made is rewritten in the next, or it might never end.
                    let is_old = found.nodes.iter().zip(&rule.slots).all(|(&node, slot)| {
                        slot.is_context || (node as usize) < graph.nodes.len()
                    });
                    if !is_old
                        || !seen.insert(found.node_set())
                        || (found.edit.is_none() && !is_stale)
                    {
                        continue;
                    }
                    let found = if is_stale {
                        search(&rewriting.graph, start, Some(&found.nodes))?.pop()
                    } else {
                        Some(found)
                    };
                    if let Some(found) = found.filter(|found| found.edit.is_some()) {
                        let origin = rewriting.graph.node(found.head()).origin;
                        rewriting.apply(found, origin)?;
                        rewriting.settle();
                        is_stale = true;
                    }
                }
            }
        }
        Ok(rewriting)
    }
}

/// Where several weighted rules match at a node, the winner takes the turn of the first.
fn draw_lots(matches: &mut Vec<Match>, graph: &Graph) {
    let mut turns = vec![usize::MAX; graph.nodes.len()];
    for index in 0..matches.len() {
        let Some(ticket) = matches[index].ticket else { continue };
        let turn = &mut turns[matches[index].head() as usize];
        if *turn == usize::MAX {
            *turn = index;
            continue;
        } else if Some(ticket) < matches[*turn].ticket {
            matches.swap(index, *turn);
        }
        matches[index].edit = None;
    }
    matches.retain(|found| found.edit.is_some() && found.ticket != Some(f64::INFINITY));
}
