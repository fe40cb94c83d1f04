//! Splits text into the names of modules, and numbers them.

use indexmap::IndexSet;

use super::rules::Name;
use crate::syntax::{Cursor, Parsed, Span, Vocabulary, read_short_name};

/// The names of a grammar's modules.
#[derive(Default)]
pub struct Lexicon {
    long_names: Vocabulary,
    names: IndexSet<String>,
}

impl Lexicon {
    /// Makes `name` one module rather than several.
    pub fn declare(&mut self, name: &str, span: Span) -> Parsed<()> {
        self.long_names.insert(name, span)
    }

    /// Reads the long names of a `modules:` line. Any parameters there are ignored.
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
            None => read_short_name(text)?,
        };
        Ok((self.names.insert_full(name).0 as Name, text.since(start).span()))
    }

    pub fn name(&self, name: Name) -> &str {
        &self.names[name as usize]
    }

    pub fn into_names(self) -> Vec<String> {
        self.names.into_iter().collect()
    }
}
