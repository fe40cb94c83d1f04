//! What a scene has grown into at one step, and how it takes the next.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use super::growth::{Growth, needs_specimens};
use crate::buffer::trim_heap;
use crate::error::{Error, Report, Result};
use crate::graph::{Question, Selection};
use crate::job::{Fault, Job, StepFault, map_in_order};
use crate::kinds::{Next, Outcomes, Size, Step, Tree};
use crate::scene::{Forest, Scene};
use crate::syntax::Diagnostic;

/// The bytes that each tree of a forest takes beside its state.
const TREE_BYTES: u64 = 200;

/// One plant, or a forest of them, at one step. Cloning it is cheap.
#[derive(Clone)]
pub struct Plant {
    pub(super) growth: Arc<Growth>,
    step: u32,
    pub(crate) trees: Arc<[Tree]>,
    /// In a forest of every outcome, what the trees were listed from.
    outcomes: Option<Arc<dyn Outcomes>>,
}

impl Plant {
    /// The growth step, where 0 is the axiom.
    pub fn step(&self) -> u32 {
        self.step
    }

    /// The length of the word, brackets included; for a forest, of all the words.
    pub fn modules(&self) -> usize {
        let modules = |Tree { state, .. }: &Tree| {
            let spelt = state.as_membranes().map(|state| state.modules());
            spelt.or(state.as_graph().map(|state| state.modules())).unwrap_or(state.size().count)
        };
        self.trees.iter().map(modules).sum()
    }

    /// The number of trees, which is 1 unless it is a forest.
    pub fn tree_count(&self) -> usize {
        self.trees.len()
    }

    /// The probability of each tree. A plant that is not a forest is one tree, of probability 1.
    pub fn probabilities(&self) -> impl Iterator<Item = f64> {
        self.trees.iter().map(|tree| tree.probability)
    }

    /// How many candidates a graph scene offers to [select](crate::Options::select) from, if its
    /// schedule is waiting for a choice at this step.
    pub fn candidates(&self) -> Option<usize> {
        self.question().map(|question| question.candidates)
    }

    /// Writes each tree on a line of its own, in scene notation.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let line = |tree: &Tree| tree.state.write(&mut out).and_then(|()| writeln!(out));
        self.trees.iter().try_for_each(line)
    }

    /// Returns the plant at step 0.
    pub(super) fn start(growth: &Arc<Growth>, job: Job) -> Result<Self> {
        let empty = Self { growth: growth.clone(), step: 0, trees: Arc::new([]), outcomes: None };
        let plant = if growth.lists_outcomes() {
            let refusal =
                || needs_specimens("only a membrane system can list all its random trees");
            let outcomes =
                growth.grammar.clone().outcomes().unwrap_or_else(|| Err(refusal().into()));
            outcomes.and_then(|outcomes| empty.listing(outcomes, job))
        } else {
            let count =
                if let Forest::Specimens(count) = growth.forest { count as usize } else { 1 };
            let job = Job { memory: job.memory / count as u64, ..job };
            let trees = map_in_order((0..count).collect(), |tree| {
                let grammar = growth.grammar.clone();
                let state = grammar.start(growth.key_of(tree), growth.traced / count, job)?;
                Ok(Tree { state, probability: 1.0 / count as f64 })
            });
            trees.map(|trees| Self { trees: trees.into(), ..empty })
        };
        plant.map_err(|fault| growth.derivation_error(fault.at(0)))
    }

    fn listing(&self, outcomes: Arc<dyn Outcomes>, job: Job) -> Result<Self, Fault> {
        Ok(Self { trees: outcomes.trees(job)?.into(), outcomes: Some(outcomes), ..self.clone() })
    }

    /// The context for growing toward step `last` with the options' choices, pausing nowhere.
    pub(super) fn toward<'a>(&'a self, last: u32, job: Job<'a>) -> Step<'a> {
        let choices = &self.growth.options.choices;
        Step { number: self.step + 1, last, pauses: &|_, _| false, traced: 0, choices, job }
    }

    /// Returns the plant at least one step on, and at most at `step.last`.
    pub(super) fn advance(&self, step: Step) -> Result<Self, StepFault> {
        let next = match &self.outcomes {
            Some(outcomes) => {
                let list = |outcomes| self.listing(outcomes, step.job.reserve(self.bytes())?);
                let next = outcomes.step(step.job).and_then(|next| next.map(list).transpose());
                next.map_err(|fault| fault.at(step.number))?
                    .map(|next| Self { step: step.number, ..next })
            }
            None => self.advance_trees(step)?,
        };
        let next = next.unwrap_or_else(|| Self { step: step.last, ..self.clone() });
        step.job.progress.reach(next.step);
        Ok(next)
    }

    /// Returns `None` if every tree is final.
    fn advance_trees(&self, step: Step) -> Result<Option<Self>, StepFault> {
        let free = |bytes| step.job.reserve(bytes).map_err(|fault| fault.at(step.number));
        let nexts = if let [tree] = &*self.trees {
            vec![tree.state.advance(Step { job: free(self.bytes())?, ..step })?]
        } else {
            // The trees of a forest keep in step, so that memory is shared out afresh at each.
            let step = Step { last: step.number, traced: step.traced / self.trees.len(), ..step };
            let advance = |tree: &Tree, job: Job| {
                tree.state.advance(Step { job, ..step }).map_err(|failure| failure.fault)
            };
            self.each_tree(step.job, advance).map_err(|fault| fault.at(step.number))?
        };
        let mut reached = None;
        let trees = self.trees.iter().zip(nexts).map(|(tree, next)| match next {
            Next::Reached { state, step } => {
                reached = Some(step);
                Tree { state, ..*tree }
            }
            Next::Final => tree.clone(),
        });
        let trees = trees.collect();
        Ok(reached.map(|step| Self { growth: self.growth.clone(), step, trees, outcomes: None }))
    }

    /// Works on the trees in parallel. Each may use free memory in proportion to its size, so that
    /// what fits does not depend on the order in which they run.
    pub(super) fn each_tree<T: Send>(
        &self,
        job: Job,
        work: impl Fn(&Tree, Job) -> Result<T, Fault> + Sync,
    ) -> Result<Vec<T>, Fault> {
        let free = u128::from(job.reserve(self.bytes())?.memory);
        self.trim_if_large(self.bytes());
        let whole = u128::from(self.bytes() + TREE_BYTES);
        let work = |tree: &Tree| {
            let share = free * u128::from(tree.state.size().bytes + TREE_BYTES) / whole;
            work(tree, Job { memory: share as u64, ..job })
        };
        let batches = self.trees.chunks(self.trees.len().div_ceil(256)).collect();
        let results = map_in_order(batches, |trees: &[Tree]| trees.iter().map(&work).collect())?;
        Ok(results.into_iter().flat_map(|batch: Vec<T>| batch).collect())
    }

    /// Gives freed memory back to the system, if what is `held` is enough for that to matter to the limit.
    pub(super) fn trim_if_large(&self, held: u64) {
        if held > (self.growth.options.max_memory / 32).max(4 << 20) {
            trim_heap();
        }
    }

    /// Checks what must hold at a step that a caller asks for, but need not on the way there.
    pub(super) fn checked(self) -> Result<Self> {
        let mut words = self.trees.iter().filter_map(|tree| tree.state.as_word());
        let checked = words.try_for_each(|word| word.check_brackets());
        checked.map_err(|diagnostic| self.drawing_error(diagnostic.into()))?;
        Ok(self)
    }

    pub(super) fn drawing_error(&self, fault: Fault) -> Error {
        self.growth.drawing_error(fault, self.step)
    }

    pub(crate) fn scene(&self) -> &Scene {
        &self.growth.scene
    }

    /// One of the candidates that a graph scene offers, written as an axiom.
    pub(crate) fn individual(&self, candidate: u32) -> Option<String> {
        self.trees[0].state.as_graph()?.individual(candidate)
    }

    /// The total size of the trees.
    pub(crate) fn size(&self) -> Size {
        let sizes = self.trees.iter().map(|tree| tree.state.size());
        let add = |sum: Size, size: Size| Size {
            count: sum.count + size.count,
            bytes: sum.bytes + size.bytes + TREE_BYTES,
            ..sum
        };
        sizes.reduce(add).expect("a plant has a tree")
    }

    pub(super) fn bytes(&self) -> u64 {
        self.size().bytes
    }

    /// The choice that the first tree is waiting for, if any.
    pub(crate) fn question(&self) -> Option<Question> {
        self.trees[0].state.as_graph()?.question()
    }

    /// Whether it has a question that these choices do not answer.
    pub(crate) fn waits(&self, choices: &[Selection]) -> bool {
        let mut questions = self.trees.iter().filter_map(|tree| tree.state.as_graph()?.question());
        questions.any(|question| question.number >= choices.len())
    }

    /// The most choices that any tree has used.
    pub(super) fn choices_made(&self) -> usize {
        let graphs = self.trees.iter().filter_map(|tree| tree.state.as_graph());
        graphs.map(|graph| graph.choices_made()).max().unwrap_or(0)
    }

    /// The warning for growth that stopped short of its step, or that left choices unused.
    pub(crate) fn choice_warning(&self) -> Option<Report> {
        let Growth { scene, options, step, steps, .. } = &*self.growth;
        let made = self.trees[0].state.as_graph().map_or(0, |graph| graph.choices_made());
        let warning = if self.step < *step {
            Diagnostic::warning(None, format!("growth waits for a choice at step {}", self.step))
                .hint("select among the candidates, once for each choice")
                .command_hint("give one --select for each choice, as in `--select 3 --select 1,4`")
        } else if made < options.choices.len() && self.step >= *steps {
            let message =
                format!("only {made} of the choices were asked for by step {}", self.step);
            let reason = "a graph scene asks where its schedule has `select`";
            Diagnostic::warning(None, message)
                .hint(format!("{reason}; try a later step"))
                .command_hint(format!("{reason}; try a later --step"))
        } else {
            return None;
        };
        Some(scene.warning(warning))
    }

    /// The warning for a plant whose geometry is empty.
    pub(crate) fn draws_nothing(&self) -> Report {
        let scene = &self.growth.scene;
        let hint = if self.step < self.growth.steps {
            "try a later step"
        } else {
            "only `F`, `G` and `@O` draw; make other letters draw with a line such as `draw: A B`"
        };
        let message = format!("the scene draws nothing at step {}", self.step);
        scene.warning(Diagnostic::warning(scene.axiom(), message).hint(hint))
    }
}

impl fmt::Debug for Plant {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut plant = out.debug_struct("Plant");
        plant.field("step", &self.step).field("size", &self.size()).finish_non_exhaustive()
    }
}
