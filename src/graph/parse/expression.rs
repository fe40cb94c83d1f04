//! Reads expressions, which here can also be about nodes and lists.

use super::Parser;
use crate::expr::{Distribution, Function, OPERATORS, Op, POWER, Scope};
use crate::graph::grammar::{Expr, Query, Term};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

/// The precedence of `in` and `..`, which is that of a comparison and of a shift, and of `mod`.
const AMONG: u8 = 6;
const RANGE: u8 = 7;
const MODULO: u8 = 9;

impl Parser<'_> {
    /// Counts one more level of nesting. The caller restores the depth.
    pub(super) fn descend(&mut self, text: &Cursor) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= limits::EXPRESSION_DEPTH {
            return Ok(());
        }
        let error = Diagnostic::error(
            text.split_at(0).0.span(),
            format!("this nests more than {} deep", limits::EXPRESSION_DEPTH),
        );
        Err(error.hint("give a part of it a name, as a variable or a function"))
    }

    pub(super) fn expression(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        let test = self.binary(text, 0)?;
        if !text.eat("?") {
            return Ok(test);
        }
        self.descend(text)?;
        let then = self.expression(text)?;
        text.expect(":", "a choice is written `condition ? this : that`")?;
        let otherwise = self.expression(text)?;
        self.depth -= 1;
        Ok(Expr {
            span: test.span.to(otherwise.span),
            term: Term::Apply(Function::Choose, vec![test, then, otherwise]),
        })
    }

    /// Reads operands joined by operators of at least precedence `lowest`.
    pub(super) fn binary(&mut self, text: &mut Cursor, lowest: u8) -> Parsed<Expr> {
        let depth = self.depth;
        self.descend(text)?;
        let mut left = self.signed(text)?;
        loop {
            let mut ahead = *text;
            let (precedence, join): (u8, &dyn Fn(Vec<Expr>) -> Term) = if ahead.eat_word("in") {
                (AMONG, &|operands| Term::Query(Query::Among, operands))
            } else if ahead.eat("..") {
                (RANGE, &|operands| Term::Query(Query::Range, operands))
            } else if ahead.eat_word("mod") {
                (MODULO, &|operands| Term::Apply(Function::Modulo, operands))
            } else if let Some(&(_, precedence, function)) =
                OPERATORS.iter().find(|(token, ..)| ahead.eat(token))
            {
                (precedence, &move |operands| Term::Apply(function, operands))
            } else {
                break;
            };
            if precedence < lowest {
                break;
            }
            *text = ahead;
            self.descend(text)?;
            let right =
                self.binary(text, if precedence == POWER { POWER } else { precedence + 1 })?;
            left = Expr { span: left.span.to(right.span), term: join(vec![left, right]) };
        }
        self.depth = depth;
        Ok(left)
    }

    fn signed(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        text.skip_space();
        let start = *text;
        let Some((_, sign)) = [("-", Function::Negate), ("!", Function::Not)]
            .into_iter()
            .find(|(token, _)| text.eat(token))
        else {
            return self.operand(text);
        };
        let operand = self.binary(text, POWER)?;
        Ok(Expr { term: Term::Apply(sign, vec![operand]), span: text.since(start).trim().span() })
    }

    /// Reads a primary, and any `[index]` and `.name` directly after it.
    pub(super) fn operand(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        text.skip_space();
        let (start, depth) = (*text, self.depth);
        let mut expr = Expr { term: self.primary(text)?, span: text.since(start).span() };
        loop {
            let mut ahead = *text;
            let term = if text.eat_adjacent("[") {
                let index = self.expression(text)?;
                text.expect("]", "close the index")?;
                Term::Query(Query::Nth, vec![expr, index])
            } else if let Some((name, span)) = ahead
                .eat_adjacent(".")
                .then(|| ahead.name())
                .flatten()
                .filter(|(name, _)| name != "cloneTree")
            {
                *text = ahead;
                self.member(expr, name, span, text)?
            } else {
                self.depth = depth;
                return Ok(expr);
            };
            self.descend(text)?;
            expr = Expr { term, span: text.since(start).span() };
        }
    }

    /// `x.depth` is an attribute, and `x.f(y)` is `f(x, y)`.
    fn member(&mut self, of: Expr, name: String, span: Span, text: &mut Cursor) -> Parsed<Term> {
        if self.grammar.kinds.iter().any(|kind| kind.attributes.contains(&name)) {
            return Ok(Term::Attribute(of.into(), name));
        }
        let more = if text.eat_adjacent("(") { self.listed(text, ")")? } else { Vec::new() };
        self.call(&name, [of].into_iter().chain(more).collect(), span)
    }

    fn primary(&mut self, text: &mut Cursor) -> Parsed<Term> {
        if let Some(number) = text.number() {
            text.eat_adjacent("°");
            Ok(Term::Number(number))
        } else if text.eat("(") {
            let inner = self.expression(text)?;
            text.expect(")", "add the `)`, or an operator before this").map(|()| inner.term)
        } else if text.eat("{") {
            self.list(text)
        } else if let Some((name, span)) = text.name() {
            if text.eat_adjacent("(") {
                let arguments = self.listed(text, ")")?;
                self.call(&name, arguments, span)
            } else {
                self.variable(&name, span)
            }
        } else {
            Err(text.expected("a number or a name").hint("an expression looks like `2 * s + 1`"))
        }
    }

    /// Expressions apart by commas, up to and including `close`.
    pub(super) fn listed(&mut self, text: &mut Cursor, close: &str) -> Parsed<Vec<Expr>> {
        let mut items = Vec::new();
        while !text.eat(close) {
            if !items.is_empty() && !text.eat(",") {
                return Err(text
                    .expected(&format!("`,` or `{close}`"))
                    .hint("an operator is missing, or the list is never closed"));
            }
            items.push(self.expression(text)?);
        }
        Ok(items)
    }

    /// `{1, 2, 3}` or `{item for x in list if test}`, after the brace.
    fn list(&mut self, text: &mut Cursor) -> Parsed<Term> {
        // The variable is declared after the item that uses it.
        let Some((name, _)) = variable_of_list(*text) else {
            return self.listed(text, "}").map(Term::List);
        };
        let shadowed = self.locals.get(&name).copied();
        let local = self.new_local(Some(name.clone()));
        let item = self.expression(text)?.into();
        if !(text.eat_word("for") && text.name().is_some() && text.eat_word("in")) {
            return Err(text
                .expected("`for x in`")
                .hint("write `{x * 2 for x in 1..5 if x != 3}`"));
        }
        let list = self.expression(text)?.into();
        let test = if text.eat_word("if") { Some(self.expression(text)?.into()) } else { None };
        text.expect("}", "close the list")?;
        self.locals.remove(&name);
        self.locals.extend(shadowed.map(|local| (name, local)));
        Ok(Term::Each { item, local, list, test })
    }

    fn variable(&mut self, name: &str, span: Span) -> Parsed<Term> {
        if let Some(&local) = self.locals.get(name) {
            self.used.push(local);
            return Ok(Term::Local(local));
        }
        match Scope::new(self.globals).resolve(name, span) {
            Ok(Op::Global(index)) => Ok(Term::Global(index)),
            Ok(Op::Number(number)) => Ok(Term::Number(number)),
            _ if self.is_type(name) || self.kinds.contains_key(&(name.to_owned(), 0)) => {
                self.bare_kind(name, span).map(Term::Kind)
            }
            _ => self.label(name).map(Term::Label).ok_or_else(|| {
                let mut known: Vec<&str> = self
                    .locals
                    .keys()
                    .chain(&self.grammar.labels)
                    .map(String::as_str)
                    .chain(self.long_names.names())
                    .chain(self.globals.names())
                    .collect();
                known.sort_unstable();
                Diagnostic::error(span, format!("unknown name `{name}`")).suggest(
                    name,
                    known,
                    "name a matched node as in `x:int`, or a number with `param`",
                )
            }),
        }
    }

    fn callable(&self) -> impl Iterator<Item = &str> {
        let built_in = Function::NAMED
            .iter()
            .map(|&(name, _)| name)
            .chain(Distribution::NAMED.iter().map(|&(name, _)| name));
        built_in.chain(Query::NAMED.iter().map(|&(name, ..)| name))
    }

    pub(super) fn is_function(&self, name: &str) -> bool {
        self.routines.contains_key(name) || self.callable().any(|known| known == name)
    }

    fn call(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Parsed<Term> {
        let count = arguments.len();
        if let Some(&index) =
            self.routines.get(name).filter(|&&index| self.grammar.functions[index].arity == count)
        {
            Ok(Term::Call(index, arguments))
        } else if let Some(&(.., query)) =
            Query::NAMED.iter().find(|&&(known, arity, _)| (known, arity) == (name, count))
        {
            self.grammar.is_random |= matches!(query, Query::Chance | Query::WholeBetween);
            Ok(Term::Query(query, arguments))
        } else if let Some(&(_, function)) = Function::NAMED
            .iter()
            .find(|&&(known, function)| (known, function.arity()) == (name, count))
        {
            Ok(Term::Apply(function, arguments))
        } else if let Some(&(_, distribution)) = Distribution::NAMED
            .iter()
            .find(|&&(known, draw)| (known, draw.arity()) == (name, count))
        {
            self.grammar.is_random = true;
            Ok(Term::Draw(distribution, arguments))
        } else if count > 2 && matches!(name, "min" | "max") {
            self.call(name, vec![Expr { term: Term::List(arguments), span }], span)
        } else if self.is_function(name) {
            Err(Diagnostic::error(span, format!("`{name}` cannot take {count} arguments"))
                .hint("see the manual for what it takes"))
        } else {
            let attributes = self.grammar.kinds.iter().flat_map(|kind| &kind.attributes);
            let mut known: Vec<&str> = self
                .routines
                .keys()
                .chain(attributes)
                .map(String::as_str)
                .chain(self.callable())
                .collect();
            known.sort_unstable();
            Err(Diagnostic::error(span, format!("unknown function or attribute `{name}`")).suggest(
                name,
                known,
                format!("define it with `function {name}(x) := …`"),
            ))
        }
    }
}

/// The `x` of a list that has `for x` outside any brackets of its own.
fn variable_of_list(mut text: Cursor) -> Option<(String, Span)> {
    let mut depth = 0;
    loop {
        match text.name() {
            Some((word, _)) if depth == 0 && word == "for" => return text.name(),
            Some(_) => {}
            None => match text.bump()? {
                '(' | '[' | '{' => depth += 1,
                ',' | '}' if depth == 0 => return None,
                ')' | ']' | '}' => depth -= 1,
                _ => {}
            },
        }
    }
}
