//! The C preprocessor, as far as models use it: comments, `#define`, `#include` and conditionals.

use std::collections::HashMap;

use super::macros::Macros;
use super::names::NoNames;
use super::shelf::Shelf;
use crate::expr::{Names, Scope};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Parsed, Span};

/// Text that has been preprocessed.
pub struct Code {
    pub text: String,
    pub places: Places,
    pub macros: Macros,
}

/// Where each piece of some code came from.
#[derive(Clone, Debug, Default)]
pub struct Places(Vec<Piece>);

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: usize,
    origin: Span,
    /// Whether it is its origin, rather than what a macro there became.
    is_copy: bool,
}

impl Places {
    pub(super) fn push(&mut self, start: usize, origin: Span, is_copy: bool) {
        self.0.push(Piece { start, origin, is_copy });
    }

    /// From a span of the code to one of the files.
    pub fn span(&self, span: Span) -> Span {
        let place = |at: usize, is_end: bool| {
            let before = self.0.partition_point(|piece| piece.start + usize::from(is_end) <= at);
            before.checked_sub(1).map_or(0, |index| match self.0[index] {
                Piece { start, origin, is_copy: true } => {
                    (origin.start() + at - start).min(origin.end())
                }
                Piece { origin, .. } => {
                    if is_end {
                        origin.end()
                    } else {
                        origin.start()
                    }
                }
            })
        };
        let start = place(span.start(), false);
        Span::new(start, place(span.end(), true).max(start))
    }

    pub fn diagnostic(&self, diagnostic: Diagnostic) -> Diagnostic {
        Diagnostic { span: diagnostic.span.map(|span| self.span(span)), ..diagnostic }
    }

    /// Does work on the code, and adds what it has to say as being about the files.
    pub(super) fn noting<T>(
        &self,
        diagnostics: &mut Diagnostics,
        work: impl FnOnce(&mut Diagnostics) -> T,
    ) -> T {
        let mut own = Diagnostics::default();
        let result = work(&mut own);
        own.into_sorted()
            .into_iter()
            .for_each(|diagnostic| diagnostics.push(self.diagnostic(diagnostic)));
        result
    }
}

/// A copy with spaces for comments, and for each backslash and line end that join two lines.
pub fn blank_comments(text: &str) -> String {
    let (mut code, mut is_directive, mut is_line_start) =
        (String::with_capacity(text.len()), false, true);
    while let Some(c) = text[code.len()..].chars().next() {
        let rest = &text[code.len()..];
        is_directive = (is_directive && c != '\n') || (is_line_start && c == '#');
        is_line_start = c == '\n' || (is_line_start && c.is_whitespace());
        // Some models end the lines of a long `#define` with two backslashes.
        let joint = if is_directive {
            rest.strip_prefix("\\\\")
                .or(rest.strip_prefix('\\'))
                .map(|after| after.trim_start_matches([' ', '\t']))
        } else {
            rest.strip_prefix('\\')
        };
        if let Some(after) = joint.and_then(|after| after.strip_prefix('\n')) {
            code.extend(std::iter::repeat_n(' ', rest.len() - after.len()));
        } else if let Some(length) = comment_length(rest) {
            code.extend(rest[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        } else if let Some(inside) = (c == '"').then(|| Cursor::new(rest).string()).flatten() {
            code += &rest[..inside.len() + 2];
        } else {
            code.push(c);
        }
    }
    code
}

fn comment_length(text: &str) -> Option<usize> {
    match text.strip_prefix("/*") {
        Some(inside) => Some(inside.find("*/").map_or(text.len(), |end| end + 4)),
        None => text.starts_with("//").then(|| text.find('\n').unwrap_or(text.len())),
    }
}

/// The name of a line's directive, and what follows it. `#(2) -> F` is a rule.
fn directive(line: &str) -> Option<(&str, &str)> {
    const KNOWN: [&str; 12] = [
        "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "error",
        "pragma", "line",
    ];
    let rest = line.trim_start().strip_prefix('#')?.trim_start();
    let (name, rest) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()));
    KNOWN.contains(&name).then_some((name, rest.trim()))
}

fn included_name(rest: &str) -> &str {
    rest.trim_matches(['"', '<', '>'])
}

pub fn included_names(code: &str) -> impl Iterator<Item = &str> {
    code.lines()
        .filter_map(directive)
        .filter(|&(name, _)| name == "include")
        .map(|(_, rest)| included_name(rest))
}

/// An `#if` that has not met its `#endif`.
struct Condition {
    span: Span,
    holds: bool,
    /// Whether no later branch can hold.
    is_settled: bool,
}

struct Preprocessor<'a> {
    shelf: &'a Shelf,
    code: Code,
    moved: &'a HashMap<&'a str, f64>,
    /// The texts that are being read, the outermost first.
    open: Vec<usize>,
}

/// Preprocesses a text of the shelf. `moved` has the values of the sliders that are not where it puts them.
pub fn run(shelf: &Shelf, text: usize, moved: &HashMap<&str, f64>) -> Parsed<Code> {
    let code = Code { text: String::new(), places: Places::default(), macros: Macros::default() };
    let mut preprocessor = Preprocessor { shelf, code, moved, open: Vec::new() };
    preprocessor.read(text).map(|()| preprocessor.code)
}

impl Preprocessor<'_> {
    fn read(&mut self, text: usize) -> Parsed<()> {
        let (start, code) = self.shelf.code(text);
        let (mut conditions, mut at, mut plain_from) = (Vec::<Condition>::new(), 0, 0);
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
                let Code { text, places, macros } = &mut self.code;
                macros.expand_file(
                    &code[plain_from..line_start],
                    start + plain_from,
                    text,
                    places,
                )?;
            }
            plain_from = at;
            if let Some((name, rest)) = found {
                let span = Span::new(
                    start + at - line.trim_start().len(),
                    start + line_start + line.trim_end().len(),
                );
                self.obey(name, rest, span, &mut conditions)?;
            }
        }
        self.open.pop();
        self.code.text.push('\n');
        conditions.pop().map_or(Ok(()), |open| {
            Err(Diagnostic::error(open.span, "this `#if` has no `#endif`").hint("add one"))
        })
    }

    fn obey(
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
                let holds = is_active
                    && if name == "if" {
                        self.holds(rest, span)?
                    } else {
                        self.code.macros.is_defined(rest) == (name == "ifdef")
                    };
                conditions.push(Condition { span, holds, is_settled: holds || !is_active });
            }
            "elif" | "else" => {
                let condition = conditions.last_mut().ok_or_else(stray)?;
                condition.holds =
                    !condition.is_settled && (name == "else" || self.holds(rest, span)?);
                condition.is_settled |= condition.holds;
            }
            "endif" => _ = conditions.pop().ok_or_else(stray)?,
            "define" if is_active => self.code.macros.define(rest, span, self.moved)?,
            "undef" if is_active => self.code.macros.undefine(rest),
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
        let found = self
            .shelf
            .included(self.open[self.open.len() - 1], name)
            .expect("every include has been sought");
        let text = found.map_err(|error| Diagnostic { span: Some(span), ..error })?;
        // Once more is allowed, since a file with a guard includes nothing the second time.
        if self.open.iter().filter(|&&open| open == text).count() == 2
            || self.open.len() == limits::NESTING
        {
            let error = Diagnostic::error(
                span,
                format!("this `#include` makes a cycle: {name} comes to include itself"),
            );
            return Err(error.hint("remove one of the `#include` lines"));
        }
        self.read(text)
    }

    fn holds(&mut self, condition: &str, span: Span) -> Parsed<bool> {
        let (text, names) = (self.code.macros.expand_condition(condition, span)?, Names::default());
        let mut scope = Scope::in_dialect(&names, &super::names::EXPRESSIONS, &NoNames);
        let expr = scope
            .whole(Cursor::new(&text))
            .map_err(|error| Diagnostic { span: Some(span), ..error })?;
        Ok(expr.constant(&[]).is_some_and(|value| value != 0.0))
    }
}
