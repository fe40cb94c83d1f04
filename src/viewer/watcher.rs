//! The thread that reads a scene, and reads it again whenever it is typed in, or one of its files is saved.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use notify::{EventKind, RecursiveMode, Watcher as _};

use super::crew::Mailer;
use crate::scene::Origin;
use crate::{Error, Result, Scene};

/// An editor saves in several moves. The file is read once they have stopped for this long.
const QUIET: Duration = Duration::from_millis(40);

/// What the editor has, if that is not what the file has, and how many times it has saved.
#[derive(Clone, Default)]
pub struct Typed {
    pub text: Option<String>,
    pub saves: u32,
}

pub struct Reading {
    /// Of the file, if it can be read.
    pub bytes: Option<Vec<u8>>,
    /// As they were before it was read.
    pub saves: u32,
    pub scene: Result<Scene>,
}

/// Watching stops when this is dropped.
pub struct Watcher {
    changes: Sender<()>,
    typed: Arc<Mutex<Typed>>,
    /// Why saving the file will not reload it, if it will not.
    pub failure: Option<Error>,
    _watch: Option<Arc<Watch>>,
}

/// It watches folders rather than files, since many editors save by renaming a new file over the old.
struct Watch {
    folders: Mutex<notify::RecommendedWatcher>,
    /// The names of the scene's files. While it cannot be read they are not known, and any file counts.
    names: Arc<Mutex<Option<HashSet<OsString>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watcher {
    pub fn spawn(origin: Origin, scenes: Mailer<Reading>) -> Self {
        let (changes, changed) = channel();
        let watch = match &origin {
            Origin::File(path, _) => {
                Watch::new(path, changes.clone()).map(|watch| Some(Arc::new(watch)))
            }
            Origin::Fixed(..) => Ok(None),
        };
        let failure = watch.as_ref().err().map(|error| {
            Error::new(format!("cannot watch the file: {error}"), "press R to reload it")
        });
        let watch = watch.ok().flatten();
        let weak = watch.as_ref().map(Arc::downgrade).unwrap_or_default();
        let typed: Arc<Mutex<Typed>> = Arc::default();
        let latest = typed.clone();
        std::thread::spawn(move || {
            let load = || {
                let Typed { text, saves } = lock(&latest).clone();
                let bytes = origin.bytes();
                let scene = match (&text, &bytes) {
                    (Some(text), _) => origin.read(text.as_bytes()),
                    (None, Ok(bytes)) => origin.read(bytes),
                    (None, Err(error)) => Err(error.clone()),
                };
                if let (Some(watch), Origin::File(path, _)) = (weak.upgrade(), &origin) {
                    watch.follow(path, scene.as_ref().ok());
                }
                Reading { bytes: bytes.ok(), saves, scene }
            };
            while scenes.send(load()) && changed.recv().is_ok() {
                // Steady typing must not put it off for ever.
                let due = Instant::now() + 5 * QUIET;
                while changed.recv_timeout(QUIET).is_ok() && Instant::now() < due {}
            }
        });
        Self { changes, typed, failure, _watch: watch }
    }

    pub fn reload(&self, typed: Typed) {
        *lock(&self.typed) = typed;
        // The thread outlives this sender.
        _ = self.changes.send(());
    }
}

/// A path, and where it leads if it is a link.
fn aliases(path: &Path) -> impl Iterator<Item = PathBuf> {
    [std::path::absolute(path), path.canonicalize()].into_iter().flatten()
}

impl Watch {
    fn new(path: &Path, changes: Sender<()>) -> notify::Result<Self> {
        let names: Arc<Mutex<Option<HashSet<OsString>>>> = Arc::default();
        let known = names.clone();
        let mut folders =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let is_ours = |path: &PathBuf| {
                    lock(&known).as_ref().is_none_or(|names| {
                        path.file_name().is_some_and(|name| names.contains(name))
                    })
                };
                if event.is_ok_and(|event| {
                    event.need_rescan()
                        || (!matches!(event.kind, EventKind::Access(_))
                            && event.paths.iter().any(is_ours))
                }) {
                    _ = changes.send(());
                }
            })?;
        aliases(path).try_for_each(|path| {
            folders.watch(path.parent().unwrap_or(&path), RecursiveMode::NonRecursive)
        })?;
        Ok(Self { folders: Mutex::new(folders), names })
    }

    fn follow(&self, path: &Path, scene: Option<&Scene>) {
        let others = scene.iter().flat_map(|scene| scene.files()).map(PathBuf::as_path);
        let paths: Vec<PathBuf> = others.chain([path]).flat_map(aliases).collect();
        *lock(&self.names) = scene.map(|_| {
            paths.iter().filter_map(|path| path.file_name()).map(ToOwned::to_owned).collect()
        });
        for folder in paths.iter().filter_map(|path| path.parent()).collect::<HashSet<_>>() {
            // R still reloads a file whose folder cannot be watched.
            _ = lock(&self.folders).watch(folder, RecursiveMode::NonRecursive);
        }
    }
}
