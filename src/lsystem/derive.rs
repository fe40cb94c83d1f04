//! The driver: starts a word, takes derivation steps, and interprets the result for the turtle.
//!
//! A step has messages answered, runs the script's `StartEach` blocks, applies productions and
//! decomposition by the system's [`Strategy`], runs the `EndEach` blocks, and answers queries. Sweeps come last: if the word has
//! sensors, once it has [received](System::receive) their values.
//!
//! Four shortcuts apply when no lineage is recorded. A word that nothing else holds grows in place.
//! A pass that changes no symbol hands its links and choices to the next. Context-free steps that would mostly
//! copy are taken on a sparse word. And a D0L-system takes its last steps at once, by composed
//! productions. So asking for many steps in one call is quicker than one at a time.

use std::sync::Arc;

use super::grammar::script::Event;
use super::grammar::{Phase, Sweep};
use super::in_order::{InOrderPass, Machine, Store};
use super::rewrite::{ComposedProductions, LastPass, Payoff, SparseWord};
use super::system::{Strategy, System};
use crate::environment::Pose;
use crate::expr::RandomKey;
use crate::job::{Fault, Job, StepFault};
use crate::word::{Lineage, Symbol, Word};

/// What a derivation needs from outside the L-system.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub seed: RandomKey,
    /// Its memory is for all that a step holds, the old word included.
    pub job: Job<'a>,
    /// Runs the turtle over an interpreted word, and returns its state at each query mark.
    pub probe: &'a dyn Fn(&Word) -> Result<Vec<Pose>, Fault>,
}

/// An L-system at one step.
#[derive(Clone)]
pub struct State {
    pub step: u32,
    pub word: Arc<Word>,
    pub lineage: Lineage,
    /// Whether every later step has the same word.
    pub is_final: bool,
    pub(super) store: Store,
    /// What the environment program keeps.
    pub(super) memory: Arc<Vec<u8>>,
}

impl State {
    pub fn bytes(&self) -> u64 {
        self.word.bytes() + self.lineage.bytes() + self.store.bytes() + self.memory.len() as u64
    }

    /// Replaces the word if there is a new one, and returns whether there was.
    fn replace(&mut self, word: Option<Word>) -> bool {
        word.map(|word| self.word = Arc::new(word)).is_some()
    }
}

impl System {
    /// Returns the state at step 0. Lineage is recorded while the word has at most `traced` modules.
    pub fn start(&self, traced: usize, context: Context) -> Result<State, Fault> {
        let Context { seed, job, .. } = context;
        let store = Store::new(&self.grammar.script);
        job.reserve(store.bytes())?;
        let mut machine = Machine::new(self, store, seed, job);
        let mut values = Vec::new();
        machine.fire(Event::Start, 0)?;
        machine.evaluate_successor(&self.grammar.axiom, &self.axiom, &mut values)?;
        machine.fire(Event::End, 0)?;

        let word =
            Word::new(self.axiom.successor().to_vec(), values, &self.alphabet, self.chunk_size);
        let mut state = State {
            step: 0,
            lineage: Lineage::new(word.len(), self.axiom.span, traced),
            word: Arc::new(word),
            is_final: machine.store.has_stopped,
            store: machine.store,
            memory: Arc::default(),
        };
        if !self.grammar.conventions.keeps_axiom {
            self.decompose(&mut state, context)?;
        }
        self.answer_queries(&mut state, context)?;
        if self.grammar.sensors.is_empty() {
            self.sweep(&mut state, context)?;
        }
        Ok(state)
    }

    /// Derives from `from` toward step `last`. It takes at least one step, and stops early if the word is
    /// final or if `pauses` says so, given the step and the length. `lineage` is ready for the first step.
    pub fn advance(
        &self,
        from: &State,
        lineage: Lineage,
        last: u32,
        pauses: &dyn Fn(u32, usize) -> bool,
        context: Context,
    ) -> Result<State, StepFault> {
        let mut state = State {
            word: from.word.clone(),
            lineage,
            store: from.store.clone(),
            memory: from.memory.clone(),
            ..*from
        };
        let [productions, decomposition, _] = &self.tables[0];
        let is_d0l = self.is_pure() && productions.is_d0l() && decomposition.is_empty();
        let composed = (is_d0l && state.lineage.records().is_none())
            .then(|| ComposedProductions::new(productions, last - from.step));
        let mut may_be_sparse = self.is_pure()
            && productions.is_context_free()
            && decomposition.is_context_free()
            && !productions.is_d0l();
        let payoff = Payoff::of_steps(decomposition);
        // The length of the word before the last whole step.
        let mut before = 0;
        let mut last_pass = LastPass::default();
        let is_done = |step, length| step == last || pauses(step, length);
        loop {
            let step = state.step + 1;
            // The caller still holds the first word.
            let held = if Arc::ptr_eq(&state.word, &from.word) { 0 } else { from.word.bytes() };
            let job = context.job.reserve(held).map_err(|fault| fault.at(step))?;

            // If the last word does not fit, single steps find the last one that does.
            if let Some(composed) = &composed
                && composed.steps > 1
                && composed.steps == last + 1 - step
                && let Ok(job) = job.reserve(state.word.bytes())
                && let Ok(word) = composed.apply(&state.word, job)
            {
                return Ok(State { step: last, word: Arc::new(word), ..state });
            }

            // If sparse steps fail, whole passes either find the error or need less memory.
            let context = Context { job, ..context };
            if may_be_sparse
                && step < last
                && state.lineage.records().is_none()
                && payoff.suits(before, state.word.len())
                && !Payoff::is_dense(before, state.word.len(), last_pass.updates)
            {
                may_be_sparse = self.sparse_steps(&mut state, &is_done, context).is_ok();
                last_pass = LastPass::default();
                before = 0;
            }
            if state.step < step {
                before = state.word.len();
                state.step = step;
                self.step(&mut state, &mut last_pass, context).map_err(|fault| fault.at(step))?;
                job.progress.reach(step);
            }
            if state.is_final || is_done(state.step, state.word.len()) {
                return Ok(state);
            }
            state.lineage = state.lineage.continued(state.step + 1);
        }
    }

    /// Takes steps on a sparse word until `is_done` says so, given the step and the length, or until
    /// whole passes would be quicker. If it fails, the state is unchanged.
    pub(super) fn sparse_steps(
        &self,
        state: &mut State,
        is_done: &dyn Fn(u32, usize) -> bool,
        context: Context,
    ) -> Result<(), Fault> {
        let Context { seed, job, .. } = context;
        let [productions, decomposition, _] = &self.tables[0];
        let job = job.reserve(state.word.bytes())?;
        let mut sparse = SparseWord::new(&state.word, [productions, decomposition], job)?;
        let has_fixed_points = self.has_fixed_points();
        let mut step = state.step;
        let is_final = loop {
            step += 1;
            let before = sparse.len();
            let sites = sparse.rewrite(productions, Phase::Production.key(seed, step))?;
            let is_decomposed = decomposition.expand_sparse(
                &mut sparse,
                Phase::Decomposition.key(seed, step),
                0,
                |_| true,
            )?;
            job.check_cancelled()?;
            job.progress.reach(step);
            let is_final = sites == 0 && !is_decomposed && has_fixed_points;
            if is_final || !sparse.pays(before, sites) || is_done(step, sparse.len()) {
                break is_final;
            }
        };
        let word = sparse.finish()?;
        state.replace(word);
        state.step = step;
        state.is_final = is_final;
        Ok(())
    }

    /// Turns the word of the step before into that of `state.step`.
    fn step(
        &self,
        state: &mut State,
        last_pass: &mut LastPass,
        context: Context,
    ) -> Result<(), Fault> {
        let Context { seed, job, .. } = context;
        self.exchange(state, context)?;
        let key = Phase::Production.key(seed, state.step);
        let job = job.reserve(state.word.bytes())?;
        let mut machine = Machine::new(self, std::mem::take(&mut state.store), seed, job);
        machine.fire(Event::StartEach, state.step)?;

        let is_changed = match self.growth {
            Strategy::InOrder => {
                let word = InOrderPass::new(&mut machine, &state.word)
                    .grow(key.random, &mut state.lineage)?;
                state.replace(Some(word))
            }
            Strategy::Parallel => {
                let table = self.table(Phase::Production);
                let is_rewritten =
                    table.apply(&mut state.word, key, &mut state.lineage, last_pass, job)?;
                let is_decomposed = self.decompose(state, context)?;
                if is_decomposed || self.queries.is_some() || self.has_sweeps() {
                    last_pass.forget();
                }
                is_rewritten || is_decomposed
            }
        };

        machine.fire(Event::EndEach, state.step)?;
        machine.fire(Event::End, state.step)?;
        state.store = machine.store;
        self.answer_queries(state, context)?;
        if self.grammar.sensors.is_empty() {
            self.sweep(state, context)?;
        }
        state.is_final = state.store.has_stopped || (!is_changed && self.has_fixed_points());
        Ok(())
    }

    /// Applies the decomposition rules in parallel passes, and returns whether any applied.
    fn decompose(&self, state: &mut State, context: Context) -> Result<bool, Fault> {
        let key = Phase::Decomposition.key(context.seed, state.step);
        let job = context.job.reserve(state.word.bytes())?;
        self.table(Phase::Decomposition).expand(&mut state.word, key, &mut state.lineage, job)
    }

    /// Runs the basipetal sweep, and then the acropetal one.
    pub(super) fn sweep(&self, state: &mut State, context: Context) -> Result<(), Fault> {
        let sweeps = Sweep::ALL.into_iter().zip(&self.sweeps);
        for (sweep, table) in sweeps.filter(|(_, table)| !table.is_empty()) {
            let key = sweep.key(context.seed, state.step);
            let job = context.job.reserve(state.word.bytes())?;
            table.sweep(state.word_mut(job)?, sweep, key, job)?;
        }
        Ok(())
    }

    /// Returns the word for the turtle at `step`, or `None` if that is the derived word itself. The
    /// step may be later than that of a final state. The job's memory is for the new word alone.
    pub fn interpret(
        &self,
        state: &State,
        step: u32,
        seed: RandomKey,
        lineage: &mut Lineage,
        job: Job,
    ) -> Result<Option<Word>, Fault> {
        let key = Phase::Interpretation.key(seed, step);
        let word = match self.drawing {
            Strategy::Parallel => {
                self.table(Phase::Interpretation).expanded(&state.word, key, lineage, job)?
            }
            Strategy::InOrder => {
                let mut machine = Machine::new(self, state.store.clone(), seed, job);
                Some(InOrderPass::new(&mut machine, &state.word).interpret(key.random, lineage)?)
            }
        };
        let job = job.reserve(word.as_ref().map_or(0, Word::bytes))?;
        let interpreted = word.as_ref().unwrap_or(&state.word);
        Ok(self.joining.rewrite(interpreted, key, lineage, job)?.or(word))
    }

    /// Calls `visit` with the interpreted word, and again after each round past the interpretation
    /// depth, for as long as it returns true. Does nothing if no rule writes what another matches.
    pub fn interpret_deeper(
        &self,
        state: &State,
        step: u32,
        seed: RandomKey,
        job: Job,
        mut visit: impl FnMut(&[Symbol]) -> bool,
    ) -> Result<(), Fault> {
        let table = self.table(Phase::Interpretation);
        if self.drawing == Strategy::InOrder || (!table.is_chained() && table.rounds() > 0) {
            return Ok(());
        }
        let key = Phase::Interpretation.key(seed, step);
        let lineage = &mut Lineage::default();
        let mut latest = table.expanded(&state.word, key, lineage, job)?;
        for round in u64::from(table.rounds()).. {
            let word = latest.as_ref().unwrap_or(&state.word);
            if !visit(word.symbols()) {
                break;
            }
            let job = job.reserve(latest.as_ref().map_or(0, Word::bytes))?;
            latest = table.rewrite(word, key.with(round), lineage, job)?;
            if latest.is_none() {
                break;
            }
        }
        Ok(())
    }
}
