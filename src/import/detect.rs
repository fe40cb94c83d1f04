//! Tells which program a file was written for.

use super::cpfg;
use super::imported::{Companions, Imported};
use crate::files::Sources;
use crate::syntax::{Diagnostic, Diagnostics, Parsed, Span};

/// Reads the first text of the sources. Returns `None` if it has added errors to the diagnostics.
pub type Reader = fn(&mut Sources, &Companions, &mut Diagnostics) -> Option<Imported>;

/// Returns the reader for a foreign file, or `None` for a scene in Arbora's own notation. A format
/// that is recognised but not read is an error.
pub fn reader_for(name: &str, text: &str) -> Parsed<Option<Reader>> {
    let lines = || {
        text.split_inclusive('\n').scan(0, |at, line| {
            let start = std::mem::replace(at, *at + line.len());
            Some((Span::new(start, start + line.trim_end().len()), line.trim().to_lowercase()))
        })
    };
    let find =
        |test: &dyn Fn(&str) -> bool| lines().find(|(_, line)| test(line)).map(|(span, _)| span);
    let starts = |line: &str, word: &str, then: &str| {
        line.strip_prefix(word).is_some_and(|rest| rest.trim_start().starts_with(then))
    };
    if find(&|line| starts(line, "lsystem", ":") || line == "endlsystem").is_some() {
        return Ok(Some(cpfg::read));
    }
    let has_l = name.to_lowercase().ends_with(".l");
    let is_lpfg = |line: &str| {
        let is_statement =
            (line.starts_with("module ") || line.contains("produce ")) && line.contains(';');
        (line.starts_with("#include") && line.contains("lpfgall")) || (has_l && is_statement)
    };
    if let Some(span) = find(&is_lpfg) {
        let error =
            Diagnostic::error(span, "this is a model for lpfg, in C++, which Arbora does not run");
        return Err(error.hint("open a cpfg model, or write its productions as a scene"));
    }
    let is_entry = |line: &str| {
        let code = line.split(';').next().unwrap_or_default();
        code.trim_end().ends_with('{') && !code.contains([':', '=', '>'])
    };
    let is_bare_axiom = |line: &str| line.starts_with("axiom ") && !line.contains([':', '=']);
    if let Some(span) = find(&is_entry).filter(|_| find(&is_bare_axiom).is_some()) {
        let message = "this is a Fractint library of L-systems, which Arbora does not read";
        return Err(Diagnostic::error(span, message).hint("copy one entry's rules into a scene, with `axiom:`, and `angle:` as 360 divided by its Angle"));
    }
    if let Some(span) = find(&|line| starts(line, "panel name", ":")).filter(|_| has_l) {
        return Err(Diagnostic::error(span, "this is a vlab control panel, not a model")
            .hint("open the model that it controls; its numbers have sliders"));
    }
    let has_include = find(&|line| line.starts_with("#include")).is_some();
    Ok((has_l && has_include).then_some(cpfg::read as Reader))
}
