//! Names that a scene declares, and may then write with no spaces between them.

use std::collections::HashSet;

use super::{Cursor, Diagnostic, Parsed, Span, plain_name_char};
use crate::limits;

/// A set of names, of which the longest that fits wins.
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
