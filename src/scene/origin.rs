//! Where a scene comes from.

use std::path::{Path, PathBuf};

use super::contents::Scene;
use crate::error::{Error, Result};
use crate::files::{FileSystem, read_stream, unreadable};
use crate::import::Companions;

/// The stem of files that are made from a scene on standard input.
const STANDARD_INPUT: &str = "arbora";

#[derive(Clone, Debug)]
pub enum Origin {
    File(PathBuf, Companions),
    /// A built-in scene or one from standard input, and the name for files made from it.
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
            Self::File(path, companions) => {
                Scene::read(path, &self.bytes()?, companions, &FileSystem)
            }
            Self::Fixed(_, scene) => Ok(scene.clone()),
        }
    }

    /// Returns the contents of the scene's own file.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::File(path, _) => FileSystem::read_scene(path),
            Self::Fixed(_, scene) => {
                let source = scene.source();
                Ok(source.text
                    [..source.others.first().map_or(source.text.len(), |&(start, _)| start)]
                    .into())
            }
        }
    }

    /// Reads the scene as if its own file had these contents.
    pub fn read(&self, bytes: &[u8]) -> Result<Scene> {
        match self {
            Self::File(path, companions) => Scene::read(path, bytes, companions, &FileSystem),
            Self::Fixed(_, scene) => Scene::read(
                scene.source().name.as_ref(),
                bytes,
                &Companions::default(),
                &FileSystem,
            ),
        }
    }

    /// The argument that names it on a command line.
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
            Self::File(path, _) => {
                path.file_name().unwrap_or_default().to_string_lossy().into_owned()
            }
            Self::Fixed(name, _) => name.clone(),
        }
    }

    pub fn stem(&self) -> String {
        match self {
            Self::File(path, _) => {
                path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
            }
            Self::Fixed(name, _) => name.clone(),
        }
    }
}
