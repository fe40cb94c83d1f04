//! Saves the open scene, and asks about unsaved edits before closing it.

use std::path::PathBuf;

use egui::Key;

use super::{App, CloseRequest};
use crate::scene::Origin;
use crate::viewer::actions::Action;
use crate::viewer::document::Document;
use crate::viewer::overlays;
use crate::{Error, Options, Result};

#[derive(Clone, Copy, PartialEq)]
enum SaveAnswer {
    Save,
    Discard,
    Cancel,
}

impl App {
    /// Closes the scene at once, or first asks the user if there are unsaved edits.
    pub fn request_close(&mut self, request: CloseRequest) {
        if self.document.as_ref().is_some_and(|document| document.buffer.is_edited()) {
            self.close_request = Some(request);
            self.context.memory_mut(|memory| memory.stop_text_input());
        } else {
            self.close(request);
        }
        self.context.request_repaint();
    }

    #[cfg(target_os = "macos")]
    pub fn has_unfinished_work(&self) -> bool {
        self.exporter.progress().is_some()
            || self.document.as_ref().is_some_and(|document| document.buffer.is_edited())
    }

    fn close(&mut self, request: CloseRequest) {
        self.recovery.keep(None);
        match request {
            CloseRequest::Quit => self.is_closing = true,
            CloseRequest::Open(origin) => _ = self.open(origin),
            CloseRequest::Recover(abandoned) => {
                self.open(abandoned.origin.clone())
                    .buffer
                    .restore(&abandoned.saved, &abandoned.edited);
                self.recovery.adopt(*abandoned);
                self.editor.is_open = true;
            }
        }
    }

    fn open(&mut self, origin: Origin) -> &mut Document {
        let options = Options::default().max_memory(self.max_memory);
        self.document = Some(Document::open(&self.workers, &self.renderer.gpu, origin, options));
        self.shows_gallery = false;
        self.viewport.reset();
        self.plot_pane = Default::default();
        self.remember_file();
        self.document.as_mut().expect("it has just been opened")
    }

    pub(super) fn ask_to_save(&mut self) {
        let (Some(document), Some(_)) = (&self.document, &self.close_request) else { return };
        let name = document.buffer.origin.file_name();
        let text = format!("The changes to {name} have not been saved.");
        let answers = [
            ("Save", Key::Enter, SaveAnswer::Save),
            ("Discard", Key::D, SaveAnswer::Discard),
            ("Cancel", Key::Escape, SaveAnswer::Cancel),
        ];
        let Some(answer) = overlays::ask(&self.context, "Save your edits?", &text, answers) else {
            return;
        };
        let proceeds = answer == SaveAnswer::Discard || (answer == SaveAnswer::Save && self.save());
        if let Some(request) = self.close_request.take().filter(|_| proceeds) {
            self.close(request);
        }
        self.context.request_repaint();
    }

    /// Returns whether the scene was saved.
    pub(super) fn save(&mut self) -> bool {
        let Some(Document { buffer, .. }) = &mut self.document else { return false };
        let saved = if buffer.has_conflict {
            self.editor.is_open = true;
            self.shows_gallery = false;
            let message = "the file has changed since you began to edit";
            Err(Error::new(message, "choose which to keep, and save again"))
        } else {
            buffer.save()
        };
        self.report_saved(saved)
    }

    pub(super) fn save_as(&mut self, path: PathBuf) {
        if let Some(saved) = self.document.as_mut().map(|document| document.buffer.save_as(path)) {
            self.report_saved(saved);
        }
    }

    fn report_saved(&mut self, saved: Result<PathBuf>) -> bool {
        let is_saved = saved.is_ok();
        self.remember_file();
        self.notify(saved.map(|path| format!("Saved {}", path.display())));
        is_saved
    }

    pub(super) fn save_preset(&mut self) {
        let Some((document, name)) = self.document.as_mut().zip(self.preset_name.take()) else {
            return;
        };
        let message = document.add_preset(&name).map(|saved| match saved {
            Some(path) => format!("Saved the preset in {}", path.display()),
            None => format!(
                "Added the preset. {} saves it with your other edits.",
                Action::Save.keys_text()
            ),
        });
        self.notify(message);
    }
}
