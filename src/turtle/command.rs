//! A table entry compiled for one letter of an alphabet, in the form that the turtle's loop reads.

use super::action::{Action, ExtendedAction};
use super::event::EventKind;
use super::settings::Settings;
use super::table::Entry;
use crate::expr::sin_cos_degrees;
use crate::word::Letter;

/// An action, with as much of its argument as is known without the word.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub action: Action,
    pub extended: Option<ExtendedAction>,
    /// Whether it moves by three parameters rather than along the heading.
    pub is_offset: bool,
    /// The number of parameters that the word stores for each such module.
    pub stored: u8,
    /// For an organ, the index of its mesh among the turtle's.
    pub batch: u16,
    /// The argument, if `stored` is zero. Otherwise the factor for the first stored parameter.
    pub number: f64,
    /// The sine and cosine of `number` degrees.
    sin_cos: (f64, f64),
}

impl Command {
    pub fn new(entry: &Entry, letter: &Letter, settings: &Settings) -> Self {
        let (stored, known) = match &letter.fixed {
            _ if letter.arity == 0 => (0, settings.fallback(entry.fallback)),
            Some(fixed) => (0, fixed[0]),
            None => (letter.arity as u8, 1.0),
        };
        let number = entry.factor * known;
        let mut command = Self {
            action: entry.action,
            extended: entry.extended,
            is_offset: matches!(entry.action, Action::DrawOffset | Action::MoveOffset),
            stored,
            batch: 0,
            number,
            sin_cos: sin_cos_degrees(number),
        };
        if settings.library.has_smooth_stems && command.draws_segment() {
            command.action = Action::Nothing;
            command.extended = Some(ExtendedAction::SmoothStem);
        }
        command
    }

    /// Returns the argument of the module whose stored parameters start at `values[at]`.
    #[inline]
    pub fn argument(&self, values: &[f64], at: usize) -> f64 {
        if self.stored == 0 { self.number } else { self.number * values[at] }
    }

    /// Returns the sine and cosine of the argument.
    #[inline]
    pub fn rotation(&self, values: &[f64], at: usize) -> (f64, f64) {
        if self.stored == 0 { self.sin_cos } else { sin_cos_degrees(self.number * values[at]) }
    }

    /// Whether it draws a shape or starts a surface.
    pub fn draws(&self) -> bool {
        use EventKind::{Open, PatchEnd, Ring, TubeEnd, TubePoint};
        match self.extended {
            Some(ExtendedAction::Event(Open | TubePoint | TubeEnd | Ring | PatchEnd)) => true,
            Some(ExtendedAction::SmoothStem) => true,
            _ => self.draws_segment() || self.draws_sphere() || self.draws_organ(),
        }
    }

    pub fn draws_segment(&self) -> bool {
        matches!(self.action, Action::Draw | Action::DrawOffset)
    }

    pub fn draws_sphere(&self) -> bool {
        matches!(self.action, Action::Sphere | Action::StemSphere)
    }

    pub fn draws_organ(&self) -> bool {
        matches!(self.extended, Some(ExtendedAction::Organ | ExtendedAction::StemOrgan))
    }
}
