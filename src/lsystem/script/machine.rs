//! Carries out statements, and evaluates the expressions that use a script's variables.

use std::io::Write;

use super::format::format;
use super::{Host, Script, Statement};
use crate::expr::{self, Expr, Op, RandomKey};
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::Diagnostic;

/// All that statements can change, but for the word.
#[derive(Clone, Debug, Default)]
pub struct Store {
    pub variables: Vec<f64>,
    /// Once `srand` has been called, the latest random number's key.
    stream: Option<RandomKey>,
    pub has_stopped: bool,
    printed: usize,
}

impl Store {
    pub fn new(script: &Script) -> Self {
        Self { variables: script.variables.clone(), ..Self::default() }
    }
}

pub struct Machine<'a> {
    script: &'a Script,
    pub store: Store,
    seed: RandomKey,
    /// Of the place in the word that is being worked on.
    pub key: RandomKey,
    pub formals: Vec<f64>,
    stack: Vec<f64>,
    rounds: u64,
    pub job: Job<'a>,
}

/// Where an element is. As in cpfg, a subscript past either end means that end.
fn offset(first: usize, dimensions: &[usize], subscripts: &[f64]) -> usize {
    first
        + dimensions
            .iter()
            .zip(subscripts)
            .fold(0, |offset, (&size, &at)| offset * size + (at as usize).min(size - 1))
}

impl<'a> Machine<'a> {
    pub fn new(script: &'a Script, store: Store, seed: RandomKey, job: Job<'a>) -> Self {
        Self {
            script,
            store,
            seed,
            key: seed,
            formals: Vec::new(),
            stack: Vec::new(),
            rounds: 0,
            job,
        }
    }

    /// A number from 0 to 1, to choose among weighted rules.
    pub fn draw(&mut self) -> f64 {
        self.store.stream = self.store.stream.map(|stream| stream.with(0));
        self.store.stream.unwrap_or(self.key).uniform()
    }

    fn push(&mut self, ops: &[Op]) {
        let Self { script, store, seed, key, formals, stack, .. } = self;
        stack.clear();
        expr::run(ops, stack, |op, arguments| match op {
            Op::Formal(index) => formals[index as usize],
            Op::Draw(distribution, draw) => {
                store.stream = store.stream.map(|stream| stream.with(0));
                distribution.sample(
                    arguments[0],
                    arguments[arguments.len() - 1],
                    store.stream.unwrap_or(*key).with(draw.into()),
                )
            }
            Op::Host(index, _) => match &script.hosts[index as usize] {
                Host::Place(first, dimensions) => {
                    store.variables[offset(*first, dimensions, arguments)]
                }
                Host::Lookup(lookup) => lookup.0(arguments),
                Host::Reseed => {
                    store.stream = Some(seed.with(arguments[0] as i64 as u64));
                    0.0
                }
                Host::Stop => {
                    store.has_stopped |= arguments[0] != 1.0;
                    0.0
                }
            },
            _ => f64::NAN,
        });
    }

    pub fn evaluate(&mut self, expr: &Expr) -> f64 {
        self.push(&expr.ops);
        self.stack[0]
    }

    pub fn run(&mut self, statements: &[Statement]) -> Result<(), Fault> {
        for statement in statements {
            match statement {
                Statement::Assign(place, value) => {
                    let value = self.evaluate(value);
                    self.assign(place, value);
                }
                Statement::If(condition, branches) => {
                    let holds = self.evaluate(condition) != 0.0;
                    self.run(&branches[usize::from(!holds)])?;
                }
                Statement::Loop { condition, body, tests_first } => {
                    let mut goes_on = !tests_first || self.evaluate(condition) != 0.0;
                    while goes_on {
                        self.count_round(condition, body.len())?;
                        self.run(body)?;
                        goes_on = self.evaluate(condition) != 0.0;
                    }
                }
                Statement::Evaluate(expr) => _ = self.evaluate(expr),
                Statement::Print(..) if self.store.printed > limits::PRINTED => {}
                Statement::Print(pattern, arguments) => {
                    let text =
                        format(pattern, arguments.iter().map(|argument| self.evaluate(argument)));
                    self.store.printed += text.len();
                    // If standard error is closed, there is nowhere left to say so.
                    _ = std::io::stderr().write_all(text.as_bytes());
                }
            }
        }
        Ok(())
    }

    fn assign(&mut self, place: &Expr, value: f64) {
        match place.ops.split_last() {
            Some((&Op::Formal(index), _)) => self.formals[index as usize] = value,
            Some((&Op::Host(index, _), subscripts)) => {
                self.push(subscripts);
                if let Host::Place(first, dimensions) = &self.script.hosts[index as usize] {
                    self.store.variables[offset(*first, dimensions, &self.stack)] = value;
                }
            }
            _ => {}
        }
    }

    fn count_round(&mut self, condition: &Expr, statements: usize) -> Result<(), Fault> {
        // Each round has random numbers of its own.
        (self.rounds, self.key) = (self.rounds + 1 + statements as u64, self.key.with(self.rounds));
        if self.rounds > limits::LOOP_ROUNDS {
            let message = format!("loops are still going after {} statements", limits::LOOP_ROUNDS);
            return Err(Diagnostic::error(condition.span, message)
                .hint("make this condition come to be false")
                .into());
        }
        self.job.check_cancelled()
    }
}
