//! What a scene has grown into at one step.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use super::Growth;
use super::specimen::{Next, Specimen};
use crate::error::{Report, Result};
use crate::geometry::Geometry;
use crate::job::{Fault, Job, Progress};
use crate::syntax::Diagnostic;

/// A derived word. Cloning it is cheap.
#[derive(Clone)]
pub struct Plant {
    growth: Arc<Growth>,
    step: u32,
    specimen: Arc<dyn Specimen>,
}

impl Plant {
    pub(super) fn new(growth: Arc<Growth>, specimen: Arc<dyn Specimen>) -> Self {
        Self { growth, step: 0, specimen }
    }

    /// The growth step, where 0 is the axiom.
    pub fn step(&self) -> u32 {
        self.step
    }

    /// The length of the word, brackets included.
    pub fn modules(&self) -> usize {
        self.specimen.modules()
    }

    /// Writes the word on one line, in scene notation.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        self.specimen.write(&mut out)?;
        writeln!(out)
    }

    /// Runs the turtle.
    pub fn geometry(&self) -> Result<Geometry> {
        let job = Job { memory: self.growth.memory, progress: &Progress::default() };
        self.draw(job).map_err(|fault| self.explain(fault))
    }

    pub(super) fn draw(&self, job: Job) -> Result<Geometry, Fault> {
        let mut geometry = self.specimen.draw(self.step, job.after(self.bytes())?)?;
        geometry.look = self.growth.scene.0.look.clone();
        Ok(geometry)
    }

    pub(super) fn explain(&self, fault: Fault) -> crate::Error {
        self.growth.explain(fault, self.step, "the word fits, but not with its geometry: use an earlier --step, or raise --max-memory".to_owned())
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.specimen.bytes()
    }

    /// The plant one step on, or at `target` if nothing will change before then.
    pub(super) fn next(&self, target: u32, job: Job) -> Result<Self, Fault> {
        let (step, specimen) = match self.specimen.step(self.step + 1, job.after(self.bytes())?)? {
            Next::Changed(specimen) => (self.step + 1, specimen),
            Next::Same => (self.step + 1, self.specimen.clone()),
            Next::Finished => (target, self.specimen.clone()),
        };
        job.progress.reach(step);
        Ok(Self { growth: self.growth.clone(), step, specimen })
    }

    pub(super) fn checked(self) -> Result<Self> {
        self.specimen.check().map_err(|diagnostic| self.explain(diagnostic.into()))?;
        Ok(self)
    }

    /// The warning for a plant whose geometry is empty.
    pub(crate) fn draws_nothing(&self) -> Report {
        let scene = &self.growth.scene.0;
        let warning = Diagnostic::warning(
            scene.axiom,
            format!("the scene draws nothing at step {}", self.step),
        );
        Report::new(warning.hint("only `F`, `G` and `@O` draw; make other letters draw with a line such as `draw: A B`"), &scene.source)
    }
}

impl fmt::Debug for Plant {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Plant")
            .field("step", &self.step)
            .field("modules", &self.modules())
            .finish_non_exhaustive()
    }
}
