//! All that decides a picture, and the command that says it.

use clap::ValueEnum;

use super::Sheet;
use crate::scene::{Forest, Growth, MemorySize, Origin};
use crate::{Options, Picture, Result, Scene};

#[derive(Clone)]
pub struct Recipe {
    pub origin: Origin,
    pub scene: Scene,
    pub options: Options,
    pub picture: Picture,
}

fn joined(numbers: &[f64]) -> String {
    numbers.iter().map(|number| (number + 0.0).to_string()).collect::<Vec<_>>().join(",")
}

fn name_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// A word as a shell takes it for just that word.
fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./=,:+".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

impl Recipe {
    fn camera_options(&self) -> Vec<(&'static str, String)> {
        let Picture { angles, target, reach, projection, .. } = self.picture;
        let given = [
            ("camera", angles.map(|angles| joined(&angles))),
            ("target", target.map(|target| joined(&target))),
            ("reach", reach.map(|reach| reach.to_string())),
            ("projection", projection.map(name_of)),
        ];
        given.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// The `render` command that draws the picture, or a sheet of this many columns.
    pub fn command(&self, sheet: Option<(Sheet, u32)>) -> Result<String> {
        let (growth, options, picture) =
            (Growth::new(&self.scene, &self.options)?, &self.options, &self.picture);
        let forest = |forest: Forest| match forest {
            Forest::Single => "none".to_owned(),
            Forest::All => "all".to_owned(),
            Forest::Specimens(count) => count.to_string(),
        };
        let mut given =
            vec![("step", growth.time().to_string()), ("seed", growth.seed.to_string())];
        given.retain(|&(name, _)| name != "step" || sheet.is_none() || options.step.is_some());
        given.extend(sheet.into_iter().flat_map(|(sheet, columns)| {
            [("sheet", name_of(sheet)), ("columns", columns.to_string())]
        }));
        given.extend(options.preset.clone().map(|preset| ("preset", preset)));
        given.extend(options.values.iter().map(|(name, value)| ("set", format!("{name}={value}"))));
        given.extend(options.choices.iter().map(|choice| {
            ("select", joined(&choice.iter().map(|&at| f64::from(at + 1)).collect::<Vec<_>>()))
        }));
        given.extend(options.forest.map(|chosen| ("forest", forest(chosen))));
        given.extend(options.layout.map(|layout| ("layout", layout.name().to_owned())));
        given.extend(
            options.coloring.as_ref().map(|coloring| ("color-by", coloring.name().to_owned())),
        );
        given.extend(
            (options.max_memory > Options::default().max_memory)
                .then(|| ("max-memory", MemorySize(options.max_memory).to_string())),
        );
        if let Origin::File(_, companions) = &self.origin {
            let files = [("view", &companions.view), ("animation", &companions.animation)]
                .into_iter()
                .filter_map(|(name, path)| Some((name, path.as_ref()?)));
            given.extend(
                files
                    .chain(companions.colors.iter().map(|(_, path)| ("colors", path)))
                    .map(|(name, path)| (name, path.display().to_string())),
            );
        }
        given.push(("size", format!("{}x{}", picture.size[0], picture.size[1])));
        given.extend(self.camera_options());
        given.extend(picture.style.map(|style| ("style", name_of(style))));
        given.extend(picture.background.map(|color| ("background", color.hex())));
        let labels = if picture.has_captions { " --labels" } else { "" };
        Ok(format!(
            "arbora render {} {}{labels} -o picture.png",
            quoted(&self.origin.argument()),
            spelt(&given)
        ))
    }

    /// What a picture records of itself.
    pub(super) fn notes(&self, sheet: Option<(Sheet, u32)>) -> Result<Vec<(&'static str, String)>> {
        let (growth, globals) = (Growth::new(&self.scene, &self.options)?, self.scene.globals());
        let values = globals
            .resolve(&self.options)
            .map_err(|diagnostic| self.scene.error(diagnostic))?
            .numbers;
        let parameters: Vec<String> = globals
            .declared()
            .iter()
            .zip(values)
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        Ok(vec![
            ("Software", concat!("Arbora ", env!("CARGO_PKG_VERSION")).to_owned()),
            ("Title", self.scene.title().to_owned()),
            ("Scene", self.origin.argument()),
            ("Step", growth.time().to_string()),
            ("Seed", growth.seed.to_string()),
            ("Parameters", parameters.join(", ")),
            ("Camera", spelt(&self.camera_options())),
            ("Command", self.command(sheet)?),
        ])
    }
}

fn spelt(options: &[(&str, String)]) -> String {
    let spell = |(name, value): &(&str, String)| {
        format!("--{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quoted(value))
    };
    options.iter().map(spell).collect::<Vec<_>>().join(" ")
}
