//! One pass of one table over a whole word.
//!
//! Each chunk first plans: it finds the sites where rules apply, chooses among them, and adds up
//! the size of its result. The new word is then allocated once, and each chunk fills its own part.
//! Nothing depends on where the chunks meet, so nothing depends on the number of threads.

mod choose;
mod fill;
mod groups;
mod links;
mod matcher;
mod plain;
mod plan;

pub use choose::Chooser;
pub use plan::Site;

use links::Links;
use matcher::Matcher;

use super::table::Table;
use crate::expr::RandomKey;
use crate::job::{Fault, Job, map_in_order};
use crate::word::Word;

/// What the chunks of a pass share.
struct Pass<'a> {
    table: &'a Table,
    matcher: Matcher<'a>,
    key: RandomKey,
    grain: usize,
}

impl Table {
    /// The next word, or nothing if no rule applies anywhere.
    pub fn rewrite(&self, word: &Word, key: RandomKey, job: Job) -> Result<Option<Word>, Fault> {
        if self.is_empty() {
            return Ok(None);
        }
        if self.is_plain() {
            return plain::rewrite(self, word, job);
        }
        let job = job.after(Links::bytes_per_module(self) * word.len() as u64)?;
        let links = Links::new(self, word, job)?;
        let pass = Pass {
            table: self,
            matcher: Matcher::new(self, word, &links),
            key,
            grain: word.grain(),
        };

        let plans = pass.plan(word, job)?;
        let sites: usize = plans.iter().map(|plan| plan.sites.len()).sum();
        if sites == 0 {
            return Ok(None);
        }
        let job = job.after((sites * size_of::<Site>()) as u64)?;
        let extents = plans.iter().map(|plan| &plan.extent);
        let mut next = Word::blank(extents.clone(), word.grain(), job)?;
        map_in_order(plans.iter().zip(next.parts(extents)).collect(), |(plan, part)| {
            job.proceed()?;
            pass.fill(plan, part)
        })?;
        Ok(Some(next))
    }

    /// The memory that a pass needs beside the two words.
    pub fn scratch_bytes(&self, modules: f64, sites: f64) -> f64 {
        if self.is_plain() {
            0.0
        } else {
            Links::bytes_per_module(self) as f64 * modules + size_of::<Site>() as f64 * sites
        }
    }
}
