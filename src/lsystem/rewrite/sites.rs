//! Finds the sites of one chunk, and chooses their rules.
//!
//! How it works: one scan sorts the modules that have a rule into a queue for each symbol, and each
//! queue chooses in batches. In a word that is rewritten in place, an update is carried out there and
//! then, so it never becomes a site. Most sites of a plant that thickens or carries signals go that way.

use std::ops::Range;

use super::choose::Chooser;
use super::links::Link;
use super::masks::{WIDTH, extend_where, mask, ones};
use super::plan::{ParallelPass, Site};
use super::update::Updater;
use crate::lsystem::table::{CERTAIN, Decision, Table};
use crate::word::{Offset, Symbol};

/// The modules that a scan has found in one run of a word.
struct Run<'a> {
    symbols: &'a [Symbol],
    start: Link,
    /// For each, the sum of the strides before it.
    found: &'a [u32],
}

impl Run<'_> {
    #[inline]
    fn place(&self, found: u32) -> Link {
        self.start.plus(Link::new(found >> 8 & 0xff, found >> 16))
    }

    #[inline]
    fn symbol(&self, found: u32) -> Symbol {
        self.symbols[(found >> 8 & 0xff) as usize]
    }
}

/// Finds the modules that `stride` marks. To avoid an unpredictable branch, it writes every module's
/// position, and advances the output only after a marked one.
#[inline]
fn scan_runs(
    symbols: &[Symbol],
    range: Range<Offset>,
    stride: impl Fn(Symbol) -> u32,
    mut visit: impl FnMut(Run),
) {
    /// Short enough that no field of the summed strides overflows into the next.
    const RUN: usize = 240;
    let mut found = [0u32; 256];
    let mut start = Link::at(range.start);
    for symbols in symbols[range.start.module..range.end.module].chunks(RUN) {
        let mut sum = 0;
        for &symbol in symbols {
            found[sum as u8 as usize] = sum;
            sum += stride(symbol);
        }
        let run = Run { symbols, start, found: &found[..sum as u8 as usize] };
        start = run.place(sum);
        visit(run);
    }
}

/// Lists the modules that `stride` marks, as in [`Table::strides`].
pub fn scan<T>(
    symbols: &[Symbol],
    range: Range<Offset>,
    stride: impl Fn(Symbol) -> u32,
    item: impl Fn(Link, Symbol) -> T,
) -> Vec<T> {
    let mut items = Vec::with_capacity((range.end - range.start).module / 8);
    scan_runs(symbols, range, stride, |run| {
        items.extend(run.found.iter().map(|&found| item(run.place(found), run.symbol(found))));
    });
    items
}

impl ParallelPass<'_> {
    /// Lists the modules that have a rule, with the decisions that follow from their symbols.
    pub fn find_candidates(&self, range: Range<Offset>) -> Vec<Site> {
        let (entries, strides) = (&self.table.entries[..], &*self.table.strides);
        let site = |place, symbol| Site::new(place, entries[usize::from(symbol)].decision);
        scan(self.matcher.symbols, range, |symbol| strides[usize::from(symbol)], site)
    }

    /// Lists the modules that a rule or a cut applies to, in order, except those that it updates.
    pub fn find_sites(
        &self,
        range: Range<Offset>,
        mut updater: Option<&mut Updater>,
        may_update: bool,
    ) -> Vec<Site> {
        let table = self.table;
        if table.groups.is_empty() && updater.is_none() {
            return self.find_candidates(range);
        }
        let symbols = self.matcher.symbols;
        let queues = self.queue(range);
        let certain = |&place: &Link| {
            Site::new(place, table.entries[usize::from(symbols[place.module()])].decision)
        };
        let mut sites: Vec<Site> = queues[usize::from(CERTAIN)].iter().map(certain).collect();
        let mut sorted_runs = usize::from(!sites.is_empty());
        let mut chooser = Chooser::default();
        let mut gathered = Vec::new();
        for queue in queues[usize::from(CERTAIN) + 1..].iter().filter(|queue| !queue.is_empty()) {
            let rules = table.candidates(symbols[queue[0].module()]);
            let before = sites.len();
            for places in queue.chunks(Chooser::capacity(&table.productions, rules)) {
                let matcher =
                    updater.as_ref().map_or(self.matcher, |updater| updater.lend(self.matcher));
                let chosen = chooser.choose(&matcher, &table.productions, rules, places, self.key);
                if let Some(updater) = updater.as_mut().filter(|_| may_update) {
                    for &rule in rules {
                        self.update(updater, rule, places, chosen, &mut gathered);
                    }
                }
                let site = |lane: usize| Site::new(places[lane], chosen[lane]);
                match Decision::COPY.count_in(chosen) {
                    0 => sites.extend((0..places.len()).map(site)),
                    copied if copied == places.len() => {}
                    _ => extend_where(&mut sites, chosen, |choice| choice != Decision::COPY, site),
                }
            }
            sorted_runs += usize::from(sites.len() > before);
        }
        if sorted_runs > 1 {
            sites.sort_by_key(|site| site.offset().module);
        }
        sites
    }

    /// Returns the places of the modules in each [queue](crate::lsystem::table::SymbolInfo::queue).
    fn queue(&self, range: Range<Offset>) -> Vec<Vec<Link>> {
        let Table { entries, strides, queues: count, .. } = self.table;
        let (entries, strides) = (&entries[..], &**strides);
        let mut queues = vec![Vec::new(); *count];
        let mut numbers = [CERTAIN; WIDTH];
        let stride = |symbol| strides[usize::from(symbol)];
        scan_runs(self.matcher.symbols, range, stride, |run| {
            for block in run.found.chunks(WIDTH) {
                for (number, &found) in numbers.iter_mut().zip(block) {
                    *number = entries[usize::from(run.symbol(found))].queue;
                }
                let mut left = u64::MAX >> (WIDTH - block.len());
                while left != 0 {
                    let queue = numbers[left.trailing_zeros() as usize];
                    let members = left & mask(&numbers, |number| number == queue);
                    let places = ones(members).map(|index| run.place(block[index]));
                    queues[usize::from(queue)].extend(places);
                    left &= !members;
                }
            }
        });
        queues
    }

    /// If `rule` is an update, applies it to the modules that chose it, which are then only to be copied.
    /// If a value is bad they stay sites, since a cut or a longer predecessor may yet swallow them.
    fn update(
        &self,
        updater: &mut Updater,
        rule: u32,
        places: &[Link],
        chosen: &mut [Decision],
        gathered: &mut Vec<Link>,
    ) {
        let productions = &self.table.productions;
        if !productions[rule as usize].updates_alone() {
            return;
        }
        let places = match Decision(rule).count_in(chosen) {
            0 => return,
            count if count == places.len() => places,
            _ => {
                gathered.clear();
                extend_where(
                    gathered,
                    chosen,
                    |choice| choice == Decision(rule),
                    |lane| places[lane],
                );
                gathered
            }
        };
        if updater.apply(productions, rule, self.matcher, places, self.key).is_ok() {
            Decision(rule).replace_in(chosen, Decision::COPY);
        }
    }
}
