//! cpfg's models as species.

use std::io::{self, Write};
use std::sync::Arc;

use crate::expr::RandomKey;
use crate::graph::Choice;
use crate::import::cpfg::{Lowered, Places};
use crate::job::{Fault, Job, Need};
use crate::lsystem::script::{Stage, System};
use crate::scene::drawing::{Drawing, Spelt, tracer};
use crate::scene::specimen::{Description, Next, Size, Species, Specimen, Spot, Tint};
use crate::syntax::{Diagnostic, Parsed};
use crate::turtle::{self, Turtle};
use crate::word::{Lineage, Word};

pub struct Scripted {
    system: System,
    turtle: Turtle,
    places: Arc<Places>,
    is_random: bool,
}

impl Scripted {
    pub fn new(lowered: Lowered, settings: &turtle::Settings) -> Parsed<Self> {
        let Lowered { script, places, is_random } = lowered;
        let system = System::new(script).map_err(|error| places.diagnostic(error))?;
        Ok(Self { turtle: Turtle::new(system.alphabet(), settings), system, places, is_random })
    }

    /// Points a fault at the files, rather than at what the preprocessor made of them.
    fn placed(&self, fault: Fault) -> Fault {
        match fault {
            Fault::Scene(diagnostic) => self.places.diagnostic(diagnostic).into(),
            other => other,
        }
    }

    fn specimen(
        self: &Arc<Self>,
        mut stage: Stage,
        lineage: Lineage,
        seed: RandomKey,
        step: u32,
        job: Job,
    ) -> Result<Arc<dyn Specimen>, Fault> {
        if self.system.has_queries {
            let walk = |word: &Word| {
                self.turtle.queries(word, |imbalance| self.system.unbalanced(imbalance))
            };
            let job = job.reserve(stage.bytes())?;
            self.system.answer(&mut stage, seed, step, job, walk)?;
        }
        Ok(Arc::new(Staged { species: self.clone(), seed, stage, lineage }))
    }
}

impl Species for Scripted {
    fn sow(
        self: Arc<Self>,
        seed: RandomKey,
        traced: usize,
        job: Job,
    ) -> Result<Arc<dyn Specimen>, Fault> {
        self.system
            .start(seed, job)
            .and_then(|stage| {
                let lineage = Lineage::new(stage.word.len(), self.system.axiom_span(), traced);
                self.specimen(stage, lineage, seed, 0, job)
            })
            .map_err(|fault| self.placed(fault))
    }

    fn turtle(&self) -> &Turtle {
        &self.turtle
    }

    fn is_random(&self) -> bool {
        self.is_random
    }

    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_> {
        Box::new(std::iter::empty())
    }
}

struct Staged {
    species: Arc<Scripted>,
    seed: RandomKey,
    stage: Stage,
    lineage: Lineage,
}

impl Specimen for Staged {
    fn step(&self, step: u32, _: &[Choice], job: Job) -> Result<Next, Fault> {
        let mut lineage = self.lineage.continued(step);
        let next = self
            .species
            .system
            .step(&self.stage, self.seed, step, &mut lineage, job)
            .and_then(|stage| {
                stage.map_or(Ok(Next::Finished), |stage| {
                    self.species.specimen(stage, lineage, self.seed, step, job).map(Next::Changed)
                })
            });
        next.map_err(|fault| self.species.placed(fault))
    }

    fn drawing(&self, step: u32, _: Tint, traces: bool, job: Job) -> Result<Drawing<'_>, Fault> {
        let Scripted { system, turtle, places, .. } = &*self.species;
        let mut tracer = tracer(&self.stage.word, &self.lineage, traces);
        let word = system
            .interpret(&self.stage, self.seed, step, &mut tracer, job)
            .map_err(|fault| self.species.placed(fault))?;
        let blame = Box::new(|imbalance| places.diagnostic(system.unbalanced(imbalance)));
        Ok(Drawing {
            word: Spelt::of(word, &self.stage.word),
            alphabet: system.alphabet(),
            turtle,
            owners: tracer.into_origins(),
            blame,
        })
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.stage.word.write(self.species.system.alphabet(), out)
    }

    fn size(&self) -> Size {
        Size { count: self.stage.word.len(), unit: "modules" }
    }

    fn modules(&self) -> usize {
        self.stage.word.len()
    }

    fn bytes(&self) -> u64 {
        self.stage.bytes() + self.lineage.bytes()
    }

    fn lineage(&self) -> Option<&Lineage> {
        Some(&self.lineage)
    }

    fn describe(&self, spot: Spot, step: u32, job: Job) -> Option<Description> {
        let description = self.drawing(step, Tint::Scene, true, job).ok()?.describe(
            spot,
            &self.stage.word,
            &self.lineage,
        )?;
        let maker = description
            .maker
            .and_then(|rule| self.species.places.diagnostic(Diagnostic::error(rule, "")).span);
        Some(Description { maker, ..description })
    }
}
