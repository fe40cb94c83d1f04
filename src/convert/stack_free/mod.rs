//! Converts an L-system with brackets to one that walks back along each branch.
//!
//! The *main axis* of a word is the modules outside its brackets. Each branch `[w]` becomes `w`,
//! followed by the inverses of the modules of `w`'s main axis, in reverse order. The *inverse* of a
//! module undoes its motion, and gets rules of its own so that it goes on doing so at every step.
//! docs/stack-free.md has the proof.

mod inverses;
mod leaks;

use inverses::{Inverses, ModuleText, main_axis};

use super::text::{code, preamble, title};
use super::to_lsystem::to_lsystem;
use crate::error::Report;
use crate::kinds::Rules;
use crate::lsystem::{Grammar, Module, Phase, Rule};
use crate::syntax::{Diagnostic, Key, Parsed, module_text};
use crate::turtle::{ExtendedAction, Settings};
use crate::{Options, Result, Scene};

/// Returns the text of a scene with no brackets that draws in the same places, and warnings of any
/// other differences.
pub fn to_stack_free(scene: &Scene, options: &Options) -> Result<(String, Vec<Report>)> {
    let grammar = match scene.rules() {
        Rules::LSystem(grammar) => grammar,
        Rules::Membranes(_) => {
            let lsystem =
                scene.sibling("the scene as an L-system", &to_lsystem(scene, options)?)?;
            return to_stack_free(&lsystem, &Options::default());
        }
        _ => {
            let message = "only an L-system in Arbora's notation, or a membrane system, can lose its brackets";
            let error = Diagnostic::error(None, message)
                .hint("an export to XLSX retraces the drawing of any flat scene")
                .command_hint("`export -o plant.xlsx` retraces the drawing of any flat scene");
            return Err(scene.error(error));
        }
    };
    let report = |error| scene.error(error);
    let values = scene.globals().resolve(options).map_err(report)?;
    if values.tropism().map_err(report)?.is_some() {
        let message = "a tropism cannot be retraced: it bends the way back too";
        let error = Diagnostic::error(scene.globals().tropism_span(), message);
        return Err(report(error.hint("remove it")));
    }
    if let Some(rule) = grammar.sweeps.iter().flatten().next() {
        let message =
            "a sweep cannot be made stack-free: it follows the branches that brackets mark";
        let error = Diagnostic::error(rule.span, message)
            .hint("an export to XLSX retraces one step of any flat scene")
            .command_hint("`export -o plant.xlsx` retraces one step of any flat scene");
        return Err(report(error));
    }

    let code = code(scene);
    let turtle = Settings {
        draw: grammar.draw.clone(),
        reverse: grammar.reverse.clone(),
        library: scene.library().clone(),
        ..Settings::default()
    };
    grammar.rules().try_for_each(|rule| check(grammar, &turtle, rule)).map_err(report)?;
    let is_deep = values.setting(Key::InterpretationDepth) > 1.0;
    let mut inverses = Inverses::new(grammar, &code, &turtle, is_deep);
    let rules = write_rules(grammar, &mut inverses).map_err(report)?;
    let text = format!(
        "{}# There are no brackets. Each branch is followed by the steps that walk back along it.\n{}\n{}{}\n{rules}",
        title(scene, "with no stack"),
        inverses.legend(),
        preamble(scene, options, |key| !matches!(key, Key::Ignore | Key::Consider))?,
        inverses.declarations()
    );
    let warnings = leaks::warnings(grammar, &turtle);
    Ok((text, warnings.into_iter().map(|warning| scene.warning(warning)).collect()))
}

/// Refuses a rule whose inverse would not retrace it.
fn check(grammar: &Grammar, turtle: &Settings, rule: &Rule) -> Parsed<()> {
    let names = || rule.successor.iter().map(|module| grammar.name(module.name));
    let final_depth = names().try_fold(0usize, |depth, name| {
        (depth + usize::from(name == "[")).checked_sub(usize::from(name == "]"))
    });
    let is_absolute = |module: &Module| {
        let entry = turtle.entry(grammar.name(module.name), module.arguments.len());
        matches!(entry.extended, Some(ExtendedAction::MoveTo | ExtendedAction::TurnTo))
    };
    let mut expressions =
        rule.condition.iter().chain(rule.successor.iter().flat_map(|module| &module.arguments));
    let reason = if rule.weight.is_some() || expressions.any(|expr| expr.is_random()) {
        "it makes a random choice, and the way back would choose differently"
    } else if rule.has_context() || rule.predecessor.len() > 1 {
        "it depends on its context, and on the way back a module has other neighbours"
    } else if names().any(|name| name == "%") {
        "it cuts a branch, and with no brackets nothing marks where that ends"
    } else if names().any(|name| grammar.sensors.contains_key(name)) {
        "it writes a sensor, and the way back would sense something else"
    } else if rule.successor.iter().any(is_absolute) {
        "it sets the turtle's position or heading, and nothing says what those were before"
    } else if final_depth != Some(0)
        || rule.patterns().any(|pattern| matches!(grammar.name(pattern.name), "[" | "]"))
    {
        "its brackets do not pair up within it"
    } else {
        return Ok(());
    };
    let hint = |export: &str| {
        format!(
            "the rules must be deterministic and context-free; {export} retraces one step of any flat scene"
        )
    };
    Err(Diagnostic::error(rule.span, format!("this rule cannot be made stack-free: {reason}"))
        .hint(hint("an export to XLSX"))
        .command_hint(hint("`export -o plant.xlsx`")))
}

/// Returns the axiom and the rules, with those of the inverses.
fn write_rules(grammar: &Grammar, inverses: &mut Inverses) -> Parsed<String> {
    const INTERPRETATION: usize = Phase::Interpretation as usize;
    let axiom = inverses.without_brackets(&grammar.axiom.successor, false)?;
    let sections = &grammar.main.rules;
    let rules =
        || (0..3).flat_map(|section| sections[section].iter().map(move |rule| (section, rule)));
    let mut texts: [String; 3] = Default::default();
    for (section, rule) in rules() {
        let successor = inverses.without_brackets(&rule.successor, section == INTERPRETATION)?;
        let name = grammar.name(rule.predecessor[0].name);
        texts[section] += &rule_text(inverses, name, rule, &successor);
    }
    // Writing the rules of one inverse may add more inverses to the list.
    let mut done = 0;
    while let Some(&pattern) = inverses.inverted.get_index(done) {
        let name = inverses.new_names[&pattern.name].clone();
        for (section, rule) in rules().filter(|(_, rule)| rule.predecessor[0] == pattern) {
            let axis = main_axis(grammar, &rule.successor);
            let successor = inverses.way_back(&axis, section == INTERPRETATION)?;
            texts[section] += &rule_text(inverses, &name, rule, &successor);
        }
        if let Some([inverse, command]) = inverses.final_interpretation(pattern, &name)? {
            texts[INTERPRETATION] +=
                &format!("{} -> {}\n", word_text(&[inverse]), word_text(&[command]));
        }
        done += 1;
    }
    let headings = ["", "\ndecomposition:\n", "\ninterpretation:\n"];
    let used = headings.into_iter().zip(texts).filter(|(_, rules)| !rules.is_empty());
    let body: String = used.map(|(heading, rules)| format!("{heading}{rules}")).collect();
    Ok(format!("axiom: {}\n{body}", word_text(&axiom)))
}

/// Returns a line for a rule that has `rule`'s formals and condition, but this name and successor.
fn rule_text(inverses: &Inverses, name: &str, rule: &Rule, successor: &[ModuleText]) -> String {
    let predecessor = module_text(name, rule.formals.clone());
    let condition = rule.condition.as_ref().map(|test| format!(" : {}", inverses.text(test)));
    let successor = if successor.is_empty() { "*".to_owned() } else { word_text(successor) };
    format!("{predecessor}{} -> {successor}\n", condition.unwrap_or_default())
}

fn word_text(modules: &[ModuleText]) -> String {
    let is_long = |module: &ModuleText| module.name.chars().count() > 1;
    let mut text = String::new();
    for (at, module) in modules.iter().enumerate() {
        // With a space on both sides, `#` would start a comment.
        if at > 0
            && (module.follows_bracket || is_long(module) || is_long(&modules[at - 1]))
            && !text.ends_with(" #")
        {
            text.push(' ');
        }
        text += &module_text(&module.name, module.arguments.clone());
    }
    text.strip_suffix(" #").map_or(text.clone(), |rest| format!("{rest}#"))
}
