//! Writes one individual of a graph scene as a scene of its own.

use super::text::{code, preamble, title};
use crate::kinds::Rules;
use crate::syntax::{Block, Diagnostic, Diagnostics, Key, Outline};
use crate::{Options, Plant, Result, Scene};

/// Returns the text of a scene whose axiom is one of the candidates that the plant offers, counted
/// from 0. The plant is one that `scene` grew with `options`.
pub fn individual(
    scene: &Scene,
    options: &Options,
    plant: &Plant,
    candidate: u32,
) -> Result<String> {
    let number = u64::from(candidate) + 1;
    let step = plant.step();
    let Some(axiom) = plant.individual(candidate) else {
        let offered = plant.question().map_or(0, |question| question.candidates);
        let error =
            Diagnostic::error(None, format!("there is no individual {number} at step {step}"));
        return Err(scene.error(error.hint(format!(
            "a graph scene offers individuals where its schedule has `select`; this step has {offered}"
        ))));
    };
    let mut text = title(scene, &format!("number {number} of step {step}"));
    text += "system: graph\nsteps: 0\n";
    let options = Options { step: None, ..options.clone() };
    for line in preamble(scene, &options, |key| key != Key::Steps && key != Key::Forest)?.lines() {
        // No rule is left to use a parameter, which would be a warning, so each becomes a constant.
        if let Some(parameter) = line.strip_prefix("param ") {
            text += &format!("#define {}\n", parameter.split(" in ").next().unwrap_or_default());
        } else if !line.starts_with("preset ") {
            text += &format!("{line}\n");
        }
    }
    if matches!(scene.rules(), Rules::Graph(grammar) if grammar.reads_step) {
        text += &format!("#define step {step}\n");
    }
    Ok(format!("{text}\naxiom: {axiom}\n{}", interpretation(scene)))
}

/// Returns a scene's interpretation rules with the definitions that they may use, or else nothing
/// unless its numbers call a function.
fn interpretation(scene: &Scene) -> String {
    let code = code(scene);
    let mut lines = Vec::new();
    let mut section = Key::Rules;
    for block in Outline::read(&code, &mut Diagnostics::default()).blocks {
        match block {
            Block::Definition(text) => lines.push(text.as_str()),
            Block::Rule(text) if section == Key::Interpretation => lines.push(text.as_str()),
            Block::Section(key) => {
                section = key;
                lines.extend((key == Key::Interpretation).then_some("interpretation:"));
            }
            Block::Table(_) => section = Key::Rules,
            _ => {}
        }
    }
    lines.retain(|line| !line.is_empty() && !line.starts_with("measure"));
    let is_needed = lines.contains(&"interpretation:") || !scene.globals().inlined.is_empty();
    if is_needed { lines.join("\n") + "\n" } else { String::new() }
}
