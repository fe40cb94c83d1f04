//! One maximally parallel step, computed in chunks of membranes on several threads.
//!
//! There are three passes: each chunk applies the rules and routes its messages; each receives the
//! messages sent to it; and each writes its part of the new configuration. New membranes go
//! straight after their parent.

use std::iter::repeat_n;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::slice::ParallelSliceMut;

use super::communication::{Delivery, Hierarchy};
use super::configuration::Configuration;
use super::grammar::Fate;
use super::ordered::{Map, Set};
use super::region::{Node, Region};
use super::system::{Applications, ChildLabels, System};
use crate::buffer::Buffer;
use crate::expr::RandomKey;
use crate::job::{Fault, Job, map_in_order};
use crate::limits;
use crate::word::{Change, Lineage};

/// The rules that apply in one region, cached for all the membranes that share it.
enum RegionPlan {
    /// No rules compete, so the result is always the outcome of this index.
    Certain(u32),
    /// Groups of rules that compete, to be sampled for each membrane.
    Competing(Vec<Vec<u32>>),
}

/// The result of one multiset of applications in one region.
struct Outcome {
    /// The index of the resulting region among the chunk's.
    region: u32,
    created: u64,
    fate: Fate,
    /// The applications that create or send.
    effects: Applications,
}

/// One chunk's step, with everything numbered within the chunk.
#[derive(Default)]
struct Chunk {
    first: usize,
    regions: Set<Region>,
    outcomes: Map<(u32, Applications), Outcome>,
    /// For each membrane, its index in `outcomes`.
    outcome_of: Vec<u32>,
    deliveries: Vec<Delivery>,
    /// The membranes that received messages, in order, each with its resulting region.
    received: Vec<(usize, u32)>,
    /// The number of membranes after the step.
    size: u64,
}

impl Configuration {
    /// Returns the next configuration, or `None` if no rule will ever apply again.
    pub fn step(
        &self,
        key: RandomKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Self>, Fault> {
        let system = self.system.next()?;
        let communicates = system.communicates();
        let per_membrane =
            size_of::<u32>() as u64 + if communicates { Hierarchy::BYTES_PER_MEMBRANE } else { 0 };
        let job = job.reserve(per_membrane * self.membranes() as u64)?;
        let hierarchy = communicates.then(|| Hierarchy::new(self));
        let used = AtomicU64::new(0);
        let firsts = (0..self.membranes()).step_by(self.grain).collect();
        let mut chunks = map_in_order(firsts, |first| {
            let chunk = self.evolve(&system, first, hierarchy.as_ref(), key)?;
            let bytes = chunk.region_bytes() + 2 * size_of_val(&chunk.deliveries[..]) as u64;
            job.reserve(used.fetch_add(bytes, Relaxed) + bytes).map(|_| chunk)
        })?;
        let mut choices = chunks.iter().flat_map(|chunk| chunk.outcomes.keys());
        if !system.varies() && choices.all(|(_, applications)| applications.is_empty()) {
            return Ok(None);
        }

        let mut deliveries: Vec<Delivery> =
            chunks.iter_mut().flat_map(|chunk| std::mem::take(&mut chunk.deliveries)).collect();
        if !deliveries.is_empty() {
            deliveries.par_sort_unstable_by_key(|delivery| delivery.to);
            map_in_order(chunks.iter_mut().collect(), |chunk| chunk.receive(&system, &deliveries))?;
        }
        let next = self.assemble(&system, &mut chunks, job)?;
        let outcomes = chunks.iter().flat_map(|chunk| {
            chunk.outcome_of.iter().map(|&index| &chunk.outcomes[index as usize])
        });
        let changes = outcomes.clone().enumerate().flat_map(|(at, outcome)| {
            let made = outcome.effects.iter().map(|&(rule, times)| {
                let rule = system.rule(rule);
                (rule.creates.len() * times as usize, Some(rule.span))
            });
            let change = move |(produced, rule)| Change { at, consumed: 1, produced, rule };
            [(1, None)].into_iter().chain(made).map(change)
        });
        let mut latest = None;
        lineage.follow(next.membranes(), changes, |old, _, _| latest.replace(old) != Some(old));
        if !system.removes_membranes() {
            return Ok(Some(next));
        }
        let fates = outcomes.flat_map(|outcome| {
            std::iter::once(outcome.fate).chain(repeat_n(Fate::Stays, outcome.created as usize))
        });
        next.without_removed(fates, lineage, job).map(Some)
    }

    fn evolve(
        &self,
        system: &System,
        first: usize,
        hierarchy: Option<&Hierarchy>,
        key: RandomKey,
    ) -> Result<Chunk, Fault> {
        let nodes = &self.nodes[first..(first + self.grain).min(self.membranes())];
        let mut chunk =
            Chunk { first, outcome_of: Vec::with_capacity(nodes.len()), ..Chunk::default() };
        let mut plans: Map<(u32, ChildLabels), RegionPlan> = Map::default();
        let mut choice = (0, Applications::new());
        for (membrane, node) in (first..).zip(nodes) {
            let children = hierarchy.map(|tree| tree.child_labels(membrane)).unwrap_or_default();
            let mut random = key.with(membrane as u64).stream();
            let plan = plans.entry((node.region, children)).or_insert_with(|| {
                RegionPlan::Competing(system.competing_groups(self.region(node.region), children))
            });
            let index = match plan {
                RegionPlan::Certain(index) => *index,
                RegionPlan::Competing(groups) => {
                    let region = self.region(node.region);
                    choice.0 = node.region;
                    choice.1.clear();
                    for rules in groups.iter() {
                        system.sample_applications(rules, region, &mut random, &mut choice.1);
                    }
                    let index = chunk.outcome(system, region, &choice)?;
                    if groups.iter().all(|rules| rules.len() == 1) {
                        *plan = RegionPlan::Certain(index);
                    }
                    index
                }
            };
            let outcome = &chunk.outcomes[index as usize];
            chunk.size = chunk.size.saturating_add(outcome.created).saturating_add(1);
            chunk.outcome_of.push(index);
            let Some(hierarchy) = hierarchy else { continue };
            for &(rule, times) in &outcome.effects {
                for (message, &(_, target)) in (0..).zip(&system.rule(rule).sends) {
                    let delivery = Delivery { to: 0, rule, message, times };
                    hierarchy.route(membrane, target, delivery, &mut random, &mut chunk.deliveries);
                }
            }
        }
        Ok(chunk)
    }

    fn assemble(
        &self,
        system: &Arc<System>,
        chunks: &mut [Chunk],
        job: Job,
    ) -> Result<Self, Fault> {
        let size = chunks.iter().fold(0u64, |size, chunk| size.saturating_add(chunk.size));
        let region_bytes = chunks.iter().map(Chunk::region_bytes).sum();
        job.reserve(size.saturating_mul(size_of::<Node>() as u64).saturating_add(region_bytes))?;
        if size > limits::WORD_LENGTH as u64 {
            return Err(Fault::Memory);
        }
        let mut nodes = Buffer::blank(size as usize)?;
        let bases = chunks.iter().scan(system.templates.len(), |next, chunk| {
            Some(std::mem::replace(next, *next + chunk.regions.len()) as u32)
        });
        let parts = nodes.parts(chunks.iter().map(|chunk| chunk.size as usize));
        map_in_order(chunks.iter().zip(bases).zip(parts).collect(), |((chunk, base), part)| {
            chunk.write(system, self, base, part);
            job.check_cancelled()
        })?;
        let regions = chunks.iter_mut().flat_map(|chunk| std::mem::take(&mut chunk.regions));
        let regions = Arc::new(regions.collect());
        Ok(Self { system: system.clone(), nodes, regions, region_bytes, grain: self.grain })
    }
}

impl Chunk {
    fn region_bytes(&self) -> u64 {
        self.regions.iter().map(|region| region.objects.bytes()).sum()
    }

    /// Returns the index of the outcome of `choice`: a region's index, and the applications in it.
    fn outcome(
        &mut self,
        system: &System,
        region: &Region,
        choice: &(u32, Applications),
    ) -> Result<u32, Fault> {
        if let Some(known) = self.outcomes.get_index_of(choice) {
            return Ok(known as u32);
        }
        let has_effect = |&(rule, _): &(u32, u64)| {
            !system.rule(rule).creates.is_empty() || !system.rule(rule).sends.is_empty()
        };
        let effects: Applications = choice.1.iter().copied().filter(has_effect).collect();
        let created = effects.iter().fold(0u64, |sum, &(rule, times)| {
            sum.saturating_add(times.saturating_mul(system.rule(rule).creates.len() as u64))
        });
        let region = self.regions.insert_full(system.apply(region, &choice.1)?).0 as u32;
        let outcome = Outcome { region, created, fate: system.fate(&choice.1), effects };
        Ok(self.outcomes.insert_full(choice.clone(), outcome).0 as u32)
    }

    /// Takes this chunk's share of all the `deliveries`, which are sorted by receiver.
    fn receive(&mut self, system: &System, deliveries: &[Delivery]) -> Result<(), Fault> {
        let before = |membrane: usize| {
            deliveries.partition_point(|delivery| (delivery.to as usize) < membrane)
        };
        let own = &deliveries[before(self.first)..before(self.first + self.outcome_of.len())];
        for inbox in own.chunk_by(|a, b| a.to == b.to) {
            let offset = inbox[0].to as usize - self.first;
            let outcome = &self.outcomes[self.outcome_of[offset] as usize];
            let mut region = self.regions[outcome.region as usize].clone();
            for delivery in inbox {
                let (objects, _) = &system.rule(delivery.rule).sends[delivery.message as usize];
                region.objects.add(objects, delivery.times)?;
            }
            self.received.push((offset, self.regions.insert_full(region).0 as u32));
        }
        Ok(())
    }

    /// Writes the chunk's membranes. `base` is the new index of its first region.
    fn write(&self, system: &System, old: &Configuration, base: u32, part: &mut [Node]) {
        let mut received = self.received.iter().peekable();
        let mut at = 0;
        let nodes = &old.nodes[self.first..];
        for (offset, (node, &index)) in nodes.iter().zip(&self.outcome_of).enumerate() {
            let outcome = &self.outcomes[index as usize];
            let inbox = received.next_if(|&&(to, _)| to == offset);
            let region = inbox.map_or(outcome.region, |&(_, region)| region);
            part[at] = Node { depth: node.depth, region: base + region };
            at += 1;
            for &(rule, times) in outcome.effects.iter().filter(|_| outcome.created > 0) {
                let creates = &system.rule(rule).creates;
                for child in creates.iter().cycle().take(creates.len() * times as usize) {
                    part[at] = Node { depth: node.depth + 1 + child.depth, region: child.region };
                    at += 1;
                }
            }
        }
    }
}
