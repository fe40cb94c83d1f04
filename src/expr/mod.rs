//! Arithmetic in scenes: parsing, constant folding, evaluation, and keyed random numbers.
//!
//! An expression is a list of operations in postfix order, so that nothing recurses on it however
//! long it is. [`Expr::evaluate`] is the plain evaluator; [`Program`] is the fast one.

mod function;
mod parse;
mod program;
mod random;
#[cfg(test)]
mod tests;

pub use function::{Function, sin_cos_degrees};
pub use parse::{Names, OPERATORS, POWER, Scope};
pub use program::{Batch, Program};
pub use random::{Distribution, RandomKey, is_valid_weight};

use crate::syntax::Span;

/// One step of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Number(f64),
    /// A parameter or setting of the scene.
    Global(u32),
    /// A parameter of a matched module.
    Formal(u32),
    Apply(Function),
    /// A random number. Each draw in a rule has its own number, so evaluation order cannot matter.
    Draw(Distribution, u32),
}

/// A parsed expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub ops: Vec<Op>,
    pub span: Span,
}

impl Expr {
    pub fn number(value: f64) -> Self {
        Self { ops: vec![Op::Number(value)], span: Span::default() }
    }

    /// Where it is written, unless it stands in for something that is not.
    pub fn place(&self) -> Option<Span> {
        Some(self.span).filter(|&span| span != Span::default())
    }

    pub fn evaluate(&self, globals: &[f64], formals: &[f64], key: RandomKey) -> f64 {
        let mut stack: Vec<f64> = Vec::new();
        for &op in &self.ops {
            let mut pop = |arity: usize| {
                let mut arguments = [0.0; 3];
                arguments[..arity].copy_from_slice(&stack[stack.len() - arity..]);
                stack.truncate(stack.len() - arity);
                arguments
            };
            let value = match op {
                Op::Number(value) => value,
                Op::Global(index) => globals[index as usize],
                Op::Formal(index) => formals[index as usize],
                Op::Apply(function) => function.apply(pop(function.arity())),
                Op::Draw(distribution, draw) => {
                    let [a, b, _] = pop(distribution.arity());
                    distribution.sample(a, b, key.with(draw.into()))
                }
            };
            stack.push(value);
        }
        stack[0]
    }

    /// The value, if it is the same wherever the rule applies.
    pub fn constant(&self, globals: &[f64]) -> Option<f64> {
        let varies = self.ops.iter().any(|op| matches!(op, Op::Formal(_) | Op::Draw(..)));
        (!varies).then(|| self.evaluate(globals, &[], RandomKey::default()))
    }

    /// The value, if it is the same whatever the scene's parameters are.
    pub fn literal(&self) -> Option<f64> {
        if self.ops.iter().any(|op| matches!(op, Op::Global(_))) {
            None
        } else {
            self.constant(&[])
        }
    }

    pub fn is_random(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Draw(..)))
    }
}
