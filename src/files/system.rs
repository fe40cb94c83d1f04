//! The interface to the files outside the program.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind};
use crate::limits;

/// Where a scene's other files come from: its includes, surfaces, contours and colour maps.
///
/// [`FileSystem`] reads them from disk. Implement this to serve them from memory or from an archive,
/// or to keep a scene from reading outside one folder, and pass it to
/// [`Scene::parse_with`](crate::Scene::parse_with).
pub trait Files {
    /// Returns the contents of a file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Whether there is a file at this path.
    fn exists(&self, path: &Path) -> bool {
        self.read(path).is_ok()
    }

    /// Returns the names in a folder. A cpfg model finds its view and colour files this way.
    fn list(&self, _folder: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Returns a path that is the same for every way of naming one file.
    fn canonicalize(&self, path: &Path) -> PathBuf {
        path.components().collect()
    }
}

/// The files of this computer.
#[derive(Clone, Copy, Debug, Default)]
pub struct FileSystem;

impl Files for FileSystem {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Opening a pipe or a device could wait for ever.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        read_stream(File::open(path)?)
    }

    fn exists(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name().into()).collect()
    }

    fn canonicalize(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

impl FileSystem {
    /// Returns the contents of the scene file that the user named, which may be a pipe.
    pub(crate) fn read_scene(path: &Path) -> Result<Vec<u8>, Error> {
        File::open(path).and_then(read_stream).map_err(|error| unreadable(path, &error))
    }
}

/// Reads to the end of a stream, or just far enough to tell that it is too large for a scene.
pub fn read_stream(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The error for a scene file that cannot be read.
pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    let message = format!("cannot read {}: {error}", path.display());
    Error::new(message, "give the path of a scene file that you may read").with_kind(ErrorKind::Io)
}
