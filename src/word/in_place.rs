//! Rewrites a word into a longer one in the same memory.
//!
//! The new word is written from its end, in waves. A wave is all the chunks whose destinations lie
//! past everything that is still to be read, so its chunks can be written in parallel. For a word
//! that doubles, the first wave is half of it. The chunks at the very start would overwrite their
//! own input, so they read from a copy.

use super::columns::{Part, PartLayout, Word, chunk_boundaries};
use super::offset::{Offset, Symbol};
use crate::buffer::Buffer;
use crate::job::{Fault, Job};

/// If more than one part in this many of the word must be copied, a new word is cheaper.
const MAX_COPY_DIVISOR: u64 = 4;

/// Once only one part in this many of the word is unread, copying it is cheaper than more waves.
const MIN_WAVE_DIVISOR: u64 = 12;

const MAX_WAVES: usize = 24;

impl Word {
    /// Chunk `i` of the new word has `layouts[i]`, and reads the old word only before `sources[i]`.
    /// For each wave, `fill` is given the intact start of the old word, and the parts to write with
    /// their chunk numbers. Returns false, with nothing changed, if a new word would be cheaper.
    pub fn rewrite_in_place(
        &mut self,
        layouts: &[&PartLayout],
        sources: &[Offset],
        job: Job,
        fill: impl Fn(&[Symbol], &[f64], Vec<(usize, Part)>) -> Result<(), Fault>,
    ) -> Result<bool, Fault> {
        let mut starts = vec![Offset::default()];
        layouts.iter().for_each(|layout| starts.push(starts[starts.len() - 1] + layout.size));
        // How much of the old word the first `chunks` chunks read.
        let read_by = |chunks: usize| sources[..chunks].last().copied().unwrap_or_default();
        let mut waves = Vec::new();
        let mut left = layouts.len();
        while waves.len() < MAX_WAVES && read_by(left).bytes() > self.bytes() / MIN_WAVE_DIVISOR {
            let unread = read_by(left);
            let is_clear = |at: &Offset| at.module >= unread.module && at.value >= unread.value;
            let Some(first) = starts[..left].iter().position(is_clear) else { break };
            waves.push(first..left);
            left = first;
        }
        let copied = read_by(left);
        if waves.is_empty() || copied.bytes() > self.bytes() / MAX_COPY_DIVISOR {
            return Ok(false);
        }

        let boundaries = chunk_boundaries(layouts.iter().copied(), self.chunk_size(), job)?;
        let copied_symbols = Buffer::copied(&self.symbols[..copied.module])?;
        let copied_values = Buffer::copied(&self.values[..copied.value])?;
        self.symbols.lengthen(starts[layouts.len()].module)?;
        self.values.lengthen(starts[layouts.len()].value)?;
        self.boundaries = boundaries;

        for wave in waves {
            let (old_symbols, symbols) = self.symbols.split_at_mut(starts[wave.start].module);
            let (old_values, values) = self.values.split_at_mut(starts[wave.start].value);
            let parts = Part { symbols, values }.split(layouts[wave.clone()].iter().copied());
            fill(old_symbols, old_values, wave.zip(parts).collect())?;
        }
        let parts = self.parts(layouts[..left].iter().copied());
        fill(&copied_symbols, &copied_values, parts.into_iter().enumerate().collect())?;
        Ok(true)
    }
}
