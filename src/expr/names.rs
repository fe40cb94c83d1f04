//! The names that a scene declares for its expressions: numbers, functions and curves.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::curve::Curve;
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

/// The scene's names, and which of them have been used.
#[derive(Debug, Default)]
pub struct Names {
    indices: HashMap<String, (u32, Cell<bool>)>,
    functions: IndexMap<String, Definition>,
    curves: IndexMap<String, Arc<Curve>>,
    /// The number of random draws lowered so far, which is the index of the next.
    draws: Cell<u32>,
    /// The bytes of functions' bodies that have been lowered in place of calls.
    inlined: Cell<usize>,
}

/// A function of the scene. It is kept as text, since it is lowered anew for each call.
#[derive(Debug)]
pub struct Definition {
    pub formals: Vec<String>,
    /// The whole of the definition.
    span: Span,
    /// What follows the formal parameters.
    body: String,
    is_inlined: Cell<bool>,
}

impl Definition {
    pub fn new(formals: Vec<String>, span: Span, body: Cursor) -> Self {
        Self { formals, span, body: body.as_str().to_owned(), is_inlined: Cell::new(false) }
    }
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

    /// Adds a function, whose name is at `span`.
    pub fn define(&mut self, name: String, span: Span, definition: Definition) -> Parsed<()> {
        self.check_new(&name, span)?;
        self.functions.insert(name, definition);
        Ok(())
    }

    /// Adds a curve, whose name is at `span`.
    pub fn define_curve(&mut self, span: Span, curve: Arc<Curve>) -> Parsed<()> {
        self.check_new(&curve.name, span)?;
        self.curves.insert(curve.name.clone(), curve);
        Ok(())
    }

    fn check_new(&self, name: &str, span: Span) -> Parsed<()> {
        if self.is_callable(name) { Err(Diagnostic::defined_twice(span)) } else { Ok(()) }
    }

    /// Whether a number has this name.
    pub fn contains(&self, name: &str) -> bool {
        self.indices.contains_key(name)
    }

    /// The names of the numbers.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.indices.keys().map(String::as_str)
    }

    /// Whether a function or a curve has this name.
    pub fn is_callable(&self, name: &str) -> bool {
        self.functions.contains_key(name) || self.curves.contains_key(name)
    }

    /// The names of the functions and the curves.
    pub fn callable(&self) -> impl Iterator<Item = &str> {
        self.functions.keys().chain(self.curves.keys()).map(String::as_str)
    }

    pub fn curve(&self, name: &str) -> Option<&Arc<Curve>> {
        self.curves.get(name)
    }

    pub fn has_draws(&self) -> bool {
        self.draws.get() > 0
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.indices.get(name).is_some_and(|(_, used)| used.get())
    }

    /// The definitions of the functions that have been lowered in place of a call.
    pub fn inlined(&self) -> impl Iterator<Item = Span> {
        self.functions.values().filter(|own| own.is_inlined.get()).map(|own| own.span)
    }

    pub(super) fn function(&self, name: &str) -> Option<&Definition> {
        self.functions.get(name)
    }

    /// Returns the body of a function to lower for the call at `span`, within the limit on such text.
    pub(super) fn body<'a>(&self, function: &'a Definition, span: Span) -> Parsed<Cursor<'a>> {
        function.is_inlined.set(true);
        self.inlined.set(self.inlined.get().saturating_add(function.body.len()));
        if self.inlined.get() > limits::INLINED_BYTES {
            let error = Diagnostic::error(span, "the scene's functions make too many calls");
            let hint = "each call counts as a copy of the function; pass a result on as an argument, so that it is computed once";
            return Err(error.hint(hint));
        }
        Ok(Cursor::starting_at(function.span.end() - function.body.len(), &function.body))
    }

    /// Returns the index of a new random draw.
    pub(super) fn next_draw(&self) -> u32 {
        self.draws.replace(self.draws.get() + 1)
    }

    pub(super) fn find(&self, name: &str) -> Option<u32> {
        let (index, used) = self.indices.get(name)?;
        used.set(true);
        Some(*index)
    }
}
