//! Finds the files that go with a model.

use std::path::{Path, PathBuf};

use crate::files::Sources;
use crate::import::Companions;
use crate::syntax;

/// Returns the model's files. Each is the one `given`, else the one that the `specifications` file names,
/// else the one with the model's stem, else the only one of its kind in the model's folder. Only a
/// model that `is_open` is given an environment file that nothing names.
pub fn find(given: &Companions, is_open: bool, sources: &mut Sources) -> Companions {
    let model = sources.path(0).to_owned();
    if !sources.files.exists(&model) {
        return given.clone();
    }
    let specified = specified(&model, sources);
    let mut names = sources.files.list(&sources.beside(0, "."));
    names.sort();
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    // A vlab object also keeps its control panels in files with these extensions.
    names.retain(|name| !stem(name).starts_with('.') && !stem(name).starts_with("panel"));
    let find = |extensions: &[&str]| {
        let has = |name: &Path, wanted| {
            name.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted))
        };
        let candidates =
            extensions.iter().flat_map(|wanted| names.iter().filter(move |name| has(name, wanted)));
        let candidates: Vec<&PathBuf> = candidates.collect();
        let namesake =
            candidates.iter().find(|name| stem(name).eq_ignore_ascii_case(&stem(&model)));
        let only = candidates.first().filter(|_| candidates.len() == 1);
        namesake.or(only).map(|name| model.with_file_name(name))
    };
    let colors =
        [given.colors.clone(), specified.colors].into_iter().find(|colors| !colors.is_empty());
    let environment = given.environment.clone().or(specified.environment);
    Companions {
        view: given.view.clone().or(specified.view).or_else(|| find(&["v"])),
        animation: given.animation.clone().or(specified.animation).or_else(|| find(&["a"])),
        environment: environment.or_else(|| find(&["e"]).filter(|_| is_open)),
        colors: colors
            .unwrap_or_else(|| find(&["mat", "map"]).map(|path| (0, path)).into_iter().collect()),
    }
}

/// What the command that runs cpfg on this model names, as far as it exists. The command is only read.
fn specified(model: &Path, sources: &mut Sources) -> Companions {
    let text = sources
        .bytes(&model.with_file_name("specifications"))
        .and_then(|bytes| syntax::decode("", &bytes))
        .unwrap_or_default();
    let is_model = |word: &&str| model.file_name().is_some_and(|name| name == *word);
    let mut commands = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let words = commands
        .find(|words| words.iter().any(|word| word.contains("cpfg")) && words.iter().any(is_model))
        .unwrap_or_default();
    let existing =
        |name: &&str| Some(sources.beside(0, name)).filter(|path| sources.files.exists(path));
    let block = |option: &str| {
        let number = option.strip_prefix("-m").or(option.strip_prefix("-M"))?;
        if number.is_empty() { Some(0) } else { number.parse::<usize>().ok()?.checked_sub(1) }
    };
    let mut after = words.iter().skip_while(|word| !is_model(word)).skip(1);
    let view = after.next().and_then(existing);
    let animation = after.next().and_then(existing);
    let colors = words.windows(2).filter_map(|pair| Some((block(pair[0])?, existing(&pair[1])?)));
    let environment = words.iter().skip_while(|&&word| word != "-e").nth(1).and_then(existing);
    Companions { view, animation, environment, colors: colors.collect() }
}
