//! The first half of a pass: where rules apply, which ones, and how large the result is.
//!
//! How it works: each chunk lists its sites, the modules that have a rule, and chooses their rules
//! in batches. A cut or a predecessor of several modules can swallow later sites, so if the table
//! has either, one sequential sweep drops those. Each chunk then adds up the size of its output.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};

use super::choose::Chooser;
use super::groups::Groups;
use super::links::{Link, Links};
use super::matcher::Matcher;
use crate::buffer::Buffer;
use crate::expr::PassKey;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::{Decision, Table};
use crate::word::{Offset, PartLayout, Symbol, Word};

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
}

/// What becomes of a whole word.
pub struct Plans {
    pub links: Links,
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
    pub fn new(
        table: &Table,
        word: &Word,
        links: Links,
        key: PassKey,
        job: Job,
    ) -> Result<Self, Fault> {
        let matcher = Matcher::new(word.symbols(), word.values(), &links);
        let pass = ParallelPass { table, matcher, key };
        let has_overlaps = table.has_overlaps();
        let mut all_sites = Buffer::blank(word.len())?;
        let unused = Mutex::new(&mut all_sites[..]);
        let mut plans = map_in_order(word.chunks(), |range| {
            let mut sites = pass.find_sites(range.clone());
            pass.choose(&mut sites);
            let mut unused = unused.lock().unwrap_or_else(PoisonError::into_inner);
            let part = unused.split_off_mut(..sites.len()).expect("a site is a module");
            let end = word.len() - unused.len();
            drop(unused);
            job.reserve((end * size_of::<Site>()) as u64)?;
            part.copy_from_slice(&sites);
            let plan = Plan { range, sites: end - sites.len()..end, ..Plan::default() };
            if has_overlaps { Ok(plan) } else { pass.measure(plan, &sites, word.chunk_size()) }
        })?;
        if has_overlaps {
            pass.settle_overlaps(&mut plans, &mut all_sites);
            plans = map_in_order(plans, |plan| {
                let sites = &all_sites[plan.sites.clone()];
                pass.measure(plan, sites, word.chunk_size())
            })?;
        }
        Ok(Self { links, chunks: plans, sites: all_sites })
    }

    pub fn layouts(&self) -> impl Iterator<Item = &PartLayout> + Clone {
        self.chunks.iter().map(|plan| &plan.layout)
    }
}

/// Lists the modules that `stride` marks, as in [`Table::strides`]. To avoid an unpredictable branch,
/// it writes every module's position, and advances the output only after a marked one.
pub fn scan<T>(
    symbols: &[Symbol],
    range: Range<Offset>,
    stride: impl Fn(Symbol) -> u32,
    item: impl Fn(Link, Symbol) -> T,
) -> Vec<T> {
    /// Short enough that no field of the summed strides overflows into the next.
    const RUN: usize = 240;
    let (mut found, mut at) = ([0u32; 256], range.start);
    let mut items = Vec::with_capacity((range.end - range.start).module / 8);
    for run in symbols[range.start.module..range.end.module].chunks(RUN) {
        let mut sum = 0;
        for &symbol in run {
            found[sum as u8 as usize] = sum;
            sum += stride(symbol);
        }
        items.extend(found[..sum as u8 as usize].iter().map(|&before| {
            let module = (before >> 8) as u8 as usize;
            let place = Link::new((at.module + module) as u32, at.value as u32 + (before >> 16));
            item(place, run[module])
        }));
        at += Offset { module: run.len(), value: (sum >> 16) as usize };
    }
    items
}

impl ParallelPass<'_> {
    /// Lists the modules that have a rule.
    pub fn find_sites(&self, range: Range<Offset>) -> Vec<Site> {
        let (entries, strides) = (&self.table.entries[..], &*self.table.strides);
        let site = |place, symbol| Site::new(place, entries[usize::from(symbol)].decision);
        scan(self.matcher.symbols, range, |symbol| strides[usize::from(symbol)], site)
    }

    /// Settles the pending decisions of each group of rules that `is_wanted` accepts.
    pub fn decide(&self, sites: &mut [Site], is_wanted: impl Fn(&[u32]) -> bool) {
        let Table { productions, groups, .. } = self.table;
        let mut chooser = Chooser::default();
        let mut places = Vec::new();
        let pending = Groups::new(groups.len(), sites, |site| site.decision.group());
        for (group, members) in pending.iter().filter(|&(group, _)| is_wanted(&groups[group])) {
            let rules = &groups[group];
            for members in members.chunks(Chooser::capacity(productions, rules)) {
                places.clear();
                places.extend(members.iter().map(|&member| sites[member as usize].place()));
                let chosen = chooser.choose(&self.matcher, productions, rules, &places, self.key);
                for (&member, &decision) in members.iter().zip(chosen) {
                    sites[member as usize].decision = decision;
                }
            }
        }
    }

    /// Settles the pending decisions, and drops the sites where no rule matched.
    pub fn choose(&self, sites: &mut Vec<Site>) {
        if self.table.groups.is_empty() {
            return;
        }
        self.decide(sites, |_| true);
        let first_dropped = sites.iter().take_while(|site| site.decision != Decision::COPY).count();
        let mut kept = first_dropped;
        for at in first_dropped..sites.len() {
            sites[kept] = sites[at];
            kept += usize::from(sites[at].decision != Decision::COPY);
        }
        sites.truncate(kept);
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
