//! Sweeps, which carry values through a whole word at once (Karwowski and Prusinkiewicz 2003).
//!
//! A sweep gives the result of visiting the modules one at a time, from one end of the word to the
//! other, and rewriting their values in place. But a rule reaches only a module's ancestors and
//! descendants, so any order will do that keeps those apart.
//!
//! How it works: each chunk gets a [`Schedule`], which sorts its sites by their depth in the plant.
//! Sites of equal depth cannot affect one another, so each rule runs over them as a batch. Most sites
//! are *local*: they reach nothing outside their chunk, and the chunks rewrite them in parallel. The
//! rest are the *spine*, which one thread rewrites, before the local sites or after them.

mod schedule;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use self::schedule::{Schedule, Scheduler};
use super::grammar::Sweep;
use super::rewrite::{Chooser, Link, Links, Matcher};
use super::table::{Decision, Production, Table};
use crate::buffer::split;
use crate::expr::{Batch, PassKey};
use crate::job::{Fault, Job, map_in_order};
use crate::word::{Symbol, Word};

impl Table {
    /// Applies the rules as a sweep. None of them may change a symbol.
    pub fn sweep(
        &self,
        word: &mut Word,
        sweep: Sweep,
        key: PassKey,
        job: Job,
    ) -> Result<(), Fault> {
        let job = job.reserve(Links::bytes_per_module(self) * word.len() as u64)?;
        let links = Links::new(self, word, job)?;
        let chunks = word.chunks();
        let scheduler = Scheduler::new(self, Matcher::new(word.symbols(), &[], &links), key);
        let held = AtomicU64::new(0);
        let schedules = map_in_order(chunks.clone(), |chunk| {
            let schedule = scheduler.schedule(chunk);
            job.reserve(held.fetch_add(schedule.bytes(), Relaxed) + schedule.bytes())?;
            Ok(schedule)
        })?;

        let (symbols, values) = word.columns_mut();
        let pass = SweepPass { table: self, symbols, links: &links, sweep, key, job };
        if sweep == Sweep::Acropetal {
            pass.rewrite_spines(schedules.iter(), values)?;
        }
        let parts = split(values, chunks.iter().map(|chunk| (chunk.end - chunk.start).value));
        let tasks = chunks.iter().zip(&schedules).zip(parts);
        map_in_order(tasks.collect(), |((chunk, schedule), values)| {
            Rewriter::new(pass, values, chunk.start.value).rewrite(schedule.local())
        })?;
        if sweep == Sweep::Basipetal {
            pass.rewrite_spines(schedules.iter().rev(), values)?;
        }
        Ok(())
    }
}

/// What the chunks of a sweep share.
#[derive(Clone, Copy)]
struct SweepPass<'a> {
    table: &'a Table,
    symbols: &'a [Symbol],
    links: &'a Links,
    sweep: Sweep,
    key: PassKey,
    job: Job<'a>,
}

impl SweepPass<'_> {
    fn rewrite_spines<'s>(
        self,
        mut schedules: impl Iterator<Item = &'s Schedule>,
        values: &mut [f64],
    ) -> Result<(), Fault> {
        let mut rewriter = Rewriter::new(self, values, 0);
        schedules.try_for_each(|schedule| rewriter.rewrite(schedule.spine()))
    }
}

/// Rewrites sites in a part of the word's values.
struct Rewriter<'a> {
    pass: SweepPass<'a>,
    values: &'a mut [f64],
    /// The index in the word of `values[0]`.
    first_value: usize,
    batch: Batch,
    chooser: Chooser,
    /// For each of the sites that were last chosen for, its decision and its place.
    chosen: Vec<(Decision, Link)>,
    places: Vec<Link>,
}

impl<'a> Rewriter<'a> {
    fn new(pass: SweepPass<'a>, values: &'a mut [f64], first_value: usize) -> Self {
        let (batch, chooser) = Default::default();
        Self { pass, values, first_value, batch, chooser, chosen: Vec::new(), places: Vec::new() }
    }

    /// Takes runs that are in order from the base, each with the decision that its sites share.
    fn rewrite<'s>(
        &mut self,
        mut runs: impl DoubleEndedIterator<Item = (Decision, &'s [Link])>,
    ) -> Result<(), Fault> {
        let SweepPass { table, sweep, job, .. } = self.pass;
        job.check_cancelled()?;
        let rewrite_run = |(decision, places): (Decision, &[Link])| match decision.group() {
            Some(group) => self.choose_and_apply(&table.groups[group], places),
            None => self.carry_out(decision, places),
        };
        match sweep {
            Sweep::Basipetal => runs.rev().try_for_each(rewrite_run),
            Sweep::Acropetal => runs.try_for_each(rewrite_run),
        }
    }

    /// Rewrites sites whose rules have conditions or weights that read values.
    fn choose_and_apply(&mut self, candidates: &[u32], sites: &[Link]) -> Result<(), Fault> {
        let SweepPass { table, symbols, links, key, .. } = self.pass;
        let mut chosen = std::mem::take(&mut self.chosen);
        let mut places = std::mem::take(&mut self.places);
        for sites in sites.chunks(Chooser::capacity(&table.productions, candidates)) {
            let matcher = Matcher::new(symbols, self.values, links).starting_at(self.first_value);
            let decisions =
                self.chooser.choose(&matcher, &table.productions, candidates, sites, key);
            chosen.clear();
            chosen.extend(decisions.iter().copied().zip(sites.iter().copied()));
            chosen.sort_unstable_by_key(|(decision, _)| decision.0);
            for alike in chosen.chunk_by(|a, b| a.0 == b.0) {
                places.clear();
                places.extend(alike.iter().map(|&(_, place)| place));
                self.carry_out(alike[0].0, &places)?;
            }
        }
        self.chosen = chosen;
        self.places = places;
        Ok(())
    }

    fn carry_out(&mut self, decision: Decision, places: &[Link]) -> Result<(), Fault> {
        let table = self.pass.table;
        match table.productions.get(decision.0 as usize) {
            Some(production) => places
                .chunks(production.values.lanes())
                .try_for_each(|places| self.apply(production, places)),
            None if decision == Decision::COPY => Ok(()),
            None => Err(table.bad_weight(decision).into()),
        }
    }

    fn apply(&mut self, production: &Production, places: &[Link]) -> Result<(), Fault> {
        let SweepPass { symbols, links, key, .. } = self.pass;
        let matcher = Matcher::new(symbols, self.values, links).starting_at(self.first_value);
        production.compute_update(&matcher, places, key, &mut self.batch)?;
        production.store_update(&self.batch, places, self.values, self.first_value);
        Ok(())
    }
}
