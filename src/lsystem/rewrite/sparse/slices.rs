//! Finishes a deep expansion one slice of the word at a time, so that its trees stay small.
//!
//! How it works: once the frontier is crowded, the word is written and cut into slices. From left
//! to right, each slice takes all its remaining passes, and is added to the end of the result. Its
//! random numbers depend on its position in each pass, which is the sum of the lengths that the
//! slices before it had in that pass.

use super::SparseWord;
use crate::job::{Fault, Job, among_threads};
use crate::word::Word;

/// A slice has this many chunks for each thread.
const SLICE_CHUNKS: usize = 2;

/// A frontier is crowded if it would fill this many chunks for each thread,
const CROWDED_CHUNKS: usize = 3;

/// and has grown this many times over since it was found,
const LEAST_GROWTH: usize = 4;

/// and has one module in this many, since the others are written twice.
const LEAST_DENSITY: usize = 12;

/// No slice is cut again while this many wait, since its rules may never end.
const MOST_WAITING: usize = 64;

/// The rest of a word, of which a [`SparseWord`] holds one slice. At first that slice is all of it.
pub struct Slices<'a> {
    /// The slices to its left, expanded.
    finished: Word,
    /// The slices to its right, with the leftmost last, and the next pass of each.
    waiting: Vec<(Word, u32)>,
    /// For each pass, the length that the slices so far had at its start.
    lengths: Vec<usize>,
    /// The next pass of the slice.
    pub pass: u32,
    /// The size of the slice's first frontier.
    roots: usize,
    is_crowded: bool,
    may_cut: bool,
    job: Job<'a>,
}

impl<'a> Slices<'a> {
    pub fn new(word: &SparseWord<'a>, pass: u32) -> Self {
        let table = word.templates.tables[0];
        Self {
            finished: Word::empty(word.first.chunk_size()),
            waiting: Vec::new(),
            lengths: Vec::new(),
            pass,
            roots: word.frontier_len(),
            is_crowded: false,
            // Other rules are finished depth first, if they take long.
            may_cut: table.is_random() && table.stops_for_good(),
            job: word.job,
        }
    }

    /// Whether the slice is only a part of the word.
    pub fn is_cut(&self) -> bool {
        self.finished.len() > 0 || !self.waiting.is_empty()
    }

    /// The number of modules that whole passes would have read, for the slices so far.
    pub fn work(&self) -> u64 {
        self.lengths.iter().map(|&length| length as u64).sum()
    }

    /// Places the slice for its next pass, or returns false if it is to be cut first.
    pub fn enter_pass(&mut self, slice: &mut SparseWord) -> bool {
        let live = slice.frontier_len();
        let enough = slice.workers.len() * slice.first.chunk_size() * CROWDED_CHUNKS;
        self.is_crowded = self.may_cut
            && self.waiting.len() < MOST_WAITING
            && live > enough.max(LEAST_GROWTH * self.roots)
            && LEAST_DENSITY * live > slice.len();
        if !self.is_crowded {
            let pass = self.pass as usize;
            self.lengths.resize(self.lengths.len().max(pass + 1), self.finished.len());
            slice.start = self.lengths[pass];
            self.lengths[pass] += slice.len();
            self.pass += 1;
        }
        !self.is_crowded
    }

    /// Cuts the slice if it is crowded, and otherwise takes it as finished. Then puts the next slice
    /// in its place, and returns whether there was one.
    pub fn advance(&mut self, slice: &mut SparseWord<'a>) -> Result<bool, Fault> {
        if self.is_crowded {
            let word = slice.assemble()?;
            let parts = word
                .slices(slice.workers.len() * SLICE_CHUNKS, slice.free()?.reserve(word.bytes())?)?;
            self.waiting.extend(parts.into_iter().rev().map(|part| (part, self.pass)));
        } else if self.is_cut() {
            let later = self.lengths.iter_mut().skip(self.pass as usize);
            later.for_each(|length| *length += slice.len());
            among_threads(true, || slice.assemble_onto(&mut self.finished))?;
        }
        let Some((next, pass)) = self.waiting.pop() else { return Ok(false) };
        let held: u64 = self.waiting.iter().map(|(word, _)| word.bytes()).sum();
        slice.job = self.job.reserve(self.finished.bytes() + held)?;
        slice.restart(next)?;
        self.pass = pass;
        self.roots = slice.frontier_len();
        self.is_crowded = false;
        Ok(true)
    }

    /// Returns the whole word after the last slice, or `None` if no rule has applied.
    pub fn finish(self, last: SparseWord) -> Result<Option<Word>, Fault> {
        if self.is_cut() { Ok(Some(self.finished)) } else { last.finish() }
    }
}
