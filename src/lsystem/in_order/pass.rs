//! A pass that rewrites one module after another, and expands each successor before going on.
//!
//! How it works: a rule pushes its successor on a stack, with a frame that tracks the next module
//! to read. Each of those modules is rewritten in turn, which pushes another frame, or is copied to
//! the output. Its context is that of the module of the old word that it came from.

use super::machine::Machine;
use crate::expr::{RandomKey, is_valid_weight};
use crate::job::Fault;
use crate::limits;
use crate::lsystem::expand::overworked;
use crate::lsystem::grammar::{Phase, RuleSet};
use crate::lsystem::rewrite::{Link, Links, Matcher, NONE};
use crate::lsystem::system::System;
use crate::lsystem::table::{Production, Table};
use crate::syntax::Diagnostic;
use crate::word::{CLOSE, CUT, Change, Lineage, OPEN, Offset, Symbol, Word};

/// The memory is checked each time that the word has grown by this many modules.
const CHECK_EVERY: usize = 1 << 12;

/// A successor that is being expanded. Its modules are at the top of the pass's stack.
struct Frame {
    start: Offset,
    next: Offset,
    /// How many expansions led to it.
    depth: u32,
    key: RandomKey,
}

#[derive(Default)]
struct Modules {
    symbols: Vec<Symbol>,
    values: Vec<f64>,
}

impl Modules {
    fn end(&self) -> Offset {
        Offset { module: self.symbols.len(), value: self.values.len() }
    }
}

/// The links of a word, and the neighbours of its two ends.
type Surroundings = (Links, [Link; 2]);

/// A weighted rule that matches.
struct Candidate {
    index: usize,
    /// The sum of its weight and those of the candidates before it.
    sum: f64,
    formals: Vec<f64>,
}

/// A message to the environment program.
pub struct Marked {
    pub values: Vec<f64>,
    /// Where they are in the old word, unless an interpretation rule wrote them.
    pub home: Option<usize>,
}

pub struct InOrderPass<'a, 'm> {
    system: &'a System,
    machine: &'a mut Machine<'m>,
    word: &'a Word,
    /// For each rule set and phase, made when a rule first needs them.
    links: Vec<[Option<Surroundings>; 3]>,
    /// The rule sets to return to from sub-L-systems.
    callers: Vec<usize>,
    /// The index of the rule set that is in force.
    active_set: usize,
    /// The first and the last module of the old word that are being rewritten.
    origin: [usize; 2],
    stack: Modules,
    frames: Vec<Frame>,
    out: Modules,
    weighted: Vec<Candidate>,
    work: u64,
    /// When marking queries, the positions in the old word of those marked so far.
    queries: Option<Vec<Offset>>,
    /// When marking messages, those marked so far.
    messages: Option<Vec<Marked>>,
}

impl<'a, 'm> InOrderPass<'a, 'm> {
    pub fn new(machine: &'a mut Machine<'m>, word: &'a Word) -> Self {
        Self {
            links: machine.system.tables.iter().map(|_| Default::default()).collect(),
            system: machine.system,
            machine,
            word,
            callers: Vec::new(),
            active_set: 0,
            origin: [0; 2],
            stack: Modules::default(),
            frames: Vec::new(),
            out: Modules::default(),
            weighted: Vec::new(),
            work: 0,
            queries: None,
            messages: None,
        }
    }

    /// Applies productions and decomposition.
    pub fn grow(mut self, key: RandomKey, lineage: &mut Lineage) -> Result<Word, Fault> {
        self.run(&[Phase::Production, Phase::Decomposition], key, self.system.has_cut, lineage)
    }

    /// Applies the interpretation rules.
    pub fn interpret(&mut self, key: RandomKey, lineage: &mut Lineage) -> Result<Word, Fault> {
        let cuts = self.system.grammar.conventions.cuts_drawing;
        self.run(&[Phase::Interpretation], key, cuts, lineage)
    }

    /// Interprets the word with a query mark before each query. Also returns where those queries
    /// are in the old word.
    pub fn mark_queries(mut self, key: RandomKey) -> Result<(Word, Vec<Offset>), Fault> {
        self.queries = Some(Vec::new());
        let word = self.interpret(key, &mut Lineage::default())?;
        Ok((word, self.queries.unwrap_or_default()))
    }

    /// Interprets the word with a query mark before each message that is left in it.
    pub fn mark_messages(&mut self, key: RandomKey) -> Result<(Word, Vec<Marked>), Fault> {
        self.messages = Some(Vec::new());
        let word = self.interpret(key, &mut Lineage::default())?;
        Ok((word, self.messages.take().unwrap_or_default()))
    }

    fn rule_set(&self) -> &'a RuleSet {
        let grammar = &self.system.grammar;
        self.active_set.checked_sub(1).map_or(&grammar.main, |index| &grammar.subsystems[index])
    }

    fn table(&self, phase: Phase) -> &'a Table {
        &self.system.tables[self.active_set][phase as usize]
    }

    /// Rewrites each module by the first of `phases` that has a rule for it, and expands the
    /// successor by the last. With `cuts`, a `%` and the rest of its branch are left out.
    fn run(
        &mut self,
        phases: &[Phase],
        key: RandomKey,
        cuts: bool,
        lineage: &mut Lineage,
    ) -> Result<Word, Fault> {
        let (system, symbols, mut at) = (self.system, self.word.symbols(), Offset::default());
        let (mut changes, traces) = (Vec::new(), lineage.records().is_some());
        'modules: while let Some(&symbol) = symbols.get(at.module) {
            if let (Some(marked), Some(queries)) = (&mut self.queries, &system.queries)
                && symbol == queries.prefix
                && let Some(&next) = symbols.get(at.module + 1)
                && system.query_index(next).is_some()
            {
                marked.push(at + Offset { module: 1, value: 0 });
                self.out.symbols.push(queries.mark);
            }
            for &phase in phases {
                if self.table(phase).candidates(symbol).is_empty() {
                    continue;
                }
                let key = key.with(at.module as u64);
                if let Some(production) = self.apply(phase, at, None, key)? {
                    let (before, consumed) = (self.out.symbols.len(), production.consumed.module);
                    self.expand(phases[phases.len() - 1])?;
                    let produced = self.out.symbols.len() - before;
                    let rule = Some(production.span);
                    changes.extend(traces.then_some(Change {
                        at: at.module,
                        consumed,
                        produced,
                        rule,
                    }));
                    at += production.consumed;
                    continue 'modules;
                }
            }
            if symbol == CUT && cuts {
                let end = system.table(Phase::Production).branch_end(symbols, at);
                let consumed = (end - at).module;
                changes.extend(traces.then_some(Change {
                    at: at.module,
                    consumed,
                    produced: 0,
                    rule: None,
                }));
                at = end;
            } else {
                at += self.emit(at, true)?;
            }
        }
        lineage.follow_words([symbols, &self.out.symbols], changes.into_iter());
        let Modules { symbols, values } = std::mem::take(&mut self.out);
        Ok(Word::new(symbols, values, system.alphabet(), self.word.chunk_size()))
    }

    fn expand(&mut self, phase: Phase) -> Result<(), Fault> {
        while let Some(&Frame { start, next, depth, key }) = self.frames.last() {
            let top = self.frames.len() - 1;
            if next.module == self.stack.symbols.len() {
                self.frames.pop();
                self.stack.symbols.truncate(start.module);
                self.stack.values.truncate(start.value);
                continue;
            }
            let table = self.table(phase);
            let may_apply = depth < table.rounds()
                && !table.candidates(self.stack.symbols[next.module]).is_empty();
            let key = key.with((next - start).module as u64);
            let applied = if may_apply { self.apply(phase, next, Some(depth), key)? } else { None };
            let taken = match applied {
                Some(production) => production.consumed,
                None => self.emit(next, false)?,
            };
            self.frames[top].next += taken;
        }
        Ok(())
    }

    /// Outputs a module of the old word if `is_old`, or else of the stack. Returns its size.
    fn emit(&mut self, at: Offset, is_old: bool) -> Result<Offset, Fault> {
        let symbols = if is_old { self.word.symbols() } else { &self.stack.symbols };
        let values = if is_old { self.word.values() } else { &self.stack.values };
        let symbol = symbols[at.module];
        let of =
            |symbol| &values[at.value..][..self.system.alphabet().stored()[symbol as usize].into()];
        let values = of(symbol);
        if let (Some(marked), Some(queries)) = (&mut self.messages, &self.system.queries)
            && symbol == queries.prefix
            && let Some(&next) = symbols.get(at.module + 1)
            && self.system.is_message(next)
        {
            marked.push(Marked { values: of(next).to_vec(), home: is_old.then_some(at.value) });
            self.out.symbols.push(queries.mark);
        }
        self.out.symbols.push(symbol);
        self.out.values.extend(values);
        match &self.system.calls {
            Some(calls) if calls.enter.contains(&symbol) => {
                let number = values[0];
                let called = self.system.grammar.rule_sets().position(|set| set.number == number);
                let called = called.ok_or_else(|| {
                    let message = format!("`?({number})` calls an L-system that is not defined");
                    Diagnostic::error(None, message)
                        .hint("add it after `endlsystem`, starting with `lsystem:` and that number")
                })?;
                self.callers.push(std::mem::replace(&mut self.active_set, called));
            }
            Some(calls) if calls.leave == symbol => {
                self.active_set = self.callers.pop().unwrap_or(0)
            }
            _ => {}
        }
        let size = Offset { module: 1, value: values.len() };
        if self.out.symbols.len().is_multiple_of(CHECK_EVERY) {
            self.check()?;
        }
        Ok(size)
    }

    fn check(&self) -> Result<(), Fault> {
        let held = self.out.end() + self.stack.end();
        let stacks = size_of_val(&self.frames[..]) + size_of_val(&self.callers[..]);
        let messages = self.messages.as_deref().map_or(0, size_of_val);
        self.machine.job.reserve(held.bytes() + (stacks + 2 * messages) as u64)?;
        Ok(held.check_length()?)
    }

    /// Applies a rule to a module of the stack, or of the old word if `depth` is `None`, and pushes
    /// its successor. Returns the rule, if any applies.
    fn apply(
        &mut self,
        phase: Phase,
        at: Offset,
        depth: Option<u32>,
        key: RandomKey,
    ) -> Result<Option<&'a Production>, Fault> {
        self.machine.key = key;
        let Some(index) = self.choose(phase, at, depth.is_none())? else { return Ok(None) };
        let production = &self.table(phase).productions[index];
        let rule = &self.rule_set().rules[phase as usize][index];
        if depth.is_none() {
            self.origin = [at.module, at.module + production.consumed.module - 1];
        }
        self.machine.run(&rule.after)?;
        let start = self.stack.end();
        self.stack.symbols.extend(production.successor());
        self.machine.evaluate_successor(rule, production, &mut self.stack.values)?;
        let depth = depth.unwrap_or(0) + u32::from(!matches!(phase, Phase::Production));
        self.frames.push(Frame { start, next: start, depth, key: key.with(u64::MAX) });

        self.work += if depth > 1 { 8 } else { 1 } * (1 + production.produced.module as u64);
        if self.work > limits::DECOMPOSITION_WORK {
            return Err(overworked(rule.span));
        }
        self.check().map(|()| Some(production))
    }

    /// Returns the index of the rule that applies, and leaves its formal parameters in the machine.
    fn choose(&mut self, phase: Phase, at: Offset, is_old: bool) -> Result<Option<usize>, Fault> {
        let table = self.table(phase);
        let rule_set = self.rule_set();
        let symbols = if is_old { self.word.symbols() } else { &self.stack.symbols };
        let values = if is_old { self.word.values() } else { &self.stack.values };
        let (machine, links) =
            (&mut *self.machine, &mut self.links[self.active_set][phase as usize]);
        self.weighted.clear();
        for index in table.candidates(symbols[at.module]).iter().map(|&index| index as usize) {
            let (production, rule) =
                (&table.productions[index], &rule_set.rules[phase as usize][index]);
            if (rule.weight.is_none() && !self.weighted.is_empty())
                || !symbols[at.module..].starts_with(&production.predecessor)
            {
                continue;
            }
            machine.formals.resize(rule.formals.len(), 0.0);
            let own = production.consumed.value;
            machine.formals[production.left_inputs..][..own]
                .copy_from_slice(&values[at.value..][..own]);
            if production.has_context() {
                if links.is_none() {
                    let bytes = Links::bytes_per_module(table) * self.word.len() as u64;
                    let job = machine.job.reserve(bytes)?;
                    let ring = rule_set.is_ring.then(|| ring_ends(self.word, table));
                    let beyond = ring.flatten().unwrap_or([NONE; 2]);
                    *links = Some((Links::new(table, self.word, job)?, beyond));
                }
                let (links, beyond) = links.as_ref().expect("the links have been made");
                let last = at.module + production.consumed.module - 1;
                let ends = if is_old { [at.module, last] } else { self.origin };
                let matcher = Matcher::new(self.word.symbols(), self.word.values(), links);
                if !matcher.bind(production, ends, *beyond, &mut machine.formals) {
                    continue;
                }
            }
            machine.run(&rule.before)?;
            if rule.condition.as_ref().is_some_and(|condition| machine.evaluate(condition) == 0.0) {
                continue;
            }
            let Some(weight) = rule.weight.as_ref().map(|weight| machine.evaluate(weight)) else {
                return Ok(Some(index));
            };
            if !is_valid_weight(weight) {
                return Err(Diagnostic::bad_weight(production.weight_span).into());
            }
            let sum = self.weighted.last().map_or(0.0, |last| last.sum) + weight;
            self.weighted.push(Candidate { index, sum, formals: machine.formals.clone() });
        }
        let Some(last) = self.weighted.last() else { return Ok(None) };
        let drawn = machine.draw() * last.sum;
        let chosen = self.weighted.iter().position(|candidate| drawn < candidate.sum).unwrap_or(0);
        let Candidate { index, formals, .. } = self.weighted.swap_remove(chosen);
        machine.formals = formals;
        Ok(Some(index))
    }
}

/// The last and the first module of the main axis that context does not ignore.
fn ring_ends(word: &Word, table: &Table) -> Option<[Link; 2]> {
    let (mut depth, mut at, mut ends) = (0, Offset::default(), None);
    for &symbol in word.symbols() {
        depth += i64::from(symbol == OPEN) - i64::from(symbol == CLOSE);
        if depth == 0 && symbol != CLOSE && !table.ignored[symbol as usize] {
            ends.get_or_insert([Link::at(at); 2])[0] = Link::at(at);
        }
        at += Offset { module: 1, value: table.entries[symbol as usize].stored as usize };
    }
    ends
}
