//! The table of turtle commands, which maps a module's name and number of parameters to an action.
//!
//! A table is a list of entries, and the first that matches a module applies. An importer either
//! puts its own entries before [`STANDARD_COMMANDS`] or supplies a whole table; see `Dialect`.

use super::action::{Action, Action::*, ExtendedAction};
use super::event::EventKind;
use crate::syntax::is_subscript;

/// The commands of Arbora's own notation.
pub const STANDARD_COMMANDS: &[Entry] = &[
    FORWARD,
    Entry::new("f", Move).or(Fallback::Length).and_event(EventKind::Edge),
    Entry::new("G", Draw).or(Fallback::Length),
    Entry::new("g", Move).or(Fallback::Length),
    Entry::new("+", Turn).or(Fallback::Angle),
    Entry::new("-", Turn).or(Fallback::Angle).times(-1.0),
    Entry::new("|", TurnAround),
    Entry::new("&", Pitch).or(Fallback::Angle),
    Entry::new("^", Pitch).or(Fallback::Angle).times(-1.0),
    Entry::new("/", Roll).or(Fallback::RollAngle),
    Entry::new("\\", Roll).or(Fallback::RollAngle).times(-1.0),
    Entry::new("$", Level),
    Entry::new("!", AddWidth).arity(0).or(Fallback::WidthStep).times(-1.0),
    Entry::new("!", SetWidth),
    Entry::new("#", AddWidth).arity(0).or(Fallback::WidthStep),
    Entry::new("#", SetWidth),
    Entry::new(";", AddColor).arity(0).or(Fallback::ColorStep),
    Entry::new(";", SetColor),
    Entry::new(",", AddColor).arity(0).or(Fallback::ColorStep).times(-1.0),
    Entry::new(",", SetColor),
    Entry::new("'", AddColor).arity(0).or(Fallback::ColorStep),
    Entry::new("'", SetColor),
    Entry::new("@O", StemSphere).arity(0),
    Entry::new("@O", Sphere),
    Entry::event("{", EventKind::Open),
    Entry::event(".", EventKind::Vertex),
    Entry::event("}", EventKind::Close),
    Entry::event("@Gs", EventKind::TubeStart),
    Entry::event("@Gc", EventKind::TubePoint),
    Entry::event("@Ge", EventKind::TubeEnd),
    Entry::event("@Gt", EventKind::Tangents),
    Entry::event("@Gr", EventKind::Slopes),
    Entry::event("@#", EventKind::Contour),
    Entry::event("@!", EventKind::Sides),
    Entry::extended("~", ExtendedAction::Organ),
    Entry::extended("@M", ExtendedAction::MoveTo).arity(3),
    Entry::extended("@R", ExtendedAction::TurnTo).arity(3),
    PROBE,
];

/// The entry for the mark of a sensor's place, which the sensors themselves have too.
pub const PROBE: Entry = Entry::extended("@?", ExtendedAction::Probe);

/// The entry for every text label, each of which has its text in its name.
pub const LABEL: Entry = Entry::event("@L", EventKind::Label);

/// The entry for `F`, which a scene's `draw:` and `reverse:` give to other letters too.
pub const FORWARD: Entry = Entry::new("F", Draw).or(Fallback::Length).and_event(EventKind::Edge);

/// Brackets give a word its structure, so they mean the same in every table.
pub const BRACKETS: &[Entry] = &[Entry::new("[", Push), Entry::new("]", Pop)];

/// The entries that `Settings::has_offsets` adds.
pub const OFFSETS: &[Entry] = &[
    Entry::new("F", DrawOffset).arity(3).and_event(EventKind::Edge),
    Entry::new("f", MoveOffset).arity(3).and_event(EventKind::Edge),
];

/// One row of a table of commands.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The module's name. Subscripts are ignored, so `F` matches `F₁`.
    pub name: &'static str,
    /// The number of parameters that the module must have, if that matters.
    arity: Option<usize>,
    pub action: Action,
    pub extended: Option<ExtendedAction>,
    /// The action's argument is this factor times the first parameter, or else times `fallback`.
    pub factor: f64,
    pub fallback: Fallback,
    /// The organ that the module places. If an entry for an organ names none, its `name` is a
    /// prefix, and the rest of the module's name is the organ's, as in `~leaf`.
    organ: Option<&'static str>,
}

/// What stands in for the first parameter of a module that has none: a number, or a setting.
#[derive(Clone, Copy, Debug)]
pub enum Fallback {
    Number(f64),
    Length,
    Angle,
    RollAngle,
    WidthStep,
    ColorStep,
}

impl Entry {
    pub const fn new(name: &'static str, action: Action) -> Self {
        let fallback = Fallback::Number(1.0);
        Self { name, arity: None, action, extended: None, factor: 1.0, fallback, organ: None }
    }

    pub const fn extended(name: &'static str, action: ExtendedAction) -> Self {
        Self { extended: Some(action), ..Self::new(name, Nothing) }
    }

    pub const fn event(name: &'static str, kind: EventKind) -> Self {
        Self::new(name, Nothing).and_event(kind)
    }

    pub const fn and_event(self, kind: EventKind) -> Self {
        Self { extended: Some(ExtendedAction::Event(kind)), ..self }
    }

    pub const fn arity(self, arity: usize) -> Self {
        Self { arity: Some(arity), ..self }
    }

    pub const fn or(self, fallback: Fallback) -> Self {
        Self { fallback, ..self }
    }

    pub const fn times(self, factor: f64) -> Self {
        Self { factor, ..self }
    }

    pub const fn organ(self, organ: &'static str) -> Self {
        Self { organ: Some(organ), ..self }
    }

    pub fn matches(&self, name: &str, arity: usize) -> bool {
        let is_prefix = self.organ.is_none() && self.organ_name(name).is_some();
        (is_prefix || name.trim_end_matches(is_subscript) == self.name)
            && self.arity.is_none_or(|wanted| wanted == arity)
    }

    /// Returns the name of the organ that the module called `name` places, if it places one.
    pub fn organ_name<'a>(&self, name: &'a str) -> Option<&'a str> {
        let places = matches!(self.extended?, ExtendedAction::Organ | ExtendedAction::StemOrgan);
        self.organ.or(name.strip_prefix(self.name)).filter(|_| places)
    }

    /// Returns the standard rotation that undoes this entry, if it is a rotation by an angle.
    pub fn inverse_rotation(&self) -> Option<&'static Self> {
        let factor = match self.action {
            Turn | Pitch | Roll => -self.factor,
            TurnAround => self.factor,
            _ => return None,
        };
        STANDARD_COMMANDS.iter().find(|other| other.action == self.action && other.factor == factor)
    }
}
