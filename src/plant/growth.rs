//! A scene bound to options, and the errors that growing it can give.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use crate::environment::{Environment, Sky};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::RandomKey;
use crate::job::{Fault, Job, Progress, StepFault};
use crate::kinds::{BoundGrammar, Rules};
use crate::limits;
use crate::picture::angles_toward;
use crate::scene::{Coloring, Forest, MemorySize, Options, Presentation, Scene};
use crate::syntax::{Diagnostic, Key, Parsed};

/// The most bytes that recording the lineage of one module takes during a step.
pub const LINEAGE_BYTES: u64 = 80;

/// What a step is wanted for, which decides how much memory it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Word,
    Geometry,
}

/// Everything that decides a plant, and the step that was asked for.
pub struct Growth {
    pub scene: Scene,
    pub options: Options,
    pub grammar: Arc<dyn BoundGrammar>,
    pub environment: Environment,
    pub forest: Forest,
    /// The distance between the trees of a forest, if the scene gives it.
    pub spacing: Option<f32>,
    /// The specimens of each species that the trees are copies of, or `None` if each is grown for itself.
    pub variants: Option<u32>,
    /// The growth of the specimens of each of the scene's other species.
    pub species: Vec<Arc<Self>>,
    pub presentation: Presentation,
    /// Equal for two growths whose plants are the same at every step, given the same choices.
    pub fingerprint: u64,
    /// The scene's own last step.
    pub steps: u32,
    /// The step that was asked for.
    pub step: u32,
    /// Every step records its lineage while the plant has at most this many modules. Only colouring
    /// by age needs that; otherwise this is 0, and lineage is worked out when it is wanted.
    pub traced: usize,
    pub seed: u64,
    /// The memory limit, less what the scene's images take.
    pub memory: u64,
}

impl Growth {
    pub fn new(scene: &Scene, options: &Options) -> Result<Arc<Self>> {
        let mut growth =
            Self::bind(scene, options).map_err(|diagnostic| scene.error(diagnostic))?;
        growth.memory -= super::images::load(scene, options.max_memory)?;
        let coloring = &growth.presentation.coloring;
        let mixed = growth
            .variants
            .into_iter()
            .flat_map(|count| scene.species().iter().zip(1..).map(move |own| (own, count)));
        for ((species, number), count) in mixed {
            let chosen = coloring.meaning_for(species.scene.rules());
            let options = Options {
                coloring: chosen.filter(|chosen| *chosen != Coloring::Palette),
                ..species
                    .options
                    .clone()
                    .forest(count)
                    .variants(count)
                    .max_memory(options.max_memory)
            };
            let seed = growth.seed.wrapping_add(number * u64::from(count));
            growth.species.push(Self::new(&species.scene, &options.seed(seed))?);
        }
        Ok(growth.into())
    }

    fn bind(scene: &Scene, options: &Options) -> Parsed<Self> {
        let values = scene.globals().resolve(options)?;
        let grammar = values.bind(scene.rules(), scene.library())?;
        if !options.choices.is_empty() && !matches!(scene.rules(), Rules::Graph(_)) {
            return Err(Diagnostic::error(None, "this scene has nothing to select")
                .hint("only a graph scene with `select` in its schedule takes choices")
                .command_hint("--select answers the `select` in the schedule of a graph scene"));
        }
        let steps = values.setting(Key::Steps) as u32 + options.choices.len() as u32;
        let step = options.step.unwrap_or(steps);
        check_step(step)?;
        let forest = scene.forest(options).checked()?;
        let variants = scene.variants(options);
        if variants == Some(0) {
            return Err(
                Diagnostic::error(None, "a forest needs a variant").hint("ask for one or more")
            );
        } else if forest == Forest::All && !scene.species().is_empty() {
            return Err(needs_specimens("a scene with several species cannot list all its trees"));
        }
        let seed = options.seed.unwrap_or(values.setting(Key::Seed) as u64);
        let presentation = scene.presentation().with(options, &scene.all_rules())?;
        let has_ages = presentation.coloring == Coloring::Age;
        if has_ages && forest == Forest::All && grammar.is_random() {
            return Err(needs_specimens(
                "a forest of every tree has no ages, since a tree can be reached in several ways",
            ));
        }
        // A fraction is the time past a chosen step, so it means nothing without one.
        let fraction = options.step.map_or(0.0, |_| options.fraction);
        let mut hasher = DefaultHasher::new();
        (scene.fingerprint(), forest, variants, seed, options.max_memory).hash(&mut hasher);
        // The other species are bound with the colouring, and keep pace with the scene's steps.
        (!scene.species().is_empty())
            .then(|| (presentation.coloring.name(), steps))
            .hash(&mut hasher);
        values.fingerprint().for_each(|bits| bits.hash(&mut hasher));
        let spacing = Some(values.setting(Key::Spacing) as f32).filter(|&spacing| spacing > 0.0);
        let mut growth = Self {
            environment: Environment {
                suppliers: scene.sensors().bind(options)?,
                ..scene.surroundings().bind(&values.numbers, values.setting(Key::Length))?
            },
            spacing,
            scene: scene.clone(),
            options: Options { fraction, ..options.clone() },
            traced: if has_ages { (options.max_memory / LINEAGE_BYTES) as usize } else { 0 },
            fingerprint: 0,
            grammar,
            forest,
            variants,
            species: Vec::new(),
            presentation,
            steps,
            step,
            seed,
            memory: options.max_memory,
        };
        // The picture's sun is the one that the plant senses, unless the scene places it.
        if let Sky::Sun(toward) = growth.environment.sky {
            growth.presentation.look.sun.get_or_insert(angles_toward(toward));
        }
        if growth.senses() && growth.lists_outcomes() {
            return Err(needs_specimens("a scene that senses cannot list all its trees"));
        }
        growth.senses_neighbors().then_some(growth.presentation.layout.name()).hash(&mut hasher);
        growth.needs_trial().then_some(steps).hash(&mut hasher);
        growth.fingerprint = hasher.finish();
        Ok(growth)
    }

    /// Whether the environment has a part in each step.
    pub fn senses(&self) -> bool {
        !self.grammar.sensors().is_empty()
    }

    /// Whether it is a forest whose trees each grow where they stand, and so share an environment.
    pub fn is_stand(&self) -> bool {
        matches!(self.forest, Forest::Specimens(2..)) && self.variants.is_none()
    }

    fn senses_neighbors(&self) -> bool {
        self.is_stand() && self.grammar.sensors().iter().any(|sensor| !sensor.is_local())
    }

    /// Whether one tree must be grown alone first, to find how far apart the trees should stand.
    pub fn needs_trial(&self) -> bool {
        self.spacing.is_none() && self.senses_neighbors()
    }

    /// The time that was asked for, which may lie between two steps.
    pub fn time(&self) -> f64 {
        f64::from(self.step) + self.options.fraction
    }

    /// Whether the forest is the list of every outcome of a random grammar.
    pub fn lists_outcomes(&self) -> bool {
        self.forest == Forest::All && self.grammar.is_random()
    }

    /// The number of the scene's own trees that are grown, unless it [lists outcomes](Self::lists_outcomes).
    pub fn specimens(&self) -> usize {
        match self.forest {
            Forest::Specimens(trees) if self.scene.has_axiom() => {
                self.variants.unwrap_or(trees) as usize
            }
            _ => 1,
        }
    }

    /// Whether the seed can change anything.
    pub fn is_random(&self) -> bool {
        self.grammar.is_random() || self.variants.is_some()
    }

    /// Whether equal subtrees may be shared. That suits only some colourings, and mixes with no other species.
    pub fn may_share(&self) -> bool {
        self.options.is_instanced
            && !self.senses()
            && self.presentation.coloring.suits_sharing()
            && self.species.is_empty()
            && self.grammar.turtle().is_rigid()
    }

    /// The step that another species is at, at a step of this growth. Both reach their last together.
    pub fn step_of(&self, species: &Self, step: u32) -> u32 {
        let share = f64::from(step) / f64::from(self.steps);
        if share < 1.0 { (share * f64::from(species.steps)).round() as u32 } else { species.steps }
    }

    /// Returns a fault of one of the other species, as a fault at the line that names it.
    pub fn blame(&self, species: usize, fault: Fault) -> Fault {
        let Fault::Scene(diagnostic) = fault else { return fault };
        let message = format!("in this species, {}", diagnostic.message);
        Diagnostic { span: Some(self.scene.species()[species].span), message, ..diagnostic }.into()
    }

    /// The seed of one tree of the forest.
    pub fn seed_of(&self, tree: usize) -> u64 {
        self.seed.wrapping_add(tree as u64)
    }

    pub fn key_of(&self, tree: usize) -> RandomKey {
        RandomKey::new(self.seed_of(tree))
    }

    /// The most modules whose lineage is worked out, for growth between steps or for a click.
    pub fn lineage_limit(&self) -> usize {
        let affordable = self.options.max_memory / (8 * LINEAGE_BYTES);
        self.traced.max(affordable.min(limits::TRACED as u64) as usize)
    }

    /// A job that may use all of the memory limit.
    pub fn job<'a>(&self, progress: &'a Progress) -> Job<'a> {
        Job { memory: self.memory, progress }
    }

    /// Refuses a step beyond the last that any plant may reach.
    pub fn check_limit(&self, step: u32) -> Result<()> {
        check_step(step).map_err(|error| self.scene.error(error))
    }

    /// Refuses a step that the forecast shows will not fit, before any work is done.
    pub fn check_forecast(&self, target: u32, purpose: Purpose) -> Result<()> {
        self.check_limit(target)?;
        // Listing outcomes has a limit of its own, which is met first and gives better advice.
        if self.lists_outcomes() {
            return Ok(());
        }
        let trees = self.specimens() as u64;
        let memory = self.memory;
        // The last step that fits, and whether that is certain.
        let mut last_fit = None;
        for (step, need) in (0..=target).zip(self.grammar.forecast()) {
            let growing = need.growing.saturating_mul(trees);
            let drawing = need.drawing.saturating_mul(trees);
            let needed = if purpose == Purpose::Geometry { growing.max(drawing) } else { growing };
            if needed <= memory {
                last_fit = Some((step, need.is_exact && self.forest == Forest::Single));
            } else if step == target || growing > memory {
                return Err(self.too_large(target, |flag, limit| {
                    let fits = match last_fit {
                        Some((last, true)) => {
                            format!("step {last} is the last that fits: use {flag} {last}, or")
                        }
                        Some((last, false)) => {
                            format!("no step after {last} can fit: use an earlier {flag}, or")
                        }
                        None => "no step fits:".to_owned(),
                    };
                    let needed = MemorySize(needed);
                    format!("{fits} raise {limit} (step {step} needs at least {needed})")
                }));
            }
        }
        Ok(())
    }

    /// The error for a fault in deriving a step.
    pub fn derivation_error(&self, StepFault { fault, step }: StepFault) -> Error {
        self.error(fault, step, |flag, limit| match step.checked_sub(1) {
            Some(last) => format!("step {last} is the last that can be derived: use an earlier {flag}, or raise {limit}"),
            None => format!("raise {limit}"),
        })
    }

    /// The error for a fault in making the geometry of a step.
    pub fn drawing_error(&self, fault: Fault, step: u32) -> Error {
        let reason = "the plant fits, but not with its geometry";
        let fewer = if self.variants.is_some() { "fewer trees or " } else { "" };
        self.error(fault, step, |flag, limit| {
            format!("{reason}: use {fewer}an earlier {flag}, or raise {limit}")
        })
    }

    fn error(&self, fault: Fault, step: u32, memory_hint: impl Fn(&str, &str) -> String) -> Error {
        match fault {
            Fault::Scene(diagnostic) => self.scene.error(Diagnostic {
                message: format!("{} at step {step}", diagnostic.message),
                span: diagnostic.span.or(Some(self.scene.axiom())),
                ..diagnostic
            }),
            Fault::Memory => self.too_large(step, memory_hint),
            Fault::Cancelled => Error::new("growth was cancelled", "ask for it again")
                .with_kind(ErrorKind::Cancelled),
        }
    }

    /// `hint` is given the names for the step and for the memory limit: plain words, or the flags.
    pub fn too_large(&self, step: u32, hint: impl Fn(&str, &str) -> String) -> Error {
        let setting = self.scene.globals().span_of(Key::Steps).filter(|_| self.step == self.steps);
        let limit = MemorySize(self.options.max_memory);
        let message = format!("step {step} does not fit in {limit} of memory");
        let error = Diagnostic::error(setting.unwrap_or(self.scene.axiom()), message)
            .hint(hint("step", "the memory limit"))
            .command_hint(hint("--step", "--max-memory"));
        self.scene.error(error).with_kind(ErrorKind::Memory)
    }
}

fn check_step(step: u32) -> Parsed<()> {
    let error = || Diagnostic::error(None, format!("growth stops at step {}", limits::STEPS));
    if step > limits::STEPS { Err(error().hint_earlier_step()) } else { Ok(()) }
}

/// The error for something that a forest of random specimens can do, and one of every tree cannot.
pub fn needs_specimens(message: &str) -> Diagnostic {
    Diagnostic::error(None, message)
        .hint("ask for a number of random specimens")
        .command_hint("ask for N random specimens with --forest N")
}
