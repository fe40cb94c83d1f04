//! Reads the types of nodes and the labels of edges.

use super::parser::Parser;
use crate::graph::grammar::{Kind, KindId, Label};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span, read_short_name};

impl Parser<'_> {
    /// Reads `genome germ(x)`. A name with no parentheses takes any number of attributes.
    pub fn declare_kinds(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text.expect_name("a name", "list types such as `genome germ(x)`")?;
            self.long_names.insert(&name, span)?;
            if text.eat_adjacent("(") {
                let attributes = self.formals(&mut text)?;
                let kind = self.kind(&name, attributes.len(), span)?;
                self.grammar.kinds[kind as usize].attributes = attributes;
                self.declared.insert(name, kind);
            }
            text.eat(",");
        }
        Ok(())
    }

    pub fn declare_labels(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text.expect_name("a name", "list labels such as `encodes mate`")?;
            if self.grammar.labels.len() == limits::PARAMETERS {
                return Err(Diagnostic::too_many(span, limits::PARAMETERS, "labels of edges"));
            } else if self.label(&name).is_none() {
                self.grammar.labels.push(name);
            }
            text.eat(",");
        }
        Ok(())
    }

    pub fn label(&self, name: &str) -> Option<Label> {
        self.grammar.labels.iter().position(|known| known == name).map(|index| index as Label)
    }

    pub fn is_type(&self, name: &str) -> bool {
        self.declared.contains_key(name) || self.long_names.contains(name)
    }

    /// Returns the type with this name and number of attributes, adding it if it is new.
    pub fn kind(&mut self, name: &str, arity: usize, span: Span) -> Parsed<KindId> {
        let kinds = &mut self.grammar.kinds;
        if let Some(&kind) = self.declared.get(name) {
            let attributes = &kinds[kind as usize].attributes;
            if attributes.len() == arity {
                return Ok(kind);
            }
            let message = format!("`{name}` has {} attributes, not {arity}", attributes.len());
            let hint = format!("write `{name}({})`", attributes.join(", "));
            return Err(Diagnostic::error(span, message).hint(hint));
        } else if arity > limits::MODULE_PARAMETERS || kinds.len() >= limits::MODULE_KINDS {
            let message = "this type of node is one too many, or has too many attributes";
            return Err(Diagnostic::error(span, message).hint("see the limits in the manual"));
        }
        Ok(*self.kinds.entry((name.to_owned(), arity)).or_insert_with(|| {
            kinds.push(Kind { name: name.to_owned(), arity, attributes: Vec::new() });
            kinds.len() as KindId - 1
        }))
    }

    /// Returns the type that a name without parentheses means in a pattern or an expression.
    pub fn bare_kind(&mut self, name: &str, span: Span) -> Parsed<KindId> {
        self.declared.get(name).copied().map_or_else(|| self.kind(name, 0, span), Ok)
    }

    /// Reads the name of a type: a declared one, or one character. In a rule with `==>`, any other
    /// word is reported as a misspelling, and not read as a string of letters.
    pub fn type_name(&mut self, text: &mut Cursor, is_plain: bool) -> Parsed<(String, Span)> {
        text.skip_space();
        let start = *text;
        let mut ahead = *text;
        let word = ahead.name();
        if let Some((name, span)) = word.clone().filter(|(name, _)| self.is_type(name)) {
            *text = ahead;
            return Ok((name, span));
        }
        let name = self.long_names.read(text);
        // A word has at least two lowercase letters, other than the turtle's `f` and `g`.
        let is_letter = |c: char| c.is_lowercase() && c != 'f' && c != 'g';
        let is_misspelt =
            |word: &str| !is_plain && name.is_none() && word.matches(is_letter).count() >= 2;
        if let Some((word, span)) = word.filter(|(word, _)| is_misspelt(word)) {
            let known = self.long_names.names().chain(self.locals.keys().map(String::as_str));
            let hint = format!("for a type of node, add `{word}` to the line `nodes:`");
            return Err(Diagnostic::unknown(span, "name", &word, known, hint));
        }
        Ok((name.map_or_else(|| read_short_name(text), Ok)?, text.since(start).span()))
    }
}
