//! Applies a table repeatedly, for decomposition and interpretation.
//!
//! How it works: each round is a parallel pass. A pass copies the whole word, which is quadratic for
//! deep recursion. So after a few passes, or once one adds little, context-free rules are finished
//! on a [`SparseWord`]. Where that cannot serve, because lineage is recorded or it fails, deterministic
//! rules are finished depth first, which is linear and soon detects a rule that never ends.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::rewrite::{Chooser, LastPass, Link, Links, Matcher, Payoff, Slices, SparseWord};
use super::table::{Decision, Production, Table};
use crate::expr::{Batch, PassKey};
use crate::job::{Fault, Job, among_threads, map_in_order};
use crate::limits;
use crate::syntax::{Diagnostic, Span};
use crate::word::{Change, Lineage, Offset, PartLayout, Symbol, Word};

const WHOLE_PASSES: u32 = 4;

/// A module expanded depth first costs about as much as this many in a pass.
const DEPTH_FIRST_COST: u64 = 16;

/// Rules that could be finished depth first are left to that once sparse passes have written this
/// many modules, and [`DEPTH_FIRST_COST`] for each in the word, since they may never end.
const MOST_SPARSE_WORK: u64 = 1 << 22;

impl Table {
    /// Expands the word, and returns whether any rule applied. The job's memory is for new words.
    pub fn expand(
        &self,
        word: &mut Arc<Word>,
        key: PassKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<bool, Fault> {
        let passes = self.rounds();
        let mut may_be_sparse = self.is_context_free() && !self.is_d0l() && self.is_chained();
        // The length of the word before the last pass.
        let mut before = 0;
        let mut work = 0;
        for pass in 0..self.most_passes() {
            let job = job.reserve(if pass > 0 { word.bytes() } else { 0 })?;
            let is_deep = pass == WHOLE_PASSES && self.is_local();
            if may_be_sparse
                && pass + 1 < self.most_passes()
                && lineage.records().is_none()
                && (pass == WHOLE_PASSES || Payoff::OF_PASSES.suits(before, word.len()))
            {
                let sparse = SparseWord::new(word, [self; 2], job);
                match sparse.and_then(|sparse| self.expand_in_slices(sparse, key, pass)) {
                    Ok(next) => {
                        return Ok(next.map(|next| *word = Arc::new(next)).is_some() || pass > 0);
                    }
                    Err(_) => may_be_sparse = false,
                }
            }
            if is_deep {
                let depth_first = DepthFirst {
                    table: self,
                    key,
                    depth: passes - pass,
                    traces: lineage.records().is_some(),
                    job,
                    work: AtomicU64::new(0),
                    bytes: AtomicU64::new(0),
                };
                *word = Arc::new(depth_first.expand(word, lineage)?);
                return Ok(true);
            }
            before = word.len();
            work += before as u64;
            let is_overworked = pass > WHOLE_PASSES && work > limits::DECOMPOSITION_WORK;
            let culprit = (pass == passes || is_overworked).then(|| self.culprit(word));
            if !self.apply(word, key.with(pass.into()), lineage, &mut LastPass::default(), job)? {
                return Ok(pass > 0);
            } else if let Some(rule) = culprit {
                return Err(if pass == passes { endless(rule) } else { overworked(rule) });
            }
        }
        Ok(self.most_passes() > 0)
    }

    /// Like [`expand`](Self::expand), but returns a new word, or `None` if no rule applies.
    pub fn expanded(
        &self,
        word: &Arc<Word>,
        key: PassKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        let mut word = word.clone();
        self.expand(&mut word, key, lineage, job)?;
        Ok(Arc::into_inner(word))
    }

    /// Takes the passes from `first` on, and returns the word, or `None` if no rule applied.
    fn expand_in_slices(
        &self,
        mut word: SparseWord,
        key: PassKey,
        first: u32,
    ) -> Result<Option<Word>, Fault> {
        let mut slices = Slices::new(&word, first);
        loop {
            among_threads(slices.is_cut(), || {
                self.expand_sparse(&mut word, key, slices.pass, |word| slices.enter_pass(word))
            })?;
            if slices.is_cut() && slices.work() > limits::DECOMPOSITION_WORK {
                return Err(overworked(self.productions[0].span));
            } else if !slices.advance(&mut word)? {
                return slices.finish(word);
            }
        }
    }

    /// Takes the passes from `first` on, each only if `goes_on` says so, and returns whether any rule
    /// applied. It may give up where whole passes would not, so only their error is fit to be shown.
    pub(super) fn expand_sparse(
        &self,
        word: &mut SparseWord,
        key: PassKey,
        first: u32,
        mut goes_on: impl FnMut(&mut SparseWord) -> bool,
    ) -> Result<bool, Fault> {
        let passes = self.rounds();
        let is_local = self.is_local();
        let most_work = if is_local {
            let most = MOST_SPARSE_WORK + DEPTH_FIRST_COST * word.len() as u64;
            most.min(limits::DECOMPOSITION_WORK / DEPTH_FIRST_COST)
        } else {
            limits::DECOMPOSITION_WORK
        };
        let mut work = 0;
        for pass in first..self.most_passes() {
            let length = word.len();
            let sites = if goes_on(word) { word.rewrite(self, key.with(pass.into()))? } else { 0 };
            if sites == 0 {
                return Ok(pass > first);
            }
            // Depth first, the work is the modules that are rewritten and written.
            work += if is_local { word.len() + 2 * sites - length } else { length } as u64;
            if pass == passes || (pass >= WHOLE_PASSES && work > most_work) {
                return Err(overworked(self.productions[0].span));
            }
        }
        Ok(self.most_passes() > first)
    }

    /// With no depth of its own, one more pass checks that no rule still matches, unless none can.
    fn most_passes(&self) -> u32 {
        let passes = self.rounds() + u32::from(self.depth.is_none());
        self.exhausted_after.map_or(passes, |rounds| rounds.min(passes))
    }

    /// Whether what becomes of a module depends on that module alone.
    fn is_local(&self) -> bool {
        self.is_context_free() && !self.is_random()
    }

    /// Returns the rule to blame for not finishing: the first of the first module that has any.
    fn culprit(&self, word: &Word) -> Span {
        let index = word.symbols().iter().find_map(|&symbol| self.candidates(symbol).first());
        self.productions[index.map_or(0, |&index| index as usize)].span
    }
}

fn endless(rule: Span) -> Fault {
    let rounds = limits::DECOMPOSITION_DEPTH;
    Diagnostic::error(rule, format!("decomposition is still going after {rounds} rounds"))
        .hint("give this rule a condition that comes to be false")
        .into()
}

pub(super) fn overworked(rule: Span) -> Fault {
    Diagnostic::error(rule, "decomposition or interpretation takes too many rewritings")
        .hint("give this rule a condition that is false sooner, or make it a production")
        .into()
}

/// A depth-first expansion. `work` and `bytes` count what all its threads have used so far.
struct DepthFirst<'a> {
    table: &'a Table,
    key: PassKey,
    depth: u32,
    traces: bool,
    job: Job<'a>,
    work: AtomicU64,
    bytes: AtomicU64,
}

#[derive(Default)]
struct Expansion {
    symbols: Vec<Symbol>,
    values: Vec<f64>,
    layout: PartLayout,
    /// Where each old module's expansion starts, if lineage is recorded.
    starts: Vec<usize>,
}

impl DepthFirst<'_> {
    fn expand(&self, word: &Word, lineage: &mut Lineage) -> Result<Word, Fault> {
        let pieces = map_in_order(word.chunks(), |chunk| self.expand_chunk(word, chunk))?;
        let layouts = pieces.iter().map(|piece| &piece.layout);
        let job = self.job.reserve(layouts.clone().map(|layout| layout.size.bytes()).sum())?;
        let mut whole = Word::blank(layouts.clone(), word.chunk_size(), job)?;
        map_in_order(pieces.iter().zip(whole.parts(layouts)).collect(), |(piece, part)| {
            part.symbols.copy_from_slice(&piece.symbols);
            part.values.copy_from_slice(&piece.values);
            Ok(())
        })?;
        let sizes = pieces.iter().flat_map(|piece| {
            let ends = piece.starts.iter().skip(1).chain([&piece.layout.size.module]);
            ends.zip(&piece.starts).map(|(end, start)| end - start)
        });
        let change = |(at, produced)| Change { at, consumed: 1, produced, rule: None };
        let changes = sizes.enumerate().map(change);
        lineage.follow_words([word.symbols(), whole.symbols()], changes);
        Ok(whole)
    }

    fn expand_chunk(&self, word: &Word, chunk: Range<Offset>) -> Result<Expansion, Fault> {
        const CHECK_EVERY: u64 = 1 << 12;
        // Stacks of the modules still to expand and of their values, with the next module on top.
        let (mut pending, mut stack) = (Vec::new(), Vec::new());
        let symbols = &word.symbols()[chunk.start.module..chunk.end.module];
        let values = &word.values()[chunk.start.value..chunk.end.value];
        self.push(symbols, values, 0, &mut pending, &mut stack);
        let (links, mut made) = (Links::default(), Vec::new());
        let (mut chooser, mut batch) = (Chooser::default(), Batch::default());
        let mut out = Expansion::default();
        let (mut unchecked, mut charged) = (0, 0);

        while let Some((symbol, depth)) = pending.pop() {
            if self.traces && depth == 0 {
                out.starts.push(out.symbols.len());
            }
            let entry = self.table.entries[symbol as usize];
            let below = stack.len() - entry.stored as usize;
            let matcher = Matcher::new(&[], &stack[below..], &links);
            let chosen = self.production(entry.decision, depth, &mut chooser, &matcher)?;
            let Some(production) = chosen else {
                out.symbols.push(symbol);
                out.values.extend(&stack[below..]);
                out.layout.size = Offset { module: out.symbols.len(), value: out.values.len() };
                out.layout.offer_boundary(word.chunk_size());
                stack.truncate(below);
                continue;
            };

            batch.start(&production.values, 1);
            matcher.load(production, &production.values, &[Link::default()], &mut batch);
            batch.run(&production.values, self.key, |_| 0);
            made.clear();
            for output in 0..production.produced.value {
                made.push(production.checked(&batch, output)?[0]);
            }
            stack.truncate(below);
            self.push(production.successor(), &made, depth + 1, &mut pending, &mut stack);

            unchecked += 1 + production.produced.module as u64;
            if unchecked >= CHECK_EVERY {
                let held = out.layout.size.bytes()
                    + (size_of_val(&pending[..]) + size_of_val(&stack[..])) as u64;
                let more = held.saturating_sub(charged);
                charged += more;
                self.job.reserve(self.bytes.fetch_add(more, Relaxed) + more)?;
                let work = std::mem::take(&mut unchecked) * DEPTH_FIRST_COST;
                if self.work.fetch_add(work, Relaxed) > limits::DECOMPOSITION_WORK {
                    return Err(overworked(production.span));
                }
            }
        }
        Ok(out)
    }

    fn push(
        &self,
        symbols: &[Symbol],
        mut values: &[f64],
        depth: u32,
        pending: &mut Vec<(Symbol, u32)>,
        stack: &mut Vec<f64>,
    ) {
        for &symbol in symbols.iter().rev() {
            let (earlier, own) =
                values.split_at(values.len() - self.table.entries[symbol as usize].stored as usize);
            pending.push((symbol, depth));
            stack.extend(own);
            values = earlier;
        }
    }

    /// Returns the production for a module made by `depth` rewritings, or `None` if it is final.
    fn production(
        &self,
        decision: Decision,
        depth: u32,
        chooser: &mut Chooser,
        matcher: &Matcher,
    ) -> Result<Option<&Production>, Fault> {
        let Table { productions, groups, .. } = self.table;
        let decision = decision.group().map_or(decision, |group| {
            let site = [Link::default()];
            chooser.choose(matcher, productions, &groups[group], &site, self.key)[0]
        });
        let must_end = self.table.depth.is_none();
        match productions.get(decision.0 as usize) {
            Some(production) if depth == self.depth && must_end => Err(endless(production.span)),
            production => Ok(production.filter(|_| depth < self.depth)),
        }
    }
}
