//! Runs the two halves of a parallel pass, to make a new word or to rewrite one in place.

use std::sync::Arc;

use super::d0l;
use super::links::{Link, Links};
use super::matcher::Matcher;
use super::plan::{ParallelPass, Plans};
use super::update::{Updater, Updates};
use crate::buffer::Buffer;
use crate::expr::PassKey;
use crate::job::{Fault, Job, among_threads, map_in_order};
use crate::lsystem::table::Table;
use crate::word::{Change, Lineage, Offset, Part, Source, Word};

/// What a pass in place leaves for the table's next one.
#[derive(Default)]
pub struct LastPass {
    /// Its links, if it changed no symbol, as when signals flow through a plant that has stopped branching.
    links: Option<Links>,
    /// Each chunk's updates, if the next pass is sure to make the same choices.
    recorded: Vec<Updates>,
    /// The number of modules that it updated as it planned.
    pub updates: usize,
}

impl LastPass {
    /// Call this when anything else changes the word.
    pub fn forget(&mut self) {
        self.links = None;
        self.recorded.clear();
    }
}

impl Table {
    /// Takes one pass, and returns whether any rule applied. It works in place if nothing else holds
    /// the word and no lineage is recorded.
    pub fn apply(
        &self,
        word: &mut Arc<Word>,
        key: PassKey,
        lineage: &mut Lineage,
        last: &mut LastPass,
        job: Job,
    ) -> Result<bool, Fault> {
        if self.is_empty() {
            return Ok(false);
        }
        among_threads(word.len() > word.chunk_size(), || match Arc::get_mut(word) {
            Some(word) if lineage.records().is_none() && !self.is_d0l() => {
                self.rewrite_in_place(word, key, last, job)
            }
            _ => {
                let next = self.rewrite(word, key, lineage, job)?;
                Ok(next.map(|next| *word = Arc::new(next)).is_some())
            }
        })
    }

    /// Returns the next word and updates the lineage, or returns `None` if no rule applies anywhere.
    pub fn rewrite(
        &self,
        word: &Word,
        key: PassKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        if self.is_empty() {
            return Ok(None);
        } else if lineage.records().is_none() && self.is_d0l() {
            return d0l::rewrite(self, word, job);
        }
        let job = job.reserve(Links::bytes_per_module(self) * word.len() as u64)?;
        let links = Links::new(self, word, job)?;
        let matcher = Matcher::new(word.symbols(), word.values(), &links);
        let pass = ParallelPass { table: self, matcher, key };
        let plans = pass.plan(word.chunks(), word.chunk_size(), Vec::new(), job)?;
        if plans.sites.is_empty() {
            return Ok(None);
        }
        let job = job.reserve(plans.sites.bytes())?;
        let layouts: Vec<_> = plans.layouts().collect();
        let next =
            word.rewritten(&layouts, job, |source, parts| pass.fill(&plans, source, parts, job))?;
        let changes = plans.chunks.iter().flat_map(|plan| {
            let mut cut_ends = plan.cut_ends.iter();
            plans.sites[plan.sites.clone()].iter().map(move |site| {
                let at = site.offset().module;
                let rule = self.productions.get(site.decision.0 as usize);
                let cut = || cut_ends.next().expect("each cut has an end").module - at;
                let consumed = rule.map_or_else(cut, |rule| rule.consumed.module);
                let produced = rule.map_or(0, |rule| rule.produced.module);
                Change { at, consumed, produced, rule: rule.map(|rule| rule.span) }
            })
        });
        lineage.follow_words([word.symbols(), next.symbols()], changes);
        Ok(Some(next))
    }

    /// Like [`rewrite`](Self::rewrite), but reuses the word's memory where it can. Rules that read
    /// other modules then read a copy of the old values.
    fn rewrite_in_place(
        &self,
        word: &mut Word,
        key: PassKey,
        last: &mut LastPass,
        job: Job,
    ) -> Result<bool, Fault> {
        let copied = if self.reads_neighbours() { word.values() } else { &[] };
        let link_bytes = Links::bytes_per_module(self) * word.len() as u64;
        let job = job.reserve(link_bytes + size_of_val(copied) as u64)?;
        let is_settled = last.links.is_some();
        let links = last.links.take().map_or_else(|| Links::new(self, word, job), Ok)?;
        let old_values = Buffer::copied(copied)?;
        let old_values = self.reads_neighbours().then_some(&old_values[..]);

        let chunks = word.chunks();
        let chunk_size = word.chunk_size();
        let (symbols, values) = word.columns_mut();
        // The second pass in a row that changes no symbol is recorded for all the later ones.
        let records = is_settled && self.repeats_its_choices();
        let job =
            job.reserve(if records { (last.updates * size_of::<Link>()) as u64 } else { 0 })?;
        let (values, updaters) = if self.has_updates() {
            let records = records && last.recorded.is_empty();
            (old_values.unwrap_or_default(), Updater::for_chunks(values, &chunks, records))
        } else {
            (&*values, Vec::new())
        };
        let matcher = Matcher::new(symbols, values, &links);
        if !last.recorded.is_empty() {
            let tasks = updaters.into_iter().zip(&last.recorded);
            map_in_order(tasks.collect(), |(updater, updates)| {
                Ok(updater.repeat(updates, &self.productions, matcher, key)?)
            })?;
            last.links = Some(links);
            return Ok(last.updates > 0);
        }

        let plans =
            ParallelPass { table: self, matcher, key }.plan(chunks, chunk_size, updaters, job)?;
        last.updates = plans.chunks.iter().map(|plan| plan.updates.count).sum();
        if plans.sites.is_empty() {
            last.links = Some(links);
            if records {
                last.recorded = plans.chunks.into_iter().map(|plan| plan.updates).collect();
            }
            return Ok(last.updates > 0);
        }

        self.fill_in_place(word, &plans, &links, old_values, key, job)?;
        Ok(true)
    }

    /// Rules read `old_values` if there are any, and otherwise the part of the word that they replace.
    fn fill_in_place(
        &self,
        word: &mut Word,
        plans: &Plans,
        links: &Links,
        old_values: Option<&[f64]>,
        key: PassKey,
        job: Job,
    ) -> Result<(), Fault> {
        let job = job.reserve(plans.sites.bytes())?;
        let fill = |source: Source, parts: Vec<(usize, Part)>| {
            let matcher = match old_values {
                Some(values) => Matcher::new(&[], values, links),
                None => Matcher::new(&[], source.values, links).starting_at(source.start.value),
            };
            ParallelPass { table: self, matcher, key }.fill(plans, source, parts, job)
        };
        let sources: Vec<Offset> = plans.chunks.iter().map(|plan| plan.range.end).collect();
        let layouts: Vec<_> = plans.layouts().collect();
        if !word.rewrite_in_place(&layouts, &sources, job, fill)? {
            *word = word.rewritten(&layouts, job, fill)?;
        }
        Ok(())
    }
}
