//! Opens scene files, asks for paths, and offers the edits that an earlier run left unsaved.

use std::path::{Path, PathBuf};

use egui::Key;

use super::file_dialog::{FileDialog, Purpose};
use super::state_folder::add_recent_file;
use super::{App, CloseRequest};
use crate::export::file::safe_stem;
use crate::scene::Origin;
use crate::viewer::overlays;

#[derive(Clone, Copy)]
enum RecoveryAnswer {
    Recover,
    Discard,
    Later,
}

impl App {
    pub fn open_file(&mut self, path: PathBuf) {
        self.request_close(CloseRequest::Open(Origin::File(path, Default::default())));
    }

    /// Adds the open scene to the recent files, if it has a file.
    pub(super) fn remember_file(&mut self) {
        if let Some(path) =
            self.document.as_ref().and_then(|document| document.buffer.origin.path())
        {
            self.recent_files = add_recent_file(path);
        }
    }

    /// Opens a file dialog at the open scene's file, or else in the working folder.
    pub(super) fn ask_for_file(&mut self, purpose: Purpose) {
        let origin = self.document.as_ref().map(|document| &document.buffer.origin);
        let unsaved =
            || format!("{}.grow", safe_stem(&origin.map(Origin::stem).unwrap_or_default())).into();
        let suggested = origin.and_then(Origin::path).map_or_else(unsaved, Path::to_owned);
        self.file_dialog = Some(FileDialog::new(purpose, &suggested, &self.context));
    }

    pub(super) fn show_file_dialog(&mut self) {
        let Some(dialog) = &mut self.file_dialog else { return };
        let purpose = dialog.purpose;
        let Some(answer) = dialog.show(&self.context) else { return };
        self.file_dialog = None;
        self.context.request_repaint();
        let Some(path) = answer else { return };
        match purpose {
            Purpose::Open => self.open_file(path),
            Purpose::SaveAs => self.save_as(path),
            Purpose::Export => self.export_dialog.set_path(path),
        }
    }

    pub(super) fn offer_recovery(&mut self) {
        let Some(abandoned) = self.abandoned.last() else { return };
        let text = format!(
            "Arbora ended before your edits to {} were saved.",
            abandoned.origin.file_name()
        );
        let answers = [
            ("Recover", Key::Enter, RecoveryAnswer::Recover),
            ("Discard", Key::Delete, RecoveryAnswer::Discard),
            ("Ask next time", Key::Escape, RecoveryAnswer::Later),
        ];
        let Some(answer) = overlays::ask(&self.context, "Recover your edits?", &text, answers)
        else {
            return;
        };
        let Some(abandoned) = self.abandoned.pop() else { return };
        match answer {
            RecoveryAnswer::Recover => {
                // A viewer has one scene open, so any others are offered at the next start.
                self.abandoned.clear();
                self.request_close(CloseRequest::Recover(Box::new(abandoned)));
            }
            RecoveryAnswer::Discard => abandoned.discard(),
            RecoveryAnswer::Later => {}
        }
        self.context.request_repaint();
    }
}
