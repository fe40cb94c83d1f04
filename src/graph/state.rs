//! Runs a graph scene's schedule, one step at a time.

use std::sync::Arc;

use super::grammar::{Grammar, Instruction, KindId, Routine, SUCCESSOR, Table, is_structural};
use super::print::{print, print_node};
use super::run::{Engine, WorkBudget};
use super::store::{End, Graph, NodeId, ROOT_NODE};
use super::word::SymbolTable;
use crate::expr::RandomKey;
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::{Diagnostic, Span};
use crate::word::{Alphabet, CLOSE, OPEN, Word};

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

    fn engine<'a>(&'a self, budget: &'a WorkBudget<'a>) -> Engine<'a> {
        Engine { grammar: &self.grammar, globals: &self.globals, budget }
    }
}

#[derive(Clone, Debug)]
pub struct State {
    system: Arc<System>,
    graph: Arc<Graph>,
    seed: RandomKey,
    /// The index of the next instruction of the schedule.
    next: usize,
    /// The rounds that remain in each running loop.
    counters: Vec<u64>,
    /// The number of random keys handed out so far.
    clock: u64,
    choices: usize,
}

/// A graph as a word for the turtle.
pub struct Interpreted {
    pub word: Word,
    /// For each module, the node that it came from, before interpretation.
    pub origins: Vec<NodeId>,
}

impl State {
    /// Returns step 0: the axiom, run up to the schedule's first `show` or `select` if it has one.
    pub fn start(system: &Arc<System>, seed: RandomKey, job: Job) -> Result<Self, Fault> {
        let budget = WorkBudget::new(job);
        let graph = Arc::new(system.engine(&budget).initial_graph(seed.with(0))?);
        let mut state = Self {
            system: system.clone(),
            graph,
            seed,
            next: 0,
            counters: Vec::new(),
            clock: 0,
            choices: 0,
        };
        state.decompose(&budget)?;
        if system.has_step_boundaries {
            state.run(&budget)?;
        }
        Ok(state)
    }

    /// Returns the next step, or `None` after the last. `choices` answers each `select`.
    pub fn step(&self, choices: &[Selection], job: Job) -> Result<Option<Self>, Fault> {
        let mut state = self.clone();
        match self.system.grammar.schedule.get(self.next) {
            None => return Ok(None),
            Some((Instruction::Select { kind, .. }, span)) => {
                state.select(*kind, &choices[self.choices], *span)?
            }
            Some(_) => {}
        }
        state.run(&WorkBudget::new(job))?;
        Ok(Some(state))
    }

    fn key(&mut self) -> RandomKey {
        self.clock += 1;
        self.seed.with(self.clock)
    }

    /// Runs instructions up to the end of a step.
    fn run(&mut self, budget: &WorkBudget) -> Result<(), Fault> {
        let system = self.system.clone();
        let schedule = &system.grammar.schedule;
        let tables = &system.grammar.tables;
        let mut rounds = 0;
        for _ in 0..limits::SCHEDULE_INSTRUCTIONS {
            let Some((instruction, span)) = schedule.get(self.next) else { return Ok(()) };
            let number = |state: &mut Self, expr| {
                let key = state.key();
                system.engine(budget).number(&state.graph, expr, key)
            };
            self.next += 1;
            match instruction {
                Instruction::Rewrite(table) => {
                    let applied = self.rewrite(&tables[*table], budget)?;
                    // If the only table is deterministic and does not match, it never will.
                    if !applied
                        && tables.len() == 1
                        && !system.grammar.is_random
                        && !system.has_step_boundaries
                    {
                        self.next = schedule.len();
                    }
                    if !system.has_step_boundaries {
                        return Ok(());
                    }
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
                    let count = number(self, count)?;
                    if count < 0.0 || count.fract() != 0.0 {
                        let error =
                            Diagnostic::error(*span, format!("this cannot be done {count} times"));
                        return Err(error.hint("a count is a whole number, zero or more").into());
                    }
                    self.counters.push(count as u64);
                }
                Instruction::CountDown(exit) => match self.counters.pop() {
                    Some(left) if left > 0 => self.counters.push(left - 1),
                    _ => self.next = *exit,
                },
                Instruction::JumpUnless(test, target) if number(self, test)? == 0.0 => {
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
        let error = Diagnostic::error(
            span,
            format!(
                "the schedule runs {} orders without ending a step",
                limits::SCHEDULE_INSTRUCTIONS
            ),
        );
        Err(error.hint("put `show` in this loop, or give the loop an end").into())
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
        let next = self.system.engine(budget).rewrite(table, &self.graph, key)?;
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
        let (Instruction::Select { kind, least, most }, _) = *grammar.schedule.get(self.next)?
        else {
            return None;
        };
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

    fn select(&mut self, kind: KindId, selection: &Selection, span: Span) -> Result<(), Fault> {
        let Some(Question { noun, candidates, least, most, .. }) = self.question() else {
            return Ok(());
        };
        let mut distinct = selection.clone();
        distinct.sort_unstable();
        distinct.dedup();
        if !(least..=most).contains(&distinct.len())
            || distinct.iter().any(|&place| place as usize >= candidates)
        {
            let count =
                if least == most { least.to_string() } else { format!("{least} to {most}") };
            let error =
                Diagnostic::error(span, format!("choice {} does not fit", self.choices + 1));
            let wanted = format!("{count} of the {candidates} `{noun}` nodes");
            let flag = format!("--select takes {wanted}, numbered from 1, with commas between");
            return Err(error.hint(format!("select {wanted}")).command_hint(flag).into());
        }
        let graph = Arc::make_mut(&mut self.graph);
        graph.nodes.iter_mut().for_each(|node| node.is_selected = false);
        for place in distinct {
            let node = graph.of_kind(kind)[place as usize];
            graph.nodes[node as usize].is_selected = true;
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

    /// The length of the word, before interpretation.
    pub fn modules(&self) -> usize {
        self.graph.walk_from_root()[1..].iter().map(|visit| if visit.opens { 3 } else { 1 }).sum()
    }

    pub fn bytes(&self) -> u64 {
        self.graph.bytes()
    }

    pub fn text(&self) -> Vec<u8> {
        print(&self.system.grammar, &self.graph, &self.graph.walk_all())
    }

    /// Prints a candidate and all that hangs from it or is linked to it, but not its parent.
    pub fn individual(&self, place: u32) -> Option<Vec<u8>> {
        let node = *self.candidates().get(place as usize)?;
        let mut graph = (*self.graph).clone();
        let holder =
            self.graph.edges_at(node, End::Target).find(|(_, edge)| is_structural(edge.label));
        if let Some((edge, _)) = holder {
            graph.edges[edge as usize].is_alive = false;
        }
        graph.redirect_edges(ROOT_NODE, End::Source, |_, edge| {
            edge.is_alive = false;
            ROOT_NODE
        });
        graph.add_edge(ROOT_NODE, node, SUCCESSOR);
        let graph = graph.compacted();
        Some(print(&self.system.grammar, &graph, &graph.walk_all()))
    }

    pub fn node_text(&self, node: NodeId) -> String {
        let mut text = Vec::new();
        print_node(&self.system.grammar, &self.graph, node, true, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// The name and value of each `measure`.
    pub fn measures(&self, job: Job) -> Result<Vec<(String, f64)>, Fault> {
        let budget = WorkBudget::new(job);
        let measure = |routine: &Routine| {
            let value = self.system.engine(&budget).measure(&self.graph, routine, self.seed)?;
            Ok((routine.name.clone(), value))
        };
        self.system.grammar.measures.iter().map(measure).collect()
    }

    /// Applies the interpretation rules to a copy of the graph, and returns that as a word.
    pub fn drawn(&self, job: Job) -> Result<Interpreted, Fault> {
        let system = &self.system;
        let budget = WorkBudget::new(job);
        let mut copy = Self { seed: self.seed.with(u64::MAX - 1), ..self.clone() };
        let is_interpreted = !system.grammar.interpretation.rules.is_empty();
        if is_interpreted {
            for (id, node) in (0..).zip(&mut Arc::make_mut(&mut copy.graph).nodes) {
                node.origin = id;
            }
        }
        for _ in 0..system.interpretation_depth {
            if !copy.apply(&system.grammar.interpretation, &budget)? {
                break;
            }
        }
        let graph = &copy.graph;
        let visits = copy.graph.walk_from_root();
        job.reserve(graph.bytes())?;
        let origin = |node: NodeId| if is_interpreted { graph.node(node).origin } else { node };
        let word = system.symbols.word(graph, &visits);
        let mut nodes = visits[1..].iter();
        let mut last = 0;
        let origins = word
            .symbols()
            .iter()
            .map(|symbol| {
                if ![OPEN, CLOSE].contains(symbol) {
                    last = nodes.next().map_or(last, |visit| origin(visit.node));
                }
                last
            })
            .collect();
        Ok(Interpreted { word, origins })
    }
}

fn endless(table: &Table, span: Span) -> Fault {
    let message =
        format!("`{}` still matches after {} rewritings", table.name, limits::DECOMPOSITION_DEPTH);
    let hint = "give its rules a condition that comes to be false, or run it for a number of steps";
    Diagnostic::error(span, message).hint(hint).into()
}
