//! The narrow place where the kinds of growth meet.

use std::io::{self, Write};
use std::sync::Arc;

use crate::expr::RandomKey;
use crate::geometry::Geometry;
use crate::job::{Fault, Job, Need};
use crate::lsystem::System;
use crate::syntax::Parsed;
use crate::turtle::{self, Turtle};
use crate::word::Word;

/// A scene's rules with its parameters bound.
pub trait Species: Send + Sync {
    /// The specimen of this seed, at step 0.
    fn sow(self: Arc<Self>, seed: RandomKey, job: Job) -> Result<Arc<dyn Specimen>, Fault>;

    /// Whether the seed can change anything.
    fn is_random(&self) -> bool;

    /// What each step from 0 on needs, for as long as that can be foreseen.
    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_>;
}

/// What a step makes of a specimen.
pub enum Next {
    Changed(Arc<dyn Specimen>),
    Same,
    /// The same at this step and at every later one.
    Finished,
}

/// One plant at one step.
pub trait Specimen: Send + Sync {
    /// Takes the step with this number.
    fn step(&self, step: u32, job: Job) -> Result<Next, Fault>;

    /// Checks what need hold only at a step that is asked for.
    fn check(&self) -> Parsed<()>;

    fn draw(&self, step: u32, job: Job) -> Result<Geometry, Fault>;

    /// Writes it on one line, in scene notation.
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;

    fn modules(&self) -> usize;

    fn bytes(&self) -> u64;
}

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
    fn sow(self: Arc<Self>, seed: RandomKey, job: Job) -> Result<Arc<dyn Specimen>, Fault> {
        Ok(Arc::new(Derived { word: self.system.start(seed, job)?, species: self, seed }))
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
}

impl Specimen for Derived {
    fn step(&self, step: u32, job: Job) -> Result<Next, Fault> {
        let system = &self.species.system;
        Ok(match system.step(&self.word, self.seed, step, job)? {
            Some(word) => Next::Changed(Arc::new(Self {
                species: self.species.clone(),
                seed: self.seed,
                word,
            })),
            None if system.rests_for_ever() => Next::Finished,
            None => Next::Same,
        })
    }

    fn check(&self) -> Parsed<()> {
        self.species.system.check_brackets(&self.word)
    }

    fn draw(&self, step: u32, job: Job) -> Result<Geometry, Fault> {
        let LSystem { system, turtle, .. } = &*self.species;
        let interpreted = system.interpret(&self.word, self.seed, step, job)?;
        let job = job.after(interpreted.as_ref().map_or(0, Word::bytes))?;
        turtle.draw(interpreted.as_ref().unwrap_or(&self.word), job, |imbalance| {
            system.unbalanced(imbalance)
        })
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.word.write(self.species.system.alphabet(), out)
    }

    fn modules(&self) -> usize {
        self.word.len()
    }

    fn bytes(&self) -> u64 {
        self.word.bytes()
    }
}
