//! Warnings about the state that brackets restored and that walking back does not.

use std::collections::{HashMap, HashSet};

use super::inverses::{main_axis, with_is_on_axis};
use crate::lsystem::{Grammar, Module, Pattern};
use crate::syntax::{Diagnostic, Span};
use crate::turtle::{Action, EventKind, ExtendedAction, Settings};

/// The place where a width or a colour is set, and which of the two it is.
type Setter = (Span, &'static str);

pub fn warnings(grammar: &Grammar, turtle: &Settings) -> Vec<Diagnostic> {
    let entry = |module: &Module| turtle.entry(grammar.name(module.name), module.arguments.len());
    let setter = |module: &Module, inherited: &HashMap<Pattern, Setter>| match entry(module).action
    {
        Action::SetWidth | Action::AddWidth => Some((module.span, "width")),
        Action::SetColor | Action::AddColor => Some((module.span, "colour")),
        _ => inherited.get(&module.pattern()).copied(),
    };
    // For each kind of module that can grow a setter on its main axis, that setter.
    let mut inherited = HashMap::new();
    while let Some((pattern, found)) = grammar.rules().find_map(|rule| {
        let &pattern = rule.predecessor.first().filter(|&head| !inherited.contains_key(head))?;
        let axis = main_axis(grammar, &rule.successor);
        Some((pattern, axis.into_iter().find_map(|module| setter(module, &inherited))?))
    }) {
        inherited.insert(pattern, found);
    }

    let mut warnings = Vec::new();
    let mut seen = HashSet::new();
    let modules = || grammar.rules().flat_map(|rule| with_is_on_axis(grammar, &rule.successor));
    for (module, is_on_axis) in modules() {
        if !is_on_axis
            && let Some((span, what)) = setter(module, &inherited)
            && seen.insert(span.start())
        {
            let message = format!(
                "this {what} is set inside a branch, and with no brackets it leaks out of it"
            );
            let hint = "every position is kept; set it again after the branch if that matters";
            warnings.push(Diagnostic::warning(span, message).hint(hint));
        }
    }
    let starts_surface = |module: &Module| {
        use EventKind::{Open, TubePoint, TubeStart};
        matches!(entry(module).extended, Some(ExtendedAction::Event(Open | TubeStart | TubePoint)))
    };
    if let Some((module, _)) = modules().find(|(module, _)| starts_surface(module)) {
        let message = "a polygon or a tube that has a branch in it will differ";
        let hint = "the stems are in the same places";
        warnings.push(Diagnostic::warning(module.span, message).hint(hint));
    }
    warnings.truncate(crate::limits::REPORTS);
    warnings
}
