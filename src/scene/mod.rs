//! A loaded scene, the values of its parameters, and the plants that grow from it.

mod builtin;
mod globals;
mod growth;
mod look;
mod number;
mod options;
mod origin;
mod plant;
mod specimen;
mod timeline;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub(crate) use builtin::BUILT_IN;
pub(crate) use globals::{Globals, Parameter};
pub(crate) use growth::{Growth, Purpose};
pub(crate) use options::MemorySize;
pub use options::Options;
pub(crate) use origin::Origin;
pub use plant::Plant;
pub(crate) use timeline::Timeline;

use crate::error::{Error, Report, Result};
use crate::geometry::Look;
use crate::job::Progress;
use crate::limits;
use crate::lsystem::Grammar;
use crate::syntax::{self, Diagnostic, Diagnostics, Key, Outline, Source, Span};

/// A growth grammar with its settings, read and checked.
#[derive(Clone, Debug)]
pub struct Scene(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    source: Arc<Source>,
    title: Option<String>,
    globals: Globals,
    look: Look,
    grammar: Grammar,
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
        diagnostics.keep(check_system(&outline));
        let (globals, names, macros) = Globals::parse(&outline, &mut diagnostics);
        let look = look::parse(&outline, &mut diagnostics);
        let grammar = Grammar::parse(&outline, &macros, &names, &mut diagnostics);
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
            source,
            globals,
            look,
            grammar,
        })))
    }

    /// The scene's title, or else its name.
    pub fn title(&self) -> &str {
        self.0.title.as_deref().unwrap_or(&self.0.source.name)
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

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::in_source([diagnostic], &self.0.source)
    }
}

fn unreadable(name: &str, error: &std::io::Error) -> Error {
    Error::new(
        format!("cannot read {name}: {error}"),
        "give the path of a scene file that you may read",
    )
}

fn check_system(outline: &Outline) -> syntax::Parsed<()> {
    let Some(system) = outline.setting(Key::System) else { return Ok(()) };
    match system.value.as_str().to_lowercase().replace('-', "").as_str() {
        "lsystem" => Ok(()),
        _ => Err(Diagnostic::error(
            system.value.span(),
            format!("there is no system called `{}`", system.value.excerpt()),
        )
        .hint("write `system: lsystem`")),
    }
}
