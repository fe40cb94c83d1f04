//! A left side's nodes, edges and tests, and the plan of search that they come to.

use crate::expr::Function;
use crate::graph::grammar::{Expr, Label, Link, Local, Probe, Slot, Term};
use crate::limits;
use crate::syntax::{Diagnostic, Parsed, Span};

/// An expression, and the variables that it reads.
pub(super) struct Needing {
    pub expr: Expr,
    pub reads: Vec<Local>,
}

/// A left side as it is written.
#[derive(Default)]
pub(super) struct Pattern {
    pub slots: Vec<Slot>,
    pub links: Vec<Link>,
    /// By slot.
    pub computed: Vec<Option<Needing>>,
    pub tests: Vec<Needing>,
    pub ends: Vec<[usize; 2]>,
}

/// What joins a node of a pattern to the one before.
#[derive(Clone, Copy)]
pub enum Joint {
    /// The label, and whether the edge points to the later node.
    Edge(Label, bool),
    /// One of the scene's functions.
    Relation(usize, bool),
}

impl Pattern {
    pub(super) fn add(
        &mut self,
        slot: Slot,
        computed: Option<Needing>,
        span: Span,
    ) -> Parsed<usize> {
        if self.slots.len() == limits::PATTERN_SIZE {
            return Err(too_large(span));
        }
        self.slots.push(slot);
        self.computed.push(computed);
        Ok(self.slots.len() - 1)
    }

    pub(super) fn join(
        &mut self,
        earlier: usize,
        later: usize,
        joint: Joint,
        is_context: bool,
        span: Span,
    ) {
        let (Joint::Edge(_, forward) | Joint::Relation(_, forward)) = joint;
        let [from, to] = if forward { [earlier, later] } else { [later, earlier] };
        match joint {
            Joint::Edge(label, _) => self.links.push(Link { from, to, label, is_context }),
            Joint::Relation(function, _) => {
                let locals = [from, to].map(|slot| self.slots[slot].local);
                let arguments = locals.map(|local| Expr { term: Term::Local(local), span });
                let expr = Expr { term: Term::Call(function, arguments.into()), span };
                self.tests.push(Needing { expr, reads: locals.into() });
            }
        }
    }

    /// Adds the test that `term`, which reads the variable `local`, equals `number`.
    pub(super) fn require(&mut self, term: Term, number: f64, local: Local, span: Span) {
        let operands = [term, Term::Number(number)].map(|term| Expr { term, span });
        let expr = Expr { term: Term::Apply(Function::Equal, operands.into()), span };
        self.tests.push(Needing { expr, reads: vec![local] });
    }

    /// Orders the search so that each test runs as soon as it can, and a node is found by an edge
    /// wherever one leads to it.
    pub(super) fn plan(&mut self, span: Span) -> Parsed<Vec<Probe>> {
        if self.links.len() + self.tests.len() > 2 * limits::PATTERN_SIZE {
            return Err(too_large(span));
        }
        let (mut probes, mut is_bound) = (Vec::new(), vec![false; self.slots.len()]);
        // A slot's variables are its own and those of its attributes, which directly follow it.
        let slots = &self.slots;
        let owner = |local: Local| slots.iter().rposition(|slot| slot.local <= local);
        loop {
            let is_ready = |Needing { reads, .. }: &Needing| {
                !probes.is_empty()
                    && reads.iter().all(|&local| owner(local).is_none_or(|slot| is_bound[slot]))
            };
            let (slot, probe) = if let Some(at) =
                self.links.iter().position(|link| is_bound[link.from] && is_bound[link.to])
            {
                (None, Probe::Check(self.links.remove(at)))
            } else if self.tests.first().is_some_and(is_ready) {
                (None, Probe::Test(self.tests.remove(0).expr))
            } else if let Some((slot, Needing { expr, .. })) = self
                .computed
                .iter_mut()
                .enumerate()
                .find_map(|(slot, expr)| Some((slot, expr.take_if(|expr| is_ready(expr))?)))
            {
                (Some(slot), Probe::Compute(slot, expr))
            } else if let Some(at) = self.links.iter().position(|link| {
                (is_bound[link.from] && !slots[link.to].is_computed)
                    || (is_bound[link.to] && !slots[link.from].is_computed)
            }) {
                let link = self.links.remove(at);
                let forward = is_bound[link.from];
                (Some(if forward { link.to } else { link.from }), Probe::Follow { link, forward })
            } else if let Some(slot) = (0..slots.len())
                .filter(|&slot| !is_bound[slot] && !slots[slot].is_computed)
                .min_by_key(|&slot| slots[slot].is_context)
            {
                (Some(slot), Probe::Scan(slot))
            } else if probes.is_empty() {
                return Err(Diagnostic::error(span, "this rule matches no node")
                    .hint("start it with a node, as in `x:int ==> …`"));
            } else {
                return Ok(probes);
            };
            if let Some(slot) = slot {
                is_bound[slot] = true;
            }
            probes.push(probe);
        }
    }
}

fn too_large(span: Span) -> Diagnostic {
    let most = limits::PATTERN_SIZE;
    let message =
        format!("a pattern has at most {most} nodes, and twice as many edges and conditions");
    Diagnostic::error(span, message).hint("split the rule in two")
}
