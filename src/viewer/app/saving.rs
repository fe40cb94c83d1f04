//! Saves the open scene, and asks about unsaved edits before closing it.

use super::{App, CloseRequest};
use crate::viewer::document::Document;
use crate::viewer::overlays::{self, SaveAnswer};
use crate::{Error, Options};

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

    fn close(&mut self, request: CloseRequest) {
        let CloseRequest::Open(origin) = request else { return self.is_closing = true };
        let options = Options::default().max_memory(self.max_memory);
        self.document = Some(Document::open(&self.workers, &self.renderer.gpu, origin, options));
        self.shows_gallery = false;
        self.viewport.reset();
    }

    pub(super) fn ask_to_save(&mut self) {
        let (Some(document), Some(_)) = (&self.document, &self.close_request) else { return };
        let name = document.buffer.origin.file_name();
        let Some(answer) = overlays::ask_to_save(&self.context, &name) else { return };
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
        let is_saved = saved.is_ok();
        self.notify(saved.map(|path| format!("Saved {}", path.display())));
        is_saved
    }

    pub(super) fn save_preset(&mut self) {
        let Some((document, name)) = self.document.as_mut().zip(self.preset_name.take()) else {
            return;
        };
        let message = document.add_preset(&name).map(|saved| match saved {
            Some(path) => format!("Saved the preset in {}", path.display()),
            None => "Added the preset. Ctrl S saves it with your other edits.".to_owned(),
        });
        self.notify(message);
    }
}
