//! Reads functions, relations and measures. All signatures are read before any body, so that any
//! function may call any other.

use super::parser::Parser;
use crate::expr::{Scope, TRAILING_TEXT};
use crate::graph::grammar::{Routine, Statement};
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Outline, Parsed};

/// A function, a relation or a measure, whose body is still to be read.
struct Signature<'a> {
    /// The index among the functions, or `None` for a measure.
    index: Option<usize>,
    name: String,
    formals: Vec<String>,
    body: Cursor<'a>,
}

impl Parser<'_> {
    pub fn routines(&mut self, outline: &Outline, diagnostics: &mut Diagnostics) {
        let declared =
            outline.definitions().map(|text| diagnostics.keep(self.declare_routine(text)));
        for signature in declared.flatten().collect::<Vec<_>>() {
            diagnostics.keep(self.define_routine(signature));
        }
    }

    /// Reads the start of `function f(a, b) …`, `a -near-> b := …` or `measure name := …`.
    fn declare_routine<'t>(&mut self, mut text: Cursor<'t>) -> Parsed<Signature<'t>> {
        const HINT: &str = "write `function f(x) := …`, `a -near-> b := …` or `measure name := …`";
        let name = |text: &mut Cursor| text.expect_name("a name", HINT);
        let (name, span, formals) = if text.eat_word("measure") {
            let (name, span) = name(&mut text)?;
            let is_new = self.measures.insert(name.clone());
            let signature = Signature { index: None, name, formals: Vec::new(), body: text };
            return if is_new { Ok(signature) } else { Err(Diagnostic::defined_twice(span)) };
        } else if text.eat_word("function") {
            Scope::new(self.globals).signature(&mut text)?
        } else {
            let (source, _) = name(&mut text)?;
            text.expect("-", HINT)?;
            let (relation, span) = name(&mut text)?;
            text.expect("->", HINT)?;
            let (target, _) = name(&mut text)?;
            (format!("-{relation}"), span, vec![source, target])
        };
        let index = self.grammar.functions.len();
        if self.routines.contains_key(&name) {
            return Err(Diagnostic::defined_twice(span));
        }
        self.routines.insert(name.clone(), index);
        self.grammar.functions.push(Routine { arity: formals.len(), ..Routine::default() });
        Ok(Signature { index: Some(index), name, formals, body: text })
    }

    fn define_routine(&mut self, signature: Signature) -> Parsed<()> {
        let Signature { index, name, formals, mut body } = signature;
        let span = body.trim().span();
        self.begin_scope();
        let arity = formals.len();
        formals.into_iter().for_each(|formal| _ = self.new_local(Some(formal)));
        let statements = if body.eat(":=") {
            vec![Statement::Return(self.expression(&mut body)?)]
        } else {
            self.block(&mut body)?
        };
        body.trim_end_of(&[';']).expect_end(TRAILING_TEXT)?;
        let routine = Routine { name, arity, locals: self.local_count, body: statements, span };
        match index {
            Some(index) => self.grammar.functions[index] = routine,
            None => self.grammar.measures.push(routine),
        }
        Ok(())
    }
}
