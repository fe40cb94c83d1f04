//! Where a scene comes from.

use std::path::{Path, PathBuf};

use super::contents::Scene;
use crate::error::{Error, Result};
use crate::files::{FileSystem, read_stream, unreadable};
use crate::import::Companions;
use crate::syntax::Source;

/// The file stem for the exports of a scene that was read from standard input.
const STANDARD_INPUT: &str = "arbora";

#[derive(Clone, Debug)]
pub enum Origin {
    File(PathBuf, Companions),
    /// A built-in scene or one from standard input, with the file stem for its exports.
    Fixed(String, Scene),
}

impl Origin {
    /// Resolves a command's argument to standard input, a file, or else a built-in scene.
    pub fn of(argument: &Path, companions: Companions) -> Result<Self> {
        let name = argument.to_string_lossy();
        if name == "-" {
            let path = Path::new("<stdin>");
            let bytes =
                read_stream(std::io::stdin().lock()).map_err(|error| unreadable(path, &error))?;
            let scene = Scene::read(path, &bytes, &companions, &FileSystem)?;
            return Ok(Self::Fixed(STANDARD_INPUT.to_owned(), scene));
        }
        match argument.metadata() {
            Ok(metadata) if !metadata.is_dir() => Ok(Self::File(argument.to_owned(), companions)),
            Err(error) if name.contains(['/', '\\', '.']) => Err(unreadable(argument, &error)),
            Err(_) => Self::built_in(&name),
            Ok(_) => Self::built_in(&name).map_err(|_| {
                Error::new(format!("{name} is a folder"), "give the path of a scene file")
            }),
        }
    }

    pub fn built_in(name: &str) -> Result<Self> {
        Ok(Self::Fixed(name.to_owned(), Scene::built_in(name)?))
    }

    pub fn load(&self) -> Result<Scene> {
        match self {
            Self::File(..) => self.read(&self.bytes()?),
            Self::Fixed(_, scene) => Ok(scene.clone()),
        }
    }

    /// Returns the contents of the scene's own file.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::File(path, _) => FileSystem::read_scene(path),
            Self::Fixed(_, scene) => {
                let Source { text, others, .. } = scene.source();
                Ok(text[..others.first().map_or(text.len(), |&(start, _)| start)].into())
            }
        }
    }

    /// Reads the scene as if its own file had these contents.
    pub fn read(&self, bytes: &[u8]) -> Result<Scene> {
        match self {
            Self::File(path, companions) => Scene::read(path, bytes, companions, &FileSystem),
            Self::Fixed(_, scene) => {
                let path = Path::new(&scene.source().name);
                Scene::read(path, bytes, &Companions::default(), &FileSystem)
            }
        }
    }

    /// Returns the command-line argument that names the scene.
    pub fn argument(&self) -> String {
        match self {
            Self::File(path, _) if path.to_string_lossy().starts_with('-') => {
                format!("./{}", path.display())
            }
            Self::File(path, _) => path.display().to_string(),
            Self::Fixed(name, _) if name == STANDARD_INPUT => "-".to_owned(),
            Self::Fixed(name, _) => name.clone(),
        }
    }

    pub fn file_name(&self) -> String {
        match self {
            Self::File(path, _) => path.file_name().unwrap_or_default().display().to_string(),
            Self::Fixed(name, _) => name.clone(),
        }
    }

    pub fn stem(&self) -> String {
        match self {
            Self::File(path, _) => path.file_stem().unwrap_or_default().display().to_string(),
            Self::Fixed(name, _) => name.clone(),
        }
    }
}
