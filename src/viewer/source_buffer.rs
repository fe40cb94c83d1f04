//! The editable text of the open scene, kept in step with its file.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;

use super::watcher::{Edits, Reload, Watcher};
use super::workers::Workers;
use crate::export::file::{Output, safe_stem, unused_path};
use crate::scene::Origin;
use crate::{Error, Result, Scene, syntax};

struct FileContents {
    text: String,
    bytes: Vec<u8>,
}

pub struct SourceBuffer {
    pub origin: Origin,
    /// Call [`reparse`](Self::reparse) after changing this.
    pub text: String,
    /// The file's contents when it was last decoded or saved.
    saved: Option<FileContents>,
    /// Whether the file changed on disk while there were unsaved edits.
    pub has_conflict: bool,
    /// The number of saves so far. A reload that began before the latest save is ignored.
    saves: u32,
    watcher: Watcher,
    reloads: Receiver<Reload>,
    workers: Workers,
}

impl Origin {
    /// The scene's file, if it has one.
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path, _) = self { Some(path) } else { None }
    }
}

impl SourceBuffer {
    pub fn open(workers: &Workers, origin: Origin) -> Self {
        let (sender, reloads) = workers.channel();
        let watcher = Watcher::spawn(origin.clone(), sender);
        Self {
            origin,
            text: String::new(),
            saved: None,
            has_conflict: false,
            saves: 0,
            watcher,
            reloads,
            workers: workers.clone(),
        }
    }

    /// Whether the file has been read as text.
    pub fn is_read(&self) -> bool {
        self.saved.is_some()
    }

    pub fn is_edited(&self) -> bool {
        self.saved.as_ref().is_some_and(|saved| saved.text != self.text)
    }

    /// The text as it was last read or saved.
    pub fn saved_text(&self) -> &str {
        self.saved.as_ref().map_or("", |saved| &saved.text)
    }

    /// Puts back edits that were never saved. They were made to the text `saved`.
    pub fn restore(&mut self, saved: &str, edited: &str) {
        self.saved = Some(FileContents { text: saved.to_owned(), bytes: saved.into() });
        self.text = edited.to_owned();
        self.reparse();
    }

    pub fn watch_failure(&self) -> Option<&Error> {
        self.watcher.failure.as_ref()
    }

    /// Returns the scene if it has been parsed again. Unsaved edits are never overwritten.
    pub fn receive(&mut self) -> Option<Result<Scene>> {
        let Reload { bytes, scene, .. } =
            self.reloads.try_iter().last().filter(|reload| reload.saves == self.saves)?;
        let changed =
            bytes.filter(|bytes| self.saved.as_ref().is_none_or(|saved| saved.bytes != *bytes));
        if let Some(bytes) = changed
            && let Ok(text) = syntax::decode("", &bytes)
        {
            if !self.is_edited() {
                self.text.clone_from(&text);
            } else if self.text == text {
                self.watcher.reload(Edits { saves: self.saves, ..Edits::default() });
            }
            self.has_conflict =
                self.text != text && (self.has_conflict || self.saved_text() != text);
            self.saved = Some(FileContents { text, bytes });
        }
        Some(scene)
    }

    /// Requests a new parse, of the unsaved edits if there are any, or else of the file.
    pub fn reparse(&mut self) {
        self.reload(false);
    }

    /// Changes the text, and has it parsed without waiting for further edits.
    pub fn replace_text(&mut self, text: &str) {
        text.clone_into(&mut self.text);
        self.reload(true);
    }

    fn reload(&mut self, is_urgent: bool) {
        self.has_conflict &= self.is_edited();
        let text = self.is_edited().then(|| self.text.clone());
        self.watcher.reload(Edits { text, saves: self.saves, is_urgent });
    }

    pub fn revert(&mut self) {
        self.text = self.saved_text().to_owned();
        self.reparse();
    }

    /// Writes the text to its file. A scene with no file gets a new one in the working folder.
    pub fn save(&mut self) -> Result<PathBuf> {
        self.save_as(match &self.origin {
            Origin::File(path, _) => path.clone(),
            Origin::Fixed(name, _) => unused_path("".as_ref(), &safe_stem(name), &["grow"]),
        })
    }

    /// Writes the text to a file, which is the scene's file from then on.
    pub fn save_as(&mut self, path: PathBuf) -> Result<PathBuf> {
        let Some(old) = &self.saved else {
            let hint = "the file has not been read as text";
            return Err(Error::new("there is nothing to save", hint));
        };
        if path.metadata().is_ok_and(|file| file.permissions().readonly()) {
            let message = format!("cannot write {}: it is read-only", path.display());
            return Err(Error::new(message, "allow writing to it, and save again"));
        }
        let bytes = syntax::encode_like(&old.bytes, &self.text);
        Output::create(&path)?.write(|out| out.write_all(&bytes))?;
        if self.origin.path() != Some(&path) {
            let text = std::mem::take(&mut self.text);
            let companions = match &self.origin {
                Origin::File(_, companions) => companions.clone(),
                Origin::Fixed(..) => Default::default(),
            };
            *self = Self::open(&self.workers, Origin::File(path.clone(), companions));
            self.text = text;
        }
        self.saved = Some(FileContents { text: self.text.clone(), bytes });
        self.saves += 1;
        self.reparse();
        Ok(path)
    }
}
