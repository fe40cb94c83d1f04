//! From a file to a scene, in Arbora's notation or in cpfg's.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{Contents, Globals, Options, Presentation, Rules, Scene, shapes};
use crate::error::{Error, Report, Result};
use crate::import::cpfg::{self, Companions, Model, Shelf};
use crate::limits;
use crate::syntax::{self, Diagnostic, Diagnostics, Key, Outline, Span};

impl Scene {
    pub(crate) fn open_with(path: &Path, companions: &Companions) -> Result<Self> {
        Self::read(
            path,
            std::fs::File::open(path).map_err(|error| unreadable(path, &error))?,
            companions,
        )
    }

    pub(crate) fn read(path: &Path, reader: impl Read, companions: &Companions) -> Result<Self> {
        let (name, bytes) = (path.display().to_string(), bytes_of(path, reader)?);
        let text = syntax::decode(&name, &bytes)?;
        let (mut shelf, mut diagnostics) = (Shelf::new(path, &text), Diagnostics::default());
        let contents = match diagnostics.keep(cpfg::is_model(&name, &text)) {
            Some(true) => Model::read(&mut shelf, companions, &mut diagnostics).map(of_model),
            Some(false) if !companions.is_empty() => {
                return Err(Error::new(
                    "--view, --colors and --animation are for cpfg models",
                    "a scene has settings for these",
                ));
            }
            Some(false) => of_text(&text, &mut shelf, &mut diagnostics),
            None => None,
        };
        let source = Arc::new(shelf.source(&name));
        let Some(contents) = contents.filter(|_| !diagnostics.has_errors()) else {
            return Err(Error::in_source(diagnostics.into_sorted(), &source));
        };
        Ok(Self(Arc::new(Contents {
            warnings: diagnostics
                .into_sorted()
                .into_iter()
                .map(|warning| Report::new(warning, &source))
                .collect(),
            fingerprint: contents.fingerprint ^ shelf.fingerprint(),
            files: shelf.paths,
            source,
            ..contents
        })))
    }
}

impl Contents {
    fn new(globals: Globals, presentation: Presentation, rules: Rules, axiom: Span) -> Self {
        Self {
            source: Arc::default(),
            title: None,
            globals,
            presentation,
            forest: Default::default(),
            rules,
            library: Default::default(),
            frames: Default::default(),
            files: Vec::new(),
            fingerprint: 0,
            axiom,
            warnings: Vec::new(),
        }
    }
}

fn of_model(model: Model) -> Contents {
    let presentation = Presentation { look: model.look.clone(), ..Presentation::default() };
    let (globals, library, frames, axiom) =
        (Globals::of_model(&model), model.view.library.clone(), model.frames, model.axiom);
    Contents {
        library,
        frames: frames.unwrap_or_default(),
        ..Contents::new(globals, presentation, Rules::Cpfg(model.into()), axiom)
    }
}

/// It is incomplete if errors were noted.
fn of_text(text: &str, shelf: &mut Shelf, diagnostics: &mut Diagnostics) -> Option<Contents> {
    let code = syntax::blank_comments(text, diagnostics);
    let outline = Outline::read(&code, diagnostics);
    let (globals, names, macros) = Globals::parse(&outline, diagnostics);
    let rules =
        Rules::parse(outline.formalism(diagnostics)?, &outline, &macros, &names, diagnostics);
    let presentation = Presentation::parse(&outline, &rules, diagnostics);
    let forest = outline
        .setting(Key::Forest)
        .and_then(|setting| diagnostics.keep(setting.parse()))
        .unwrap_or_default();
    let angle =
        globals.resolve(&Options::default()).map_or(0.0, |values| values.setting(Key::Angle));
    let library = shapes::parse(&outline, angle, shelf, diagnostics);
    shapes::warn_of_unknown_organs(&library, &rules, &code, diagnostics);
    globals.warn_of_unused(&names, diagnostics);
    let axiom = outline.setting(Key::Axiom).map(|axiom| axiom.value.span());
    if axiom.is_none() && !diagnostics.has_errors() {
        let message =
            if code.trim().is_empty() { "the scene is empty" } else { "the scene has no axiom" };
        diagnostics.push(
            Diagnostic::error(Span::default(), message)
                .hint("give the word to start from, with a line such as `axiom: F`"),
        );
    }
    let title = outline.setting(Key::Title).map(|title| title.value).or(outline.headline);
    Some(Contents {
        title: title.map(|title| title.as_str().split_whitespace().collect::<Vec<_>>().join(" ")),
        fingerprint: fingerprint(&code, &outline),
        forest,
        library,
        ..Contents::new(globals, presentation, rules, axiom.unwrap_or_default())
    })
}

/// As much as it takes to tell that a file is too large.
pub(super) fn bytes_of(path: &Path, reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(path, &error))?;
    Ok(bytes)
}

pub(super) fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    Error::new(
        format!("cannot read {}: {error}", path.display()),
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
