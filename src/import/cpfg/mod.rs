//! Reads cpfg's models, and lowers them to a script for the L-system engine and settings for the turtle.
//!
//! In cpfg every character is a module, and `@Gs` is three. So a model's words are read that way, and
//! rules are added that join those characters into the turtle's commands once the word is interpreted.
//!
//! A numeric `#define` is a slider. Since the preprocessor may put it anywhere, a new value lowers the
//! model again, from the text that was read the first time.

mod animation;
mod colors;
mod companions;
mod curves;
mod detect;
mod macros;
mod names;
mod preprocess;
mod rules;
mod sections;
mod shelf;
mod spelling;
mod statements;
mod surface;
#[cfg(test)]
mod tests;
mod view;

use std::collections::HashMap;
use std::sync::Arc;

pub use animation::Frames;
pub use companions::Companions;
pub use curves::contour;
pub use detect::is_model;
pub use macros::Slider;
pub use preprocess::Places;
pub use shelf::Shelf;
pub use surface::surface;
pub use view::View;

use crate::expr::{Expr, Function, Names, Scope};
use crate::geometry::Look;
use crate::limits;
use crate::lsystem::script::Script;
use crate::syntax::{Cursor, Diagnostics, Parsed, Span};

/// A model with all its files.
#[derive(Debug)]
pub struct Model {
    shelf: Shelf,
    pub view: View,
    pub look: Look,
    pub frames: Option<Frames>,
    pub sliders: Vec<Slider>,
    /// The derivation length and the seed, in terms of the sliders.
    pub steps: Expr,
    pub seed: Expr,
    pub axiom: Span,
    /// With every slider where the file has it.
    lowered: Lowered,
}

/// A model's rules for one setting of its sliders.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub script: Arc<Script>,
    /// From the script's spans to those of the files.
    pub places: Arc<Places>,
    pub is_random: bool,
}

impl Model {
    /// Reads the first file of a shelf, and adds to the shelf the others that belong with it.
    pub fn read(
        shelf: &mut Shelf,
        given: &Companions,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let companions = diagnostics.keep(given.completed(shelf))?;
        let (mut look, has_map) = diagnostics.keep(colors::read(&companions.colors, shelf))?;
        shelf.note((has_map, companions.colors.is_empty()));
        let mut view = View::read(companions.view.as_deref(), has_map, shelf, diagnostics)?;
        let frames =
            companions.animation.as_ref().and_then(|path| Frames::read(path, shelf, diagnostics));

        (look.camera, look.projection) = (view.camera, view.projection);
        if companions.colors.is_empty() {
            view.dialect.color = 0;
        }

        shelf.add_includes(0);
        let code = diagnostics.keep(preprocess::run(shelf, 0, &HashMap::new()))?;
        shelf.note(code.text.split_whitespace().collect::<Vec<_>>());
        let (lowered, [steps, seed]) = sections::lower(&code, &view, diagnostics)?;
        let sliders = code.macros.sliders();
        let mut names = Names::default();
        sliders
            .iter()
            .enumerate()
            .for_each(|(index, slider)| _ = names.declare(&slider.name, index));
        let in_sliders = |(span, value): (Option<Span>, f64), most: f64| {
            let span = span.map(|span| code.places.span(span));
            let text = span.and_then(|span| code.macros.clone().with_sliders(shelf.code_at(span)));
            let expr = text
                .and_then(|text| Scope::new(&names).whole(Cursor::new(&text)).ok())
                .filter(|expr| !expr.is_random());
            let expr = expr
                .unwrap_or(Expr::number(value))
                .then(Function::Abs, &[])
                .then(Function::Floor, &[]);
            Expr { span: span.unwrap_or_default(), ..expr.then(Function::Min, &[most]) }
        };
        Some(Self {
            steps: in_sliders(steps, limits::STEPS.into()),
            seed: in_sliders(seed, u32::MAX.into()),
            axiom: code.places.span(lowered.script.axiom.span),
            shelf: shelf.clone(),
            view,
            look,
            frames,
            sliders,
            lowered,
        })
    }

    /// `values` start with those of the sliders.
    pub fn lower(&self, values: &[f64]) -> Parsed<Lowered> {
        let moved =
            self.sliders.iter().zip(values).filter(|&(slider, &value)| slider.value != value);
        let moved: HashMap<&str, f64> =
            moved.map(|(slider, &value)| (slider.name.as_str(), value)).collect();
        if moved.is_empty() {
            return Ok(self.lowered.clone());
        }
        let (code, mut diagnostics) =
            (preprocess::run(&self.shelf, 0, &moved)?, Diagnostics::default());
        match sections::lower(&code, &self.view, &mut diagnostics) {
            Some((lowered, _)) => Ok(lowered),
            None => Err(diagnostics.into_sorted().swap_remove(0)),
        }
    }
}
