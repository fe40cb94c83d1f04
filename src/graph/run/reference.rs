//! The reference matcher for tests, which tries every node in every slot.

use std::collections::BTreeSet;

use super::engine::Engine;
use super::evaluate::Evaluator;
use super::value::Value;
use crate::expr::RandomKey;
use crate::graph::grammar::{SearchOp, Table};
use crate::graph::store::{Graph, NodeId};

impl Engine<'_> {
    /// Returns the node sets that the first rule matches: by its plan, and by brute force.
    pub fn node_sets(
        self,
        table: &Table,
        graph: &Graph,
    ) -> (Vec<Vec<NodeId>>, BTreeSet<Vec<NodeId>>) {
        let rule = &table.rules[0];
        let host = self.on(graph);
        let mut tuples: Vec<Vec<NodeId>> = vec![Vec::new()];
        for slot in &rule.slots {
            let fits = |&node: &NodeId| slot.kind.is_none_or(|kind| kind == graph.node(node).kind);
            let mut longer = Vec::new();
            for tuple in &tuples {
                let unused = (1..graph.nodes.len() as NodeId).filter(|node| !tuple.contains(node));
                longer.extend(unused.filter(fits).map(|node| [&tuple[..], &[node]].concat()));
            }
            tuples = longer;
        }
        tuples.retain(|nodes| {
            let mut evaluator = Evaluator::new(&host, rule.locals, RandomKey::default(), rule.span);
            for (slot, &node) in rule.slots.iter().zip(nodes) {
                evaluator.set(slot.local, Value::Node(node));
            }
            rule.plan.iter().all(|op| match op {
                SearchOp::Follow { link, .. } | SearchOp::Check(link) => {
                    let ends = [nodes[link.from], nodes[link.to]];
                    graph.edges.iter().any(|edge| edge.ends == ends && edge.label == link.label)
                }
                SearchOp::Test(test) => evaluator.holds(test).unwrap(),
                _ => true,
            })
        });
        tuples.iter_mut().for_each(|tuple| tuple.sort());
        let found = self.on(graph).matches(table, RandomKey::default()).unwrap();
        (found.iter().map(|found| found.node_set()).collect(), tuples.into_iter().collect())
    }
}
