//! Reads expressions by precedence climbing.

use std::cell::Cell;
use std::collections::HashMap;

use super::{Dialect, Distribution, Expr, Function, Op};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

/// The scene's named numbers, and which of them have been used.
#[derive(Debug, Default)]
pub struct Names {
    indices: HashMap<String, (u32, Cell<bool>)>,
    /// The random draws read so far. Each has a number of its own, so that none echoes another.
    draws: Cell<u32>,
}

impl Names {
    /// Names a global, unless the name is taken.
    pub fn declare(&mut self, name: &str, index: usize) -> bool {
        let free = !self.indices.contains_key(name);
        if free {
            self.indices.insert(name.to_owned(), (index as u32, Cell::new(false)));
        }
        free
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.indices.keys().map(String::as_str)
    }

    pub fn has_draws(&self) -> bool {
        self.draws.get() > 0
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.indices.get(name).is_some_and(|(_, used)| used.get())
    }

    fn find(&self, name: &str) -> Option<u32> {
        let (index, used) = self.indices.get(name)?;
        used.set(true);
        Some(*index)
    }
}

/// Names that an importer resolves itself, in place of the scene's parameters.
pub trait HostNames {
    /// A variable, or an element of an array.
    fn variable(&self, name: &str, subscripts: usize, span: Span) -> Parsed<Op>;

    /// A function that scenes do not have.
    fn function(&self, name: &str, arguments: usize, span: Span) -> Option<Parsed<Op>>;
}

/// The names that the expressions of one statement can see.
pub struct Scope<'a> {
    globals: &'a Names,
    pub formals: Vec<String>,
    dialect: &'a Dialect,
    host: Option<&'a dyn HostNames>,
}

/// Binary operators with their precedence. A token comes before any token that it starts with.
pub const OPERATORS: &[(&str, u8, Function)] = &[
    ("||", 1, Function::Or),
    ("&&", 2, Function::And),
    ("|", 3, Function::BitOr),
    ("&", 4, Function::BitAnd),
    ("==", 5, Function::Equal),
    ("=", 5, Function::Equal),
    ("!=", 5, Function::NotEqual),
    ("≠", 5, Function::NotEqual),
    ("<<", 7, Function::ShiftLeft),
    (">>", 7, Function::ShiftRight),
    ("<=", 6, Function::LessOrEqual),
    ("≤", 6, Function::LessOrEqual),
    (">=", 6, Function::GreaterOrEqual),
    ("≥", 6, Function::GreaterOrEqual),
    ("<", 6, Function::Less),
    (">", 6, Function::Greater),
    ("+", 8, Function::Add),
    ("-", 8, Function::Subtract),
    ("**", POWER, Function::Power),
    ("*", 9, Function::Multiply),
    ("/", 9, Function::Divide),
    ("%", 9, Function::Remainder),
    ("^", POWER, Function::Power),
];

/// Power binds tighter than a sign, so `-x^2` is `-(x^2)`, and it groups to the right.
pub const POWER: u8 = 10;

impl<'a> Scope<'a> {
    pub fn new(globals: &'a Names) -> Self {
        Self { globals, formals: Vec::new(), dialect: &Dialect::SCENE, host: None }
    }

    /// A scope for another program's notation, whose names `host` resolves.
    pub fn in_dialect(globals: &'a Names, dialect: &'a Dialect, host: &'a dyn HostNames) -> Self {
        Self { dialect, host: Some(host), ..Self::new(globals) }
    }

    /// Reads one expression, and leaves the cursor after it.
    pub fn expression(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        self.read(text, |parser| parser.conditional())
    }

    /// Reads a number, a name, a call, or an expression in parentheses.
    pub fn operand(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        self.read(text, |parser| parser.operand())
    }

    fn read(
        &mut self,
        text: &mut Cursor,
        part: impl FnOnce(&mut Parser) -> Parsed<()>,
    ) -> Parsed<Expr> {
        text.skip_space();
        let start = *text;
        let mut parser = Parser { scope: self, text, ops: Vec::new(), depth: 0 };
        part(&mut parser)?;
        let ops = parser.ops;
        Ok(Expr { ops, span: text.since(start).trim().span() })
    }

    /// Reads an expression that must be the whole of `text`.
    pub fn whole(&mut self, mut text: Cursor) -> Parsed<Expr> {
        let expr = self.expression(&mut text)?;
        text.expect_end("an operator is missing, or this does not belong here")?;
        Ok(expr)
    }

    /// Reads `(a, b, …)`, with the cursor at its opening parenthesis.
    pub fn arguments(&mut self, text: &mut Cursor) -> Parsed<Vec<Expr>> {
        let mut arguments = Vec::new();
        list(text, |text| self.expression(text).map(|argument| arguments.push(argument)))?;
        Ok(arguments)
    }

    /// Reads the names in `A(x, y)`, with the cursor after the opening parenthesis.
    pub fn declare_formals(&mut self, text: &mut Cursor) -> Parsed<()> {
        const HINT: &str = "left of the arrow, parameters are names; test them in a condition, as in `A(x) : x == 0 -> B`, and put a weight at the end, as in `A -> B : 0.5`";
        loop {
            let (name, span) =
                text.name().ok_or_else(|| text.expected("the name of a parameter").hint(HINT))?;
            if self.formals.len() == limits::RULE_PARAMETERS {
                let message =
                    format!("a rule matches at most {} parameters", limits::RULE_PARAMETERS);
                return Err(Diagnostic::error(span, message).hint("shorten its context"));
            }
            if name != "_" && !self.dialect.allows_repeated_formals && self.formals.contains(&name)
            {
                return Err(Diagnostic::error(span, format!("two parameters are called `{name}`"))
                    .hint("rename one of them"));
            }
            self.formals.push(name);
            if !text.eat(",") {
                return text.expect(")", HINT);
            }
        }
    }

    pub fn resolve(&self, name: &str, span: Span) -> Parsed<Op> {
        if let Some(index) = self.formals.iter().position(|formal| formal == name) {
            return Ok(Op::Formal(index as u32));
        }
        if let Some(host) = self.host {
            return host.variable(name, 0, span);
        }
        match (self.globals.find(name), name) {
            (Some(index), _) => Ok(Op::Global(index)),
            (None, "pi" | "PI" | "π") => Ok(Op::Number(std::f64::consts::PI)),
            (None, _) => {
                let mut known: Vec<&str> =
                    self.globals.indices.keys().chain(&self.formals).map(String::as_str).collect();
                known.sort_unstable();
                let error = Diagnostic::error(span, format!("unknown name `{name}`"));
                Err(error.suggest(
                    name,
                    known,
                    format!("give it a value with a line such as `param {name} = 1`"),
                ))
            }
        }
    }
}

/// Reads a parenthesised list, calling `item` for each of its members.
fn list(text: &mut Cursor, mut item: impl FnMut(&mut Cursor) -> Parsed<()>) -> Parsed<()> {
    text.skip_space();
    let open = text.split_at(1).0.span();
    text.bump();
    if text.eat(")") {
        return Ok(());
    }
    loop {
        item(text)?;
        if !text.eat(",") {
            return close(text, open);
        }
    }
}

fn close(text: &mut Cursor, open: Span) -> Parsed<()> {
    if text.eat(")") {
        return Ok(());
    }
    let ahead = text.as_str();
    Err(match (ahead.find(')'), ahead.find('(')) {
        (Some(end), next) if next.is_none_or(|next| end < next) => {
            text.expected("an operator or `)`").hint("to multiply, write `*` between the two")
        }
        _ => Diagnostic::error(open, "this `(` is never closed").hint("add the `)`"),
    })
}

struct Parser<'s, 'n, 't> {
    scope: &'s mut Scope<'n>,
    text: &'s mut Cursor<'t>,
    ops: Vec<Op>,
    depth: usize,
}

impl Parser<'_, '_, '_> {
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        if self.depth == limits::EXPRESSION_DEPTH {
            let message =
                format!("this expression nests more than {} deep", limits::EXPRESSION_DEPTH);
            return Err(Diagnostic::error(self.text.split_at(0).0.span(), message)
                .hint("name a part of it with `param` or `#define`"));
        }
        self.depth += 1;
        read(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn conditional(&mut self) -> Parsed<()> {
        self.binary(0)?;
        if self.text.eat("?") {
            self.nested(Self::conditional)?;
            self.text.expect(":", "a choice is written `condition ? this : that`")?;
            self.nested(Self::conditional)?;
            self.ops.push(Op::Apply(Function::Choose));
        }
        Ok(())
    }

    /// Reads operands joined by operators of at least precedence `lowest`.
    fn binary(&mut self, lowest: u8) -> Parsed<()> {
        self.operand()?;
        self.text.eat("°");
        while !matches!(self.text.peek(), None | Some(',' | ')')) {
            let mut ahead = *self.text;
            let found = OPERATORS.iter().find(|(token, ..)| ahead.eat_adjacent(token));
            let Some(&(_, precedence, function)) =
                found.filter(|(_, precedence, _)| *precedence >= lowest)
            else {
                break;
            };
            *self.text = ahead;
            if precedence == POWER && self.scope.dialect.power_groups_right {
                self.nested(|parser| parser.binary(POWER))?;
            } else {
                self.binary(precedence + 1)?;
            }
            self.ops.push(Op::Apply(match function {
                Function::Divide => self.scope.dialect.divide,
                Function::Remainder => self.scope.dialect.remainder,
                _ => function,
            }));
        }
        Ok(())
    }

    fn operand(&mut self) -> Parsed<()> {
        let signs = [
            ("-", Some(Function::Negate)),
            ("!", Some(Function::Not)),
            ("~", Some(Function::BitNot)),
            ("+", None),
        ];
        if let Some((_, sign)) = signs.into_iter().find(|(token, _)| self.text.eat(token)) {
            let lowest = self.scope.dialect.sign_precedence;
            self.nested(|parser| parser.binary(lowest))?;
            self.ops.extend(sign.map(Op::Apply));
        } else if let Some(value) = self.scope.dialect.string_value
            && self.text.string().is_some()
        {
            self.ops.push(Op::Number(value));
        } else if let Some(value) = self.text.number() {
            self.ops.push(Op::Number(value));
        } else if let Some((name, span)) = self.text.name() {
            // In `N*k (N, in)` the parenthesis opens a parcel.
            let is_number = self.text.peek_adjacent() != Some('(')
                && self.scope.globals.indices.contains_key(&name)
                && Function::NAMED.iter().all(|&(known, _)| known != name);
            if !is_number && self.text.peek() == Some('(') {
                return self.call(&name, span);
            }
            if let Some(host) = self.scope.host.filter(|_| self.text.peek() == Some('[')) {
                let subscripts = self.subscripts()?;
                self.ops.push(host.variable(&name, subscripts, span)?);
                return Ok(());
            }
            self.ops.push(self.scope.resolve(&name, span)?);
        } else if self.text.peek() == Some('(') {
            let open = self.text.split_at(1).0.span();
            self.text.bump();
            self.nested(Self::conditional)?;
            close(self.text, open)?;
        } else {
            return Err(self
                .text
                .expected("a number or a name")
                .hint("an expression looks like `2 * s + 1`"));
        }
        Ok(())
    }

    /// Reads `[i][j]` or `[i, j]`, and returns how many there are.
    fn subscripts(&mut self) -> Parsed<usize> {
        let mut count = 0;
        while self.text.eat("[") {
            count += self.items(']')?;
            self.text.expect("]", "an element of an array is written `name[index]`")?;
        }
        Ok(count)
    }

    /// Reads expressions with commas between them, up to `end`, and returns how many there are.
    fn items(&mut self, end: char) -> Parsed<usize> {
        let mut count = 0;
        while self.text.peek() != Some(end) && (count == 0 || self.text.eat(",")) {
            self.nested(Self::conditional)?;
            count += 1;
        }
        Ok(count)
    }

    fn call(&mut self, name: &str, span: Span) -> Parsed<()> {
        let open = self.text.split_at(1).0.span();
        self.text.bump();
        let count = self.items(')').and_then(|count| close(self.text, open).map(|()| count));
        if let Some(host) = self.scope.host
            && let Some(op) = host.function(name, count.clone()?, span)
        {
            self.ops.push(op?);
            return Ok(());
        }
        let functions = Function::NAMED
            .iter()
            .map(|&(name, function)| (name, function.arity(), Op::Apply(function)));
        let draws =
            Distribution::NAMED.iter().map(|&(name, draw)| (name, draw.arity(), Op::Draw(draw, 0)));
        let known = functions.chain(draws);
        let Some((_, usual_arity, usual)) = known.clone().find(|&(known, ..)| known == name) else {
            let error = Diagnostic::error(span, format!("unknown function `{name}`"));
            return Err(error.suggest(
                name,
                known.map(|(name, ..)| name),
                "to multiply, write `*` before the `(`",
            ));
        };

        let count = count?;
        match known.clone().find(|&(known, arity, _)| known == name && arity == count) {
            Some((.., Op::Draw(distribution, _))) => {
                let draws = &self.scope.globals.draws;
                self.ops.push(Op::Draw(distribution, draws.replace(draws.get() + 1)));
            }
            Some((.., op)) => self.ops.push(op),
            None if count > 2 && matches!(usual, Op::Apply(Function::Min | Function::Max)) => {
                self.ops.extend(std::iter::repeat_n(usual, count - 1));
            }
            None => {
                let error =
                    Diagnostic::error(span, format!("`{name}` cannot take {count} arguments"));
                return Err(error.hint(format!("give it {usual_arity}")));
            }
        }
        Ok(())
    }
}
