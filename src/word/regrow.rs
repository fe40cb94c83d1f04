//! Replaces a word by a longer one in the same memory.
//!
//! Chunks are written from the end, in waves. A wave is all the chunks whose new places lie past
//! everything that is still to be read, so for a word that doubles, the first is half of it.

use super::{Extent, Mark, Part, Symbol, Word, marks_of};
use crate::buffer::{Buffer, split};
use crate::job::{Fault, Job};

/// The chunks at the start, for which no wave has room, are read from a copy. Past this share of the
/// word, or this many waves, a new word is the cheaper way.
const MOST_COPIED: usize = 4;
const MOST_WAVES: usize = 24;

/// Below this share of the word, copying costs less than waiting for more waves.
const LEAST_WAVE: u64 = 12;

impl Word {
    /// Chunk `i` of the new word has `extents[i]`, and is made from the old word before `sources[i]`.
    /// `fill` is given what is left of the old word, and the parts to write, by number. Returns
    /// false, with nothing changed, where this does not pay.
    pub fn regrow(
        &mut self,
        extents: &[&Extent],
        sources: &[Mark],
        job: Job,
        fill: impl Fn(&[Symbol], &[f64], Vec<(usize, Part)>) -> Result<(), Fault>,
    ) -> Result<bool, Fault> {
        let mut starts = vec![Mark::default()];
        extents.iter().for_each(|extent| starts.push(starts[starts.len() - 1] + extent.size));
        let is_clear = |start: Mark, source: Mark| {
            start.module >= source.module && start.value >= source.value
        };
        let (mut waves, mut left) = (Vec::new(), extents.len());
        while let Some(first) = left
            .checked_sub(1)
            .and_then(|last| (0..left).find(|&chunk| is_clear(starts[chunk], sources[last])))
            .filter(|_| {
                waves.len() < MOST_WAVES && sources[left - 1].bytes() > self.bytes() / LEAST_WAVE
            })
        {
            waves.push(first..left);
            left = first;
        }
        let (end, copied) = (
            starts[extents.len()],
            left.checked_sub(1).map_or(Mark::default(), |last| sources[last]),
        );
        if waves.is_empty() || copied.bytes() > self.bytes() / MOST_COPIED as u64 {
            return Ok(false);
        }
        let marks = marks_of(extents.iter().copied(), self.grain, job)?;
        let (copied_symbols, copied_values) = (
            Buffer::copied(&self.symbols[..copied.module])?,
            Buffer::copied(&self.values[..copied.value])?,
        );
        self.symbols.lengthen(end.module)?;
        self.values.lengthen(end.value)?;
        self.marks = marks;

        for (wave, reads_copy) in
            waves.into_iter().map(|wave| (wave, false)).chain([(0..left, true)])
        {
            let start = starts[wave.start];
            let ((old_symbols, symbols), (old_values, values)) =
                (self.symbols.split_at_mut(start.module), self.values.split_at_mut(start.value));
            let sizes = extents[wave.clone()].iter().map(|extent| extent.size);
            let parts = split(symbols, sizes.clone().map(|size| size.module))
                .zip(split(values, sizes.map(|size| size.value)));
            let parts = wave.zip(parts.map(|(symbols, values)| Part { symbols, values })).collect();
            if reads_copy {
                fill(&copied_symbols, &copied_values, parts)
            } else {
                fill(old_symbols, old_values, parts)
            }?;
        }
        Ok(true)
    }
}
