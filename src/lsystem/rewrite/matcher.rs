//! Whether a production's patterns fit at a site, and the parameters that they bind there.

use super::Site;
use super::links::Links;
use crate::lsystem::table::{Entry, Production, Table};
use crate::word::{CLOSE, OPEN, Symbol, Word};

/// A word and its links, as plain slices.
pub struct Matcher<'a> {
    pub symbols: &'a [Symbol],
    pub values: &'a [f64],
    entries: &'a [Entry],
    value_starts: &'a [u32],
    left: &'a [u32],
    axial: &'a [u32],
    next: &'a [u32],
    end: &'a [u32],
}

impl<'a> Matcher<'a> {
    pub fn new(table: &'a Table, word: &'a Word, links: &'a Links) -> Self {
        Self {
            symbols: word.symbols(),
            values: word.values(),
            entries: &table.entries,
            value_starts: &links.values,
            left: &links.left,
            axial: &links.axial,
            next: &links.next,
            end: &links.end,
        }
    }

    /// Calls `set` with the number and value of each input, and says whether all the patterns fit.
    /// The site's own symbol is known to fit.
    #[inline(always)]
    pub fn bind(
        &self,
        production: &Production,
        site: Site,
        mut set: impl FnMut(usize, f64),
    ) -> bool {
        let (at, size) = (site.mark(), production.consumed);
        if size.module > 1 && !self.symbols[at.module..].starts_with(&production.predecessor) {
            return false;
        }
        for (index, &value) in self.values[at.value..][..size.value].iter().enumerate() {
            set(production.left_inputs + index, value);
        }

        let (mut module, mut input) = (at.module, production.left_inputs);
        for &symbol in production.left.iter().rev() {
            module = self.left[module] as usize;
            let Some(values) = self.values_if(module, symbol) else { return false };
            input -= values.len();
            values.iter().enumerate().for_each(|(index, &value)| set(input + index, value));
        }

        let (mut module, mut input) =
            (at.module + size.module - 1, production.left_inputs + size.value);
        for &symbol in &production.right {
            let links = match symbol {
                OPEN => self.next,
                CLOSE => self.end,
                _ => self.axial,
            };
            module = links[module] as usize;
            let Some(values) = self.values_if(module, symbol) else { return false };
            values.iter().enumerate().for_each(|(index, &value)| set(input + index, value));
            input += values.len();
        }
        true
    }

    /// The values of a module, if it exists and is a `symbol`.
    #[inline(always)]
    fn values_if(&self, module: usize, symbol: Symbol) -> Option<&'a [f64]> {
        if self.symbols.get(module) != Some(&symbol) {
            return None;
        }
        Some(match self.entries[symbol as usize].stored as usize {
            0 => &[],
            stored => &self.values[self.value_starts[module] as usize..][..stored],
        })
    }
}
