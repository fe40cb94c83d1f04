//! Pieces of scene text that every conversion writes.

use crate::scene::Globals;
use crate::syntax::{self, Cursor, Diagnostics, Key, Outline};
use crate::{Options, Result, Scene};

/// Returns the lines for a scene's parameters, its presets, its curves, the functions that are inlined, and the
/// settings that `keeps` accepts.
/// A value that `options` changes is written with its new value.
pub fn preamble(scene: &Scene, options: &Options, keeps: impl Fn(Key) -> bool) -> Result<String> {
    let code = code(scene);
    let outline = Outline::read(&code, &mut Diagnostics::default());
    let mut options = options.clone();
    if let Some(step) = options.step {
        options = options.set(Key::Steps.name(), f64::from(step));
    }
    if let Some(seed) = options.seed {
        options = options.set(Key::Seed.name(), seed as f64);
    }
    let resolve =
        |options: &Options| scene.globals().resolve(options).map_err(|error| scene.error(error));
    let own = resolve(&Options::default())?;
    let wanted = resolve(&options)?;

    let changed: Vec<Key> = Globals::setting_keys()
        .filter(|&key| keeps(key) && wanted.setting(key) != own.setting(key))
        .collect();
    let mut lines: Vec<String> =
        changed.iter().map(|&key| format!("{}: {}", key.name(), wanted.setting(key))).collect();
    for setting in &outline.settings {
        let key = setting.key;
        let is_replaced = matches!(key, Key::System | Key::Title | Key::Axiom | Key::Alphabet);
        if keeps(key) && !is_replaced && !changed.contains(&key) {
            lines.push(format!("{}: {}", key.name(), setting.value.as_str()));
        }
    }
    if outline.setting(Key::ColorBy).is_some() && !keeps(Key::ColorBy) {
        let remark =
            "# The original colours its stems by a count of objects, which is left out here.";
        lines.push(remark.to_owned());
    }
    for declaration in &outline.declarations {
        let keyword = if declaration.is_param { "param" } else { "#define" };
        let name =
            Cursor::name(&mut declaration.text.clone()).map(|(name, _)| name).unwrap_or_default();
        let text = one_line(declaration.text.as_str());
        let range = text.find(" in ").map_or("", |at| &text[at..]);
        lines.push(match wanted.get(&name).ok() {
            Some(value) if Some(value) != own.get(&name).ok() => {
                format!("{keyword} {name} = {value}{range}")
            }
            _ => format!("{keyword} {text}"),
        });
    }
    lines.extend(outline.curves.iter().map(|curve| format!("curve {}", curve.as_str())));
    // A graph's definitions are written with the rules that use them.
    if outline.blocks.is_empty() {
        let inlined = scene.globals().inlined.iter();
        lines.extend(inlined.map(|&span| Cursor::new(&code).at(span).as_str().to_owned()));
        if outline.definitions().any(|mut text| text.eat_word("measure")) {
            lines.push("# The original has measures, which are left out here.".to_owned());
        }
    }
    lines.extend(outline.presets.iter().map(|preset| format!("preset {}", preset.as_str())));
    Ok(lines.iter().map(|line| one_line(line) + "\n").collect())
}

/// Returns the title line of a scene made from this one.
pub fn title(scene: &Scene, suffix: &str) -> String {
    format!("title: {}, {suffix}\n", one_line(scene.title()).replace("/*", "/ *"))
}

/// Returns the scene's text with its comments blanked out, so that spans still index it.
pub fn code(scene: &Scene) -> String {
    syntax::blank_comments(&scene.source().text, &mut Diagnostics::default())
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
