//! What the names in a model's expressions stand for.
//!
//! Each L-system has its own globals: its arrays, and whatever its blocks mention. Any other name belongs
//! to the one rule that uses it, and keeps its value from one use of the rule to the next.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::expressions::no_array;
use super::view::View;
use crate::expr::{Function, HostNames, Op};
use crate::limits;
use crate::lsystem::script::{Formula, Host, HostFunction};
use crate::syntax::{Diagnostic, Parsed, Span};

#[derive(Default)]
pub struct Known {
    pub hosts: Vec<Host>,
    pub variables: Vec<f64>,
    /// By name, a host.
    pub globals: HashMap<String, u32>,
    /// Those of the present rule, each with where it is read if nothing has assigned to it.
    pub locals: Option<HashMap<String, (u32, Option<Span>)>>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Variables<'a> {
    pub known: RefCell<Known>,
    view: &'a View,
}

impl Known {
    fn host(&mut self, host: Host) -> u32 {
        self.hosts.push(host);
        self.hosts.len() as u32 - 1
    }

    /// Sets aside a variable, or an array that starts with these values.
    pub fn allot(&mut self, dimensions: Vec<usize>, values: &[f64], span: Span) -> Parsed<u32> {
        let (first, size) = (
            self.variables.len(),
            dimensions.iter().fold(1usize, |size, &length| size.saturating_mul(length)),
        );
        if size == 0 || size > limits::VARIABLES - first || dimensions.len() > u8::MAX.into() {
            let error = Diagnostic::error(
                span,
                format!(
                    "an array has at least one element, and a model at most {}",
                    limits::VARIABLES
                ),
            );
            return Err(error.hint("change its dimensions"));
        }
        self.variables.extend(values.iter().copied().chain(std::iter::repeat(0.0)).take(size));
        Ok(self.host(Host::Variable { first, dimensions }))
    }
}

impl<'a> Variables<'a> {
    pub fn new(view: &'a View) -> Self {
        Self { known: RefCell::default(), view }
    }

    pub fn warn(&self, span: Span, message: &str, hint: &str) {
        let warnings = &mut self.known.borrow_mut().warnings;
        if warnings.len() < limits::REPORTS
            && !warnings.iter().any(|warning| warning.message == message)
        {
            warnings.push(Diagnostic::warning(span, message).hint(hint));
        }
    }

    /// Whether an operation reads something that can be assigned to, which now counts as having been.
    pub fn assign(&self, op: Option<&Op>) -> bool {
        let Some(&Op::Host(host, _)) = op else { return matches!(op, Some(Op::Formal(_))) };
        let known = &mut *self.known.borrow_mut();
        known
            .locals
            .iter_mut()
            .flatten()
            .filter(|(_, (local, _))| *local == host)
            .for_each(|(_, (_, unset))| *unset = None);
        matches!(known.hosts[host as usize], Host::Variable { .. })
    }

    /// Reads a rule, whose new names are its own.
    pub fn in_rule<T>(&self, read: impl FnOnce() -> T) -> T {
        self.known.borrow_mut().locals = Some(HashMap::new());
        let result = read();
        let locals = self.known.borrow_mut().locals.take().unwrap_or_default();
        for (name, span) in locals.into_iter().filter_map(|(name, (_, unset))| Some((name, unset?)))
        {
            self.warn(
                span,
                &format!("`{name}` is never given a value, so it is 0"),
                "`#define` it, or assign to it in a `Start` block",
            );
        }
        result
    }
}

/// The item that a model calls by this number, from 1.
fn numbered<T>(items: &[T], number: f64) -> Option<&T> {
    items.get((number as usize).checked_sub(1)?)
}

impl HostNames for Variables<'_> {
    fn variable(&self, name: &str, subscripts: usize, span: Span) -> Parsed<Op> {
        let known = &mut *self.known.borrow_mut();
        let found =
            known.globals.get(name).or_else(|| Some(&known.locals.as_ref()?.get(name)?.0)).copied();
        if let Some(number) =
            self.view.function_number(name).filter(|_| found.is_none() && subscripts == 0)
        {
            return Ok(Op::Number(number as f64));
        }
        let host = match found {
            Some(host) => host,
            None => {
                let host = known.allot(Vec::new(), &[], span)?;
                match &mut known.locals {
                    Some(locals) => _ = locals.insert(name.to_owned(), (host, Some(span))),
                    None => _ = known.globals.insert(name.to_owned(), host),
                }
                host
            }
        };
        match &known.hosts[host as usize] {
            Host::Variable { dimensions, .. } if dimensions.len() == subscripts => {
                Ok(Op::Host(host, subscripts as u8))
            }
            _ => Err(no_array(name, span)),
        }
    }

    fn function(&self, name: &str, arguments: usize, span: Span) -> Option<Parsed<Op>> {
        let lookup = |function: Arc<Formula>| Host::Function(HostFunction(function));
        let (functions, curves) = (self.view.functions.clone(), self.view.curves.clone());
        let (host, arity) = match name {
            "func" if functions.is_empty() => {
                let error = Diagnostic::error(span, "`func` has no functions to call");
                let hint = "name their files in the view file, with `function:`";
                let flag = format!("{hint}; `--view` gives that file");
                return Some(Err(error.hint(hint).command_hint(flag)));
            }
            "func" => (
                lookup(Arc::new(move |given| {
                    numbered(&functions, given[0]).map_or(0.0, |function| function.at(given[1]))
                })),
                2,
            ),
            "curveX" | "curveY" | "curveZ" => {
                let axis = usize::from(name.as_bytes()[5] - b'X');
                (
                    lookup(Arc::new(move |given| {
                        numbered(&curves, given[0])
                            .map_or(0.0, |curve| curve.at(given[1] as f32)[axis].into())
                    })),
                    2,
                )
            }
            "curveGAL" => (
                lookup(Arc::new(move |given| {
                    numbered(&curves, given[0]).map_or(0.0, |curve| curve.length().into())
                })),
                1,
            ),
            "srand" => (Host::Reseed, 1),
            "stop" => (Host::Stop, 1),
            // cpfg takes no notice of the first of two, whatever its manual says.
            "atan" if arguments == 2 => {
                (lookup(Arc::new(|given| Function::Atan.apply([given[1]; 3]))), 2)
            }
            "fscan" | "fscanf" => {
                return Some(Err(Diagnostic::error(span, "a model cannot read files in Arbora")
                    .hint("put the numbers in an array")));
            }
            "fopen" | "fclose" | "fflush" | "fprintf" => {
                self.warn(
                    span,
                    "a model never writes a file in Arbora, so this does nothing",
                    "`printf` prints to standard error",
                );
                (lookup(Arc::new(|_| 0.0)), arguments.min(u8::MAX.into()))
            }
            _ if name.starts_with("vv")
                || name.ends_with("DerivationLength")
                || name == "display" =>
            {
                self.warn(
                    span,
                    &format!("`{name}` is not supported, and is always 0"),
                    "use a `#define` in its place",
                );
                (lookup(Arc::new(|_| 0.0)), arguments.min(u8::MAX.into()))
            }
            _ => return None,
        };
        let wrong = || {
            Diagnostic::error(span, format!("`{name}` cannot take {arguments} arguments"))
                .hint(format!("give it {arity}"))
        };
        Some(
            (arity == arguments)
                .then(|| Op::Host(self.known.borrow_mut().host(host), arity as u8))
                .ok_or_else(wrong),
        )
    }
}
