//! Takes many context-free passes without copying the modules that they leave alone.
//!
//! Most modules of a plant are never rewritten, yet a pass over the whole word searches and copies
//! them all. A [`SparseWord`] visits only its frontier: the modules that have a rule.
//!
//! How it works: each chunk of a base word keeps its own frontier, and the derivation tree that has
//! grown from it. The frontier is held as a cohort for each symbol, so that a rule finds its modules
//! side by side. Each of them knows the position that it would have in the whole word, so it draws
//! the same random numbers. The word itself is written from the trees at the end. It is also
//! written, and becomes the base, whenever a chunk grows too large for one thread, or its tree
//! fills with modules that are gone.

mod assemble;
mod chunk;
mod pass;
mod payoff;
mod slices;
mod template;
mod tree;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use self::assemble::{Assembly, NODE_BYTES};
use self::chunk::{Budget, SparseChunk};
use self::pass::{SparsePass, Worker};
pub use self::payoff::Payoff;
pub use self::slices::Slices;
use self::template::Templates;
use self::tree::Journal;
use crate::buffer::trim_heap;
use crate::expr::PassKey;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::Table;
use crate::word::{Offset, PartLayout, Word};

/// A chunk is too large for the cache once it has grown to this many times the word's chunk size.
const MOST_GROWTH: usize = 64;

/// A short base is cut into this many chunks, if they are not too small, so that each has room to grow.
const LEAST_CHUNKS: usize = 64;

/// A chunk of the base is cut into at most this many, since each costs a little in every pass.
const MOST_CUTS: usize = 8;

/// The trees may grow by this many times the memory of the word that they stand for.
const MOST_OVERHEAD: u64 = 3;

/// A frontier of less than a chunk divided by this is not worth waking the threads for.
const SERIAL_DIVISOR: usize = 8;

/// A word, as a base word and the rewritings since.
pub struct SparseWord<'a> {
    templates: Templates<'a>,
    first: &'a Word,
    /// The base, once it is no longer `first`.
    rebased: Option<Word>,
    chunks: Vec<SparseChunk>,
    /// One for each thread.
    workers: Vec<Mutex<Worker>>,
    size: Offset,
    /// The position of its first module in the next pass, which is not 0 if it is a slice of a longer word.
    start: usize,
    /// Whether a pass has changed the base.
    is_changed: bool,
    /// The memory of the trees before those passes.
    root_bytes: u64,
    /// The memory that the chunks have been charged.
    charged: AtomicU64,
    /// Its memory is for the chunks and for every word but `first`.
    job: Job<'a>,
}

impl<'a> SparseWord<'a> {
    /// Whether the next step is likely to be quicker on it than in whole passes, if the last step
    /// began with `before` modules, and its productions rewrote this many `sites`.
    pub fn pays(&self, before: usize, sites: usize) -> bool {
        // The margin keeps a word on the edge from changing its form at every step.
        Payoff::of_steps(self.templates.tables[1]).suits(before + before / 8, self.len())
            && !Payoff::is_dense(before, self.len(), sites - sites / 4)
    }

    /// Prepares to apply two [context-free](Table::is_context_free) tables, which may be the same.
    /// For steps, they are the productions and the decomposition.
    pub fn new(word: &'a Word, tables: [&'a Table; 2], job: Job<'a>) -> Result<Self, Fault> {
        let (templates, job) = Templates::new(tables, job)?;
        let mut sparse = Self {
            templates,
            first: word,
            rebased: None,
            chunks: Vec::new(),
            size: Offset { module: word.len(), value: word.values().len() },
            workers: (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect(),
            start: 0,
            is_changed: false,
            root_bytes: 0,
            charged: AtomicU64::new(0),
            job,
        };
        sparse.find_frontier()?;
        Ok(sparse)
    }

    /// The number of modules.
    pub fn len(&self) -> usize {
        self.size.module
    }

    /// Takes one pass of one of its tables, and returns the number of modules rewritten.
    pub fn rewrite(&mut self, table: &Table, key: PassKey) -> Result<usize, Fault> {
        if table.is_empty() {
            return Ok(0);
        }
        if self.is_overgrown() {
            let base = self.assemble()?;
            self.workers.fill_with(Mutex::default);
            self.restart(base)?;
        }
        let which = usize::from(!std::ptr::eq(table, self.templates.tables[0]));
        let budget = Budget { job: self.free()?, charged: &self.charged };
        let is_serial = self.frontier_len() < self.first.chunk_size() / SERIAL_DIVISOR;
        let mut end = self.start;
        let placed = self.chunks.iter_mut().map(|chunk| {
            let start = end;
            end += chunk.size.module;
            (chunk, start as u32)
        });
        let live = placed.filter(|(chunk, _)| chunk.has_candidates[which]);
        let rewrite = |(chunk, start): (&mut SparseChunk, u32)| {
            let index = rayon::current_thread_index().unwrap_or(0) % self.workers.len();
            let worker = &mut self.workers[index].lock().unwrap_or_else(PoisonError::into_inner);
            let templates = &self.templates;
            SparsePass { templates, table: which, key, start, worker, worker_index: index as u16 }
                .run(chunk, budget)
        };
        let sites = if is_serial {
            live.map(rewrite).sum::<Result<usize, Fault>>()?
        } else {
            map_in_order(live.collect(), rewrite)?.iter().sum()
        };
        self.size = self.chunks.iter().fold(Offset::default(), |sum, chunk| sum + chunk.size);
        self.size.check_length()?;
        self.is_changed |= sites > 0;
        Ok(sites)
    }

    /// Returns the whole word, or `None` if no rule has applied.
    pub fn finish(mut self) -> Result<Option<Word>, Fault> {
        if self.is_changed { self.assemble().map(Some) } else { Ok(self.rebased.take()) }
    }

    fn base(&self) -> &Word {
        self.rebased.as_ref().unwrap_or(self.first)
    }

    /// The job, with the base reserved.
    fn free(&self) -> Result<Job<'a>, Fault> {
        self.job.reserve(self.rebased.as_ref().map_or(0, Word::bytes))
    }

    fn frontier_len(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.live.module).sum()
    }

    fn tree_bytes(&self) -> u64 {
        self.chunks.iter().map(SparseChunk::tree_bytes).sum()
    }

    /// Whether a new base is needed, and enough has happened since the last to pay for it.
    fn is_overgrown(&self) -> bool {
        let large = MOST_GROWTH * self.first.chunk_size();
        let share =
            (self.frontier_len() / (2 * self.workers.len())).max(self.first.chunk_size() / 2);
        let is_lumpy = 2 * self.len() > 3 * self.base().len()
            && self
                .chunks
                .iter()
                .any(|chunk| chunk.size.module > large || chunk.live.module > share);
        let allowed = 2 * self.root_bytes + MOST_OVERHEAD * self.size.bytes() + large as u64;
        is_lumpy || self.tree_bytes() > allowed
    }

    fn find_frontier(&mut self) -> Result<(), Fault> {
        let budget = Budget { job: self.free()?, charged: &self.charged };
        let (base, templates) = (self.base(), &self.templates);
        let length = (base.len() / LEAST_CHUNKS).max(base.chunk_size().div_ceil(MOST_CUTS));
        let mut ranges = base.chunks();
        if length < base.chunk_size() {
            let mut end = Offset::default();
            let runs = base.symbols().chunks(length).map(|symbols| {
                let start = end;
                end += templates.measure(symbols);
                start..end
            });
            ranges = runs.collect();
        }
        self.chunks =
            map_in_order(ranges, |range| SparseChunk::new(base, range, templates, budget))?;
        self.is_changed = false;
        self.root_bytes = self.tree_bytes();
        Ok(())
    }

    fn assemble(&mut self) -> Result<Word, Fault> {
        let mut word = Word::empty(self.first.chunk_size());
        self.assemble_onto(&mut word)?;
        Ok(word)
    }

    /// Writes its modules at the end of `word`, which uses up the chunks.
    fn assemble_onto(&mut self, word: &mut Word) -> Result<(), Fault> {
        let nodes = self.chunks.iter().map(|chunk| chunk.tree.module).max().unwrap_or(0);
        let extents = nodes * NODE_BYTES * self.chunks.len().min(self.workers.len());
        let job = self.free()?.reserve(self.charged.load(Relaxed) + extents as u64)?;
        let base = self.rebased.as_ref().unwrap_or(self.first);
        let journals: Vec<_> = journals(&mut self.workers).map(|journal| &*journal).collect();
        let assembly = Assembly { base, templates: &self.templates, journals: &journals };
        let sizes: Vec<_> = self.chunks.iter().map(|chunk| PartLayout::whole(chunk.size)).collect();
        word.append(&sizes, job, |parts| {
            map_in_order(self.chunks.drain(..).zip(parts).collect(), |(chunk, part)| {
                job.check_cancelled()?;
                Ok(assembly.write(&chunk, part))
            })
        })
    }

    /// Starts again from a new base, once it has been assembled. The journals keep their memory.
    fn restart(&mut self, base: Word) -> Result<(), Fault> {
        self.size = Offset { module: base.len(), value: base.values().len() };
        self.rebased = Some(base);
        journals(&mut self.workers).for_each(Journal::clear);
        self.release();
        self.find_frontier()
    }

    /// Frees the chunks. Their pages go back to the system if they matter to the memory limit.
    fn release(&mut self) {
        self.chunks.clear();
        if std::mem::take(self.charged.get_mut()) > (self.job.memory / 8).max(4 << 20) {
            trim_heap();
        }
    }
}

fn journals(workers: &mut [Mutex<Worker>]) -> impl Iterator<Item = &mut Journal> {
    workers
        .iter_mut()
        .map(|worker| &mut worker.get_mut().unwrap_or_else(PoisonError::into_inner).journal)
}

impl Drop for SparseWord<'_> {
    fn drop(&mut self) {
        self.release();
    }
}
