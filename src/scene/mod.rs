//! A loaded scene, the values of its parameters, and the plants that grow from it.

mod builtin;
mod forest;
mod globals;
mod growth;
mod kinds;
mod look;
mod number;
mod options;
mod origin;
mod plant;
mod presentation;
mod specimen;
mod timeline;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub(crate) use builtin::BUILT_IN;
pub(crate) use forest::{Forest, Layout};
pub(crate) use globals::{Globals, Parameter};
pub(crate) use growth::{Growth, Purpose};
pub(crate) use kinds::Rules;
pub(crate) use options::MemorySize;
pub use options::Options;
pub(crate) use origin::Origin;
pub use plant::Plant;
pub(crate) use presentation::{Coloring, Presentation};
pub(crate) use specimen::{Description, Nest};
pub(crate) use timeline::Timeline;

use crate::error::{Error, Report, Result};
use crate::job::Progress;
use crate::limits;
use crate::syntax::{self, Diagnostic, Diagnostics, Key, Outline, Source, Span};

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
    /// The same for two scenes that differ only in comments and in how they are shown.
    fingerprint: u64,
    /// Where errors about the plant as a whole point.
    axiom: Span,
    warnings: Vec<Report>,
}

impl Scene {
    /// Reads a scene file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        Self::read(&name, std::fs::File::open(path).map_err(|error| unreadable(&name, &error))?)
    }

    /// Reads a scene from text. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::read(name, text.as_bytes())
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

    pub(crate) fn read(name: &str, reader: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        reader
            .take(limits::FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(name, &error))?;
        let source =
            Arc::new(Source { name: name.to_owned(), text: syntax::decode(name, &bytes)? });

        let mut diagnostics = Diagnostics::default();
        let code = syntax::blank_comments(&source.text, &mut diagnostics);
        let outline = Outline::read(&code, &mut diagnostics);

        let (globals, names, macros) = Globals::parse(&outline, &mut diagnostics);
        let Some(formalism) = outline.formalism(&mut diagnostics) else {
            return Err(Error::in_source(diagnostics.into_sorted(), &source));
        };
        let rules = Rules::parse(formalism, &outline, &macros, &names, &mut diagnostics);
        let presentation = Presentation::parse(&outline, &rules, &mut diagnostics);
        let forest = outline
            .setting(Key::Forest)
            .and_then(|setting| diagnostics.keep(setting.parse()))
            .unwrap_or_default();
        globals.warn_of_unused(&names, &mut diagnostics);
        let axiom = outline.setting(Key::Axiom).map(|axiom| axiom.value.span());
        if axiom.is_none() && !diagnostics.has_errors() {
            let message = if code.trim().is_empty() {
                "the scene is empty"
            } else {
                "the scene has no axiom"
            };
            diagnostics.push(
                Diagnostic::error(Span::default(), message)
                    .hint("give the word to start from, with a line such as `axiom: F`"),
            );
        }

        if diagnostics.has_errors() {
            return Err(Error::in_source(diagnostics.into_sorted(), &source));
        }
        let title = outline.setting(Key::Title).map(|title| title.value).or(outline.headline);
        Ok(Self(Arc::new(Contents {
            title: title
                .map(|title| title.as_str().split_whitespace().collect::<Vec<_>>().join(" ")),
            warnings: diagnostics
                .into_sorted()
                .into_iter()
                .map(|warning| Report::new(warning, &source))
                .collect(),
            axiom: axiom.unwrap_or_default(),
            fingerprint: fingerprint(&code, &outline),
            source,
            globals,
            presentation,
            forest,
            rules,
        })))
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

    pub(crate) fn globals(&self) -> &Globals {
        &self.0.globals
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

    pub(crate) fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::in_source([diagnostic], &self.0.source)
    }
}

fn unreadable(name: &str, error: &std::io::Error) -> Error {
    Error::new(
        format!("cannot read {name}: {error}"),
        "give the path of a scene file that you may read",
    )
}

fn fingerprint(code: &str, outline: &Outline) -> u64 {
    let mut hasher = DefaultHasher::new();
    let cosmetic = outline
        .settings
        .iter()
        .filter(|setting| setting.key.is_cosmetic() || setting.key == Key::Steps);
    let mut start = 0;
    for gap in cosmetic.map(|setting| setting.span).chain([Span::new(code.len(), code.len())]) {
        code[start..gap.start()]
            .lines()
            .map(str::trim_end)
            .filter(|line| !line.is_empty())
            .for_each(|line| line.hash(&mut hasher));
        start = gap.end();
    }
    hasher.finish()
}
