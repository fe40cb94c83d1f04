//! What the reader of a foreign format is given, and what it returns.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::expr::Expr;
use crate::geometry::{Look, Prop};
use crate::lsystem::Grammar;
use crate::syntax::{Key, Parsed, Span};
use crate::turtle::{Dialect, ShapeLibrary};

/// The files that the user names to go with a model. A reader looks for those that are not named.
#[derive(Clone, Debug, Default)]
pub struct Companions {
    pub view: Option<PathBuf>,
    pub animation: Option<PathBuf>,
    /// The file that selects an environment program.
    pub environment: Option<PathBuf>,
    /// Colour maps or materials, each with the number of its block of 256 colours, from 0.
    pub colors: Vec<(usize, PathBuf)>,
}

impl Companions {
    pub fn is_empty(&self) -> bool {
        let files = [&self.view, &self.animation, &self.environment];
        files.into_iter().all(Option::is_none) && self.colors.is_empty()
    }
}

/// A number of the file that becomes a parameter of the scene.
#[derive(Clone, Debug)]
pub struct Slider {
    pub name: String,
    pub value: f64,
    /// Whether it takes only whole numbers.
    pub is_whole: bool,
    pub span: Span,
}

/// The steps that an animation shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frames {
    pub first: u32,
    /// `None` means the scene's own last step.
    pub last: Option<u32>,
    pub stride: u32,
}

impl Default for Frames {
    fn default() -> Self {
        Self { first: 0, last: None, stride: 1 }
    }
}

/// Returns the grammar for these values of the sliders.
type Lower = dyn Fn(&[f64]) -> Parsed<Arc<Grammar>> + Send + Sync;

/// A foreign file, lowered to the parts of an ordinary scene.
pub struct Imported {
    /// It is a function because a preprocessor can make the rules themselves depend on a slider.
    pub grammar: Box<Lower>,
    pub dialect: Dialect,
    pub library: ShapeLibrary,
    /// What is drawn around the plant, and is no part of it.
    pub props: Vec<Prop>,
    pub sliders: Vec<Slider>,
    /// The numeric settings that the file gives. Their expressions may use the sliders.
    pub settings: Vec<(Key, Expr)>,
    pub look: Look,
    pub frames: Frames,
    /// Where the axiom is written.
    pub axiom: Span,
}

impl fmt::Debug for Imported {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Imported").field("sliders", &self.sliders).finish_non_exhaustive()
    }
}
