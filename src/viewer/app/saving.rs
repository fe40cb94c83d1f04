//! Saving the scene, and leaving it.

use super::App;
use crate::scene::Origin;
use crate::viewer::document::Document;
use crate::viewer::overlays::{self, Parting};
use crate::{Error, Options};

/// What would lose the edits to the open scene.
pub enum Departure {
    Quit,
    Open(Origin),
}

impl App {
    /// Goes at once, unless there are edits to ask about.
    pub fn leave(&mut self, departure: Departure) {
        if self.document.as_ref().is_some_and(|document| document.draft.is_edited()) {
            self.departure = Some(departure);
            self.context.memory_mut(|memory| memory.stop_text_input());
        } else {
            self.depart(departure);
        }
        self.context.request_repaint();
    }

    fn depart(&mut self, departure: Departure) {
        let Departure::Open(origin) = departure else { return self.is_closing = true };
        let options = Options::default().max_memory(self.max_memory);
        self.document = Some(Document::open(&self.crew, &self.renderer.gpu, origin, options));
        self.shows_gallery = false;
        self.viewport.reset();
    }

    pub(super) fn ask_to_save(&mut self) {
        let Some(document) = self.document.as_ref().filter(|_| self.departure.is_some()) else {
            return;
        };
        let Some(answer) = overlays::ask_to_save(&self.context, &document.draft.origin.file_name())
        else {
            return;
        };
        let goes = answer == Parting::Discard || (answer == Parting::Save && self.save());
        if let Some(departure) = self.departure.take().filter(|_| goes) {
            self.depart(departure);
        }
        self.context.request_repaint();
    }

    /// Returns whether the scene was saved.
    pub(super) fn save(&mut self) -> bool {
        let Some(Document { draft, .. }) = &mut self.document else { return false };
        let saved = if draft.has_conflict {
            (self.editor.is_open, self.shows_gallery) = (true, false);
            Err(Error::new(
                "the file has changed since you began to edit",
                "choose which to keep, and save again",
            ))
        } else {
            draft.save()
        };
        let is_saved = saved.is_ok();
        self.tell(saved.map(|path| format!("Saved {}", path.display())));
        is_saved
    }

    pub(super) fn save_preset(&mut self) {
        let Some((document, name)) = self.document.as_mut().zip(self.preset_name.take()) else {
            return;
        };
        let added = document.add_preset(&name);
        self.tell(added.map(|path| {
            path.map_or(
                "Added the preset. Ctrl S saves it with your other edits.".to_owned(),
                |path| format!("Saved the preset in {}", path.display()),
            )
        }));
    }
}
