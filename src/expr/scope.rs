//! Resolves the names in a syntax tree, and lowers it to a postfix [`Expr`].

use std::cell::Cell;
use std::collections::HashMap;

use super::dialect::Dialect;
use super::function::Function;
use super::parse::{Extension, Goal, Notation, TRAILING_TEXT, bracketed, parse};
use super::postfix::{Expr, Op};
use super::random::Distribution;
use super::tree::{Syntax, SyntaxNode, SyntaxTree};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

/// The scene's named numbers, and which of them have been used.
#[derive(Debug, Default)]
pub struct Names {
    indices: HashMap<String, (u32, Cell<bool>)>,
    /// The number of random draws lowered so far, which is the index of the next.
    draws: Cell<u32>,
}

impl Names {
    /// Names the global at `index`. Returns false if the name is taken.
    pub fn declare(&mut self, name: &str, index: usize) -> bool {
        let free = !self.contains(name);
        if free {
            self.indices.insert(name.to_owned(), (index as u32, Cell::new(false)));
        }
        free
    }

    pub fn contains(&self, name: &str) -> bool {
        self.indices.contains_key(name)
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
    /// Resolves a variable, or an element of an array.
    fn variable(&self, name: &str, subscripts: usize, span: Span) -> Parsed<Op>;

    /// Resolves a call, or returns `None` to leave it to the built-in functions.
    fn function(&self, name: &str, arguments: usize, span: Span) -> Option<Parsed<Op>>;
}

/// The names that the expressions of one statement can see.
pub struct Scope<'a> {
    globals: &'a Names,
    pub formals: Vec<String>,
    dialect: &'a Dialect,
    host: Option<&'a dyn HostNames>,
}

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
        self.lower(parse(text, Goal::Expression, self))
    }

    /// Reads a number, a name, a call, or an expression in parentheses.
    pub fn operand(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        self.lower(parse(text, Goal::Operand, self))
    }

    /// Reads an expression that must be the whole of `text`.
    pub fn whole(&mut self, mut text: Cursor) -> Parsed<Expr> {
        let expr = self.expression(&mut text)?;
        text.expect_end(TRAILING_TEXT).map(|()| expr)
    }

    /// Reads `(a, b, …)`, with the cursor at its opening parenthesis.
    pub fn arguments(&mut self, text: &mut Cursor) -> Parsed<Vec<Expr>> {
        bracketed(text, |text| self.expression(text))
    }

    /// Reads the names in `A(x, y)`, with the cursor after the opening parenthesis.
    pub fn declare_formals(&mut self, text: &mut Cursor) -> Parsed<()> {
        const HINT: &str = "left of the arrow, parameters are names; test them in a condition, as in `A(x) : x == 0 -> B`, and put a weight at the end, as in `A -> B : 0.5`";
        loop {
            let (name, span) = text.expect_name("the name of a parameter", HINT)?;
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
                let known = self.globals.names().chain(self.formals.iter().map(String::as_str));
                let hint = format!("give it a value with a line such as `param {name} = 1`");
                Err(Diagnostic::unknown(span, "name", name, known, hint))
            }
        }
    }

    /// Random draws are numbered as they are lowered, up to the first error. That includes the draws
    /// in a `#define` that turns out not to be a number, so a seed's plant depends on this order.
    fn lower(&self, tree: SyntaxTree) -> Parsed<Expr> {
        let mut ops = Vec::with_capacity(tree.nodes.len());
        // An unknown function is reported in preference to any error in its arguments.
        let mut unknown_function = None;
        let lowered = tree.nodes.iter().try_for_each(|&SyntaxNode { syntax, span }| {
            match (syntax, self.host) {
                (Syntax::Number(value), _) => ops.push(Op::Number(value)),
                (Syntax::Name(name), _) => ops.push(self.resolve(&tree.name(name), name)?),
                (Syntax::Operator(function), _) => ops.push(Op::Apply(function)),
                (Syntax::Callee(name), None) if unknown_function.is_none() => {
                    unknown_function = any_built_in(&tree.name(name), name).err();
                }
                (Syntax::Callee(_), _) => {}
                (Syntax::Call(name, count), _) => {
                    self.call(&tree.name(name), count as usize, name, &mut ops)?
                }
                (Syntax::Element(name, count), Some(host)) => {
                    ops.push(host.variable(&tree.name(name), count as usize, name)?)
                }
                _ => {
                    let error = Diagnostic::error(span, "this is not a number");
                    return Err(error.hint("only a graph scene has lists and nodes"));
                }
            }
            Ok(())
        });
        match unknown_function.or(lowered.err()).or(tree.error) {
            Some(error) => Err(error),
            None => Ok(Expr { ops, span: tree.text.span() }),
        }
    }

    /// Lowers a call whose `count` arguments are already in `ops`.
    fn call(&self, name: &str, count: usize, span: Span, ops: &mut Vec<Op>) -> Parsed<()> {
        let of_host = self.host.and_then(|host| host.function(name, count, span)).transpose()?;
        match of_host.or_else(|| built_in(name, count)) {
            Some(Op::Draw(distribution, _)) => {
                let draws = &self.globals.draws;
                ops.push(Op::Draw(distribution, draws.replace(draws.get() + 1)));
            }
            Some(op) => ops.push(op),
            None => match any_built_in(name, span)? {
                (_, op @ Op::Apply(Function::Min | Function::Max)) if count > 2 => {
                    ops.extend(std::iter::repeat_n(op, count - 1));
                }
                (arity, _) => {
                    let message = format!("`{name}` cannot take {count} arguments");
                    return Err(Diagnostic::error(span, message).hint(format!("give it {arity}")));
                }
            },
        }
        Ok(())
    }
}

impl Notation for Scope<'_> {
    fn dialect(&self) -> &Dialect {
        self.dialect
    }

    fn extension(&self) -> Extension {
        if self.host.is_some() { Extension::Arrays } else { Extension::None }
    }

    /// A global is not called: in the membrane rule `N*k (N, in)`, the parenthesis opens a message.
    fn is_spaced_call(&self, name: &str) -> bool {
        !self.globals.contains(name) || Function::NAMED.iter().any(|&(known, _)| known == name)
    }
}

/// The functions that every kind of scene has: name, number of arguments, and operation.
pub fn built_ins() -> impl Iterator<Item = (&'static str, usize, Op)> {
    let functions =
        Function::NAMED.iter().map(|&(name, known)| (name, known.arity(), Op::Apply(known)));
    let draws =
        Distribution::NAMED.iter().map(|&(name, known)| (name, known.arity(), Op::Draw(known, 0)));
    functions.chain(draws)
}

/// Returns the operation for a call of a built-in function. A random draw is not yet numbered.
pub fn built_in(name: &str, arguments: usize) -> Option<Op> {
    built_ins().find(|&(known, arity, _)| known == name && arity == arguments).map(|(.., op)| op)
}

/// Returns the first built-in function of this name: its number of arguments, and its operation.
fn any_built_in(name: &str, span: Span) -> Parsed<(usize, Op)> {
    let found = built_ins().find(|&(known, ..)| known == name);
    found.map(|(_, arity, op)| (arity, op)).ok_or_else(|| {
        let error = Diagnostic::error(span, format!("unknown function `{name}`"));
        let known = built_ins().map(|(name, ..)| name);
        error.suggest(name, known, "to multiply, write `*` before the `(`")
    })
}
