//! What a graph's nodes have sensed.

use std::sync::Arc;

use super::store::{Graph, NodeId, NodeReading};
use crate::environment::Sensor;

/// The sensors that rules can ask about a node: each with its function's name, and its number of values.
pub const NODE_SENSORS: [(&str, Sensor, usize); 3] = [
    ("position", Sensor::Position, 3),
    ("heading", Sensor::Heading, 3),
    ("light", Sensor::Light, 1),
];

/// What a node has until it is first sensed: it stands upright at the origin, in full light.
const UNSENSED: NodeReading = [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0];

/// Where the values of one of [`NODE_SENSORS`] are in a reading.
pub fn range_of(sensor: usize) -> std::ops::Range<usize> {
    let start = NODE_SENSORS[..sensor].iter().map(|&(.., count)| count).sum();
    start..start + NODE_SENSORS[sensor].2
}

impl Graph {
    /// What a node last sensed. One that is newer than that has the reading of the node that it came from.
    pub fn reading(&self, node: NodeId) -> &NodeReading {
        self.readings.get(self.node(node).origin as usize).unwrap_or(&UNSENSED)
    }

    /// Makes each node its own origin.
    pub fn reset_origins(&mut self) {
        if !self.readings.is_empty() {
            self.readings = self.own_readings().into();
        }
        (0..).zip(&mut self.nodes).for_each(|(id, node)| node.origin = id);
    }

    fn own_readings(&self) -> Vec<NodeReading> {
        (0..self.nodes.len() as NodeId).map(|node| *self.reading(node)).collect()
    }

    /// Gives each of `nodes` its answers for `sensors`, which are indices into [`NODE_SENSORS`].
    pub fn receive(&mut self, nodes: &[NodeId], sensors: &[usize], mut answers: &[f64]) {
        let mut readings = self.own_readings();
        for &node in nodes {
            for range in sensors.iter().copied().map(range_of) {
                let own = answers.split_off(..range.len()).expect("each probe has an answer");
                readings[node as usize][range].copy_from_slice(own);
            }
        }
        self.readings = Arc::default();
        self.reset_origins();
        self.readings = readings.into();
    }
}
