//! Rewrites a scene as another that draws the same.

mod individual;
mod stack_free;
mod to_lsystem;
mod twins;

pub use individual::individual;
pub use stack_free::to_stack_free;
pub use to_lsystem::to_lsystem;

use crate::scene::Globals;
use crate::syntax::{self, Cursor, Diagnostics, Key, Outline};
use crate::{Options, Result, Scene};

/// The scene's parameters, presets, and those of its settings that are `kept`, as lines of a scene.
/// Values that the options change become the new scene's own.
fn preamble(scene: &Scene, options: &Options, kept: impl Fn(Key) -> bool) -> Result<String> {
    let mut diagnostics = Diagnostics::default();
    let code = syntax::blank_comments(&scene.source().text, &mut diagnostics);
    let outline = Outline::read(&code, &mut diagnostics);
    let resolve = |options: &Options| {
        scene.globals().resolve(options).map_err(|diagnostic| scene.error(diagnostic))
    };
    let chosen = [
        (Key::Steps, options.step.map(f64::from)),
        (Key::Seed, options.seed.map(|seed| seed as f64)),
    ];
    let options = chosen.into_iter().fold(options.clone(), |options, (key, value)| {
        value.into_iter().fold(options, |options, value| options.set(key.name(), value))
    });
    let (own, wanted) = (resolve(&Options::default())?, resolve(&options)?);
    let changed = |name: &str| wanted.named(name).filter(|&value| Some(value) != own.named(name));

    let mut lines: Vec<String> = Globals::setting_keys()
        .filter(|&key| kept(key) && wanted.setting(key) != own.setting(key))
        .map(|key| format!("{}: {}", key.name(), wanted.setting(key)))
        .collect();
    let is_changed = |key: Key| {
        Globals::setting_keys().any(|known| known == key) && wanted.setting(key) != own.setting(key)
    };
    let settings = outline.settings.iter().filter(|setting| {
        !matches!(setting.key, Key::System | Key::Title | Key::Axiom | Key::Alphabet)
            && kept(setting.key)
            && !is_changed(setting.key)
    });
    lines.extend(
        settings.map(|setting| format!("{}: {}", setting.key.name(), setting.value.as_str())),
    );
    if outline.setting(Key::ColorBy).is_some() && !kept(Key::ColorBy) {
        lines.push(
            "# The original colours its stems by a count of objects, which is left out here."
                .to_owned(),
        );
    }
    for declaration in &outline.declarations {
        let keyword = if declaration.is_param { "param" } else { "#define" };
        let name =
            Cursor::name(&mut declaration.text.clone()).map(|(name, _)| name).unwrap_or_default();
        let text = one_line(declaration.text.as_str());
        let range = text.find(" in ").map_or("", |at| &text[at..]);
        lines.push(changed(&name).map_or_else(
            || format!("{keyword} {text}"),
            |value| format!("{keyword} {name} = {value}{range}"),
        ));
    }
    lines.extend(outline.presets.iter().map(|preset| format!("preset {}", preset.as_str())));
    Ok(lines.iter().map(|line| one_line(line) + "\n").collect())
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The title line of a scene made from this one.
fn title(scene: &Scene, suffix: &str) -> String {
    format!("title: {}, {suffix}\n", one_line(scene.title()).replace("/*", "/ *"))
}
