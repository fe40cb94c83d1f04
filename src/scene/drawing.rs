//! A specimen as the turtle gets it.

use std::ops::Deref;

use super::specimen::{Description, Spot};
use crate::geometry::Geometry;
use crate::job::{Fault, Job};
use crate::syntax::Diagnostic;
use crate::turtle::Turtle;
use crate::word::{Alphabet, Imbalance, Lineage, Word};

/// A specimen's own word, or one that was made of it.
pub enum Spelt<'a> {
    Own(&'a Word),
    Made(Word),
}

impl<'a> Spelt<'a> {
    pub fn of(made: Option<Word>, own: &'a Word) -> Self {
        made.map_or(Self::Own(own), Self::Made)
    }
}

/// What follows the interpretation of a word, if it `traces`.
pub fn tracer(word: &Word, lineage: &Lineage, traces: bool) -> Lineage {
    Lineage::new(word.len(), Default::default(), if traces { lineage.most } else { 0 })
}

impl Deref for Spelt<'_> {
    type Target = Word;

    fn deref(&self) -> &Word {
        match self {
            Self::Own(word) => word,
            Self::Made(word) => word,
        }
    }
}

pub struct Drawing<'a> {
    pub word: Spelt<'a>,
    pub alphabet: &'a Alphabet,
    pub turtle: &'a Turtle,
    /// By module of a word that was made, the part of the specimen that it draws, if that was asked for and is known.
    pub owners: Option<Vec<u32>>,
    /// The error for brackets that do not pair up.
    pub blame: Box<dyn Fn(Imbalance) -> Diagnostic + 'a>,
}

impl Drawing<'_> {
    /// By module, the part of the specimen that it draws.
    pub fn owners(&self) -> Option<impl Iterator<Item = u32>> {
        let is_known = self.owners.is_some() || matches!(self.word, Spelt::Own(_));
        is_known.then(|| {
            (0..self.word.len())
                .map(|module| self.owners.as_ref().map_or(module as u32, |owners| owners[module]))
        })
    }

    /// The module of its word that draws a spot.
    pub fn module_at(&self, spot: Spot) -> Option<usize> {
        match spot {
            Spot::Shape(shape) => Some(
                self.turtle
                    .shapes(self.word.symbols().iter().copied())
                    .find(|&(_, drawn)| drawn == shape)?
                    .0,
            ),
            Spot::Module(module) => Some(module),
            Spot::Near(point) => self.turtle.module_near(&self.word, point),
        }
    }

    /// The module of the `derived` word that a spot stands for.
    pub fn describe(&self, spot: Spot, derived: &Word, lineage: &Lineage) -> Option<Description> {
        let module = self.module_at(spot)?;
        let (drawn, owner) = (
            self.word.module_text(module, self.alphabet),
            self.owners().and_then(|mut owners| owners.nth(module)),
        );
        let own = owner
            .map(|owner| derived.module_text(owner as usize, self.alphabet))
            .filter(|own| *own != drawn);
        let heir = owner.and_then(|owner| lineage.heirs()?.get(owner as usize));
        Some(Description {
            title: "Module".to_owned(),
            detail: own.map_or(drawn.clone(), |own| format!("{own}, drawn with {drawn}")),
            birth: heir.map(|heir| heir.birth),
            maker: heir.map(|heir| heir.maker),
        })
    }

    /// `tints`, if there are any, has a palette index for each module.
    pub fn geometry(&self, tints: &[i16], job: Job) -> Result<Geometry, Fault> {
        let held = if let Spelt::Made(word) = &self.word { word.bytes() } else { 0 };
        self.turtle.draw(
            &self.word,
            tints,
            job.reserve(held + size_of_val(tints) as u64)?,
            &self.blame,
        )
    }
}
