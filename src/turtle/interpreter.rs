//! The table of commands and the settings, compiled for one alphabet.

use std::sync::Arc;

use indexmap::IndexMap;

use super::action::{
    Action,
    ExtendedAction::{Event, SetBackColor, SetTexture},
};
use super::command::Command;
use super::event::EventKind;
use super::paint::Paints;
use super::settings::Settings;
use super::state::State;
use super::summary::Counts;
use crate::expr::printf;
use crate::geometry::{Geometry, Look, OrganMesh};
use crate::limits;
use crate::syntax::label_text;
use crate::word::{Alphabet, Symbol};

/// An interpreter for the words of one alphabet.
#[derive(Debug)]
pub struct Turtle {
    /// `commands`, `counts`, `fixed` and `texts` are indexed by symbol.
    pub(super) commands: Vec<Command>,
    pub(super) counts: Vec<Counts>,
    fixed: Vec<Option<Vec<f64>>>,
    /// The text of a label, or else nothing.
    texts: Vec<String>,
    /// The mesh of each batch of organs.
    pub(super) meshes: Vec<Arc<OrganMesh>>,
    /// The paints that it has drawn, if its words can have any.
    pub(super) paints: Option<Paints>,
    pub(super) start: State,
    pub(super) settings: Settings,
    /// Whether drawing needs the extended state, and so the slower loop.
    pub(super) is_extended: bool,
}

impl Turtle {
    /// Turns the paints of the trees that it drew into palette entries.
    pub fn apply_paints(&self, trees: &mut [Geometry], look: &mut Look) {
        if let Some(paints) = &self.paints {
            paints.apply(&self.settings.library.textures, trees, look);
        }
    }

    pub fn new(alphabet: &Alphabet, settings: &Settings) -> Self {
        let mut commands = Vec::new();
        let mut meshes = IndexMap::new();
        let mut has_tubes = settings.library.has_smooth_stems;
        for letter in alphabet.letters() {
            let entry = settings.entry(&letter.name, letter.arity);
            let mut command = Command::new(&entry, letter, settings);
            let organ = entry.organ_name(&letter.name);
            if let Some(mesh) = organ.and_then(|organ| settings.library.organ(organ)) {
                command.batch = meshes.insert_full(organ, mesh).0 as u16;
            } else if organ.is_some() {
                command.extended = None;
            }
            has_tubes |= match command.extended {
                Some(Event(EventKind::Open)) => letter.arity > 0,
                other => matches!(other, Some(Event(EventKind::TubeStart | EventKind::TubePoint))),
            };
            commands.push(command);
        }
        let opens = |command: &Command| command.extended == Some(Event(EventKind::Open));
        let has_outlines = commands.iter().any(opens);
        // Moves and brackets record events only if some surface can use them.
        for command in &mut commands {
            command.extended = match (command.action, command.extended) {
                (Action::Push, _) if has_tubes => Some(Event(EventKind::Push)),
                (Action::Pop, _) if has_tubes => Some(Event(EventKind::Pop)),
                (_, Some(Event(EventKind::Edge))) if !has_outlines => None,
                (_, extended) => extended,
            };
        }
        let dialect = &settings.dialect;
        let sets_paint = |command: &Command| match command.extended {
            Some(SetTexture) => !settings.library.textures.is_empty(),
            other => other == Some(SetBackColor),
        };
        let has_paints = dialect.back_color.is_some() || commands.iter().any(sets_paint);
        Self {
            paints: has_paints.then(Paints::default),
            counts: commands.iter().map(Counts::of).collect(),
            fixed: alphabet.letters().iter().map(|letter| letter.fixed.clone()).collect(),
            texts: alphabet
                .letters()
                .iter()
                .map(|letter| label_text(&letter.name).unwrap_or_default().to_owned())
                .collect(),
            is_extended: commands.iter().any(|command| command.extended.is_some())
                || has_paints
                || dialect.scale != 1.0
                || dialect.tropism_after_move.elasticity != 0.0
                || !dialect.tropisms.is_empty(),
            commands,
            meshes: meshes.into_values().collect(),
            start: State::new(settings),
            settings: settings.clone(),
        }
    }

    /// Returns the line that a label writes. It is a format for its `values`, if it has any.
    pub(super) fn text(&self, symbol: Symbol, values: &[f64]) -> String {
        let text = &self.texts[symbol as usize];
        let format =
            if values.is_empty() { &text.replace("%%", "%").replace('%', "%%") } else { text };
        let line = printf(format, values.iter().copied()).replace(['\n', '\t'], " ");
        line.trim_end().chars().take(limits::LABEL_LENGTH).collect()
    }

    /// Returns the parameters of a module. Those that the word stores are the first `values`.
    pub(super) fn parameters<'a>(&'a self, symbol: Symbol, values: &'a [f64]) -> &'a [f64] {
        let stored = || &values[..self.commands[symbol as usize].stored.into()];
        self.fixed[symbol as usize].as_deref().unwrap_or_else(stored)
    }
}
