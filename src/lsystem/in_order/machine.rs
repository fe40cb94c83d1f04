//! Carries out statements, and evaluates the expressions that use a script's variables.

use std::io::Write;

use crate::expr::{self, Expr, Op, RandomKey, printf};
use crate::job::{Fault, Job};
use crate::limits;
use crate::lsystem::grammar::Rule;
use crate::lsystem::grammar::script::{Event, Host, Script, Statement};
use crate::lsystem::system::System;
use crate::lsystem::table::Production;
use crate::syntax::{Diagnostic, Parsed};

/// The state that a script keeps from one step to the next.
#[derive(Clone, Debug, Default)]
pub struct Store {
    variables: Vec<f64>,
    /// Once `srand` has been called, the latest random number's key.
    stream: Option<RandomKey>,
    pub has_stopped: bool,
    printed: usize,
}

impl Store {
    pub fn new(script: &Script) -> Self {
        Self { variables: script.variables.clone(), ..Self::default() }
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&self.variables[..]) as u64
    }
}

pub struct Machine<'a> {
    pub system: &'a System,
    pub store: Store,
    seed: RandomKey,
    /// The random key of the module that is being rewritten.
    pub key: RandomKey,
    pub formals: Vec<f64>,
    stack: Vec<f64>,
    rounds: u64,
    pub job: Job<'a>,
}

/// Returns the index of an array's element. As in cpfg, subscripts are clamped to its bounds.
fn offset(first: usize, dimensions: &[usize], subscripts: &[f64]) -> usize {
    let axes = dimensions.iter().zip(subscripts);
    first + axes.fold(0, |offset, (&size, &at)| offset * size + (at as usize).min(size - 1))
}

impl<'a> Machine<'a> {
    pub fn new(system: &'a System, store: Store, seed: RandomKey, job: Job<'a>) -> Self {
        Self { system, store, seed, key: seed, formals: vec![], stack: vec![], rounds: 0, job }
    }

    /// Draws a number from 0 to 1, to choose among weighted rules.
    pub fn draw(&mut self) -> f64 {
        self.store.stream = self.store.stream.map(|stream| stream.with(0));
        self.store.stream.unwrap_or(self.key).uniform()
    }

    /// Evaluates `ops`, and leaves their results alone on the stack.
    fn push(&mut self, ops: &[Op]) {
        let Self { system, store, seed, key, formals, stack, .. } = self;
        stack.clear();
        expr::run(ops, stack, |op, arguments| match *op {
            Op::Global(index) => system.globals[index as usize],
            Op::Formal(index) => formals[index as usize],
            // Only a scene has `step`, and only its axiom is evaluated here.
            Op::Step => 0.0,
            Op::Draw(distribution, draw) => {
                store.stream = store.stream.map(|stream| stream.with(0));
                let key = store.stream.unwrap_or(*key).with(draw.into());
                distribution.sample(arguments[0], arguments[arguments.len() - 1], key)
            }
            Op::Host(index, _) => match &system.grammar.script.hosts[index as usize] {
                Host::Variable { first, dimensions } => {
                    store.variables[offset(*first, dimensions, arguments)]
                }
                Host::Function(function) => function.0(arguments),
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

    /// Appends the parameters that the word stores for a rule's successor to `values`.
    pub fn evaluate_successor(
        &mut self,
        rule: &Rule,
        production: &Production,
        values: &mut Vec<f64>,
    ) -> Parsed<()> {
        let counts = self.system.alphabet.stored();
        let modules = rule.successor.iter().zip(production.successor());
        let stored = modules.filter(|&(_, &symbol)| counts[symbol as usize] > 0);
        for (output, argument) in stored.flat_map(|(module, _)| &module.arguments).enumerate() {
            let value = self.evaluate(argument);
            if !value.is_finite() {
                return Err(production.bad_value(output, &[value]));
            }
            values.push(value);
        }
        Ok(())
    }

    /// Runs the script's blocks for an event of this step. [`Event::End`] belongs to one step only.
    pub fn fire(&mut self, event: Event, step: u32) -> Result<(), Fault> {
        let script = &self.system.grammar.script;
        if event == Event::End && step != script.last_step {
            return Ok(());
        }
        self.key = self.key.with(step.into()).with(event as u64);
        let mut blocks = script.blocks.iter().filter(|(known, _)| *known == event);
        blocks.try_for_each(|(_, block)| self.run(block))
    }

    pub fn run(&mut self, statements: &[Statement]) -> Result<(), Fault> {
        for statement in statements {
            match statement {
                Statement::Assign { target, value } => {
                    let value = self.evaluate(value);
                    self.assign(target, value);
                }
                Statement::If { condition, then, otherwise } => {
                    let holds = self.evaluate(condition) != 0.0;
                    self.run(if holds { then } else { otherwise })?;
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
                Statement::Print { .. } if self.store.printed > limits::PRINTED => {}
                Statement::Print { format, arguments } => {
                    let values = arguments.iter().map(|argument| self.evaluate(argument));
                    let text = printf(format, values);
                    self.store.printed += text.len();
                    // If standard error is closed, there is nowhere left to say so.
                    _ = std::io::stderr().write_all(text.as_bytes());
                }
            }
        }
        Ok(())
    }

    fn assign(&mut self, target: &Expr, value: f64) {
        match target.ops.split_last() {
            Some((&Op::Formal(index), _)) => self.formals[index as usize] = value,
            Some((&Op::Host(index, _), subscripts)) => {
                self.push(subscripts);
                let hosts = &self.system.grammar.script.hosts;
                if let Host::Variable { first, dimensions } = &hosts[index as usize] {
                    self.store.variables[offset(*first, dimensions, &self.stack)] = value;
                }
            }
            _ => {}
        }
    }

    fn count_round(&mut self, condition: &Expr, statements: usize) -> Result<(), Fault> {
        // Each round has random numbers of its own.
        self.key = self.key.with(self.rounds);
        self.rounds += 1 + statements as u64;
        if self.rounds > limits::LOOP_ROUNDS {
            let message = format!("loops are still going after {} statements", limits::LOOP_ROUNDS);
            let error = Diagnostic::error(condition.span, message);
            return Err(error.hint("make this condition come to be false").into());
        }
        self.job.check_cancelled()
    }
}
