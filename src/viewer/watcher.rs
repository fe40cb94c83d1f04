//! The thread that parses a scene, and parses it again after an edit or a change to its files.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use notify::{Event, EventKind, RecursiveMode, Watcher as _};

use super::workers::WakingSender;
use crate::scene::Origin;
use crate::{Error, Result, Scene};

/// A save causes several file events. The file is read once they have stopped for this long.
const DEBOUNCE: Duration = Duration::from_millis(40);

/// The editor's unsaved text, if any, and the number of times that it has saved.
#[derive(Default)]
pub struct Edits {
    pub text: Option<String>,
    pub saves: u32,
    /// Whether the plant should follow at once, as it does a drag.
    pub is_urgent: bool,
}

pub struct Reload {
    /// The file's contents, if it can be read.
    pub bytes: Option<Vec<u8>>,
    /// The editor's number of saves when this reload began.
    pub saves: u32,
    pub scene: Result<Scene>,
}

/// Watching stops when this is dropped.
pub struct Watcher {
    /// Carries new edits, or `None` when a file has changed.
    changes: Sender<Option<Edits>>,
    /// The error, if the file cannot be watched.
    pub failure: Option<Error>,
    _watch: Option<Arc<FolderWatch>>,
}

/// Watches folders rather than files, since many editors save by renaming a new file over the old.
struct FolderWatch {
    folders: Mutex<notify::RecommendedWatcher>,
    /// The names of the scene's files. `None` while it fails to parse, when any file counts.
    names: Arc<Mutex<Option<HashSet<OsString>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watcher {
    pub fn spawn(origin: Origin, scenes: WakingSender<Reload>) -> Self {
        let (changes, changed) = channel();
        let watch = match &origin {
            Origin::File(path, _) => {
                FolderWatch::new(path, changes.clone()).map(|watch| Some(Arc::new(watch)))
            }
            Origin::Fixed(..) => Ok(None),
        };
        let failure = watch.as_ref().err().map(|error| {
            Error::new(format!("cannot watch the file: {error}"), "press R to reload it")
        });
        let watch = watch.ok().flatten();
        let weak = watch.as_ref().map(Arc::downgrade).unwrap_or_default();
        std::thread::spawn(move || {
            let load = |edits: &Edits| {
                let bytes = origin.bytes();
                let scene = match (&edits.text, &bytes) {
                    (Some(text), _) => origin.read(text.as_bytes()),
                    (None, Ok(bytes)) => origin.read(bytes),
                    (None, Err(error)) => Err(error.clone()),
                };
                if let (Some(watch), Origin::File(path, _)) = (weak.upgrade(), &origin) {
                    watch.follow(path, scene.as_ref().ok());
                }
                Reload { bytes: bytes.ok(), saves: edits.saves, scene }
            };
            let mut edits = Edits::default();
            while scenes.send(load(&edits))
                && let Ok(first) = changed.recv()
            {
                // The deadline keeps steady typing from postponing the reload for ever.
                let due = Instant::now() + 5 * DEBOUNCE;
                let is_urgent = first.as_ref().is_some_and(|edits| edits.is_urgent);
                let wait = if is_urgent { Duration::ZERO } else { DEBOUNCE };
                let next = || (Instant::now() < due).then(|| changed.recv_timeout(wait).ok())?;
                edits = std::iter::from_fn(next).flatten().last().or(first).unwrap_or(edits);
            }
        });
        Self { changes, failure, _watch: watch }
    }

    pub fn reload(&self, edits: Edits) {
        // The thread outlives this sender.
        _ = self.changes.send(Some(edits));
    }
}

/// Returns the absolute path, and the path with symbolic links resolved.
fn aliases(path: &Path) -> impl Iterator<Item = PathBuf> {
    [std::path::absolute(path), path.canonicalize()].into_iter().flatten()
}

impl FolderWatch {
    fn new(path: &Path, changes: Sender<Option<Edits>>) -> notify::Result<Self> {
        let names: Arc<Mutex<Option<HashSet<OsString>>>> = Arc::default();
        let known = names.clone();
        let is_watched = move |path: &PathBuf| match &*lock(&known) {
            Some(names) => path.file_name().is_some_and(|name| names.contains(name)),
            None => true,
        };
        let mut folders = notify::recommended_watcher(move |event: notify::Result<Event>| {
            let Ok(event) = event else { return };
            let is_write = !matches!(event.kind, EventKind::Access(_));
            if event.need_rescan() || (is_write && event.paths.iter().any(&is_watched)) {
                _ = changes.send(None);
            }
        })?;
        aliases(path).try_for_each(|path| {
            folders.watch(path.parent().unwrap_or(&path), RecursiveMode::NonRecursive)
        })?;
        Ok(Self { folders: Mutex::new(folders), names })
    }

    /// Watches the scene at `path` and the files that it includes.
    fn follow(&self, path: &Path, scene: Option<&Scene>) {
        let others = scene.iter().flat_map(|scene| scene.files()).map(PathBuf::as_path);
        let paths: Vec<PathBuf> = others.chain([path]).flat_map(aliases).collect();
        *lock(&self.names) = scene.map(|_| {
            paths.iter().filter_map(|path| path.file_name()).map(ToOwned::to_owned).collect()
        });
        for folder in paths.iter().filter_map(|path| path.parent()).collect::<HashSet<_>>() {
            // If a folder cannot be watched, the user can still reload with the R key.
            _ = lock(&self.folders).watch(folder, RecursiveMode::NonRecursive);
        }
    }
}
