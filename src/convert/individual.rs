//! One individual of a graph scene, as a scene of its own.

use super::{preamble, title};
use crate::syntax::{self, Block, Diagnostic, Diagnostics, Key, Outline};
use crate::{Options, Plant, Result, Scene};

/// The text of a scene whose axiom is one of the candidates that the plant offers, counted from 0.
pub fn individual(
    scene: &Scene,
    options: &Options,
    plant: &Plant,
    candidate: u32,
) -> Result<String> {
    let Some(axiom) = plant.trees()[0].specimen.individual(candidate) else {
        let offered = plant.question().map_or(0, |question| question.candidates);
        let error = Diagnostic::error(
            None,
            format!("there is no individual {} at step {}", candidate + 1, plant.step()),
        );
        return Err(scene.error(error.hint(format!("a graph scene offers individuals where its schedule has `select`; this step has {offered}"))));
    };
    let mut diagnostics = Diagnostics::default();
    let code = syntax::blank_comments(&scene.source().text, &mut diagnostics);
    // What draws it: the definitions, and the interpretation.
    let (mut drawing, mut section) = (String::new(), Key::Rules);
    for block in Outline::read(&code, &mut diagnostics).blocks {
        let text = match block {
            Block::Definition(text) => text.as_str(),
            Block::Rule(text) if section == Key::Interpretation => text.as_str(),
            Block::Section(Key::Interpretation) => "interpretation:",
            _ => "",
        };
        section = match block {
            Block::Section(key) => key,
            Block::Table(_) => Key::Rules,
            _ => section,
        };
        if !text.is_empty() && !text.starts_with("measure") {
            drawing += &format!("{text}\n");
        }
    }
    let has_interpretation = drawing.lines().any(|line| line == "interpretation:");
    let settings = preamble(scene, &Options { step: None, ..options.clone() }, |key| {
        key != Key::Steps && key != Key::Forest
    })?;
    // With no rules left, parameters would only be warned of.
    let settings = settings.lines().filter(|line| !line.starts_with("preset ")).map(|line| {
        match line.strip_prefix("param ") {
            Some(parameter) => {
                format!("#define {}\n", parameter.split(" in ").next().unwrap_or_default())
            }
            None => format!("{line}\n"),
        }
    });
    let title = title(scene, &format!("number {} of step {}", candidate + 1, plant.step()));
    Ok(format!(
        "{title}system: graph\nsteps: 0\n{}\naxiom: {axiom}\n{}",
        settings.collect::<String>(),
        if has_interpretation { &drawing } else { "" }
    ))
}
