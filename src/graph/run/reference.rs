//! The plain, slow meaning of a left side: try every node in every slot.

use std::collections::BTreeSet;

use super::engine::{Engine, World};
use super::evaluate::Evaluator;
use super::value::Value;
use crate::expr::RandomKey;
use crate::graph::grammar::{Probe, Table};
use crate::graph::store::{Graph, NodeId};

impl Engine<'_> {
    /// The sets of nodes that the table's first rule matches: as the search finds them, and in truth.
    pub fn node_sets(
        self,
        table: &Table,
        graph: &Graph,
    ) -> (Vec<Vec<NodeId>>, BTreeSet<Vec<NodeId>>) {
        let (rule, world) = (&table.rules[0], World::new(self, graph));
        let mut tuples: Vec<Vec<NodeId>> = vec![Vec::new()];
        for slot in &rule.slots {
            let fitting = || {
                (1..graph.nodes.len() as NodeId)
                    .filter(|&node| slot.kind.is_none_or(|kind| kind == graph.node(node).kind))
            };
            tuples = tuples
                .iter()
                .flat_map(|tuple| {
                    fitting()
                        .filter(|node| !tuple.contains(node))
                        .map(|node| [&tuple[..], &[node]].concat())
                })
                .collect();
        }
        tuples.retain(|nodes| {
            let mut evaluator =
                Evaluator::new(&world, rule.locals, RandomKey::default(), rule.span);
            rule.slots
                .iter()
                .zip(nodes)
                .for_each(|(slot, &node)| evaluator.set(slot.local, Value::Node(node)));
            rule.probes.iter().all(|probe| match probe {
                Probe::Follow { link, .. } | Probe::Check(link) => graph.edges.iter().any(|edge| {
                    edge.ends == [nodes[link.from], nodes[link.to]] && edge.label == link.label
                }),
                Probe::Test(test) => evaluator.holds(test).unwrap(),
                _ => true,
            })
        });
        tuples.iter_mut().for_each(|tuple| tuple.sort());
        let found = self.matches(table, graph, RandomKey::default()).unwrap();
        (found.iter().map(|found| found.node_set()).collect(), tuples.into_iter().collect())
    }
}
