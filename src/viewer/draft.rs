//! The text of the open scene: what has been typed, and what its file holds.

use std::path::PathBuf;
use std::sync::mpsc::Receiver;

use super::crew::Crew;
use super::watcher::{Reading, Typed, Watcher};
use crate::export::file::{Output, safe_stem, unused_path};
use crate::scene::Origin;
use crate::{Error, Result, Scene, syntax};

pub struct Draft {
    pub origin: Origin,
    /// Whoever changes it calls [`follow_text`](Self::follow_text).
    pub text: String,
    /// The file when it was last read as text, and its bytes.
    saved: Option<(String, Vec<u8>)>,
    /// Whether the file has changed under unsaved edits.
    pub has_conflict: bool,
    saves: u32,
    watcher: Watcher,
    readings: Receiver<Reading>,
    crew: Crew,
}

impl Draft {
    pub fn open(crew: &Crew, origin: Origin) -> Self {
        let (mailer, readings) = crew.mailbox();
        let watcher = Watcher::spawn(origin.clone(), mailer);
        Self {
            origin,
            text: String::new(),
            saved: None,
            has_conflict: false,
            saves: 0,
            watcher,
            readings,
            crew: crew.clone(),
        }
    }

    /// Whether the file has been read as text.
    pub fn is_read(&self) -> bool {
        self.saved.is_some()
    }

    pub fn is_edited(&self) -> bool {
        self.saved.as_ref().is_some_and(|(saved, _)| *saved != self.text)
    }

    pub fn watch_failure(&self) -> Option<&Error> {
        self.watcher.failure.as_ref()
    }

    /// The scene, if it has been read again. Edits stay, whatever has become of the file.
    pub fn receive(&mut self) -> Option<Result<Scene>> {
        let Reading { bytes, scene, .. } =
            self.readings.try_iter().last().filter(|reading| reading.saves == self.saves)?;
        let changed =
            bytes.filter(|bytes| self.saved.as_ref().is_none_or(|(_, saved)| saved != bytes));
        if let Some((text, bytes)) =
            changed.and_then(|bytes| Some((syntax::decode("", &bytes).ok()?, bytes)))
        {
            if !self.is_edited() {
                self.text.clone_from(&text);
            } else if self.text == text {
                self.watcher.reload(Typed { text: None, saves: self.saves });
            }
            (self.has_conflict, self.saved) = (self.text != text, Some((text, bytes)));
        }
        Some(scene)
    }

    /// Reads the scene again, from the edits if there are any.
    pub fn follow_text(&mut self) {
        self.has_conflict &= self.is_edited();
        self.watcher
            .reload(Typed { text: self.is_edited().then(|| self.text.clone()), saves: self.saves });
    }

    pub fn revert(&mut self) {
        self.text = self.saved.as_ref().map(|(text, _)| text.clone()).unwrap_or_default();
        self.follow_text();
    }

    /// A scene that has no file gets one in the working folder, and is that file's from then on.
    pub fn save(&mut self) -> Result<PathBuf> {
        let Some((_, old)) = &self.saved else {
            return Err(Error::new(
                "there is nothing to save",
                "the file has not been read as text",
            ));
        };
        let path = match &self.origin {
            Origin::File(path, _) => path.clone(),
            Origin::Fixed(name, _) => unused_path("".as_ref(), &safe_stem(name), &["grow"]),
        };
        if path.metadata().is_ok_and(|file| file.permissions().readonly()) {
            return Err(Error::new(
                format!("cannot write {}: it is read-only", path.display()),
                "allow writing to it, and save again",
            ));
        }
        let bytes = syntax::encode_like(old, &self.text);
        Output::create(&path)?.write(|out| out.write_all(&bytes))?;
        if matches!(self.origin, Origin::Fixed(..)) {
            *self = Self {
                text: std::mem::take(&mut self.text),
                ..Self::open(&self.crew, Origin::File(path.clone(), Default::default()))
            };
        }
        (self.saved, self.saves) = (Some((self.text.clone(), bytes)), self.saves + 1);
        self.follow_text();
        Ok(path)
    }
}
