//! Recognizes settings, which must be told from rules and titles that look like them.

use super::cursor::{Cursor, is_space, plain_name_char};
use super::diagnostic::{Diagnostic, Parsed, nearest};
use super::key::Key;
use super::rule_line::{Heading, has_arrow, starts_with_arrow};

/// A line in the shape of a setting: some words, then `:` or `=`, then a value.
pub struct Head<'a> {
    pub name: String,
    pub words: Cursor<'a>,
    pub separator: Option<char>,
    pub value: Cursor<'a>,
}

pub fn head(line: Cursor) -> Option<Head> {
    const LONGEST_NAME: usize = 80;
    let mut rest = line;
    rest.peek().filter(|c| c.is_alphabetic())?;
    let start = rest;
    let lists_labels = { rest }.eat_word("in");
    let in_name = |c: char| {
        plain_name_char(c).is_alphanumeric()
            || matches!(c, '_' | '-')
            || (is_space(c) && c != '\n')
            || (lists_labels && c == ',')
    };
    for _ in 0..LONGEST_NAME {
        if rest.peek_adjacent().is_some_and(in_name) {
            rest.bump();
        }
    }
    let words = rest.since(start).trim();
    let plain = |c| if is_space(c) { ' ' } else { plain_name_char(c) };
    let name = words.as_str().chars().map(plain).collect();
    let separator = match rest.peek() {
        None => None,
        Some(c @ (':' | '=')) if !starts_with_arrow(rest) => Some(c),
        Some(_) => return None,
    };
    rest.bump();
    Some(Head { name, words, separator, value: rest.trim() })
}

impl<'a> Head<'a> {
    pub fn heading(&self) -> Option<Heading<'a>> {
        let mut labels = self.words;
        if labels.eat_word("in") && !labels.is_blank() && self.separator == Some(':') {
            return Some(Heading::In(labels.trim()));
        }
        // Without a colon, a name that yields to rules is a title or a module.
        let is_heading =
            |key: &Key| key.is_heading() && (self.separator == Some(':') || !key.yields_to_rules());
        Key::named(&self.name).filter(is_heading).map(Heading::Section)
    }

    pub fn has_number(&self) -> bool {
        let mut value = self.value;
        let _ = value.eat("-") || value.eat("+");
        value.number().is_some()
    }

    /// Whether this sets a known key. A key of one letter, like a few others, may also name a module, so
    /// `n = 5` is a setting, while `n = nF` and `n : x > 0 -> F` are rules.
    pub fn sets(&self) -> bool {
        let Some(key) = Key::named(&self.name) else { return false };
        match self.separator {
            None => false,
            _ if self.name.chars().count() > 2 && !key.yields_to_rules() => true,
            Some(':') => !has_arrow(self.value),
            _ if key == Key::Axiom => !self.name.eq_ignore_ascii_case("w"),
            _ => key == Key::Angle || self.has_number(),
        }
    }

    pub fn unknown(&self) -> Diagnostic {
        let hint = "start the line with `#` to make it a comment, or with `param` to name a number";
        let error = self.words.error(format!("there is no setting called `{}`", self.name));
        error.suggest(&self.name, Key::names(), hint).hint_definition(&self.name)
    }
}

/// Parses `#ignore` or `#consider`, whose colon is optional, after the `#`.
pub fn directive(mut text: Cursor) -> Parsed<Head> {
    let start = text;
    let words = text.take_while(|c| c.is_ascii_alphabetic());
    let name = words.as_str().to_owned();
    if name.eq_ignore_ascii_case("include") {
        let error = start.error("a scene is one file, and cannot include another");
        return Err(error.hint("paste the other file's lines here"));
    }
    text.eat(":");
    Ok(Head { name, words, separator: Some(':'), value: text.trim() })
}

/// Splits `5, δ=25°` into the first value and the setting that follows it.
pub fn split_settings(value: Cursor) -> (Cursor, Option<Head>) {
    if value.as_str().contains([':', '=']) {
        let mut after_comma = false;
        let mut after_gap = false;
        for (at, c) in value.top_level() {
            if after_gap && c.is_alphabetic() {
                let (first, rest) = value.split_at(at);
                let follows = |head: &Head| {
                    head.separator.is_some() && (after_comma || Key::named(&head.name).is_some())
                };
                if let Some(head) = head(rest).filter(follows) {
                    return (first.trim_end_of(&[',', ';']), Some(head));
                }
            }
            after_comma = c == ',' || c == ';' || (after_comma && is_space(c));
            after_gap = after_comma || is_space(c);
        }
    }
    (value, None)
}

/// Whether a line like `angel = 30` is a misspelt setting, although it has the shape of a rule.
pub fn is_misspelt_setting(head: &Head) -> bool {
    let names = Key::names().filter(|name| !Key::named(name).is_some_and(Key::yields_to_rules));
    head.separator == Some('=')
        && head.name.chars().count() > 2
        && !has_arrow(head.value)
        && (head.has_number() || nearest(&head.name, names).is_some())
}

/// Whether a line is a title (`Figure 1: a weed`) and not an unknown setting (`colour: red`).
pub fn reads_as_title(head: &Head) -> bool {
    head.name.contains(' ') && !head.has_number() && nearest(&head.name, Key::names()).is_none()
}
