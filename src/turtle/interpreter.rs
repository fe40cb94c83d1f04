//! The table of commands and the settings, compiled for one alphabet.

use std::collections::HashMap;
use std::sync::Arc;

use super::action::Action;
use super::action::ExtendedAction::Event;
use super::command::Command;
use super::event::EventKind;
use super::settings::Settings;
use super::state::State;
use super::summary::Counts;
use crate::geometry::OrganMesh;
use crate::word::{Alphabet, Symbol};

/// An interpreter for the words of one alphabet.
#[derive(Debug)]
pub struct Turtle {
    /// `commands`, `counts` and `fixed` are indexed by symbol.
    pub(super) commands: Vec<Command>,
    pub(super) counts: Vec<Counts>,
    fixed: Vec<Option<Vec<f64>>>,
    /// The mesh of each batch of organs.
    pub(super) meshes: Vec<Arc<OrganMesh>>,
    pub(super) start: State,
    pub(super) settings: Settings,
    /// Whether drawing needs the extended state, and so the slower loop.
    pub(super) is_extended: bool,
}

impl Turtle {
    pub fn new(alphabet: &Alphabet, settings: &Settings) -> Self {
        let mut commands = Vec::new();
        let mut meshes = Vec::new();
        let mut batches = HashMap::new();
        let mut has_outlines = false;
        let mut has_tubes = settings.library.has_smooth_stems;
        for letter in alphabet.letters() {
            let entry = settings.entry(&letter.name, letter.arity);
            let mut command = Command::new(&entry, letter, settings);
            if let Some(organ) = entry.organ_name(&letter.name) {
                match settings.library.organ(organ) {
                    Some(mesh) => {
                        command.batch = *batches.entry(organ).or_insert_with(|| {
                            meshes.push(mesh);
                            meshes.len() as u16 - 1
                        });
                    }
                    None => command.extended = None,
                }
            }
            match command.extended {
                Some(Event(EventKind::Open)) => {
                    has_outlines = true;
                    has_tubes |= letter.arity > 0;
                }
                Some(Event(EventKind::TubeStart | EventKind::TubePoint)) => has_tubes = true,
                _ => {}
            }
            commands.push(command);
        }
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
        Self {
            counts: commands.iter().map(Counts::of).collect(),
            fixed: alphabet.letters().iter().map(|letter| letter.fixed.clone()).collect(),
            is_extended: commands.iter().any(|command| command.extended.is_some())
                || dialect.scale != 1.0
                || dialect.tropism_after_move.elasticity != 0.0
                || !dialect.tropisms.is_empty(),
            commands,
            meshes,
            start: State::new(settings),
            settings: settings.clone(),
        }
    }

    /// Returns the parameters of a module. Those that the word stores start at `values[at]`.
    pub(super) fn parameters<'a>(
        &'a self,
        symbol: Symbol,
        values: &'a [f64],
        at: usize,
    ) -> &'a [f64] {
        let stored = || &values[at..][..self.commands[symbol as usize].stored.into()];
        self.fixed[symbol as usize].as_deref().unwrap_or_else(stored)
    }
}
