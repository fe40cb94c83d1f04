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
    /// For each slot, the expression that supplies its node, if one does.
    pub computed: Vec<Option<Dependent>>,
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
    pub fn add(
        &mut self,
        slot: PatternNode,
        computed: Option<Dependent>,
        span: Span,
    ) -> Parsed<usize> {
        if self.slots.len() == limits::PATTERN_SIZE {
            return Err(too_large(span));
        }
        self.slots.push(slot);
        self.computed.push(computed);
        Ok(self.slots.len() - 1)
    }

    pub fn join(
        &mut self,
        earlier: usize,
        later: usize,
        connector: Connector,
        is_context: bool,
        span: Span,
    ) {
        let (Connector::Edge(_, forward) | Connector::Relation(_, forward)) = connector;
        let [from, to] = if forward { [earlier, later] } else { [later, earlier] };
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
        let (mut plan, mut is_bound) = (Vec::new(), vec![false; self.slots.len()]);
        // A slot's variables are its own and those of its attributes, which directly follow it.
        let slots = &self.slots;
        let owner = |local: Local| slots.iter().rposition(|slot| slot.local <= local);
        loop {
            let is_ready = |Dependent { reads, .. }: &Dependent| {
                !plan.is_empty()
                    && reads.iter().all(|&local| owner(local).is_none_or(|slot| is_bound[slot]))
            };
            let (slot, advance) = if let Some(at) =
                self.links.iter().position(|link| is_bound[link.from] && is_bound[link.to])
            {
                (None, SearchOp::Check(self.links.remove(at)))
            } else if self.tests.first().is_some_and(is_ready) {
                (None, SearchOp::Test(self.tests.remove(0).expr))
            } else if let Some((slot, Dependent { expr, .. })) = self
                .computed
                .iter_mut()
                .enumerate()
                .find_map(|(slot, expr)| Some((slot, expr.take_if(|expr| is_ready(expr))?)))
            {
                (Some(slot), SearchOp::Compute(slot, expr))
            } else if let Some(at) = self.links.iter().position(|link| {
                (is_bound[link.from] && !slots[link.to].is_computed)
                    || (is_bound[link.to] && !slots[link.from].is_computed)
            }) {
                let link = self.links.remove(at);
                let forward = is_bound[link.from];
                (
                    Some(if forward { link.to } else { link.from }),
                    SearchOp::Follow { link, forward },
                )
            } else if let Some(slot) = (0..slots.len())
                .filter(|&slot| !is_bound[slot] && !slots[slot].is_computed)
                .min_by_key(|&slot| slots[slot].is_context)
            {
                (Some(slot), SearchOp::Scan(slot))
            } else if plan.is_empty() {
                return Err(Diagnostic::error(span, "this rule matches no node")
                    .hint("start it with a node, as in `x:int ==> …`"));
            } else {
                return Ok(plan);
            };
            if let Some(slot) = slot {
                is_bound[slot] = true;
            }
            plan.push(advance);
        }
    }
}

fn too_large(span: Span) -> Diagnostic {
    let most = limits::PATTERN_SIZE;
    let message =
        format!("a pattern has at most {most} nodes, and twice as many edges and conditions");
    Diagnostic::error(span, message).hint("split the rule in two")
}
