//! Predicts a lower bound on the memory that each step needs, from counts of objects alone.
//!
//! An object is followed only while every rule for it needs nothing else, and only what all those
//! rules make is counted. So a forecast is never too high.

use super::grammar::{Label, Object, Target};
use super::ordered::Map;
use super::region::{Multiset, Node};
use super::system::System;
use crate::geometry::Segment;
use crate::job::Need;

/// A forecast looks this far ahead. Anything that doubles has passed every limit long before.
const STEPS: usize = 1024;

/// The least memory that a membrane's branch takes in the turtle's word: `[!(w)F(s)]`.
const BRANCH_BYTES: usize = 24;

/// The number of each object in membranes of each label, and under `None`, the number of membranes.
type Counts = Map<Option<(Label, Object)>, f64>;

impl System {
    fn count(&self, nodes: &[Node], here: Option<(Label, &Multiset)>) -> Counts {
        let mut counts: Counts = [(None, nodes.len() as f64)].into_iter().collect();
        let regions = nodes.iter().map(|node| &self.templates[node.region as usize]);
        let regions = regions.map(|region| (region.label, &region.objects));
        for (label, objects) in regions.chain(here) {
            for (object, count) in objects.iter() {
                *counts.entry(Some((label, object))).or_default() += count as f64;
            }
        }
        counts
    }

    /// Returns what one copy of an object is sure to produce in a step.
    fn least_made(&self, label: Label, object: Object) -> Counts {
        let rules = self.rules_in[label as usize].iter().map(|&index| self.rule(index));
        let made = rules.filter(|rule| rule.needs.count(object) > 0).map(|rule| {
            let is_sure = rule.needs.iter().eq([(object, 1)])
                && rule.superiors.is_empty()
                && rule.sends.iter().all(|(_, target)| *target == Target::Out);
            let here = Some((label, &rule.here));
            if is_sure { self.count(&rule.creates, here) } else { Counts::default() }
        });
        made.reduce(|a, b| {
            b.into_iter().filter_map(|(key, count)| Some((key, count.min(*a.get(&key)?)))).collect()
        })
        .unwrap_or_default()
    }

    /// Returns the memory that each step needs, from step 0 on.
    pub fn forecast(&self) -> impl Iterator<Item = Need> {
        let mut counts = self.count(&self.axiom, None);
        let mut previous = 0.0;
        let mut made: Map<(Label, Object), Counts> = Map::default();
        let is_erratic = self.varies() || self.removes_membranes();
        let steps = if is_erratic { 1 } else { STEPS.min(STEPS * STEPS / (1 + self.rules.len())) };
        (0..steps).map(move |_| {
            let membranes = counts[&None];
            let node_bytes = size_of::<Node>() as f64;
            let growing =
                previous * (node_bytes + size_of::<u32>() as f64) + membranes * node_bytes;
            let drawing = membranes * (node_bytes + (BRANCH_BYTES + size_of::<Segment>()) as f64);
            previous = membranes;
            let mut next: Counts = [(None, membranes)].into_iter().collect();
            for (&key, count) in &counts {
                let Some((label, object)) = key else { continue };
                let made =
                    made.entry((label, object)).or_insert_with(|| self.least_made(label, object));
                for (key, times) in made.iter() {
                    *next.entry(*key).or_default() += count.min(1e30) * times;
                }
            }
            counts = next;
            Need { growing: growing as u64, drawing: drawing as u64, is_exact: false }
        })
    }
}
