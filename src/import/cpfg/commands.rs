//! cpfg's turtle, as a table of commands and options.

use crate::turtle::ExtendedAction::*;
use crate::turtle::{Action, Dialect, Entry, EventKind, PROBE, STANDARD_COMMANDS};

/// The commands that cpfg adds to the standard ones, or gives another meaning.
const OVERRIDES: &[Entry] = &[
    Entry::new("'", Action::Nothing),
    // `joining.rs` joins `~` and the letter after it into one module, such as `@~l`.
    Entry::new("~", Action::Nothing),
    Entry::extended("@~", Organ),
    // It joins `@L` with a text into a label, and this is what is left if there is none.
    Entry::new("@L", Action::Nothing),
    // A sphere's parameter is its diameter.
    Entry::new("@O", Action::StemSphere).arity(0),
    Entry::new("@O", Action::Sphere).times(0.5),
    Entry::new("@o", Action::StemSphere).arity(0),
    Entry::new("@o", Action::Sphere).times(0.5),
    Entry::new("@v", Action::Level),
    Entry::extended("@c", StemOrgan).organ("disc"),
    Entry::event("@bc", EventKind::Ring),
    Entry::event("@bo", EventKind::Ring),
    Entry::event("@PS", EventKind::PatchStart),
    Entry::event("@PC", EventKind::PatchPoint),
    Entry::event("@PD", EventKind::PatchEnd),
    PROBE,
    Entry::extended("@M", MoveTo),
    Entry::extended("@R", SetHeading),
    Entry::extended("@Tp", Untwist),
    Entry::extended("@Tf", KeepTwist),
    Entry::extended("@Tx", SetTexture),
    Entry::extended("@;", SetBackColor),
    Entry::extended("@,", SetBackColor).times(-1.0),
    Entry::extended("@D", SetScale),
    Entry::extended("@Di", MultiplyScale),
    Entry::extended("@Dd", DivideScale),
    Entry::new("?", Action::Nothing).arity(0),
    Entry::extended("?", EnterSubsystem),
    Entry::extended("$", LeaveSubsystem),
    Entry::extended("_", SetElasticityAfterMove),
    Entry::extended("@Ts", SetElasticity),
    Entry::extended("@T", AddElasticity),
    Entry::extended("@Ti", AddElasticity),
    Entry::extended("@Td", AddElasticity).times(-1.0),
];

/// cpfg's commands that do nothing in Arbora, each with its warning.
pub const UNSUPPORTED: &[(&str, &str)] = &[
    ("@S", "a model never runs a command in Arbora, so this does nothing"),
    ("@I", "objects for rayshade are not drawn"),
    ("@J", "objects for rayshade are not drawn"),
];

/// Returns cpfg's turtle as it is before a view file changes it.
pub fn dialect() -> Dialect {
    Dialect {
        commands: [OVERRIDES, STANDARD_COMMANDS].concat(),
        color: 128,
        back_color_step: 0.0,
        has_clockwise_fronts: true,
        has_widths_in_pixels: true,
        allows_unclosed_branches: true,
        ..Dialect::default()
    }
}

/// Returns the commands that a model spells with `@` and more letters, each before any that it starts with.
pub fn compound_names() -> Vec<&'static str> {
    let supported = OVERRIDES.iter().chain(STANDARD_COMMANDS).map(|entry| entry.name);
    let mut names: Vec<&str> = supported
        .chain(UNSUPPORTED.iter().map(|&(name, _)| name))
        // Only the importer writes `@~` and `@?`.
        .filter(|&name| name.starts_with('@') && !matches!(name, "@~" | "@?"))
        .collect();
    names.sort_unstable_by(|a, b| b.cmp(a));
    names.dedup();
    names
}
