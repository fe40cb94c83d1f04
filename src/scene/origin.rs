//! Where a scene comes from.

use std::path::{Path, PathBuf};

use super::Scene;
use super::read::{bytes_of, unreadable};
use crate::error::{Error, Result};
use crate::import::cpfg::Companions;

/// The stem of files that are made from a scene on standard input.
const STANDARD_INPUT: &str = "arbora";

#[derive(Clone, Debug)]
pub enum Origin {
    File(PathBuf, Companions),
    /// A scene that cannot change, and a name for files made from it.
    Fixed(String, Scene),
}

impl Origin {
    /// What an argument means: standard input, a file, or else a built-in scene.
    pub fn of(argument: &Path, companions: Companions) -> Result<Self> {
        let name = argument.to_string_lossy();
        if name == "-" {
            return Ok(Self::Fixed(
                STANDARD_INPUT.to_owned(),
                Scene::read(Path::new("<stdin>"), std::io::stdin().lock(), &companions)?,
            ));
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
            Self::File(path, companions) => Scene::open_with(path, companions),
            Self::Fixed(_, scene) => Ok(scene.clone()),
        }
    }

    /// The contents of its own file.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::File(path, _) => {
                bytes_of(path, std::fs::File::open(path).map_err(|error| unreadable(path, &error))?)
            }
            Self::Fixed(_, scene) => {
                let source = scene.source();
                Ok(source.text
                    [..source.others.first().map_or(source.text.len(), |&(start, _)| start)]
                    .into())
            }
        }
    }

    /// The scene that it would be with these contents.
    pub fn read(&self, bytes: &[u8]) -> Result<Scene> {
        match self {
            Self::File(path, companions) => Scene::read(path, bytes, companions),
            Self::Fixed(_, scene) => {
                Scene::read(scene.source().name.as_ref(), bytes, &Companions::default())
            }
        }
    }

    /// What a command would call it.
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
