//! Writes the modules that a chunk stands for.
//!
//! How it works: going back through the rewritings adds up the size of each node. Going forward then
//! gives each child its position, and writes the pieces between the children. A walk of the tree
//! would do both at once, but mispredicts a branch at every node.

use std::ops::Range;

use glam::UVec2;

use super::chunk::SparseChunk;
use super::template::{Template, Templates};
use super::tree::{Journal, Rewriting};
use crate::word::{Offset, Part, PartLayout, Symbol, Word};

/// The memory that assembly takes for each node.
pub const NODE_BYTES: usize = size_of::<UVec2>();

/// Modules in `x`, and values in `y`.
fn packed(offset: Offset) -> UVec2 {
    UVec2::new(offset.module as u32, offset.value as u32)
}

/// Writes a run of symbols at each position. Where its length is a constant, that takes no call.
#[inline(always)]
fn stamp(run: &[Symbol], positions: &[UVec2], symbols: &mut [Symbol]) {
    for at in positions {
        symbols[at.x as usize..at.x as usize + run.len()].copy_from_slice(run);
    }
}

/// What the chunks' trees refer to.
pub struct Assembly<'a> {
    pub base: &'a Word,
    pub templates: &'a Templates<'a>,
    pub journals: &'a [&'a Journal],
}

impl Assembly<'_> {
    /// Fills `part`, and returns where chunks could start in it.
    pub fn write(&self, chunk: &SparseChunk, mut part: Part) -> PartLayout {
        // Each node's size, until its position is known, and then that.
        let mut extents = self.sizes(chunk);
        self.write_base(chunk, &mut extents, &mut part);
        let mut cursors = Vec::new();
        for rewriting in &chunk.rewritings {
            self.write_pieces(rewriting, &mut extents, &mut cursors, &mut part);
        }
        for (&symbol, cohort) in &chunk.frontier {
            let stored = self.templates.stored(symbol);
            for (index, live) in cohort.modules.iter().enumerate() {
                let at = extents[live.node as usize];
                part.symbols[at.x as usize] = symbol;
                for offset in 0..stored {
                    part.values[at.y as usize + offset] = cohort.values[index * stored + offset];
                }
            }
        }

        let mut layout = PartLayout::default();
        for symbols in part.symbols.chunks(self.base.chunk_size()) {
            layout.size += self.templates.measure(symbols);
            layout.offer_boundary(self.base.chunk_size());
        }
        layout
    }

    /// Returns a rewriting's template, and the nodes that it rewrote.
    fn look_up(&self, rewriting: &Rewriting) -> (&Template<'_>, &[u32]) {
        let templates = &self.templates.templates[usize::from(rewriting.table)];
        let nodes = self.journals[usize::from(rewriting.journal)].nodes.items();
        let nodes = &nodes[rewriting.first_node..][..rewriting.lanes.into()];
        (&templates[rewriting.production as usize], nodes)
    }

    fn sizes(&self, chunk: &SparseChunk) -> Vec<UVec2> {
        let mut sizes = vec![UVec2::ZERO; chunk.tree.module];
        for (&symbol, cohort) in &chunk.frontier {
            let size = packed(Offset { module: 1, value: self.templates.stored(symbol) });
            cohort.modules.iter().for_each(|live| sizes[live.node as usize] = size);
        }
        let mut sums = Vec::new();
        for rewriting in chunk.rewritings.iter().rev() {
            let (template, nodes) = self.look_up(rewriting);
            sums.clear();
            sums.resize(nodes.len(), packed(template.settled));
            let children = sizes[rewriting.first_child as usize..].chunks(nodes.len());
            for children in children.take(template.children()) {
                sums.iter_mut().zip(children).for_each(|(sum, size)| *sum += size);
            }
            nodes.iter().zip(&sums).for_each(|(&node, &sum)| sizes[node as usize] = sum);
        }
        sizes
    }

    /// Copies the modules between the roots, and gives each root its position.
    fn write_base(&self, chunk: &SparseChunk, extents: &mut [UVec2], part: &mut Part) {
        let mut from = chunk.range.start;
        let mut to = Offset::default();
        for (root, extent) in chunk.roots.iter().zip(extents) {
            let root = Offset { module: root.module(), value: root.value() };
            part.copy_run(to, self.base.symbols(), self.base.values(), from..root);
            to += root - from;
            let size = std::mem::replace(extent, packed(to));
            to += Offset { module: size.x as usize, value: size.y as usize };
            let value = self.templates.stored(self.base.symbols()[root.module]);
            from = root + Offset { module: 1, value };
        }
        part.copy_run(to, self.base.symbols(), self.base.values(), from..chunk.range.end);
    }

    /// Writes the pieces of one rewriting, and gives each child its position.
    fn write_pieces(
        &self,
        rewriting: &Rewriting,
        extents: &mut [UVec2],
        cursors: &mut Vec<UVec2>,
        part: &mut Part,
    ) {
        let (template, nodes) = self.look_up(rewriting);
        cursors.clear();
        cursors.extend(nodes.iter().map(|&node| extents[node as usize]));
        let journal = self.journals[usize::from(rewriting.journal)];
        let mut columns = journal.values.items()[rewriting.first_value..].chunks(nodes.len());
        let mut children = extents[rewriting.first_child as usize..].chunks_mut(nodes.len());
        let symbols = &mut *part.symbols;
        let values = &mut *part.values;
        let cursors = &mut cursors[..];
        for piece in &template.pieces {
            let Range { start, end } = piece.range;
            let run = &template.production.successor()[start.module..end.module];
            match run.len() {
                0 => {}
                1 => stamp(&run[..1], cursors, symbols),
                2 => stamp(&run[..2], cursors, symbols),
                3 => stamp(&run[..3], cursors, symbols),
                4 => stamp(&run[..4], cursors, symbols),
                _ => stamp(run, cursors, symbols),
            }
            for (offset, column) in columns.by_ref().take(end.value - start.value).enumerate() {
                for (at, &value) in cursors.iter().zip(column) {
                    values[at.y as usize + offset] = value;
                }
            }
            let Some(children) = piece.child.and_then(|_| children.next()) else { break };
            for (at, child) in cursors.iter_mut().zip(children) {
                let position = *at + packed(end - start);
                *at = position + std::mem::replace(child, position);
            }
        }
    }
}
