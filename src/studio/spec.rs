//! The inputs of an exported file, and the command line that reproduces a picture from them.

use crate::plant::Growth;
use crate::scene::{Forest, MemorySize, Origin};
use crate::{Options, Picture, Result, Scene};

/// What the cells of a contact sheet show. The comments on the variants are the program's help.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Sheet {
    /// Each fitted to its own cell
    Presets,
    /// All at one scale
    Steps,
}

/// Everything that determines an exported file: the scene, how it grows, and how it is seen.
#[derive(Clone)]
pub struct OutputSpec {
    pub origin: Origin,
    pub scene: Scene,
    pub options: Options,
    pub picture: Picture,
}

/// Joins numbers with commas. Adding zero turns -0 into 0.
fn joined(numbers: &[f64]) -> String {
    numbers.iter().map(|number| (number + 0.0).to_string()).collect::<Vec<_>>().join(",")
}

/// Returns the command line's name for an enum variant whose name is a single word.
fn name_of(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

/// Quotes a word for a POSIX shell, if it needs quoting.
fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./=,:+".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

impl OutputSpec {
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

    /// Returns the `render` command for the picture, or for a contact sheet with this many columns.
    pub fn command(&self, sheet: Option<(Sheet, u32)>) -> Result<String> {
        let growth = Growth::new(&self.scene, &self.options)?;
        let options = &self.options;
        let picture = &self.picture;
        let forest = |forest: Forest| match forest {
            Forest::Single => "none".to_owned(),
            Forest::All => "all".to_owned(),
            Forest::Specimens(count) => count.to_string(),
        };
        let mut given = Vec::new();
        if sheet.is_none() || options.step.is_some() {
            given.push(("step", growth.time().to_string()));
        }
        given.push(("seed", growth.seed.to_string()));
        if let Some((sheet, columns)) = sheet {
            given.extend([("sheet", name_of(sheet)), ("columns", columns.to_string())]);
        }
        given.extend(options.preset.clone().map(|preset| ("preset", preset)));
        given.extend(options.values.iter().map(|(name, value)| ("set", format!("{name}={value}"))));
        given.extend(options.choices.iter().map(|choice| {
            ("select", joined(&choice.iter().map(|&at| f64::from(at + 1)).collect::<Vec<_>>()))
        }));
        given.extend(options.forest.map(|chosen| ("forest", forest(chosen))));
        given.extend(options.variants.map(|chosen| ("variants", chosen.0.to_string())));
        given.extend(options.layout.map(|layout| ("layout", layout.name().to_owned())));
        given.extend(options.coloring.iter().map(|by| ("color-by", by.name().to_owned())));
        given.extend(options.edges.clone().map(|labels| ("show-edges", labels)));
        if options.max_memory > Options::default().max_memory {
            given.push(("max-memory", MemorySize(options.max_memory).to_string()));
        }
        if let Origin::File(_, companions) = &self.origin {
            let files = (companions.view.iter().map(|path| ("view", path)))
                .chain(companions.animation.iter().map(|path| ("animation", path)))
                .chain(companions.environment.iter().map(|path| ("environment", path)))
                .chain(companions.colors.iter().map(|(_, path)| ("colors", path)));
            given.extend(files.map(|(name, path)| (name, path.display().to_string())));
        }
        given.push(("size", format!("{}x{}", picture.size[0], picture.size[1])));
        given.extend((picture.scale > 1.0).then(|| ("scale", picture.scale.to_string())));
        given.extend(self.camera_options());
        given.extend(picture.style.map(|style| ("style", name_of(style))));
        given.extend(picture.sun.map(|sun| ("sun", joined(&sun))));
        given.extend(picture.passes.map(|passes| ("quality", passes.to_string())));
        given.extend(picture.background.map(|color| ("background", color.hex())));
        let labels = if picture.has_captions { " --labels" } else { "" };
        let legend = if picture.has_legend { " --legend" } else { "" };
        let scene = quoted(&self.origin.argument());
        Ok(format!("arbora render {scene} {}{labels}{legend} -o picture.png", format_flags(&given)))
    }

    /// Returns the PNG text chunks that record how a picture was made.
    pub(super) fn metadata(
        &self,
        sheet: Option<(Sheet, u32)>,
    ) -> Result<Vec<(&'static str, String)>> {
        let growth = Growth::new(&self.scene, &self.options)?;
        let globals = self.scene.globals();
        let values = globals.resolve(&self.options).map_err(|error| self.scene.error(error))?;
        let parameters: Vec<String> = (globals.declared().iter().zip(values.numbers))
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        Ok(vec![
            ("Software", concat!("Arbora ", env!("CARGO_PKG_VERSION")).to_owned()),
            ("Title", self.scene.title().to_owned()),
            ("Scene", self.origin.argument()),
            ("Step", growth.time().to_string()),
            ("Seed", growth.seed.to_string()),
            ("Parameters", parameters.join(", ")),
            ("Camera", format_flags(&self.camera_options())),
            ("Command", self.command(sheet)?),
        ])
    }
}

fn format_flags(options: &[(&str, String)]) -> String {
    let spell = |(name, value): &(&str, String)| {
        format!("--{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quoted(value))
    };
    options.iter().map(spell).collect::<Vec<_>>().join(" ")
}
