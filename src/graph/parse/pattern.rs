//! Collects a left side's nodes, edges and tests, and orders them into a search plan.

use crate::expr::Function;
use crate::graph::grammar::{Expr, Label, Local, PatternEdge, PatternNode, SearchOp, Term};
use crate::limits;
use crate::syntax::{Diagnostic, Parsed, Span};

/// An expression, and the variables that it reads.
pub struct Dependent {
    pub expr: Expr,
    pub reads: Vec<Local>,
}

/// A left side as it is written.
#[derive(Default)]
pub struct Pattern {
    pub slots: Vec<PatternNode>,
    pub links: Vec<PatternEdge>,
    /// The slots whose node an expression supplies, each with that expression.
    pub computed: Vec<(usize, Dependent)>,
    pub tests: Vec<Dependent>,
    pub ends: Vec<[usize; 2]>,
}

/// What joins a node of a pattern to the one before.
#[derive(Clone, Copy)]
pub enum Connector {
    /// The label, and whether the edge points to the later node.
    Edge(Label, bool),
    /// A relation, by its index among the functions, and whether it points to the later node.
    Relation(usize, bool),
}

impl Pattern {
    /// Adds a node, and returns its slot.
    pub fn add(&mut self, slot: PatternNode, span: Span) -> Parsed<usize> {
        if self.slots.len() == limits::PATTERN_SIZE {
            return Err(too_large(span));
        }
        self.slots.push(slot);
        Ok(self.slots.len() - 1)
    }

    /// Makes `expr` supply the node of a slot, in place of a search.
    pub fn compute(&mut self, slot: usize, expr: Dependent) {
        self.slots[slot].is_computed = true;
        self.computed.push((slot, expr));
    }

    /// Joins two slots, which are given in the order that they are written.
    pub fn join(&mut self, slots: [usize; 2], connector: Connector, is_context: bool, span: Span) {
        let (Connector::Edge(_, forward) | Connector::Relation(_, forward)) = connector;
        let [from, to] = if forward { slots } else { [slots[1], slots[0]] };
        match connector {
            Connector::Edge(label, _) => {
                self.links.push(PatternEdge { from, to, label, is_context })
            }
            Connector::Relation(function, _) => {
                let locals = [from, to].map(|slot| self.slots[slot].local);
                let arguments = locals.map(|local| Expr { term: Term::Local(local), span });
                let expr = Expr { term: Term::Call(function, arguments.into()), span };
                self.tests.push(Dependent { expr, reads: locals.into() });
            }
        }
    }

    /// Adds the test that `term`, which reads the variable `local`, equals `number`.
    pub fn require(&mut self, term: Term, number: f64, local: Local, span: Span) {
        let operands = [term, Term::Number(number)].map(|term| Expr { term, span });
        let expr = Expr { term: Term::Apply(Function::Equal, operands.into()), span };
        self.tests.push(Dependent { expr, reads: vec![local] });
    }

    /// Orders the search so that each test runs as soon as it can, and a node is found by an edge
    /// wherever one leads to it.
    pub fn plan(&mut self, span: Span) -> Parsed<Vec<SearchOp>> {
        if self.links.len() + self.tests.len() > 2 * limits::PATTERN_SIZE {
            return Err(too_large(span));
        }
        let mut plan = Vec::new();
        let mut is_bound = vec![false; self.slots.len()];
        // A slot's variables are its own and those of its attributes, which directly follow it.
        let slots = &self.slots;
        let owner = |local: Local| slots.iter().rposition(|slot| slot.local <= local);
        loop {
            let is_ready = |Dependent { reads, .. }: &Dependent| {
                !plan.is_empty()
                    && reads.iter().all(|&local| owner(local).is_none_or(|slot| is_bound[slot]))
            };
            let is_closed = |link: &PatternEdge| is_bound[link.from] && is_bound[link.to];
            let is_searched = |slot: usize| !is_bound[slot] && !slots[slot].is_computed;
            let can_follow = |link: &PatternEdge| {
                (is_bound[link.from] && is_searched(link.to))
                    || (is_bound[link.to] && is_searched(link.from))
            };
            let searched = (0..slots.len()).filter(|&slot| is_searched(slot));
            let op = if let Some(at) = self.links.iter().position(is_closed) {
                SearchOp::Check(self.links.remove(at))
            } else if self.tests.first().is_some_and(is_ready) {
                SearchOp::Test(self.tests.remove(0).expr)
            } else if let Some(at) = self.computed.iter().position(|(_, expr)| is_ready(expr)) {
                let (slot, Dependent { expr, .. }) = self.computed.remove(at);
                is_bound[slot] = true;
                SearchOp::Compute(slot, expr)
            } else if let Some(at) = self.links.iter().position(can_follow) {
                let link = self.links.remove(at);
                let forward = is_bound[link.from];
                is_bound[if forward { link.to } else { link.from }] = true;
                SearchOp::Follow { link, forward }
            } else if let Some(slot) = searched.min_by_key(|&slot| slots[slot].is_context) {
                is_bound[slot] = true;
                SearchOp::Scan(slot)
            } else if plan.is_empty() {
                return Err(Diagnostic::error(span, "this rule matches no node")
                    .hint("start it with a node, as in `x:int ==> …`"));
            } else {
                return Ok(plan);
            };
            plan.push(op);
        }
    }
}

fn too_large(span: Span) -> Diagnostic {
    let most = limits::PATTERN_SIZE;
    let message =
        format!("a pattern has at most {most} nodes, and twice as many edges and conditions");
    Diagnostic::error(span, message).hint("split the rule in two")
}
