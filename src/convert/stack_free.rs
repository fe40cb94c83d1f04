//! From an L-system with brackets to one that walks back along each branch. docs/stack-free.md has the proof.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::twins::{Piece, Twins, spine};
use super::{one_line, preamble, title, to_lsystem};
use crate::error::Report;
use crate::lsystem::{Grammar, Module, Pattern, Rule};
use crate::scene::Rules;
use crate::syntax::{self, Diagnostic, Key, Parsed};
use crate::turtle::Settings;
use crate::word::Imbalance;
use crate::{Options, Result, Scene};

/// The text of a scene with no brackets that draws in the same places, and what else it may draw differently.
pub fn to_stack_free(scene: &Scene, options: &Options) -> Result<(String, Vec<Report>)> {
    let grammar = match scene.rules() {
        Rules::LSystem(grammar) => grammar,
        Rules::Membranes(_) => {
            return to_stack_free(
                &scene.sibling("the scene as an L-system", &to_lsystem(scene, options)?)?,
                &Options::default(),
            );
        }
        _ => {
            let error = Diagnostic::error(
                None,
                "only an L-system in Arbora's notation, or a membrane system, can lose its brackets",
            );
            return Err(scene.error(
                error.hint("`export -o plant.xlsx` retraces the drawing of any flat scene"),
            ));
        }
    };
    let values = scene.globals().resolve(options).map_err(|error| scene.error(error))?;
    let code = syntax::blank_comments(&scene.source().text, &mut Default::default());
    let turtle = Settings {
        draw: grammar.draw.clone(),
        reverse: grammar.reverse.clone(),
        library: scene.library().clone(),
        ..Settings::default()
    };
    let mut twins =
        Twins::new(grammar, &code, &turtle, values.setting(Key::InterpretationDepth) > 1.0);
    let mut rules = || {
        if values.tropism()?.is_some() {
            let place = scene.globals().tropism_span();
            return Err(Diagnostic::error(
                place,
                "a tropism cannot be retraced: it bends the way back too",
            )
            .hint("remove it"));
        }
        grammar.rules().try_for_each(|rule| check(grammar, rule))?;
        write_rules(grammar, &mut twins)
    };
    let rules = rules().map_err(|error| scene.error(error))?;

    let mut text = title(scene, "with no stack");
    text +=
        "# There are no brackets. Each branch is followed by the steps that walk back along it.\n";
    text += &twins.legend();
    text += &format!(
        "\n{}{}\n{rules}",
        preamble(scene, options, |key| !matches!(key, Key::Ignore | Key::Consider))?,
        twins.settings()
    );
    Ok((text, leaks(grammar).into_iter().map(|warning| scene.warning(warning)).collect()))
}

fn check(grammar: &Grammar, rule: &Rule) -> Parsed<()> {
    let has = |name: &str| rule.successor.iter().any(|module| grammar.name(module.name) == name);
    let brackets: Vec<u16> = rule
        .successor
        .iter()
        .map(|module| {
            ["[", "]"].iter().position(|name| *name == grammar.name(module.name)).unwrap_or(3)
                as u16
        })
        .collect();
    let mut expressions =
        rule.condition.iter().chain(rule.successor.iter().flat_map(|module| &module.arguments));
    let reason = if rule.weight.is_some() || expressions.any(|expr| expr.is_random()) {
        "it makes a random choice, and the way back would choose differently"
    } else if rule.has_context() || rule.predecessor.len() > 1 {
        "it depends on its context, and on the way back a module has other neighbours"
    } else if has("%") {
        "it cuts a branch, and with no brackets nothing marks where that ends"
    } else if Imbalance::of(&brackets).is_some()
        || rule.patterns().any(|pattern| matches!(grammar.name(pattern.name), "[" | "]"))
    {
        "its brackets do not pair up within it"
    } else {
        return Ok(());
    };
    let error =
        Diagnostic::error(rule.span, format!("this rule cannot be made stack-free: {reason}"));
    Err(error.hint("the rules must be deterministic and context-free; `export -o plant.xlsx` retraces one step of any flat scene"))
}

fn write_rules(grammar: &Grammar, twins: &mut Twins) -> Parsed<String> {
    let mut text =
        format!("axiom: {}\n", spelt(&twins.without_brackets(&grammar.axiom.successor, false)?));
    let sections = [&grammar.productions, &grammar.decomposition, &grammar.interpretation];
    let mut lines: [Vec<String>; 3] = Default::default();
    for (section, rules) in sections.into_iter().enumerate() {
        for rule in rules {
            let successor = twins.without_brackets(&rule.successor, section == 2)?;
            lines[section].push(line(
                twins,
                grammar.name(rule.predecessor[0].name),
                rule,
                &successor,
            ));
        }
    }
    // Each twin's rules may call for more twins.
    let mut done = 0;
    while let Some((pattern, name)) = twins.named(done) {
        for (section, rules) in sections.into_iter().enumerate() {
            for rule in rules.iter().filter(|rule| rule.predecessor[0] == pattern) {
                let successor = twins.undoing(&spine(grammar, &rule.successor), section == 2)?;
                lines[section].push(line(twins, &name, rule, &successor));
            }
        }
        lines[2].extend(
            twins
                .own_move(pattern, &name)?
                .map(|(twin, undone)| format!("{} -> {}", spelt(&[twin]), spelt(&[undone]))),
        );
        done += 1;
    }
    for (heading, lines) in ["", "\ndecomposition:\n", "\ninterpretation:\n"]
        .into_iter()
        .zip(lines)
        .filter(|(_, lines)| !lines.is_empty())
    {
        _ = writeln!(text, "{heading}{}", lines.join("\n"));
    }
    Ok(text)
}

fn line(twins: &Twins, name: &str, rule: &Rule, successor: &[Piece]) -> String {
    let predecessor =
        spelt(&[Piece { name: name.to_owned(), arguments: rule.formals.clone(), is_apart: false }]);
    let condition = rule
        .condition
        .as_ref()
        .map(|condition| format!(" : {}", one_line(twins.text(condition))))
        .unwrap_or_default();
    format!(
        "{predecessor}{condition} -> {}",
        if successor.is_empty() { "*".to_owned() } else { spelt(successor) }
    )
}

fn spelt(pieces: &[Piece]) -> String {
    let mut text = String::new();
    for (at, piece) in pieces.iter().enumerate() {
        let is_long = |piece: &Piece| piece.name.chars().count() > 1;
        // With a space on both sides, `#` would start a comment.
        if at > 0
            && (piece.is_apart || is_long(piece) || is_long(&pieces[at - 1]))
            && !text.ends_with(" #")
        {
            text.push(' ');
        }
        text += &piece.name;
        if !piece.arguments.is_empty() {
            _ = write!(text, "({})", piece.arguments.join(", "));
        }
    }
    text.strip_suffix(" #").map_or(text.clone(), |rest| format!("{rest}#"))
}

/// Warnings of what brackets did beside bringing the turtle back.
fn leaks(grammar: &Grammar) -> Vec<Diagnostic> {
    // For each kind of module that comes to set a width or a colour for what follows it, where that is done.
    let mut styling: HashMap<_, &Module> = HashMap::new();
    while let Some((pattern, module)) = grammar
        .rules()
        .filter(|rule| rule.predecessor.first().is_some_and(|head| !styling.contains_key(head)))
        .find_map(|rule| {
            Some((
                rule.predecessor[0],
                spine(grammar, &rule.successor)
                    .into_iter()
                    .find_map(|module| setter(grammar, &styling, module))?,
            ))
        })
    {
        styling.insert(pattern, module);
    }
    let (mut warnings, mut seen) = (Vec::new(), HashSet::new());
    for rule in grammar.rules() {
        let outside: HashSet<*const Module> =
            spine(grammar, &rule.successor).into_iter().map(std::ptr::from_ref).collect();
        for module in
            rule.successor.iter().filter(|&module| !outside.contains(&std::ptr::from_ref(module)))
        {
            let Some(setter) = setter(grammar, &styling, module) else {
                continue;
            };
            if seen.insert(setter.span.start()) {
                let what =
                    if matches!(grammar.name(setter.name), "!" | "#") { "width" } else { "colour" };
                let warning = Diagnostic::warning(
                    setter.span,
                    format!(
                        "this {what} is set inside a branch, and with no brackets it leaks out of it"
                    ),
                );
                warnings.push(
                    warning.hint(
                        "every position is kept; set it again after the branch if that matters",
                    ),
                );
            }
        }
    }
    let outline = grammar
        .rules()
        .flat_map(|rule| &rule.successor)
        .find(|module| matches!(grammar.name(module.name), "{" | "@Gs" | "@Gc"));
    let hint = "the stems are in the same places";
    warnings.extend(outline.map(|module| {
        Diagnostic::warning(module.span, "a polygon or a tube that has a branch in it will differ")
            .hint(hint)
    }));
    warnings.truncate(crate::limits::REPORTS);
    warnings
}

/// The module itself if it sets a width or a colour, or else the one that it grows into.
fn setter<'a>(
    grammar: &Grammar,
    styling: &HashMap<Pattern, &'a Module>,
    module: &'a Module,
) -> Option<&'a Module> {
    let is_style = matches!(grammar.name(module.name), "!" | "#" | ";" | "," | "'");
    is_style.then_some(module).or(styling.get(&module.pattern()).copied())
}
