//! Finds the arrows in a line, and so the rules on it.

use super::cursor::Cursor;
use super::diagnostic::{Diagnostic, Parsed};
use super::key::Key;
use super::source::Span;

/// The heading that a rule is listed under.
#[derive(Clone, Copy, Debug, Default)]
pub enum Heading<'a> {
    #[default]
    None,
    /// `rules:`, `decomposition:` or `interpretation:`.
    Section(Key),
    /// The labels of `in leaf, stem:`.
    In(Cursor<'a>),
}

/// One rule, split at its arrow.
#[derive(Clone, Copy, Debug)]
pub struct RuleText<'a> {
    pub heading: Heading<'a>,
    pub left: Cursor<'a>,
    pub right: Cursor<'a>,
    pub span: Span,
}

/// Longer arrows come first, since they contain the shorter ones.
const ARROWS: [&str; 9] = ["---->", "--->", "-->", "==>", "::=", "->", "—>", "=>", "→"];

/// Whether the text has an arrow other than `=`.
pub fn has_arrow(text: Cursor) -> bool {
    text.code().any(|(at, _)| arrow_at(text, at).is_some())
}

/// Whether the text is shaped like a rule: an arrow, with something before it.
pub fn is_rule(text: Cursor) -> bool {
    let arrows = arrows(without_parentheses(text.trim_end_of(&[',', ';'])));
    arrows.first().is_some_and(|arrow| arrow.start() > text.span().start())
        || (text.as_str().starts_with('(') && has_arrow(text))
}

/// Whether the text starts with an arrow, and so finishes a rule begun on the line above.
pub fn starts_with_arrow(text: Cursor) -> bool {
    arrow_at(text, 0).is_some()
}

/// Splits a statement into its rules: one, or a list such as `(A → B), (B → A)`. Under `rules:` a
/// comma at the end is punctuation rather than a turtle symbol.
pub fn split_rules<'a>(text: Cursor<'a>, heading: Heading<'a>) -> Parsed<Vec<RuleText<'a>>> {
    if !text.as_str().starts_with('(') {
        let is_listed = matches!(heading, Heading::Section(Key::Rules));
        return split_list(if is_listed { text.trim_end_of(&[',']) } else { text }, heading);
    }
    let mut rules = Vec::new();
    let mut rest = text;
    while rest.peek() == Some('(') {
        let Some(end) = rest.group_length() else {
            let error = Diagnostic::unclosed(rest.split_at(1).0.span(), '(', ')');
            return Err(error.hint("add a `)` at the end of the rule"));
        };
        let (rule, after) = rest.split_at(end);
        rules.extend(split_list(without_parentheses(rule), heading)?);
        rest = after;
        let _ = rest.eat(",") || rest.eat(";");
    }
    rest.expect_end("put every rule of the list in parentheses, or none")?;
    Ok(rules)
}

fn split_list<'a>(text: Cursor<'a>, heading: Heading<'a>) -> Parsed<Vec<RuleText<'a>>> {
    let mut rules = Vec::new();
    let arrows = arrows(text);
    if arrows.is_empty() {
        return Err(text.error("this rule has no arrow").hint("write it as `A -> B`"));
    }
    let between = |start: usize, end: usize| text.at(Span::new(start, end));
    let mut start = text.span().start();
    for (index, arrow) in arrows.iter().enumerate() {
        let end = match arrows.get(index + 1) {
            None => text.span().end(),
            Some(next) => {
                let characters = between(arrow.end(), next.start()).top_level();
                let separator = characters.filter(|&(_, c)| c == ',' || c == ';').last();
                let (at, _) = separator.ok_or_else(|| {
                    Diagnostic::error(*next, "this rule has a second arrow")
                        .hint("put each rule on a line of its own, or a comma between two")
                })?;
                arrow.end() + at
            }
        };
        rules.push(RuleText {
            heading,
            left: between(start, arrow.start()).trim(),
            right: between(arrow.end(), end).trim(),
            span: between(start, end).trim().span(),
        });
        start = end + 1;
    }
    Ok(rules)
}

/// Finds the arrows. `=` counts only where there is no other kind, and only the last one of each
/// rule, since a condition may compare with `=`.
fn arrows(text: Cursor) -> Vec<Span> {
    let mut found: Vec<Span> = Vec::new();
    let base = text.span().start();
    for (at, _) in text.code() {
        if found.last().is_none_or(|last| last.end() <= base + at) {
            found.extend(arrow_at(text, at));
        }
    }
    if !found.is_empty() {
        return found;
    }
    let bytes = text.as_str().as_bytes();
    let mut new_rule = true;
    let mut in_condition = false;
    for (at, c) in text.top_level() {
        let compares =
            at > 0 && b"<>!=".contains(&bytes[at - 1]) || bytes.get(at + 1) == Some(&b'=');
        match c {
            ',' | ';' => (new_rule, in_condition) = (true, false),
            ':' => in_condition = true,
            '=' if !compares => {
                if in_condition && !new_rule {
                    found.pop();
                }
                found.push(Span::new(base + at, base + at + 1));
                new_rule = false;
            }
            _ => {}
        }
    }
    found
}

fn arrow_at(text: Cursor, at: usize) -> Option<Span> {
    let start = text.split_at(at).1;
    if !matches!(start.peek_adjacent(), Some('-' | '=' | ':' | '—' | '→')) {
        return None;
    }
    let mut end = start;
    ARROWS.iter().any(|arrow| end.eat_adjacent(arrow)).then(|| end.since(start).span())
}

fn without_parentheses(text: Cursor) -> Cursor {
    let length = text.as_str().len();
    if text.as_str().starts_with('(') && text.group_length() == Some(length) {
        text.split_at(length - 1).0.split_at(1).1.trim()
    } else {
        text
    }
}
