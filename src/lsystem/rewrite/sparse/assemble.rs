//! Writes the modules that a chunk stands for, by walking its derivation tree depth first.

use super::chunk::{Node, SparseChunk};
use super::template::{Sequel, Templates};
use crate::buffer::copy_run;
use crate::lsystem::rewrite::fill::VALUE_BLOCK;
use crate::lsystem::table::BLOCK;
use crate::word::{Offset, Part, PartLayout, Symbol, Word};

/// A part of a word, and how much of it is written.
struct Writer<'a> {
    part: Part<'a>,
    at: Offset,
}

impl Writer<'_> {
    /// Appends a run of this size from the start of both columns.
    #[inline(always)]
    fn append(&mut self, symbols: &[Symbol], values: &[f64], size: Offset) {
        copy_run::<_, BLOCK>(symbols, &mut self.part.symbols[self.at.module..], size.module);
        if !values.is_empty() {
            copy_run::<_, VALUE_BLOCK>(values, &mut self.part.values[self.at.value..], size.value);
        }
        self.at += size;
    }

    /// Appends the modules of `word` from one position to another.
    #[inline(always)]
    fn append_from(&mut self, word: &Word, from: Offset, to: Offset) {
        self.append(&word.symbols()[from.module..], &word.values()[from.value..], to - from);
    }
}

impl SparseChunk {
    /// Fills `part`, and returns where chunks could start in it.
    pub fn assemble(mut self, base: &Word, templates: &Templates, part: Part) -> PartLayout {
        for live in &self.frontier {
            let leaf = Node { piece: live.symbol.into(), value: live.value, child: 0 };
            self.nodes[live.node as usize] = leaf;
        }
        let Templates { pieces, symbols, tables, .. } = templates;
        let mut out = Writer { part, at: Offset::default() };
        let mut layout = PartLayout::default();
        // What is left of each successor on the way from the root.
        let mut stack: Vec<Node> = Vec::new();
        let mut from = self.range.start;
        for (root, &(mut node)) in self.roots.iter().zip(&self.nodes) {
            let root = Offset { module: root.module(), value: root.value() };
            out.append_from(base, from, root);
            let stored = tables[0].entries[usize::from(base.symbols()[root.module])].stored;
            from = root + Offset { module: 1, value: stored as usize };
            loop {
                let piece = &pieces[node.piece as usize];
                let size = Offset { module: piece.modules as usize, value: piece.values as usize };
                let values = &self.values[node.value as usize..];
                out.append(&symbols[piece.start as usize..], values, size);
                layout.size = out.at;
                layout.offer_boundary(base.chunk_size());
                node = match piece.sequel {
                    Sequel::Child => {
                        let value = node.value + piece.values + u32::from(piece.child_values);
                        stack.push(Node { piece: node.piece + 1, value, child: node.child + 1 });
                        self.nodes[node.child as usize]
                    }
                    Sequel::LastChild => self.nodes[node.child as usize],
                    Sequel::End => match stack.pop() {
                        Some(rest) => rest,
                        None => break,
                    },
                };
            }
        }
        out.append_from(base, from, self.range.end);
        layout.size = out.at;
        layout
    }
}
