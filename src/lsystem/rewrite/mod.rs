//! One pass of one table over a whole word.
//!
//! Each chunk first plans: it finds the sites where rules apply, chooses among them, and adds up
//! the size of its result. The new word is then allocated once, and each chunk fills its own part.
//! Nothing depends on where the chunks meet, so nothing depends on the number of threads.

mod cache;
mod choose;
mod d0l;
mod fill;
mod groups;
mod links;
mod matcher;
mod plan;

pub use cache::PlanCache;
pub use choose::Chooser;
pub use d0l::ComposedProductions;
pub use plan::Site;

pub use links::{Column, Link, Links, NONE};
pub use matcher::Matcher;

use plan::Plan;

use super::table::Table;
use crate::buffer::Buffer;
use crate::expr::RandomKey;
use crate::job::{Fault, Job, map_in_order};
use crate::word::{Change, Extent, Lineage, Mark, Symbol, Word};

/// What the chunks of a pass share.
struct Pass<'a> {
    table: &'a Table,
    matcher: Matcher<'a>,
    key: RandomKey,
}

impl<'a> Pass<'a> {
    fn new(
        table: &'a Table,
        symbols: &'a [Symbol],
        values: &'a [f64],
        links: &'a Links,
        key: RandomKey,
    ) -> Self {
        Self { table, matcher: Matcher::new(table, symbols, values, links), key }
    }
}

/// What each chunk of a word becomes.
struct Plans {
    links: Links,
    plans: Vec<Plan>,
    sites: Buffer<Site>,
}

impl Plans {
    fn extents(&self) -> impl Iterator<Item = &Extent> + Clone {
        self.plans.iter().map(|plan| &plan.extent)
    }
}

impl Table {
    /// The next word, or nothing if no rule applies anywhere.
    pub fn rewrite(&self, word: &Word, key: RandomKey, job: Job) -> Result<Option<Word>, Fault> {
        if self.is_d0l() {
            return d0l::rewrite(self, word, job);
        }
        self.plan(word, key, PlanCache::default(), job)?
            .map(|(plans, job)| self.fill_new(word, &plans, key, job))
            .transpose()
    }

    /// As [`rewrite`](Self::rewrite), with a lineage to follow it.
    pub fn rewrite_traced(
        &self,
        word: &Word,
        key: RandomKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        if lineage.heirs().is_none() {
            return self.rewrite(word, key, job);
        }
        let Some((plans, job)) = self.plan(word, key, PlanCache::default(), job)? else {
            return Ok(None);
        };
        let next = self.fill_new(word, &plans, key, job)?;
        let changes = plans.plans.iter().flat_map(|plan| {
            let mut cut_ends = plan.cut_ends.iter();
            plans.sites[plan.sites.clone()].iter().map(move |site| {
                let at = site.mark().module;
                match self.productions.get(site.choice.0 as usize) {
                    Some(rule) => Change {
                        at,
                        consumed: rule.consumed.module,
                        produced: rule.produced.module,
                        maker: Some(rule.span),
                    },
                    None => Change {
                        at,
                        consumed: cut_ends.next().expect("each cut has an end").module - at,
                        produced: 0,
                        maker: None,
                    },
                }
            })
        });
        lineage.follow_words([word.symbols(), next.symbols()], changes);
        Ok(Some(next))
    }

    /// As [`rewrite`](Self::rewrite), for a word that nothing else needs. One that grows fast grows
    /// where it is, so that only the added part is fresh memory. Returns whether any rule applied.
    pub fn rewrite_in_place(
        &self,
        word: &mut Word,
        key: RandomKey,
        cache: &mut PlanCache,
        job: Job,
    ) -> Result<bool, Fault> {
        if self.is_d0l() {
            return Ok(self.rewrite(word, key, job)?.map(|next| *word = next).is_some());
        }
        let (length, repeats) = (word.len(), cache.repeats());
        let Some((plans, job)) = self.plan(word, key, std::mem::take(cache), job)? else {
            return Ok(false);
        };
        let sources: Vec<Mark> = plans.plans.iter().map(|plan| plan.range.end).collect();
        let has_grown = !self.has_context()
            && word.regrow(
                &plans.extents().collect::<Vec<_>>(),
                &sources,
                job,
                |symbols, values, parts| {
                    let pass = Pass::new(self, symbols, values, &plans.links, key);
                    map_in_order(parts, |(chunk, part)| {
                        job.check_cancelled()
                            .and_then(|()| pass.fill(&plans.plans[chunk], &plans.sites, part))
                    })
                    .map(drop)
                },
            )?;
        if !has_grown {
            *word = self.fill_new(word, &plans, key, job)?;
        }
        if word.len() == length {
            *cache = PlanCache::new(self, plans, repeats);
        }
        Ok(true)
    }

    /// Also returns what is left of the job's memory.
    fn plan<'a>(
        &self,
        word: &Word,
        key: RandomKey,
        cache: PlanCache,
        job: Job<'a>,
    ) -> Result<Option<(Plans, Job<'a>)>, Fault> {
        if self.is_empty() {
            return Ok(None);
        }
        let job = job.reserve(Links::bytes_per_module(self) * word.len() as u64)?;
        let plan = |links: Links| {
            let (plans, sites) =
                Pass::new(self, word.symbols(), word.values(), &links, key).plan(word, job)?;
            Ok(Plans { links, plans, sites })
        };
        let plans = cache.plans_or(|links| {
            links.map_or_else(|| Links::new(self, word, job), Ok).and_then(plan)
        })?;
        let count: usize = plans.plans.iter().map(|plan| plan.sites.len()).sum();
        let job = job.reserve((count * size_of::<Site>()) as u64)?;
        Ok((count > 0).then_some((plans, job)))
    }

    fn fill_new(
        &self,
        word: &Word,
        plans: &Plans,
        key: RandomKey,
        job: Job,
    ) -> Result<Word, Fault> {
        let pass = Pass::new(self, word.symbols(), word.values(), &plans.links, key);
        let mut next = Word::blank(plans.extents(), word.grain(), job)?;
        map_in_order(
            plans.plans.iter().zip(next.parts(plans.extents())).collect(),
            |(plan, part)| job.check_cancelled().and_then(|()| pass.fill(plan, &plans.sites, part)),
        )?;
        Ok(next)
    }

    /// The memory that a pass needs beside the two words.
    pub fn scratch_bytes(&self, modules: f64, sites: f64) -> f64 {
        if self.is_d0l() {
            0.0
        } else {
            Links::bytes_per_module(self) as f64 * modules + size_of::<Site>() as f64 * sites
        }
    }
}
