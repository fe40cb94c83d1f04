//! Reads the types of nodes and the labels of edges.

use super::Parser;
use crate::expr::Scope;
use crate::graph::grammar::{Kind, KindId, Label};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span, read_short_name};

impl Parser<'_> {
    /// `genome germ(x) biom(depth, dir)`. A name with no parentheses takes any number of attributes.
    pub(super) fn declare_kinds(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text.name().ok_or_else(|| {
                text.expected("a name").hint("list types such as `genome germ(x)`")
            })?;
            self.long_names.insert(&name, span)?;
            if text.eat_adjacent("(") {
                let mut scope = Scope::new(self.globals);
                if !text.eat(")") {
                    scope.declare_formals(&mut text)?;
                }
                let kind = self.kind(&name, scope.formals.len(), span)?;
                self.grammar.kinds[kind as usize].attributes = scope.formals;
                self.declared.insert(name, kind);
            }
            text.eat(",");
        }
        Ok(())
    }

    pub(super) fn declare_labels(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text.name().ok_or_else(|| {
                text.expected("a name").hint("list labels such as `encodes mate`")
            })?;
            if self.grammar.labels.len() == limits::PARAMETERS {
                return Err(Diagnostic::error(
                    span,
                    format!("a scene has at most {} labels of edges", limits::PARAMETERS),
                )
                .hint("use fewer"));
            } else if self.label(&name).is_none() {
                self.grammar.labels.push(name);
            }
            text.eat(",");
        }
        Ok(())
    }

    pub(super) fn label(&self, name: &str) -> Option<Label> {
        self.grammar.labels.iter().position(|known| known == name).map(|index| index as Label)
    }

    pub(super) fn is_type(&self, name: &str) -> bool {
        self.declared.contains_key(name) || self.long_names.contains(name)
    }

    /// The type of this name that has this many attributes.
    pub(super) fn kind(&mut self, name: &str, arity: usize, span: Span) -> Parsed<KindId> {
        let kinds = &mut self.grammar.kinds;
        if let Some(&kind) = self.declared.get(name) {
            let attributes = &kinds[kind as usize].attributes;
            let error = || {
                Diagnostic::error(
                    span,
                    format!("`{name}` has {} attributes, not {arity}", attributes.len()),
                )
                .hint(format!("write `{name}({})`", attributes.join(", ")))
            };
            return if attributes.len() == arity { Ok(kind) } else { Err(error()) };
        } else if arity > limits::MODULE_PARAMETERS || kinds.len() == limits::MODULE_KINDS {
            return Err(Diagnostic::error(
                span,
                "this type of node is one too many, or has too many attributes",
            )
            .hint("see the limits in the manual"));
        }
        Ok(*self.kinds.entry((name.to_owned(), arity)).or_insert_with(|| {
            kinds.push(Kind { name: name.to_owned(), arity, attributes: Vec::new() });
            kinds.len() as KindId - 1
        }))
    }

    /// The type that a name means with no parentheses after it, in a pattern or an expression.
    pub(super) fn bare_kind(&mut self, name: &str, span: Span) -> Parsed<KindId> {
        self.declared.get(name).copied().map_or_else(|| self.kind(name, 0, span), Ok)
    }

    /// Reads the name of a type: a declared one, or one character. In a rule with `==>`, a word
    /// that is neither is taken for a slip rather than for a string of letters.
    pub(super) fn type_name(
        &mut self,
        text: &mut Cursor,
        is_plain: bool,
    ) -> Parsed<(String, Span)> {
        text.skip_space();
        let (start, mut ahead) = (*text, *text);
        let word = ahead.name();
        if let Some((name, span)) = word.clone().filter(|(name, _)| self.is_type(name)) {
            *text = ahead;
            return Ok((name, span));
        }
        let name = self.long_names.read(text);
        let is_wordlike = |word: &str| {
            word.chars().filter(|&c| c.is_lowercase() && c != 'f' && c != 'g').count() >= 2
        };
        if let Some((word, span)) =
            word.filter(|(word, _)| !is_plain && name.is_none() && is_wordlike(word))
        {
            let mut known: Vec<&str> =
                self.long_names.names().chain(self.locals.keys().map(String::as_str)).collect();
            known.sort_unstable();
            return Err(Diagnostic::error(span, format!("unknown name `{word}`")).suggest(
                &word,
                known,
                format!("for a type of node, add `{word}` to the line `nodes:`"),
            ));
        }
        Ok((name.map_or_else(|| read_short_name(text), Ok)?, text.since(start).span()))
    }
}
