//! The folder where the viewer keeps things between runs, and its list of recent files.

use std::path::{Path, PathBuf};

use crate::studio::write_text;

const MOST_RECENT: usize = 10;

/// Returns the path of a file or folder of the viewer's own, if the user has a home for one.
pub fn state_path(name: &str) -> Option<PathBuf> {
    let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("arbora");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join(name))
}

/// Returns the scene files that were opened or saved lately, the latest first.
pub fn recent_files() -> Vec<PathBuf> {
    let list = state_path("recent.json").and_then(|path| std::fs::read(path).ok());
    list.and_then(|list| serde_json::from_slice(&list).ok()).unwrap_or_default()
}

/// Puts a file at the head of the recent ones, and returns the new list.
pub fn add_recent_file(path: &Path) -> Vec<PathBuf> {
    // Another viewer may have added to the list since this one read it.
    let mut recent = recent_files();
    if let Ok(path) = std::path::absolute(path) {
        recent.retain(|known| *known != path);
        recent.insert(0, path);
        recent.truncate(MOST_RECENT);
    }
    if let (Some(list), Ok(text)) = (state_path("recent.json"), serde_json::to_string(&recent)) {
        // The list is only a convenience, so a failure to save it is not worth a message.
        _ = write_text(&list, &text);
    }
    recent
}
