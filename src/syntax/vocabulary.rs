//! Names that a scene declares, and may then write with no spaces between them.

use std::collections::HashSet;

use super::cursor::{Cursor, is_subscript, plain_name_char};
use super::diagnostic::{Diagnostic, Parsed};
use super::source::Span;
use super::text_label::read_label_name;
use crate::limits;

/// A set of names, read by longest match.
#[derive(Debug, Default)]
pub struct Vocabulary {
    names: HashSet<String>,
    prefixes: HashSet<String>,
}

impl Vocabulary {
    pub fn insert(&mut self, name: &str, span: Span) -> Parsed<()> {
        if name.chars().count() > limits::NAME_LENGTH {
            let message = format!("this name is longer than {} characters", limits::NAME_LENGTH);
            return Err(Diagnostic::error(span, message).hint("put spaces between names"));
        }
        self.prefixes
            .extend(name.char_indices().map(|(at, c)| name[..at + c.len_utf8()].to_owned()));
        self.names.insert(name.to_owned());
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// Reads the longest name that the text starts with.
    pub fn read(&self, text: &mut Cursor) -> Option<String> {
        let mut ahead = *text;
        let mut prefix = String::new();
        let mut longest = None;
        while let Some(c) = ahead.bump().filter(|_| !self.names.is_empty()) {
            prefix.push(plain_name_char(c));
            if !self.prefixes.contains(&prefix) {
                break;
            }
            if self.names.contains(&prefix) {
                (*text, longest) = (ahead, Some(prefix.clone()));
            }
        }
        longest
    }
}

/// Reads the name of a module that needs no declaration, with the cursor at its first character.
pub fn read_short_name(text: &mut Cursor) -> Parsed<String> {
    if let Some(label) = read_label_name(text)? {
        return Ok(label);
    }
    let start = *text;
    let first =
        text.bump().ok_or_else(|| start.expected("a module").hint("something is missing here"))?;
    let character = text.since(start);
    let refuse = |message: &str, hint: &str| Err(character.error(message).hint(hint));
    let tail = match first {
        '(' => refuse(
            "these parameters belong to no module",
            "put them straight after a name, as in `F(2)`",
        )?,
        ')' => refuse("this `)` closes nothing", "remove it, or add the `(`")?,
        '*' => refuse("`*` is not a module", "alone it means nothing, or any context")?,
        ':' => refuse(
            "`:` is not a module",
            "a rule is `predecessor : condition -> successor : weight`",
        )?,
        '—' => {
            refuse("this long dash could stand for `-` or for `--`", "type the hyphens themselves")?
        }
        '"' | '“' | '”' => refuse(
            "a quotation mark is not a module",
            r#"write the modules without quotes; a label is `@L("text")`"#,
        )?,
        '→' => refuse("an arrow is not a module", "put each rule on a line of its own")?,
        '\u{fffd}' => {
            refuse("this character was damaged when the file was saved", "type it again")?
        }
        '@' => {
            let mut commands = ["Gs", "Gc", "Ge", "Gt", "Gr", "#", "!"].into_iter();
            let command = commands.find(|command| text.eat_adjacent(command)).map(String::from);
            let has_letter = text.peek_adjacent().is_some_and(char::is_alphabetic);
            command
                .or_else(|| has_letter.then(|| text.bump())?.map(String::from))
                .unwrap_or_default()
        }
        '~' => text.take_while(|c| c.is_alphanumeric() || c == '_').as_str().to_owned(),
        _ => text.take_while(is_subscript).as_str().to_owned(),
    };
    Ok(format!("{first}{tail}"))
}
