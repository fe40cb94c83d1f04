//! The pass for grammars in which a symbol always becomes the same symbols: two table look-ups a
//! module, with no plan kept in between and no branch that depends on the symbol.
//!
//! Several steps of such a grammar are one step of another, whose successors are longer. A [`ComposedProductions`]
//! takes them at once, so that the words between are never written.

use crate::buffer::copy_long_run;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::{BLOCK, Choice, Table};
use crate::word::{Extent, Symbol, Word};

/// The most steps in a leap, and the most symbols in all its successors, which should stay in cache.
const LONGEST_LEAP: u32 = 16;
const MOST_SYMBOLS: usize = 16 << 10;

/// What each symbol becomes in some steps.
pub struct ComposedProductions {
    pub steps: u32,
    successors: Vec<Vec<Symbol>>,
}

/// What one symbol becomes. It fills one line of the cache.
#[repr(align(64))]
struct Image<'a> {
    /// The start of `symbols`, padded.
    block: [Symbol; BLOCK],
    symbols: &'a [Symbol],
}

pub fn rewrite(table: &Table, word: &Word, job: Job) -> Result<Option<Word>, Fault> {
    let is_copied = |&symbol: &Symbol| table.entries[symbol as usize].choice == Choice::COPY;
    if table.is_empty() || word.symbols().iter().all(is_copied) {
        return Ok(None);
    }
    ComposedProductions::new(table, 1).apply(word, job).map(Some)
}

impl ComposedProductions {
    /// The longest leap that pays, of one step or up to `most`. The table is plain.
    pub fn new(table: &Table, most: u32) -> Self {
        let once = (0..).zip(&table.entries).map(|(symbol, entry)| {
            let production = table.productions.get(entry.choice.0 as usize);
            production.map_or(vec![symbol], |production| production.successor().to_vec())
        });
        let mut leap = Self { steps: 1, successors: once.collect() };
        let once = if most > 1 { leap.successors.clone() } else { Vec::new() };
        while leap.steps < most.min(LONGEST_LEAP) {
            let image = |&symbol: &Symbol| &leap.successors[symbol as usize];
            if once.iter().flatten().map(|symbol| image(symbol).len()).sum::<usize>() > MOST_SYMBOLS
            {
                break;
            }
            let further =
                once.iter().map(|symbols| symbols.iter().flat_map(image).copied().collect());
            leap = Self { steps: leap.steps + 1, successors: further.collect() };
        }
        leap
    }

    pub fn apply(&self, word: &Word, job: Job) -> Result<Word, Fault> {
        let images: Vec<Image> = self
            .successors
            .iter()
            .map(|symbols| Image {
                block: std::array::from_fn(|at| symbols.get(at).copied().unwrap_or_default()),
                symbols,
            })
            .collect();
        let lengths: Vec<usize> = self.successors.iter().map(Vec::len).collect();
        // Long successors need short runs, so that neither a thread's share nor a chunk grows large.
        let longest = lengths.iter().copied().max().unwrap_or_default();
        let run = word.grain().div_ceil(longest.max(16));
        let extents = map_in_order(word.symbols().chunks(16 * run).collect(), |piece| {
            let mut extent = Extent::default();
            for run in piece.chunks(run) {
                extent.size.module +=
                    run.iter().map(|&symbol| lengths[symbol as usize]).sum::<usize>();
                extent.offer_mark(word.grain());
            }
            Ok(extent)
        })?;
        let mut next = Word::blank(&extents, word.grain(), job)?;
        let pieces = word.symbols().chunks(16 * run).zip(next.parts(extents.iter()));
        map_in_order(pieces.collect(), |(piece, part)| {
            fill(&images, piece, part.symbols);
            job.check_cancelled()
        })?;
        Ok(next)
    }
}

fn fill(images: &[Image], piece: &[Symbol], out: &mut [Symbol]) {
    let mut at = 0;
    for &symbol in piece {
        let Image { block, symbols } = &images[symbol as usize];
        match out.get_mut(at..at + BLOCK) {
            Some(room) if symbols.len() <= BLOCK => room.copy_from_slice(block),
            _ => copy_long_run(symbols, &mut out[at..], symbols.len()),
        }
        at += symbols.len();
    }
}
