//! Reads the right side of a rule, and the axiom.

use super::parser::Parser;
use super::pattern::Connector;
use crate::expr::Goal;
use crate::graph::grammar::{Expr, Item, NUMBER, Term};
use crate::syntax::{Cursor, Diagnostic, Parsed, label_has_values};

impl Parser<'_> {
    /// Reads a number with an optional minus. Before anything but a digit, `-` is a turn.
    pub fn number_node(&self, text: &mut Cursor) -> Option<f64> {
        let mut ahead = *text;
        let sign = if ahead.eat("-") { -1.0 } else { 1.0 };
        let digit = ahead.peek_adjacent().filter(|c| c.is_ascii_digit() && !self.is_plain);
        let number = digit.and_then(|_| ahead.number())?;
        *text = ahead;
        Some(sign * number)
    }

    /// Reads parts separated by commas. The successor of a plain L-system rule is one part, of
    /// modules only.
    pub fn right_side(&mut self, mut text: Cursor) -> Parsed<Vec<Vec<Item>>> {
        let mut parts = Vec::new();
        while text.peek().is_some() && !matches!(text.as_str(), "*" | "ε") {
            parts.push(self.items(&mut text)?);
            if !text.eat(",") {
                text.expect_end("this closes nothing")?;
            }
        }
        Ok(parts)
    }

    /// Reads up to a comma, a `)`, or the end.
    fn items(&mut self, text: &mut Cursor) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        let mut open = Vec::new();
        while let Some(c) = text.peek() {
            let start = *text;
            let item = if c == ')' || (c == ',' && !self.is_plain_rule && !text.is_at(",(")) {
                break;
            } else if text.eat("[") {
                open.push(text.since(start).span());
                Item::Open
            } else if text.eat("]") {
                if open.pop().is_none() {
                    let error =
                        Diagnostic::error(text.since(start).span(), "this `]` closes no branch");
                    return Err(error.hint("in a graph scene, each rule pairs its own brackets"));
                }
                Item::Close
            } else if self.is_plain_rule {
                self.created(text, None)?
            } else {
                self.item(text, items.iter().all(|item| matches!(item, Item::Script(_))))?
            };
            let is_edge = matches!(item, Item::Edge(..));
            items.push(item);
            if is_edge && matches!({ *text }.peek(), None | Some(',' | ']' | ')')) {
                return Err(text.expected("a node").hint("an edge needs a node at each end"));
            }
        }
        open.pop().map_or(Ok(items), |span| Err(Diagnostic::unclosed(span, '[', ']')))
    }

    fn item(&mut self, text: &mut Cursor, is_first: bool) -> Parsed<Item> {
        let start = *text;
        let mut ahead = *text;
        if let Some(connector) = self.connector(text)? {
            let Connector::Edge(label, forward) = connector else {
                let message = "a relation is only tested, and cannot be made";
                let error = Diagnostic::error(text.since(start).span(), message);
                return Err(error.hint("list it under `edges:` instead"));
            };
            return Ok(Item::Edge(label, forward));
        } else if text.eat("(^)") || (is_first && !start.is_at("^(") && text.eat("^")) {
            return Ok(Item::Root);
        } else if self.is_script(start) {
            return self.block(text).map(Item::Script);
        } else if text.peek() == Some('(') {
            return self.test(text).map(Item::Place);
        } else if ahead.eat("&") && ahead.eat("(") && is_iteration(ahead) {
            *text = ahead;
            return self.nested(text, Self::repetition);
        }

        let mut ahead = start;
        let Some((word, span)) = ahead.name() else { return self.created(text, None) };
        let is_called = ahead.peek_adjacent() == Some('(');
        let is_value = if is_called { self.is_function(&word) } else { self.is_variable(&word) };
        if ahead.eat_adjacent(":") {
            *text = ahead;
            self.created(text, Some(word))
        } else if is_value && (!self.is_type(&word) || self.locals.contains_key(&word)) {
            // `a[B]` is a branch on `a`, so an index needs parentheses: `(a[2])`.
            let expr = if ahead.peek_adjacent() == Some('[') {
                self.read(&mut start.at(span), Goal::Operand).inspect(|_| *text = ahead)?
            } else {
                self.read(text, Goal::Operand)?
            };
            if !text.eat_adjacent(".cloneTree") {
                return Ok(Item::Place(expr));
            }
            text.eat_adjacent("()");
            Ok(Item::Copy(expr))
        } else {
            self.created(text, None)
        }
    }

    /// Whether the text starts with the braces of a script, rather than those of a polygon. It looks
    /// no further than the next brace, so that a run of them is read in linear time.
    fn is_script(&self, mut text: Cursor) -> bool {
        if text.eat("{(") || !text.eat("{") {
            return false;
        }
        while text.eat(";") {}
        let mut ahead = text;
        let sets_item =
            ahead.name().is_some_and(|(name, _)| self.locals.contains_key(&name)) && ahead.eat("[");
        sets_item
            || text.eat("}")
            || ["if", "for", "while", "return"].iter().any(|word| text.eat_word(word))
            || text.top_level().map(|(_, c)| c).find(|c| "={}".contains(*c)) == Some('=')
    }

    /// Reads the rest of `&(i = 0..14, nodes)`, after the parenthesis.
    fn repetition(&mut self, text: &mut Cursor) -> Parsed<Item> {
        const HINT: &str = "repetition is written `&(i = 0..9, nodes)`";
        let (local, list) = self.iteration(text)?;
        text.expect(",", HINT)?;
        let body = self.items(text)?;
        text.expect(")", HINT).map(|()| Item::Repeat(local, list, body))
    }

    fn created(&mut self, text: &mut Cursor, name: Option<String>) -> Parsed<Item> {
        let start = *text;
        let (kind, arguments) = if let Some(number) = self.number_node(text) {
            (NUMBER, vec![Expr { term: Term::Number(number), span: text.since(start).span() }])
        } else {
            let (type_name, span) = self.type_name(text, self.is_plain_rule)?;
            let next = if self.is_plain_rule { text.peek() } else { text.peek_adjacent() };
            let has_arguments = label_has_values(&type_name, text).unwrap_or(next == Some('('));
            let arguments = if has_arguments { self.arguments(text)? } else { Vec::new() };
            (self.kind(&type_name, arguments.len(), span)?, arguments)
        };
        let span = text.since(start).span();
        let name = name.map(|name| self.named_local(Some(name), span)).transpose()?;
        Ok(Item::Create { kind, arguments, name })
    }
}

/// Whether the text starts as `i = ` or `x in ` do. Otherwise `&(…)` is a pitch.
fn is_iteration(mut text: Cursor) -> bool {
    text.name().is_some() && (text.eat_word("in") || (text.eat("=") && !text.eat_adjacent("=")))
}
