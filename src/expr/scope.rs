//! Resolves the names in a syntax tree, and lowers it to a postfix [`Expr`].

use super::dialect::Dialect;
use super::function::Function;
use super::names::{Definition, Names};
use super::parse::{Extension, Goal, Notation, TRAILING_TEXT, bracketed, parse};
use super::postfix::{Expr, Op};
use super::random::Distribution;
use super::tree::{Syntax, SyntaxNode, SyntaxTree};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

const FUNCTION_HINT: &str = "a function is written `function f(x) := 2 * x`";
const LIST_HINT: &str =
    "only a graph's rules have lists, and measures such as `measure leaves := count(all(L))`";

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
    /// The functions that are being inlined, from the outermost in. The formals are those of the last.
    callers: Vec<&'a str>,
    has_step: bool,
}

impl<'a> Scope<'a> {
    pub fn new(globals: &'a Names) -> Self {
        Self {
            globals,
            formals: Vec::new(),
            dialect: &Dialect::SCENE,
            host: None,
            callers: Vec::new(),
            has_step: true,
        }
    }

    /// A scope for a value that is the same at every step.
    pub fn fixed(globals: &'a Names) -> Self {
        Self { has_step: false, ..Self::new(globals) }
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

    /// Reads the `f(x, y)` of a function's definition. Returns its name, the name's span, and its formals.
    pub fn signature(mut self, text: &mut Cursor) -> Parsed<(String, Span, Vec<String>)> {
        let (name, span) = text.expect_name("a name", FUNCTION_HINT)?;
        text.expect("(", FUNCTION_HINT)?;
        if !text.eat(")") {
            self.declare_formals(text)?;
        }
        Ok((name, span, self.formals))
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
            (None, "step") if self.has_step => Ok(Op::Step),
            (None, "step") => Err(Diagnostic::error(span, "this value cannot depend on `step`")
                .hint("a setting or a parameter is the same at every step; use `step` in a rule")),
            (None, _) => {
                let known = self.globals.names().chain(self.formals.iter().map(String::as_str));
                let hint = format!("give it a value with a line such as `param {name} = 1`");
                Err(Diagnostic::unknown(span, "name", name, known, hint))
            }
        }
    }

    fn lower(&self, tree: SyntaxTree) -> Parsed<Expr> {
        let span = tree.text.span();
        let mut ops = Vec::with_capacity(tree.nodes.len());
        self.lower_into(tree, &mut ops).map(|()| Expr { ops, span })
    }

    /// Random draws are numbered as they are lowered, up to the first error. That includes the draws
    /// in a `#define` that turns out not to be a number, so a seed's plant depends on this order.
    fn lower_into(&self, tree: SyntaxTree, ops: &mut Vec<Op>) -> Parsed<()> {
        // An unknown function is reported in preference to any error in its arguments.
        let mut unknown_function = None;
        // The values on the stack, counting the arguments of the function that is being inlined.
        let mut height = self.formals.len();
        let lowered = tree.nodes.iter().try_for_each(|&SyntaxNode { syntax, span }| {
            match (syntax, self.host) {
                (Syntax::Number(value), _) => ops.push(Op::Number(value)),
                (Syntax::Name(name), _) => {
                    ops.push(match self.resolve(&tree.name(name), name)? {
                        Op::Formal(index) if !self.callers.is_empty() => {
                            Op::Argument(height as u32 - 1 - index)
                        }
                        op => op,
                    })
                }
                (Syntax::Operator(function), _) => ops.push(Op::Apply(function)),
                (Syntax::Callee(name), host) => {
                    if host.is_none() && unknown_function.is_none() {
                        unknown_function = self.arity(&tree.name(name), name).err();
                    }
                    return Ok(());
                }
                (Syntax::Call(name, count), _) => {
                    self.call(&tree.name(name), count as usize, name, ops)?
                }
                (Syntax::Element(name, count), Some(host)) => {
                    ops.push(host.variable(&tree.name(name), count as usize, name)?)
                }
                _ => {
                    let error = Diagnostic::error(span, "this is not a number");
                    return Err(error.hint(LIST_HINT));
                }
            }
            height = height + 1 - syntax.operands();
            Ok(())
        });
        unknown_function.or(lowered.err()).or(tree.error).map_or(Ok(()), Err)
    }

    /// Lowers a call whose `count` arguments are already in `ops`.
    fn call(&self, name: &str, count: usize, span: Span, ops: &mut Vec<Op>) -> Parsed<()> {
        if let Some(function) = self.globals.function(name).filter(|own| own.formals.len() == count)
        {
            return self.inline(name, function, span, ops);
        }
        let of_host = self.host.and_then(|host| host.function(name, count, span)).transpose()?;
        let curve = self.globals.curve(name).filter(|_| count == 1).cloned().map(Op::Curve);
        match of_host.or(curve).or_else(|| built_in(name, count)) {
            Some(Op::Draw(distribution, _)) => {
                ops.push(Op::Draw(distribution, self.globals.next_draw()))
            }
            Some(op) => ops.push(op),
            None if count > 2 && matches!(name, "min" | "max") => {
                ops.extend((1..count).filter_map(|_| built_in(name, 2)));
            }
            None => {
                let hint = format!("give it {}", self.arity(name, span)?);
                let message = format!("`{name}` cannot take {count} arguments");
                return Err(Diagnostic::error(span, message).hint(hint));
            }
        }
        Ok(())
    }

    /// Lowers the body of a function in place of the call at `span`. So each call has draws of its own.
    fn inline(
        &self,
        name: &str,
        function: &Definition,
        span: Span,
        ops: &mut Vec<Op>,
    ) -> Parsed<()> {
        let refusal = |what: &str| {
            let error = Diagnostic::error(
                span,
                format!("`{name}` {what}, so only a measure or a graph's rule can call it"),
            );
            Err(error.hint("write it as one formula, or repeat with a rule under `decomposition:`"))
        };
        if self.callers.contains(&name) {
            return refusal("calls itself");
        } else if self.callers.len() == limits::NESTING {
            let error =
                Diagnostic::error(span, format!("calls nest more than {} deep", limits::NESTING));
            return Err(error.hint("join some of these functions into one"));
        }
        let mut body = self.globals.body(function, span)?.trim_end_of(&[';']);
        if body.is_at("{") {
            return refusal("has statements");
        }
        body.expect(":=", FUNCTION_HINT)?;
        let callers = [&self.callers[..], &[name]].concat();
        let inner = Scope { formals: function.formals.clone(), callers, ..*self };
        inner.lower_into(parse(&mut body, Goal::Expression, &inner), ops)?;
        ops.push(Op::Return(function.formals.len() as u32));
        body.expect_end(TRAILING_TEXT)
    }

    /// Returns a number of arguments that the function or curve of this name takes.
    fn arity(&self, name: &str, span: Span) -> Parsed<usize> {
        let own = self.globals.function(name).map(|function| function.formals.len());
        let of_built_in =
            || built_ins().find(|&(known, ..)| known == name).map(|(_, arity, _)| arity);
        own.or(self.globals.curve(name).map(|_| 1)).or_else(of_built_in).ok_or_else(|| {
            let error = Diagnostic::error(span, format!("unknown function `{name}`"));
            if matches!(name, "all" | "count" | "sum" | "mean") {
                return error.hint(LIST_HINT);
            }
            let known = built_ins().map(|(name, ..)| name).chain(self.globals.callable());
            let hint = format!(
                "to multiply, write `*` before the `(`; to define it, `function {name}(x) := …`"
            );
            error.suggest(name, known, hint)
        })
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
