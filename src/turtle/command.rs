//! What each letter tells the turtle to do.

use super::Settings;
use super::notes::Sign;
use super::settings::Dialect;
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
    Extra,
}

/// What only some alphabets have. A turtle without any walks a shorter loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    /// A move that draws a smooth stem.
    Sweep,
    Organ,
    /// An organ as wide as the stem, unless it is given a size.
    Disc,
    Note(Sign),
    MoveTo,
    Head,
    Untwist,
    KeepTwist,
    SetScale,
    MultiplyScale,
    DivideScale,
    /// Into a sub-L-system, which has a scale of its own, and out of it.
    Enter,
    Leave,
    Lean,
    SetElasticity,
    AddElasticity,
}

/// An action, with as much of its argument as is known before the word is.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub action: Action,
    /// What an [`Action::Extra`] does. For a move, the note that it leaves inside a polygon.
    pub extra: Option<Extra>,
    /// How many values the module has in the word. The first, if any, is the argument.
    pub stored: u8,
    /// Which of the turtle's meshes an organ has.
    pub batch: u16,
    /// The argument; or, where the word gives that, its sign.
    pub number: f64,
    sin_cos: (f64, f64),
}

/// An action, the sign of its argument, and the argument of a bare module.
type Meaning = (Action, Option<Extra>, f64, f64);

fn plain(action: Action, sign: f64, default: f64) -> Option<Meaning> {
    Some((action, None, sign, default))
}

fn extra(extra: Extra) -> Option<Meaning> {
    Some((Action::Extra, Some(extra), 1.0, 1.0))
}

fn note(sign: Sign) -> Option<Meaning> {
    extra(Extra::Note(sign))
}

impl Command {
    pub fn new(letter: &Letter, settings: &Settings) -> Self {
        let stored = if letter.fixed.is_some() { 0 } else { letter.arity as u8 };
        let of_cpfg = settings.cpfg.as_ref().and_then(|dialect| cpfg_meaning(letter, dialect));
        let (mut action, mut extra, sign, default) = of_cpfg
            .or_else(|| meaning(letter, settings))
            .unwrap_or((Action::Nothing, None, 0.0, 0.0));
        if settings.library.has_smooth_stems && matches!(action, Action::Draw | Action::DrawOffset)
        {
            (action, extra) = (Action::Extra, Some(Extra::Sweep));
        }
        let known = if letter.arity == 0 {
            default
        } else {
            letter.fixed.as_ref().map_or(1.0, |fixed| fixed[0])
        };
        let number = sign * known;
        // A half turn takes no notice of parameters, which is marked by its having no sign for them.
        let sin_cos = if action == Action::Turn && sign == 0.0 {
            (0.0, -1.0)
        } else {
            sin_cos_degrees(number)
        };
        Self { action, extra, stored, batch: 0, number, sin_cos }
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

    pub fn organs(&self) -> bool {
        matches!(self.extra, Some(Extra::Organ | Extra::Disc))
    }
}

/// The organ that a letter draws. In a cpfg model its name starts with `@`, as every command's does.
pub fn organ_name(letter: &Letter) -> &str {
    let name = letter.name.strip_prefix('@').unwrap_or(&letter.name);
    name.strip_prefix('~').unwrap_or("disc")
}

fn meaning(letter: &Letter, settings: &Settings) -> Option<Meaning> {
    let Settings { angle, roll_angle, length, width_step, .. } = *settings;
    let (bare, name) = (letter.arity == 0, letter.name.as_str());
    let is_offset = settings.has_offsets && letter.arity == 3 && letter.fixed.is_none();
    let edge =
        |action: Action, sign: f64| Some((action, Some(Extra::Note(Sign::Edge)), sign, length));
    match name.trim_end_matches(is_subscript) {
        "[" => plain(Action::Push, 0.0, 0.0),
        "]" => plain(Action::Pop, 0.0, 0.0),
        _ if settings.reverse.contains(name) => edge(Action::Draw, -1.0),
        _ if settings.draw.contains(name) => edge(Action::Draw, 1.0),
        "F" if is_offset => edge(Action::DrawOffset, 0.0),
        "f" if is_offset => edge(Action::MoveOffset, 0.0),
        "F" => edge(Action::Draw, 1.0),
        "f" => edge(Action::Move, 1.0),
        "G" => plain(Action::Draw, 1.0, length),
        "g" => plain(Action::Move, 1.0, length),
        "+" => plain(Action::Turn, 1.0, angle),
        "-" => plain(Action::Turn, -1.0, angle),
        "|" => plain(Action::Turn, 0.0, 0.0),
        "&" => plain(Action::Pitch, 1.0, angle),
        "^" => plain(Action::Pitch, -1.0, angle),
        "/" => plain(Action::Roll, 1.0, roll_angle),
        "\\" => plain(Action::Roll, -1.0, roll_angle),
        "$" => plain(Action::Level, 0.0, 0.0),
        "!" if bare => plain(Action::AddWidth, -1.0, width_step),
        "#" if bare => plain(Action::AddWidth, 1.0, width_step),
        "!" | "#" => plain(Action::SetWidth, 1.0, 0.0),
        ";" | "'" if bare => plain(Action::AddColor, 1.0, 1.0),
        "," if bare => plain(Action::AddColor, -1.0, 1.0),
        ";" | "," | "'" => plain(Action::SetColor, 1.0, 0.0),
        "@O" if bare => plain(Action::Knob, 0.0, 0.0),
        "@O" => plain(Action::Sphere, 1.0, 0.0),
        "{" => note(Sign::Open),
        "." => note(Sign::Vertex),
        "}" => note(Sign::Close),
        "@Gs" => note(Sign::Start),
        "@Gc" => note(Sign::Point),
        "@Ge" => note(Sign::End),
        "@Gt" => note(Sign::Tangents),
        "@Gr" => note(Sign::Slopes),
        "@#" => note(Sign::Contour),
        "@!" => note(Sign::Sides),
        _ if name.starts_with('~') => extra(Extra::Organ),
        _ => None,
    }
}

fn cpfg_meaning(letter: &Letter, dialect: &Dialect) -> Option<Meaning> {
    let bare = letter.arity == 0;
    match letter.name.as_str() {
        "'" | "~" => plain(Action::Nothing, 0.0, 0.0),
        ";" if bare => plain(Action::AddColor, 1.0, dialect.color_step),
        "," if bare => plain(Action::AddColor, -1.0, dialect.color_step),
        "@O" | "@o" if bare => plain(Action::Knob, 0.0, 0.0),
        "@O" | "@o" => plain(Action::Sphere, 0.5, 0.0),
        "@v" => plain(Action::Level, 0.0, 0.0),
        "@c" => extra(Extra::Disc),
        "@bc" | "@bo" => note(Sign::Ring),
        "@PS" => note(Sign::PatchStart),
        "@PC" => note(Sign::PatchPoint),
        "@PD" => note(Sign::PatchEnd),
        "@?" => note(Sign::Query),
        "@M" => extra(Extra::MoveTo),
        "@R" => extra(Extra::Head),
        "@Tp" => extra(Extra::Untwist),
        "@Tf" => extra(Extra::KeepTwist),
        "@D" => extra(Extra::SetScale),
        "@Di" => extra(Extra::MultiplyScale),
        "@Dd" => extra(Extra::DivideScale),
        "?" if !bare => extra(Extra::Enter),
        "$" => extra(Extra::Leave),
        "_" => extra(Extra::Lean),
        "@Ts" => extra(Extra::SetElasticity),
        "@T" | "@Ti" => extra(Extra::AddElasticity),
        "@Td" => Some((Action::Extra, Some(Extra::AddElasticity), -1.0, 1.0)),
        name if name.starts_with("@~") => extra(Extra::Organ),
        _ => None,
    }
}
