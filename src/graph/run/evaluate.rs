//! Evaluates expressions and runs scripts.

use std::rc::Rc;

use super::engine::HostGraph;
use super::value::{List, Value};
use crate::expr::{Function, RandomKey};
use crate::graph::grammar::{Expr, Local, NUMBER, Statement, Term};
use crate::graph::store::NodeId;
use crate::job::Fault;
use crate::limits;
use crate::syntax::{Diagnostic, Span};

/// Operations are reported to the shared count this many at a time.
const BATCH: u64 = 1 << 14;

/// An item of a list counts as this many operations, since making it costs more than reading it.
const ITEM_COST: u64 = 4;

pub struct Evaluator<'a> {
    pub host: &'a HostGraph<'a>,
    /// The variables of every call in progress.
    locals: Vec<Value>,
    /// The index in `locals` of the innermost call's first variable.
    base: usize,
    /// The source of random numbers, which each draw advances.
    pub key: RandomKey,
    depth: usize,
    unreported: u64,
    /// The bytes of lists that the host has been told of.
    list_bytes: u64,
    /// The place to report if the work budget runs out.
    pub span: Span,
}

pub fn type_error(span: Span, wanted: &str, found: &Value) -> Fault {
    let error = Diagnostic::error(span, format!("expected {wanted}, but this is {}", found.noun()));
    error.hint("check what this name or query stands for").into()
}

impl Drop for Evaluator<'_> {
    fn drop(&mut self) {
        if self.list_bytes > 0 {
            self.host.count_lists(self.list_bytes, 0);
        }
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(host: &'a HostGraph<'a>, locals: usize, key: RandomKey, span: Span) -> Self {
        let locals = vec![Value::Nothing; locals];
        Self { host, locals, base: 0, key, depth: 0, unreported: 0, list_bytes: 0, span }
    }

    #[inline]
    pub fn set(&mut self, local: Local, value: Value) {
        self.locals[self.base + local as usize] = value;
    }

    #[inline]
    pub fn spend(&mut self, operations: u64) -> Result<(), Fault> {
        self.unreported += operations;
        if self.unreported < BATCH { Ok(()) } else { self.report() }
    }

    pub fn report(&mut self) -> Result<(), Fault> {
        let before = std::mem::replace(&mut self.list_bytes, List::live_bytes());
        if before != self.list_bytes {
            self.host.count_lists(before, self.list_bytes);
            self.host.check_room(0)?;
        }
        self.host.engine.budget.spend(std::mem::take(&mut self.unreported), self.span)
    }

    pub fn draw(&mut self) -> RandomKey {
        self.key = self.key.with(0);
        self.key.with(1)
    }

    /// Converts a number, or a node with exactly one attribute, to a number.
    #[inline]
    pub fn as_number(&self, value: &Value, span: Span) -> Result<f64, Fault> {
        let graph = self.host.graph;
        match *value {
            Value::Number(number) => Ok(number),
            Value::Node(node) if graph.values(node).len() == 1 => Ok(graph.values(node)[0]),
            Value::Node(node) if self.host.engine.grammar.counted.is_some() => {
                let kind = &self.host.engine.grammar.kinds[usize::from(graph.node(node).kind)];
                let message =
                    format!("a `{}` has {} values, and so is not a number", kind.name, kind.arity);
                let hint = match kind.arity {
                    0 => format!("count them, as in `count(all({}))`", kind.name),
                    _ => format!("pick one, as in `sum({{x[0] for x in all({})}})`", kind.name),
                };
                Err(Diagnostic::error(span, message).hint(hint).into())
            }
            _ => Err(type_error(span, "a number", value)),
        }
    }

    #[inline]
    pub fn number(&mut self, expr: &Expr) -> Result<f64, Fault> {
        match expr.term {
            Term::Number(number) => Ok(number),
            Term::Local(local) => {
                self.as_number(&self.locals[self.base + local as usize], expr.span)
            }
            _ => self.value(expr).and_then(|value| self.as_number(&value, expr.span)),
        }
    }

    /// Evaluates a condition, in which only zero and `Nothing` are false.
    pub fn holds(&mut self, expr: &Expr) -> Result<bool, Fault> {
        Ok(match self.value(expr)? {
            Value::Nothing => false,
            Value::Node(node) if self.host.graph.node(node).kind != NUMBER => true,
            value => self.as_number(&value, expr.span)? != 0.0,
        })
    }

    pub fn node(&mut self, expr: &Expr) -> Result<Option<NodeId>, Fault> {
        match self.value(expr)? {
            Value::Node(node) => Ok(Some(node)),
            Value::Nothing => Ok(None),
            other => Err(type_error(expr.span, "a node", &other)),
        }
    }

    pub fn items(&mut self, expr: &Expr) -> Result<Rc<List>, Fault> {
        match self.value(expr)? {
            Value::List(list) => self.spend(list.items.len() as u64).map(|()| list),
            other => Err(type_error(expr.span, "a list", &other)),
        }
    }

    pub fn list(&mut self, items: Vec<Value>, span: Span) -> Result<Value, Fault> {
        self.counted_list(items, Vec::new(), span)
    }

    /// Makes a list that has each item some number of times.
    pub fn counted_list(
        &mut self,
        items: Vec<Value>,
        copies: Vec<f64>,
        span: Span,
    ) -> Result<Value, Fault> {
        let cost = ITEM_COST * items.len() as u64;
        let depth = 1 + items.iter().map(Value::depth).max().unwrap_or(0);
        check_depth(depth, span)?;
        let list = List::new(items, copies.into(), depth);
        self.spend(cost)?;
        Ok(Value::List(Rc::new(list)))
    }

    /// Numbers compare by value, and other nodes by identity.
    pub fn are_equal(&self, a: &Value, b: &Value, span: Span) -> Result<bool, Fault> {
        Ok(match (a, b) {
            (Value::Node(a), Value::Node(b)) if self.host.graph.node(*a).kind != NUMBER => a == b,
            (Value::Nothing, other) | (other, Value::Nothing) => matches!(other, Value::Nothing),
            _ => self.as_number(a, span)? == self.as_number(b, span)?,
        })
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value, Fault> {
        self.unreported += 1;
        Ok(match &expr.term {
            Term::Number(number) => Value::Number(*number),
            Term::Global(index) => Value::Number(self.host.engine.globals[*index as usize]),
            Term::Local(local) => self.locals[self.base + *local as usize].clone(),
            Term::Step => Value::Number(self.host.engine.step.into()),
            Term::Label(label) => Value::Label(*label),
            Term::Kind(kind) => Value::Kind(*kind),
            _ => return self.deeper(expr.span, |evaluator| evaluator.compound(expr)),
        })
    }

    #[inline]
    fn deeper<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == limits::CALL_DEPTH {
            return Err(too_deep(span));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn compound(&mut self, expr: &Expr) -> Result<Value, Fault> {
        match &expr.term {
            Term::Apply(function, arguments) => self.apply(*function, arguments, expr.span),
            Term::Curve(curve, x) => Ok(Value::Number(curve.at(self.number(x)?))),
            Term::Draw(distribution, arguments) => {
                let [a, b, _] = self.numbers(arguments)?;
                Ok(Value::Number(distribution.sample(a, b, self.draw())))
            }
            Term::Query(query, arguments) => self.query(*query, arguments, expr.span),
            Term::Call(function, arguments) => self.call(*function, arguments),
            Term::Attribute(node, name) => self.attribute(node, name, expr.span),
            Term::List(items) => {
                let items = items.iter().map(|item| self.value(item)).collect::<Result<_, _>>()?;
                self.list(items, expr.span)
            }
            Term::Comprehension(local, operands) => {
                let mut items = Vec::new();
                let mut copies = Vec::new();
                let source = self.items(&operands[1])?;
                if operands.len() == 2 && source.items.len() as u64 > BATCH {
                    self.host.check_room(size_of_val(&*source.items) as u64)?;
                }
                for (index, value) in source.items.iter().enumerate() {
                    self.set(*local, value.clone());
                    self.spend(1)?;
                    if operands.get(2).map_or(Ok(true), |test| self.holds(test))? {
                        items.push(self.value(&operands[0])?);
                        copies.extend(source.copies.get(index));
                    }
                }
                self.counted_list(items, copies, expr.span)
            }
            Term::Sequence(local, steps) => {
                for step in steps {
                    let value = self.value(step)?;
                    self.set(*local, value);
                }
                Ok(std::mem::take(&mut self.locals[self.base + *local as usize]))
            }
            _ => self.value(expr),
        }
    }

    fn numbers(&mut self, arguments: &[Expr]) -> Result<[f64; 3], Fault> {
        let mut numbers = [0.0; 3];
        for (number, argument) in numbers.iter_mut().zip(arguments) {
            *number = self.number(argument)?;
        }
        Ok(numbers)
    }

    fn apply(&mut self, function: Function, operands: &[Expr], span: Span) -> Result<Value, Fault> {
        Ok(match function {
            Function::And => (self.holds(&operands[0])? && self.holds(&operands[1])?).into(),
            Function::Or => (self.holds(&operands[0])? || self.holds(&operands[1])?).into(),
            Function::Not => (!self.holds(&operands[0])?).into(),
            Function::Choose if self.holds(&operands[0])? => self.value(&operands[1])?,
            Function::Choose => self.value(&operands[2])?,
            Function::Equal | Function::NotEqual => {
                let a = self.value(&operands[0])?;
                let b = self.value(&operands[1])?;
                (self.are_equal(&a, &b, span)? == (function == Function::Equal)).into()
            }
            _ => Value::Number(function.apply(self.numbers(operands)?)),
        })
    }

    fn call(&mut self, function: usize, arguments: &[Expr]) -> Result<Value, Fault> {
        let routine = &self.host.engine.grammar.functions[function];
        self.spend(1 + routine.locals as u64)?;
        let base = self.locals.len();
        for argument in arguments {
            let value = self.value(argument)?;
            self.locals.push(value);
        }
        self.locals.resize(base + routine.locals, Value::Nothing);
        let caller = std::mem::replace(&mut self.base, base);
        let result = self.run(&routine.body);
        self.base = caller;
        self.locals.truncate(base);
        Ok(result?.unwrap_or_default())
    }

    fn attribute(&mut self, of: &Expr, name: &str, span: Span) -> Result<Value, Fault> {
        let node = self.node(of)?.ok_or_else(|| type_error(of.span, "a node", &Value::Nothing))?;
        let kind = &self.host.engine.grammar.kinds[self.host.graph.node(node).kind as usize];
        let index = kind.attributes.iter().position(|known| known == name);
        let missing = || {
            Diagnostic::error(span, format!("a `{}` has no attribute `{name}`", kind.name))
                .hint(match self.host.engine.grammar.counted {
Some(_) => "name parameters as in `modules: Leaf(size, age)`, or number them as in `x[0]`",
None => "attributes are named on the line `nodes:`",
})
        };
        Ok(Value::Number(self.host.graph.values(node)[index.ok_or_else(missing)?]))
    }

    /// Returns the value of a `return`, if one is reached.
    pub fn run(&mut self, statements: &[Statement]) -> Result<Option<Value>, Fault> {
        for statement in statements {
            let returned = self.deeper(self.span, |evaluator| evaluator.execute(statement))?;
            if returned.is_some() {
                return Ok(returned);
            }
        }
        Ok(None)
    }

    fn execute(&mut self, statement: &Statement) -> Result<Option<Value>, Fault> {
        match statement {
            Statement::Assign { local, index: None, value } => {
                let value = self.value(value)?;
                self.set(*local, value);
            }
            Statement::Assign { local, index: Some(index), value } => {
                self.assign_item(*local, index, value)?
            }
            Statement::If(test, then, _) if self.holds(test)? => return self.run(then),
            Statement::If(_, _, otherwise) => return self.run(otherwise),
            Statement::While(test, body) => {
                while self.holds(test)? {
                    self.spend(1)?;
                    if let Some(returned) = self.run(body)? {
                        return Ok(Some(returned));
                    }
                }
            }
            Statement::For(local, list, body) => {
                for value in in_order(&*self.items(list)?, list.span)? {
                    self.set(*local, value.clone());
                    self.spend(1)?;
                    if let Some(returned) = self.run(body)? {
                        return Ok(Some(returned));
                    }
                }
            }
            Statement::Return(value) => return self.value(value).map(Some),
        }
        Ok(None)
    }

    fn assign_item(&mut self, local: Local, index: &Expr, value: &Expr) -> Result<(), Fault> {
        let place = self.number(index)?;
        let value = self.value(value)?;
        let variable = &mut self.locals[self.base + local as usize];
        let Value::List(list) = variable else {
            return Err(type_error(index.span, "a list before the index", variable));
        };
        let copied = if Rc::strong_count(list) > 1 { list.items.len() } else { 0 };
        let list = Rc::make_mut(list);
        list.depth = list.depth.max(1 + value.depth());
        check_depth(list.depth, index.span)?;
        let place = within(place, in_order(list, index.span)?.len(), index.span)?;
        list.items[place] = value;
        self.spend(ITEM_COST * copied as u64)
    }
}

/// Returns the items of a list one by one, which a list with copies cannot do.
pub fn in_order(list: &List, span: Span) -> Result<&[Value], Fault> {
    if matches!(*list.copies, [] | [1.0]) {
        return Ok(&list.items);
    }
    let error = Diagnostic::error(span, "the plant is too large to take this list item by item");
    Err(error.hint("use `count`, `sum`, `mean`, `min` or `max`, and `{… for x in …}`").into())
}

/// Checks that `index` is a whole number below `length`.
pub fn within(index: f64, length: usize, span: Span) -> Result<usize, Fault> {
    if index.fract() == 0.0 && (0.0..length as f64).contains(&index) {
        return Ok(index as usize);
    }
    let error = Diagnostic::error(span, format!("there is no item {index} among {length}"));
    Err(error.hint("items are counted from 0").into())
}

fn check_depth(depth: usize, span: Span) -> Result<(), Fault> {
    if depth > limits::EXPRESSION_DEPTH { Err(too_deep(span)) } else { Ok(()) }
}

#[cold]
fn too_deep(span: Span) -> Fault {
    let error = Diagnostic::error(span, "calls or lists nest too deep");
    error.hint("give the function a case that does not call it again, or use a loop").into()
}
