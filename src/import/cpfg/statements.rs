//! Reads blocks of statements, and declarations of arrays.

use super::expressions::{EXPRESSIONS, NoNames};
use super::names::Variables;
use crate::expr::{Expr, Function, Names, Scope};
use crate::limits;
use crate::lsystem::script::Statement;
use crate::syntax::{Cursor, Diagnostic, Parsed};

const HINT: &str =
    "a statement is `name = value;`, a call, `if (…) {…}`, `while (…) {…}` or `do {…} while (…);`";

pub struct BlockReader<'a, 'n> {
    pub scope: &'a mut Scope<'n>,
    pub variables: &'a Variables<'a>,
}

impl BlockReader<'_, '_> {
    /// Reads `{ … }`, inside `depth` other blocks. An inner block may be one bare statement.
    pub fn block(&mut self, text: &mut Cursor, depth: usize) -> Parsed<Vec<Statement>> {
        if depth == limits::NESTING {
            let message = format!("blocks nest more than {} deep", limits::NESTING);
            return Err(
                Diagnostic::error(text.here(), message).hint("join some conditions with `&&`")
            );
        }
        if depth > 0 && text.peek() != Some('{') {
            return Ok(vec![self.statement(text, depth + 1)?]);
        }
        text.expect("{", "statements stand in braces")?;
        let mut statements = Vec::new();
        while !text.eat("}") {
            if text.is_blank() {
                return Err(text.expected("`}`").hint("close the block"));
            } else if !text.eat(";") {
                statements.push(self.statement(text, depth + 1)?);
            }
        }
        Ok(statements)
    }

    fn condition(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        text.expect("(", HINT)?;
        let condition = self.scope.expression(text)?;
        text.expect(")", HINT).map(|()| condition)
    }

    fn statement(&mut self, text: &mut Cursor, depth: usize) -> Parsed<Statement> {
        let mut after = *text;
        let statement = match after.name().as_ref().map(|(name, _)| name.as_str()) {
            Some("if") => {
                let condition = self.condition(&mut after)?;
                let then = self.block(&mut after, depth)?;
                let otherwise = after.eat_word("else").then(|| self.block(&mut after, depth));
                let otherwise = otherwise.transpose()?.unwrap_or_default();
                Statement::If { condition, then, otherwise }
            }
            Some("while") => Statement::Loop {
                condition: self.condition(&mut after)?,
                body: self.block(&mut after, depth)?,
                tests_first: true,
            },
            Some("do") => {
                let body = self.block(&mut after, depth)?;
                after.expect("while", HINT)?;
                Statement::Loop { condition: self.condition(&mut after)?, body, tests_first: false }
            }
            name => {
                let statement = self.simple(name == Some("printf"), text)?;
                return if text.peek() == Some('}') { Ok(()) } else { text.expect(";", HINT) }
                    .map(|()| statement);
            }
        };
        *text = after;
        Ok(statement)
    }

    fn simple(&mut self, prints: bool, text: &mut Cursor) -> Parsed<Statement> {
        if prints {
            let mut inside = *text;
            let pattern = inside.name().filter(|_| inside.eat("(")).and_then(|_| inside.string());
            let pattern = pattern.ok_or_else(|| {
                inside.expected("text in quotes").hint("write `printf(\"%f\\n\", x);`")
            })?;
            text.name();
            let arguments = self.scope.arguments(text)?.split_off(1);
            return Ok(Statement::Print { format: pattern.to_owned(), arguments });
        }
        let start = *text;
        let place = self.scope.operand(text)?;
        if text.trim().as_str().starts_with("==") || !text.eat("=") {
            *text = start;
            return self.scope.expression(text).map(Statement::Evaluate);
        }
        if !self.variables.assign(place.ops.last()) {
            return Err(Diagnostic::error(place.span, "this cannot be assigned to")
                .hint("only a variable can; a `#define` of its name replaces it"));
        }
        Ok(Statement::Assign { target: place, value: self.scope.expression(text)? })
    }
}

/// Reads an expression that uses no variable, and returns its value.
pub fn constant(text: &mut Cursor) -> Parsed<f64> {
    let names = Names::default();
    let mut scope = Scope::in_dialect(&names, &EXPRESSIONS, &NoNames);
    let start = *text;
    let expr = scope.expression(text)?;
    let mut words = text.since(start).as_str().split(|c: char| !c.is_alphanumeric() && c != '_');
    let is_unknown = |word: &&str| {
        word.starts_with(char::is_alphabetic)
            && Function::NAMED.iter().all(|(known, _)| known != word)
    };
    match (words.find(is_unknown), expr.constant(&[]).filter(|value| value.is_finite())) {
        (None, Some(value)) => Ok(value),
        _ => Err(Diagnostic::error(expr.span, "this is not a fixed number")
            .hint("write a number, or `#define` the name")),
    }
}

/// Reads `{ array a[2][3] = {1, 2}, b[4]; external c[5]; }`. `shared` finds an array of an earlier L-system.
pub fn declare(
    text: &mut Cursor,
    variables: &Variables,
    shared: &dyn Fn(&str) -> Option<u32>,
) -> Parsed<()> {
    const HINT: &str = "arrays are declared as in `define: { array a[3] = {1, 2, 3}; }`";
    text.expect("{", HINT)?;
    let mut is_external = false;
    while !text.eat("}") {
        is_external = !text.eat_word("array") && (text.eat_word("external") || is_external);
        let (name, span) = text.expect_name("the name of an array", HINT)?;
        let (mut dimensions, mut values) = (Vec::new(), Vec::new());
        while text.eat("[") {
            list(text, "]", &mut dimensions, HINT)?;
        }
        if text.eat("=") {
            text.expect("{", HINT)?;
            list(text, "}", &mut values, HINT)?;
        }
        let table = &mut *variables.table.borrow_mut();
        let dimensions = dimensions.into_iter().map(|length| length as usize).collect();
        let external = shared(&name).filter(|_| is_external);
        let host = external.map_or_else(|| table.allocate(dimensions, &values, span), Ok)?;
        table.globals.insert(name, host);
        while text.eat(",") || text.eat(";") {}
    }
    Ok(())
}

fn list(text: &mut Cursor, end: &str, numbers: &mut Vec<f64>, hint: &str) -> Parsed<()> {
    while !text.eat(end) {
        numbers.push(constant(text)?);
        if !text.eat(",") {
            return text.expect(end, hint);
        }
    }
    Ok(())
}
