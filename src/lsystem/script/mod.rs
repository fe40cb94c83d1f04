//! L-systems whose rules may carry out statements, as cpfg's do.
//!
//! Their rules are bound to the same tables as any other's. A table whose rules change nothing but the
//! word is applied by the same parallel passes; the others are applied one module after another, by
//! `pass`, so that every statement sees what those before it did.

mod format;
mod machine;
mod pass;
mod system;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

pub use system::{Stage, System};

use super::Rule;
use crate::expr::Expr;

#[derive(Clone, Debug)]
pub enum Statement {
    /// The first ends in a formal, a variable or an element.
    Assign(Expr, Expr),
    If(Expr, [Vec<Statement>; 2]),
    Loop {
        condition: Expr,
        body: Vec<Statement>,
        tests_first: bool,
    },
    Evaluate(Expr),
    Print(String, Vec<Expr>),
}

/// A function that a file defines, of which one and where.
#[derive(Clone)]
pub struct Lookup(pub Arc<Formula>);

pub type Formula = dyn Fn(&[f64]) -> f64 + Send + Sync;

impl fmt::Debug for Lookup {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Lookup")
    }
}

/// What an [`Op::Host`](crate::expr::Op::Host) stands for.
#[derive(Clone, Debug)]
pub enum Host {
    /// A variable or an array: where it starts among the variables, and its dimensions.
    Place(usize, Vec<usize>),
    Lookup(Lookup),
    /// From here on, random numbers follow one another from this seed.
    Reseed,
    /// Growth ends with this step.
    Stop,
}

/// When a block of statements is carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Start,
    StartEach,
    EndEach,
    End,
}

/// One L-system of a script: the main one, or one that it calls with `?(number)` and `$`.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub number: f64,
    /// Productions, decomposition and interpretation; and how often each may apply in turn.
    pub rules: [Vec<Rule>; 3],
    pub depths: [u32; 3],
    pub ignore: HashSet<String>,
    pub consider: Option<HashSet<String>>,
    pub is_ring: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub names: Vec<String>,
    pub axiom: Rule,
    /// The main one is first.
    pub parts: Vec<Part>,
    /// Rules that join modules of one character into the turtle's commands, after interpretation.
    pub spelling: Vec<Rule>,
    pub hosts: Vec<Host>,
    /// Their first values.
    pub variables: Vec<f64>,
    pub blocks: Vec<(Moment, Vec<Statement>)>,
    /// The step after which [`Moment::End`] comes.
    pub last_step: u32,
    /// Whether what follows a `%` is left out of the drawing, before the next step removes it.
    pub cuts_drawing: bool,
}

impl Script {
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.parts
            .iter()
            .flat_map(|part| &part.rules)
            .flatten()
            .chain([&self.axiom])
            .chain(&self.spelling)
    }
}
