//! The thread that reads a scene, and reads it again whenever it is saved.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use notify::{EventKind, RecursiveMode, Watcher as _};

use super::crew::Mailer;
use crate::scene::Origin;
use crate::{Error, Result, Scene};

/// An editor saves in several moves. The file is read once they have stopped for this long.
const QUIET: Duration = Duration::from_millis(40);

/// Watching stops when this is dropped.
pub struct Watcher {
    changes: Sender<()>,
    /// Why saving the file will not reload it, if it will not.
    pub failure: Option<Error>,
    _watch: Option<notify::RecommendedWatcher>,
}

impl Watcher {
    pub fn spawn(origin: Origin, scenes: Mailer<Result<Scene>>) -> Self {
        let (changes, changed) = channel();
        let watch = match &origin {
            Origin::File(path) => watch(path, changes.clone()).map(Some),
            Origin::Fixed(..) => Ok(None),
        };
        std::thread::spawn(move || {
            while scenes.send(origin.load()) && changed.recv().is_ok() {
                while changed.recv_timeout(QUIET).is_ok() {}
            }
        });
        let failure = watch.as_ref().err().map(|error| {
            Error::new(format!("cannot watch the file: {error}"), "press R to reload it")
        });
        Self { changes, failure, _watch: watch.ok().flatten() }
    }

    pub fn reload(&self) {
        // The thread outlives this sender.
        _ = self.changes.send(());
    }
}

/// Watches the folder rather than the file, since many editors save by renaming a new file over it.
fn watch(path: &Path, changes: Sender<()>) -> notify::Result<notify::RecommendedWatcher> {
    let paths: Vec<PathBuf> =
        [std::path::absolute(path), path.canonicalize()].into_iter().flatten().collect();
    let names: Vec<_> =
        paths.iter().filter_map(|path| path.file_name().map(ToOwned::to_owned)).collect();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let is_ours = |path: &PathBuf| names.iter().any(|name| path.file_name() == Some(name));
        if event.is_ok_and(|event| {
            event.need_rescan()
                || (!matches!(event.kind, EventKind::Access(_)) && event.paths.iter().any(is_ours))
        }) {
            _ = changes.send(());
        }
    })?;
    paths
        .iter()
        .filter_map(|path| path.parent())
        .try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive))?;
    Ok(watcher)
}
