//! What changes a configuration after its rules have applied: dissolution, shedding and light.

use std::sync::Arc;

use super::configuration::Configuration;
use super::grammar::Fate;
use super::ordered::{Map, Set};
use super::region::{Multiset, Node, Region};
use crate::job::{Fault, Job};
use crate::word::{Change, Lineage};

impl Configuration {
    /// Removes the membranes that are dissolved or shed, given the fate of each. The skin always stays.
    pub(super) fn without_removed(
        &self,
        fates: impl Iterator<Item = Fate>,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Self, Fault> {
        let job = job.reserve(2 * self.bytes())?;
        let mut nodes: Vec<Node> = Vec::with_capacity(self.membranes());
        let mut gains: Map<usize, Multiset> = Map::default();
        let mut removed = Vec::new();
        // For each membrane around this one, the kept membrane that has its contents, unless it is shed.
        let mut path: Vec<Option<usize>> = Vec::new();
        for (at, (node, fate)) in self.nodes.iter().zip(fates).enumerate() {
            path.truncate(node.depth as usize);
            let holder = match (path.last().copied(), fate) {
                (Some(None), _) | (Some(_), Fate::Shed) => None,
                (Some(Some(parent)), Fate::Dissolves) => {
                    gains.entry(parent).or_default().add(&self.region(node.region).objects, 1)?;
                    Some(parent)
                }
                (parent, _) => {
                    let depth = parent.flatten().map_or(0, |parent| nodes[parent].depth + 1);
                    nodes.push(Node { depth, ..*node });
                    path.push(Some(nodes.len() - 1));
                    continue;
                }
            };
            path.push(holder);
            removed.push(at);
        }
        let removal = |at| Change { at, consumed: 1, produced: 0, rule: None };
        lineage.follow(nodes.len(), removed.into_iter().map(removal), |_, _, _| false);
        self.with_gains(nodes, gains.into_iter().map(Ok), job)
    }

    /// Gives each membrane that catches light its objects, given its share of the sky's light.
    pub fn with_light(&self, shares: &[f64], job: Job) -> Result<Self, Fault> {
        let income = |node: &Node| &self.system.income[usize::from(self.region(node.region).label)];
        let lit =
            self.nodes.iter().map(income).enumerate().filter(|(_, income)| !income.is_empty());
        let gains = lit.zip(shares).map(|((membrane, income), share)| {
            let mut gain = Multiset::default();
            for (object, most) in income.iter() {
                gain.add_copies(object, ((most as f64 * share).round() as u64).min(most))?;
            }
            Ok((membrane, gain))
        });
        self.with_gains(self.nodes.to_vec(), gains, job.reserve(self.bytes())?)
    }

    /// Returns the configuration of `nodes`, whose regions are this one's, with more objects in some.
    fn with_gains(
        &self,
        mut nodes: Vec<Node>,
        gains: impl Iterator<Item = Result<(usize, Multiset), Fault>>,
        job: Job,
    ) -> Result<Self, Fault> {
        let first = self.system.templates.len() + self.regions.len();
        let mut added: Set<Region> = Set::default();
        let mut added_bytes = 0;
        for gain in gains {
            let (membrane, objects) = gain?;
            let mut region = self.region(nodes[membrane].region).clone();
            region.objects.add(&objects, 1)?;
            let bytes = region.objects.bytes();
            let (index, is_new) = added.insert_full(region);
            added_bytes += if is_new { bytes } else { 0 };
            job.reserve(added_bytes)?;
            nodes[membrane].region = (first + index) as u32;
        }
        let regions = Arc::new(self.regions.iter().cloned().chain(added).collect());
        let region_bytes = self.region_bytes + added_bytes;
        Ok(Self { region_bytes, grain: self.grain, ..Self::new(&self.system, nodes, regions) })
    }
}
