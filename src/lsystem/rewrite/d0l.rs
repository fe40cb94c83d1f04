//! The pass for D0L-systems, in which a symbol always becomes the same symbols.
//!
//! How it works: one sweep adds up the successors' lengths and a second copies them, with no plan
//! in between. Several steps equal one step with longer successors, so [`ComposedProductions`]
//! takes them at once and never writes the words between.

use crate::buffer::copy_long_run;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::{Decision, Table};
use crate::word::{BLOCK, PartLayout, Symbol, Word};

/// Limits on composition, so that all the successors stay in the CPU's cache.
const MOST_STEPS: u32 = 16;
const MOST_SYMBOLS: usize = 16 << 10;

/// What each symbol becomes after `steps` steps.
pub struct ComposedProductions {
    pub steps: u32,
    successors: Vec<Vec<Symbol>>,
}

/// One symbol's successor, laid out to fill one cache line.
#[repr(align(64))]
struct Successor<'a> {
    /// The start of `symbols`, padded.
    block: [Symbol; BLOCK],
    symbols: &'a [Symbol],
}

impl<'a> Successor<'a> {
    fn new(symbols: &'a [Symbol]) -> Self {
        Self { block: std::array::from_fn(|at| symbols.get(at).copied().unwrap_or(0)), symbols }
    }
}

pub fn rewrite(table: &Table, word: &Word, job: Job) -> Result<Option<Word>, Fault> {
    let is_copied = |&symbol: &Symbol| table.entries[symbol as usize].decision == Decision::COPY;
    if table.is_empty() || word.symbols().iter().all(is_copied) {
        return Ok(None);
    }
    ComposedProductions::new(table, 1).apply(word, job).map(Some)
}

impl ComposedProductions {
    /// Composes a D0L table with itself, for as many steps up to `most` as the limits allow.
    pub fn new(table: &Table, most: u32) -> Self {
        let once = (0..).zip(&table.entries).map(|(symbol, entry)| {
            let production = table.productions.get(entry.decision.0 as usize);
            production.map_or(vec![symbol], |production| production.successor().to_vec())
        });
        let mut composed = Self { steps: 1, successors: once.collect() };
        let once = if most > 1 { composed.successors.clone() } else { Vec::new() };
        while composed.steps < most.min(MOST_STEPS) {
            let successor = |&symbol: &Symbol| &composed.successors[symbol as usize];
            let size: usize = once.iter().flatten().map(|symbol| successor(symbol).len()).sum();
            if size > MOST_SYMBOLS {
                break;
            }
            let further =
                once.iter().map(|symbols| symbols.iter().flat_map(successor).copied().collect());
            composed = Self { steps: composed.steps + 1, successors: further.collect() };
        }
        composed
    }

    pub fn apply(&self, word: &Word, job: Job) -> Result<Word, Fault> {
        let padded: Vec<_> =
            self.successors.iter().map(|symbols| Successor::new(symbols)).collect();
        let lengths: Vec<usize> = self.successors.iter().map(Vec::len).collect();
        // Longer successors get shorter runs of input, which keeps the output's chunks small.
        let longest = lengths.iter().copied().max().unwrap_or_default();
        let run = word.chunk_size().div_ceil(longest.max(16));
        let layouts = map_in_order(word.symbols().chunks(16 * run).collect(), |piece| {
            let mut layout = PartLayout::default();
            for run in piece.chunks(run) {
                layout.size.module +=
                    run.iter().map(|&symbol| lengths[symbol as usize]).sum::<usize>();
                layout.offer_boundary(word.chunk_size());
            }
            Ok(layout)
        })?;
        let mut next = Word::blank(&layouts, word.chunk_size(), job)?;
        let pieces = word.symbols().chunks(16 * run).zip(next.parts(layouts.iter()));
        map_in_order(pieces.collect(), |(piece, part)| {
            fill(&padded, piece, part.symbols);
            job.check_cancelled()
        })?;
        Ok(next)
    }
}

fn fill(padded: &[Successor], piece: &[Symbol], out: &mut [Symbol]) {
    let mut at = 0;
    for &symbol in piece {
        let Successor { block, symbols } = &padded[symbol as usize];
        match out.get_mut(at..at + BLOCK) {
            Some(room) if symbols.len() <= BLOCK => room.copy_from_slice(block),
            _ => copy_long_run(symbols, &mut out[at..], symbols.len()),
        }
        at += symbols.len();
    }
}
