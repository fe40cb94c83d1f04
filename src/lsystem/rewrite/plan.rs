//! The first half of a pass: where rules apply, which ones, and how large the result is.
//!
//! How it works: each chunk lists its sites, the modules that a rule applies to, with the rule of
//! each. A cut or a predecessor of several modules can swallow later sites, so if the table
//! has either, one sequential sweep drops those. Each chunk then adds up the size of its output.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};

use super::links::Link;
use super::matcher::Matcher;
use super::update::{Updater, Updates};
use crate::buffer::Buffer;
use crate::expr::PassKey;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::{Decision, Table};
use crate::word::{Offset, PartLayout};

/// A chunk is long if it has this many times the usual number of modules.
const LONG_CHUNK: usize = 3;

/// A module that is rewritten or cut, rather than copied.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Site {
    module: u32,
    value: u32,
    pub decision: Decision,
}

impl Site {
    #[inline]
    pub fn new(place: Link, decision: Decision) -> Self {
        Self { module: place.module() as u32, value: place.value() as u32, decision }
    }

    #[inline]
    pub fn offset(self) -> Offset {
        Offset { module: self.module as usize, value: self.value as usize }
    }

    #[inline]
    pub fn place(self) -> Link {
        Link::new(self.module, self.value)
    }
}

/// What becomes of one chunk.
#[derive(Default)]
pub struct Plan {
    pub range: Range<Offset>,
    /// A range of [`Plans::sites`].
    pub sites: Range<usize>,
    /// Where each cut among the sites ends.
    pub cut_ends: Vec<Offset>,
    pub layout: PartLayout,
    /// Those that have been carried out already, and so are not sites.
    pub updates: Updates,
}

/// What becomes of a whole word.
pub struct Plans {
    pub chunks: Vec<Plan>,
    /// One array for all chunks, since an array each would spend a seventh of the pass on page faults.
    pub sites: Buffer<Site>,
}

/// What the chunks of a pass share.
pub struct ParallelPass<'a> {
    pub table: &'a Table,
    pub matcher: Matcher<'a>,
    pub key: PassKey,
}

impl Plans {
    pub fn layouts(&self) -> impl Iterator<Item = &PartLayout> + Clone {
        self.chunks.iter().map(|plan| &plan.layout)
    }
}

impl ParallelPass<'_> {
    /// Plans a word with these `chunks`. Given an updater for each, it also carries out
    /// updates. The matcher then has a copy of the old values if rules read their neighbours, and otherwise none.
    pub fn plan(
        &self,
        chunks: Vec<Range<Offset>>,
        chunk_size: usize,
        updaters: Vec<Updater>,
        job: Job,
    ) -> Result<Plans, Fault> {
        let has_overlaps = self.table.has_overlaps();
        let length = chunks.last().map_or(0, |chunk| chunk.end.module);
        let mut sites = Buffer::blank(length)?;
        let unused = Mutex::new(&mut sites[..]);
        let mut updaters = updaters.into_iter();
        let tasks = chunks.into_iter().map(|range| (range, updaters.next()));
        let mut plans = map_in_order(tasks.collect(), |(range, mut updater)| {
            // A chunk can be cut only at a site, so one that has grown long lists them all.
            let may_update = (range.end - range.start).module <= LONG_CHUNK * chunk_size;
            let found = self.find_sites(range.clone(), updater.as_mut(), may_update);
            let updates = updater.map(|updater| updater.updates).unwrap_or_default();
            let mut unused = unused.lock().unwrap_or_else(PoisonError::into_inner);
            let part = unused.split_off_mut(..found.len()).expect("a site is a module");
            let end = length - unused.len();
            drop(unused);
            job.reserve((end * size_of::<Site>()) as u64)?;
            part.copy_from_slice(&found);
            let plan = Plan { range, sites: end - found.len()..end, updates, ..Plan::default() };
            if has_overlaps { Ok(plan) } else { self.measure(plan, &found, chunk_size) }
        })?;
        sites.shorten(plans.iter().map(|plan| plan.sites.len()).sum());
        if has_overlaps {
            self.settle_overlaps(&mut plans, &mut sites);
            plans = map_in_order(plans, |plan| {
                let sites = &sites[plan.sites.clone()];
                self.measure(plan, sites, chunk_size)
            })?;
        }
        Ok(Plans { chunks: plans, sites })
    }

    /// Drops the sites that a cut or a longer predecessor to their left swallows, and moves the
    /// chunks' boundaries past what is swallowed. Only this part of a pass runs in order.
    fn settle_overlaps(&self, plans: &mut [Plan], sites: &mut [Site]) {
        let productions = &self.table.productions;
        let later = |a: Offset, b: Offset| if a.module < b.module { b } else { a };
        let mut resume = Offset::default();
        for plan in plans {
            plan.range.start = later(plan.range.start, resume);
            let mut kept = plan.sites.start;
            for at in plan.sites.clone() {
                let site = sites[at];
                if site.offset().module < resume.module {
                    continue;
                } else if site.decision == Decision::CUT {
                    resume = self.table.branch_end(self.matcher.symbols, site.offset());
                    plan.cut_ends.push(resume);
                } else if let Some(production) = productions.get(site.decision.0 as usize) {
                    resume = site.offset() + production.consumed;
                }
                sites[kept] = site;
                kept += 1;
            }
            plan.sites.end = kept;
            plan.range.end = later(plan.range.end, resume);
        }
    }

    fn measure(&self, mut plan: Plan, sites: &[Site], chunk_size: usize) -> Result<Plan, Fault> {
        let productions = &self.table.productions;
        let mut cut_ends = plan.cut_ends.iter();
        let mut from = plan.range.start;
        for sites in sites.chunks(chunk_size.div_ceil(256)) {
            let mut size = plan.layout.size;
            for site in sites {
                size += site.offset() - from;
                if let Some(production) = productions.get(site.decision.0 as usize) {
                    size += production.produced;
                    from = site.offset() + production.consumed;
                } else if site.decision.faulty().is_some() {
                    return Err(self.table.bad_weight(site.decision).into());
                } else {
                    from = *cut_ends.next().expect("each cut has an end");
                }
            }
            plan.layout.size = size;
            plan.layout.offer_boundary(chunk_size);
        }
        plan.layout.size += plan.range.end - from;
        Ok(plan)
    }
}
