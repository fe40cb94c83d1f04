//! The system's clipboard. Where there is none, text can still be copied within the window.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Event, OutputCommand, PlatformOutput};
use winit::window::Window;

enum System {
    #[cfg(target_os = "linux")]
    Wayland(super::wayland::DataDevice),
    /// Stays open, since on X11 copied text lasts only as long as its owner.
    Other(arboard::Clipboard),
    /// There is no clipboard, and this is the text that was last copied.
    Missing(String),
}

pub struct Clipboard(System);

impl Clipboard {
    /// Wayland's clipboard also receives dropped files, which go to `on_drop`.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub fn new(window: &Arc<Window>, on_drop: impl Fn(PathBuf) + Send + 'static) -> Self {
        #[cfg(target_os = "linux")]
        if let Some(device) = super::wayland::DataDevice::open(window, on_drop) {
            return Self(System::Wayland(device));
        }
        Self(arboard::Clipboard::new().map_or(System::Missing(String::new()), System::Other))
    }

    pub fn store_copied_text(&mut self, output: &PlatformOutput) {
        for command in &output.commands {
            let OutputCommand::CopyText(text) = command else { continue };
            match &mut self.0 {
                #[cfg(target_os = "linux")]
                System::Wayland(device) => device.copy(text),
                System::Other(system) => _ = system.set_text(text),
                System::Missing(copied) => copied.clone_from(text),
            }
        }
    }

    /// egui-winit knows which keys paste, on every platform and layout, but reports them only while
    /// its own clipboard holds text. So it gets a placeholder, which `fill_pastes` replaces.
    pub fn enable_paste(input: &mut egui_winit::State) {
        input.set_clipboard_text(" ".to_owned());
    }

    /// Puts the clipboard's text into each paste event, or drops the event if nothing can be pasted.
    pub fn fill_pastes(&mut self, events: &mut Vec<Event>, is_typing: bool) {
        events.retain_mut(|event| {
            let Event::Paste(text) = event else { return true };
            let copied = if is_typing { self.text() } else { None };
            *text = copied.unwrap_or_default().replace("\r\n", "\n");
            !text.is_empty()
        });
    }

    fn text(&mut self) -> Option<String> {
        match &mut self.0 {
            #[cfg(target_os = "linux")]
            System::Wayland(device) => device.paste(),
            System::Other(system) => system.get_text().ok(),
            System::Missing(copied) => Some(copied.clone()),
        }
    }
}
