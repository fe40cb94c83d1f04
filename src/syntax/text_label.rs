//! The module that writes a text label: `@L("text")`, or `@L("format", x, y)`.
//!
//! A word holds only numbers, so the text is part of the module's name. The name of both forms is
//! written like the first, and the values are the module's parameters.

use super::cursor::Cursor;
use super::diagnostic::Parsed;
use crate::limits;

/// Returns the name of the module that writes this text.
pub fn label_name(text: &str) -> String {
    format!("@L(\"{text}\")")
}

/// Returns the text that the module of this name writes, if it is a label.
pub fn label_text(name: &str) -> Option<&str> {
    name.strip_prefix("@L(\"")?.strip_suffix("\")")
}

/// Returns the name that `ignore:` and `consider:` know a module by. All labels are `@L` to them.
pub fn listed_name(name: &str) -> &str {
    label_text(name).map_or(name, |_| "@L")
}

/// Reads a label's name, if one comes next, and stops at the `,` or `)` after its text.
pub fn read_label_name(text: &mut Cursor) -> Parsed<Option<String>> {
    const HINT: &str = "a label is `@L(\"text\")`, or `@L(\"x = %g\", x)`";
    let start = *text;
    let Some(inside) = text.label() else {
        let mut ahead = start;
        let is_unclosed = ahead.eat_adjacent("@L") && ahead.eat("(") && ahead.eat("\"");
        let error = || ahead.since(start).error("this label's text does not end on its line");
        return if is_unclosed { Err(error().hint(HINT)) } else { Ok(None) };
    };
    let label = text.since(start);
    if inside.chars().count() > limits::LABEL_LENGTH {
        let message = format!("a label has at most {} characters", limits::LABEL_LENGTH);
        Err(label.error(message).hint("shorten it, or split it in two"))
    } else if inside.contains(char::is_control) {
        Err(label
            .error("a label cannot hold a tab or another control character")
            .hint("use spaces"))
    } else if matches!(text.peek(), Some(',' | ')')) {
        Ok(Some(label_name(inside)))
    } else {
        Err(text.expected("`,` or `)`").hint(HINT))
    }
}

/// If `name`, which has just been read, is a label's, returns whether values follow. The cursor is
/// then at the comma before them, or else past the label.
pub fn label_has_values(name: &str, text: &mut Cursor) -> Option<bool> {
    label_text(name).map(|_| !text.eat(")"))
}

/// Returns what is written before a module's first parameter, in two pieces.
pub fn module_opening(name: &str) -> (&str, char) {
    name.strip_suffix(')').map_or((name, '('), |label| (label, ','))
}

/// Returns the text of a module: `name`, or `name(a, b)`.
pub fn module_text(name: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let list = Vec::from_iter(arguments).join(", ");
    match module_opening(name) {
        _ if list.is_empty() => name.to_owned(),
        (label, ',') => format!("{label}, {list})"),
        _ => format!("{name}({list})"),
    }
}
