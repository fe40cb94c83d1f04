//! The first half of a pass: where rules apply, which ones, and how large the result is.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};

use super::groups::Groups;
use super::links::Link;
use super::{Chooser, Pass};
use crate::buffer::Buffer;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::Choice;
use crate::word::{Extent, Mark, Word};

/// A module that is not simply copied.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Site {
    module: u32,
    value: u32,
    pub choice: Choice,
}

impl Site {
    #[inline]
    pub fn mark(self) -> Mark {
        Mark { module: self.module as usize, value: self.value as usize }
    }

    #[inline]
    pub fn place(self) -> Link {
        Link::new(self.module, self.value)
    }
}

/// What becomes of one chunk.
pub struct Plan {
    pub range: Range<Mark>,
    /// Its part of the pass's sites.
    pub sites: Range<usize>,
    /// Where each cut among the sites ends.
    pub cut_ends: Vec<Mark>,
    pub extent: Extent,
}

impl Pass<'_> {
    /// Also returns the sites of every chunk. They share one array, of which only the start is ever
    /// touched, since an array for each would spend a seventh of the pass on fresh memory.
    pub(super) fn plan(&self, word: &Word, job: Job) -> Result<(Vec<Plan>, Buffer<Site>), Fault> {
        let has_overlaps = self.table.has_overlaps();
        let mut all_sites = Buffer::blank(word.len())?;
        let unused = Mutex::new(&mut all_sites[..]);
        let mut plans = map_in_order(word.chunks(), |range| {
            let mut sites = self.find_sites(range.clone());
            self.choose(&mut sites);
            let (part, end) = {
                let mut unused = unused.lock().unwrap_or_else(PoisonError::into_inner);
                (
                    unused.split_off_mut(..sites.len()).expect("a site is a module"),
                    word.len() - unused.len(),
                )
            };
            job.reserve((end * size_of::<Site>()) as u64)?;
            part.copy_from_slice(&sites);
            let plan = Plan {
                range,
                sites: end - sites.len()..end,
                cut_ends: Vec::new(),
                extent: Extent::default(),
            };
            if has_overlaps { Ok(plan) } else { self.measure(plan, &sites, word.grain()) }
        })?;
        if has_overlaps {
            self.settle_overlaps(&mut plans, &mut all_sites);
            plans = map_in_order(plans, |plan| {
                let sites = &all_sites[plan.sites.clone()];
                self.measure(plan, sites, word.grain())
            })?;
        }
        Ok((plans, all_sites))
    }

    /// Notes the place of every module, and moves on only from those that count, which costs less
    /// than a branch that cannot be predicted.
    fn find_sites(&self, range: Range<Mark>) -> Vec<Site> {
        /// Few enough that the sum of their strides carries from no field into the next.
        const RUN: usize = 240;
        let (entries, strides) = (&self.table.entries[..], &*self.table.strides);
        let (mut found, mut at) = ([0u32; 256], range.start);
        let mut sites = Vec::with_capacity((range.end - range.start).module / 8);
        for run in self.matcher.symbols[range.start.module..range.end.module].chunks(RUN) {
            let mut sum = 0;
            for &symbol in run {
                found[sum as u8 as usize] = sum;
                sum += strides[symbol as usize];
            }
            sites.extend(found[..sum as u8 as usize].iter().map(|&before| {
                let module = (before >> 8) as u8 as usize;
                Site {
                    module: (at.module + module) as u32,
                    value: at.value as u32 + (before >> 16),
                    choice: entries[run[module] as usize].choice,
                }
            }));
            at += Mark { module: run.len(), value: (sum >> 16) as usize };
        }
        sites
    }

    /// Makes the open choices, and drops the sites where nothing matched.
    fn choose(&self, sites: &mut Vec<Site>) {
        let table = self.table;
        if !table.groups.is_empty() {
            let (mut chooser, mut places) = (Chooser::default(), Vec::new());
            for (group, members) in
                Groups::new(table.groups.len(), sites, |site| site.choice.group()).iter()
            {
                let candidates = &table.groups[group];
                for members in members.chunks(Chooser::capacity(&table.productions, candidates)) {
                    places.clear();
                    places.extend(members.iter().map(|&member| sites[member as usize].place()));
                    let choices = chooser.choose(
                        &self.matcher,
                        &table.productions,
                        candidates,
                        &places,
                        self.key,
                    );
                    members
                        .iter()
                        .zip(choices)
                        .for_each(|(&member, &choice)| sites[member as usize].choice = choice);
                }
            }
            let first_dropped = sites.iter().take_while(|site| site.choice != Choice::COPY).count();
            let mut kept = first_dropped;
            for at in first_dropped..sites.len() {
                sites[kept] = sites[at];
                kept += usize::from(sites[at].choice != Choice::COPY);
            }
            sites.truncate(kept);
        }
    }

    /// Drops the sites that a cut or a longer predecessor to their left swallows, and moves the
    /// chunks' boundaries past what is swallowed. Only this part of a pass runs in order.
    fn settle_overlaps(&self, plans: &mut [Plan], sites: &mut [Site]) {
        let later = |a: Mark, b: Mark| if a.module < b.module { b } else { a };
        let mut resume = Mark::default();
        for plan in plans {
            plan.range.start = later(plan.range.start, resume);
            let mut kept = plan.sites.start;
            for at in plan.sites.clone() {
                let site = sites[at];
                if site.mark().module < resume.module {
                    continue;
                } else if site.choice == Choice::CUT {
                    resume = self.table.branch_end(self.matcher.symbols, site.mark());
                    plan.cut_ends.push(resume);
                } else if let Some(production) = self.table.productions.get(site.choice.0 as usize)
                {
                    resume = site.mark() + production.consumed;
                }
                sites[kept] = site;
                kept += 1;
            }
            plan.sites.end = kept;
            plan.range.end = later(plan.range.end, resume);
        }
    }

    fn measure(&self, mut plan: Plan, sites: &[Site], grain: usize) -> Result<Plan, Fault> {
        let productions = &self.table.productions;
        let mut cut_ends = plan.cut_ends.iter();
        let mut from = plan.range.start;
        for sites in sites.chunks(grain.div_ceil(256)) {
            let mut size = plan.extent.size;
            for site in sites {
                size += site.mark() - from;
                if let Some(production) = productions.get(site.choice.0 as usize) {
                    size += production.produced;
                    from = site.mark() + production.consumed;
                } else if let Some(faulty) = site.choice.faulty() {
                    return Err(productions[faulty].bad_weight().into());
                } else {
                    from = *cut_ends.next().expect("each cut has an end");
                }
            }
            plan.extent.size = size;
            plan.extent.offer_mark(grain);
        }
        plan.extent.size += plan.range.end - from;
        Ok(plan)
    }
}
