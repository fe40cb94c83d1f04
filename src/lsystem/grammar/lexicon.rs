//! Where one module's name ends and the next begins.

use std::collections::HashMap;

use super::Name;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span, Vocabulary, is_subscript};

/// The names of a grammar's modules.
#[derive(Default)]
pub struct Lexicon {
    long_names: Vocabulary,
    names: Vec<String>,
    indices: HashMap<String, Name>,
}

impl Lexicon {
    /// Makes `name` one module rather than several.
    pub fn declare(&mut self, name: &str, span: Span) -> Parsed<()> {
        self.long_names.insert(name, span)
    }

    /// Reads the long names of a `modules:` line. Parameters there are only a reminder.
    pub fn declare_all(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text
                .name()
                .ok_or_else(|| text.expected("a name").hint("list names such as `Apex Leaf2`"))?;
            self.declare(&name, span)?;
            if text.eat("(") {
                text.take_while(|c| c != ')');
                text.expect(")", "close the list of parameters")?;
            }
            text.eat(",");
        }
        Ok(())
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.long_names.contains(name)
    }

    /// Reads the name of a module, with the cursor at its first character.
    pub fn read(&mut self, text: &mut Cursor) -> Parsed<(Name, Span)> {
        let start = *text;
        let name = match self.long_names.read(text) {
            Some(name) => name,
            None => read_short(text)?,
        };
        let index = *self.indices.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() as Name - 1
        });
        Ok((index, text.since(start).span()))
    }

    pub fn name(&self, name: Name) -> &str {
        &self.names[name as usize]
    }

    pub fn into_names(self) -> Vec<String> {
        self.names
    }
}

fn read_short(text: &mut Cursor) -> Parsed<String> {
    let start = *text;
    let first = text.bump().expect("the caller has seen a character");
    let refuse = |message: &str, hint: &str| {
        Err(Diagnostic::error(text.since(start).span(), message).hint(hint))
    };
    match first {
        '(' => {
            return refuse(
                "these parameters belong to no module",
                "put them straight after a name, as in `F(2)`",
            );
        }
        ')' => return refuse("this `)` closes nothing", "remove it, or add the `(`"),
        '*' => return refuse("`*` is not a module", "alone it means nothing, or any context"),
        ':' => {
            return refuse(
                "`:` is not a module",
                "a rule is `predecessor : condition -> successor : weight`",
            );
        }
        '—' => {
            return refuse(
                "this long dash could stand for `-` or for `--`",
                "type the hyphens themselves",
            );
        }
        '→' => return refuse("an arrow is not a module", "put each rule on a line of its own"),
        '\u{fffd}' => {
            return refuse("this character was damaged when the file was saved", "type it again");
        }
        _ => {}
    }
    let tail = match first {
        '@' if text.peek_adjacent().is_some_and(char::is_alphabetic) => {
            text.bump().map(String::from).unwrap_or_default()
        }
        '~' => text.take_while(|c| c.is_alphanumeric() || c == '_').as_str().to_owned(),
        _ => text.take_while(is_subscript).as_str().to_owned(),
    };
    Ok(format!("{first}{tail}"))
}
