//! A membrane structure with its contents, in flat arrays.

use std::io::{self, Write};
use std::sync::Arc;

use super::grammar::Object;
use super::region::{Node, Region};
use super::system::System;
use crate::buffer::Buffer;
use crate::word::CHUNK_SIZE;

#[derive(Debug)]
pub struct Configuration {
    pub(super) system: Arc<System>,
    /// Depth first, so a membrane's descendants are the deeper ones that directly follow it.
    pub(super) nodes: Buffer<Node>,
    /// The regions numbered after the system's templates. An enumeration's trees share them.
    pub(super) regions: Arc<Vec<Region>>,
    /// The memory that is counted for the regions.
    pub(super) region_bytes: u64,
    /// The number of membranes in a chunk, which is one thread's unit of work.
    pub(super) grain: usize,
}

impl Configuration {
    pub fn start(system: &Arc<System>) -> Self {
        Self::new(system, system.axiom.clone(), Arc::default())
    }

    /// Makes a configuration whose `regions` are not counted in its memory.
    pub(super) fn new(system: &Arc<System>, nodes: Vec<Node>, regions: Arc<Vec<Region>>) -> Self {
        let system = system.clone();
        Self { system, nodes: nodes.into(), regions, region_bytes: 0, grain: CHUNK_SIZE }
    }

    pub fn membranes(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> u64 {
        self.nodes.bytes() + self.region_bytes
    }

    #[inline]
    pub(super) fn region(&self, index: u32) -> &Region {
        let templates = &self.system.templates;
        let index = index as usize;
        templates.get(index).unwrap_or_else(|| &self.regions[index - templates.len()])
    }

    /// Returns each membrane's region, depth first.
    pub fn regions(&self) -> impl Iterator<Item = &Region> {
        self.nodes.iter().map(|node| self.region(node.region))
    }

    /// Returns each membrane's count of an object, depth first.
    pub fn counts(&self, object: Object) -> impl Iterator<Item = u64> {
        self.regions().map(move |region| region.objects.count(object))
    }

    /// Returns the depth, the label and the contents of a membrane.
    pub fn describe(&self, membrane: usize) -> (u32, &str, String) {
        let node = self.nodes[membrane];
        let region = self.region(node.region);
        let label = &self.system.labels[region.label as usize].0;
        (node.depth, label, self.system.format_objects(&region.objects))
    }

    /// Returns the largest subtree that contains `membrane` and has at most `limit` membranes.
    pub fn part_around(&self, membrane: usize, limit: usize) -> std::ops::Range<usize> {
        let mut part = membrane..membrane;
        let mut depth = u32::MAX;
        for first in (membrane.saturating_sub(limit)..=membrane).rev() {
            if self.nodes[first].depth < depth {
                depth = self.nodes[first].depth;
                let following = self.nodes[first + 1..].iter().take(limit);
                let inside = following.take_while(|node| node.depth > depth).count();
                part = if inside < limit { first..first + 1 + inside } else { part };
            }
        }
        part
    }

    /// Writes the configuration on one line, as in `[E F*2 [F]'leaf]`.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut open: Vec<&str> = Vec::new();
        let mut close_to = |depth: usize, open: &mut Vec<&str>, then: &str| {
            for label in open.drain(depth..).rev() {
                write!(out, "]{}{label}", if label.is_empty() { "" } else { "'" })?;
            }
            out.write_all(then.as_bytes())
        };
        let mut follows_bracket = true;
        for membrane in 0..self.membranes() {
            let (depth, label, contents) = self.describe(membrane);
            let gap = if follows_bracket && open.len() == depth as usize { "" } else { " " };
            close_to(depth as usize, &mut open, &format!("{gap}[{contents}"))?;
            follows_bracket = contents.is_empty();
            open.push(label);
        }
        close_to(0, &mut open, "")
    }
}
