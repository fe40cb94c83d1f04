//! A script bound to tables, and the words that it derives.

use std::collections::HashSet;
use std::sync::Arc;

use super::machine::{Machine, Store};
use super::pass::Pass;
use super::{Moment, Part, Script};
use crate::expr::RandomKey;
use crate::job::{Fault, Job};
use crate::limits;
use crate::lsystem::expand::Depth;
use crate::lsystem::system::{Phase, unbalanced};
use crate::lsystem::table::{Binder, Production, Table};
use crate::lsystem::{Module, Rule};
use crate::syntax::{Diagnostic, Parsed, Span};
use crate::word::{Alphabet, CUT, GRAIN, Imbalance, Lineage, Mark, Symbol, Word};

/// What follows `?` to ask for the turtle's position, heading, left and up.
const QUERIES: [&str; 4] = ["P", "H", "L", "U"];

/// Rules that can apply more often than this in turn are quicker one module after another.
const MOST_PARALLEL_DEPTH: u32 = 4;

/// A word, and the variables as its step left them.
pub struct Stage {
    pub word: Word,
    store: Store,
}

impl Stage {
    pub fn bytes(&self) -> u64 {
        self.word.bytes() + size_of_val(&self.store.variables[..]) as u64
    }
}

#[derive(Debug)]
pub struct System {
    pub(super) script: Arc<Script>,
    alphabet: Alphabet,
    axiom: Production,
    /// By part, and then by phase.
    pub(super) parts: Vec<[Table; 3]>,
    spelling: Table,
    /// The letters that enter a part, and the one that leaves it.
    pub(super) calls: Vec<Symbol>,
    pub(super) call_end: Symbol,
    /// A bare `?`, and the letter that tells the turtle to note where it is.
    question: Symbol,
    pub(super) query_mark: Symbol,
    pub has_queries: bool,
    /// Whether steps, and interpretation, can be parallel passes.
    pub(crate) is_parallel: [bool; 2],
    has_cut: bool,
}

impl Part {
    fn ignores(&self, name: &str) -> bool {
        self.ignore.contains(name)
            || self.consider.as_ref().is_some_and(|names| !names.contains(name))
    }

    /// Whether whole passes, each over the last one's result, give what going module by module does.
    fn is_parallel(&self, phase: Phase) -> bool {
        let (rules, depth) = (&self.rules[phase as usize], self.depths[phase as usize]);
        let is_alone = |rule: &Rule| {
            !rule.has_context() && rule.predecessor.len() == 1 && depth <= MOST_PARALLEL_DEPTH
        };
        rules.iter().all(|rule| {
            !rule.needs_host()
                && if matches!(phase, Phase::Production) { !self.is_ring } else { is_alone(rule) }
        })
    }
}

impl System {
    pub fn new(script: Arc<Script>) -> Parsed<Self> {
        let name = |module: &Module| script.names[module.name as usize].as_str();
        let modules = || script.rules().flat_map(|rule| &rule.successor);
        let pairs = || script.rules().flat_map(|rule| rule.successor.windows(2));
        let has_queries = pairs().any(|pair| {
            name(&pair[0]) == "?"
                && pair[0].arguments.is_empty()
                && QUERIES.contains(&name(&pair[1]))
        });
        let is_read = |module: &&Module| {
            name(module) == "?" || (has_queries && QUERIES.contains(&name(module)))
        };
        let matched: HashSet<_> = script
            .rules()
            .flat_map(Rule::patterns)
            .chain(modules().filter(is_read).map(Module::pattern))
            .collect();
        if matched.len() + modules().map(Module::pattern).collect::<HashSet<_>>().len()
            > limits::MODULE_KINDS
        {
            return Err(Diagnostic::error(
                script.axiom.span,
                "the model has too many kinds of module",
            )
            .hint("tell modules apart by a parameter"));
        }

        let mut binder = Binder::new(&script.names, matched, &[]);
        let bound = script.parts.iter().map(|part| {
            Ok([
                binder.all(&part.rules[0])?,
                binder.all(&part.rules[1])?,
                binder.all(&part.rules[2])?,
            ])
        });
        let bound: Vec<[Vec<Production>; 3]> = bound.collect::<Parsed<_>>()?;
        let (axiom, spelling) = (binder.production(&script.axiom)?, binder.all(&script.spelling)?);
        let mut alphabet = binder.alphabet;
        alphabet.is_single = true;
        let [question, call_end, query_mark] =
            ["?", "$", "@?"].map(|name| alphabet.symbol(name, 0));
        let calls: Vec<Symbol> = (0..)
            .zip(alphabet.letters())
            .filter(|(_, letter)| letter.name == "?" && letter.arity > 0)
            .map(|(symbol, _)| symbol)
            .collect();

        let has_cut = modules().any(|module| name(module) == "%");
        let rewrites_cut = bound[0][0].iter().any(|production| production.predecessor[0] == CUT);
        let is_one = calls.is_empty();
        let is_parallel = [
            is_one
                && !rewrites_cut
                && [Phase::Production, Phase::Decomposition]
                    .into_iter()
                    .all(|phase| script.parts[0].is_parallel(phase)),
            is_one && !script.cuts_drawing && script.parts[0].is_parallel(Phase::Interpretation),
        ];
        let tables = |(productions, part): ([Vec<Production>; 3], &Part)| {
            let mut cuts = has_cut && !rewrites_cut && is_one;
            productions.map(|productions| {
                Table::new(
                    productions,
                    &alphabet,
                    &|name| part.ignores(name),
                    std::mem::take(&mut cuts),
                )
            })
        };
        Ok(Self {
            parts: bound.into_iter().zip(&script.parts).map(tables).collect(),
            spelling: Table::new(spelling, &alphabet, &|_| false, false),
            script,
            alphabet,
            axiom,
            calls,
            call_end,
            question,
            query_mark,
            has_queries,
            is_parallel,
            has_cut,
        })
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn axiom_span(&self) -> Span {
        self.axiom.span
    }

    pub fn unbalanced(&self, imbalance: Imbalance) -> Diagnostic {
        unbalanced(&self.axiom, self.parts.iter().flatten(), imbalance)
    }

    /// Which of the [`QUERIES`] a letter is, after a `?`.
    fn query(&self, symbol: Symbol) -> Option<usize> {
        QUERIES.iter().position(|name| *name == self.alphabet.letter(symbol).name)
    }

    pub(super) fn is_query(&self, symbols: &[Symbol]) -> bool {
        matches!(*symbols, [first, second, ..] if first == self.question && self.query(second).is_some())
    }

    /// Adds the values that the word stores for a rule's successor.
    pub(super) fn fill(
        &self,
        machine: &mut Machine,
        rule: &Rule,
        production: &Production,
        values: &mut Vec<f64>,
    ) -> Parsed<()> {
        let stored = rule
            .successor
            .iter()
            .zip(production.successor())
            .filter(|&(_, &symbol)| self.alphabet.stored()[symbol as usize] > 0);
        for (output, argument) in stored.flat_map(|(module, _)| &module.arguments).enumerate() {
            let value = machine.evaluate(argument);
            if !value.is_finite() {
                return Err(production.bad_value(output, &[value]));
            }
            values.push(value);
        }
        Ok(())
    }

    fn run_blocks(&self, moment: Moment, step: u32, machine: &mut Machine) -> Result<(), Fault> {
        machine.key = machine.key.with(step.into()).with(moment as u64);
        self.script
            .blocks
            .iter()
            .filter(|(known, _)| *known == moment)
            .try_for_each(|(_, block)| machine.run(block))
    }

    /// The stage at step 0. As in cpfg, the axiom is not decomposed.
    pub fn start(&self, seed: RandomKey, job: Job) -> Result<Stage, Fault> {
        job.reserve(size_of_val(&self.script.variables[..]) as u64)?;
        let (mut machine, mut values) =
            (Machine::new(&self.script, Store::new(&self.script), seed, job), Vec::new());
        self.run_blocks(Moment::Start, 0, &mut machine)?;
        self.fill(&mut machine, &self.script.axiom, &self.axiom, &mut values)?;
        if self.script.last_step == 0 {
            self.run_blocks(Moment::End, 0, &mut machine)?;
        }
        Ok(Stage {
            word: Word::new(self.axiom.successor().to_vec(), values, &self.alphabet, GRAIN),
            store: machine.store,
        })
    }

    /// The stage at `step`, from the one before, or nothing if growth has ended.
    pub fn step(
        &self,
        stage: &Stage,
        seed: RandomKey,
        step: u32,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Stage>, Fault> {
        if stage.store.has_stopped {
            return Ok(None);
        }
        let mut machine = Machine::new(&self.script, stage.store.clone(), seed, job);
        self.run_blocks(Moment::StartEach, step, &mut machine)?;
        let key = Phase::Production.key(seed, step);
        let word = if self.is_parallel[0] {
            let [productions, decomposition, _] = &self.parts[0];
            let next = productions.rewrite_traced(&stage.word, key, lineage, job)?;
            let (depth, job) = (
                Depth::AtMost(self.script.parts[0].depths[1]),
                job.reserve(next.as_ref().map_or(0, Word::bytes))?,
            );
            match decomposition
                .expand(
                    next.as_ref().unwrap_or(&stage.word),
                    depth,
                    Phase::Decomposition.key(seed, step),
                    lineage,
                    job,
                )?
                .or(next)
            {
                Some(word) => word,
                None if self.is_static() => return Ok(None),
                None => stage.word.copy(job)?,
            }
        } else {
            Pass::new(self, &mut machine, &stage.word).run(
                &[Phase::Production, Phase::Decomposition],
                key,
                self.has_cut,
                false,
                lineage,
            )?
        };
        self.run_blocks(Moment::EndEach, step, &mut machine)?;
        if step == self.script.last_step {
            self.run_blocks(Moment::End, step, &mut machine)?;
        }
        Ok(Some(Stage { word, store: machine.store }))
    }

    /// Whether a word that a step leaves as it is stays so for ever, and is drawn the same.
    fn is_static(&self) -> bool {
        self.script.blocks.iter().all(|(moment, _)| *moment == Moment::Start)
            && !self.has_queries
            && !self.parts[0].iter().any(Table::is_random)
    }

    /// The word for the turtle, or nothing if that is the derived word itself.
    pub fn interpret(
        &self,
        stage: &Stage,
        seed: RandomKey,
        step: u32,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        let key = Phase::Interpretation.key(seed, step);
        let word = if self.is_parallel[1] {
            self.parts[0][2].expand(
                &stage.word,
                Depth::AtMost(self.script.parts[0].depths[2]),
                key,
                lineage,
                job,
            )?
        } else {
            let mut machine = Machine::new(&self.script, stage.store.clone(), seed, job);
            Some(Pass::new(self, &mut machine, &stage.word).run(
                &[Phase::Interpretation],
                key,
                self.script.cuts_drawing,
                false,
                lineage,
            )?)
        };
        let job = job.reserve(word.as_ref().map_or(0, Word::bytes))?;
        Ok(self
            .spelling
            .rewrite_traced(word.as_ref().unwrap_or(&stage.word), key, lineage, job)?
            .or(word))
    }

    /// Fills in the queries of a stage. `walk` gives the turtle's position and axes at each mark of a word.
    pub fn answer(
        &self,
        stage: &mut Stage,
        seed: RandomKey,
        step: u32,
        job: Job,
        walk: impl Fn(&Word) -> Result<Vec<[[f32; 3]; 4]>, Fault>,
    ) -> Result<(), Fault> {
        let key = Phase::Interpretation.key(seed, step);
        let mut machine = Machine::new(&self.script, std::mem::take(&mut stage.store), seed, job);
        let mut pass = Pass::new(self, &mut machine, &stage.word);
        let word = pass.run(
            &[Phase::Interpretation],
            key,
            self.script.cuts_drawing,
            true,
            &mut Lineage::default(),
        )?;
        let queries: Vec<Mark> = pass.queries;
        stage.store = machine.store;
        let answers =
            walk(&self.spelling.rewrite(&word, key, job.reserve(word.bytes())?)?.unwrap_or(word))?;
        for (at, answer) in queries.into_iter().zip(answers) {
            let symbol = stage.word.symbols()[at.module];
            let slots = &mut stage.word.values_mut()[at.value..]
                [..self.alphabet.stored()[symbol as usize].into()];
            slots
                .iter_mut()
                .zip(answer[self.query(symbol).unwrap_or(0)])
                .for_each(|(slot, value)| *slot = value.into());
        }
        Ok(())
    }
}
