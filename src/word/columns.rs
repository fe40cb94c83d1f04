//! The word itself: a column of symbols and a column of parameter values.

use std::ops::Range;

use super::alphabet::{Alphabet, Letter};
use super::offset::{Offset, Symbol};
use crate::buffer::{Buffer, copy_run, split};
use crate::job::{Fault, Job};

/// The modules that a thread takes at a time: few enough for their working set to stay in cache.
pub const CHUNK_SIZE: usize = 16 << 10;

/// Short runs are copied as one block of this many symbols, whatever their length.
pub const BLOCK: usize = 16;

/// Short runs of values are copied as one block of this many.
const VALUE_BLOCK: usize = 8;

/// A string of modules. Its symbols mean something only with the [`Alphabet`] they came from.
#[derive(Debug)]
pub struct Word {
    pub(super) symbols: Buffer<Symbol>,
    pub(super) values: Buffer<f64>,
    /// The boundaries of the chunks, from the start of the word to its end.
    pub(super) boundaries: Vec<Offset>,
    chunk_size: usize,
}

/// The size of a part of a word that is yet to be written, and where in it a chunk could start.
#[derive(Clone, Debug, Default)]
pub struct PartLayout {
    pub size: Offset,
    boundaries: Vec<Offset>,
}

impl PartLayout {
    /// A part of this size, with no boundary inside it.
    pub fn whole(size: Offset) -> Self {
        Self { size, boundaries: Vec::new() }
    }

    /// Notes that a chunk could start at the present end, if the last such place is far enough back.
    #[inline]
    pub fn offer_boundary(&mut self, chunk_size: usize) {
        let last = self.boundaries.last().map_or(0, |boundary| boundary.module);
        if self.size.module >= last + chunk_size {
            self.boundaries.push(self.size);
        }
    }
}

/// A part of a word, for one thread to fill.
pub struct Part<'a> {
    pub symbols: &'a mut [Symbol],
    pub values: &'a mut [f64],
}

impl<'a> Part<'a> {
    /// Copies a range of a word's columns to `to`. It may also overwrite a few modules after them.
    #[inline(always)]
    pub fn copy_run(&mut self, to: Offset, symbols: &[Symbol], values: &[f64], run: Range<Offset>) {
        let Range { start, end } = run;
        let room = &mut self.symbols[to.module..];
        copy_run::<_, BLOCK>(&symbols[start.module..], room, end.module - start.module);
        if !values.is_empty() {
            let room = &mut self.values[to.value..];
            copy_run::<_, VALUE_BLOCK>(&values[start.value..], room, end.value - start.value);
        }
    }

    /// Splits the part into consecutive parts with these layouts.
    pub(super) fn split<'b>(
        self,
        layouts: impl Iterator<Item = &'b PartLayout> + Clone,
    ) -> impl Iterator<Item = Self> {
        let symbols = split(self.symbols, layouts.clone().map(|layout| layout.size.module));
        let values = split(self.values, layouts.map(|layout| layout.size.value));
        symbols.zip(values).map(|(symbols, values)| Self { symbols, values })
    }
}

impl Word {
    /// A word with chunks of about `chunk_size` modules.
    pub fn new(
        symbols: Vec<Symbol>,
        values: Vec<f64>,
        alphabet: &Alphabet,
        chunk_size: usize,
    ) -> Self {
        let mut boundaries = vec![Offset::default()];
        for chunk in symbols.chunks(chunk_size) {
            boundaries.push(boundaries[boundaries.len() - 1] + alphabet.measure(chunk));
        }
        Self { symbols: symbols.into(), values: values.into(), boundaries, chunk_size }
    }

    pub fn empty(chunk_size: usize) -> Self {
        let (symbols, values) = Default::default();
        Self { symbols, values, boundaries: vec![Offset::default()], chunk_size }
    }

    /// Allocates an unwritten word for parts with these layouts, if it fits in memory.
    pub fn blank<'a>(
        layouts: impl IntoIterator<Item = &'a PartLayout>,
        chunk_size: usize,
        job: Job,
    ) -> Result<Self, Fault> {
        let boundaries = chunk_boundaries(layouts, chunk_size, job)?;
        let end = boundaries[boundaries.len() - 1];
        let symbols = Buffer::blank(end.module)?;
        Ok(Self { symbols, values: Buffer::blank(end.value)?, boundaries, chunk_size })
    }

    /// Splits a [blank](Self::blank) word into its parts, for threads to fill.
    pub fn parts<'a>(
        &mut self,
        layouts: impl Iterator<Item = &'a PartLayout> + Clone,
    ) -> Vec<Part<'_>> {
        Part { symbols: &mut self.symbols, values: &mut self.values }.split(layouts).collect()
    }

    /// Adds parts of these sizes at the end. `fill` writes them, and only then says where chunks could
    /// start in them. The job's memory is for the parts, and for the word if it has to move.
    pub fn append(
        &mut self,
        sizes: &[PartLayout],
        job: Job,
        fill: impl FnOnce(Vec<Part>) -> Result<Vec<PartLayout>, Fault>,
    ) -> Result<(), Fault> {
        let start = Offset { module: self.len(), value: self.values.len() };
        let end = sizes.iter().fold(start, |end, layout| end + layout.size);
        job.reserve(end.bytes())?;
        end.check_length()?;
        self.symbols.lengthen(end.module)?;
        self.values.lengthen(end.value)?;
        let symbols = &mut self.symbols[start.module..];
        let added = Part { symbols, values: &mut self.values[start.value..] };
        let layouts = fill(added.split(sizes.iter()).collect())?;
        let boundaries = chunk_boundaries(&layouts, self.chunk_size, job)?;
        self.boundaries.extend(boundaries[1..].iter().map(|&boundary| start + boundary));
        Ok(())
    }

    /// Copies the word into consecutive words of this many chunks each.
    pub fn slices(&self, chunks: usize, job: Job) -> Result<Vec<Self>, Fault> {
        job.reserve(self.bytes())?;
        let slice = |chunks: &[Range<Offset>]| {
            let (start, end) = (chunks[0].start, chunks[chunks.len() - 1].end);
            let mut slice = Self::empty(self.chunk_size);
            slice.symbols = self.symbols[start.module..end.module].to_vec().into();
            slice.values = self.values[start.value..end.value].to_vec().into();
            slice.boundaries.extend(chunks.iter().map(|chunk| chunk.end - start));
            slice
        };
        Ok(self.chunks().chunks(chunks).map(slice).collect())
    }

    pub fn copy(&self, job: Job) -> Result<Self, Fault> {
        job.reserve(self.bytes())?;
        let symbols = Buffer::copied(&self.symbols)?;
        let values = Buffer::copied(&self.values)?;
        Ok(Self { symbols, values, boundaries: self.boundaries.clone(), ..*self })
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The symbols, and the values to change.
    pub fn columns_mut(&mut self) -> (&[Symbol], &mut [f64]) {
        (&self.symbols, &mut self.values)
    }

    /// The number of modules, brackets included.
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    pub fn bytes(&self) -> u64 {
        self.symbols.bytes() + self.values.bytes()
    }

    pub fn chunk_size(&self) -> usize {
        self.chunk_size
    }

    pub fn chunks(&self) -> Vec<Range<Offset>> {
        self.boundaries.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// Each module of a chunk, as its letter and its parameters.
    pub fn modules<'a>(
        &'a self,
        chunk: Range<Offset>,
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

/// Chooses the chunk boundaries of a word made of these parts, keeping chunks at least half full.
/// Fails if the word is too long or does not fit in memory.
pub(super) fn chunk_boundaries<'a>(
    layouts: impl IntoIterator<Item = &'a PartLayout>,
    chunk_size: usize,
    job: Job,
) -> Result<Vec<Offset>, Fault> {
    let mut boundaries = vec![Offset::default()];
    let mut end = Offset::default();
    for layout in layouts {
        for &boundary in layout.boundaries.iter().chain([&layout.size]) {
            if 2 * ((end + boundary).module - boundaries[boundaries.len() - 1].module) >= chunk_size
            {
                boundaries.push(end + boundary);
            }
        }
        end += layout.size;
    }
    if boundaries[boundaries.len() - 1] != end {
        boundaries.push(end);
    }
    job.reserve(end.bytes())?;
    end.check_length()?;
    Ok(boundaries)
}
