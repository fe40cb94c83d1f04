//! Lowers the syntax tree of an expression to the terms that a graph scene evaluates.

use super::parser::Parser;
use crate::expr::{
    self, Dialect, Extension, Goal, Member, Notation, Op, Scope, Syntax, SyntaxNode, built_in,
    built_ins,
};
use crate::graph::grammar::{Expr, Local, Query, Term};
use crate::graph::readings::NODE_SENSORS;
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

/// A first operand with this many levels is computed into a variable, by a [`Term::Sequence`].
/// Terms are evaluated and dropped by recursion, so `a + b + c + …` must not nest without bound.
const SEQUENCE_HEIGHT: usize = 32;

impl Notation for Parser<'_> {
    fn dialect(&self) -> &Dialect {
        &Dialect::SCENE
    }

    fn extension(&self) -> Extension {
        Extension::Graph
    }

    /// A variable is not called: on a right side, `total (x + 1)` is two nodes.
    fn is_spaced_call(&self, name: &str) -> bool {
        self.is_function(name) && !self.is_variable(name)
    }

    fn member(&self, name: &str) -> Option<Member> {
        match name {
            "cloneTree" => None,
            _ if self.attributes().any(|known| known == name) => Some(Member::Attribute),
            _ => Some(Member::Function),
        }
    }
}

impl Parser<'_> {
    pub fn expression(&mut self, text: &mut Cursor) -> Parsed<Expr> {
        self.read(text, Goal::Expression)
    }

    /// Reads `(a, b)` or `[a, b]`, with the cursor at the opening bracket.
    pub fn arguments(&mut self, text: &mut Cursor) -> Parsed<Vec<Expr>> {
        expr::bracketed(text, |text| self.expression(text))
    }

    pub fn read(&mut self, text: &mut Cursor, goal: Goal) -> Parsed<Expr> {
        let tree = expr::parse(text, goal, self);
        if let Some(error) = tree.error {
            return Err(error);
        }
        // The operands that no node has taken yet, and the height of each.
        let mut stack: Vec<Expr> = Vec::new();
        let mut heights: Vec<usize> = Vec::new();
        // For each open comprehension: its variable's name and local, and the local that it hides.
        let mut bindings = Vec::new();
        for (index, &SyntaxNode { syntax, span }) in tree.nodes.iter().enumerate() {
            let first = stack.len() - syntax.operands();
            let mut operands = stack.split_off(first);
            let mut sequence = None;
            if heights.get(first).is_some_and(|&height| height >= SEQUENCE_HEIGHT)
                && !matches!(syntax, Syntax::Comprehension(_))
            {
                sequence = Some(self.start_sequence(&mut operands[0]));
                heights[first] -= 1;
            }
            let mut term = match syntax {
                Syntax::Callee(_) => continue,
                Syntax::Bind(name) => {
                    let name = tree.name(name);
                    let hidden = self.locals.get(&name).copied();
                    bindings.push((name.clone(), self.new_local(Some(name)), hidden));
                    continue;
                }
                Syntax::Comprehension(_) => {
                    let (name, local, hidden) = bindings.pop().expect("a `Bind` comes first");
                    self.locals.remove(&name);
                    self.locals.extend(hidden.map(|local| (name, local)));
                    Term::Comprehension(local, operands)
                }
                Syntax::Number(number) => Term::Number(number),
                Syntax::Name(name) => {
                    // The last argument of a call comes just before it.
                    let names_type = match tree.nodes.get(index + 1).map(|node| node.syntax) {
                        Some(Syntax::Call(function, count)) => {
                            let function = tree.name(function);
                            matches!((function.as_str(), count), ("all", 1) | ("is", 2))
                                && self.routines.get(&function).is_none_or(|&own| {
                                    self.grammar.functions[own].arity != count as usize
                                        || !self.is_variable(&tree.name(name))
                                })
                        }
                        _ => false,
                    };
                    self.variable(&tree.name(name), names_type, name)?
                }
                Syntax::Operator(function) => Term::Apply(function, operands),
                Syntax::Call(name, _) => self.call(&tree.name(name), operands, name)?,
                Syntax::In => Term::Query(Query::In, operands),
                Syntax::Range => Term::Query(Query::Range, operands),
                Syntax::Index => Term::Query(Query::Nth, operands),
                Syntax::Attribute(name) => {
                    Term::Attribute(operands.remove(0).into(), tree.name(name))
                }
                Syntax::List(_) => Term::List(operands),
                Syntax::Element(..) => unreachable!("a graph scene has no arrays"),
            };
            let height = 1 + heights.drain(first..).max().unwrap_or(0);
            if height > limits::CALL_DEPTH {
                return Err(expr::too_deep(span, Extension::Graph));
            }
            heights.push(height);
            if let Some((local, mut steps)) = sequence {
                steps.push(Expr { term, span });
                term = Term::Sequence(local, steps);
            }
            stack.push(Expr { term, span });
        }
        Ok(stack.remove(0))
    }

    /// Replaces `operand` with a variable. Returns the variable, and the steps that compute it.
    fn start_sequence(&mut self, operand: &mut Expr) -> (Local, Vec<Expr>) {
        let (local, steps) = match std::mem::replace(&mut operand.term, Term::Number(0.0)) {
            Term::Sequence(local, steps) => (local, steps),
            term => (self.new_local(None), vec![Expr { term, span: operand.span }]),
        };
        operand.term = Term::Local(local);
        (local, steps)
    }

    /// Where only a type can stand, a letter or a symbol `names_type` even if the scene has not yet used it.
    fn variable(&mut self, name: &str, names_type: bool, span: Span) -> Parsed<Term> {
        if let Some(&local) = self.locals.get(name) {
            self.used.push(local);
            return Ok(Term::Local(local));
        }
        let is_short = name.chars().count() == 1 || name.starts_with(expr::SYMBOL_PREFIXES);
        let is_type = self.is_type(name)
            || self.kinds.contains_key(&(name.to_owned(), 0))
            || (names_type && is_short);
        match Scope::new(self.globals).resolve(name, span) {
            Ok(Op::Global(index)) if !(names_type && is_type) => Ok(Term::Global(index)),
            Ok(Op::Number(number)) => Ok(Term::Number(number)),
            _ if is_type => {
                self.named_types.push((name.to_owned(), span));
                self.bare_kind(name, span).map(Term::Kind)
            }
            Ok(Op::Step) if self.label(name).is_none() => {
                self.grammar.reads_step = true;
                Ok(Term::Step)
            }
            _ => self.label(name).map(Term::Label).ok_or_else(|| {
                let known = self.locals.keys().chain(&self.grammar.labels).map(String::as_str);
                let known = known.chain(self.long_names.names()).chain(self.globals.names());
                let known = known.chain(self.declared.keys().map(String::as_str));
                let hint = match self.grammar.counted {
                    Some(_) => "name a number with `param`, or list a kind of part as in `all(L)`",
                    None => "name a matched node as in `x:int`, or a number with `param`",
                };
                Diagnostic::unknown(span, "name", name, known, hint)
            }),
        }
    }

    fn attributes(&self) -> impl Iterator<Item = &str> {
        self.grammar.kinds.iter().flat_map(|kind| &kind.attributes).map(String::as_str)
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.locals.contains_key(name) || self.globals.contains(name)
    }

    pub fn is_function(&self, name: &str) -> bool {
        self.routines.contains_key(name)
            || self.globals.is_callable(name)
            || built_in_names().any(|known| known == name)
    }

    fn call(&mut self, name: &str, mut arguments: Vec<Expr>, span: Span) -> Parsed<Term> {
        let count = arguments.len();
        if let Some(&index) = self.routines.get(name)
            && self.grammar.functions[index].arity == count
        {
            return Ok(Term::Call(index, arguments));
        } else if let Some(curve) = self.globals.curve(name).filter(|_| count == 1) {
            return Ok(Term::Curve(curve.clone(), arguments.remove(0).into()));
        }
        let query = Query::NAMED.iter().find(|&&(known, arity, _)| known == name && arity == count);
        let senses = NODE_SENSORS.iter().any(|&(known, ..)| known == name && count == 1);
        if self.grammar.counted.is_some()
            && (senses || query.is_some_and(|(.., query)| query.needs_graph()))
        {
            let error = Diagnostic::error(span, format!("only a graph scene has `{name}`"));
            return Err(error.hint(
                "keep the value in a parameter or a sensor, and list those modules with `all`",
            ));
        } else if let Some(&(.., query)) = query {
            self.grammar.is_random |= matches!(query, Query::Probability | Query::RandomInteger);
            return Ok(Term::Query(query, arguments));
        }
        if let Some(sensor) =
            NODE_SENSORS.iter().position(|&(known, ..)| known == name && count == 1)
        {
            if !self.grammar.sensors.contains(&sensor) {
                self.grammar.sensors.push(sensor);
            }
            return Ok(Term::Query(Query::Sense(sensor), arguments));
        }
        match built_in(name, count) {
            Some(Op::Apply(function)) => Ok(Term::Apply(function, arguments)),
            Some(Op::Draw(distribution, _)) => {
                self.grammar.is_random = true;
                Ok(Term::Draw(distribution, arguments))
            }
            _ if count > 2 && matches!(name, "min" | "max") => {
                self.call(name, vec![Expr { term: Term::List(arguments), span }], span)
            }
            _ if self.is_function(name) => {
                let message = format!("`{name}` cannot take {count} arguments");
                Err(Diagnostic::error(span, message).hint("see the manual for what it takes"))
            }
            _ => {
                let known = self.routines.keys().map(String::as_str).chain(self.attributes());
                let known = known.chain(built_in_names()).chain(self.globals.callable());
                let hint = format!("define it with `function {name}(x) := …`");
                Err(Diagnostic::unknown(span, "function or attribute", name, known, hint))
            }
        }
    }
}

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    let queries = Query::NAMED.iter().map(|&(name, ..)| name);
    built_ins().map(|(name, ..)| name).chain(queries).chain(NODE_SENSORS.map(|(name, ..)| name))
}
