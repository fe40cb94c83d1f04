//! Splits text into the names of modules, and numbers them.

use indexmap::IndexSet;

use super::rules::Name;
use super::sensors::SensorNames;
use crate::syntax::{Cursor, Parsed, Span, Vocabulary, read_short_name};

/// The names of a grammar's modules.
#[derive(Default)]
pub struct Lexicon {
    /// The names that are one module rather than several.
    pub long_names: Vocabulary,
    pub sensors: SensorNames,
    pub names: IndexSet<String>,
    /// Each module that is declared with parameters, and their names.
    pub formals: Vec<(String, Vec<String>)>,
}

impl Lexicon {
    /// Reads the long names of a `modules:` line. Any parameters there only give names.
    pub fn declare_all(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text.expect_name("a name", "list names such as `Apex Leaf2`")?;
            self.long_names.insert(&name, span)?;
            if text.eat("(") {
                let formals = text
                    .take_while(|c| c != ')')
                    .split(',')
                    .map(|formal| formal.trim().plain_name());
                self.formals.push((name, formals.collect()));
                text.expect(")", "close the list of parameters")?;
            }
            text.eat(",");
        }
        Ok(())
    }

    /// Reads the name of a module, with the cursor at its first character. In a list, a name has no
    /// parameters after it.
    pub fn read(&mut self, text: &mut Cursor, is_listed: bool) -> Parsed<(Name, Span)> {
        let start = *text;
        let long = self.sensors.read(text, is_listed).or_else(|| self.long_names.read(text));
        let name = long.map_or_else(|| read_short_name(text), Ok)?;
        Ok((self.add(name), text.since(start).span()))
    }

    pub fn add(&mut self, name: String) -> Name {
        self.names.insert_full(name).0 as Name
    }

    pub fn name(&self, name: Name) -> &str {
        &self.names[name as usize]
    }
}
