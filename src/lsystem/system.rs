//! An L-system with its parameters bound, and the words that it derives.

use super::expand::Depth;
use super::grammar::{Grammar, Rule};
use super::rewrite::{Leap, Precedent};
use super::table::{Binder, Production, Table};
use crate::expr::{Batch, RandomKey};
use crate::job::{Fault, Job};
use crate::syntax::{Diagnostic, Parsed, Span};
use crate::word::{Alphabet, CLOSE, CUT, GRAIN, Imbalance, Lineage, OPEN, Word};

/// The three uses of rules, each of which has its own random numbers in a step.
#[derive(Clone, Copy)]
pub enum Phase {
    Production,
    Decomposition,
    Interpretation,
}

impl Phase {
    pub fn key(self, seed: RandomKey, step: u32) -> RandomKey {
        seed.with(step.into()).with(self as u64)
    }
}

/// Everything needed to derive, and nothing that changes while deriving.
#[derive(Debug)]
pub struct System {
    pub(super) alphabet: Alphabet,
    pub(super) axiom: Production,
    pub(super) productions: Table,
    pub(super) decomposition: Table,
    pub(super) interpretation: Table,
    pub(super) interpretation_depth: u32,
    pub(super) grain: usize,
}

impl System {
    pub fn new(grammar: &Grammar, globals: &[f64], interpretation_depth: u32) -> Parsed<Self> {
        let mut binder = Binder::new(
            &grammar.names,
            grammar.rules().flat_map(Rule::patterns).collect(),
            globals,
        );
        let ignores = |name: &str| grammar.ignores(name);
        let productions = binder.all(&grammar.productions)?;
        let decomposition = binder.all(&grammar.decomposition)?;
        let interpretation = binder.all(&grammar.interpretation)?;
        let axiom = binder.production(&grammar.axiom)?;
        let alphabet = binder.alphabet;
        let has_cut = productions
            .iter()
            .chain(&decomposition)
            .chain([&axiom])
            .any(|rule| rule.successor().contains(&CUT));
        Ok(Self {
            productions: Table::new(productions, &alphabet, &ignores, has_cut),
            decomposition: Table::new(decomposition, &alphabet, &ignores, false),
            interpretation: Table::new(interpretation, &alphabet, &ignores, false),
            alphabet,
            axiom,
            interpretation_depth,
            grain: GRAIN,
        })
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Whether the seed can change anything.
    pub fn is_random(&self) -> bool {
        self.axiom.values.is_random()
            || [&self.productions, &self.decomposition, &self.interpretation]
                .iter()
                .any(|table| table.is_random())
    }

    /// Whether a word that one step leaves as it is stays so for ever.
    pub fn rests_for_ever(&self) -> bool {
        let mut rules = self.productions.productions.iter().chain(&self.decomposition.productions);
        !rules.any(|production| production.guard.is_random())
    }

    /// The word at step 0, with the lineage of up to `traced` modules.
    pub fn start(
        &self,
        seed: RandomKey,
        traced: usize,
        job: Job,
    ) -> Result<(Word, Lineage), Fault> {
        let mut batch = Batch::default();
        batch.start(&self.axiom.values, 1);
        batch.run(&self.axiom.values, |_| Phase::Production.key(seed, 0));
        let values =
            (0..self.axiom.produced.value).map(|output| Ok(self.axiom.checked(&batch, output)?[0]));
        let word = Word::new(
            self.axiom.successor().to_vec(),
            values.collect::<Parsed<_>>()?,
            &self.alphabet,
            self.grain,
        );
        let mut lineage = Lineage::new(word.len(), self.axiom.span, traced);
        Ok((
            self.decompose(&word, seed, 0, &mut lineage, job.reserve(word.bytes())?)?
                .unwrap_or(word),
            lineage,
        ))
    }

    /// The word at `step`, from the one before, or nothing if it is the same. The job's memory is
    /// for all that the step holds, the old word included.
    pub fn step(
        &self,
        word: &Word,
        seed: RandomKey,
        step: u32,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        let next = self.productions.rewrite_traced(
            word,
            Phase::Production.key(seed, step),
            lineage,
            job.reserve(word.bytes())?,
        )?;
        let rewritten = next.as_ref().unwrap_or(word);
        Ok(self
            .decompose(rewritten, seed, step, lineage, job.reserve(rewritten.bytes())?)?
            .or(next))
    }

    /// The word at `target`, where no step before it is kept. A fault comes with its step.
    pub fn grow(&self, seed: RandomKey, target: u32, job: Job) -> Result<Word, (Fault, u32)> {
        let (mut word, _) = self.start(seed, 0, job).map_err(|fault| (fault, 0))?;
        let can_leap = self.productions.is_plain() && self.decomposition.is_empty();
        let leap = can_leap.then(|| Leap::new(&self.productions, target));
        let mut precedent = Precedent::default();
        for step in 1..=target {
            // A leap that does not fit is walked, which finds the last step that does.
            if let Some(leap) = leap.as_ref().filter(|leap| leap.steps == target + 1 - step)
                && let Ok(last) = job.reserve(word.bytes()).and_then(|job| leap.take(&word, job))
            {
                return Ok(last);
            }
            let changed = self
                .step_in_place(&mut word, seed, step, &mut precedent, job)
                .map_err(|fault| (fault, step))?;
            if !changed && self.rests_for_ever() {
                break;
            }
            job.progress.reach(step);
        }
        Ok(word)
    }

    /// As [`step`](Self::step), for a word that nothing else needs. Returns whether it changed.
    pub(super) fn step_in_place(
        &self,
        word: &mut Word,
        seed: RandomKey,
        step: u32,
        precedent: &mut Precedent,
        job: Job,
    ) -> Result<bool, Fault> {
        let rewritten = self.productions.rewrite_in_place(
            word,
            Phase::Production.key(seed, step),
            precedent,
            job.reserve(word.bytes())?,
        )?;
        let decomposed =
            self.decompose(word, seed, step, &mut Lineage::default(), job.reserve(word.bytes())?)?;
        Ok(decomposed.map(|next| (*word, *precedent) = (next, Precedent::default())).is_some()
            || rewritten)
    }

    fn decompose(
        &self,
        word: &Word,
        seed: RandomKey,
        step: u32,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        self.decomposition.expand(
            word,
            Depth::UntilNoneMatches,
            Phase::Decomposition.key(seed, step),
            lineage,
            job,
        )
    }

    /// The word for the turtle, or nothing if that is the derived word itself.
    pub fn interpret(
        &self,
        word: &Word,
        seed: RandomKey,
        step: u32,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        self.interpretation.expand(
            word,
            Depth::AtMost(self.interpretation_depth),
            Phase::Interpretation.key(seed, step),
            lineage,
            job,
        )
    }

    /// Checks the brackets of a derived word, unless interpretation may yet pair them.
    pub fn check_brackets(&self, word: &Word) -> Parsed<()> {
        let is_suspect = |table: &Table| {
            table.productions.iter().any(|production| suspect(production).is_some())
        };
        let can_break = suspect(&self.axiom).is_some()
            || is_suspect(&self.productions)
            || is_suspect(&self.decomposition);
        let imbalance = (can_break && !is_suspect(&self.interpretation))
            .then(|| Imbalance::of(word.symbols()))
            .flatten();
        imbalance.map_or(Ok(()), |imbalance| Err(self.unbalanced(imbalance)))
    }

    /// The error for a word whose brackets do not pair up, at the rule most likely to blame.
    pub fn unbalanced(&self, imbalance: Imbalance) -> Diagnostic {
        unbalanced(
            &self.axiom,
            [&self.productions, &self.decomposition, &self.interpretation],
            imbalance,
        )
    }
}

pub(super) fn unbalanced<'a>(
    axiom: &'a Production,
    tables: impl IntoIterator<Item = &'a Table>,
    imbalance: Imbalance,
) -> Diagnostic {
    let rules = [axiom].into_iter().chain(tables.into_iter().flat_map(|table| &table.productions));
    let culprit: Option<Span> = rules
        .filter_map(|rule| Some((suspect(rule)? != imbalance, rule.span)))
        .min_by_key(|&(other_way, _)| other_way)
        .map(|(_, span)| span);
    match imbalance {
        Imbalance::ClosesNothing => {
            Diagnostic::error(culprit, "a `]` closes no branch").hint("remove it, or add the `[`")
        }
        Imbalance::NeverClosed => {
            Diagnostic::error(culprit, "a `[` is never closed").hint("add the `]`")
        }
    }
}

/// How a rule could unpair the brackets of a word.
fn suspect(production: &Production) -> Option<Imbalance> {
    let takes = |bracket| production.predecessor.contains(&bracket);
    Imbalance::of(production.successor())
        .or(takes(OPEN).then_some(Imbalance::ClosesNothing))
        .or(takes(CLOSE).then_some(Imbalance::NeverClosed))
}
