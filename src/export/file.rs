//! Files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use crate::error::{Error, Result};

/// A file in the making. It is opened before long work, so that a bad path is refused at once.
pub struct Output {
    path: PathBuf,
    file: AtomicWriteFile,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(unwritable(path, io::ErrorKind::IsADirectory.into()));
        }
        // Writing through a link must not replace the link.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        Ok(Self {
            file: AtomicWriteFile::open(target).map_err(|error| unwritable(path, error))?,
            path: path.to_owned(),
        })
    }

    /// Writes the contents, and only then puts the file in place.
    pub fn write(self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut out = BufWriter::new(self.file);
        contents(&mut out)
            .and_then(|()| out.into_inner()?.commit())
            .map_err(|error| unwritable(&self.path, error))
    }
}

/// Writes `stem.extension` in a folder, or `stem-2.extension` and so on, never over another file.
pub fn write_new(
    folder: &Path,
    stem: &str,
    extension: &str,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<PathBuf> {
    let write = || {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut out = BufWriter::new(builder.tempfile_in(folder)?);
        contents(&mut out)?;
        let (mut file, mut number) = (out.into_inner()?, 1);
        loop {
            let path = folder.join(if number == 1 {
                format!("{stem}.{extension}")
            } else {
                format!("{stem}-{number}.{extension}")
            });
            match file.persist_noclobber(&path) {
                Ok(_) => return Ok(path),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => {
                    (file, number) = (taken.file, number + 1)
                }
                Err(failed) => return Err(failed.error),
            }
        }
    };
    write().map_err(|error| unwritable(&folder.join(format!("{stem}.{extension}")), error))
}

/// Text from a scene, made harmless as part of a file's name.
pub fn safe_stem(text: &str) -> String {
    const LONGEST: usize = 48;
    let words: Vec<&str> =
        text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if words.is_empty() {
        "arbora".to_owned()
    } else {
        words.join("-").chars().take(LONGEST).collect()
    }
}

fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::new(
        format!("cannot write {}: {error}", path.display()),
        "choose a folder that exists, has room, and that you may write to",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        std::fs::write(&path, "old").unwrap();
        let failing = |out: &mut dyn Write| {
            out.write_all(&[0; 100_000]).and(Err(io::ErrorKind::StorageFull.into()))
        };
        assert!(Output::create(&path).unwrap().write(failing).is_err());
        assert!(write_new(folder.path(), "out", "csv", failing).is_err());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn names_from_scenes_stay_in_their_folder() {
        assert_eq!(safe_stem("../../.ssh/my tree: $(rm)"), "ssh-my-tree-rm");
        assert_eq!(safe_stem("/"), "arbora");
    }
}
