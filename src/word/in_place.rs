//! Rewrites a word into a longer one in the same memory.
//!
//! The new word is written from its end, in waves. A wave is all the chunks whose destinations lie
//! past everything that is still to be read, so its chunks can be written in parallel. For a word
//! that doubles, the first wave is half of it. Where that would be too few chunks, as at the start
//! of a word or in one that grows slowly, a wave takes more and reads from a copy of its input.

use std::ops::Range;

use super::columns::{Part, PartLayout, Word, chunk_boundaries};
use super::offset::{Offset, Symbol};
use crate::buffer::Buffer;
use crate::job::{Fault, Job};

/// If a wave must copy more than one part in this many of the word, a new word is cheaper.
const MAX_COPY_DIVISOR: u64 = 4;

/// A wave has at least one chunk in this many.
const MIN_WAVE_DIVISOR: usize = 12;

/// A run of the old word, for parts of the new one to read.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub symbols: &'a [Symbol],
    pub values: &'a [f64],
    /// Where the run starts in the word.
    pub start: Offset,
}

impl Word {
    /// Returns a new word whose chunk `i` has `layouts[i]`. `fill` is given the old word, and the
    /// parts to write with their chunk numbers.
    pub fn rewritten(
        &self,
        layouts: &[&PartLayout],
        job: Job,
        fill: impl Fn(Source, Vec<(usize, Part)>) -> Result<(), Fault>,
    ) -> Result<Self, Fault> {
        let mut next = Self::blank(layouts.iter().copied(), self.chunk_size(), job)?;
        let source =
            Source { symbols: &self.symbols, values: &self.values, start: Offset::default() };
        fill(source, next.parts(layouts.iter().copied()).into_iter().enumerate().collect())?;
        Ok(next)
    }

    /// Like [`rewritten`](Self::rewritten), but in place, and `fill` is called for each wave. Chunk `i`
    /// reads from `sources[i - 1]` to `sources[i]`. Returns false, with nothing changed, if a new word
    /// would be cheaper.
    pub fn rewrite_in_place(
        &mut self,
        layouts: &[&PartLayout],
        sources: &[Offset],
        job: Job,
        fill: impl Fn(Source, Vec<(usize, Part)>) -> Result<(), Fault>,
    ) -> Result<bool, Fault> {
        let mut starts = vec![Offset::default()];
        layouts.iter().for_each(|layout| starts.push(starts[starts.len() - 1] + layout.size));
        // How much of the old word the first `chunks` chunks read.
        let read_by = |chunks: usize| sources[..chunks].last().copied().unwrap_or_default();
        // Whether a chunk is written past all that the first `chunks` chunks read.
        let is_clear = |chunk: usize, chunks: usize| {
            let unread = read_by(chunks);
            starts[chunk].module >= unread.module && starts[chunk].value >= unread.value
        };
        let mut left = layouts.len();
        if !is_clear(left, left) {
            return Ok(false);
        }
        let least = (left / MIN_WAVE_DIVISOR).max(rayon::current_num_threads());
        let mut waves = Vec::new();
        while left > 0 {
            let latest = left.saturating_sub(least);
            let direct = (0..=latest).find(|&first| is_clear(first, left));
            let copying = || (0..=latest).rfind(|&first| is_clear(first, first));
            let first = direct.or_else(copying).unwrap_or(0);
            let copied = direct.is_none().then(|| read_by(first)..read_by(left));
            let bytes = copied.as_ref().map_or(0, |copied| (copied.end - copied.start).bytes());
            if bytes > self.bytes() / MAX_COPY_DIVISOR {
                return Ok(false);
            }
            waves.push((first..left, copied));
            left = first;
        }

        self.boundaries = chunk_boundaries(layouts.iter().copied(), self.chunk_size(), job)?;
        self.symbols.lengthen(starts[layouts.len()].module)?;
        self.values.lengthen(starts[layouts.len()].value)?;
        for (wave, copied) in waves {
            let Range { start, end } = copied.clone().unwrap_or_default();
            let copied_symbols = Buffer::copied(&self.symbols[start.module..end.module])?;
            let copied_values = Buffer::copied(&self.values[start.value..end.value])?;
            let (old_symbols, symbols) = self.symbols.split_at_mut(starts[wave.start].module);
            let (old_values, values) = self.values.split_at_mut(starts[wave.start].value);
            let source = match copied {
                Some(_) => Source { symbols: &copied_symbols, values: &copied_values, start },
                None => Source { symbols: old_symbols, values: old_values, start },
            };
            let parts = Part { symbols, values }.split(layouts[wave.clone()].iter().copied());
            fill(source, wave.zip(parts).collect())?;
        }
        Ok(true)
    }
}
