//! Finds the files that go with a model.

use std::path::{Path, PathBuf};

use super::shelf::Shelf;
use crate::syntax::{self, Diagnostic, Parsed};

#[derive(Clone, Debug, Default)]
pub struct Companions {
    pub view: Option<PathBuf>,
    pub animation: Option<PathBuf>,
    /// Colour maps or materials, each with the number of its block of 256, from 0.
    pub colors: Vec<(usize, PathBuf)>,
}

impl Companions {
    pub fn is_empty(&self) -> bool {
        self.view.is_none() && self.animation.is_none() && self.colors.is_empty()
    }

    /// These, else those that the `specifications` file names, else those with the model's stem, else
    /// the only ones of their kinds in its folder.
    pub(super) fn completed(&self, shelf: &mut Shelf) -> Parsed<Self> {
        let model = shelf.path(0).to_owned();
        if !model.is_file() {
            return Ok(self.clone());
        }
        let specified = specified(&model, shelf)?;
        let folder = shelf.beside(0, ".");
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let mut files: Vec<PathBuf> =
            entries.map(|entry| model.with_file_name(entry.file_name())).collect();
        files.sort();
        let find = |extensions: &[&str]| {
            let has = |path: &&PathBuf, wanted: &str| {
                path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
            };
            // A vlab object also keeps its control panels in files with these extensions.
            let is_candidate = |path: &&PathBuf| {
                !path.file_stem().is_some_and(|stem| {
                    stem.to_string_lossy().starts_with(['.'])
                        || stem.to_string_lossy().starts_with("panel")
                })
            };
            let candidates: Vec<&PathBuf> = extensions
                .iter()
                .flat_map(|wanted| files.iter().filter(move |path| has(path, wanted)))
                .filter(is_candidate)
                .collect();
            let is_twin = |path: &&&PathBuf| {
                path.file_stem()
                    .zip(model.file_stem())
                    .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
            };
            candidates
                .iter()
                .find(is_twin)
                .or(candidates.first().filter(|_| candidates.len() == 1))
                .map(|&path| path.clone())
        };
        let colors = [&self.colors, &specified.colors]
            .into_iter()
            .find(|colors| !colors.is_empty())
            .cloned();
        Ok(Self {
            view: self.view.clone().or(specified.view).or_else(|| find(&["v"])),
            animation: self.animation.clone().or(specified.animation).or_else(|| find(&["a"])),
            colors: colors.unwrap_or_else(|| {
                find(&["mat", "map"]).map(|path| (0, path)).into_iter().collect()
            }),
        })
    }
}

/// What the command that runs cpfg on this model names, as far as it exists. The command is only read.
fn specified(model: &Path, shelf: &mut Shelf) -> Parsed<Companions> {
    let text = shelf
        .bytes(&model.with_file_name("specifications"))
        .and_then(|bytes| syntax::decode("", &bytes))
        .unwrap_or_default();
    let is_model = |word: &&str| model.file_name().is_some_and(|name| name == *word);
    let mut commands = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let words = commands
        .find(|words| words.iter().any(|word| word.contains("cpfg")) && words.iter().any(is_model))
        .unwrap_or_default();
    if words.contains(&"-e") {
        let error = Diagnostic::error(
            None,
            format!(
                "{} runs with an environment program, which Arbora does not run",
                model.display()
            ),
        );
        return Err(error.hint("this model needs cpfg"));
    }
    let existing = |name: &&str| Some(shelf.beside(0, name)).filter(|path| path.is_file());
    let block = |option: &str| {
        let number = option.strip_prefix("-m").or(option.strip_prefix("-M"))?;
        if number.is_empty() { Some(0) } else { number.parse::<usize>().ok()?.checked_sub(1) }
    };
    let mut after = words.iter().skip_while(|word| !is_model(word)).skip(1);
    Ok(Companions {
        view: after.next().and_then(existing),
        animation: after.next().and_then(existing),
        colors: words
            .windows(2)
            .filter_map(|pair| Some((block(pair[0])?, existing(&pair[1])?)))
            .collect(),
    })
}
