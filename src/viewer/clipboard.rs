//! The system's clipboard. Where there is none, text can still be copied within the window.

use egui::{Key, OutputCommand, PlatformOutput};
use winit::event::WindowEvent;

/// Stays open once used, since on X11 copied text lasts only as long as its owner.
#[derive(Default)]
pub struct Clipboard(Option<arboard::Clipboard>);

impl Clipboard {
    fn system(&mut self) -> Option<&mut arboard::Clipboard> {
        self.0 = self.0.take().or_else(|| arboard::Clipboard::new().ok());
        self.0.as_mut()
    }

    pub fn store_copied_text(&mut self, output: &PlatformOutput) {
        for command in &output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.system().map(|system| system.set_text(text));
            }
        }
    }

    /// Passes the clipboard's text to egui if `event` is a key press that may paste.
    pub fn prepare_paste(
        &mut self,
        event: &WindowEvent,
        is_typing: bool,
        input: &mut egui_winit::State,
    ) {
        let WindowEvent::KeyboardInput { event, .. } = event else { return };
        let is_v = event.logical_key.to_text().and_then(Key::from_name) == Some(Key::V);
        if is_typing
            && event.state.is_pressed()
            && (is_v || event.logical_key == winit::keyboard::NamedKey::Insert)
            && let Some(text) = self.system().and_then(|system| system.get_text().ok())
        {
            input.set_clipboard_text(text);
        }
    }
}
