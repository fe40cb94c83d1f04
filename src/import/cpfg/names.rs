//! What the names in a model's expressions stand for.
//!
//! Each L-system has its own globals: its arrays, and whatever its blocks mention. Any other name belongs
//! to the one rule that uses it, and keeps its value from one use of the rule to the next.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::expressions::no_array;
use super::view_file::ViewFile;
use crate::expr::{Function, HostNames, Op};
use crate::limits;
use crate::lsystem::script::{Host, HostFunction};
use crate::syntax::{Diagnostic, Parsed, Span};

/// The variables and functions that have been met so far.
#[derive(Default)]
pub struct SymbolTable {
    pub hosts: Vec<Host>,
    pub variables: Vec<f64>,
    /// Each global's index in `hosts`.
    pub globals: HashMap<String, u32>,
    /// The same for the current rule's locals, each with where it is read if it is never assigned.
    pub locals: Option<HashMap<String, (u32, Option<Span>)>>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Variables<'a> {
    pub table: RefCell<SymbolTable>,
    pub view: &'a ViewFile,
}

impl SymbolTable {
    fn host(&mut self, host: Host) -> u32 {
        self.hosts.push(host);
        self.hosts.len() as u32 - 1
    }

    /// Allocates a variable or an array with these initial values. Returns its index in `hosts`.
    pub fn allocate(&mut self, dimensions: Vec<usize>, values: &[f64], span: Span) -> Parsed<u32> {
        let first = self.variables.len();
        let size = dimensions.iter().fold(1usize, |size, &length| size.saturating_mul(length));
        if size == 0 || size > limits::VARIABLES - first || dimensions.len() > u8::MAX.into() {
            let most = limits::VARIABLES;
            let message = format!("an array has at least one element, and a model at most {most}");
            return Err(Diagnostic::error(span, message).hint("change its dimensions"));
        }
        self.variables.extend(values.iter().copied().chain(std::iter::repeat(0.0)).take(size));
        Ok(self.host(Host::Variable { first, dimensions }))
    }
}

impl Variables<'_> {
    pub fn warn(&self, span: Span, message: &str, hint: &str) {
        let warnings = &mut self.table.borrow_mut().warnings;
        if warnings.len() < limits::REPORTS
            && !warnings.iter().any(|warning| warning.message == message)
        {
            warnings.push(Diagnostic::warning(span, message).hint(hint));
        }
    }

    /// Records an assignment to what `op` reads. Returns whether that can be assigned to.
    pub fn assign(&self, op: Option<&Op>) -> bool {
        let Some(&Op::Host(host, _)) = op else { return matches!(op, Some(Op::Formal(_))) };
        let table = &mut *self.table.borrow_mut();
        for (_, (local, unset)) in table.locals.iter_mut().flatten() {
            unset.take_if(|_| *local == host);
        }
        matches!(table.hosts[host as usize], Host::Variable { .. })
    }

    /// Calls `read` to read a rule, whose new names are local to it.
    pub fn in_rule<T>(&self, read: impl FnOnce() -> T) -> T {
        self.table.borrow_mut().locals = Some(HashMap::new());
        let result = read();
        let locals = self.table.borrow_mut().locals.take().unwrap_or_default();
        for (name, span) in locals.into_iter().filter_map(|(name, (_, unset))| Some((name, unset?)))
        {
            let message = format!("`{name}` is never given a value, so it is 0");
            self.warn(span, &message, "`#define` it, or assign to it in a `Start` block");
        }
        result
    }
}

/// The item that a model calls by this number, from 1.
fn numbered<T>(items: &[T], number: f64) -> Option<&T> {
    items.get((number as usize).checked_sub(1)?)
}

fn pure(function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Host {
    Host::Function(HostFunction(Arc::new(function)))
}

impl HostNames for Variables<'_> {
    fn variable(&self, name: &str, subscripts: usize, span: Span) -> Parsed<Op> {
        let table = &mut *self.table.borrow_mut();
        let found =
            table.globals.get(name).or_else(|| Some(&table.locals.as_ref()?.get(name)?.0)).copied();
        let function = self.view.function_number(name);
        if let (Some(number), None, 0) = (function, found, subscripts) {
            return Ok(Op::Number(number as f64));
        }
        let host = found.map_or_else(|| table.allocate(Vec::new(), &[], span), Ok)?;
        match &mut table.locals {
            _ if found.is_some() => {}
            Some(locals) => _ = locals.insert(name.to_owned(), (host, Some(span))),
            None => _ = table.globals.insert(name.to_owned(), host),
        }
        match &table.hosts[host as usize] {
            Host::Variable { dimensions, .. } if dimensions.len() == subscripts => {
                Ok(Op::Host(host, subscripts as u8))
            }
            _ => Err(no_array(name, span)),
        }
    }

    fn function(&self, name: &str, arguments: usize, span: Span) -> Option<Parsed<Op>> {
        let (functions, curves) = (self.view.functions.clone(), self.view.curves.clone());
        let is_about_view = name.starts_with("vv") || name == "display";
        let (host, arity) = match name {
            "func" if functions.is_empty() => {
                let error = Diagnostic::error(span, "`func` has no functions to call");
                let hint = "name their files in the view file, with `function:`";
                let flag = format!("{hint}; `--view` gives that file");
                return Some(Err(error.hint(hint).command_hint(flag)));
            }
            "func" => {
                let at = move |number, x| numbered(&functions, number).map_or(0.0, |f| f.at(x));
                (pure(move |given| at(given[0], given[1])), 2)
            }
            "curveX" | "curveY" | "curveZ" => {
                let axis = usize::from(name.as_bytes()[5] - b'X');
                let at = move |number, t| numbered(&curves, number).map_or(0.0, |c| c.at(t)[axis]);
                (pure(move |given| at(given[0], given[1] as f32).into()), 2)
            }
            "curveGAL" => {
                let length = move |number| numbered(&curves, number).map_or(0.0, |c| c.length());
                (pure(move |given| length(given[0]).into()), 1)
            }
            "srand" => (Host::Reseed, 1),
            "stop" => (Host::Stop, 1),
            // cpfg ignores the first of two arguments, although its manual says otherwise.
            "atan" if arguments == 2 => (pure(|given| Function::Atan.apply([given[1]; 3])), 2),
            "fscan" | "fscanf" => {
                return Some(Err(Diagnostic::error(span, "a model cannot read files in Arbora")
                    .hint("put the numbers in an array")));
            }
            "fopen" | "fclose" | "fflush" | "fprintf" => {
                let message = "a model never writes a file in Arbora, so this does nothing";
                self.warn(span, message, "`printf` prints to standard error");
                (pure(|_| 0.0), arguments.min(u8::MAX.into()))
            }
            _ if is_about_view || name.ends_with("DerivationLength") => {
                let message = format!("`{name}` is not supported, and is always 0");
                self.warn(span, &message, "use a `#define` in its place");
                (pure(|_| 0.0), arguments.min(u8::MAX.into()))
            }
            _ => return None,
        };
        if arity != arguments {
            let message = format!("`{name}` cannot take {arguments} arguments");
            return Some(Err(Diagnostic::error(span, message).hint(format!("give it {arity}"))));
        }
        Some(Ok(Op::Host(self.table.borrow_mut().host(host), arity as u8)))
    }
}
