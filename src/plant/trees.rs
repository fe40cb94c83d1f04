//! What a scene has grown into at one step, and how it takes the next.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use num_bigint::BigUint;

use super::growth::{Growth, needs_specimens};
use crate::buffer::trim_heap;
use crate::error::{Error, Report, Result};
use crate::graph::{Question, Selection};
use crate::job::{Fault, Job, StepFault, map_in_order};
use crate::kinds::{Next, Outcomes, Size, State, Step, Tree, is_large};
use crate::scene::Scene;
use crate::syntax::Diagnostic;

/// The bytes that each tree of a forest takes beside its state.
const TREE_BYTES: u64 = 200;

/// Each tree of a forest takes up to this many steps in a row, while its word is in the cache.
const FOREST_RUN: u32 = 8;

/// One plant, or a forest of them, at one step. Cloning it is cheap.
#[derive(Clone)]
pub struct Plant {
    pub(super) growth: Arc<Growth>,
    step: u32,
    pub(crate) trees: Arc<[Tree]>,
    /// The specimens of each of the scene's other species.
    pub(super) species: Arc<[Self]>,
    /// In a forest of every outcome, what the trees were listed from.
    outcomes: Option<Arc<dyn Outcomes>>,
    /// The distance between the trees, unless their sizes decide it.
    pub(super) spacing: Option<f32>,
}

impl Plant {
    /// The growth step, where 0 is the axiom.
    pub fn step(&self) -> u32 {
        self.step
    }

    /// The length of the word, brackets included; for a forest, of all the words.
    pub fn modules(&self) -> usize {
        let modules: BigUint = self.specimens().map(Tree::modules).sum();
        modules.try_into().unwrap_or(usize::MAX)
    }

    /// The trees that have been grown, the scene's own first.
    pub(crate) fn specimens(&self) -> impl Iterator<Item = &Tree> {
        self.trees.iter().chain(self.species.iter().flat_map(|plant| &*plant.trees))
    }

    /// The same, without the empty tree of a scene that has no axiom.
    pub(super) fn grown(&self) -> impl Iterator<Item = &Tree> {
        self.specimens().skip((!self.growth.scene.has_axiom()).into())
    }

    /// The number of trees, which is 1 unless it is a forest. With [variants](crate::Options::variants),
    /// it is the number of specimens that were grown.
    pub fn tree_count(&self) -> usize {
        self.grown().count()
    }

    /// The probability of each tree. A plant that is not a forest is one tree, of probability 1.
    pub fn probabilities(&self) -> impl Iterator<Item = f64> {
        let count = self.tree_count() as f64;
        self.grown()
            .map(move |tree| if self.species.is_empty() { tree.probability } else { 1.0 / count })
    }

    /// How many candidates a graph scene offers to [select](crate::Options::select) from, if its
    /// schedule is waiting for a choice at this step.
    pub fn candidates(&self) -> Option<usize> {
        self.question().map(|question| question.candidates)
    }

    /// Writes each tree on a line of its own, in scene notation.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let line = |tree: &Tree| tree.state.write(&mut out).and_then(|()| writeln!(out));
        self.grown().try_for_each(line)
    }

    /// Returns the plant at step 0.
    pub(super) fn start(growth: &Arc<Growth>, job: Job) -> Result<Self> {
        let species = growth.species.iter().map(|species| Self::start(species, job));
        let species = species.collect::<Result<_>>()?;
        let spacing = Self::spacing_for(growth, job)?;
        let empty = Self {
            growth: growth.clone(),
            step: 0,
            trees: Arc::new([]),
            species,
            outcomes: None,
            spacing,
        };
        let plant = if growth.lists_outcomes() {
            let refusal =
                || needs_specimens("only a membrane system can list all its random trees");
            let outcomes =
                growth.grammar.clone().outcomes().unwrap_or_else(|| Err(refusal().into()));
            outcomes.and_then(|outcomes| empty.listing(outcomes, job))
        } else {
            let count = growth.specimens();
            let job = Job { memory: job.memory / count as u64, ..job };
            let trees = map_in_order((0..count).collect(), |tree| {
                let grammar = growth.grammar.clone();
                let state = grammar.start(growth.key_of(tree), growth.traced / count, job)?;
                Ok(Tree { state, probability: 1.0 / count as f64 })
            });
            trees.map(|trees| Self { trees: trees.into(), ..empty })
        };
        let plant = plant.and_then(|plant| plant.sensed(job)).map_err(|fault| fault.at(0));
        plant
            .and_then(|plant| plant.with_species_in_step(job))
            .map_err(|at| growth.derivation_error(at))
    }

    /// Returns the plant at a step with its equal subtrees shared, if that is possible and it is large.
    pub(super) fn shared(growth: &Arc<Growth>, step: u32, job: Job) -> Result<Option<Self>> {
        let plant = Self::shared_at_any_size(growth, step, job)?;
        Ok(plant.filter(|plant| is_large(&plant.trees.iter().map(Tree::modules).sum(), job.memory)))
    }

    pub(super) fn shared_at_any_size(
        growth: &Arc<Growth>,
        step: u32,
        job: Job,
    ) -> Result<Option<Self>> {
        growth.check_limit(step)?;
        let tree = match growth.may_share().then(|| growth.grammar.clone().shared(step, job)) {
            None | Some(Ok(None) | Err(StepFault { fault: Fault::Memory, .. })) => return Ok(None),
            Some(Ok(Some(tree))) => tree,
            Some(Err(failure)) => return Err(growth.derivation_error(failure)),
        };
        let count = growth.specimens();
        Ok(Some(Self {
            growth: growth.clone(),
            step,
            trees: vec![tree.into_tree(1.0 / count as f64); count].into(),
            species: Arc::new([]),
            outcomes: None,
            spacing: growth.spacing,
        }))
    }

    /// Grows the other species on to where they are at this plant's step.
    fn with_species_in_step(mut self, job: Job) -> Result<Self, StepFault> {
        let mut species = self.species.to_vec();
        for index in 0..species.len() {
            let last = self.growth.step_of(&species[index].growth, self.step);
            let others = species.iter().map(Self::bytes).sum::<u64>() - species[index].bytes();
            let blamed = |fault| self.growth.blame(index, fault).at(self.step);
            let job = job.reserve(self.own_size().bytes + others).map_err(blamed)?;
            let plant = &mut species[index];
            while plant.step < last && !plant.waits(&[]) {
                *plant = plant.advance(plant.toward(last, job)).map_err(|at| blamed(at.fault))?;
            }
        }
        self.species = species.into();
        Ok(self)
    }

    fn listing(&self, outcomes: Arc<dyn Outcomes>, job: Job) -> Result<Self, Fault> {
        let trees = outcomes.clone().trees(self.growth.may_share(), job)?.into();
        Ok(Self { trees, outcomes: Some(outcomes), ..self.clone() })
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
            None if self.growth.senses() => {
                let next = self.advance_trees(Step { last: step.number, ..step })?;
                let sensed = next.map(|next| next.sensed(step.job.reserve(self.bytes())?));
                sensed.transpose().map_err(|fault| fault.at(step.number))?
            }
            None => self.advance_trees(step)?,
        };
        let next = next.unwrap_or_else(|| Self { step: step.last, ..self.clone() });
        let next = next.with_species_in_step(step.job)?;
        step.job.progress.reach(next.step);
        Ok(next)
    }

    /// Returns `None` if every tree is final.
    fn advance_trees(&self, step: Step) -> Result<Option<Self>, StepFault> {
        let nexts = if let [tree] = &*self.trees {
            let job = step.job.reserve(self.bytes()).map_err(|fault| fault.at(step.number))?;
            vec![tree.state.advance(Step { job, ..step })?]
        } else {
            let step = Step { traced: step.traced / self.trees.len(), ..step };
            // A graph may stop to ask for a choice, so its trees keep in step.
            let run = if self.trees[0].state.as_graph().is_some() { 1 } else { FOREST_RUN };
            let end = step.last.min(step.number + run - 1);
            let parts = self.size().count;
            let last = (step.number..end).find(|&at| (step.pauses)(at, parts)).unwrap_or(end);
            let nexts = match self.run_trees(Step { last, ..step }) {
                // Single steps share out the memory afresh, and find the first step that fails.
                Err(Fault::Memory | Fault::Scene(_)) if last > step.number => {
                    self.run_trees(Step { last: step.number, ..step })
                }
                nexts => nexts,
            };
            nexts.map_err(|fault| fault.at(step.number))?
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
        Ok(reached.map(|step| Self { step, trees, ..self.clone() }))
    }

    /// Takes each tree all the way to `step.last`, side by side.
    fn run_trees(&self, step: Step) -> Result<Vec<Next>, Fault> {
        self.each_tree(step.job, |tree, job| {
            let mut latest: Option<Arc<dyn State>> = None;
            let mut number = step.number;
            while number <= step.last {
                let job = job.reserve(latest.as_ref().map_or(0, |state| state.size().bytes))?;
                let own = Step { number, pauses: &|_, _| false, job, ..step };
                match latest.as_ref().unwrap_or(&tree.state).advance(own).map_err(|at| at.fault)? {
                    Next::Reached { state, step } => (latest, number) = (Some(state), step + 1),
                    Next::Final => break,
                }
            }
            Ok(latest.map_or(Next::Final, |state| Next::Reached { state, step: step.last }))
        })
    }

    /// Works on the trees in parallel. Each may use free memory in proportion to its size, so that
    /// what fits does not depend on the order in which they run.
    pub(super) fn each_tree<T: Send>(
        &self,
        job: Job,
        work: impl Fn(&Tree, Job) -> Result<T, Fault> + Sync,
    ) -> Result<Vec<T>, Fault> {
        let held = self.bytes();
        let free = job.reserve(held)?;
        self.trim_if_large(held);
        let whole = self.own_size().bytes + TREE_BYTES;
        let work = |tree: &Tree| work(tree, free.share(Self::held_by(tree), whole));
        let batches = self.trees.chunks(self.trees.len().div_ceil(256)).collect();
        let results = map_in_order(batches, |trees: &[Tree]| trees.iter().map(&work).collect())?;
        Ok(results.into_iter().flat_map(|batch: Vec<T>| batch).collect())
    }

    /// The memory that one tree takes.
    pub(super) fn held_by(tree: &Tree) -> u64 {
        tree.state.size().bytes + TREE_BYTES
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

    /// The total size of the trees. Those of other species add their bytes, and their parts if those
    /// have the same name.
    pub(crate) fn size(&self) -> Size {
        let add = |sum: Size, size: Size| Size {
            count: sum.count + if size.unit == sum.unit { size.count } else { 0 },
            bytes: sum.bytes + size.bytes,
            ..sum
        };
        self.species.iter().map(Self::size).fold(self.own_size(), add)
    }

    fn own_size(&self) -> Size {
        let sizes = self.trees.iter().map(|tree| tree.state.size());
        let add = |sum: Size, size: Size| Size {
            count: sum.count.saturating_add(size.count),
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
