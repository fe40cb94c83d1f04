//! Joins the lines of a scene into statements, and tells their kinds apart.

use super::blocks::{Blocks, find_rule_arrow};
use super::cursor::{Cursor, is_space};
use super::head::head;
use super::rule_line::{has_arrow, is_rule, starts_with_arrow};
use super::source::Span;

/// What a line is, judged by how it starts.
#[derive(Clone, Copy, PartialEq)]
pub enum LineKind {
    Setting,
    Param,
    Define,
    Preset,
    Curve,
    /// A function or a measure.
    Definition,
    Rule,
    Other,
}

pub struct Statement {
    pub kind: LineKind,
    pub span: Span,
    pub indent: usize,
}

/// Joins each line to those that continue it. In a graph scene, rules go to `blocks` instead.
pub fn statements<'a>(code: Cursor<'a>, mut blocks: Option<&mut Blocks<'a>>) -> Vec<Statement> {
    const TAB: usize = 8;
    let mut statements: Vec<Statement> = Vec::new();
    let mut rest = code;
    let mut follows_block = false;
    // The braces that the last statement leaves open, if it is a definition.
    let mut unclosed = 0;
    while !rest.as_str().is_empty() {
        let mut line = rest.take_while(|c| c != '\n');
        rest.bump();
        let margin = line.take_while(is_space).as_str().chars();
        let indent = margin.fold(0, |at, c| if c == '\t' { (at / TAB + 1) * TAB } else { at + 1 });
        let line = line.trim();
        if line.is_blank() {
            continue;
        }
        let kind = classify(line);
        if let Some(blocks) = &mut blocks {
            let is_first = statements.is_empty() && blocks.blocks.is_empty();
            let goes_on = !follows_block
                && find_rule_arrow(line).is_none()
                && statements.last().is_some_and(|last| indent > last.indent);
            let is_rule = matches!(kind, LineKind::Rule | LineKind::Other | LineKind::Definition)
                && (!goes_on || kind == LineKind::Definition)
                && !(is_first && kind == LineKind::Other);
            follows_block = kind != LineKind::Curve && (is_rule || blocks.claims(line));
            if follows_block {
                blocks.add(code, line, indent);
                continue;
            }
            blocks.interrupt();
            if let Some(last) = statements.last_mut().filter(|_| goes_on && kind == LineKind::Rule)
            {
                last.span = last.span.to(line.span());
                continue;
            }
        }
        match statements.last_mut() {
            Some(last)
                if unclosed > 0 || (indent > last.indent && continues(last, code, kind, line)) =>
            {
                last.span = last.span.to(line.span());
                if last.kind == LineKind::Other && has_arrow(line) {
                    last.kind = LineKind::Rule;
                }
            }
            _ => statements.push(Statement { kind, span: line.span(), indent }),
        }
        if statements.last().is_some_and(|last| last.kind == LineKind::Definition) {
            unclosed = (unclosed + line.as_str().matches('{').count())
                .saturating_sub(line.as_str().matches('}').count());
        }
    }
    statements
}

fn continues(last: &Statement, code: Cursor, kind: LineKind, line: Cursor) -> bool {
    let open_list =
        last.kind == LineKind::Preset && code.at(last.span).as_str().ends_with([',', ':']);
    let starts_condition = line.as_str().starts_with(':');
    let is_next_setting = || {
        last.kind == LineKind::Setting && head(line).is_some_and(|head| head.separator.is_some())
    };
    let is_loose = kind == LineKind::Other && (starts_with_arrow(line) || !is_next_setting());
    let compares = last.kind == LineKind::Definition && kind == LineKind::Rule && !has_arrow(line);
    open_list || starts_condition || is_loose || compares
}

/// Whether a line is a keyword, a name, `=` and then no module, which tells a curve from a rule.
fn lists_points(mut line: Cursor) -> bool {
    line.name();
    line.name().is_some()
        && (line.eat(":=") || line.eat("="))
        && !has_arrow(line)
        && line.peek().is_none_or(|c| c == '(' || c.is_ascii_digit())
}

/// Whether a line is a keyword, a name, any formals and then a body, which tells a definition from a rule.
fn has_body(mut line: Cursor) -> bool {
    line.name();
    let has_name = line.name().is_some();
    if line.peek() == Some('(') {
        line = line.split_at(line.group_length().unwrap_or(0)).1;
    }
    has_name && (line.is_at(":=") || (line.is_at("{") && !has_arrow(line)))
}

fn classify(line: Cursor) -> LineKind {
    let keyword = |word: &str| {
        let mut rest = line;
        rest.eat_word(word) && rest.peek_adjacent().is_some_and(is_space)
    };
    let mut directive = line;
    if directive.eat("#") && directive.peek_adjacent() != Some('(') {
        return if directive.eat_word("define") { LineKind::Define } else { LineKind::Setting };
    }
    if keyword("param") && !has_arrow(line) {
        LineKind::Param
    } else if keyword("preset") && !has_arrow(line) {
        LineKind::Preset
    } else if keyword("curve") && lists_points(line) {
        LineKind::Curve
    } else if (keyword("function") || keyword("measure")) && has_body(line) {
        LineKind::Definition
    } else if head(line).is_some_and(|head| head.sets() || head.heading().is_some()) {
        LineKind::Setting
    } else if is_rule(line) {
        LineKind::Rule
    } else {
        LineKind::Other
    }
}
