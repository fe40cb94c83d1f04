//! Reads the lines of cpfg's data files: `name: value` pairs, and numbers.

use std::path::Path;

use super::preprocess;
use crate::files::Sources;
use crate::syntax::{Diagnostic, Parsed, Severity, Span};

pub struct Line {
    pub name: String,
    pub value: String,
    pub span: Span,
}

impl Line {
    /// Returns the warning that it has no effect.
    pub fn left_out(&self, why: &str) -> Diagnostic {
        Diagnostic::warning(self.span, why).hint("the model is drawn without it")
    }

    /// Makes a warning of the error in a file that it names, and that the model can do without.
    pub fn warning(&self, error: Diagnostic) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, span: error.span.or(Some(self.span)), ..error }
    }
}

/// Reads a view or an animation file.
pub fn read(path: &Path, sources: &mut Sources) -> Parsed<Vec<Line>> {
    let code = preprocess::read(path, sources)?;
    let mut at = 0;
    let command = |line: &str| {
        at += line.len();
        let start = at - line.trim_start().len();
        let span = code.source_map.span(Span::new(start, start + line.trim().len()));
        let (name, value) = line.split_once(':').unwrap_or((line, ""));
        let name = name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        (!name.is_empty()).then(|| Line { name, value: value.trim().to_owned(), span })
    };
    Ok(code.text.split_inclusive('\n').filter_map(command).collect())
}

/// Returns the numbers in a line, and skips its other words.
pub fn numbers(text: &str) -> Vec<f64> {
    text.split(|c: char| c.is_whitespace() || matches!(c, ',' | ':' | ';'))
        .filter_map(|word| word.parse().ok())
        .filter(|number: &f64| number.is_finite())
        .collect()
}
