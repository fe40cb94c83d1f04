//! A specimen as the turtle gets it.

use std::ops::Deref;

use crate::geometry::Geometry;
use crate::job::{Fault, Job};
use crate::syntax::Diagnostic;
use crate::turtle::Turtle;
use crate::word::{Alphabet, Heir, Imbalance, Word};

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
    /// By module, where it comes from, if that was asked for and is known.
    pub heirs: Option<Vec<Heir>>,
    /// The error for brackets that do not pair up.
    pub blame: Box<dyn Fn(Imbalance) -> Diagnostic + 'a>,
}

impl Drawing<'_> {
    /// `tints`, if there are any, has a palette index for each module.
    pub fn geometry(&self, tints: &[i16], job: Job) -> Result<Geometry, Fault> {
        let held = if let Spelt::Made(word) = &self.word { word.bytes() } else { 0 };
        self.turtle.draw(
            &self.word,
            tints,
            job.after(held + size_of_val(tints) as u64)?,
            &self.blame,
        )
    }
}
