//! The actions that the user can request, and their key bindings.

use egui::{Event, Key};

use crate::studio::Sheet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportKind {
    Picture,
    LargePicture,
    /// A large picture with a transparent background.
    TransparentPicture,
    /// The geometry, in the format with this extension.
    File(&'static str),
    Animation {
        is_turntable: bool,
    },
    Sheet(Sheet),
    StackFree,
}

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
    Membranes,
    FrameTime,
    Export(ExportKind),
    CopyCommand,
    SaveIndividual,
    Editor,
    Save,
    SavePreset,
    Reload,
    Gallery,
    Help,
    Dismiss,
    Quit,
}

/// Each row has the keys, their name in the help, the action, and its description.
pub const BINDINGS: &[(&[Key], &str, Action, &str)] = &[
    (&[Key::Space], "Space", Action::Play, "Play or pause"),
    (&[Key::ArrowLeft], "Left", Action::StepBack, "One step back"),
    (&[Key::ArrowRight], "Right", Action::StepForward, "One step on, even past the last"),
    (&[Key::Home], "Home", Action::FirstStep, "The axiom"),
    (&[Key::End], "End", Action::LastStep, "The scene's last step"),
    (&[Key::ArrowUp], "Up", Action::PreviousPreset, "Previous preset"),
    (&[Key::ArrowDown], "Down", Action::NextPreset, "Next preset"),
    (&[Key::N], "N", Action::NewSeed, "New seed"),
    (&[Key::F], "F", Action::Fit, "Fit the plant to the view"),
    (&[Key::Num1], "1", Action::Front, "Look from the front"),
    (&[Key::Num2], "2", Action::Side, "Look from the side"),
    (&[Key::Num3], "3", Action::Top, "Look from the top"),
    (&[Key::P], "P", Action::Projection, "Perspective or parallel"),
    (&[Key::M], "M", Action::Membranes, "The diagram of membranes"),
    (&[Key::T], "T", Action::FrameTime, "The time of a frame"),
    (&[Key::S, Key::F12], "S", Action::Export(ExportKind::Picture), "Save a picture"),
    (&[Key::C], "C", Action::CopyCommand, "Copy the command that draws this view"),
    (&[Key::I], "I", Action::SaveIndividual, "Save the marked individual"),
    (&[Key::E], "E", Action::Editor, "Edit the scene"),
    (&[], "Ctrl S", Action::Save, "Save the scene"),
    (&[Key::R, Key::F5], "R", Action::Reload, "Read the file again"),
    (&[Key::G], "G", Action::Gallery, "Gallery"),
    (&[Key::H, Key::F1, Key::Questionmark], "H", Action::Help, "Help"),
    (&[Key::Escape], "Esc", Action::Dismiss, "Close the help or the gallery"),
    (&[Key::Q], "Q", Action::Quit, "Quit"),
];

pub const GESTURES: &[(&str, &str)] = &[
    ("Drag", "Orbit"),
    ("Right or Shift drag", "Pan"),
    ("Wheel", "Zoom at the pointer"),
    ("Click", "Inspect, or focus a tree"),
    ("Double click", "Fit"),
    ("Two fingers", "Orbit"),
    ("with Shift", "Pan"),
    ("with Ctrl, or pinch", "Zoom"),
    ("Drop a file", "Open it"),
];

impl Action {
    /// Returns the action's description and its key.
    pub fn tooltip(self) -> String {
        let binding = BINDINGS.iter().find(|&&(_, _, action, _)| action == self);
        binding.map(|(_, key, _, text)| format!("{text} ({key})")).unwrap_or_default()
    }
}

/// Returns the actions of this frame's key presses, and hides those presses from the widgets. While
/// text is being typed, only Ctrl S and Ctrl Q count.
pub fn take_actions(context: &egui::Context) -> Vec<Action> {
    let shortcuts = [(Key::S, Action::Save), (Key::Q, Action::Quit)].into_iter();
    let is_pressed =
        |key: Key| context.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, key));
    let mut actions: Vec<Action> =
        shortcuts.filter(|&(key, _)| is_pressed(key)).map(|(_, action)| action).collect();
    if !context.text_edit_focused() {
        context.input_mut(|input| {
            input.events.retain(|event| {
                let Event::Key { key, pressed: true, repeat, modifiers, .. } = event else {
                    return true;
                };
                let Some(&(_, _, action, _)) =
                    BINDINGS.iter().find(|(keys, ..)| keys.contains(key))
                else {
                    return true;
                };
                let is_meant = !modifiers.alt && (!modifiers.command || action == Action::Reload);
                if is_meant && (!repeat || matches!(action, Action::StepBack | Action::StepForward))
                {
                    actions.push(action);
                }
                !is_meant || action == Action::Dismiss
            });
        });
    }
    actions
}
