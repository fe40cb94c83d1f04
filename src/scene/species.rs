//! Reads the lines that mix other scenes into a forest: `species: 3 birch, scale = 0.8` and `cover: 40 fern`.

use std::path::Path;

use super::builtin::BUILT_IN;
use super::contents::{Scene, Species};
use super::number::literal;
use super::options::Options;
use crate::error::Result;
use crate::files::{Files, Sources};
use crate::import::Images;
use crate::kinds::Rules;
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed, Setting};

const HINT: &str = "write a share, a built-in scene or a file, and any choices, as in `species: 3 birch, preset = autumn, scale = 0.8`";

/// Reads the scene of a species, given its path and its contents.
pub type Reader = fn(&Path, &[u8], &dyn Files) -> Result<Scene>;

/// Reads all the species of a scene. With no `read`, the scene is itself a species, and may have none.
pub fn parse(
    outline: &Outline,
    read: Option<Reader>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Vec<Species> {
    let lines =
        outline.settings.iter().filter(|line| matches!(line.key, Key::Species | Key::Cover));
    let species = lines.enumerate().filter_map(|(index, line)| {
        diagnostics.keep(match read {
            None => Err(Diagnostic::error(line.span, "a species cannot have species of its own")
                .hint("name each of them in the outermost scene")),
            Some(_) if index >= limits::SPECIES => {
                Err(Diagnostic::too_many(line.span, limits::SPECIES, "species"))
            }
            Some(read) => one(line, read, sources),
        })
    });
    let species: Vec<Species> = species.collect();
    for Species { scene, span, .. } in &species {
        // Its other warnings are for whoever works on that scene.
        for warning in
            scene.warnings().iter().filter(|own| own.message().ends_with(Images::LEFT_OUT))
        {
            let passed_on = Diagnostic::warning(*span, warning.message());
            diagnostics.push(passed_on.hint(warning.hint().unwrap_or_default()));
        }
    }
    species
}

fn one(line: &Setting, read: Reader, sources: &mut Sources) -> Parsed<Species> {
    let mut fields = line.value.split(',');
    let head = fields.next().unwrap_or(line.value).trim();
    let mut rest = head;
    let share = rest.number().filter(|_| rest.peek_adjacent().is_some_and(char::is_whitespace));
    let name = if share.is_some() { rest.trim() } else { head };
    if share.is_some_and(|share| !(0.0..=limits::SHARE).contains(&share)) {
        return Err(head.error(format!("a share is from 0 to {}", limits::SHARE)).hint(HINT));
    }
    let scene = scene(name, read, sources)?;

    let mut options = Options::default();
    let mut scale = 1.0;
    for field in fields {
        let pair = field.split_once('=');
        let (name, value) = pair.ok_or_else(|| field.error("this choice has no `=`").hint(HINT))?;
        match name.trim().plain_name().as_str() {
            "preset" => options = options.preset(value.trim().as_str()),
            "scale" => scale = literal(value)?,
            name => options = options.set(name, literal(value)?),
        }
        if !(1e-6..=1e6).contains(&scale) {
            return Err(value.error("a scale is from 1e-6 to 1e6").hint(HINT));
        }
        let values = scene.globals().resolve(&options);
        values.map_err(|error| Diagnostic { span: Some(field.trim().span()), ..error })?;
    }
    let share = share.unwrap_or(1.0);
    Ok(Species {
        scene,
        options,
        share,
        scale,
        is_cover: line.key == Key::Cover,
        span: name.span(),
    })
}

/// Reads a built-in scene, or a file if the name has an extension.
fn scene(name: Cursor, read: Reader, sources: &mut Sources) -> Parsed<Scene> {
    let text = name.as_str().trim_matches('"');
    let (path, bytes) = if text.contains(['.', '/', '\\']) {
        let path = sources.beside(0, text);
        let bytes = sources.bytes(&path);
        (path, bytes.map_err(|error| Diagnostic { span: Some(name.span()), ..error })?)
    } else if let Some((_, scene)) = BUILT_IN.iter().find(|(known, _)| *known == text) {
        (format!("{text}.grow").into(), scene.as_bytes().to_vec())
    } else {
        let error = name.error(format!("there is no built-in scene called `{}`", name.excerpt()));
        let known = BUILT_IN.iter().map(|&(known, _)| known);
        return Err(error.suggest(
            text,
            known,
            "a file is named with its extension, as in `oak.grow`",
        ));
    };
    let scene = read(&path, &bytes, sources.files).map_err(|error| {
        let report = &error.reports()[0];
        let line = report.position().map(|(line, _)| format!(", line {line}")).unwrap_or_default();
        let message = format!("in {}{line}: {}", path.display(), report.message());
        name.error(message).hint(report.hint().unwrap_or("mend that scene first"))
    })?;
    sources.add_to_fingerprint((&bytes, scene.fingerprint()));
    sources.paths.extend_from_slice(scene.files());
    Ok(scene)
}

/// Returns a scene's own rules, and then those of its species.
pub fn all_rules<'a>(own: &'a Rules, species: &'a [Species]) -> Vec<&'a Rules> {
    std::iter::once(own).chain(species.iter().map(|species| species.scene.rules())).collect()
}

impl Scene {
    /// Its own rules, and then those of its species.
    pub(crate) fn all_rules(&self) -> Vec<&Rules> {
        all_rules(self.rules(), self.species())
    }
}
