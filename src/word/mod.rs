//! Words of modules, in flat arrays.
//!
//! A word is a column of 16-bit symbols and a column of parameter values. No module stores where
//! its values are: that follows from the symbols before it, and a [`Mark`] every few thousand
//! modules lets threads start in the middle.

mod alphabet;
mod lineage;
mod print;
mod regrow;

use std::ops::{Add, AddAssign, Range, Sub};

pub use alphabet::{Alphabet, CLOSE, CUT, Letter, OPEN, Symbol};
pub use lineage::{Change, Lineage};
pub use print::write_number;

use crate::buffer::Buffer;
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::{Diagnostic, Parsed};

/// The modules that a thread takes at a time: few enough for their working set to stay in cache.
pub const GRAIN: usize = 16 << 10;

/// A place in a word, or the size of a part of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    pub module: usize,
    pub value: usize,
}

impl Mark {
    /// The memory that a word of this size takes.
    pub fn bytes(self) -> u64 {
        (self.module * size_of::<Symbol>() + self.value * size_of::<f64>()) as u64
    }

    /// Whether a word can be this large.
    pub fn check_length(self) -> Parsed<()> {
        if self.module.max(self.value) > limits::WORD_LENGTH {
            let message = format!(
                "the word outgrows the limit of {} modules or parameters",
                limits::WORD_LENGTH
            );
            return Err(Diagnostic::error(None, message).hint("ask for an earlier --step"));
        }
        Ok(())
    }
}

impl Add for Mark {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { module: self.module + other.module, value: self.value + other.value }
    }
}

impl AddAssign for Mark {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Mark {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { module: self.module - other.module, value: self.value - other.value }
    }
}

/// A string of modules. Its symbols mean something only with the [`Alphabet`] they came from.
#[derive(Debug)]
pub struct Word {
    symbols: Buffer<Symbol>,
    values: Buffer<f64>,
    /// The boundaries of the chunks, from the start of the word to its end.
    marks: Vec<Mark>,
    grain: usize,
}

/// The size of a part of a word yet to be written, with places in it where a chunk could start.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    pub size: Mark,
    pub marks: Vec<Mark>,
}

impl Extent {
    /// Offers the present end as the start of a chunk.
    #[inline]
    pub fn offer_mark(&mut self, grain: usize) {
        if self.size.module >= self.marks.last().map_or(0, |mark| mark.module) + grain {
            self.marks.push(self.size);
        }
    }
}

/// A part of a word, for one thread to fill.
pub struct Part<'a> {
    pub symbols: &'a mut [Symbol],
    pub values: &'a mut [f64],
}

impl Word {
    /// A word with chunks of about `grain` modules.
    pub fn new(symbols: Vec<Symbol>, values: Vec<f64>, alphabet: &Alphabet, grain: usize) -> Self {
        let mut marks = vec![Mark::default()];
        for chunk in symbols.chunks(grain) {
            marks.push(marks[marks.len() - 1] + alphabet.measure(chunk));
        }
        Self { symbols: symbols.into(), values: values.into(), marks, grain }
    }

    /// A blank word made of parts with these extents, if it fits in memory.
    pub fn blank<'a>(
        extents: impl IntoIterator<Item = &'a Extent>,
        grain: usize,
        job: Job,
    ) -> Result<Self, Fault> {
        let marks = marks_of(extents, grain, job)?;
        let end = marks[marks.len() - 1];
        Ok(Self {
            symbols: Buffer::blank(end.module)?,
            values: Buffer::blank(end.value)?,
            marks,
            grain,
        })
    }

    /// The parts of a [blank](Self::blank) word.
    pub fn parts<'a>(
        &mut self,
        extents: impl Iterator<Item = &'a Extent> + Clone,
    ) -> Vec<Part<'_>> {
        let symbols = self.symbols.parts(extents.clone().map(|extent| extent.size.module));
        let values = self.values.parts(extents.map(|extent| extent.size.value));
        symbols.zip(values).map(|(symbols, values)| Part { symbols, values }).collect()
    }

    pub fn copy(&self, job: Job) -> Result<Self, Fault> {
        job.reserve(self.bytes())?;
        Ok(Self {
            symbols: Buffer::copied(&self.symbols)?,
            values: Buffer::copied(&self.values)?,
            marks: self.marks.clone(),
            grain: self.grain,
        })
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The number of modules, brackets included.
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    pub fn bytes(&self) -> u64 {
        self.symbols.bytes() + self.values.bytes()
    }

    pub fn grain(&self) -> usize {
        self.grain
    }

    pub fn chunks(&self) -> Vec<Range<Mark>> {
        self.marks.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// Each module of a chunk, as its letter and its parameters.
    pub fn modules<'a>(
        &'a self,
        chunk: Range<Mark>,
        alphabet: &'a Alphabet,
    ) -> impl Iterator<Item = (&'a Letter, &'a [f64])> {
        let mut values = &self.values[chunk.start.value..];
        self.symbols[chunk.start.module..chunk.end.module].iter().map(move |&symbol| {
            let letter = alphabet.letter(symbol);
            let (stored, rest) = values.split_at(alphabet.stored()[symbol as usize].into());
            values = rest;
            (letter, letter.fixed.as_deref().unwrap_or(stored))
        })
    }
}

/// The boundaries of the chunks of a word made of these parts, if it fits in memory.
fn marks_of<'a>(
    extents: impl IntoIterator<Item = &'a Extent>,
    grain: usize,
    job: Job,
) -> Result<Vec<Mark>, Fault> {
    let mut marks = vec![Mark::default()];
    let mut end = Mark::default();
    for extent in extents {
        for &mark in extent.marks.iter().chain([&extent.size]) {
            if 2 * ((end + mark).module - marks[marks.len() - 1].module) >= grain {
                marks.push(end + mark);
            }
        }
        end += extent.size;
    }
    if marks[marks.len() - 1] != end {
        marks.push(end);
    }
    job.reserve(end.bytes())?;
    end.check_length()?;
    Ok(marks)
}

/// How the brackets of a word fail to pair up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imbalance {
    ClosesNothing,
    NeverClosed,
}

impl Imbalance {
    /// Nothing if every `]` closes a `[`, and every `[` is closed.
    pub fn of(symbols: &[Symbol]) -> Option<Self> {
        let mut depth = 0i64;
        for &symbol in symbols {
            depth += i64::from(symbol == OPEN) - i64::from(symbol == CLOSE);
            if depth < 0 {
                return Some(Self::ClosesNothing);
            }
        }
        (depth > 0).then_some(Self::NeverClosed)
    }
}
