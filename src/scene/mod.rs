//! A loaded scene, the values of its parameters, and the plants that grow from it.

mod builtin;
mod drawing;
mod forest;
mod globals;
mod growth;
mod kinds;
mod look;
mod moment;
mod number;
mod options;
mod origin;
mod plant;
mod portrait;
mod presentation;
mod preset;
mod read;
mod shapes;
mod specimen;
mod timeline;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use builtin::BUILT_IN;
pub(crate) use forest::{Forest, Layout};
pub(crate) use globals::{Globals, Parameter};
pub(crate) use growth::{Growth, Purpose};
pub(crate) use kinds::Rules;
pub(crate) use moment::Moment;
pub(crate) use options::MemorySize;
pub use options::Options;
pub(crate) use origin::Origin;
pub use plant::Plant;
pub(crate) use presentation::{Coloring, Presentation, ramp};
pub(crate) use specimen::{Description, Nest};
pub(crate) use timeline::Timeline;

use crate::error::{Error, Report, Result};
use crate::import::cpfg::{Companions, Frames};
use crate::job::Progress;
use crate::syntax::{Diagnostic, Source, Span};
use crate::turtle::ShapeLibrary;

/// A growth grammar with its settings, read and checked.
#[derive(Clone, Debug)]
pub struct Scene(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    source: Arc<Source>,
    title: Option<String>,
    globals: Globals,
    presentation: Presentation,
    forest: Forest,
    rules: Rules,
    library: ShapeLibrary,
    frames: Frames,
    /// The other files that it was read from.
    files: Vec<PathBuf>,
    /// The same for two scenes that differ only in comments and in how they are shown.
    fingerprint: u64,
    /// Where errors about the plant as a whole point.
    axiom: Span,
    warnings: Vec<Report>,
}

impl Scene {
    /// Reads a scene file, or a cpfg model and the files that go with it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), &Companions::default())
    }

    /// Reads a scene from text. Messages call it `name`, and the files that it names are beside that.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::read(Path::new(name), text.as_bytes(), &Companions::default())
    }

    /// One of the scenes that `arbora list` names.
    pub fn built_in(name: &str) -> Result<Self> {
        let Some((_, text)) = BUILT_IN.iter().find(|(known, _)| *known == name) else {
            let error = Diagnostic::error(
                None,
                format!("there is no file or built-in scene called `{name}`"),
            );
            return Err(error
                .suggest(
                    name,
                    BUILT_IN.iter().map(|&(name, _)| name),
                    "`arbora list` names the built-in scenes",
                )
                .into());
        };
        Self::parse(&format!("{name}.grow"), text)
    }

    /// The scene's title, or else the name of its file.
    pub fn title(&self) -> &str {
        let file = || self.0.source.name.rsplit(std::path::is_separator).next().unwrap_or_default();
        self.0.title.as_deref().unwrap_or_else(file)
    }

    /// The names of the presets.
    pub fn presets(&self) -> impl Iterator<Item = &str> {
        self.0.globals.preset_names()
    }

    /// What looks like a mistake, but does not stop the scene from growing.
    pub fn warnings(&self) -> &[Report] {
        &self.0.warnings
    }

    /// Derives the plant, on rayon's current thread pool.
    pub fn grow(&self, options: &Options) -> Result<Plant> {
        Growth::new(self, options)?.grow(Purpose::Word, &Progress::default())
    }

    /// Whether the two are one reading of a scene.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn globals(&self) -> &Globals {
        &self.0.globals
    }

    pub(crate) fn frames(&self) -> Frames {
        self.0.frames
    }

    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.0.rules
    }

    pub(crate) fn source(&self) -> &Source {
        &self.0.source
    }

    /// The forest that these options ask for.
    pub(crate) fn forest(&self, options: &Options) -> Forest {
        options.forest.unwrap_or(self.0.forest)
    }

    pub(crate) fn library(&self) -> &ShapeLibrary {
        &self.0.library
    }

    /// Reads a scene that finds its files where this one does.
    pub(crate) fn sibling(&self, name: &str, text: &str) -> Result<Self> {
        Self::parse(&Path::new(&self.0.source.name).with_file_name(name).to_string_lossy(), text)
    }

    pub(crate) fn warning(&self, diagnostic: Diagnostic) -> Report {
        Report::new(diagnostic, &self.0.source)
    }

    pub(crate) fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::in_source([diagnostic], &self.0.source)
    }
}
