//! The C preprocessor, as far as models use it: comments, `#define`, `#include` and conditionals.

use std::collections::HashMap;
use std::path::Path;

use super::expressions::{EXPRESSIONS, NoNames};
use super::includes::{File, Includes, directive, included_name};
use super::macros::Macros;
use super::source_map::SourceMap;
use crate::expr::{Names, Scope};
use crate::files::Sources;
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

/// Text that has been preprocessed.
#[derive(Default)]
pub struct Code {
    pub text: String,
    pub source_map: SourceMap,
    pub macros: Macros,
}

/// An `#if` whose `#endif` is still to come.
struct Condition {
    span: Span,
    holds: bool,
    /// Whether no later branch can hold.
    is_settled: bool,
}

struct Preprocessor<'a> {
    includes: &'a Includes,
    code: Code,
    moved: &'a HashMap<&'a str, f64>,
    /// The texts that are being read, the outermost first.
    open: Vec<usize>,
}

/// Preprocesses a file. `moved` has new values for numeric macros whose sliders have moved.
pub fn run(includes: &Includes, moved: &HashMap<&str, f64>) -> Parsed<Code> {
    let mut preprocessor =
        Preprocessor { includes, code: Code::default(), moved, open: Vec::new() };
    preprocessor.read(includes.root).map(|()| preprocessor.code)
}

/// Reads and preprocesses a file that has no sliders.
pub fn read(path: &Path, sources: &mut Sources) -> Parsed<Code> {
    let text = sources.add(path)?;
    run(&Includes::read(sources, text), &HashMap::new())
}

impl Preprocessor<'_> {
    fn read(&mut self, text: usize) -> Parsed<()> {
        let &File { start, ref code, .. } = &self.includes.files[&text];
        let (mut conditions, mut at, mut lines_from) = (Vec::<Condition>::new(), 0, 0);
        self.open.push(text);
        self.code.macros.charge(code.len() + 1, Span::new(start, start))?;
        for line in code.split_inclusive('\n').chain([""]) {
            let (line_start, found) = (at, directive(line));
            at += line.len();
            if found.is_none() && !line.is_empty() {
                continue;
            }
            // A macro's arguments may run over several lines, so the lines between directives go together.
            if conditions.last().is_none_or(|condition| condition.holds) {
                let Code { text, source_map, macros } = &mut self.code;
                let lines = &code[lines_from..line_start];
                macros.expand_file(lines, start + lines_from, text, source_map)?;
            }
            lines_from = at;
            if let Some((name, rest)) = found {
                let from = start + at - line.trim_start().len();
                let span = Span::new(from, from + line.trim().len());
                self.apply(name, rest, span, &mut conditions)?;
            }
        }
        self.open.pop();
        self.code.text.push('\n');
        conditions.pop().map_or(Ok(()), |open| {
            Err(Diagnostic::error(open.span, "this `#if` has no `#endif`").hint("add one"))
        })
    }

    fn apply(
        &mut self,
        name: &str,
        rest: &str,
        span: Span,
        conditions: &mut Vec<Condition>,
    ) -> Parsed<()> {
        let is_active = conditions.last().is_none_or(|condition| condition.holds);
        let stray = || {
            Diagnostic::error(span, format!("this `#{name}` has no `#if`"))
                .hint("add one above it, or remove it")
        };
        match name {
            "if" | "ifdef" | "ifndef" => {
                let holds = is_active && self.holds(name, rest, span)?;
                conditions.push(Condition { span, holds, is_settled: holds || !is_active });
            }
            "elif" | "else" => {
                let condition = conditions.last_mut().ok_or_else(stray)?;
                condition.holds =
                    !condition.is_settled && (name == "else" || self.holds(name, rest, span)?);
                condition.is_settled |= condition.holds;
            }
            "endif" => _ = conditions.pop().ok_or_else(stray)?,
            "define" if is_active => self.code.macros.define(rest, span, self.moved)?,
            "undef" if is_active => _ = self.code.macros.defined.remove(rest),
            "include" if is_active => self.include(included_name(rest), span)?,
            "error" if is_active => {
                return Err(Diagnostic::error(span, "the model stops itself here")
                    .hint("change what its `#if` tests"));
            }
            _ => {}
        }
        Ok(())
    }

    fn include(&mut self, name: &str, span: Span) -> Parsed<()> {
        let found = self.includes.files[&self.open[self.open.len() - 1]].included[name].clone();
        let text = found.map_err(|error| Diagnostic { span: Some(span), ..error })?;
        // A file may include itself once, since an include guard stops it the second time.
        if self.open.iter().filter(|&&open| open == text).count() == 2
            || self.open.len() == limits::NESTING
        {
            let message = format!("this `#include` makes a cycle: {name} comes to include itself");
            return Err(Diagnostic::error(span, message).hint("remove one of the `#include` lines"));
        }
        self.read(text)
    }

    fn holds(&mut self, directive: &str, condition: &str, span: Span) -> Parsed<bool> {
        if matches!(directive, "ifdef" | "ifndef") {
            return Ok(self.code.macros.defined.contains_key(condition) == (directive == "ifdef"));
        }
        let (text, names) = (self.code.macros.expand_condition(condition, span)?, Names::default());
        let mut scope = Scope::in_dialect(&names, &EXPRESSIONS, &NoNames);
        let expr = scope.whole(Cursor::new(&text));
        let expr = expr.map_err(|error| Diagnostic { span: Some(span), ..error })?;
        Ok(expr.constant(&[]).is_some_and(|value| value != 0.0))
    }
}
