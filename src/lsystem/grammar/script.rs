//! The imperative part of a grammar: variables, and statements that change them.

use std::fmt;
use std::sync::Arc;

use glam::DVec3;

use crate::expr::Expr;
use crate::job::{Fault, Job};

#[derive(Clone, Debug)]
pub enum Statement {
    /// The last operation of `target` names a formal parameter, a variable or an array element.
    Assign { target: Expr, value: Expr },
    /// An `if`, with its `else` block if it has one.
    If { condition: Expr, then: Vec<Statement>, otherwise: Vec<Statement> },
    /// A `while` loop if it `tests_first`, or else a `do … while` loop.
    Loop { condition: Expr, body: Vec<Statement>, tests_first: bool },
    /// An expression that is evaluated for its side effects.
    Evaluate(Expr),
    /// C's `printf`, to standard error.
    Print { format: String, arguments: Vec<Expr> },
}

impl Statement {
    /// Calls `visit` on every expression of this statement and of those nested in it.
    pub fn for_each_expr(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        let (exprs, blocks): (Vec<&mut Expr>, Vec<&mut Vec<Self>>) = match self {
            Self::Assign { target, value } => (vec![target, value], vec![]),
            Self::If { condition, then, otherwise } => (vec![condition], vec![then, otherwise]),
            Self::Loop { condition, body, .. } => (vec![condition], vec![body]),
            Self::Evaluate(expr) => (vec![expr], vec![]),
            Self::Print { arguments, .. } => (arguments.iter_mut().collect(), vec![]),
        };
        exprs.into_iter().for_each(&mut *visit);
        blocks.into_iter().flatten().for_each(|statement| statement.for_each_expr(visit));
    }
}

/// A function of numbers that an importer supplies, such as a curve read from a file.
#[derive(Clone)]
pub struct HostFunction(pub Arc<Formula>);

type Formula = dyn Fn(&[f64]) -> f64 + Send + Sync;

impl fmt::Debug for HostFunction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("HostFunction")
    }
}

/// What an [`Op::Host`](crate::expr::Op::Host) in an expression stands for.
#[derive(Clone, Debug)]
pub enum Host {
    /// An array, or with no dimensions a single variable. It starts at `first` in [`Script::variables`].
    Variable { first: usize, dimensions: Vec<usize> },
    /// A function that the importer supplies.
    Function(HostFunction),
    /// `srand`: from here on, random numbers form one stream from the given seed.
    Reseed,
    /// `stop`: growth ends with this step.
    Stop,
}

/// A module that talks to an [`EnvironmentProgram`]: where the turtle is there, and its parameters.
#[derive(Clone, Debug)]
pub struct Message {
    pub position: DVec3,
    pub values: Vec<f64>,
}

impl Message {
    pub fn bytes(&self) -> u64 {
        (size_of::<Self>() + size_of_val(&self.values[..])) as u64
    }
}

/// All that a word says to an [`EnvironmentProgram`] before one step.
pub struct Exchange<'a> {
    pub messages: &'a mut [Message],
    /// What the program keeps from one exchange to the next. It starts empty, and earlier states share it.
    pub memory: &'a mut Arc<Vec<u8>>,
    /// The number of exchanges before this one.
    pub round: u32,
    pub job: Job<'a>,
}

/// A model of one plant's surroundings, which an importer supplies.
pub trait EnvironmentProgram: fmt::Debug + Send + Sync {
    /// Overwrites the values of the messages.
    fn answer(&self, exchange: Exchange) -> Result<(), Fault>;
}

/// When a block of statements runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Before the axiom is evaluated.
    Start,
    /// Before each step.
    StartEach,
    /// After each step.
    EndEach,
    /// After [`Script::last_step`].
    End,
}

/// The variables of a grammar, and the statements that are not part of a rule. A scene has none.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub hosts: Vec<Host>,
    /// The initial value of every variable and array element.
    pub variables: Vec<f64>,
    pub blocks: Vec<(Event, Vec<Statement>)>,
    /// What answers the modules `E` that follow the query prefix.
    pub program: Option<Arc<dyn EnvironmentProgram>>,
    pub last_step: u32,
    /// Whether any statement or expression draws a random number.
    pub is_random: bool,
}
