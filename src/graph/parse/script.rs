//! Reads the statements of a script or a function.

use super::parser::Parser;
use crate::graph::grammar::{Expr, Local, Statement};
use crate::syntax::{Cursor, Parsed};

/// Words that may stand before a variable, as in Java. They mean nothing here.
const TYPES: [&str; 5] = ["int", "float", "double", "boolean", "var"];

impl Parser<'_> {
    /// Reads statements in braces.
    pub fn block(&mut self, text: &mut Cursor) -> Parsed<Vec<Statement>> {
        text.expect("{", "statements go in braces; a function may instead be `:= expression`")?;
        let mut statements = Vec::new();
        while !text.eat("}") {
            if !text.eat(";") {
                statements.push(self.nested(text, Self::statement)?);
            }
        }
        Ok(statements)
    }

    /// Reads an expression in parentheses.
    pub fn test(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        text.expect("(", "put the condition in parentheses")?;
        let test = self.expression(text)?;
        text.expect(")", "add the `)`, or an operator before this").map(|()| test)
    }

    /// Reads `i = 0..14` or `x in list`, and declares the variable.
    pub fn iteration(&mut self, text: &mut Cursor) -> Parsed<(Local, Expr)> {
        const HINT: &str = "write `i = 0..9` or `x in list`";
        let (name, _) = text.expect_name("a variable", HINT)?;
        if !text.eat_word("in") {
            text.expect("=", HINT)?;
        }
        let list = self.expression(text)?;
        Ok((self.new_local(Some(name)), list))
    }

    fn statement(&mut self, text: &mut Cursor) -> Parsed<Statement> {
        if text.eat_word("return") {
            self.expression(text).map(Statement::Return)
        } else if text.eat_word("while") {
            Ok(Statement::While(self.test(text)?, self.block(text)?))
        } else if text.eat_word("for") {
            text.expect("(", "write `for (i = 0..9) { … }`")?;
            let (local, list) = self.iteration(text)?;
            text.expect(")", "write `for (i = 0..9) { … }`")?;
            Ok(Statement::For(local, list, self.block(text)?))
        } else if text.eat_word("if") {
            let test = self.test(text)?;
            let then = self.block(text)?;
            let otherwise = match text.eat_word("else") {
                true if text.peek() == Some('{') => self.block(text)?,
                true => vec![self.nested(text, Self::statement)?],
                false => Vec::new(),
            };
            Ok(Statement::If(test, then, otherwise))
        } else {
            self.assignment(text)
        }
    }

    fn assignment(&mut self, text: &mut Cursor) -> Parsed<Statement> {
        const HINT: &str = "a script has assignments such as `x = 2`, and `if`, `for`, `while` and `return`; it ends with `}`";
        if TYPES.iter().any(|word| text.eat_word(word)) {
            while text.eat("[") && text.eat("]") {}
        }
        let (name, _) = text.expect_name("a statement", HINT)?;
        let index = if text.is_at("[") { self.arguments(text)?.pop() } else { None };
        text.expect("=", HINT)?;
        let value = self.expression(text)?;
        let local = self.locals.get(&name).copied().unwrap_or_else(|| self.new_local(Some(name)));
        Ok(Statement::Assign { local, index, value })
    }
}
