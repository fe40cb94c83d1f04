//! The order in which a sweep rewrites the sites of one chunk. It depends on symbols alone.
//!
//! A site's *depth* is the number of sites in the chunk on its path to the root. A site is on the
//! spine if its branch goes on in the next chunk, or if its left context may lie in an earlier one.
//! So the ancestors of a site on the spine are on it too.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::expr::PassKey;
use crate::lsystem::rewrite::{Chooser, Groups, Link, Matcher, ParallelPass, Site};
use crate::lsystem::table::{Decision, Production, Table};
use crate::word::{CLOSE, OPEN, Offset, Symbol};

/// A chunk's sites in runs, each of one depth and one decision. The spine comes first, and both it
/// and the local sites are in order of depth.
#[derive(Default)]
pub struct Schedule {
    places: Vec<Link>,
    /// Each run's decision, and its range of `places`.
    runs: Vec<(Decision, Range<u32>)>,
    spine_runs: usize,
}

impl Schedule {
    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.places[..]) + size_of_val(&self.runs[..])) as u64
    }

    pub fn spine(&self) -> impl DoubleEndedIterator<Item = (Decision, &[Link])> {
        self.runs(0..self.spine_runs)
    }

    pub fn local(&self) -> impl DoubleEndedIterator<Item = (Decision, &[Link])> {
        self.runs(self.spine_runs..self.runs.len())
    }

    fn runs(&self, runs: Range<usize>) -> impl DoubleEndedIterator<Item = (Decision, &[Link])> {
        let places = |range: &Range<u32>| &self.places[range.start as usize..range.end as usize];
        self.runs[runs].iter().map(move |(decision, range)| (*decision, places(range)))
    }
}

/// What the path to the root holds within the chunk.
#[derive(Clone, Copy, Default)]
struct Path {
    sites: u32,
    /// The modules that a left context can see.
    visible: u32,
}

pub struct Scheduler<'a> {
    pass: ParallelPass<'a>,
    /// By symbol, what a module adds to the path.
    steps: Vec<Path>,
    /// The number of modules in the longest left context.
    reach: u32,
    /// Whether a rule can see into another branch, so that only the order of the word will do.
    is_in_order: bool,
}

impl<'a> Scheduler<'a> {
    /// The matcher needs no values.
    pub fn new(table: &'a Table, matcher: Matcher<'a>, key: PassKey) -> Self {
        let step = |(symbol, &is_ignored): (Symbol, &bool)| Path {
            sites: table.has_rule(symbol).into(),
            visible: (!is_ignored && symbol != OPEN && symbol != CLOSE).into(),
        };
        Self {
            pass: ParallelPass { table, matcher, key },
            steps: (0..).zip(&table.ignored).map(step).collect(),
            reach: table.productions.iter().map(|rule| rule.left.len() as u32).max().unwrap_or(0),
            is_in_order: table.productions.iter().any(leaves_its_branch),
        }
    }

    pub fn schedule(&self, chunk: Range<Offset>) -> Schedule {
        let Table { productions, groups, .. } = self.pass.table;
        let mut sites = self.pass.find_candidates(chunk.clone());
        let (levels, first_local) = if self.is_in_order {
            ((0..sites.len() as u32).collect(), sites.len() as u32)
        } else {
            self.levels(chunk, sites.len())
        };
        self.decide(&mut sites);

        // Two stable sorts, of which the first drops the sites where no rule matches.
        let kinds = productions.len() + groups.len() + 1;
        let by_decision =
            Groups::new(kinds, &sites, |Site { decision, .. }| match decision.group() {
                Some(group) => Some(productions.len() + group),
                None => (*decision != Decision::COPY).then(|| (decision.0 as usize).min(kinds - 1)),
            });
        let by_decision = by_decision.all();
        let by_level = Groups::new(2 * first_local as usize, by_decision, |&site| {
            Some(levels[site as usize] as usize)
        });

        let mut schedule =
            Schedule { places: Vec::with_capacity(by_decision.len()), ..Schedule::default() };
        let site = |&member: &u32| sites[by_decision[member as usize] as usize];
        for (level, members) in by_level.iter() {
            for alike in members.chunk_by(|a, b| site(a).decision == site(b).decision) {
                let start = schedule.places.len() as u32;
                schedule.places.extend(alike.iter().map(|member| site(member).place()));
                schedule.runs.push((site(&alike[0]).decision, start..start + alike.len() as u32));
                schedule.spine_runs += usize::from(level < first_local as usize);
            }
        }
        schedule
    }

    /// Settles the pending decisions that depend on no value.
    fn decide(&self, sites: &mut [Site]) {
        let ParallelPass { table: Table { productions, groups, .. }, matcher, key } = self.pass;
        let reads_values = |&rule: &u32| productions[rule as usize].guard.has_inputs();
        let mut chooser = Chooser::default();
        let mut places = Vec::new();
        let pending = Groups::new(groups.len(), sites, |site| site.decision.group());
        let settled = pending.iter().filter(|&(group, _)| !groups[group].iter().any(reads_values));
        for (group, members) in settled {
            let rules = &groups[group];
            for members in members.chunks(Chooser::capacity(productions, rules)) {
                places.clear();
                places.extend(members.iter().map(|&member| sites[member as usize].place()));
                let chosen = chooser.choose(&matcher, productions, rules, &places, key);
                for (&member, &decision) in members.iter().zip(&*chosen) {
                    sites[member as usize].decision = decision;
                }
            }
        }
    }

    /// Returns the level of each of the chunk's `count` sites, and the first level that is local. A
    /// level is the depth on the spine, and that much more than the first local level elsewhere.
    fn levels(&self, chunk: Range<Offset>, count: usize) -> (Vec<u32>, u32) {
        let symbols = &self.pass.matcher.symbols[chunk.start.module..chunk.end.module];
        // The loop has no branch: it writes for every module, and moves on only after a site.
        let mut paths = vec![Path::default(); count + 1];
        let mut found = 0;
        let mut path = Path::default();
        // Below the saved paths is room for those of the branches that began in earlier chunks.
        let mut top = symbols.iter().filter(|&&symbol| symbol == CLOSE).count() + 1;
        let mut saved =
            vec![path; top + symbols.iter().filter(|&&symbol| symbol == OPEN).count() + 1];
        for &symbol in symbols {
            let step = self.steps[symbol as usize];
            paths[found] = path;
            found += step.sites as usize;
            saved[top] = path;
            top = top + usize::from(symbol == OPEN) - usize::from(symbol == CLOSE);
            let longer =
                Path { sites: path.sites + step.sites, visible: path.visible + step.visible };
            path = select_unpredictable(symbol == CLOSE, saved[top], longer);
        }

        paths.pop();
        let first_local = paths.iter().map(|path| path.sites + 1).max().unwrap_or(0);
        let level = |path: &Path| path.sites + u32::from(path.visible >= self.reach) * first_local;
        let mut levels: Vec<u32> = paths.iter().map(level).collect();
        // The sites on the last path are, for each lesser depth, the last of that depth.
        let mut depth = path.sites;
        for (level, path) in levels.iter_mut().zip(&paths).rev() {
            if path.sites + 1 == depth {
                depth = path.sites;
                *level = depth;
            }
        }
        (levels, first_local)
    }
}

/// Whether a rule matches a module beyond the end of the branch in which it starts.
fn leaves_its_branch(rule: &Production) -> bool {
    let right = rule.right.iter().map(|module| module.symbol);
    let mut depth = 0;
    let after_first = rule.predecessor[1..].iter().copied().chain(right);
    rule.predecessor[0] == CLOSE
        || after_first.into_iter().any(|symbol| {
            let is_outside = depth < 0;
            depth += i32::from(symbol == OPEN) - i32::from(symbol == CLOSE);
            is_outside
        })
}
