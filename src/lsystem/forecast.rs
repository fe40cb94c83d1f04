//! Predicts the memory that each step will need, before any word is derived.
//!
//! How it works: a word is reduced to a count of each symbol, and a pass multiplies the counts by
//! the table's growth matrix. Where a symbol has several possible successors, only what they all
//! share is counted. So a forecast is never too high, and is exact if symbols decide everything.

use std::collections::BTreeMap;

use super::grammar::script::Host;
use super::rewrite::{Links, Site};
use super::system::{Strategy, System};
use super::table::{Decision, Table};
use crate::job::Need;
use crate::word::Symbol;

/// The most additions that a forecast may spend. Later steps are checked only as they are derived.
const EFFORT: usize = 30_000_000;

/// Recursive decomposition and interpretation are followed this far.
const ROUNDS: u32 = 16;

/// A sparse growth matrix. A symbol's row has the least count of each symbol in its successors.
struct Matrix<'a> {
    table: &'a Table,
    rows: Vec<Vec<(usize, f64)>>,
    is_d0l: bool,
}

fn tally(symbols: &[Symbol]) -> BTreeMap<usize, f64> {
    let mut counts = BTreeMap::new();
    symbols.iter().for_each(|&symbol| *counts.entry(symbol.into()).or_default() += 1.0);
    counts
}

impl<'a> Matrix<'a> {
    fn new(table: &'a Table) -> Self {
        let row = |symbol: usize| {
            let candidates = table.candidates(symbol as Symbol).iter();
            let productions = candidates.map(|&index| &table.productions[index as usize]);
            let may_stay = !productions.clone().any(|production| production.is_certain);
            let outcomes = productions
                .map(|production| tally(production.successor()))
                .chain(may_stay.then(|| tally(&[symbol as Symbol])));
            let common = outcomes.reduce(|a, b| {
                let least =
                    |(symbol, count): (usize, f64)| Some((symbol, count.min(*a.get(&symbol)?)));
                b.into_iter().filter_map(least).collect()
            });
            common.unwrap_or_default().into_iter().collect()
        };
        let rows = (0..table.entries.len()).map(row).collect();
        Self { table, rows, is_d0l: table.is_d0l() }
    }

    /// The memory that a word with these counts takes.
    fn bytes(&self, counts: &[f64]) -> f64 {
        let size = |stored: u32| (size_of::<Symbol>() + stored as usize * size_of::<f64>()) as f64;
        let symbols = counts.iter().zip(&self.table.entries);
        symbols.map(|(count, entry)| count * size(entry.stored)).sum()
    }

    /// Returns the number of modules that may be rewritten, and the number that surely are.
    fn sites(&self, counts: &[f64]) -> (f64, f64) {
        let symbols = counts.iter().zip(&self.table.entries);
        let active = symbols.filter(|(_, entry)| entry.decision != Decision::COPY);
        active.fold((0.0, 0.0), |(may, sure), (count, entry)| {
            (may + count, sure + if entry.decision.group().is_none() { *count } else { 0.0 })
        })
    }

    /// Advances the counts by one pass, and returns the memory that the pass adds to its input.
    fn pass(&self, counts: &mut Vec<f64>) -> f64 {
        let (_, sure) = self.sites(counts);
        let links = Links::bytes_per_module(self.table) as f64 * counts.iter().sum::<f64>();
        let scratch = if self.is_d0l { 0.0 } else { links + size_of::<Site>() as f64 * sure };
        let mut next = vec![0.0; counts.len()];
        for (row, count) in self.rows.iter().zip(counts.iter()) {
            row.iter().for_each(|&(symbol, times)| next[symbol] += count * times);
        }
        *counts = next;
        scratch + self.bytes(counts)
    }

    /// Advances the counts by as many passes as the table takes, and returns the most memory that they add.
    fn expand(&self, counts: &mut Vec<f64>, is_exact: &mut bool) -> f64 {
        let (mut peak, mut held) = (0.0f64, 0.0);
        for round in 0..self.table.rounds() {
            let (may, sure) = self.sites(counts);
            *is_exact &= may == sure && (may == 0.0 || round < 4);
            if may == 0.0 {
                break;
            } else if sure == 0.0 || round == ROUNDS {
                let symbols = counts.iter_mut().zip(&self.table.entries);
                let active = symbols.filter(|(_, entry)| entry.decision != Decision::COPY);
                active.for_each(|(count, _)| *count = 0.0);
                break;
            }
            peak = peak.max(held + self.pass(counts));
            held = self.bytes(counts);
        }
        peak
    }
}

impl System {
    /// Returns the needs of each step from 0, as far as they can be predicted. `shape_bytes` has
    /// the size of the geometry that each symbol draws.
    pub fn forecast<'a>(&'a self, shape_bytes: &'a [u64]) -> impl Iterator<Item = Need> + 'a {
        let tables = self.tables[0].each_ref();
        let [productions, decomposition, interpretation] = tables.map(Matrix::new);
        let pass = |matrix: &Matrix| matrix.rows.iter().map(|row| 4 + row.len()).sum::<usize>();
        let rounds = |matrix: &Matrix| {
            if matrix.table.is_empty() { 0 } else { pass(matrix) * ROUNDS as usize }
        };
        let effort = pass(&productions) + rounds(&decomposition) + rounds(&interpretation);
        let may_stop = self.grammar.script.hosts.iter().any(|host| matches!(host, Host::Stop));
        let is_foreseeable = self.growth == Strategy::Parallel
            && !may_stop
            && !tables.iter().any(|table| table.has_overlaps());
        let steps = if is_foreseeable { EFFORT / effort } else { 0 };
        // Symbols alone do not tell what is drawn in order, or what is joined into commands.
        let knows_drawing = self.drawing == Strategy::Parallel && self.joining.is_empty();

        let mut counts = vec![0.0; self.alphabet.letters().len()];
        self.axiom.successor().iter().for_each(|&symbol| counts[symbol as usize] += 1.0);
        // What a sweep or the environment holds while it runs is not counted.
        let mut is_exact = !self.has_sweeps() && self.grammar.sensors.is_empty();
        (0..steps).map(move |step| {
            let mut growing = productions.bytes(&counts);
            let mut held = growing;
            let (may, sure) = productions.sites(&counts);
            if step > 0 && may > 0.0 {
                is_exact &= may == sure;
                let pass = productions.pass(&mut counts);
                // Where no rule is sure to apply, no new word may be made at all.
                if sure > 0.0 {
                    growing += pass;
                    held = productions.bytes(&counts);
                }
            }
            if step > 0 || !self.grammar.conventions.keeps_axiom {
                growing = growing.max(held + decomposition.expand(&mut counts, &mut is_exact));
            }
            if !knows_drawing {
                let drawing = productions.bytes(&counts) as u64;
                return Need { growing: growing as u64, drawing, is_exact: false };
            }

            let (mut drawn, mut drawing_is_exact) = (counts.clone(), is_exact);

            let interpreting = interpretation.expand(&mut drawn, &mut drawing_is_exact);
            let interpreted = if interpreting > 0.0 { productions.bytes(&drawn) } else { 0.0 };
            let shapes: f64 =
                drawn.iter().zip(shape_bytes).map(|(count, &bytes)| count * bytes as f64).sum();
            let drawing = productions.bytes(&counts) + interpreting.max(interpreted + shapes);
            Need { growing: growing as u64, drawing: drawing as u64, is_exact: drawing_is_exact }
        })
    }
}
