//! What each letter tells the turtle to do.

use super::Settings;
use crate::expr::sin_cos_degrees;
use crate::syntax::is_subscript;
use crate::word::Letter;

/// What a command does with its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Nothing,
    Push,
    Pop,
    Draw,
    Move,
    /// By three values: along -L, -U and H.
    DrawOffset,
    MoveOffset,
    Turn,
    Pitch,
    Roll,
    Level,
    SetWidth,
    AddWidth,
    SetColor,
    AddColor,
    Sphere,
    /// A sphere as wide as the stem.
    Knob,
}

/// An action, with as much of its argument as is known before the word is.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub action: Action,
    /// How many values the module has in the word. The first, if any, is the argument.
    pub stored: u8,
    /// The argument; or, where the word gives that, its sign.
    number: f64,
    sin_cos: (f64, f64),
}

impl Command {
    pub fn new(letter: &Letter, settings: &Settings) -> Self {
        let Settings { angle, roll_angle, length, width_step, .. } = *settings;
        let bare = letter.arity == 0;
        let name = letter.name.as_str();
        // The action, the sign of the argument, and the argument of a bare module.
        let (action, sign, default) = match name.trim_end_matches(is_subscript) {
            "[" => (Action::Push, 0.0, 0.0),
            "]" => (Action::Pop, 0.0, 0.0),
            _ if settings.reverse.contains(name) => (Action::Draw, -1.0, length),
            _ if settings.draw.contains(name) => (Action::Draw, 1.0, length),
            "F" if settings.has_offsets && stored(letter) == 3 => (Action::DrawOffset, 0.0, 0.0),
            "f" if settings.has_offsets && stored(letter) == 3 => (Action::MoveOffset, 0.0, 0.0),
            "F" | "G" => (Action::Draw, 1.0, length),
            "f" | "g" => (Action::Move, 1.0, length),
            "+" => (Action::Turn, 1.0, angle),
            "-" => (Action::Turn, -1.0, angle),
            "|" => return Self { stored: stored(letter), ..Self::half_turn() },
            "&" => (Action::Pitch, 1.0, angle),
            "^" => (Action::Pitch, -1.0, angle),
            "/" => (Action::Roll, 1.0, roll_angle),
            "\\" => (Action::Roll, -1.0, roll_angle),
            "$" => (Action::Level, 0.0, 0.0),
            "!" if bare => (Action::AddWidth, -1.0, width_step),
            "#" if bare => (Action::AddWidth, 1.0, width_step),
            "!" | "#" => (Action::SetWidth, 1.0, 0.0),
            ";" | "'" if bare => (Action::AddColor, 1.0, 1.0),
            "," if bare => (Action::AddColor, -1.0, 1.0),
            ";" | "," | "'" => (Action::SetColor, 1.0, 0.0),
            "@O" if bare => (Action::Knob, 0.0, 0.0),
            "@O" => (Action::Sphere, 1.0, 0.0),
            _ => (Action::Nothing, 0.0, 0.0),
        };
        let known =
            if bare { default } else { letter.fixed.as_ref().map_or(1.0, |fixed| fixed[0]) };
        let number = sign * known;
        Self { action, stored: stored(letter), number, sin_cos: sin_cos_degrees(number) }
    }

    /// A turn that takes no notice of parameters, marked by having no sign to apply to them.
    fn half_turn() -> Self {
        Self { action: Action::Turn, stored: 0, number: 0.0, sin_cos: (0.0, -1.0) }
    }

    /// The argument, given the word's values from this module on.
    #[inline]
    pub fn argument(&self, values: &[f64], at: usize) -> f64 {
        if self.stored == 0 { self.number } else { self.number * values[at] }
    }

    /// The sine and cosine of the argument.
    #[inline]
    pub fn rotation(&self, values: &[f64], at: usize) -> (f64, f64) {
        if self.stored == 0 || self.number == 0.0 {
            self.sin_cos
        } else {
            sin_cos_degrees(self.number * values[at])
        }
    }

    pub fn segments(&self) -> bool {
        matches!(self.action, Action::Draw | Action::DrawOffset)
    }

    pub fn spheres(&self) -> bool {
        matches!(self.action, Action::Sphere | Action::Knob)
    }
}

fn stored(letter: &Letter) -> u8 {
    if letter.fixed.is_some() { 0 } else { letter.arity as u8 }
}
