//! Reads a scene file, in Arbora's notation or in another program's.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use super::builtin::BUILT_IN;
use super::contents::{Contents, Scene};
use super::globals::Globals;
use super::options::Options;
use super::presentation::Presentation;
use super::sensors::SuppliedSensors;
use super::species::Reader;
use super::surroundings::Surroundings;
use super::{materials, shapes, species};
use crate::error::{Error, Report, Result};
use crate::files::{FileSystem, Files, Sources};
use crate::import::{self, Companions, Imported};
use crate::kinds::Rules;
use crate::syntax::{self, Diagnostic, Diagnostics, Key, Outline, Span};

impl Scene {
    /// Reads a scene file, or a cpfg model and the files that go with it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(path, &FileSystem::read_scene(path)?, &Companions::default(), &FileSystem)
    }

    /// Reads a scene from text. Messages call it `name`, and the files that it names are beside that.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::parse_with(name, text, &FileSystem)
    }

    /// As [`parse`](Self::parse), with the files that it names taken from `files` and not from disk.
    pub fn parse_with(name: &str, text: &str, files: &dyn Files) -> Result<Self> {
        Self::read(Path::new(name), text.as_bytes(), &Companions::default(), files)
    }

    /// The names of the built-in scenes.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// Reads one of the [built-in scenes](Self::built_in_names).
    pub fn built_in(name: &str) -> Result<Self> {
        if let Some((_, text)) = BUILT_IN.iter().find(|(known, _)| *known == name) {
            return Self::parse(&format!("{name}.grow"), text);
        }
        let names: Vec<&str> = Self::built_in_names().collect();
        let error =
            Diagnostic::error(None, format!("there is no file or built-in scene called `{name}`"));
        if let Some(near) = syntax::nearest(name, names.iter().copied()) {
            return Err(error.hint(format!("did you mean `{near}`?")).into());
        }
        let error = error.hint(format!("the built-in scenes are {}", names.join(", ")));
        Err(error.command_hint("`arbora list` names the built-in scenes").into())
    }

    /// Reads `text` as if it were a file called `name` in this scene's folder.
    pub(crate) fn sibling(&self, name: &str, text: &str) -> Result<Self> {
        Self::parse(&Path::new(&self.source().name).with_file_name(name).to_string_lossy(), text)
    }

    pub(super) fn read(
        path: &Path,
        bytes: &[u8],
        companions: &Companions,
        files: &dyn Files,
    ) -> Result<Self> {
        let read_species: Reader =
            |path, bytes, files| Self::read_with(path, bytes, &Companions::default(), files, None);
        Self::read_with(path, bytes, companions, files, Some(read_species))
    }

    fn read_with(
        path: &Path,
        bytes: &[u8],
        companions: &Companions,
        files: &dyn Files,
        read_species: Option<Reader>,
    ) -> Result<Self> {
        let name = path.display().to_string();
        let text = syntax::decode(&name, bytes)
            .map_err(|error| Error::in_source([error], &Arc::default()))?;
        let mut sources = Sources::new(files, path, &text);
        let mut diagnostics = Diagnostics::default();
        let contents = match diagnostics.keep(import::reader_for(&name, &text)) {
            Some(Some(read)) => read(&mut sources, companions, &mut diagnostics).map(of_imported),
            Some(None) if companions.is_empty() => {
                of_text(&text, read_species, &mut sources, &mut diagnostics)
            }
            // Only the command line can name companions.
            Some(None) => {
                let message = "--view, --colors, --animation and --environment are for cpfg models";
                return Err(Error::new(message, "a scene has settings for these"));
            }
            None => None,
        };
        let source = Arc::new(sources.source());
        let Some(contents) = contents.filter(|_| !diagnostics.has_errors()) else {
            return Err(Error::in_source(diagnostics.into_sorted(), &source));
        };
        let warnings = diagnostics.into_sorted().into_iter();
        Ok(Self(Arc::new(Contents {
            warnings: warnings.map(|warning| Report::new(warning, &source)).collect(),
            fingerprint: contents.fingerprint ^ sources.fingerprint(),
            files: sources.paths,
            source,
            ..contents
        })))
    }
}

impl Contents {
    fn new(
        globals: Globals,
        presentation: Presentation,
        rules: Rules,
        axiom: Option<Span>,
    ) -> Self {
        Self {
            source: Arc::default(),
            title: None,
            globals,
            presentation,
            forest: None,
            variants: None,
            species: Vec::new(),
            rules,
            census: None,
            library: Default::default(),
            sensors: Default::default(),
            surroundings: Default::default(),
            frames: Default::default(),
            files: Vec::new(),
            fingerprint: 0,
            axiom,
            warnings: Vec::new(),
        }
    }
}

fn of_imported(imported: Imported) -> Contents {
    let presentation = Presentation { look: imported.look.clone(), ..Presentation::default() };
    let globals = Globals::imported(&imported);
    let axiom = Some(imported.axiom);
    Contents {
        library: imported.library.clone(),
        frames: imported.frames,
        ..Contents::new(globals, presentation, Rules::Imported(imported.into()), axiom)
    }
}

/// Reads Arbora's own notation. The result is incomplete if errors were added to the diagnostics.
fn of_text(
    text: &str,
    read_species: Option<Reader>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Contents> {
    let code = syntax::blank_comments(text, diagnostics);
    let outline = Outline::read(&code, diagnostics);
    let (mut globals, names, macros) = Globals::parse(&outline, diagnostics);
    let formalism = outline.formalism(diagnostics)?;
    let sensors = SuppliedSensors::parse(&outline, diagnostics);
    let supplied: Vec<&str> = sensors.names().collect();
    let rules = Rules::parse(formalism, &outline, &macros, &names, &supplied, diagnostics);

    let forest = outline.parse_setting(Key::Forest, diagnostics, |setting| setting.parse());
    let variants = outline.parse_setting(Key::Variants, diagnostics, |setting| setting.parse());
    let species = species::parse(&outline, read_species, sources, diagnostics);
    let census = rules.parse_measures(&outline, &names, diagnostics);
    let mut presentation =
        Presentation::parse(&outline, &species::all_rules(&rules, &species), diagnostics);
    let angle =
        globals.resolve(&Options::default()).map_or(0.0, |values| values.setting(Key::Angle));
    let mut library = shapes::parse(&outline, angle, sources, diagnostics);
    let look = &mut presentation.look;
    materials::parse(&outline, &rules.names(), look, &mut library, sources, diagnostics);
    shapes::warn_of_unknown_organs(&library, &rules, &code, diagnostics);
    let surroundings = Surroundings::parse(&outline, &names, sources, diagnostics);
    globals.warn_of_unused(&names, diagnostics);
    globals.inlined = names.inlined().collect();
    let axiom = outline.setting(Key::Axiom).map(|axiom| axiom.value.span());
    let has_trees = species.iter().any(|species| !species.is_cover && species.share > 0.0);
    if axiom.is_none() && !has_trees && !diagnostics.has_errors() {
        let message =
            if code.trim().is_empty() { "the scene is empty" } else { "the scene has no axiom" };
        let hint = "give the word to start from, with a line such as `axiom: F`";
        diagnostics.push(Diagnostic::error(Span::default(), message).hint(hint));
    }
    let title = outline.setting(Key::Title).map(|title| title.value).or(outline.headline);
    Some(Contents {
        title: title.map(|title| title.as_str().split_whitespace().collect::<Vec<_>>().join(" ")),
        fingerprint: fingerprint(&code, &outline),
        forest,
        variants,
        species,
        census,
        library,
        sensors,
        surroundings,
        ..Contents::new(globals, presentation, rules, axiom)
    })
}

/// Hashes the code, without blank lines, `steps`, and the settings that only change the picture.
fn fingerprint(code: &str, outline: &Outline) -> u64 {
    let mut hasher = DefaultHasher::new();
    let is_skipped = |key: Key| key.is_cosmetic() || key == Key::Steps;
    let skipped = outline.settings.iter().filter(|setting| is_skipped(setting.key));
    let mut start = 0;
    for gap in skipped.map(|setting| setting.span).chain([Span::new(code.len(), code.len())]) {
        let lines = code[start..gap.start()].lines().map(str::trim_end);
        lines.filter(|line| !line.is_empty()).for_each(|line| line.hash(&mut hasher));
        start = gap.end();
    }
    hasher.finish()
}
