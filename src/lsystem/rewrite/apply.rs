//! Runs the two halves of a parallel pass, to make a new word or to rewrite one in place.

use super::cache::PlanCache;
use super::d0l;
use super::links::Links;
use super::matcher::Matcher;
use super::plan::{ParallelPass, Plans, Site};
use crate::expr::PassKey;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::Table;
use crate::word::{Change, Lineage, Offset, Word};

impl Table {
    /// Returns the next word and updates the lineage, or returns `None` if no rule applies anywhere.
    pub fn rewrite(
        &self,
        word: &Word,
        key: PassKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        if lineage.records().is_none() && self.is_d0l() {
            return d0l::rewrite(self, word, job);
        }
        let Some((plans, job)) = self.plan(word, key, PlanCache::default(), job)? else {
            return Ok(None);
        };
        let next = self.fill_new(word, &plans, key, job)?;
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

    /// Like [`rewrite`](Self::rewrite), but reuses the word's memory where it can. Returns whether
    /// any rule applied.
    pub fn rewrite_in_place(
        &self,
        word: &mut Word,
        key: PassKey,
        cache: &mut PlanCache,
        job: Job,
    ) -> Result<bool, Fault> {
        if self.is_d0l() {
            return Ok(d0l::rewrite(self, word, job)?.map(|next| *word = next).is_some());
        }
        let length = word.len();
        let is_repeat = matches!(cache, PlanCache::Plans(_));
        let Some((plans, job)) = self.plan(word, key, std::mem::take(cache), job)? else {
            return Ok(false);
        };
        let sources: Vec<Offset> = plans.chunks.iter().map(|plan| plan.range.end).collect();
        let layouts: Vec<_> = plans.layouts().collect();
        let is_done = !self.has_context()
            && word.rewrite_in_place(&layouts, &sources, job, |symbols, values, parts| {
                let matcher = Matcher::new(symbols, values, &plans.links);
                let pass = ParallelPass { table: self, matcher, key };
                map_in_order(parts, |(chunk, part)| pass.fill(&plans, chunk, part, job)).map(drop)
            })?;
        if !is_done {
            *word = self.fill_new(word, &plans, key, job)?;
        }
        if word.len() == length {
            *cache = if is_repeat { PlanCache::Plans(plans) } else { PlanCache::new(self, plans) };
        }
        Ok(true)
    }

    /// Returns the plans, and the job with their memory reserved, or `None` if no rule applies.
    fn plan<'a>(
        &self,
        word: &Word,
        key: PassKey,
        cache: PlanCache,
        job: Job<'a>,
    ) -> Result<Option<(Plans, Job<'a>)>, Fault> {
        if self.is_empty() {
            return Ok(None);
        }
        let job = job.reserve(Links::bytes_per_module(self) * word.len() as u64)?;
        let plans = match cache {
            PlanCache::Plans(plans) => plans,
            PlanCache::Links(links) => Plans::new(self, word, links, key, job)?,
            PlanCache::Empty => Plans::new(self, word, Links::new(self, word, job)?, key, job)?,
        };
        let count: usize = plans.chunks.iter().map(|plan| plan.sites.len()).sum();
        let job = job.reserve((count * size_of::<Site>()) as u64)?;
        Ok((count > 0).then_some((plans, job)))
    }

    fn fill_new(&self, word: &Word, plans: &Plans, key: PassKey, job: Job) -> Result<Word, Fault> {
        let matcher = Matcher::new(word.symbols(), word.values(), &plans.links);
        let pass = ParallelPass { table: self, matcher, key };
        let mut next = Word::blank(plans.layouts(), word.chunk_size(), job)?;
        let parts = next.parts(plans.layouts()).into_iter().enumerate();
        map_in_order(parts.collect(), |(chunk, part)| pass.fill(plans, chunk, part, job))?;
        Ok(next)
    }
}
