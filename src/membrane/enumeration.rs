//! Enumerates every configuration that a system can reach in some steps, with its exact
//! probability.
//!
//! Each distinct subtree is stored once, with its children sorted, so equal trees have the same
//! index and their probabilities add. A subtree's successors are computed once, from those of its
//! children, and merged after each child: twenty equal buds give 21 outcomes, not a million.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::configuration::Configuration;
use super::grammar::{Fate, Target};
use super::ordered::{Map, Set};
use super::probability::{OutcomeBudget, binomial_probabilities};
use super::region::{Multiset, Node, Overflow, Region};
use super::system::{ChildLabels, System};
use crate::job::{Fault, Job};

/// An index into [`TreePool::trees`].
type TreeId = u32;

/// A multiset of subtrees: each with its number of copies, sorted by index.
type Subtrees = Vec<(TreeId, u64)>;

/// Distinct subtrees. Children come before their parents.
#[derive(Debug, Default)]
struct TreePool {
    regions: Set<Region>,
    trees: Set<(u32, Subtrees)>,
}

impl TreePool {
    fn tree(&mut self, region: Region, subtrees: Subtrees) -> TreeId {
        let region = self.regions.insert_full(region).0 as u32;
        self.trees.insert_full((region, subtrees)).0 as TreeId
    }

    fn get(&self, tree: TreeId) -> (&Region, &Subtrees) {
        let (region, subtrees) = &self.trees[tree as usize];
        (&self.regions[*region as usize], subtrees)
    }

    /// Adds a depth-first list of membranes from the scene, and returns the outermost of them.
    fn add_membranes(&mut self, nodes: &[Node], system: &System) -> Result<Subtrees, Overflow> {
        let mut by_depth: Vec<Subtrees> = Vec::new();
        for node in nodes.iter().rev() {
            let depth = node.depth as usize;
            by_depth.resize(by_depth.len().max(depth + 2), Subtrees::new());
            let region = system.templates[node.region as usize].clone();
            let tree = self.tree(region, std::mem::take(&mut by_depth[depth + 1]));
            add_subtree(&mut by_depth[depth], tree, 1)?;
        }
        Ok(by_depth.into_iter().next().unwrap_or_default())
    }

    /// Returns the same tree with more objects in its outermost region.
    fn with_objects(&mut self, tree: TreeId, objects: &Multiset) -> Result<TreeId, Overflow> {
        if objects.is_empty() {
            return Ok(tree);
        }
        let mut region = self.get(tree).0.clone();
        let subtrees = self.get(tree).1.clone();
        region.objects.add(objects, 1)?;
        Ok(self.tree(region, subtrees))
    }
}

fn add_subtree(subtrees: &mut Subtrees, tree: TreeId, copies: u64) -> Result<(), Overflow> {
    match subtrees.binary_search_by_key(&tree, |&(tree, _)| tree) {
        Ok(at) => subtrees[at].1 = subtrees[at].1.checked_add(copies).ok_or(Overflow)?,
        Err(at) => subtrees.insert(at, (tree, copies)),
    }
    Ok(())
}

#[derive(Debug)]
pub struct Enumeration {
    pub(super) system: Arc<System>,
    pool: TreePool,
    /// The whole trees with their probabilities, most probable first.
    pub(super) skins: Vec<(TreeId, f64)>,
}

impl Enumeration {
    pub fn start(system: &Arc<System>) -> Result<Self, Fault> {
        let mut pool = TreePool::default();
        let skin = pool.add_membranes(&system.axiom, system)?[0].0;
        Ok(Self { system: system.clone(), pool, skins: vec![(skin, 1.0)] })
    }

    /// Returns the enumeration one step later, or `None` if no rule will ever apply again in any tree.
    pub fn step(&self, job: Job) -> Result<Option<Self>, Fault> {
        let system = self.system.next()?;
        let mut step = Step {
            system: &system,
            old: &self.pool,
            new: TreePool::default(),
            successors: Map::default(),
            budget: OutcomeBudget::new(job),
            applied: system.varies(),
        };
        let mut skins: Map<TreeId, f64> = Map::default();
        for &(skin, probability) in &self.skins {
            for ((tree, ..), chance) in step.successors_of(skin)? {
                *skins.entry(*tree).or_default() += probability * chance;
            }
            step.budget.spend(0, skins.len())?;
        }
        let mut skins: Vec<(TreeId, f64)> = skins.into_iter().collect();
        // Probabilities that differ only by rounding keep the order in which they were found.
        skins.sort_by_key(|(_, probability)| {
            std::cmp::Reverse((probability.to_bits() + (1 << 11)) >> 12)
        });
        (1..skins.len()).for_each(|at| skins[at].1 = skins[at].1.min(skins[at - 1].1));
        Ok(step.applied.then(|| Self { system: system.clone(), pool: step.new, skins }))
    }

    /// Each distinct subtree, as its outermost region and its children, which come before it.
    pub(super) fn subtrees(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&Region, &Subtrees)> + ExactSizeIterator {
        (0..self.pool.trees.len() as TreeId).map(|tree| self.pool.get(tree))
    }

    /// Returns the outermost region of each distinct subtree of one tree, with its number of copies there.
    pub fn regions(&self, tree: usize) -> impl Iterator<Item = (&Region, f64)> {
        let mut pending = BTreeMap::from([(self.skins[tree].0, 1.0)]);
        std::iter::from_fn(move || {
            // All the parents of a subtree come after it, so its copies are known when it is the last.
            let (subtree, copies) = pending.pop_last()?;
            let (region, children) = self.pool.get(subtree);
            for &(child, each) in children {
                *pending.entry(child).or_default() += copies * each as f64;
            }
            Some((region, copies))
        })
    }

    /// The number of distinct subtrees.
    pub fn distinct(&self) -> usize {
        self.pool.trees.len()
    }

    /// The number of membranes in each distinct subtree, or `u64::MAX` if it has more.
    fn membranes_of_each(&self) -> Vec<u64> {
        let mut sizes: Vec<u64> = Vec::with_capacity(self.pool.trees.len());
        for (_, subtrees) in &self.pool.trees {
            sizes.push(subtrees.iter().fold(1, |size, &(child, copies)| {
                size.saturating_add(sizes[child as usize].saturating_mul(copies))
            }));
        }
        sizes
    }

    /// The number of membranes in all the trees, or `u64::MAX` if they have more.
    pub fn membranes(&self) -> u64 {
        let sizes = self.membranes_of_each();
        self.skins.iter().map(|&(skin, _)| sizes[skin as usize]).fold(0, u64::saturating_add)
    }

    /// Returns each tree as a configuration, with its probability.
    pub fn trees(&self, job: Job) -> Result<Vec<(Configuration, f64)>, Fault> {
        job.reserve(self.membranes().saturating_mul(size_of::<Node>() as u64))?;
        let sizes = self.membranes_of_each();
        let regions: Arc<Vec<Region>> = Arc::new(self.pool.regions.iter().cloned().collect());
        let unfold = |&(skin, probability): &(TreeId, f64)| {
            let mut nodes = Vec::with_capacity(sizes[skin as usize] as usize);
            let mut pending = vec![(skin, 1u64, 0u32)];
            while let Some((tree, copies, depth)) = pending.pop() {
                let (region, subtrees) = &self.pool.trees[tree as usize];
                nodes.push(Node { depth, region: self.system.templates.len() as u32 + region });
                pending.extend((copies > 1).then(|| (tree, copies - 1, depth)));
                pending.extend(subtrees.iter().map(|&(child, copies)| (child, copies, depth + 1)));
            }
            (Configuration::new(&self.system, nodes, regions.clone()), probability)
        };
        Ok(self.skins.iter().map(unfold).collect())
    }
}

/// The probability of each outcome of a subtree: what it becomes, what it sends out, and its fate.
type Successors = Map<(TreeId, Multiset, Fate), f64>;

/// One outcome of a membrane's step, with only some of its children accounted for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Partial {
    region: Region,
    subtrees: Subtrees,
    out: Multiset,
    fate: Fate,
    /// Messages not yet delivered to children, as (rule, index of the message, copies).
    messages: Vec<(u32, usize, u64)>,
}

impl Partial {
    /// Takes in what is left of some copies of a child.
    fn adopt(
        &mut self,
        pool: &TreePool,
        child: TreeId,
        fate: Fate,
        copies: u64,
    ) -> Result<(), Overflow> {
        match fate {
            Fate::Stays => add_subtree(&mut self.subtrees, child, copies),
            Fate::Shed => Ok(()),
            Fate::Dissolves => {
                let (region, subtrees) = pool.get(child);
                self.region.objects.add(&region.objects, copies)?;
                subtrees.iter().try_for_each(|&(tree, each)| {
                    add_subtree(&mut self.subtrees, tree, each.checked_mul(copies).ok_or(Overflow)?)
                })
            }
        }
    }
}

/// The probability of each partial outcome.
type Partials = Map<Partial, f64>;

struct Step<'a> {
    system: &'a System,
    old: &'a TreePool,
    new: TreePool,
    successors: Map<TreeId, Successors>,
    budget: OutcomeBudget<'a>,
    /// Whether a rule has applied, or may yet at a later step.
    applied: bool,
}

impl Step<'_> {
    fn successors_of(&mut self, skin: TreeId) -> Result<&Successors, Fault> {
        let mut pending = vec![(skin, false)];
        while let Some((tree, has_children_done)) = pending.pop() {
            if has_children_done {
                let successors = self.compute_successors(tree)?;
                self.successors.insert(tree, successors);
            } else if !self.successors.contains_key(&tree) {
                pending.push((tree, true));
                pending.extend(self.old.get(tree).1.iter().map(|&(child, _)| (child, false)));
            }
        }
        Ok(&self.successors[&skin])
    }

    fn compute_successors(&mut self, tree: TreeId) -> Result<Successors, Fault> {
        let old = self.old;
        let (region, subtrees) = old.get(tree);
        let mut partials = self.own_choices(region, subtrees)?;
        for (index, &(child, copies)) in subtrees.iter().enumerate() {
            let is_certain = self.successors[&child].len() == 1
                && partials.keys().all(|partial| partial.messages.is_empty());
            let (rounds, at_once) = if is_certain { (1, copies) } else { (copies, 1) };
            for served in 0..rounds {
                // Counts the children, from this one on, that a message could go to.
                let waiting = |target: Target| {
                    let admits = |child| target.admits(old.get(child).0.label);
                    let admitted = subtrees[index..].iter().filter(|&&(child, _)| admits(child));
                    admitted.map(|&(_, copies)| copies).sum::<u64>() - served
                };
                partials = self.take_child(partials, child, at_once, waiting)?;
            }
        }
        let mut successors = Successors::default();
        for (partial, probability) in partials {
            let tree = self.new.tree(partial.region, partial.subtrees);
            *successors.entry((tree, partial.out, partial.fate)).or_default() += probability;
        }
        Ok(successors)
    }

    /// Returns the outcomes of a membrane's own rules, before any child is accounted for.
    fn own_choices(&mut self, region: &Region, subtrees: &Subtrees) -> Result<Partials, Fault> {
        let mut children = ChildLabels::default();
        subtrees.iter().for_each(|&(child, _)| children.insert(self.old.get(child).0.label));
        let mut partials: Partials = Map::default();
        let choices = self.system.choices(region, children, &mut self.budget)?;
        for (applications, probability) in choices {
            self.applied |= !applications.is_empty();
            let mut partial = Partial {
                region: self.system.apply(region, &applications)?,
                subtrees: Subtrees::new(),
                out: Multiset::default(),
                fate: self.system.fate(&applications),
                messages: Vec::new(),
            };
            for (index, times) in applications {
                let rule = self.system.rule(index);
                for (tree, copies) in self.new.add_membranes(&rule.creates, self.system)? {
                    let copies = copies.checked_mul(times).ok_or(Overflow)?;
                    add_subtree(&mut partial.subtrees, tree, copies)?;
                }
                for (message, (objects, target)) in rule.sends.iter().enumerate() {
                    match target {
                        Target::Out => partial.out.add(objects, times)?,
                        _ => partial.messages.push((index, message, times)),
                    }
                }
            }
            *partials.entry(partial).or_default() += probability;
        }
        Ok(partials)
    }

    /// Extends each partial outcome by one child: by each share of the messages that it may
    /// receive, and each of its successors.
    fn take_child(
        &mut self,
        partials: Partials,
        child: TreeId,
        copies: u64,
        waiting: impl Fn(Target) -> u64,
    ) -> Result<Partials, Fault> {
        let label = self.old.get(child).0.label;
        let mut next: Partials = Map::default();
        for (partial, probability) in partials {
            let mut deliveries = vec![(partial.messages.clone(), Multiset::default(), probability)];
            for (place, &(rule, message, times)) in partial.messages.iter().enumerate() {
                let (objects, target) = &self.system.rule(rule).sends[message];
                if !target.admits(label) {
                    continue;
                }
                // A message for `in` goes to one child at random, and one for `each` to them all.
                let uses_up = matches!(target, Target::In(_));
                let chance = if uses_up { 1.0 / waiting(*target) as f64 } else { 1.0 };
                let shares = binomial_probabilities(times, chance, &mut self.budget)?;
                let count = deliveries.len() * shares.len();
                self.budget.spend(count, count)?;
                for (messages, inbox, probability) in std::mem::take(&mut deliveries) {
                    for &(share, chance) in &shares {
                        let mut messages = messages.clone();
                        let mut inbox = inbox.clone();
                        messages[place].2 -= if uses_up { share } else { 0 };
                        inbox.add(objects, share)?;
                        deliveries.push((messages, inbox, probability * chance));
                    }
                }
            }
            for (messages, inbox, probability) in deliveries {
                for ((tree, sent, fate), chance) in &self.successors[&child] {
                    let mut partial = Partial { messages: messages.clone(), ..partial.clone() };
                    partial.region.objects.add(sent, copies)?;
                    let tree = self.new.with_objects(*tree, &inbox)?;
                    partial.adopt(&self.new, tree, *fate, copies)?;
                    self.budget.spend(1 + partial.subtrees.len() / 16, next.len())?;
                    *next.entry(partial).or_default() += probability * chance;
                }
            }
        }
        Ok(next)
    }
}
