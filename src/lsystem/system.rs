//! An L-system bound to the values of the scene's parameters.

use std::sync::Arc;

use super::grammar::script::Event;
use super::grammar::{Grammar, Module, PROBE_MARK, Phase, Rule};
use super::table::{Binder, Production, Table};
use crate::environment::Sensor;
use crate::syntax::{Diagnostic, Parsed};
use crate::word::{Alphabet, CHUNK_SIZE, CLOSE, CUT, Imbalance, OPEN, Symbol, Word};

/// The modules that, after the query prefix, ask for the turtle's position, heading, left and up.
const QUERIES: [&str; 4] = ["P", "H", "L", "U"];

/// The module that, after the query prefix, is a message to the environment program.
const MESSAGE: &str = "E";

/// Rules that may be applied more rounds than this are quicker in order than in whole passes.
const MOST_PARALLEL_ROUNDS: u32 = 4;

/// How rules are applied to a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// In passes over the whole word, each shared among the threads.
    Parallel,
    /// One module after another, on one thread.
    InOrder,
}

/// The symbols that call a sub-L-system, and the one that returns from it.
#[derive(Debug)]
pub struct Calls {
    pub enter: Vec<Symbol>,
    pub leave: Symbol,
}

/// The symbols of queries to the turtle, and of messages.
#[derive(Debug)]
pub struct Queries {
    pub prefix: Symbol,
    pub mark: Symbol,
    /// If not, there are only messages.
    pub asks_turtle: bool,
}

/// Everything needed to derive, and nothing that changes while deriving.
#[derive(Debug)]
pub struct System {
    pub(super) grammar: Arc<Grammar>,
    pub(super) globals: Vec<f64>,
    pub(super) alphabet: Alphabet,
    pub(super) axiom: Production,
    /// A table for each [`Phase`] of each of [`Grammar::rule_sets`].
    pub(super) tables: Vec<[Table; 3]>,
    /// A table for each [`Sweep`](super::grammar::Sweep).
    pub(super) sweeps: [Table; 2],
    pub(super) joining: Table,
    /// Whether the word can contain `%`.
    pub(super) has_cut: bool,
    /// `None` if the grammar calls no sub-L-system.
    pub(super) calls: Option<Calls>,
    /// `None` if the grammar makes no query, and has no environment program.
    pub(super) queries: Option<Queries>,
    /// By symbol, the sensor that a module is.
    pub(super) sensors: Vec<Option<Sensor>>,
    /// The strategy for productions and decomposition.
    pub(super) growth: Strategy,
    /// The strategy for interpretation.
    pub(super) drawing: Strategy,
    /// The number of modules in a chunk of a word.
    pub(super) chunk_size: usize,
}

impl System {
    /// `interpretation_depth` applies wherever the grammar gives none of its own.
    pub fn new(grammar: Arc<Grammar>, globals: &[f64], interpretation_depth: u32) -> Parsed<Self> {
        let conventions = grammar.conventions;
        let name = |module: &Module| grammar.name(module.name);
        let is_query = |pair: &[Module]| {
            Some(name(&pair[0])) == conventions.query_prefix
                && pair[0].arguments.is_empty()
                && QUERIES.contains(&name(&pair[1]))
        };
        let has_queries = grammar.rules().any(|rule| rule.successor.windows(2).any(is_query));
        let has_program = grammar.script.program.is_some();

        // Calls, queries and sensors need their parameters stored in the word, as matched modules do.
        let is_read = |module: &&Module| {
            conventions.call_and_return.is_some_and(|(call, _)| name(module) == call)
                || (has_queries && QUERIES.contains(&name(module)))
                || (has_program && name(module) == MESSAGE)
                || grammar.sensors.contains_key(name(module))
        };
        let read = grammar.rules().flat_map(|rule| &rule.successor).filter(is_read);
        let matched = grammar.rules().flat_map(Rule::patterns).chain(read.map(Module::pattern));
        let mut binder = Binder::new(&grammar.names, matched.collect(), globals);
        let mut compiled = Vec::new();
        for set in grammar.rule_sets() {
            let [productions, decomposition, interpretation] =
                set.rules.each_ref().map(|rules| binder.all(rules));
            compiled.push([productions?, decomposition?, interpretation?]);
        }
        let axiom = binder.production(&grammar.axiom)?;
        let joining = binder.all(&grammar.joining)?;
        let [basipetal, acropetal] = grammar.sweeps.each_ref().map(|rules| binder.all(rules));
        let sweeps = [basipetal?, acropetal?];

        let mut alphabet = binder.alphabet;
        alphabet.is_single = conventions.is_single_precision;
        let queries =
            conventions.query_prefix.filter(|_| has_queries || has_program).map(|prefix| Queries {
                prefix: alphabet.symbol(prefix, 0),
                mark: alphabet.symbol(PROBE_MARK, 0),
                asks_turtle: has_queries,
            });
        let calls = conventions.call_and_return.and_then(|(call, leave)| {
            let letters = (0..).zip(alphabet.letters());
            let calling = letters.filter(|(_, letter)| letter.name == call && letter.arity > 0);
            let enter: Vec<Symbol> = calling.map(|(symbol, _)| symbol).collect();
            (!enter.is_empty()).then(|| Calls { enter, leave: alphabet.symbol(leave, 0) })
        });

        let derived = compiled.iter().flat_map(|[growth @ .., _]| growth).flatten();
        let has_cut = derived.chain([&axiom]).any(|rule| rule.successor().contains(&CUT));
        let strategy = |phases: &[Phase]| {
            let is_parallel = !conventions.is_in_order
                || (calls.is_none() && phases.iter().all(|&phase| is_order_free(&grammar, phase)));
            if is_parallel { Strategy::Parallel } else { Strategy::InOrder }
        };
        let growth = strategy(&[Phase::Production, Phase::Decomposition]);
        let drawing = strategy(&[Phase::Interpretation]);

        let mut tables = Vec::new();
        for (mut rules, set) in compiled.into_iter().zip(grammar.rule_sets()) {
            tables.push(Phase::ALL.map(|phase| {
                let rules = std::mem::take(&mut rules[phase as usize]);
                let cuts = has_cut && phase == Phase::Production && growth == Strategy::Parallel;
                let default = (phase == Phase::Interpretation).then_some(interpretation_depth);
                let depth = set.depths[phase as usize].or(default);
                Table { depth, ..Table::new(rules, &alphabet, &|name| set.ignores(name), cuts) }
            }));
        }
        let sensors =
            alphabet.letters().iter().map(|letter| grammar.sensors.get(&letter.name).copied());
        Ok(Self {
            sensors: sensors.collect(),
            sweeps: sweeps.map(|rules| {
                Table::new(rules, &alphabet, &|name| grammar.main.ignores(name), false)
            }),
            joining: Table::new(joining, &alphabet, &|_| false, false),
            globals: globals.to_vec(),
            chunk_size: CHUNK_SIZE,
            grammar,
            alphabet,
            axiom,
            tables,
            has_cut,
            calls,
            queries,
            growth,
            drawing,
        })
    }

    /// Returns it with every rule applied in order, after checking that none had to be.
    #[cfg(test)]
    pub fn forced_in_order(self) -> Self {
        assert_eq!([self.growth, self.drawing], [Strategy::Parallel; 2]);
        Self { growth: Strategy::InOrder, drawing: Strategy::InOrder, ..self }
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Returns one of the main rule set's tables.
    pub(super) fn table(&self, phase: Phase) -> &Table {
        &self.tables[0][phase as usize]
    }

    /// Whether the seed can change anything.
    pub fn is_random(&self) -> bool {
        self.grammar.script.is_random
            || self.axiom.values.is_random()
            || self.tables.iter().flatten().chain(&self.sweeps).any(Table::is_random)
    }

    /// Whether a word that one step leaves unchanged stays unchanged for ever.
    pub(super) fn has_fixed_points(&self) -> bool {
        let [productions, decomposition, _] = &self.tables[0];
        let mut rules = productions.productions.iter().chain(&decomposition.productions);
        self.is_pure() && !rules.any(|production| production.guard.varies())
    }

    pub(super) fn has_sweeps(&self) -> bool {
        !self.sweeps.iter().all(Table::is_empty)
    }

    /// Whether a step does nothing but apply rules in parallel, with no block, query, sensor or sweep.
    pub(super) fn is_pure(&self) -> bool {
        self.growth == Strategy::Parallel
            && self.queries.is_none()
            && self.grammar.sensors.is_empty()
            && !self.has_sweeps()
            && self.grammar.script.blocks.iter().all(|(event, _)| *event == Event::Start)
    }

    pub(super) fn asks_turtle(&self) -> bool {
        self.queries.as_ref().is_some_and(|queries| queries.asks_turtle)
    }

    /// Whether a symbol is a message, if it follows the query prefix.
    pub(super) fn is_message(&self, symbol: Symbol) -> bool {
        self.alphabet.letter(symbol).name == MESSAGE
    }

    /// Which of the [`QUERIES`] a symbol is, if it follows the query prefix.
    pub(super) fn query_index(&self, symbol: Symbol) -> Option<usize> {
        QUERIES.iter().position(|name| *name == self.alphabet.letter(symbol).name)
    }

    /// Checks that the brackets of a derived word pair up, unless interpretation may yet pair them.
    pub fn check_brackets(&self, word: &Word) -> Parsed<()> {
        let can_unpair = |table: &Table| {
            table.productions.iter().any(|production| imbalance_from(production).is_some())
        };
        let [productions, decomposition, interpretation] = &self.tables[0];
        let is_at_risk = imbalance_from(&self.axiom).is_some()
            || can_unpair(productions)
            || can_unpair(decomposition);
        let is_excused =
            self.grammar.conventions.allows_unpaired_brackets || can_unpair(interpretation);
        let imbalance = (is_at_risk && !is_excused).then(|| Imbalance::of(word.symbols()));
        imbalance.flatten().map_or(Ok(()), |imbalance| Err(self.unbalanced(imbalance)))
    }

    /// The error for a word whose brackets do not pair up, at the rule most likely to blame.
    pub fn unbalanced(&self, imbalance: Imbalance) -> Diagnostic {
        let rules = self.tables.iter().flatten().flat_map(|table| &table.productions);
        let rules = [&self.axiom].into_iter().chain(rules);
        let suspects = rules.filter_map(|rule| Some((imbalance_from(rule)?, rule.span)));
        let culprit = suspects.min_by_key(|&(own, _)| own != imbalance).map(|(_, span)| span);
        let (message, hint) = match imbalance {
            Imbalance::ClosesNothing => ("a `]` closes no branch", "remove it, or add the `[`"),
            Imbalance::NeverClosed => ("a `[` is never closed", "add the `]`"),
        };
        Diagnostic::error(culprit, message).hint(hint)
    }
}

/// Whether whole passes of this phase give the same word as going from left to right does.
fn is_order_free(grammar: &Grammar, phase: Phase) -> bool {
    let main = &grammar.main;
    let is_shallow = main.depths[phase as usize].is_some_and(|depth| depth <= MOST_PARALLEL_ROUNDS);
    let is_free = |rule: &Rule| match phase {
        Phase::Production => !main.is_ring && grammar.name(rule.predecessor[0].name) != "%",
        _ => is_shallow && !rule.has_context() && rule.predecessor.len() == 1,
    };
    !(phase == Phase::Interpretation && grammar.conventions.cuts_drawing)
        && main.rules[phase as usize].iter().all(|rule| !rule.needs_host() && is_free(rule))
}

/// How a rule could unpair the brackets of a word, if it could.
fn imbalance_from(production: &Production) -> Option<Imbalance> {
    let consumes = |bracket| production.predecessor.contains(&bracket);
    Imbalance::of(production.successor())
        .or(consumes(OPEN).then_some(Imbalance::ClosesNothing))
        .or(consumes(CLOSE).then_some(Imbalance::NeverClosed))
}
