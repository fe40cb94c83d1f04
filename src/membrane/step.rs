//! One maximally parallel step, a chunk of membranes to a thread.
//!
//! Each chunk applies the rules to its membranes and posts their mail; then each takes delivery;
//! then each writes its part of the new configuration. New membranes go straight after their parent.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::slice::ParallelSliceMut;

use super::configuration::Configuration;
use super::mail::{Family, Letter};
use super::ordered::{Map, Set};
use super::region::{Node, Region};
use super::system::{Applications, Children, System};
use crate::buffer::Buffer;
use crate::expr::RandomKey;
use crate::job::{Fault, Job, map_in_order};
use crate::limits;
use crate::word::{Change, Lineage};

/// What the rules can make of one region.
enum Prospect {
    /// Always this outcome.
    Certain(u32),
    Contested(Vec<Vec<u32>>),
}

/// What one choice of applications makes of a region.
struct Outcome {
    /// Among the chunk's regions.
    region: u32,
    created: u64,
    /// The applications that create or send.
    effects: Applications,
}

/// One chunk's step, with everything numbered within the chunk.
#[derive(Default)]
struct Chunk {
    first: usize,
    regions: Set<Region>,
    outcomes: Map<(u32, Applications), Outcome>,
    /// By membrane.
    fates: Vec<u32>,
    letters: Vec<Letter>,
    /// The membranes that got mail, in order, with their regions once it is in.
    received: Vec<(usize, u32)>,
    /// Its membranes after the step.
    size: u64,
}

impl Configuration {
    /// The next configuration, or nothing if no rule applies anywhere.
    pub fn step(
        &self,
        key: RandomKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Self>, Fault> {
        let communicates = self.system.communicates();
        let per_membrane =
            size_of::<u32>() as u64 + if communicates { Family::BYTES_PER_MEMBRANE } else { 0 };
        let job = job.reserve(per_membrane * self.membranes() as u64)?;
        let family = communicates.then(|| Family::new(self));
        let used = AtomicU64::new(0);
        let mut chunks =
            map_in_order((0..self.membranes()).step_by(self.grain).collect(), |first| {
                let chunk = self.evolve(first, family.as_ref(), key)?;
                let bytes = chunk.region_bytes() + 2 * size_of_val(&chunk.letters[..]) as u64;
                job.reserve(used.fetch_add(bytes, Relaxed) + bytes).map(|_| chunk)
            })?;
        let mut choices = chunks.iter().flat_map(|chunk| chunk.outcomes.keys());
        if choices.all(|(_, applications)| applications.is_empty()) {
            return Ok(None);
        }

        let mut letters: Vec<Letter> =
            chunks.iter_mut().flat_map(|chunk| std::mem::take(&mut chunk.letters)).collect();
        if !letters.is_empty() {
            letters.par_sort_unstable_by_key(|letter| letter.to);
            map_in_order(chunks.iter_mut().collect(), |chunk| {
                chunk.receive(&self.system, &letters)
            })?;
        }
        let next = self.assemble(&mut chunks, job)?;
        let outcomes = chunks
            .iter()
            .flat_map(|chunk| chunk.fates.iter().map(|&fate| &chunk.outcomes[fate as usize]));
        let changes = outcomes.enumerate().flat_map(|(at, outcome)| {
            let made = outcome
                .effects
                .iter()
                .map(|&(rule, times)| (self.system.rule(rule), times as usize));
            let made = made.map(|(rule, times)| (rule.creates.len() * times, Some(rule.span)));
            [(1, None)].into_iter().chain(made).map(move |(produced, maker)| Change {
                at,
                consumed: 1,
                produced,
                maker,
            })
        });
        let mut latest = None;
        lineage.follow(next.membranes(), changes, |old, _, _| latest.replace(old) != Some(old));
        Ok(Some(next))
    }

    fn evolve(
        &self,
        first: usize,
        family: Option<&Family>,
        key: RandomKey,
    ) -> Result<Chunk, Fault> {
        let system = &*self.system;
        let nodes = &self.nodes[first..(first + self.grain).min(self.membranes())];
        let mut chunk = Chunk { first, fates: Vec::with_capacity(nodes.len()), ..Chunk::default() };
        let mut prospects: Map<(u32, Children), Prospect> = Map::default();
        let mut choice = (0, Applications::new());
        for (membrane, node) in (first..).zip(nodes) {
            let children =
                family.map(|family| family.labels_of_children(membrane)).unwrap_or_default();
            let mut random = key.with(membrane as u64).stream();
            let prospect = prospects.entry((node.region, children)).or_insert_with(|| {
                Prospect::Contested(system.contests(self.region(node.region), children))
            });
            let fate = match prospect {
                Prospect::Certain(fate) => *fate,
                Prospect::Contested(contests) => {
                    let region = self.region(node.region);
                    choice.0 = node.region;
                    choice.1.clear();
                    for rules in contests.iter() {
                        system.settle(rules, &region.objects, &mut random, &mut choice.1);
                    }
                    let fate = chunk.outcome(system, region, &choice)?;
                    if contests.iter().all(|rules| rules.len() == 1) {
                        *prospect = Prospect::Certain(fate);
                    }
                    fate
                }
            };
            let outcome = &chunk.outcomes[fate as usize];
            chunk.size = chunk.size.saturating_add(outcome.created).saturating_add(1);
            chunk.fates.push(fate);
            let Some(family) = family else { continue };
            for &(rule, times) in &outcome.effects {
                for (parcel, &(_, target)) in (0..).zip(&system.rule(rule).sends) {
                    let letter = Letter { to: 0, rule, parcel, times };
                    family.post(membrane, target, letter, &mut random, &mut chunk.letters);
                }
            }
        }
        Ok(chunk)
    }

    fn assemble(&self, chunks: &mut [Chunk], job: Job) -> Result<Self, Fault> {
        let size = chunks.iter().fold(0u64, |size, chunk| size.saturating_add(chunk.size));
        let region_bytes = chunks.iter().map(Chunk::region_bytes).sum();
        job.reserve(size.saturating_mul(size_of::<Node>() as u64).saturating_add(region_bytes))?;
        if size > limits::WORD_LENGTH as u64 {
            return Err(Fault::Memory);
        }
        let mut nodes = Buffer::blank(size as usize)?;
        let bases = chunks.iter().scan(self.system.templates.len(), |next, chunk| {
            Some(std::mem::replace(next, *next + chunk.regions.len()) as u32)
        });
        let parts = nodes.parts(chunks.iter().map(|chunk| chunk.size as usize));
        map_in_order(chunks.iter().zip(bases).zip(parts).collect(), |((chunk, base), part)| {
            chunk.write(self, base, part);
            job.check_cancelled()
        })?;
        let regions = Arc::new(
            chunks.iter_mut().flat_map(|chunk| std::mem::take(&mut chunk.regions)).collect(),
        );
        Ok(Self { system: self.system.clone(), nodes, regions, region_bytes, grain: self.grain })
    }
}

impl Chunk {
    fn region_bytes(&self) -> u64 {
        self.regions.iter().map(|region| region.objects.bytes()).sum()
    }

    /// The number of the outcome of a choice: a region's index, and the applications in it.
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
        Ok(self.outcomes.insert_full(choice.clone(), Outcome { region, created, effects }).0 as u32)
    }

    /// Takes this chunk's share of all the letters, which are in order of address.
    fn receive(&mut self, system: &System, letters: &[Letter]) -> Result<(), Fault> {
        let before =
            |membrane: usize| letters.partition_point(|letter| (letter.to as usize) < membrane);
        for mail in letters[before(self.first)..before(self.first + self.fates.len())]
            .chunk_by(|a, b| a.to == b.to)
        {
            let offset = mail[0].to as usize - self.first;
            let mut region =
                self.regions[self.outcomes[self.fates[offset] as usize].region as usize].clone();
            for letter in mail {
                let (objects, _) = &system.rule(letter.rule).sends[letter.parcel as usize];
                region.objects.add(objects, letter.times)?;
            }
            self.received.push((offset, self.regions.insert_full(region).0 as u32));
        }
        Ok(())
    }

    /// `base` is the index in the new configuration of this chunk's first region.
    fn write(&self, old: &Configuration, base: u32, part: &mut [Node]) {
        let mut received = self.received.iter().peekable();
        let mut at = 0;
        for (offset, (node, &fate)) in old.nodes[self.first..].iter().zip(&self.fates).enumerate() {
            let outcome = &self.outcomes[fate as usize];
            let region = received
                .next_if(|&&(to, _)| to == offset)
                .map_or(outcome.region, |&(_, region)| region);
            part[at] = Node { depth: node.depth, region: base + region };
            at += 1;
            for &(rule, times) in outcome.effects.iter().filter(|_| outcome.created > 0) {
                let creates = &old.system.rule(rule).creates;
                for child in creates.iter().cycle().take(creates.len() * times as usize) {
                    part[at] = Node { depth: node.depth + 1 + child.depth, region: child.region };
                    at += 1;
                }
            }
        }
    }
}
