//! The narrow place where the kinds of growth meet.

use std::io::{self, Write};
use std::sync::Arc;

use glam::Vec3;

use super::drawing::Drawing;
use crate::expr::RandomKey;
use crate::geometry::{Geometry, Shape};
use crate::graph::{Choice, Question};
use crate::job::{Fault, Job, Need};
use crate::syntax::{Parsed, Span};
use crate::turtle::Turtle;
use crate::word::Lineage;

/// A specimen, or the fault and the step that it came at.
pub type Grown = Result<Arc<dyn Specimen>, (Fault, u32)>;

/// A scene's rules with its parameters bound.
pub trait Species: Send + Sync {
    /// The specimen of this seed, at step 0. It keeps its lineage while it has no more than `traced` parts.
    fn sow(
        self: Arc<Self>,
        seed: RandomKey,
        traced: usize,
        job: Job,
    ) -> Result<Arc<dyn Specimen>, Fault>;

    /// The specimen at `target`, if this kind has a quicker way there when no step between is kept.
    fn grow_alone(self: Arc<Self>, _seed: RandomKey, _target: u32, _job: Job) -> Option<Grown> {
        None
    }

    fn turtle(&self) -> &Turtle;

    /// Whether the seed can change anything.
    fn is_random(&self) -> bool;

    /// What each step from 0 on needs, for as long as that can be foreseen.
    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_>;

    /// All that it can be at step 0, if this kind of growth can list that.
    fn outcomes(self: Arc<Self>) -> Option<Result<Arc<dyn Outcomes>, Fault>> {
        None
    }
}

/// Every distinct specimen that a species can have grown into at one step.
pub trait Outcomes: Send + Sync {
    /// Nothing if they will never change again.
    fn step(&self, job: Job) -> Result<Option<Arc<dyn Outcomes>>, Fault>;

    /// The most probable first.
    fn specimens(&self, job: Job) -> Result<Vec<Tree>, Fault>;
}

/// One specimen of a forest.
#[derive(Clone)]
pub struct Tree {
    pub specimen: Arc<dyn Specimen>,
    /// Exact in a forest of every tree. Among random specimens, each has an equal share.
    pub probability: f64,
}

/// What a step makes of a specimen.
pub enum Next {
    Changed(Arc<dyn Specimen>),
    Same,
    /// The same at this step and at every later one.
    Finished,
}

/// How large a specimen is, in its own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub count: usize,
    pub unit: &'static str,
}

/// Where palette indices come from.
#[derive(Clone, Copy, Debug)]
pub enum Tint {
    Scene,
    /// From the count of an object, which is at `most` this anywhere in the forest.
    Count {
        object: usize,
        most: u64,
    },
}

/// A place in a specimen's drawing.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    /// Any but a facet.
    Shape(Shape),
    /// Of the word that is drawn.
    Module(usize),
    /// On a polygon or a tube.
    Near(Vec3),
}

/// What there is to say of a shape that was clicked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    pub title: String,
    pub detail: String,
    /// The step at which it appeared, and the rule that wrote it.
    pub birth: Option<u32>,
    pub maker: Option<Span>,
}

/// One membrane of a diagram.
#[derive(Clone, Debug, PartialEq)]
pub struct Nest {
    pub depth: u32,
    pub label: String,
    pub contents: String,
    /// The segment that draws it.
    pub segment: usize,
}

/// One plant at one step.
pub trait Specimen: Send + Sync {
    /// Takes the step with this number. Its [question](Self::question), if any, has its answer in `choices`.
    fn step(&self, step: u32, choices: &[Choice], job: Job) -> Result<Next, Fault>;

    /// Checks what need hold only at a step that is asked for.
    fn check(&self) -> Parsed<()> {
        Ok(())
    }

    fn lineage(&self) -> Option<&Lineage> {
        None
    }

    /// With its owners if it `traces`.
    fn drawing(&self, step: u32, tint: Tint, traces: bool, job: Job) -> Result<Drawing<'_>, Fault>;

    /// Adds to the geometry of its drawing what only this kind of specimen has.
    fn annotate(
        &self,
        _drawing: &Drawing,
        _geometry: &mut Geometry,
        _job: Job,
    ) -> Result<(), Fault> {
        Ok(())
    }

    /// Writes it on one line, in scene notation.
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;

    fn size(&self) -> Size;

    /// The length of its word.
    fn modules(&self) -> usize;

    fn bytes(&self) -> u64;

    /// The greatest count of an object in any one place.
    fn most(&self, _object: usize) -> u64 {
        0
    }

    fn describe(&self, spot: Spot, step: u32, job: Job) -> Option<Description>;

    /// What it must be told before it can take another step.
    fn question(&self) -> Option<Question> {
        None
    }

    fn choices_made(&self) -> usize {
        0
    }

    /// One of the question's candidates, as an axiom.
    fn individual(&self, _candidate: u32) -> Option<String> {
        None
    }

    /// The membranes of the largest part around a segment that has at most `limit`, depth first.
    fn nesting(&self, _segment: usize, _limit: usize) -> Vec<Nest> {
        Vec::new()
    }
}
