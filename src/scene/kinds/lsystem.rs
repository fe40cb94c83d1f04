//! L-systems as species.

use std::io::{self, Write};
use std::sync::Arc;

use crate::expr::RandomKey;
use crate::graph::Choice;
use crate::job::{Fault, Job, Need};
use crate::lsystem::System;
use crate::scene::drawing::{Drawing, Spelt, tracer};
use crate::scene::specimen::{Description, Grown, Next, Size, Species, Specimen, Spot, Tint};
use crate::syntax::Parsed;
use crate::turtle::{self, Turtle};
use crate::word::{Lineage, Word};

/// An L-system and the turtle for its alphabet.
pub struct LSystem {
    system: System,
    turtle: Turtle,
    shape_bytes: Vec<u64>,
}

impl LSystem {
    pub fn new(system: System, settings: &turtle::Settings) -> Self {
        let turtle = Turtle::new(system.alphabet(), settings);
        Self { shape_bytes: turtle.shape_bytes(), system, turtle }
    }
}

impl Species for LSystem {
    fn sow(
        self: Arc<Self>,
        seed: RandomKey,
        traced: usize,
        job: Job,
    ) -> Result<Arc<dyn Specimen>, Fault> {
        let (word, lineage) = self.system.start(seed, traced, job)?;
        Ok(Arc::new(Derived { word, lineage, species: self, seed }))
    }

    fn turtle(&self) -> &Turtle {
        &self.turtle
    }

    fn grow_alone(self: Arc<Self>, seed: RandomKey, target: u32, job: Job) -> Option<Grown> {
        let grown = self.system.grow(seed, target, job);
        Some(grown.map(|word| {
            Arc::new(Derived { word, lineage: Lineage::default(), species: self, seed })
                as Arc<dyn Specimen>
        }))
    }

    fn is_random(&self) -> bool {
        self.system.is_random()
    }

    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_> {
        Box::new(self.system.forecast(&self.shape_bytes))
    }
}

struct Derived {
    species: Arc<LSystem>,
    seed: RandomKey,
    word: Word,
    lineage: Lineage,
}

impl Specimen for Derived {
    fn step(&self, step: u32, _: &[Choice], job: Job) -> Result<Next, Fault> {
        let (system, mut lineage) = (&self.species.system, self.lineage.continued(step));
        let job = Job { memory: job.memory.saturating_add(self.word.bytes()), ..job };
        Ok(match system.step(&self.word, self.seed, step, &mut lineage, job)? {
            Some(word) => Next::Changed(Arc::new(Self {
                species: self.species.clone(),
                seed: self.seed,
                word,
                lineage,
            })),
            None if system.rests_for_ever() => Next::Finished,
            None => Next::Same,
        })
    }

    fn check(&self) -> Parsed<()> {
        self.species.system.check_brackets(&self.word)
    }

    fn drawing(&self, step: u32, _: Tint, traces: bool, job: Job) -> Result<Drawing<'_>, Fault> {
        let LSystem { system, turtle, .. } = &*self.species;
        let mut tracer = tracer(&self.word, &self.lineage, traces);
        let word =
            Spelt::of(system.interpret(&self.word, self.seed, step, &mut tracer, job)?, &self.word);
        Ok(Drawing {
            word,
            alphabet: system.alphabet(),
            turtle,
            owners: tracer.into_origins(),
            blame: Box::new(|imbalance| system.unbalanced(imbalance)),
        })
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.word.write(self.species.system.alphabet(), out)
    }

    fn size(&self) -> Size {
        Size { count: self.word.len(), unit: "modules" }
    }

    fn modules(&self) -> usize {
        self.word.len()
    }

    fn bytes(&self) -> u64 {
        self.word.bytes() + self.lineage.bytes()
    }

    fn lineage(&self) -> Option<&Lineage> {
        Some(&self.lineage)
    }

    fn describe(&self, spot: Spot, step: u32, job: Job) -> Option<Description> {
        self.drawing(step, Tint::Scene, true, job).ok()?.describe(spot, &self.word, &self.lineage)
    }
}
