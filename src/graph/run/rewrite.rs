//! One rewriting of a graph by a table, in each of the three modes.

use std::collections::HashSet;

use super::apply::Rewriting;
use super::edit;
use super::engine::{Engine, HostGraph};
use super::evaluate::Evaluator;
use super::search::{self, Match, Search};
use crate::expr::RandomKey;
use crate::graph::grammar::{Expr, Mode, Routine, Table};
use crate::graph::store::{Graph, NodeId};
use crate::job::{Fault, map_in_order};

/// The nodes that one thread starts searches from at a time.
const STARTS: usize = 256;

/// Copying and compacting a node costs about as much as this many operations.
const NODE_COST: u64 = 4;

type NodeSets = HashSet<Vec<NodeId>, rustc_hash::FxBuildHasher>;

impl Engine<'_> {
    /// Builds the graph of the axiom.
    pub fn initial_graph(self, key: RandomKey) -> Result<Graph, Fault> {
        let graph = Graph::new(self.grammar.kinds.len());
        let rule = &self.grammar.axiom;
        let host = self.on(&graph);
        let mut evaluator = Evaluator::new(&host, rule.locals, key, rule.span);
        let edit = Some(edit::build(&mut evaluator, rule, &[]));
        let mut rewriting = Rewriting::new(graph.clone(), &self.grammar.kinds);
        rewriting.apply(Match { rule, nodes: vec![], edges: vec![], edit, priority: None })?;
        Ok(rewriting.finish())
    }
}

impl<'a> HostGraph<'a> {
    /// Evaluates an expression of the schedule.
    pub fn number(&self, expr: &Expr, key: RandomKey) -> Result<f64, Fault> {
        Evaluator::new(self, self.engine.grammar.schedule_locals, key, expr.span).number(expr)
    }

    /// Returns the name and value of each measure.
    pub fn measures(&self, key: RandomKey) -> Result<Vec<(String, f64)>, Fault> {
        let measure = |routine: &Routine| {
            let mut evaluator = Evaluator::new(self, routine.locals, key, routine.span);
            let value = evaluator.run(&routine.body)?.unwrap_or_default();
            Ok((routine.name.clone(), evaluator.as_number(&value, routine.span)?))
        };
        self.engine.grammar.measures.iter().map(measure).collect()
    }

    /// Returns the graph after one rewriting, or `None` if no rule applied.
    pub fn rewrite(self, table: &Table, key: RandomKey) -> Result<Option<Graph>, Fault> {
        let Self { engine, graph, .. } = self;
        engine.budget.spend(1, table.rules[0].span)?;
        let rewriting = if table.mode == Mode::Sequential {
            self.rewrite_in_turn(table, key)?
        } else {
            let mut matches = self.matches(table, key)?;
            if matches.is_empty() {
                return Ok(None);
            } else if table.mode == Mode::Single {
                let chosen = (key.uniform() * matches.len() as f64) as usize;
                matches = vec![matches.swap_remove(chosen)];
            }
            let mut rewriting = Rewriting::new(graph.clone(), &engine.grammar.kinds);
            matches.into_iter().try_for_each(|found| rewriting.apply(found))?;
            rewriting
        };
        let size = graph.nodes.len() + graph.edges.len();
        engine.budget.spend(NODE_COST * size as u64, table.rules[0].span)?;
        Ok(rewriting.has_changed.then(|| rewriting.finish()))
    }

    /// Finds the matches of a table, ordered by rule and then by node.
    pub fn matches(self, table: &Table, key: RandomKey) -> Result<Vec<Match<'_>>, Fault> {
        let mut matches: Vec<Match> = Vec::new();
        for (index, rule) in (0..).zip(&table.rules) {
            let starts = search::starts(rule, self.graph);
            let search = |starts| Search::new(&self, rule, key.with(index)).run(starts);
            let found = map_in_order(starts.chunks(STARTS).collect(), search)?;
            let mut seen = NodeSets::default();
            let is_alone = rule.slots.iter().filter(|slot| !slot.is_computed).count() == 1;
            matches.extend(found.into_iter().flatten().filter(|found| {
                (is_alone || seen.insert(found.node_set())) && found.edit.is_some()
            }));
        }
        if matches.iter().any(|found| found.priority.is_some()) {
            choose_by_weight(&mut matches, self.graph);
        }
        Ok(matches)
    }

    /// The sequential mode: looks for each match in the graph as the matches before it have left it.
    fn rewrite_in_turn(self, table: &Table, key: RandomKey) -> Result<Rewriting<'a>, Fault> {
        let Self { engine, graph, .. } = self;
        let mut rewriting = Rewriting::new(graph.clone(), &engine.grammar.kinds);
        for (index, rule) in (0..).zip(&table.rules) {
            let mut seen = NodeSets::default();
            let search = |current: &Graph, start: NodeId, only: Option<&[NodeId]>| {
                let host = engine.on(current);
                let mut search = Search::new(&host, rule, key.with(index));
                search.only = only;
                let found = search.run(&[start])?;
                let indexed = host.positions.get().map_or(0, |positions| positions.of.len());
                engine.budget.spend(NODE_COST * indexed as u64, rule.span).map(|()| found)
            };
            for &start in search::starts(rule, graph).iter() {
                let mut is_stale = false;
                for found in search(&rewriting.graph, start, None)? {
                    // New nodes wait for the next rewriting, or this one might never end.
                    let is_old = found.nodes.iter().zip(&rule.slots).all(|(&node, slot)| {
                        slot.is_context || (node as usize) < graph.nodes.len()
                    });
                    if !is_old || !seen.insert(found.node_set()) {
                        continue;
                    }
                    let found = if is_stale {
                        search(&rewriting.graph, start, Some(&found.nodes))?.pop()
                    } else {
                        Some(found)
                    };
                    if let Some(found) = found.filter(|found| found.edit.is_some()) {
                        rewriting.apply(found)?;
                        rewriting.close_holes();
                        is_stale = true;
                    }
                }
            }
        }
        Ok(rewriting)
    }
}

/// Of the weighted matches at each node, keeps the winner, in the position of the first.
fn choose_by_weight(matches: &mut Vec<Match>, graph: &Graph) {
    let mut turns = vec![usize::MAX; graph.nodes.len()];
    for index in 0..matches.len() {
        let Some(priority) = matches[index].priority else { continue };
        let turn = &mut turns[matches[index].head() as usize];
        if *turn == usize::MAX {
            *turn = index;
            continue;
        } else if Some(priority) < matches[*turn].priority {
            matches.swap(index, *turn);
        }
        matches[index].edit = None;
    }
    matches.retain(|found| found.edit.is_some() && found.priority != Some(f64::INFINITY));
}
