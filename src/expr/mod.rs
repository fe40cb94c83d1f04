//! Expressions: parsing, lowering, evaluation, and keyed random numbers.
//!
//! One parser serves every kind of scene, and makes a syntax tree. [`Scope`] lowers the tree to a
//! postfix [`Expr`], whose values are numbers. Graph scenes lower it to their own terms, whose values
//! may also be nodes and lists. [`Expr::evaluate`] is the plain evaluator; [`Program`] is the fast one.
//!
//! [`Scope`] inlines each call of a scene's function, so it costs nothing as the rules run.

mod curve;
mod dialect;
mod function;
mod names;
mod parse;
mod postfix;
mod printf;
mod program;
mod random;
mod scope;
#[cfg(test)]
mod tests;
mod tree;

pub use curve::Curve;
pub use dialect::{Dialect, POWER};
pub use function::{Function, sin_cos_degrees};
pub use names::{Definition, Names};
pub use parse::{
    Extension, Goal, Member, Notation, SYMBOL_PREFIXES, TRAILING_TEXT, bracketed, parse, too_deep,
};
pub use postfix::{Expr, Op, run};
pub use printf::printf;
pub use program::{Batch, Program};
pub use random::{Distribution, PassKey, RandomKey, is_valid_weight};
pub use scope::{HostNames, Scope, built_in, built_ins};
pub use tree::{Syntax, SyntaxNode};
