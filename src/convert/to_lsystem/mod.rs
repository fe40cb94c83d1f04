//! Converts a membrane system to an L-system.
//!
//! A membrane becomes a branch that starts with a *stem* module, whose parameters count the objects
//! that shape its segment or can turn into one that does. Any other object that can lead to a new
//! membrane becomes a module of its own, called a *bud*. This works only if every rule rewrites a
//! single object and sends nothing across a membrane.

mod names;
mod roles;
mod translator;

use std::fmt::Write;

use translator::Translator;

use super::text::{code, preamble, title};
use crate::kinds::Rules;
use crate::membrane::grammar::{Count, Fate, Rule, label_object};
use crate::scene::Forest;
use crate::syntax::{Diagnostic, Formalism, Key, Parsed};
use crate::{Options, Result, Scene};

/// Returns the text of an L-system scene that draws the same segments at every step.
pub fn to_lsystem(scene: &Scene, options: &Options) -> Result<String> {
    let Rules::Membranes(grammar) = scene.rules() else {
        let error =
            Diagnostic::error(None, "only a membrane system can be converted to an L-system");
        return Err(scene.error(error.hint("this scene has no `system: membranes`")));
    };
    grammar
        .income
        .iter()
        .chain(&grammar.rules)
        .try_for_each(check)
        .map_err(|diagnostic| scene.error(diagnostic))?;

    let mut text = title(scene, "as an L-system");
    text += "# A membrane is a branch. Its first module counts the objects that shape its segment,\n# and each other object is a module beside it.\n\n";
    text += &preamble(scene, options, |key| {
        key.formalisms().contains(&Formalism::LSystem) && !matches!(key, Key::Forest | Key::ColorBy)
    })?;
    if grammar.objects.iter().any(|object| label_object(object).is_some()) {
        text += "# The original has text labels, which are left out here.\n";
    }
    match scene.forest(options) {
        Forest::Single => {}
        Forest::All => {
            text += "# Only membranes can list every outcome. For specimens, add a line such as `forest: 8`.\n"
        }
        Forest::Specimens(count) => _ = writeln!(text, "forest: {count}"),
    }
    Ok(text + &Translator::translate(grammar, &code(scene), scene.globals().declared()))
}

fn check(rule: &Rule) -> Parsed<()> {
    let reason = if rule.needs.is_empty() {
        "it turns light into objects"
    } else if rule.fate != Fate::Stays || !rule.superiors.is_empty() {
        "it removes its membrane, or waits for another rule"
    } else if !matches!(rule.needs[..], [(_, Count::Exact(1))]) {
        "it needs several objects at once, and modules are rewritten one by one"
    } else if !rule.sends.is_empty() {
        "it sends objects across a membrane, and a module can only be replaced where it stands"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(rule.span, format!("this rule has no L-system translation: {reason}"))
        .hint("only rules that rewrite one object into objects and membranes can be converted"))
}
