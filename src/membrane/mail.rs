//! Objects on their way across membranes.

use rand::RngCore;

use super::configuration::Configuration;
use super::contest::{binomial, uniform};
use super::grammar::Target;
use super::system::Children;

/// Copies of what one rule sends, and the membrane that gets them.
#[derive(Clone, Copy, Debug)]
pub struct Letter {
    pub to: u32,
    pub rule: u32,
    /// Which of the rule's parcels.
    pub parcel: u32,
    pub times: u64,
}

const NOBODY: u32 = u32::MAX;

/// The family of each membrane, which the order of a configuration only implies.
pub struct Family<'a> {
    configuration: &'a Configuration,
    parents: Vec<u32>,
    next_siblings: Vec<u32>,
}

impl<'a> Family<'a> {
    pub const BYTES_PER_MEMBRANE: u64 = 8;

    pub fn new(configuration: &'a Configuration) -> Self {
        let count = configuration.membranes();
        let (mut parents, mut next_siblings) = (Vec::with_capacity(count), vec![NOBODY; count]);
        let mut path: Vec<u32> = Vec::new();
        for (index, node) in configuration.nodes.iter().enumerate() {
            if let Some(&elder) = path.get(node.depth as usize) {
                next_siblings[elder as usize] = index as u32;
            }
            path.truncate(node.depth as usize);
            parents.push(path.last().copied().unwrap_or(NOBODY));
            path.push(index as u32);
        }
        Self { configuration, parents, next_siblings }
    }

    /// The children of a membrane, with their labels.
    fn children(&self, membrane: usize) -> impl Iterator<Item = (u32, u8)> + Clone {
        let first = (self.parents.get(membrane + 1) == Some(&(membrane as u32)))
            .then_some(membrane as u32 + 1);
        let children = std::iter::successors(first, |&child| {
            Some(self.next_siblings[child as usize]).filter(|&next| next != NOBODY)
        });
        let Configuration { nodes, .. } = self.configuration;
        children.map(|child| (child, self.configuration.region(nodes[child as usize].region).label))
    }

    pub fn labels_of_children(&self, membrane: usize) -> Children {
        let mut labels = Children::default();
        self.children(membrane).for_each(|(_, label)| labels.insert(label));
        labels
    }

    /// Addresses a letter that `membrane` sends, or several if it is shared among children.
    pub fn post(
        &self,
        membrane: usize,
        target: Target,
        letter: Letter,
        random: &mut impl RngCore,
        letters: &mut Vec<Letter>,
    ) {
        let mut children = self
            .children(membrane)
            .filter(|&(_, label)| target.admits(label))
            .map(|(child, _)| child);
        match target {
            Target::Out if self.parents[membrane] == NOBODY => {}
            Target::Out => letters.push(Letter { to: self.parents[membrane], ..letter }),
            Target::Each(_) => letters.extend(children.map(|to| Letter { to, ..letter })),
            Target::In(_) if letter.times == 1 => {
                let chosen = (uniform(random) * children.clone().count() as f64) as usize;
                letters.extend(children.nth(chosen).map(|to| Letter { to, ..letter }));
            }
            Target::In(_) => {
                let (count, mut left) = (children.clone().count(), letter.times);
                for (served, to) in children.enumerate() {
                    let times = binomial(left, 1.0 / (count - served) as f64, random);
                    letters.extend((times > 0).then_some(Letter { to, times, ..letter }));
                    left -= times;
                }
            }
        }
    }
}
