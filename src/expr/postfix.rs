//! Numeric expressions in postfix form, and their plain evaluator.

use std::sync::Arc;

use super::curve::Curve;
use super::function::Function;
use super::random::{Distribution, PassKey};
use crate::syntax::Span;

/// One operation on the evaluator's stack.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Number(f64),
    /// A parameter or setting of the scene.
    Global(u32),
    /// A parameter of a matched module.
    Formal(u32),
    /// The number of the step being made.
    Step,
    Apply(Function),
    Curve(Arc<Curve>),
    /// An argument of an inlined call: a copy of the value that has this many above it on the stack.
    Argument(u32),
    /// Ends an inlined call, by dropping this many arguments from beneath its result.
    Return(u32),
    /// A random number. The index is unique in the scene and keys the draw, so the order of
    /// evaluation cannot matter.
    Draw(Distribution, u32),
    /// An imported model's variable or function: its index, and its number of arguments.
    Host(u32, u8),
}

/// An expression as operations in postfix order.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub ops: Vec<Op>,
    pub span: Span,
}

impl Expr {
    pub fn number(value: f64) -> Self {
        Self { ops: vec![Op::Number(value)], span: Span::default() }
    }

    /// Returns its span, or `None` if it is a default that no text gave.
    pub fn place(&self) -> Option<Span> {
        Some(self.span).filter(|&span| span != Span::default())
    }

    pub fn evaluate(&self, globals: &[f64], formals: &[f64], key: PassKey) -> f64 {
        let mut stack = Vec::new();
        run(&self.ops, &mut stack, |op, arguments| match *op {
            Op::Global(index) => globals[index as usize],
            Op::Formal(index) => formals[index as usize],
            Op::Step => key.step.into(),
            Op::Draw(distribution, draw) => {
                let last = arguments[arguments.len() - 1];
                distribution.sample(arguments[0], last, key.random.with(draw.into()))
            }
            _ => f64::NAN,
        });
        stack[0]
    }

    /// Returns the expression `function(self, numbers…)`.
    pub fn then(mut self, function: Function, numbers: &[f64]) -> Self {
        self.ops.extend(numbers.iter().copied().map(Op::Number).chain([Op::Apply(function)]));
        self
    }

    /// Whether it has an [`Op::Host`], which [`Self::evaluate`] cannot compute.
    pub fn needs_host(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Host(..)))
    }

    /// Returns the value, if it depends only on the scene's parameters.
    pub fn constant(&self, globals: &[f64]) -> Option<f64> {
        let varies = |op: &Op| matches!(op, Op::Formal(_) | Op::Step | Op::Draw(..) | Op::Host(..));
        (!self.ops.iter().any(varies)).then(|| self.evaluate(globals, &[], PassKey::default()))
    }

    /// Returns the value, if it depends on nothing.
    pub fn literal(&self) -> Option<f64> {
        let reads_globals = self.ops.iter().any(|op| matches!(op, Op::Global(_)));
        if reads_globals { None } else { self.constant(&[]) }
    }

    pub fn reads_step(&self) -> bool {
        self.ops.contains(&Op::Step)
    }

    pub fn is_random(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Draw(..)))
    }
}

/// Runs operations on a stack. `ask` supplies variables, the step, random draws and host operations.
#[inline]
pub fn run(ops: &[Op], stack: &mut Vec<f64>, mut ask: impl FnMut(&Op, &[f64]) -> f64) {
    for op in ops {
        let arity = match *op {
            Op::Number(_) | Op::Global(_) | Op::Formal(_) | Op::Step | Op::Argument(_) => 0,
            Op::Curve(_) => 1,
            Op::Return(arguments) => arguments as usize + 1,
            Op::Apply(function) => function.arity(),
            Op::Draw(distribution, _) => distribution.arity(),
            Op::Host(_, arity) => arity.into(),
        };
        let below = stack.len() - arity;
        let value = match *op {
            Op::Number(value) => value,
            Op::Apply(function) => {
                function.apply(std::array::from_fn(|index| stack[below + index.min(arity - 1)]))
            }
            Op::Curve(ref curve) => curve.at(stack[below]),
            Op::Argument(above) => stack[below - 1 - above as usize],
            Op::Return(_) => stack[stack.len() - 1],
            _ => ask(op, &stack[below..]),
        };
        stack.truncate(below);
        stack.push(value);
    }
}
