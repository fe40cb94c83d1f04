//! Every configuration that a system can reach, with its exact probability.
//!
//! Each distinct subtree is stored once, with its children sorted, so equal trees are the same
//! number and merge by addition. What a subtree can become is worked out once, from what its
//! children can, and merged at every stage: twenty equal buds give 21 outcomes, not a million.

use std::sync::Arc;

use super::configuration::Configuration;
use super::grammar::Target;
use super::odds::{Tally, binomial_odds};
use super::ordered::{Map, Set};
use super::region::{Multiset, Node, Overflow, Region};
use super::system::{Children, System};
use crate::job::{Fault, Job};
use crate::word::GRAIN;

/// An index into [`Shapes::trees`].
type Tree = u32;

/// Subtrees in order, each with its number of copies.
type Brood = Vec<(Tree, u64)>;

/// Distinct subtrees. Children come before their parents.
#[derive(Debug, Default)]
struct Shapes {
    regions: Set<Region>,
    trees: Set<(u32, Brood)>,
}

impl Shapes {
    fn tree(&mut self, region: Region, brood: Brood) -> Tree {
        let region = self.regions.insert_full(region).0 as u32;
        self.trees.insert_full((region, brood)).0 as Tree
    }

    fn get(&self, tree: Tree) -> (&Region, &Brood) {
        let (region, brood) = &self.trees[tree as usize];
        (&self.regions[*region as usize], brood)
    }

    /// The outermost of a list of nested membranes from the scene.
    fn brood_of(&mut self, nodes: &[Node], system: &System) -> Result<Brood, Overflow> {
        let mut by_depth: Vec<Brood> = Vec::new();
        for node in nodes.iter().rev() {
            let depth = node.depth as usize;
            by_depth.resize(by_depth.len().max(depth + 2), Brood::new());
            let region = system.templates[node.region as usize].clone();
            let tree = self.tree(region, std::mem::take(&mut by_depth[depth + 1]));
            adopt(&mut by_depth[depth], tree, 1)?;
        }
        Ok(by_depth.into_iter().next().unwrap_or_default())
    }

    /// The same tree, with more objects in its outermost region.
    fn fed(&mut self, tree: Tree, objects: &Multiset) -> Result<Tree, Overflow> {
        if objects.is_empty() {
            return Ok(tree);
        }
        let (mut region, brood) = (self.get(tree).0.clone(), self.get(tree).1.clone());
        region.objects.add(objects, 1)?;
        Ok(self.tree(region, brood))
    }
}

fn adopt(brood: &mut Brood, tree: Tree, copies: u64) -> Result<(), Overflow> {
    match brood.binary_search_by_key(&tree, |&(tree, _)| tree) {
        Ok(at) => brood[at].1 = brood[at].1.checked_add(copies).ok_or(Overflow)?,
        Err(at) => brood.insert(at, (tree, copies)),
    }
    Ok(())
}

#[derive(Debug)]
pub struct Census {
    system: Arc<System>,
    shapes: Shapes,
    /// Most probable first.
    skins: Vec<(Tree, f64)>,
}

impl Census {
    pub fn start(system: &Arc<System>) -> Result<Self, Fault> {
        let mut shapes = Shapes::default();
        let skin = shapes.brood_of(&system.axiom, system)?[0].0;
        Ok(Self { system: system.clone(), shapes, skins: vec![(skin, 1.0)] })
    }

    /// The census one step on, or nothing if no rule applies in any tree.
    pub fn step(&self, job: Job) -> Result<Option<Self>, Fault> {
        let mut step = Step {
            system: &self.system,
            old: &self.shapes,
            new: Shapes::default(),
            futures: Map::default(),
            tally: Tally::new(job),
            applied: false,
        };
        let mut skins: Map<Tree, f64> = Map::default();
        for &(skin, odds) in &self.skins {
            for ((tree, _), chance) in step.futures_of(skin)? {
                *skins.entry(*tree).or_default() += odds * chance;
            }
            step.tally.weigh(0, skins.len())?;
        }
        let mut skins: Vec<(Tree, f64)> = skins.into_iter().collect();
        // Probabilities that differ only by rounding keep the order in which they were found.
        skins.sort_by_key(|(_, odds)| std::cmp::Reverse((odds.to_bits() + (1 << 11)) >> 12));
        (1..skins.len()).for_each(|at| skins[at].1 = skins[at].1.min(skins[at - 1].1));
        Ok(step.applied.then(|| Self { system: self.system.clone(), shapes: step.new, skins }))
    }

    /// Each tree in full, with its probability.
    pub fn trees(&self, job: Job) -> Result<Vec<(Configuration, f64)>, Fault> {
        let mut sizes: Vec<u64> = Vec::with_capacity(self.shapes.trees.len());
        for (_, brood) in &self.shapes.trees {
            sizes.push(brood.iter().fold(1, |size, &(child, copies)| {
                size.saturating_add(sizes[child as usize].saturating_mul(copies))
            }));
        }
        let membranes = self
            .skins
            .iter()
            .fold(0u64, |sum, &(skin, _)| sum.saturating_add(sizes[skin as usize]));
        job.reserve(membranes.saturating_mul(size_of::<Node>() as u64))?;

        let regions: Arc<Vec<Region>> = Arc::new(self.shapes.regions.iter().cloned().collect());
        let unfold = |&(skin, odds): &(Tree, f64)| {
            let mut nodes = Vec::with_capacity(sizes[skin as usize] as usize);
            let mut pending = vec![(skin, 1u64, 0u32)];
            while let Some((tree, copies, depth)) = pending.pop() {
                let (region, brood) = &self.shapes.trees[tree as usize];
                nodes.push(Node { depth, region: self.system.templates.len() as u32 + region });
                pending.extend((copies > 1).then(|| (tree, copies - 1, depth)));
                pending.extend(brood.iter().map(|&(child, copies)| (child, copies, depth + 1)));
            }
            let configuration = Configuration {
                system: self.system.clone(),
                nodes: nodes.into(),
                regions: regions.clone(),
                region_bytes: 0,
                grain: GRAIN,
            };
            (configuration, odds)
        };
        Ok(self.skins.iter().map(unfold).collect())
    }
}

/// What a subtree can become, with what it sends out.
type Futures = Map<(Tree, Multiset), f64>;

/// A membrane's step, part of the way through its children.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Partial {
    region: Region,
    brood: Brood,
    out: Multiset,
    /// Copies still to be handed to children, by rule and parcel.
    parcels: Vec<(u32, usize, u64)>,
}

struct Step<'a> {
    system: &'a System,
    old: &'a Shapes,
    new: Shapes,
    futures: Map<Tree, Futures>,
    tally: Tally<'a>,
    applied: bool,
}

impl Step<'_> {
    fn futures_of(&mut self, skin: Tree) -> Result<&Futures, Fault> {
        let mut pending = vec![(skin, false)];
        while let Some((tree, has_children_done)) = pending.pop() {
            if has_children_done {
                let futures = self.work_out(tree)?;
                self.futures.insert(tree, futures);
            } else if !self.futures.contains_key(&tree) {
                pending.push((tree, true));
                pending.extend(self.old.get(tree).1.iter().map(|&(child, _)| (child, false)));
            }
        }
        Ok(&self.futures[&skin])
    }

    fn work_out(&mut self, tree: Tree) -> Result<Futures, Fault> {
        let old = self.old;
        let (region, brood) = old.get(tree);
        let mut partials = self.own_choices(region, brood)?;
        for (index, &(child, copies)) in brood.iter().enumerate() {
            let is_certain = self.futures[&child].len() == 1
                && partials.keys().all(|partial| partial.parcels.is_empty());
            let (rounds, at_once) = if is_certain { (1, copies) } else { (copies, 1) };
            for served in 0..rounds {
                // Of this child and those after it, how many a parcel could go to.
                let waiting = |target: Target| {
                    brood[index..]
                        .iter()
                        .filter(|&&(child, _)| target.admits(old.get(child).0.label))
                        .map(|&(_, copies)| copies)
                        .sum::<u64>()
                        - served
                };
                partials = self.take_child(partials, child, at_once, waiting)?;
            }
        }
        let mut futures = Futures::default();
        for (partial, odds) in partials {
            let tree = self.new.tree(partial.region, partial.brood);
            *futures.entry((tree, partial.out)).or_default() += odds;
        }
        Ok(futures)
    }

    fn own_choices(&mut self, region: &Region, brood: &Brood) -> Result<Map<Partial, f64>, Fault> {
        let mut children = Children::default();
        brood.iter().for_each(|&(child, _)| children.insert(self.old.get(child).0.label));
        let mut partials: Map<Partial, f64> = Map::default();
        for (applications, odds) in self.system.choices(region, children, &mut self.tally)? {
            self.applied |= !applications.is_empty();
            let mut partial = Partial {
                region: self.system.apply(region, &applications)?,
                brood: Brood::new(),
                out: Multiset::default(),
                parcels: Vec::new(),
            };
            for (index, times) in applications {
                let rule = self.system.rule(index);
                for (tree, copies) in self.new.brood_of(&rule.creates, self.system)? {
                    adopt(&mut partial.brood, tree, copies.checked_mul(times).ok_or(Overflow)?)?;
                }
                for (parcel, (objects, target)) in rule.sends.iter().enumerate() {
                    match target {
                        Target::Out => partial.out.add(objects, times)?,
                        _ => partial.parcels.push((index, parcel, times)),
                    }
                }
            }
            *partials.entry(partial).or_default() += odds;
        }
        Ok(partials)
    }

    /// Hands a child its share of the parcels, and takes in each thing that it can become.
    fn take_child(
        &mut self,
        partials: Map<Partial, f64>,
        child: Tree,
        copies: u64,
        waiting: impl Fn(Target) -> u64,
    ) -> Result<Map<Partial, f64>, Fault> {
        let label = self.old.get(child).0.label;
        let mut next: Map<Partial, f64> = Map::default();
        for (partial, odds) in partials {
            let mut deliveries = vec![(partial.parcels.clone(), Multiset::default(), odds)];
            for (place, &(rule, parcel, times)) in partial.parcels.iter().enumerate() {
                let (objects, target) = &self.system.rule(rule).sends[parcel];
                let (shares, uses_up) = match target {
                    _ if !target.admits(label) => continue,
                    Target::In(_) => (
                        binomial_odds(times, 1.0 / waiting(*target) as f64, &mut self.tally)?,
                        true,
                    ),
                    _ => (vec![(times, 1.0)], false),
                };
                let count = deliveries.len() * shares.len();
                self.tally.weigh(count, count)?;
                for (parcels, inbox, odds) in std::mem::take(&mut deliveries) {
                    for &(share, chance) in &shares {
                        let (mut parcels, mut inbox) = (parcels.clone(), inbox.clone());
                        parcels[place].2 -= if uses_up { share } else { 0 };
                        inbox.add(objects, share)?;
                        deliveries.push((parcels, inbox, odds * chance));
                    }
                }
            }
            for (parcels, inbox, odds) in deliveries {
                for ((tree, sent), chance) in &self.futures[&child] {
                    let mut partial = Partial { parcels: parcels.clone(), ..partial.clone() };
                    partial.region.objects.add(sent, copies)?;
                    adopt(&mut partial.brood, self.new.fed(*tree, &inbox)?, copies)?;
                    self.tally.weigh(1 + partial.brood.len() / 16, next.len())?;
                    *next.entry(partial).or_default() += odds * chance;
                }
            }
        }
        Ok(next)
    }
}
