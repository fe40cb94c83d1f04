//! A scene with values for all its numbers, and the way from one step to a later one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::specimen::Species;
use super::{Coloring, Forest, MemorySize, Options, Plant, Presentation, Scene};
use crate::buffer::Recycling;
use crate::error::{Error, Result};
use crate::expr::RandomKey;
use crate::graph::Choice;
use crate::job::{Fault, Job, Progress};
use crate::syntax::{Diagnostic, Key, Parsed};
use crate::{limits, turtle};

/// What tracing a part takes during a step, at the most.
const BYTES_PER_HEIR: u64 = 80;

/// What a step is wanted for, which decides how much memory it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Word,
    Geometry,
}

/// Everything that decides a plant, but for the step.
pub struct Growth {
    pub scene: Scene,
    pub options: Options,
    pub(super) species: Arc<dyn Species>,
    pub forest: Forest,
    pub presentation: Presentation,
    /// The same for two growths whose plants are the same at every step, given the same choices.
    pub fingerprint: u64,
    /// The scene's own last step.
    pub steps: u32,
    /// The step that was asked for.
    pub step: u32,
    pub fraction: f64,
    /// The most parts whose lineage is kept.
    pub traced: usize,
    pub seed: u64,
    pub choices: Vec<Choice>,
    pub memory: u64,
}

impl Growth {
    pub fn new(scene: &Scene, options: &Options) -> Result<Arc<Self>> {
        Self::bind(scene, options).map(Arc::new).map_err(|diagnostic| scene.error(diagnostic))
    }

    fn bind(scene: &Scene, options: &Options) -> Parsed<Self> {
        let values = scene.globals().resolve(options)?;

        let settings = turtle::Settings {
            angle: values.setting(Key::Angle),
            roll_angle: values.setting(Key::RollAngle),
            length: values.setting(Key::Length),
            width: values.setting(Key::Width),
            width_step: values.setting(Key::WidthStep),
            heading: values.setting(Key::Heading),
            tropism: values.tropism()?,
            library: scene.0.library.clone(),
            ..Default::default()
        };
        let species = scene.rules().bind(&values, settings)?;
        if !options.choices.is_empty() && !matches!(scene.rules(), super::Rules::Graph(_)) {
            return Err(Diagnostic::error(None, "this scene has nothing to select")
                .hint("--select answers the `select` in the schedule of a graph scene"));
        }
        let steps = values.setting(Key::Steps) as u32 + options.choices.len() as u32;
        let step = options.step.unwrap_or(steps);
        if step > limits::STEPS {
            return Err(Diagnostic::error(None, format!("growth stops at step {}", limits::STEPS))
                .hint("ask for an earlier --step"));
        }
        let forest = scene.forest(options).checked()?;
        let seed = options.seed.unwrap_or(values.setting(Key::Seed) as u64);
        let (presentation, fraction) = (
            scene.0.presentation.with(options, scene.rules())?,
            options.step.map_or(0.0, |_| options.fraction),
        );
        let traced = match presentation.coloring {
            Coloring::Age if forest == Forest::All && species.is_random() => {
                return Err(Diagnostic::error(None, "a forest of every tree has no ages, since a tree can be reached in several ways").hint("ask for N random specimens with --forest N"));
            }
            Coloring::Age => options.max_memory / BYTES_PER_HEIR,
            _ if options.traces || fraction > 0.0 => {
                (options.max_memory / (8 * BYTES_PER_HEIR)).min(limits::TRACED as u64)
            }
            _ => 0,
        };
        let mut hasher = DefaultHasher::new();
        (
            scene.0.fingerprint,
            forest,
            seed,
            options.max_memory,
            values.fingerprint().collect::<Vec<_>>(),
        )
            .hash(&mut hasher);
        Ok(Self {
            scene: scene.clone(),
            options: options.clone(),
            species,
            forest,
            presentation,
            traced: traced as usize,
            fingerprint: hasher.finish(),
            steps,
            step,
            fraction,
            seed,
            choices: options.choices.clone(),
            memory: options.max_memory,
        })
    }

    pub fn time(&self) -> f64 {
        f64::from(self.step) + self.fraction
    }

    pub fn is_random(&self) -> bool {
        self.species.is_random()
    }

    /// The plant at the step that was asked for. Only one step is held at a time.
    pub fn grow(self: &Arc<Self>, purpose: Purpose, progress: &Progress) -> Result<Plant> {
        self.foresee(self.step, purpose)?;
        progress.begin("growing", self.step);
        let (job, _recycling) = (Job { memory: self.memory, progress }, Recycling::start());
        // Within the pool, so that no thread has to be woken at each turn from serial to parallel work.
        let grow_alone = || {
            rayon::scope(|_| {
                self.species.clone().grow_alone(RandomKey::new(self.seed), self.step, job)
            })
        };
        let alone = (self.forest == Forest::Single && self.traced == 0).then(grow_alone).flatten();
        let mut plant = match alone {
            Some(grown) => {
                Plant::alone(self, grown.map_err(|(fault, step)| self.explain_step(fault, step))?)
            }
            None => self.sow(job)?,
        };
        while plant.step() < self.step && !plant.waits(&self.choices) {
            plant = plant
                .next(self.step, &self.choices, job)
                .map_err(|fault| self.explain_step(fault, plant.step() + 1))?;
        }
        plant.checked()
    }

    pub(super) fn sow(self: &Arc<Self>, job: Job) -> Result<Plant> {
        Plant::sow(self, job).map_err(|fault| self.explain_step(fault, 0))
    }

    /// Refuses a step that is known not to fit, before any work is done.
    pub fn foresee(&self, target: u32, purpose: Purpose) -> Result<()> {
        // A census has its own limit, which is met first, and has better advice.
        if self.forest == Forest::All && self.is_random() {
            return Ok(());
        }
        let mut last_fit = None;
        for (step, need) in (0..=target).zip(self.species.forecast()) {
            let (growing, drawing) = match self.forest {
                Forest::Specimens(trees) => (
                    need.growing.saturating_mul(trees.into()),
                    need.drawing.saturating_mul(trees.into()),
                ),
                _ => (need.growing, need.drawing),
            };
            let in_all = if purpose == Purpose::Geometry { growing.max(drawing) } else { growing };
            if in_all <= self.memory {
                last_fit = Some((step, need.is_exact && self.forest == Forest::Single));
            } else if step == target || growing > self.memory {
                let fits = match last_fit {
                    Some((step, true)) => {
                        format!("step {step} is the last that fits: use --step {step}, or")
                    }
                    Some((step, false)) => {
                        format!("no step after {step} can fit: use an earlier --step, or")
                    }
                    None => "no step fits:".to_owned(),
                };
                let hint = format!(
                    "{fits} raise --max-memory (step {step} needs at least {})",
                    MemorySize(in_all)
                );
                return Err(self.too_large(target, hint));
            }
        }
        Ok(())
    }

    /// The error for a fault on the way to `step`.
    pub(super) fn explain_step(&self, fault: Fault, step: u32) -> Error {
        let reached = step.checked_sub(1).map(|last| {
            format!("step {last} is the last that can be derived: use an earlier --step, or ")
        });
        self.explain(fault, step, reached.unwrap_or_default() + "raise --max-memory")
    }

    pub(super) fn explain(&self, fault: Fault, step: u32, memory_hint: String) -> Error {
        match fault {
            Fault::Scene(diagnostic) => {
                let span = diagnostic.span.or(Some(self.scene.0.axiom));
                self.scene.error(Diagnostic {
                    message: format!("{} at step {step}", diagnostic.message),
                    span,
                    ..diagnostic
                })
            }
            Fault::Memory => self.too_large(step, memory_hint),
            Fault::Cancelled => Error::new("growth was cancelled", "ask for it again"),
        }
    }

    fn too_large(&self, step: u32, hint: String) -> Error {
        let span = self
            .scene
            .globals()
            .span_of(Key::Steps)
            .filter(|_| self.step == self.steps)
            .unwrap_or(self.scene.0.axiom);
        self.scene.error(
            Diagnostic::error(
                span,
                format!("step {step} does not fit in {} of memory", MemorySize(self.memory)),
            )
            .hint(hint),
        )
    }
}
