//! What the symbols of a word stand for, and how its brackets pair up.

use std::collections::HashMap;

use super::offset::{Offset, Symbol};

/// The symbols of `[`, `]` and `%`, which are the same in every alphabet.
pub const OPEN: Symbol = 0;
pub const CLOSE: Symbol = 1;
pub const CUT: Symbol = 2;

/// How the brackets of a word fail to pair up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imbalance {
    ClosesNothing,
    NeverClosed,
}

impl Imbalance {
    /// Returns `None` if every `]` closes a `[`, and every `[` is closed.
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

/// How many letters may have fixed parameters, so that tables by symbol stay in cache.
const FIXED_LETTERS: usize = 2048;

/// A kind of module: a name with a number of parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Letter {
    pub name: String,
    pub arity: usize,
    /// Constant parameters that every module of this letter has, as in `+(30)`. The word does not
    /// store them, and the turtle computes the sine of such an angle only once.
    pub fixed: Option<Vec<f64>>,
}

/// The letters of one grammar.
#[derive(Clone, Debug)]
pub struct Alphabet {
    letters: Vec<Letter>,
    stored: Vec<u8>,
    /// Finds a symbol by its name, its arity and the bits of its fixed parameters.
    symbols: HashMap<(String, usize, Option<Vec<u64>>), Symbol>,
    fixed_letters: usize,
    /// Whether every value is a 32-bit float, and prints as one.
    pub is_single: bool,
}

impl Default for Alphabet {
    fn default() -> Self {
        let mut alphabet = Self {
            letters: Vec::new(),
            stored: Vec::new(),
            symbols: HashMap::new(),
            fixed_letters: 0,
            is_single: false,
        };
        for name in ["[", "]", "%"] {
            alphabet.symbol(name, 0);
        }
        alphabet
    }
}

impl Alphabet {
    /// The symbol for modules whose parameters the word stores.
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        self.intern(name, arity, None)
    }

    /// The symbol for modules with exactly these parameters, or `None` if there are too many such.
    pub fn fixed_symbol(&mut self, name: &str, parameters: Vec<f64>) -> Option<Symbol> {
        (self.fixed_letters < FIXED_LETTERS)
            .then(|| self.intern(name, parameters.len(), Some(parameters)))
    }

    fn intern(&mut self, name: &str, arity: usize, fixed: Option<Vec<f64>>) -> Symbol {
        let bits =
            fixed.as_ref().map(|values| values.iter().map(|value| value.to_bits()).collect());
        *self.symbols.entry((name.to_owned(), arity, bits)).or_insert_with(|| {
            self.fixed_letters += usize::from(fixed.is_some());
            self.stored.push(if fixed.is_some() { 0 } else { arity as u8 });
            self.letters.push(Letter { name: name.to_owned(), arity, fixed });
            (self.letters.len() - 1) as Symbol
        })
    }

    pub fn letter(&self, symbol: Symbol) -> &Letter {
        &self.letters[symbol as usize]
    }

    pub fn letters(&self) -> &[Letter] {
        &self.letters
    }

    /// For each symbol, the number of parameter values that the word stores for such a module.
    pub fn stored(&self) -> &[u8] {
        &self.stored
    }

    /// The size of a run of modules in both columns.
    pub fn measure(&self, symbols: &[Symbol]) -> Offset {
        let value = symbols.iter().map(|&symbol| usize::from(self.stored[symbol as usize])).sum();
        Offset { module: symbols.len(), value }
    }
}
