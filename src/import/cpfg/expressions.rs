//! How cpfg reads expressions.

use crate::expr::{Dialect, Function, HostNames, Op, POWER};
use crate::syntax::{Diagnostic, Parsed, Span};

/// cpfg's expressions: division by zero is allowed, `%` takes whole numbers, `-x^2` is `(-x)^2`, and
/// powers group to the left.
pub const EXPRESSIONS: Dialect = Dialect {
    divide: Function::GuardedDivide,
    remainder: Function::WholeRemainder,
    power_groups_right: false,
    sign_precedence: POWER + 1,
    string_value: Some(0.0),
    allows_repeated_formals: true,
};

/// Makes every name zero, for places that have no variables, such as an `#if`.
pub struct NoNames;

impl HostNames for NoNames {
    fn variable(&self, name: &str, subscripts: usize, span: Span) -> Parsed<Op> {
        if subscripts == 0 { Ok(Op::Number(0.0)) } else { Err(no_array(name, span)) }
    }

    fn function(&self, _: &str, _: usize, _: Span) -> Option<Parsed<Op>> {
        None
    }
}

pub fn no_array(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{name}` is not an array of these dimensions"))
        .hint(format!("declare it, as in `define: {{ array {name}[10]; }}`"))
}
