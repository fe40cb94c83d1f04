//! The actions that the user can request, and their key bindings.

use egui::{Event, Key, Modifiers};

use super::travel::Travel;

/// The name of the key that shortcuts are held with.
const COMMAND: &str = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Play,
    StepBack,
    StepForward,
    FirstStep,
    LastStep,
    NewSeed,
    PreviousPreset,
    NextPreset,
    Fit,
    Front,
    Side,
    Top,
    Projection,
    Travel,
    Membranes,
    FrameTime,
    Word,
    Plot,
    SavePlot,
    SaveMeasures,
    Screenshot,
    Export,
    CopyCommand,
    SaveIndividual,
    Editor,
    Find,
    Undo,
    Redo,
    Open,
    /// Opens the recent file with this index.
    OpenRecent(usize),
    Save,
    SaveAs,
    SavePreset,
    Reload,
    Gallery,
    Help,
    Dismiss,
    Quit,
}

pub struct Binding {
    /// The keys that are held.
    modifiers: Modifiers,
    /// Any of these will do. The help names the first.
    keys: &'static [Key],
    action: Action,
    pub description: &'static str,
}

const fn key(keys: &'static [Key], action: Action, description: &'static str) -> Binding {
    Binding { modifiers: Modifiers::NONE, keys, action, description }
}

/// A binding with Ctrl, or with Cmd on macOS. These work while text is being typed too.
const fn command(keys: &'static [Key], action: Action, description: &'static str) -> Binding {
    Binding { modifiers: Modifiers::COMMAND, keys, action, description }
}

pub const BINDINGS: &[Binding] = &[
    key(&[Key::Space], Action::Play, "Play or pause"),
    key(&[Key::ArrowLeft], Action::StepBack, "One step back"),
    key(&[Key::ArrowRight], Action::StepForward, "One step on, even past the last"),
    key(&[Key::Home], Action::FirstStep, "The axiom"),
    key(&[Key::End], Action::LastStep, "The scene's last step"),
    key(&[Key::ArrowUp], Action::PreviousPreset, "Previous preset"),
    key(&[Key::ArrowDown], Action::NextPreset, "Next preset"),
    key(&[Key::N], Action::NewSeed, "New seed"),
    key(&[Key::F], Action::Fit, "Fit the plant to the view"),
    key(&[Key::Num1], Action::Front, "Look from the front"),
    key(&[Key::Num2], Action::Side, "Look from the side"),
    key(&[Key::Num3], Action::Top, "Look from the top"),
    key(&[Key::P], Action::Projection, "Perspective or parallel"),
    key(&[Key::V], Action::Travel, "Orbit, fly or walk"),
    key(&[Key::W], Action::Word, "The derived word"),
    key(&[Key::L], Action::Plot, "A plot of measures over the steps"),
    key(&[Key::M], Action::Membranes, "The diagram of membranes"),
    key(&[Key::T], Action::FrameTime, "The time of a frame"),
    key(&[Key::S, Key::F12], Action::Screenshot, "Save a picture"),
    command(&[Key::E], Action::Export, "Export a picture, a mesh or an animation"),
    key(&[Key::C], Action::CopyCommand, "Copy the command that draws this view"),
    key(&[Key::I], Action::SaveIndividual, "Save the marked individual"),
    key(&[Key::E], Action::Editor, "Edit the scene"),
    command(&[Key::F], Action::Find, "Find in the scene, or search the gallery"),
    command(&[Key::Z], Action::Undo, "Undo a change to a curve"),
    Binding {
        modifiers: Modifiers::COMMAND.plus(Modifiers::SHIFT),
        ..key(&[Key::Z], Action::Redo, "Redo it")
    },
    command(&[Key::O], Action::Open, "Open a file"),
    command(&[Key::S], Action::Save, "Save the scene"),
    Binding {
        modifiers: Modifiers::COMMAND.plus(Modifiers::SHIFT),
        ..key(&[Key::S], Action::SaveAs, "Save the scene under another name")
    },
    key(&[Key::R, Key::F5], Action::Reload, "Read the file again"),
    key(&[Key::G], Action::Gallery, "Gallery"),
    key(&[Key::H, Key::F1, Key::Questionmark], Action::Help, "Help"),
    key(&[Key::Escape], Action::Dismiss, "Close the help or the gallery"),
    key(&[Key::Q], Action::Quit, "Quit"),
];

pub const GESTURES: &[(&str, &str)] = &[
    ("Drag", "Orbit"),
    ("Right or Shift drag", "Pan"),
    ("Ctrl drag", "Move the sun"),
    ("Wheel", "Zoom at the pointer"),
    ("Click", "Inspect, or focus a tree"),
    ("Double click", "Fit"),
    ("Two fingers", "Orbit"),
    ("with Shift", "Pan"),
    ("with Ctrl, or pinch", "Zoom"),
    ("W A S D", "Move, when flying or walking"),
    ("Drop a file", "Open it"),
];

impl Binding {
    /// Returns its keys as the help names them on this system, such as `Ctrl S`.
    pub fn keys_text(&self) -> String {
        let command = self.modifiers.command.then_some(COMMAND);
        let shift = self.modifiers.shift.then_some("Shift");
        [command, shift, Some(self.keys[0].name())]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn matches(&self, key: Key, held: Modifiers, is_typing: bool) -> bool {
        // On macOS, Ctrl is not the command key, and with it a key is no shortcut at all.
        let fits = if held.command && self.modifiers.command {
            held.shift == self.modifiers.shift
        } else if held.command {
            self.action == Action::Quit || (self.action == Action::Reload && !is_typing)
        } else {
            !self.modifiers.command && !held.ctrl && !is_typing
        };
        // A text field undoes for itself.
        let is_taken = is_typing && matches!(self.action, Action::Undo | Action::Redo);
        self.keys.contains(&key) && fits && !held.alt && !is_taken
    }
}

impl Action {
    fn binding(self) -> Option<&'static Binding> {
        BINDINGS.iter().find(|binding| binding.action == self)
    }

    pub fn keys_text(self) -> String {
        self.binding().map(Binding::keys_text).unwrap_or_default()
    }

    /// Returns the action's description and its key.
    pub fn tooltip(self) -> String {
        let text = |binding: &Binding| format!("{} ({})", binding.description, binding.keys_text());
        self.binding().map(text).unwrap_or_default()
    }
}

fn action_for(key: Key, held: Modifiers, is_typing: bool) -> Option<Action> {
    BINDINGS
        .iter()
        .find(|binding| binding.matches(key, held, is_typing))
        .map(|binding| binding.action)
}

/// Returns the actions of this frame's key presses, and hides those presses from the widgets.
/// The keys that `travel` moves by are left alone.
pub fn take_actions(context: &egui::Context, travel: Travel) -> Vec<Action> {
    let is_typing = context.text_edit_focused();
    let mut actions = Vec::new();
    context.input_mut(|input| {
        input.events.retain(|event| {
            let &Event::Key { key, pressed: true, repeat, modifiers, .. } = event else {
                return true;
            };
            let is_moving = travel.takes(key) && !modifiers.command;
            let Some(action) = action_for(key, modifiers, is_typing).filter(|_| !is_moving) else {
                return true;
            };
            if !repeat || matches!(action, Action::StepBack | Action::StepForward) {
                actions.push(action);
            }
            action == Action::Dismiss
        });
    });
    actions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_systems_command_key_makes_a_shortcut() {
        let ctrl_on_a_pc = Modifiers::CTRL.plus(Modifiers::COMMAND);
        let cmd_on_a_mac = Modifiers::MAC_CMD.plus(Modifiers::COMMAND);
        for held in [ctrl_on_a_pc, cmd_on_a_mac] {
            assert_eq!(action_for(Key::S, held, true), Some(Action::Save));
            assert_eq!(action_for(Key::S, held.plus(Modifiers::SHIFT), true), Some(Action::SaveAs));
            assert_eq!(action_for(Key::Q, held, true), Some(Action::Quit));
            assert_eq!(action_for(Key::N, held, false), None);
        }
        let ctrl_on_a_mac = Modifiers::CTRL;
        assert!(
            BINDINGS
                .iter()
                .all(|binding| action_for(binding.keys[0], ctrl_on_a_mac, false).is_none())
        );
        assert_eq!(action_for(Key::S, Modifiers::NONE, false), Some(Action::Screenshot));
        assert_eq!(action_for(Key::S, Modifiers::NONE, true), None);
    }
}
