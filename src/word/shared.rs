//! A word in which equal stretches are stored once: a straight-line grammar.
//!
//! A *phrase* is a run of modules, each of which either stands for itself or refers to another phrase.
//! No phrase refers to itself, however indirectly. So forty phrases can spell a trillion modules.

use std::ops::Range;

use num_bigint::BigUint;

use super::alphabet::Alphabet;
use super::columns::{CHUNK_SIZE, Word};
use super::offset::{Offset, Symbol};

/// The index of a phrase.
pub type Phrase = u32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    /// The phrase that is spelt in place of the module.
    pub refers_to: Option<Phrase>,
    /// What the grammar knows it by when a shape is traced back. With none, it is passed over.
    pub label: Option<u32>,
}

/// Returns a count of what is shared as a float, which is exact up to 2⁵³.
pub fn approximate(count: &BigUint) -> f64 {
    count.iter_u64_digits().rev().fold(0.0, |high, digit| high * 2f64.powi(64) + digit as f64)
}

/// Collects the phrases of a [`SharedWord`], in any order.
#[derive(Default)]
pub struct PhraseBook {
    symbols: Vec<Symbol>,
    values: Vec<f64>,
    entries: Vec<(Entry, usize)>,
    phrases: Vec<Range<usize>>,
}

impl PhraseBook {
    /// Returns a new phrase, which is empty until modules are added to it.
    pub fn reserve(&mut self) -> Phrase {
        self.phrases.push(0..0);
        self.phrases.len() as Phrase - 1
    }

    /// Adds a module to the end of a phrase. All the modules of one phrase must be added in a row.
    pub fn push(&mut self, phrase: Phrase, symbol: Symbol, values: &[f64], entry: Entry) {
        let range = &mut self.phrases[phrase as usize];
        let start = if range.start == range.end { self.symbols.len() } else { range.start };
        self.entries.push((entry, self.values.len()));
        self.symbols.push(symbol);
        self.values.extend(values);
        *range = start..self.symbols.len();
    }

    /// The number of modules so far.
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&*self.entries) + size_of_val(&*self.values) + size_of_val(&*self.phrases))
            as u64
    }

    /// `roots` has the phrase that spells each tree.
    pub fn finish(self, roots: Vec<Phrase>, alphabet: &Alphabet) -> SharedWord {
        let bytes = self.bytes();
        let Self { symbols, values, entries, phrases } = self;
        let modules = Word::new(symbols, values, alphabet, CHUNK_SIZE);
        SharedWord { modules, entries, phrases, roots, bytes }
    }
}

pub struct SharedWord {
    /// The modules of all phrases.
    pub modules: Word,
    /// For each of them, its entry and the index at which its values start.
    entries: Vec<(Entry, usize)>,
    phrases: Vec<Range<usize>>,
    /// The phrase that spells each tree.
    pub roots: Vec<Phrase>,
    pub bytes: u64,
}

impl SharedWord {
    /// The most phrases that may lie one inside another. Work on them recurses this deep.
    pub const DEPTH: usize = 256;

    pub fn phrase_count(&self) -> usize {
        self.phrases.len()
    }

    /// The indices of a phrase's modules.
    pub fn phrase(&self, phrase: Phrase) -> Range<usize> {
        self.phrases[phrase as usize].clone()
    }

    pub fn entry(&self, module: usize) -> Entry {
        self.entries[module].0
    }

    /// Where one module is in both columns of [`modules`](Self::modules).
    pub fn range_of(&self, module: usize) -> Range<Offset> {
        let end = self.entries.get(module + 1).map_or(self.modules.values().len(), |next| next.1);
        Offset { module, value: self.entries[module].1 }..Offset { module: module + 1, value: end }
    }

    /// Lists the modules that a run of modules spells, each of which stands for itself.
    pub fn spell(&self, run: Range<usize>) -> impl Iterator<Item = usize> {
        let mut open = vec![run];
        std::iter::from_fn(move || {
            loop {
                match open.last_mut()?.next() {
                    None => drop(open.pop()),
                    Some(module) => match self.entry(module).refers_to {
                        Some(phrase) => open.push(self.phrase(phrase)),
                        None => return Some(module),
                    },
                }
            }
        })
    }

    /// Returns up to `most` modules from the start of a tree's word.
    pub fn prefix(&self, tree: usize, most: usize, alphabet: &Alphabet) -> Word {
        let mut symbols = Vec::new();
        let mut values = Vec::new();
        for module in self.spell(self.phrase(self.roots[tree])).take(most) {
            let Range { start, end } = self.range_of(module);
            symbols.push(self.modules.symbols()[module]);
            values.extend(&self.modules.values()[start.value..end.value]);
        }
        Word::new(symbols, values, alphabet, CHUNK_SIZE)
    }
}
