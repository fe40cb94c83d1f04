//! Routes the messages that rules send to a membrane's parent or children.

use rand::RngCore;

use super::competition::{binomial, uniform};
use super::configuration::Configuration;
use super::grammar::Target;
use super::system::ChildLabels;

/// Copies of a message, and the membrane that receives them.
#[derive(Clone, Copy, Debug)]
pub struct Delivery {
    pub to: u32,
    pub rule: u32,
    /// The index among the rule's `sends`.
    pub message: u32,
    pub times: u64,
}

const NONE: u32 = u32::MAX;

/// The parent and next sibling of each membrane, which a configuration's order only implies.
pub struct Hierarchy<'a> {
    configuration: &'a Configuration,
    parents: Vec<u32>,
    next_siblings: Vec<u32>,
}

impl<'a> Hierarchy<'a> {
    pub const BYTES_PER_MEMBRANE: u64 = 8;

    pub fn new(configuration: &'a Configuration) -> Self {
        let count = configuration.membranes();
        let (mut parents, mut next_siblings) = (Vec::with_capacity(count), vec![NONE; count]);
        let mut path: Vec<u32> = Vec::new();
        for (index, node) in configuration.nodes.iter().enumerate() {
            if let Some(&previous_sibling) = path.get(node.depth as usize) {
                next_siblings[previous_sibling as usize] = index as u32;
            }
            path.truncate(node.depth as usize);
            parents.push(path.last().copied().unwrap_or(NONE));
            path.push(index as u32);
        }
        Self { configuration, parents, next_siblings }
    }

    /// Returns the children of a membrane, with their labels.
    fn children(&self, membrane: usize) -> impl Iterator<Item = (u32, u8)> + Clone {
        let first = (self.parents.get(membrane + 1) == Some(&(membrane as u32)))
            .then_some(membrane as u32 + 1);
        let children = std::iter::successors(first, |&child| {
            Some(self.next_siblings[child as usize]).filter(|&next| next != NONE)
        });
        let Configuration { nodes, .. } = self.configuration;
        children.map(|child| (child, self.configuration.region(nodes[child as usize].region).label))
    }

    pub fn child_labels(&self, membrane: usize) -> ChildLabels {
        let mut labels = ChildLabels::default();
        self.children(membrane).for_each(|(_, label)| labels.insert(label));
        labels
    }

    /// Adds a delivery for each membrane that receives a share of a message from `membrane`.
    pub fn route(
        &self,
        membrane: usize,
        target: Target,
        delivery: Delivery,
        random: &mut impl RngCore,
        deliveries: &mut Vec<Delivery>,
    ) {
        let admitted = self.children(membrane).filter(|&(_, label)| target.admits(label));
        let mut children = admitted.map(|(child, _)| child);
        match target {
            Target::Out if self.parents[membrane] == NONE => {}
            Target::Out => deliveries.push(Delivery { to: self.parents[membrane], ..delivery }),
            Target::Each(_) => deliveries.extend(children.map(|to| Delivery { to, ..delivery })),
            Target::In(_) if delivery.times == 1 => {
                let chosen = (uniform(random) * children.clone().count() as f64) as usize;
                deliveries.extend(children.nth(chosen).map(|to| Delivery { to, ..delivery }));
            }
            Target::In(_) => {
                let count = children.clone().count();
                let mut left = delivery.times;
                for (served, to) in children.enumerate() {
                    let times = binomial(left, 1.0 / (count - served) as f64, random);
                    deliveries.extend((times > 0).then_some(Delivery { to, times, ..delivery }));
                    left -= times;
                }
            }
        }
    }
}
