//! Files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use super::temporary::Temporary;
use crate::error::{Error, ErrorKind, Result};

/// Where the contents of a file are written.
type Sink<'a> = &'a mut (dyn Write + Send);

/// A file that replaces its path only when it is committed. Open it before long work, so that a
/// bad path is refused at once.
pub struct Output {
    path: PathBuf,
    file: Temporary<AtomicWriteFile>,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(unwritable(path, io::ErrorKind::IsADirectory.into()));
        }
        let file = Temporary::new(|| AtomicWriteFile::open(target(path)))
            .map_err(|error| unwritable(path, error))?;
        Ok(Self { file, path: path.to_owned() })
    }

    /// The folder that it is written in.
    pub fn folder(&self) -> PathBuf {
        target(&self.path).with_file_name(".")
    }

    /// Writes the contents, and only then puts the file in place.
    pub fn write(mut self, contents: impl FnOnce(Sink) -> io::Result<()>) -> Result<()> {
        self.fill(contents).and_then(|()| self.commit())
    }

    /// Writes the contents, which do not appear at the path until they are committed.
    pub fn fill<T>(&mut self, contents: impl FnOnce(Sink) -> io::Result<T>) -> Result<T> {
        let mut out = BufWriter::with_capacity(1 << 16, &mut self.file);
        let written = contents(&mut out).and_then(|result| out.flush().map(|()| result));
        written.map_err(|error| unwritable(&self.path, error))
    }

    pub fn commit(self) -> Result<()> {
        self.file.finish(AtomicWriteFile::commit).map_err(|error| unwritable(&self.path, error))
    }
}

/// Follows a link, since writing through one must not replace it.
fn target(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Files of one folder that wait in a temporary folder, and all appear when they are committed.
pub struct Batch {
    staging: Temporary<tempfile::TempDir>,
    paths: Vec<PathBuf>,
}

impl Batch {
    /// Its files go in the folder of this path.
    pub fn beside(path: &Path) -> Result<Self> {
        // If the folder is missing, this gives a clearer error than making the temporary one would.
        drop(Output::create(path)?);
        let staging = Temporary::new(|| tempfile::tempdir_in(path.with_file_name(".")))
            .map_err(|error| unwritable(path, error.kind().into()))?;
        Ok(Self { staging, paths: Vec::new() })
    }

    pub fn add(
        &mut self,
        path: &Path,
        contents: impl FnOnce(Sink) -> io::Result<()>,
    ) -> Result<()> {
        if path.is_dir() {
            return Err(unwritable(path, io::ErrorKind::IsADirectory.into()));
        }
        let staged = self.staging.with(|folder| folder.path().join(self.paths.len().to_string()));
        // An error should name the file, not its temporary self.
        Output { path: path.to_owned(), ..Output::create(&staged)? }.write(contents)?;
        self.paths.push(path.to_owned());
        Ok(())
    }

    pub fn commit(self) -> Result<()> {
        self.staging.finish(|folder| {
            self.paths.iter().enumerate().try_for_each(|(index, path)| {
                let staged = folder.path().join(index.to_string());
                std::fs::rename(staged, path).map_err(|error| unwritable(path, error))
            })
        })
    }
}

/// A batch of numbered files.
pub struct Series {
    pattern: PathBuf,
    batch: Batch,
}

impl Series {
    /// Whether a name has a place for a number: a run of `#`, or `%04d` as C writes it.
    pub fn is_pattern(path: &Path) -> bool {
        numbered(path, 0).is_some()
    }

    pub fn create(pattern: &Path) -> Result<Self> {
        Ok(Self { pattern: pattern.to_owned(), batch: Batch::beside(pattern)? })
    }

    pub fn add(&mut self, contents: impl FnOnce(Sink) -> io::Result<()>) -> Result<()> {
        let path = numbered(&self.pattern, self.batch.paths.len() + 1);
        self.batch.add(path.as_ref().unwrap_or(&self.pattern), contents)
    }

    pub fn commit(self) -> Result<()> {
        self.batch.commit()
    }
}

/// Puts a number into a pattern, padded with zeros. Returns `None` if the pattern has no place for it.
fn numbered(pattern: &Path, number: usize) -> Option<PathBuf> {
    let name = pattern.file_name()?.to_str()?;
    let (before, rest) = name.split_at(name.find(['#', '%'])?);
    let (width, after) = match rest.strip_prefix('%') {
        Some(rest) => rest.split_once('d').and_then(|(digits, after)| {
            Some((format!("0{digits}").parse::<u8>().ok()?.into(), after))
        })?,
        None => (rest.len() - rest.trim_start_matches('#').len(), rest.trim_start_matches('#')),
    };
    Some(pattern.with_file_name(format!("{before}{number:0width$}{after}")))
}

/// Returns a free path in a folder, with the first of the `extensions`. It tries `stem`, `stem-2` and
/// so on, until no file has that name with any of them.
pub fn unused_path(folder: &Path, stem: &str, extensions: &[&str]) -> PathBuf {
    let path = |number: u32, extension: &str| {
        let suffix = if number == 1 { String::new() } else { format!("-{number}") };
        folder.join(format!("{stem}{suffix}.{extension}"))
    };
    let is_free = |&number: &u32| {
        extensions.iter().all(|extension| path(number, extension).symlink_metadata().is_err())
    };
    path((1..).find(is_free).expect("numbers do not run out"), extensions[0])
}

/// Text from a scene, made harmless as part of a file's name.
pub fn safe_stem(text: &str) -> String {
    const LONGEST: usize = 48;
    let words: Vec<&str> =
        text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = words.join("-").chars().take(LONGEST).collect();
    if stem.is_empty() { "arbora".to_owned() } else { stem }
}

fn unwritable(path: &Path, error: io::Error) -> Error {
    // If making the contents failed, that error is wrapped inside, and is the one to report.
    error.downcast::<Error>().unwrap_or_else(|error| {
        let hint = if error.kind() == io::ErrorKind::FileTooLarge {
            "ask for less, or for another format"
        } else {
            "choose a folder that exists, has room, and that you may write to"
        };
        Error::new(format!("cannot write {}: {error}", path.display()), hint)
            .with_kind(ErrorKind::Io)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        std::fs::write(&path, "old").unwrap();
        let failing = |out: &mut (dyn Write + Send)| {
            out.write_all(&[0; 100_000]).and(Err(io::ErrorKind::StorageFull.into()))
        };
        assert!(Output::create(&path).unwrap().write(failing).is_err());
        let mut series = Series::create(&folder.path().join("frame-##.png")).unwrap();
        assert!(series.add(|_| Ok(())).is_ok() && series.add(failing).is_err());
        drop(series);
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn names_from_scenes_stay_in_their_folder() {
        assert_eq!(safe_stem("../../.ssh/my tree: $(rm)"), "ssh-my-tree-rm");
        assert_eq!(safe_stem("/"), "arbora");
    }
}
