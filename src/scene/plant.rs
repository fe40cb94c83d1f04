//! What a scene has grown into at one step.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use super::portrait::Passage;
use super::specimen::{Description, Next, Outcomes, Size, Specimen, Spot, Tint, Tree};
use super::{Forest, Growth, Scene};
use crate::error::{Error, Report, Result};
use crate::expr::RandomKey;
use crate::geometry::{Bounds, Geometry};
use crate::graph::{Choice, Question};
use crate::job::{Fault, Job, Progress, map_in_order};
use crate::syntax::Diagnostic;
use crate::turtle::{FlatWalk, Unflat};

/// What a tree of a forest takes beside its word or its membranes.
const TREE_BYTES: u64 = 200;

/// One plant, or a forest of them, at one step. Cloning it is cheap.
#[derive(Clone)]
pub struct Plant {
    pub(super) growth: Arc<Growth>,
    step: u32,
    trees: Arc<[Tree]>,
    /// Where the trees are all that can grow, what they were listed from.
    outcomes: Option<Arc<dyn Outcomes>>,
}

impl Plant {
    pub(super) fn sow(growth: &Arc<Growth>, job: Job) -> Result<Self, Fault> {
        let seedling =
            Self { growth: growth.clone(), step: 0, trees: Arc::new([]), outcomes: None };
        let count = match growth.forest {
            Forest::Specimens(count) => count.into(),
            Forest::All if growth.is_random() => {
                let error = || {
                    Diagnostic::error(None, "only a membrane system can list all its random trees")
                        .hint("ask for N random specimens with --forest N")
                };
                return seedling
                    .listing(growth.species.clone().outcomes().ok_or_else(error)??, job);
            }
            _ => 1,
        };
        let trees = map_in_order((0..count).collect(), |index: u64| {
            let specimen = growth.species.clone().sow(
                RandomKey::new(growth.seed.wrapping_add(index)),
                growth.traced / count as usize,
                Job { memory: job.memory / count, ..job },
            )?;
            Ok(Tree { specimen, probability: 1.0 / count as f64 })
        })?;
        Ok(Self { trees: trees.into(), ..seedling })
    }

    /// The one specimen at the step that was asked for.
    pub(super) fn alone(growth: &Arc<Growth>, specimen: Arc<dyn Specimen>) -> Self {
        Self {
            growth: growth.clone(),
            step: growth.step,
            trees: Arc::new([Tree { specimen, probability: 1.0 }]),
            outcomes: None,
        }
    }

    fn listing(&self, outcomes: Arc<dyn Outcomes>, job: Job) -> Result<Self, Fault> {
        Ok(Self {
            trees: outcomes.specimens(job)?.into(),
            outcomes: Some(outcomes),
            ..self.clone()
        })
    }

    /// The growth step, where 0 is the axiom.
    pub fn step(&self) -> u32 {
        self.step
    }

    /// The length of the word, brackets included; for a forest, of all the words.
    pub fn modules(&self) -> usize {
        self.trees.iter().map(|tree| tree.specimen.modules()).sum()
    }

    /// The probability of each tree. A plant that is not a forest is one tree, of probability 1.
    pub fn probabilities(&self) -> impl Iterator<Item = f64> {
        self.trees.iter().map(|tree| tree.probability)
    }

    /// Writes each tree on a line of its own, in scene notation.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        self.trees
            .iter()
            .try_for_each(|tree| tree.specimen.write(&mut out).and_then(|()| writeln!(out)))
    }

    /// Runs the turtle. For a [time](crate::Options::time) between two steps, it takes the next step too.
    pub fn geometry(&self) -> Result<Geometry> {
        let Growth { presentation, fraction, choices, .. } = &*self.growth;
        let job = Job { memory: self.growth.memory, progress: &Progress::default() };
        if *fraction > 0.0 && self.is_traced() {
            let later = self
                .next(self.step + 1, choices, job)
                .map_err(|fault| self.growth.explain_step(fault, self.step + 1))?
                .checked()?;
            if let Some(passage) = Passage::new(self, &later, &presentation.coloring, job)
                .map_err(|fault| later.explain(fault))?
            {
                return passage
                    .draw(*fraction, presentation, Bounds::default(), job)
                    .map_err(|fault| later.explain(fault));
            }
        }
        self.draw(presentation, Bounds::default(), job).map_err(|fault| self.explain(fault))
    }

    /// Whether it knows where all its parts come from.
    pub(crate) fn is_traced(&self) -> bool {
        self.trees
            .iter()
            .all(|tree| tree.specimen.lineage().is_some_and(|lineage| lineage.heirs().is_some()))
    }

    pub(crate) fn describe(&self, tree: usize, spot: Spot) -> Option<Description> {
        self.trees[tree].specimen.describe(
            spot,
            self.step,
            Job { memory: self.growth.memory, progress: &Progress::default() },
        )
    }

    pub(crate) fn scene(&self) -> &Scene {
        &self.growth.scene
    }

    pub(crate) fn trees(&self) -> &[Tree] {
        &self.trees
    }

    /// One tree's word as moves in the plane, if it can be put so in at most this many.
    pub(crate) fn flat_walk(&self, tree: usize, most: usize) -> Result<Result<FlatWalk, Unflat>> {
        let job = Job { memory: self.growth.memory, progress: &Progress::default() };
        let walk = self.trees[tree].specimen.drawing(self.step, Tint::Scene, false, job).and_then(
            |drawing| {
                Ok(drawing.turtle.flat_walk(
                    &drawing.word,
                    drawing.alphabet,
                    &drawing.geometry(&[], job)?,
                    most,
                ))
            },
        );
        walk.map_err(|fault| self.explain(fault))
    }

    pub(crate) fn size(&self) -> Size {
        Size {
            count: self.trees.iter().map(|tree| tree.specimen.size().count).sum(),
            ..self.trees[0].specimen.size()
        }
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.trees.iter().map(|tree| tree.specimen.bytes()).sum::<u64>()
            + (self.trees.len() as u64 - 1) * TREE_BYTES
    }

    /// Works on the trees in parallel. Each may use free memory in proportion to its size, so that
    /// what fits does not depend on the order that they run in.
    pub(super) fn each_tree<T: Send>(
        &self,
        job: Job,
        work: impl Fn(&Tree, Job) -> Result<T, Fault> + Sync,
    ) -> Result<Vec<T>, Fault> {
        let free = job.reserve(self.bytes())?.memory;
        let share = |tree: &Tree| u128::from(free) * u128::from(tree.specimen.bytes() + TREE_BYTES);
        let whole = u128::from(self.bytes() + TREE_BYTES);
        let batches = self.trees.chunks(self.trees.len().div_ceil(256)).collect();
        let results = map_in_order(batches, |trees: &[Tree]| {
            trees
                .iter()
                .map(|tree| work(tree, Job { memory: (share(tree) / whole) as u64, ..job }))
                .collect::<Result<Vec<T>, _>>()
        })?;
        Ok(results.into_iter().flatten().collect())
    }

    pub(super) fn explain(&self, fault: Fault) -> Error {
        self.growth.explain(fault, self.step, "the plant fits, but not with its geometry: use an earlier --step, or raise --max-memory".to_owned())
    }

    pub(crate) fn question(&self) -> Option<Question> {
        self.trees[0].specimen.question()
    }

    /// Whether it has a question that these choices do not answer.
    pub(crate) fn waits(&self, choices: &[Choice]) -> bool {
        self.trees
            .iter()
            .filter_map(|tree| tree.specimen.question())
            .any(|question| question.number >= choices.len())
    }

    /// The warning for growth that stopped short of its step, or that left choices unused.
    pub(crate) fn choice_warning(&self) -> Option<Report> {
        let (growth, made) = (&self.growth, self.trees[0].specimen.choices_made());
        let warning = if self.step < growth.step {
            Diagnostic::warning(None, format!("growth waits for a choice at step {}", self.step))
                .hint("give one --select for each choice, as in `--select 3 --select 1,4`")
        } else if made < growth.choices.len() && self.step >= growth.steps {
            Diagnostic::warning(
                None,
                format!("only {made} of the choices were asked for by step {}", self.step),
            )
            .hint("a graph scene asks where its schedule has `select`; try a later --step")
        } else {
            return None;
        };
        Some(Report::new(warning, &growth.scene.0.source))
    }

    /// The plant one step on, or at `target` if nothing will change before then.
    pub(super) fn next(&self, target: u32, choices: &[Choice], job: Job) -> Result<Self, Fault> {
        let step = self.step + 1;
        let next = match &self.outcomes {
            Some(outcomes) => outcomes
                .step(job)?
                .map(|outcomes| self.listing(outcomes, job.reserve(self.bytes())?))
                .transpose()?,
            None => {
                let steps =
                    self.each_tree(job, |tree, job| tree.specimen.step(step, choices, job))?;
                let is_finished = steps.iter().all(|next| matches!(next, Next::Finished));
                let trees = self.trees.iter().zip(steps).map(|(tree, next)| match next {
                    Next::Changed(specimen) => Tree { specimen, ..*tree },
                    Next::Same | Next::Finished => tree.clone(),
                });
                (!is_finished).then(|| Self {
                    growth: self.growth.clone(),
                    step,
                    trees: trees.collect(),
                    outcomes: None,
                })
            }
        };
        let next = next
            .map_or_else(|| Self { step: target, ..self.clone() }, |next| Self { step, ..next });
        job.progress.reach(next.step);
        Ok(next)
    }

    pub(super) fn checked(self) -> Result<Self> {
        self.trees
            .iter()
            .try_for_each(|tree| tree.specimen.check())
            .map_err(|diagnostic| self.explain(diagnostic.into()))?;
        Ok(self)
    }

    /// The warning for a plant whose geometry shows nothing.
    pub(crate) fn draws_nothing(&self) -> Report {
        let scene = &self.growth.scene.0;
        let warning = Diagnostic::warning(
            scene.axiom,
            format!("the scene draws nothing at step {}", self.step),
        );
        let hint = if self.step < self.growth.steps {
            "try a later step"
        } else {
            "only `F`, `G` and `@O` draw; make other letters draw with a line such as `draw: A B`"
        };
        Report::new(warning.hint(hint), &scene.source)
    }
}

impl fmt::Debug for Plant {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Plant")
            .field("step", &self.step)
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}
