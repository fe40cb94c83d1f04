//! Runs a graph scene's schedule, one step at a time.

use std::sync::Arc;

use super::grammar::{Expr, Grammar, Instruction, STRUCTURAL_LABELS, SUCCESSOR, Table};
use super::print::{print, print_node};
use super::readings::NODE_SENSORS;
use super::run::{Engine, WorkBudget};
use super::store::{End, Graph, NodeId, NodeReading, ROOT_NODE};
use super::word::{Interpreted, SymbolTable};
use crate::environment::Sensor;
use crate::expr::RandomKey;
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::{Diagnostic, Span};
use crate::word::{Alphabet, Letter, Symbol};

/// The user's answer to a `select`: indices among its candidates, counted from 0.
pub type Selection = Vec<u32>;

/// A `select` instruction that is waiting for the user to pick nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    /// The number of selections made before it.
    pub number: usize,
    /// The type of node to choose among.
    pub noun: String,
    pub candidates: usize,
    pub least: usize,
    pub most: usize,
}

/// A grammar with its parameters bound.
#[derive(Debug)]
pub struct System {
    grammar: Arc<Grammar>,
    globals: Vec<f64>,
    interpretation_depth: u32,
    symbols: SymbolTable,
    /// Whether the schedule ends steps with `show` or `select`. If not, every rewriting is a step.
    has_step_boundaries: bool,
}

impl System {
    pub fn new(grammar: Arc<Grammar>, globals: Vec<f64>, interpretation_depth: u32) -> Self {
        let has_step_boundaries = grammar.schedule.iter().any(|(instruction, _)| {
            matches!(instruction, Instruction::Show | Instruction::Select { .. })
        });
        let symbols = SymbolTable::new(&grammar);
        Self { symbols, grammar, globals, interpretation_depth, has_step_boundaries }
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.symbols.alphabet
    }

    pub fn is_random(&self) -> bool {
        self.grammar.is_random
    }

    /// What is sensed at every node, each with its number of values.
    pub fn sensors(&self) -> impl Iterator<Item = (Sensor, usize)> {
        self.grammar.sensors.iter().map(|&index| (NODE_SENSORS[index].1, NODE_SENSORS[index].2))
    }

    fn engine<'a>(&'a self, step: u32, budget: &'a WorkBudget<'a>) -> Engine<'a> {
        Engine { grammar: &self.grammar, globals: &self.globals, step, budget }
    }
}

#[derive(Clone, Debug)]
pub struct State {
    system: Arc<System>,
    graph: Arc<Graph>,
    seed: RandomKey,
    step: u32,
    /// The index of the next instruction of the schedule.
    next: usize,
    /// The rounds that remain in each running loop.
    counters: Vec<u64>,
    /// The number of random keys handed out so far.
    clock: u64,
    choices: usize,
}

impl State {
    /// Returns step 0: the axiom, run up to the schedule's first `show` or `select` if it has one.
    pub fn start(system: &Arc<System>, seed: RandomKey, job: Job) -> Result<Self, Fault> {
        let system = system.clone();
        let budget = WorkBudget::new(job);
        let graph = Arc::new(system.engine(0, &budget).initial_graph(seed.with(0))?);
        let counters = Vec::new();
        let mut state =
            Self { system, graph, seed, step: 0, next: 0, counters, clock: 0, choices: 0 };
        state.decompose(&budget)?;
        if state.system.has_step_boundaries {
            state.run(&budget)?;
        }
        Ok(state)
    }

    /// Returns the next step, or `None` after the last. `choices` answers each `select`.
    pub fn step(&self, choices: &[Selection], job: Job) -> Result<Option<Self>, Fault> {
        let Some(&(_, span)) = self.system.grammar.schedule.get(self.next) else { return Ok(None) };
        let mut state = self.at(self.step + 1);
        if let Some(question) = self.question() {
            state.select(question, &choices[self.choices], span)?;
        }
        state.run(&WorkBudget::new(job))?;
        Ok(Some(state))
    }

    /// Returns the same graph at another step. After the last step of the schedule, only that changes.
    pub fn at(&self, step: u32) -> Self {
        Self { step, ..self.clone() }
    }

    fn key(&mut self) -> RandomKey {
        self.clock += 1;
        self.seed.with(self.clock)
    }

    fn number(&mut self, expr: &Expr, budget: &WorkBudget) -> Result<f64, Fault> {
        let key = self.key();
        self.system.engine(self.step, budget).on(&self.graph).number(expr, key)
    }

    /// Runs instructions up to the end of a step.
    fn run(&mut self, budget: &WorkBudget) -> Result<(), Fault> {
        let system = self.system.clone();
        let schedule = &system.grammar.schedule;
        let tables = &system.grammar.tables;
        let mut rounds = 0;
        for _ in 0..limits::SCHEDULE_INSTRUCTIONS {
            let Some((instruction, span)) = schedule.get(self.next) else { return Ok(()) };
            self.next += 1;
            match instruction {
                Instruction::Rewrite(table) if system.has_step_boundaries => {
                    self.rewrite(&tables[*table], budget)?;
                }
                Instruction::Rewrite(table) => {
                    let applied = self.rewrite(&tables[*table], budget)?;
                    // If the only table is the same at every step and does not match, it never will.
                    let Grammar { is_random, reads_step, sensors, .. } = &*system.grammar;
                    let varies = *is_random || *reads_step || !sensors.is_empty();
                    if !applied && tables.len() == 1 && !varies {
                        self.next = schedule.len();
                    }
                    return Ok(());
                }
                Instruction::Fixpoint(table) if self.rewrite(&tables[*table], budget)? => {
                    self.next -= 1;
                    rounds += 1;
                    if !system.has_step_boundaries {
                        return Ok(());
                    } else if rounds > limits::DECOMPOSITION_DEPTH {
                        return Err(endless(&tables[*table], *span));
                    }
                }
                Instruction::Fixpoint(_) => rounds = 0,
                Instruction::StartCounter(count) => {
                    let count = self.number(count, budget)?;
                    if count < 0.0 || count.fract() != 0.0 {
                        let message = format!("this cannot be done {count} times");
                        let hint = "a count is a whole number, zero or more";
                        return Err(Diagnostic::error(*span, message).hint(hint).into());
                    }
                    self.counters.push(count as u64);
                }
                Instruction::CountDown(exit) => match self.counters.pop() {
                    Some(left) if left > 0 => self.counters.push(left - 1),
                    _ => self.next = *exit,
                },
                Instruction::JumpUnless(test, target) if self.number(test, budget)? == 0.0 => {
                    self.next = *target
                }
                Instruction::JumpUnless(..) => {}
                Instruction::Jump(target) => self.next = *target,
                Instruction::Show => return Ok(()),
                Instruction::Select { .. } => {
                    self.next -= 1;
                    return Ok(());
                }
            }
        }
        let span = schedule.get(self.next).map(|(_, span)| *span);
        let most = limits::SCHEDULE_INSTRUCTIONS;
        let message = format!("the schedule runs {most} orders without ending a step");
        let hint = "put `show` in this loop, or give the loop an end";
        Err(Diagnostic::error(span, message).hint(hint).into())
    }

    /// Returns whether any rule applied.
    fn rewrite(&mut self, table: &Table, budget: &WorkBudget) -> Result<bool, Fault> {
        let applied = self.apply(table, budget)?;
        if applied {
            self.decompose(budget)?;
        }
        Ok(applied)
    }

    fn apply(&mut self, table: &Table, budget: &WorkBudget) -> Result<bool, Fault> {
        if table.rules.is_empty() {
            return Ok(false);
        }
        let key = self.key();
        let next = self.system.engine(self.step, budget).on(&self.graph).rewrite(table, key)?;
        Ok(next.map(|graph| self.graph = Arc::new(graph)).is_some())
    }

    fn decompose(&mut self, budget: &WorkBudget) -> Result<(), Fault> {
        let system = self.system.clone();
        let table = &system.grammar.decomposition;
        for _ in 0..=limits::DECOMPOSITION_DEPTH {
            if !self.apply(table, budget)? {
                return Ok(());
            }
        }
        Err(endless(table, table.rules[0].span))
    }

    pub fn question(&self) -> Option<Question> {
        let grammar = &self.system.grammar;
        let (instruction, _) = grammar.schedule.get(self.next)?;
        let Instruction::Select { kind, least, most } = *instruction else { return None };
        let noun = grammar.kinds[kind as usize].name.clone();
        let candidates = self.graph.of_kind(kind).len();
        Some(Question { number: self.choices, noun, candidates, least, most })
    }

    /// Returns the nodes that the pending `select` offers, in the turtle's order.
    fn candidates(&self) -> &[NodeId] {
        match self.system.grammar.schedule.get(self.next) {
            Some((Instruction::Select { kind, .. }, _)) => self.graph.of_kind(*kind),
            _ => &[],
        }
    }

    /// Returns, for each node, the index of the candidate that it is or descends from.
    pub fn owners(&self) -> Vec<Option<u32>> {
        let mut owners = vec![None; self.graph.nodes.len()];
        (0..).zip(self.candidates()).for_each(|(place, &node)| owners[node as usize] = Some(place));
        for visit in self.graph.walk_from_root() {
            let edge = self.graph.edges.get(visit.edge as usize);
            let inherited = edge.and_then(|edge| owners[edge.source() as usize]);
            owners[visit.node as usize] = owners[visit.node as usize].or(inherited);
        }
        owners
    }

    fn select(&mut self, asked: Question, selection: &Selection, span: Span) -> Result<(), Fault> {
        let Question { number, noun, candidates, least, most } = asked;
        let mut distinct = selection.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let are_candidates = distinct.iter().all(|&place| (place as usize) < candidates);
        if !are_candidates || !(least..=most).contains(&distinct.len()) {
            let count =
                if least == most { least.to_string() } else { format!("{least} to {most}") };
            let error = Diagnostic::error(span, format!("choice {} does not fit", number + 1));
            let wanted = format!("{count} of the {candidates} `{noun}` nodes");
            let flag = format!("--select takes {wanted}, numbered from 1, with commas between");
            return Err(error.hint(format!("select {wanted}")).command_hint(flag).into());
        }
        let offered = self.candidates().to_vec();
        let nodes = &mut Arc::make_mut(&mut self.graph).nodes;
        nodes.iter_mut().for_each(|node| node.is_selected = false);
        for place in distinct {
            nodes[offered[place as usize] as usize].is_selected = true;
        }
        self.next += 1;
        self.choices += 1;
        Ok(())
    }

    /// The number of selections made so far.
    pub fn choices(&self) -> usize {
        self.choices
    }

    /// The number of nodes, not counting the root.
    pub fn nodes(&self) -> usize {
        self.graph.nodes.len() - 1
    }

    /// The type and the attributes of each node.
    pub fn attributes(&self) -> impl Iterator<Item = (&Letter, &[f64])> {
        let symbols = &self.system.symbols;
        let letter = |node| symbols.alphabet.letter(symbols.symbol(&self.graph, node));
        (0..self.graph.nodes.len() as NodeId)
            .map(move |node| (letter(node), self.graph.values(node)))
    }

    /// Each edge with a label that the scene declares: the label's place among those, and the two nodes.
    pub fn labelled_edges(&self) -> impl Iterator<Item = (usize, [NodeId; 2])> {
        let edges = self.graph.edges.iter().filter(|edge| edge.is_alive);
        edges.filter_map(|edge| {
            Some((usize::from(edge.label).checked_sub(STRUCTURAL_LABELS)?, edge.ends))
        })
    }

    /// The length of the word, before interpretation.
    pub fn modules(&self) -> usize {
        self.graph.walk_from_root()[1..].iter().map(|visit| if visit.opens { 3 } else { 1 }).sum()
    }

    pub fn bytes(&self) -> u64 {
        self.graph.bytes()
    }

    pub fn text(&self) -> Vec<u8> {
        print(&self.system.grammar, &self.graph)
    }

    /// Prints a candidate and all that hangs from it or is linked to it, but not its parent.
    pub fn individual(&self, place: u32) -> Option<Vec<u8>> {
        let node = *self.candidates().get(place as usize)?;
        let mut graph = (*self.graph).clone();
        if let Some((edge, _)) = self.graph.parent_edge(node) {
            graph.edges[edge as usize].is_alive = false;
        }
        graph.remove_edges(ROOT_NODE, End::Source);
        graph.add_edge(ROOT_NODE, node, SUCCESSOR);
        Some(print(&self.system.grammar, &graph.compacted()))
    }

    pub fn node_text(&self, node: NodeId) -> String {
        let mut text = Vec::new();
        print_node(&self.system.grammar, &self.graph, node, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// The name and value of each `measure`.
    pub fn measures(&self, job: Job) -> Result<Vec<(String, f64)>, Fault> {
        let budget = WorkBudget::new(job);
        self.system.engine(self.step, &budget).on(&self.graph).measures(self.seed)
    }

    /// Applies the interpretation rules to a copy of the graph.
    fn interpreted(&self, budget: &WorkBudget) -> Result<Self, Fault> {
        let system = &self.system;
        let mut copy = Self { seed: self.seed.with(u64::MAX - 1), ..self.clone() };
        if !system.grammar.interpretation.rules.is_empty() {
            Arc::make_mut(&mut copy.graph).reset_origins();
        }
        for _ in 0..system.interpretation_depth {
            if !copy.apply(&system.grammar.interpretation, budget)? {
                break;
            }
        }
        Ok(copy)
    }

    /// Calls `visit` with the interpreted word, and again after each round past the interpretation
    /// depth, for as long as it returns true. Does nothing if there are no such rules.
    pub fn interpret_deeper(
        &self,
        job: Job,
        mut visit: impl FnMut(&[Symbol]) -> bool,
    ) -> Result<(), Fault> {
        let System { grammar, symbols, .. } = &*self.system;
        if !grammar.interpretation.rules.is_empty() {
            let budget = WorkBudget::new(job);
            let mut copy = self.interpreted(&budget)?;
            job.reserve(copy.bytes())?;
            while visit(symbols.word(&copy.graph, |node| node, false).word.symbols())
                && copy.apply(&grammar.interpretation, &budget)?
            {}
        }
        Ok(())
    }

    /// Returns the number of interpreted nodes whose symbol `draws`, and the number of those that are
    /// in the tree under the root.
    pub fn reach(&self, draws: &[bool], job: Job) -> Result<[usize; 2], Fault> {
        let graph = self.interpreted(&WorkBudget::new(job))?.graph;
        let draws = |&node: &NodeId| draws[self.system.symbols.symbol(&graph, node) as usize];
        let reached = graph.walk_from_root().into_iter().skip(1).map(|visit| visit.node);
        Ok([(1..graph.nodes.len() as NodeId).filter(draws).count(), reached.filter(draws).count()])
    }

    /// Gives the nodes their answers for a word with probes, in the order of those.
    pub fn receive(&mut self, answers: &[f64], job: Job) -> Result<(), Fault> {
        let probed = self.drawn(true, job)?.probed;
        job.reserve(self.bytes() + (self.graph.nodes.len() * size_of::<NodeReading>()) as u64)?;
        Arc::make_mut(&mut self.graph).receive(&probed, &self.system.grammar.sensors, answers);
        Ok(())
    }

    /// Returns the interpreted graph as a word. If it `probes`, and rules sense, each node has a probe.
    pub fn drawn(&self, probes: bool, job: Job) -> Result<Interpreted, Fault> {
        let system = &self.system;
        let copy = self.interpreted(&WorkBudget::new(job))?;
        job.reserve(copy.bytes())?;
        let is_interpreted = !system.grammar.interpretation.rules.is_empty();
        let origin = |node| if is_interpreted { copy.graph.node(node).origin } else { node };
        Ok(system.symbols.word(&copy.graph, origin, probes))
    }
}

fn endless(table: &Table, span: Span) -> Fault {
    let message =
        format!("`{}` still matches after {} rewritings", table.name, limits::DECOMPOSITION_DEPTH);
    let hint = "give its rules a condition that comes to be false, or run it for a number of steps";
    Diagnostic::error(span, message).hint(hint).into()
}
