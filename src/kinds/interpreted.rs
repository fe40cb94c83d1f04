//! A derivation state as the turtle gets it.

use std::ops::Deref;

use glam::Vec3;

use crate::environment::{Pose, Survey};
use crate::geometry::{Geometry, Shape};
use crate::job::{Fault, Job};
use crate::syntax::Diagnostic;
use crate::turtle::Turtle;
use crate::word::{Alphabet, Imbalance, Word};

/// A state's own word, or one that was made from the state.
pub enum MaybeOwned<'a> {
    Borrowed(&'a Word),
    Owned(Word),
}

impl Deref for MaybeOwned<'_> {
    type Target = Word;

    fn deref(&self) -> &Word {
        match self {
            Self::Borrowed(word) => word,
            Self::Owned(word) => word,
        }
    }
}

/// A place in the drawing of one tree.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    /// A segment, a sphere or an organ.
    Shape(Shape),
    /// A module of the interpreted word.
    Module(usize),
    /// A point on a polygon or a tube.
    Near(Vec3),
}

/// A word that is ready to draw, with the turtle that draws it.
pub struct Interpreted<'a> {
    pub word: MaybeOwned<'a>,
    pub alphabet: &'a Alphabet,
    pub turtle: &'a Turtle,
    /// For each module of an owned word, the part of the state that it draws, if that was recorded.
    pub owners: Option<Vec<u32>>,
    /// Makes the error for brackets that do not pair up.
    pub unbalanced: Box<dyn Fn(Imbalance) -> Diagnostic + 'a>,
}

impl<'a> Interpreted<'a> {
    /// For a word that was spelt out from a tree or a graph, and so has balanced brackets.
    pub fn spelt(
        word: Word,
        owners: Option<Vec<u32>>,
        alphabet: &'a Alphabet,
        turtle: &'a Turtle,
    ) -> Self {
        let unbalanced = Box::new(|_| unreachable!("every branch of a spelt word is closed"));
        Self { word: MaybeOwned::Owned(word), alphabet, turtle, owners, unbalanced }
    }

    /// For each module, the part of the state that it draws. `None` if that was not recorded.
    pub fn owners(&self) -> Option<impl Iterator<Item = u32>> {
        let is_known = self.owners.is_some() || matches!(self.word, MaybeOwned::Borrowed(_));
        let owner =
            |module: usize| self.owners.as_ref().map_or(module as u32, |owners| owners[module]);
        is_known.then(|| (0..self.word.len()).map(owner))
    }

    /// Each segment, sphere and organ, with the index of the module that draws it.
    pub fn shapes(&self) -> impl Iterator<Item = (usize, Shape)> {
        self.turtle.shapes(self.word.symbols().iter().copied())
    }

    /// The index of the module that draws a spot.
    pub fn module_at(&self, spot: Spot) -> Option<usize> {
        match spot {
            Spot::Shape(shape) => Some(self.shapes().find(|&(_, drawn)| drawn == shape)?.0),
            Spot::Module(module) => Some(module),
            Spot::Near(point) => self.turtle.module_near(&self.word, point),
        }
    }

    /// Runs the turtle. `colors` is empty, or gives each module a palette index in place of the turtle's own.
    pub fn geometry(&self, colors: &[i16], job: Job) -> Result<Geometry, Fault> {
        let job = job.reserve(self.bytes() + size_of_val(colors) as u64)?;
        self.turtle.draw(&self.word, colors, job, &self.unbalanced)
    }

    /// Runs the turtle. Returns a survey with no probe yet, and the turtle's pose at each probe's module.
    pub fn survey(&self, job: Job) -> Result<(Survey, Vec<Pose>), Fault> {
        let job = job.reserve(self.bytes())?;
        let mut poses = Vec::new();
        let geometry =
            self.turtle.draw_and_probe(&self.word, &[], Some(&mut poses), job, &self.unbalanced)?;
        // The survey may take a copy of each pose.
        job.reserve(geometry.bytes() + 2 * size_of_val(&*poses) as u64)?;
        Ok((Survey { geometry, ..Survey::default() }, poses))
    }

    /// The memory that it holds beside the state.
    fn bytes(&self) -> u64 {
        let word = if let MaybeOwned::Owned(word) = &self.word { word.bytes() } else { 0 };
        word + self.owners.as_deref().map_or(0, size_of_val) as u64
    }
}
