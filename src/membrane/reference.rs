//! The reference P system for tests: a tree of owned nodes, and one rule application at a time.

use rand::RngCore;

use super::competition::uniform;
use super::configuration::Configuration;
use super::grammar::{Fate, Target};
use super::region::{Multiset, Node, Region};
use super::system::System;

#[derive(Clone, Debug)]
pub struct Tree {
    region: Region,
    children: Vec<Tree>,
    fate: Fate,
}

fn trees(nodes: &[Node], region: &dyn Fn(u32) -> Region) -> Vec<Tree> {
    let Some(first) = nodes.first() else { return Vec::new() };
    let end = 1 + nodes[1..].iter().take_while(|node| node.depth > first.depth).count();
    let children = trees(&nodes[1..end], region);
    let tree = Tree { region: region(first.region), children, fate: Fate::Stays };
    [vec![tree], trees(&nodes[end..], region)].concat()
}

impl Tree {
    pub fn of(configuration: &Configuration) -> Self {
        trees(&configuration.nodes, &|index| configuration.region(index).clone()).remove(0)
    }

    /// Text that is the same for equal trees, whatever the order of their children.
    pub fn canonical(&self, system: &System) -> String {
        let mut children: Vec<String> =
            self.children.iter().map(|child| child.canonical(system)).collect();
        children.sort();
        let objects = system.format_objects(&self.region.objects);
        format!("[{objects} {}]{}", children.concat(), self.region.label)
    }

    pub fn step(&mut self, system: &System, random: &mut impl RngCore) {
        self.apply_rules(system, random);
        self.remove_membranes();
    }

    fn remove_membranes(&mut self) {
        for mut child in std::mem::take(&mut self.children) {
            child.remove_membranes();
            match child.fate {
                Fate::Stays => self.children.push(child),
                Fate::Shed => {}
                Fate::Dissolves => {
                    self.region.objects.add(&child.region.objects, 1).unwrap();
                    self.children.extend(child.children);
                }
            }
        }
    }

    /// Returns what is sent out.
    fn apply_rules(&mut self, system: &System, random: &mut impl RngCore) -> Multiset {
        let mut made = Multiset::default();
        let mut out = Multiset::default();
        let mut created = Vec::new();
        for child in &mut self.children {
            made.add(&child.apply_rules(system, random), 1).unwrap();
        }
        // The rules that could apply when the step began.
        let mut at_first = None;
        loop {
            let has_target = |target: Target| {
                target == Target::Out
                    || self.children.iter().any(|child| target.admits(child.region.label))
            };
            let mut own = system.rules_in[self.region.label as usize].clone();
            own.retain(|&index| self.region.objects.capacity(&system.rule(index).needs) > 0);
            own.retain(|&index| system.rule(index).sends.iter().all(|&(_, to)| has_target(to)));
            let at_first = at_first.get_or_insert(own.clone());
            let mut rules: Vec<_> = own.iter().map(|&index| system.rule(index)).collect();
            rules.retain(|rule| !rule.superiors.iter().any(|index| at_first.contains(index)));
            let mut drawn = uniform(random) * rules.iter().map(|rule| rule.weight).sum::<f64>();
            let Some(rule) = rules.into_iter().find(|rule| {
                drawn -= rule.weight;
                drawn < 0.0
            }) else {
                break;
            };
            self.region.objects.remove(&rule.needs, 1);
            self.fate = self.fate.max(rule.fate);
            made.add(&rule.here, 1).unwrap();
            created.extend(trees(&rule.creates, &|index| system.templates[index as usize].clone()));
            for (objects, target) in &rule.sends {
                let children = self.children.iter_mut().map(|child| &mut child.region);
                let admitted = children.filter(|region| target.admits(region.label));
                let mut inboxes: Vec<_> = admitted.map(|region| &mut region.objects).collect();
                match target {
                    Target::Out => inboxes = vec![&mut out],
                    Target::In(_) => {
                        let chosen = (uniform(random) * inboxes.len() as f64) as usize;
                        inboxes = vec![inboxes.swap_remove(chosen)];
                    }
                    Target::Each(_) => {}
                }
                inboxes.into_iter().for_each(|inbox| inbox.add(objects, 1).unwrap());
            }
        }
        self.region.objects.add(&made, 1).unwrap();
        self.children.extend(created);
        out
    }
}
