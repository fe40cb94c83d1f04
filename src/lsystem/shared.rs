//! Derives each distinct subtree once, where growth is deterministic and context-free.
//!
//! Equal modules with equally many steps to go then become equal words. So each step rewrites only a
//! word of the *distinct* modules that may still change, by the ordinary passes, and its lineage says
//! which successor is whose. Each successor is a phrase of a [`SharedWord`].

use std::sync::Arc;

use indexmap::IndexMap;
use num_bigint::BigUint;
use rustc_hash::FxBuildHasher;

use super::derive::Context;
use super::grammar::Phase;
use super::system::{Strategy, System};
use super::table::Table;
use crate::expr::PassKey;
use crate::job::{Fault, Job, StepFault};
use crate::syntax::Span;
use crate::word::{
    CLOSE, Entry, Imbalance, Lineage, OPEN, Phrase, PhraseBook, SharedWord, Symbol, Word,
    approximate,
};

/// Sharing is given up once this many modules are stored, unless they spell `LEAST_GAIN` times as many.
const TRIAL_MODULES: usize = 1 << 15;
const LEAST_GAIN: usize = 8;

/// About the bytes that a stored module takes beside the phrase book.
const MODULE_BYTES: u64 = 64;

/// An L-system at one step.
pub struct Shared {
    /// The interpreted word. A module's label is its index.
    pub word: Arc<SharedWord>,
    /// The length of the derived word, before interpretation.
    pub length: BigUint,
    /// The stored modules that are in the derived word, each with its number of copies there.
    derived: Vec<(usize, f64)>,
    origins: Vec<Origin>,
}

/// Where a stored module comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// Derivation, at this step and by this rule. With neither, it is its predecessor living on.
    Derived(Option<u32>, Option<Span>),
    Interpreted,
}

/// What is known of the derived module that a shape belongs to.
pub struct Traced {
    pub module: usize,
    pub birth: u32,
    pub rule: Option<Span>,
}

impl Shared {
    /// The modules of the derived word, in no order: each as its symbol, its stored values and its copies.
    pub fn modules(&self) -> impl Iterator<Item = (Symbol, &[f64], f64)> {
        self.derived.iter().map(|&(module, copies)| {
            let range = self.word.range_of(module);
            let stored = &self.word.modules;
            (stored.symbols()[module], &stored.values()[range.start.value..range.end.value], copies)
        })
    }

    /// Follows the labels that lead to a shape, from the outermost in.
    pub fn trace(&self, path: &[u32]) -> Traced {
        let mut traced = Traced { module: 0, birth: 0, rule: None };
        for &module in path {
            if let Origin::Derived(birth, rule) = self.origins[module as usize] {
                let birth = birth.unwrap_or(traced.birth);
                traced = Traced { module: module as usize, birth, rule: rule.or(traced.rule) };
            }
        }
        traced
    }
}

/// Distinct modules by symbol and the bits of their values, each with its phrase and number of copies.
type Distinct = IndexMap<(Symbol, Vec<u64>), (Phrase, BigUint), FxBuildHasher>;

struct Sharer<'a> {
    system: &'a System,
    book: PhraseBook,
    origins: Vec<Origin>,
    /// The modules that a later step may rewrite, and those that only interpretation does.
    growing: Distinct,
    drawn: Distinct,
    /// The length of the derived word, without the modules that are still growing.
    settled: BigUint,
    derived: Vec<(usize, f64)>,
}

impl System {
    /// Whether what becomes of a module depends on nothing but the module and the step, and pairs its own brackets.
    fn is_shareable(&self) -> bool {
        let is_local = |table: &Table| {
            let mut successors = table.productions.iter().map(|rule| rule.successor());
            table.is_context_free()
                && [OPEN, CLOSE].iter().all(|&bracket| !table.has_rule(bracket))
                && successors.all(|successor| Imbalance::of(successor).is_none())
        };
        self.is_pure()
            && !self.is_random()
            && self.drawing == Strategy::Parallel
            && self.joining.is_empty()
            && self.tables[0].iter().all(is_local)
            && Imbalance::of(self.axiom.successor()).is_none()
    }

    /// Returns the word at step `last`, or `None` if it cannot be shared or would gain too little.
    pub fn shared(&self, last: u32, context: Context) -> Result<Option<Shared>, StepFault> {
        if !self.is_shareable() {
            return Ok(None);
        }
        let start = self.start(0, context).map_err(|fault| fault.at(0))?;
        if start.is_final {
            return Ok(None);
        }
        let mut sharer = Sharer {
            system: self,
            book: PhraseBook::default(),
            origins: Vec::new(),
            growing: Distinct::default(),
            drawn: Distinct::default(),
            settled: BigUint::ZERO,
            derived: Vec::new(),
        };
        let root = sharer.book.reserve();
        let axiom = [(root, BigUint::from(1u8))];
        let of_axiom = Origin::Derived(Some(0), Some(self.axiom.span));
        sharer.add(&start.word, &axiom, last > 0, |_| (0, of_axiom));

        for step in 1..=last {
            if sharer.growing.is_empty() {
                break;
            }
            let length =
                sharer.growing.values().fold(sharer.settled.clone(), |sum, own| sum + &own.1);
            let stored = sharer.book.len();
            let gains = stored < TRIAL_MODULES || length >= BigUint::from(LEAST_GAIN * stored);
            if !gains || step as usize + 2 > SharedWord::DEPTH {
                return Ok(None);
            }
            sharer.step(step, step < last, context.job).map_err(|fault| fault.at(step))?;
        }
        sharer.interpret(last, context.job).map_err(|fault| fault.at(last))?;
        let Sharer { book, origins, settled, derived, .. } = sharer;
        Ok(Some(Shared {
            word: book.finish(vec![root], &self.alphabet).into(),
            length: settled,
            derived,
            origins,
        }))
    }
}

impl Sharer<'_> {
    /// Returns the distinct modules as a word, with a lineage to follow, and the phrase of each.
    fn word_of(&self, distinct: Distinct) -> (Word, Lineage, Vec<(Phrase, BigUint)>) {
        let symbols: Vec<Symbol> = distinct.keys().map(|&(symbol, _)| symbol).collect();
        let values = distinct.keys().flat_map(|(_, bits)| bits).map(|&bits| f64::from_bits(bits));
        let lineage = Lineage::new(symbols.len(), Span::default(), usize::MAX).continued(1);
        let System { alphabet, chunk_size, .. } = self.system;
        let word = Word::new(symbols, values.collect(), alphabet, *chunk_size);
        (word, lineage, distinct.into_values().collect())
    }

    /// The share of the memory that a pass may use. Each module that it writes is then stored at a
    /// greater size.
    fn pass_job<'a>(&self, job: Job<'a>) -> Result<Job<'a>, Fault> {
        let job = job.reserve(self.book.bytes() + self.book.len() as u64 * MODULE_BYTES)?;
        Ok(Job { memory: job.memory / MODULE_BYTES, ..job })
    }

    fn step(&mut self, step: u32, goes_on: bool, job: Job) -> Result<(), Fault> {
        let job = self.pass_job(job)?;
        let growing = std::mem::take(&mut self.growing);
        let (word, mut lineage, phrases) = self.word_of(growing);
        let [productions, decomposition, _] = &self.system.tables[0];
        let key = PassKey { step, ..PassKey::default() };
        let mut word =
            Arc::new(productions.rewrite(&word, key, &mut lineage, job)?.unwrap_or(word));
        decomposition.expand(&mut word, key, &mut lineage, job)?;
        let records = lineage.records().ok_or(Fault::Memory)?;
        self.add(&word, &phrases, goes_on, |module| {
            let record = records[module];
            let rule = Some(record.rule).filter(|&rule| rule != Span::default());
            (record.origin as usize, Origin::Derived((record.birth > 0).then_some(step), rule))
        });
        Ok(())
    }

    fn interpret(&mut self, step: u32, job: Job) -> Result<(), Fault> {
        let job = self.pass_job(job)?;
        let drawn = std::mem::take(&mut self.drawn);
        let (word, mut lineage, phrases) = self.word_of(drawn);
        let table = self.system.table(Phase::Interpretation);
        let key = PassKey { step, ..PassKey::default() };
        let mut word = Arc::new(word);
        table.expand(&mut word, key, &mut lineage, job)?;
        let records = lineage.records().ok_or(Fault::Memory)?;
        self.add(&word, &phrases, false, |at| (records[at].origin as usize, Origin::Interpreted));
        Ok(())
    }

    /// Adds each module of a word to the phrase of its predecessor. `source` gives a module's index
    /// in `phrases`, and its origin. `goes_on` says whether there is a later step.
    fn add(
        &mut self,
        word: &Word,
        phrases: &[(Phrase, BigUint)],
        goes_on: bool,
        source: impl Fn(usize) -> (usize, Origin),
    ) {
        let [productions, decomposition, interpretation] = &self.system.tables[0];
        let mut rest = word.values();
        for (module, &symbol) in word.symbols().iter().enumerate() {
            let values;
            (values, rest) = rest.split_at(self.system.alphabet.stored()[symbol as usize].into());
            let (predecessor, origin) = source(module);
            let (phrase, copies) = &phrases[predecessor];
            let distinct = match origin {
                Origin::Interpreted => None,
                _ if goes_on
                    && (productions.has_rule(symbol) || decomposition.has_rule(symbol)) =>
                {
                    Some(&mut self.growing)
                }
                _ => {
                    self.settled += copies;
                    self.derived.push((self.book.len(), approximate(copies)));
                    interpretation.has_rule(symbol).then_some(&mut self.drawn)
                }
            };
            let refers_to = distinct.map(|distinct| {
                let key = (symbol, values.iter().map(|value| value.to_bits()).collect());
                let own =
                    distinct.entry(key).or_insert_with(|| (self.book.reserve(), BigUint::ZERO));
                own.1 += copies;
                own.0
            });
            let label = Some(self.book.len() as u32);
            self.book.push(*phrase, symbol, values, Entry { refers_to, label });
            self.origins.push(origin);
        }
    }
}
