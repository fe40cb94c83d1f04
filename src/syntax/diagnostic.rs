//! Errors and warnings, each with a place in the source and a hint.

use std::collections::BTreeSet;

use super::source::Span;
use crate::limits;

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Option<Span>,
    /// How to fix it, in words that suit any caller.
    pub hint: Option<String>,
    /// The hint to show on the command line instead, where it can name flags.
    pub command_hint: Option<Box<str>>,
}

/// The result of reading one piece of a scene.
pub type Parsed<T> = Result<T, Diagnostic>;

impl Diagnostic {
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        let message = message.into();
        let span = span.into();
        Self { severity: Severity::Error, message, span, hint: None, command_hint: None }
    }

    pub fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// The error for `what`, whose value is NaN or infinite.
    pub fn not_finite(span: Span, what: &str, value: f64) -> Self {
        Self::error(span, format!("{what} is {}", if value.is_nan() { "not a number" } else { "infinite" }))
            .hint("look for a division by zero, the root or logarithm of a negative number, or growth without bound")
    }

    pub fn bad_weight(span: Span) -> Self {
        Self::error(span, "this weight is negative, too large or not a number")
            .hint("a weight is zero or more, as in `: 0.3`")
    }

    pub fn unclosed(span: Span, open: char, close: char) -> Self {
        Self::error(span, format!("this `{open}` is never closed"))
            .hint(format!("add the `{close}`"))
    }

    /// The error for passing the limit on some `things`, such as "labels".
    pub fn too_many(span: Span, limit: usize, things: &str) -> Self {
        Self::error(span, format!("a scene has at most {limit} {things}")).hint("use fewer")
    }

    /// The error for an unknown `name` of some sort (`what`), with a suggestion as in
    /// [`Self::suggest`]. The order of the `known` names does not matter.
    pub fn unknown<'a>(
        span: Span,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
        otherwise: impl Into<String>,
    ) -> Self {
        let known: BTreeSet<&str> = known.collect();
        Self::error(span, format!("unknown {what} `{name}`")).suggest(name, known, otherwise)
    }

    pub fn defined_twice(name: Span) -> Self {
        Self::error(name, "this is defined twice").hint("remove or rename one of the two")
    }

    pub fn never_applies(rule: Span, reason: impl Into<String>) -> Self {
        Self::warning(rule, "this rule can never apply").hint(reason)
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self.command_hint = None;
        self
    }

    /// Adds the command line's wording of the hint. Only this wording may name a flag.
    pub fn command_hint(mut self, hint: impl Into<Box<str>>) -> Self {
        self.command_hint = Some(hint.into());
        self
    }

    /// Replaces the hint if the line that could not be read starts like a definition.
    pub fn hint_definition(self, line: &str) -> Self {
        match line.split_whitespace().next() {
            Some("function") => self.hint("a function is written `function f(x) := 2 * x`"),
            Some("measure") => self.hint("a measure is written `measure leaves := count(all(L))`"),
            Some("curve") => self.hint("a curve is written `curve blade = (0, 1) (0.5, 4) (1, 0)`"),
            _ => self,
        }
    }

    /// Hints that an earlier step would succeed.
    pub fn hint_earlier_step(self) -> Self {
        self.hint("ask for an earlier step").command_hint("ask for an earlier --step")
    }

    /// Hints at the candidate nearest to a misspelt `name`, or else gives `otherwise`.
    pub fn suggest<'a>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
        otherwise: impl Into<String>,
    ) -> Self {
        match nearest(name, candidates) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None => self.hint(otherwise),
        }
    }
}

/// Returns the candidate that `name` most likely misspells, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    let length = name.chars().count();
    if length > LONGEST_COMPARED {
        return None;
    }
    let name = name.to_lowercase();
    let allowed = if length == 1 { 0 } else { (length + 1) / 3 };
    candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= 4 * LONGEST_COMPARED)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Collects diagnostics, so that a parser can carry on after one.
#[derive(Debug, Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let list = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        // A mistake in a function is met at each of its calls.
        let is_same = |known: &Diagnostic| {
            known.span == diagnostic.span && known.message == diagnostic.message
        };
        if list.len() < limits::REPORTS && !list.iter().any(is_same) {
            list.push(diagnostic);
        }
    }

    /// Returns the value, or records the error and returns `None`.
    pub fn keep<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|diagnostic| self.push(diagnostic)).ok()
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether the limit on errors is reached, so that a parser may as well stop.
    pub fn is_full(&self) -> bool {
        self.errors.len() == limits::REPORTS
    }

    /// Returns the errors, or if there are none the warnings, in the order of the text.
    pub fn into_sorted(self) -> Vec<Diagnostic> {
        let mut list = if self.has_errors() { self.errors } else { self.warnings };
        list.sort_by_key(|diagnostic| diagnostic.span.map_or(usize::MAX, Span::start));
        list
    }
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_close_names_are_suggested() {
        assert_eq!(nearest("angel", ["length", "angle"]), Some("angle"));
        assert_eq!(nearest("rr1", ["r2", "r1"]), Some("r1"));
        assert_eq!(nearest("x", ["y", "X"]), Some("X"));
        assert_eq!(nearest("x", ["y"]), None);
        assert_eq!(nearest("author", ["axiom", "angle"]), None);
    }
}
