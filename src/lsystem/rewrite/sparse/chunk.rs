//! One chunk's frontier and derivation tree, and the pass that moves them on.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::template::{Live, Template, Templates};
use crate::expr::RandomKey;
use crate::job::{Fault, Job};
use crate::lsystem::rewrite::fill::compute;
use crate::lsystem::rewrite::links::{Link, Links};
use crate::lsystem::rewrite::matcher::Matcher;
use crate::lsystem::rewrite::plan::{ParallelPass, Site, scan};
use crate::lsystem::table::{Decision, Table};
use crate::word::{Offset, Word};

/// The most memory that a pass takes for a module of the frontier: the module before and after, its
/// site, its place in a group, and where its successor's values go.
const PASS_BYTES: usize = 2 * size_of::<Live>() + size_of::<Site>() + 2 * size_of::<u32>();

/// The memory that all the chunks share.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub job: Job<'a>,
    pub charged: &'a AtomicU64,
}

/// What a live module became. Its children are consecutive nodes.
#[derive(Clone, Copy, Default)]
pub struct Node {
    /// The first piece of its successor.
    pub piece: u32,
    /// The index of its successor's first value.
    pub value: u32,
    pub child: u32,
}

/// What has grown from one chunk of the base word.
pub struct SparseChunk {
    pub range: Range<Offset>,
    /// Where its live modules stand in the base word. They are the first nodes.
    pub roots: Vec<Link>,
    /// The nodes of the frontier are blank until the word is assembled.
    pub nodes: Vec<Node>,
    /// The values of the roots, and of every successor since.
    pub values: Vec<f64>,
    pub frontier: Vec<Live>,
    /// For each table, the number of modules of the frontier that have a rule in it.
    pub candidates: [isize; 2],
    /// The size of the modules that it now stands for.
    pub size: Offset,
    charged: u64,
}

impl SparseChunk {
    pub fn new(
        base: &Word,
        range: Range<Offset>,
        templates: &Templates,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let [one, other] = templates.tables.map(|table| &*table.strides);
        let stride = |symbol| one[usize::from(symbol)] | other[usize::from(symbol)];
        let mut roots = scan(base.symbols(), range.clone(), stride, |place, _| place);
        roots.shrink_to_fit();
        let mut values = Vec::new();
        let mut candidates = [0; 2];
        let frontier = (0..).zip(&roots).map(|(node, root)| {
            let symbol = base.symbols()[root.module()];
            for (count, table) in candidates.iter_mut().zip(templates.tables) {
                *count += isize::from(table.has_rule(symbol));
            }
            let stored = templates.tables[0].entries[usize::from(symbol)].stored as usize;
            let value = values.len() as u32;
            base.values()[root.value()..][..stored].iter().for_each(|&own| values.push(own));
            Live { module: (root.module() - range.start.module) as u32, value, node, symbol }
        });
        let mut chunk = Self {
            frontier: frontier.collect(),
            nodes: vec![Node::default(); roots.len()],
            size: range.end - range.start,
            charged: 0,
            candidates,
            range,
            roots,
            values,
        };
        chunk.charge(0, 0, budget)?;
        Ok(chunk)
    }

    pub fn tree_bytes(&self) -> u64 {
        (size_of_val(&self.nodes[..]) + size_of_val(&self.values[..])) as u64
    }

    /// Takes one pass of table `which`, and returns the number of modules rewritten. `start` is the
    /// position of the chunk's first module in the whole word.
    pub fn rewrite(
        &mut self,
        all: &Templates,
        which: usize,
        start: u32,
        key: RandomKey,
        budget: Budget,
    ) -> Result<usize, Fault> {
        let table = all.tables[which];
        let links = Links::default();
        let mut sites = self.find_sites(table, start, self.candidates[which] as usize);
        ParallelPass { table, matcher: Matcher::new(&[], &self.values, &links), key }
            .choose(&mut sites);
        if sites.is_empty() {
            return Ok(0);
        }

        let templates = &all.templates[which][..];
        let mut targets: Vec<u32> = sites.iter().map(|site| site.offset().value as u32).collect();
        let (mut children, mut produced, mut consumed) = (0, Offset::default(), Offset::default());
        for site in &sites {
            let Some(template) = templates.get(site.decision.0 as usize) else {
                return Err(table.bad_weight(site.decision).into());
            };
            if !template.is_update {
                children += template.children.len();
                produced += template.size;
                consumed += Offset { module: 1, value: template.consumed };
            }
        }
        if consumed.module > 0 {
            self.size = self.size + produced - consumed;
            self.size.check_length()?;
            self.charge(children, produced.value, budget)?;
            let frontier = Vec::with_capacity(self.frontier.len() + children - consumed.module);
            let placed = sites.iter().zip(&mut targets).map(|(site, target)| {
                (site.offset().module as u32 - start, &templates[site.decision.0 as usize], target)
            });
            self.replace(placed.filter(|(_, template, _)| !template.is_update), all, frontier);
        }
        compute(table, key, &sites, &targets, &mut self.values, |rule, places, values, batch| {
            Matcher::new(&[], values, &links).load(rule, places, batch);
        })?;
        Ok(sites.len())
    }

    /// Lists the `count` modules of the frontier that have a rule in `table`, with no branch to mispredict.
    fn find_sites(&self, table: &Table, start: u32, count: usize) -> Vec<Site> {
        const RUN: usize = 64;
        let mut found = [Site::new(Link::default(), Decision::COPY); RUN];
        let mut sites = Vec::with_capacity(count);
        for run in self.frontier.chunks(RUN) {
            let mut kept = 0;
            for live in run {
                let decision = table.entries[usize::from(live.symbol)].decision;
                found[kept % RUN] = Site::new(Link::new(start + live.module, live.value), decision);
                kept += usize::from(decision != Decision::COPY);
            }
            sites.extend_from_slice(&found[..kept]);
        }
        sites
    }

    /// Replaces the frontier's modules at these positions by their successors' live modules, and
    /// makes room for the successors' values. Each target is set to where those values go.
    #[inline(never)]
    fn replace<'t>(
        &mut self,
        sites: impl Iterator<Item = (u32, &'t Template, &'t mut u32)>,
        all: &Templates,
        mut next: Vec<Live>,
    ) {
        let mut old = self.frontier.iter();
        let mut candidates = self.candidates;
        let mut value = self.values.len() as u32;
        let mut child = self.nodes.len() as u32;
        // How far the modules have moved. It wraps, since a successor may be empty.
        let mut shift = 0u32;
        let moved = |live: &Live, shift| Live { module: live.module.wrapping_add(shift), ..*live };
        for (position, template, target) in sites {
            for live in old.by_ref() {
                if live.module == position {
                    let piece = template.first_piece;
                    self.nodes[live.node as usize] = Node { piece, value, child };
                    break;
                }
                next.push(moved(live, shift));
            }
            let module = position.wrapping_add(shift);
            next.extend(all.children[template.children.clone()].iter().map(|live| Live {
                module: module + live.module,
                value: value + live.value,
                node: child + live.node,
                symbol: live.symbol,
            }));
            *target = value;
            candidates[0] += template.candidates[0];
            candidates[1] += template.candidates[1];
            value += template.size.value as u32;
            child += template.children.len() as u32;
            shift = shift.wrapping_add(template.size.module as u32).wrapping_sub(1);
        }
        next.extend(old.map(|live| moved(live, shift)));
        self.frontier = next;
        self.candidates = candidates;
        self.nodes.resize(child as usize, Node::default());
        self.values.resize(value as usize, 0.0);
    }

    /// Charges the budget for the chunk with this many more nodes and values.
    fn charge(&mut self, nodes: usize, values: usize, budget: Budget) -> Result<(), Fault> {
        let tree = Offset { module: self.nodes.len() + nodes, value: self.values.len() + values };
        tree.check_length()?;
        // An array that grows may take twice its length.
        let bytes = 2 * (tree.module * size_of::<Node>() + tree.value * size_of::<f64>())
            + size_of_val(&self.roots[..])
            + (self.frontier.len() + nodes) * PASS_BYTES;
        let more = (bytes as u64).saturating_sub(self.charged);
        self.charged += more;
        budget.job.reserve(budget.charged.fetch_add(more, Relaxed) + more).map(drop)
    }
}
