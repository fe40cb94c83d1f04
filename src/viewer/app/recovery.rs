//! Keeps a copy of unsaved edits on disk, so that a crash or a kill does not lose them.
//!
//! Each viewer has a *slot*: a lock file, and beside it the copy, which exists only while there are
//! unsaved edits. The system releases the lock when the process ends, however it ends. So a copy whose
//! lock is free was left behind, and the next viewer offers to recover it.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};

use serde_json::{Value, json};

use crate::scene::Origin;
use crate::studio::write_text;
use crate::viewer::source_buffer::SourceBuffer;
use crate::viewer::workers::Workers;
use crate::{Error, Result, Scene};

/// The right to write one copy. Dropping it keeps the copy, if there is one.
struct Slot {
    /// The path of the lock file.
    path: PathBuf,
    _lock: File,
}

impl Slot {
    fn claim(path: PathBuf) -> Option<Self> {
        let lock = File::options().append(true).create(true).open(&path).ok()?;
        lock.try_lock().ok()?;
        Some(Self { path, _lock: lock })
    }

    /// Claims the first slot that is free and has no copy.
    fn unused(folder: &Path) -> Option<Self> {
        std::fs::create_dir_all(folder).ok()?;
        let slots =
            (0..1000).filter_map(|number| Self::claim(folder.join(format!("{number}.lock"))));
        slots.into_iter().find(|slot| !slot.copy().exists())
    }

    fn copy(&self) -> PathBuf {
        self.path.with_extension("json")
    }
}

/// Unsaved edits that an earlier run left behind.
pub struct Abandoned {
    slot: Slot,
    pub origin: Origin,
    /// The scene's text when it was last read or saved.
    pub saved: String,
    pub edited: String,
}

impl Abandoned {
    /// Returns the copies in a folder that no running viewer holds.
    pub fn find(folder: &Path) -> Vec<Self> {
        let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let copies = paths.filter(|path| path.extension().is_some_and(|it| it == "json"));
        copies.filter_map(|copy| Self::read(Slot::claim(copy.with_extension("lock"))?)).collect()
    }

    fn read(slot: Slot) -> Option<Self> {
        let copy: Value = serde_json::from_slice(&std::fs::read(slot.copy()).ok()?).ok()?;
        let field = |name: &str| copy[name].as_str().map(str::to_owned);
        let saved = field("saved")?;
        let name = field("name")?;
        let origin = match field("path") {
            Some(path) => Origin::File(path.into(), Default::default()),
            None => {
                // A scene from standard input may no longer parse, and its edits still count.
                let parse = |text| Scene::parse(&format!("{name}.grow"), text);
                Origin::Fixed(name.clone(), parse(&saved).or_else(|_| parse("axiom: F")).ok()?)
            }
        };
        Some(Self { origin, saved, edited: field("edited")?, slot })
    }

    pub fn discard(self) {
        _ = std::fs::remove_file(self.slot.copy());
    }
}

enum Request {
    /// Write this copy, or with `None` remove the copy.
    Keep(Option<String>),
    /// Use the slot of edits that have been recovered.
    Adopt(Slot),
}

/// Writes this viewer's copy on another thread. The thread finishes its work before the program ends.
pub struct Recovery {
    requests: Sender<Request>,
    pub failures: Receiver<Error>,
    /// The edited text that was last sent to the thread.
    kept: Option<String>,
}

impl Recovery {
    pub fn new(workers: &Workers, folder: Option<PathBuf>) -> Self {
        let (requests, queue) = channel();
        let (sender, failures) = workers.channel();
        workers.spawn(move || {
            let mut slot = None;
            let mut has_failed = false;
            while let Ok(first) = queue.recv() {
                // Of the versions that are waiting, only the last is written.
                let mut latest = None;
                for request in [first].into_iter().chain(queue.try_iter()) {
                    match request {
                        Request::Keep(copy) => latest = Some(copy),
                        Request::Adopt(adopted) => {
                            _ = store(&mut slot, None, None);
                            slot = Some(adopted);
                            latest = None;
                        }
                    }
                }
                let stored =
                    latest.map_or(Ok(()), |copy| store(&mut slot, folder.as_deref(), copy));
                if let Err(error) = stored
                    && !std::mem::replace(&mut has_failed, true)
                {
                    sender.send(error);
                }
            }
        });
        Self { requests, failures, kept: None }
    }

    /// Brings the copy up to date with the buffer. With no unsaved edits, it removes the copy.
    pub fn keep(&mut self, buffer: Option<&SourceBuffer>) {
        let buffer = buffer.filter(|buffer| buffer.is_edited());
        if buffer.map(|buffer| &buffer.text) == self.kept.as_ref() {
            return;
        }
        self.kept = buffer.map(|buffer| buffer.text.clone());
        let copy = buffer.map(|buffer| {
            let path = buffer.origin.path().and_then(|path| std::path::absolute(path).ok());
            let path = path.as_ref().map(|path| path.to_string_lossy());
            let name = buffer.origin.stem();
            json!({ "name": name, "path": path, "saved": buffer.saved_text(), "edited": buffer.text })
        });
        _ = self.requests.send(Request::Keep(copy.map(|copy| copy.to_string())));
    }

    /// Makes recovered edits this viewer's own. Their copy stays on disk until they are saved or discarded.
    pub fn adopt(&mut self, abandoned: Abandoned) {
        self.kept = Some(abandoned.edited);
        _ = self.requests.send(Request::Adopt(abandoned.slot));
    }
}

fn store(slot: &mut Option<Slot>, folder: Option<&Path>, copy: Option<String>) -> Result<()> {
    let Some(copy) = copy else {
        slot.iter().for_each(|slot| _ = std::fs::remove_file(slot.copy()));
        return Ok(());
    };
    *slot = slot.take().or_else(|| Slot::unused(folder?));
    let written = slot.as_ref().and_then(|slot| write_text(&slot.copy(), &copy).ok());
    written.ok_or_else(|| {
        Error::new(
            "cannot keep a recovery copy of your edits",
            "save often, or a crash may lose them",
        )
    })
}
