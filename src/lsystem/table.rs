//! Rules resolved to symbols and compiled, once the scene's parameters have values.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::grammar::{Module, Pattern, Rule};
use crate::expr::{Batch, Expr, Program, is_valid_weight};
use crate::limits;
use crate::syntax::{Diagnostic, Parsed, Span};
use crate::word::{Alphabet, BLOCK, CLOSE, CUT, OPEN, Offset, Symbol};

/// A kind of link from a module to a neighbour, which context search follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// To the module before it on the path to the root.
    Left,
    /// To the module after it on its own axis, or the `]` that ends the axis.
    Axial,
    /// To the module after it, brackets included.
    Next,
    /// To the `]` that ends its branch.
    End,
}

/// One pattern of a context.
#[derive(Debug)]
pub struct ContextModule {
    pub symbol: Symbol,
    pub column: Column,
    /// The rule's formal parameters that it binds.
    pub inputs: Range<usize>,
}

/// A compiled rule. Both its contexts run from the predecessor outward.
#[derive(Debug)]
pub struct Production {
    pub left: Vec<ContextModule>,
    pub predecessor: Vec<Symbol>,
    pub right: Vec<ContextModule>,
    /// The number of formal parameters that the left context binds.
    pub left_inputs: usize,
    /// Its outputs are the condition, and then the weight if there is one.
    pub guard: Program,
    /// Whether it has a condition that may be false.
    pub has_condition: bool,
    pub is_weighted: bool,
    /// Whether it matches wherever its first symbol stands, with a weight above zero if it has one.
    pub is_certain: bool,
    /// Whether the successor has the predecessor's symbols, so that only values change.
    pub is_update: bool,
    /// The successor, padded so that a [`BLOCK`] can be read from its start.
    pub symbols: Vec<Symbol>,
    /// Its outputs are the successor's stored values.
    pub values: Program,
    pub consumed: Offset,
    pub produced: Offset,
    pub span: Span,
    pub weight_span: Span,
    value_spans: Vec<Span>,
}

impl Production {
    pub fn successor(&self) -> &[Symbol] {
        &self.symbols[..self.produced.module]
    }

    pub fn context(&self) -> impl Iterator<Item = &ContextModule> {
        self.left.iter().chain(&self.right)
    }

    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }

    /// Whether it changes the values of one module, and nothing else.
    pub fn updates_alone(&self) -> bool {
        self.is_update && self.consumed.module == 1
    }

    /// Returns one of the successor's values for a whole batch. Fails if any is NaN or infinite.
    #[inline]
    pub fn checked<'a>(&self, batch: &'a Batch, output: usize) -> Parsed<&'a [f64]> {
        let values = batch.output(&self.values, output);
        let is_finite = self.values.repeats(output)
            || values.iter().fold(true, |all, value| all & value.is_finite());
        if is_finite { Ok(values) } else { Err(self.bad_value(output, values)) }
    }

    #[cold]
    pub fn bad_value(&self, output: usize, values: &[f64]) -> Diagnostic {
        let owner = if self.predecessor.is_empty() { "axiom" } else { "rule" };
        let what = format!("this parameter of the {owner}");
        let value = values.iter().copied().find(|value| !value.is_finite()).unwrap_or_default();
        Diagnostic::not_finite(self.value_spans[output], &what, value)
    }
}

/// What becomes of a module: a production's index, or one of the constants.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Decision(pub u32);

impl Decision {
    pub const COPY: Self = Self(u32::MAX);
    /// The module is `%`, and is removed with the rest of its branch.
    pub const CUT: Self = Self(u32::MAX - 1);
    const PENDING: u32 = 1 << 30;
    const FAULT: u32 = 1 << 29;

    /// A decision still to be made, among the productions of one of [`Table::groups`].
    pub fn pending(group: usize) -> Self {
        Self(Self::PENDING | group as u32)
    }

    /// This production matched with a bad weight. That is an error unless the module is cut away.
    pub fn fault(production: u32) -> Self {
        Self(Self::FAULT | production)
    }

    #[inline]
    pub fn group(self) -> Option<usize> {
        (self.0 >> 30 == 1).then_some((self.0 ^ Self::PENDING) as usize)
    }

    #[inline]
    pub fn count_in(self, decisions: &[Self]) -> usize {
        decisions.iter().map(|&decision| u32::from(decision == self)).sum::<u32>() as usize
    }

    #[inline]
    pub fn replace_in(self, decisions: &mut [Self], with: Self) {
        decisions.iter_mut().for_each(|slot| *slot = if *slot == self { with } else { *slot });
    }

    pub fn faulty(self) -> Option<usize> {
        (self.0 >> 29 == 1).then_some((self.0 ^ Self::FAULT) as usize)
    }
}

/// A symbol's number of stored values, and what becomes of it.
#[derive(Clone, Copy, Debug)]
pub struct SymbolInfo {
    pub stored: u32,
    pub decision: Decision,
    /// Its queue in the search for sites. A symbol with a choice to make, or an update, has its own.
    pub queue: u16,
}

/// The queue of the symbols that are always replaced, or cut.
pub const CERTAIN: u16 = 0;

/// Packs a symbol for a scan of the word. Byte 0 is 1 if the scan lists the symbol, byte 1 is always 1,
/// and the upper half is its number of values.
pub fn stride(is_listed: bool, stored: u32) -> u32 {
    u32::from(is_listed) | 1 << 8 | stored << 16
}

/// One set of rules: the productions, the decomposition, a sweep or the interpretation.
#[derive(Debug)]
pub struct Table {
    pub productions: Vec<Production>,
    /// Indexed by symbol.
    pub entries: Vec<SymbolInfo>,
    /// Each symbol's [`stride`] in the search for sites, sized to need no bounds check.
    pub strides: Box<[u32; 1 << Symbol::BITS]>,
    /// For each symbol whose decision is pending, its productions in the order written.
    pub groups: Vec<Vec<u32>>,
    /// The number of [queues](SymbolInfo::queue).
    pub queues: usize,
    /// By symbol, whether context search passes over it.
    pub ignored: Vec<bool>,
    pub has_cut: bool,
    /// The most rounds of decomposition or interpretation. `None` means until no rule matches.
    pub depth: Option<u32>,
    /// A number of rounds after which no rule can match, if the symbols alone show that a few suffice.
    pub exhausted_after: Option<u32>,
}

impl Table {
    /// The alphabet must be complete, so every set of rules is compiled before any table is made.
    pub fn new(
        productions: Vec<Production>,
        alphabet: &Alphabet,
        ignores: &dyn Fn(&str) -> bool,
        has_cut: bool,
    ) -> Self {
        let mut candidates = vec![Vec::new(); alphabet.letters().len()];
        for (index, production) in productions.iter().enumerate() {
            candidates[production.predecessor[0] as usize].push(index as u32);
        }
        let mut groups = Vec::new();
        let mut entries = Vec::new();
        let mut queues = usize::from(CERTAIN) + 1;
        for (candidates, &stored) in candidates.into_iter().zip(alphabet.stored()) {
            let is_sole = candidates.len() == 1;
            let decision = match candidates.first().map(|&first| &productions[first as usize]) {
                None => Decision::COPY,
                Some(first) if first.is_certain && (is_sole || !first.is_weighted) => {
                    Decision(candidates[0])
                }
                Some(_) => {
                    groups.push(candidates);
                    Decision::pending(groups.len() - 1)
                }
            };
            let certain = productions.get(decision.0 as usize);
            let has_queue =
                decision.group().is_some() || certain.is_some_and(Production::updates_alone);

            let queue = if has_queue { queues as u16 } else { CERTAIN };
            queues += usize::from(has_queue);
            entries.push(SymbolInfo { stored: stored.into(), decision, queue });
        }
        if has_cut {
            entries[CUT as usize].decision = Decision::CUT;
            entries[CUT as usize].queue = CERTAIN;
        }
        let ignored = alphabet.letters().iter().map(|letter| ignores(&letter.name)).collect();
        let mut strides: Box<[u32; 1 << Symbol::BITS]> = bytemuck::zeroed_box();
        for (slot, entry) in strides.iter_mut().zip(&entries) {
            *slot = stride(entry.decision != Decision::COPY, entry.stored);
        }
        let (depth, exhausted_after) = (None, None);
        let table = Self {
            productions,
            entries,
            strides,
            groups,
            queues,
            ignored,
            has_cut,
            depth,
            exhausted_after,
        };
        Self { exhausted_after: table.rounds_to_exhaust(), ..table }
    }

    /// Follows which symbols with a rule may be left after each round, until there is none.
    fn rounds_to_exhaust(&self) -> Option<u32> {
        const MOST: u32 = 8;
        if !self.is_context_free() {
            return None;
        }
        let mut left: Vec<Symbol> =
            self.productions.iter().map(|rule| rule.predecessor[0]).collect();
        for round in 0..=MOST {
            left.sort_unstable();
            left.dedup();
            if left.is_empty() {
                return Some(round);
            }
            for symbol in std::mem::take(&mut left) {
                let rules =
                    self.candidates(symbol).iter().map(|&at| &self.productions[at as usize]);
                // Once a weighted rule has matched, a later rule may not be tried.
                let mut tried = rules.clone().take_while(|rule| !rule.is_weighted);
                if !tried.any(|rule| rule.is_certain) {
                    return None;
                }
                left.extend(
                    rules.flat_map(Production::successor).filter(|&&symbol| self.has_rule(symbol)),
                );
            }
        }
        None
    }

    pub fn rounds(&self) -> u32 {
        self.depth.unwrap_or(limits::DECOMPOSITION_DEPTH)
    }

    /// Returns the position of the `]` that ends the branch around `at`, or the word's end.
    pub fn branch_end(&self, symbols: &[Symbol], mut at: Offset) -> Offset {
        let mut depth = 0isize;
        for &symbol in &symbols[at.module..] {
            depth += isize::from(symbol == OPEN) - isize::from(symbol == CLOSE);
            if depth < 0 {
                break;
            }
            at += Offset { module: 1, value: self.entries[symbol as usize].stored as usize };
        }
        at
    }

    /// The productions that may apply to a symbol, in order.
    #[inline]
    pub fn candidates(&self, symbol: Symbol) -> &[u32] {
        let decision = &self.entries[symbol as usize].decision;
        match decision.group() {
            Some(group) => &self.groups[group],
            None if (decision.0 as usize) < self.productions.len() => {
                std::slice::from_ref(&decision.0)
            }
            None => &[],
        }
    }

    /// Whether any production or cut may apply to a symbol.
    #[inline]
    pub fn has_rule(&self, symbol: Symbol) -> bool {
        self.entries[symbol as usize].decision != Decision::COPY
    }

    /// Whether it leaves every word as it is.
    pub fn is_empty(&self) -> bool {
        self.productions.is_empty() && !self.has_cut
    }

    /// Whether what becomes of one module can swallow the modules after it.
    pub fn has_overlaps(&self) -> bool {
        self.has_cut || self.productions.iter().any(|production| production.consumed.module > 1)
    }

    pub fn has_context(&self) -> bool {
        self.productions.iter().any(Production::has_context)
    }

    /// Whether a rule reads more than the one module that it starts at.
    pub fn reads_neighbours(&self) -> bool {
        self.productions.iter().any(|rule| rule.has_context() || rule.consumed.module > 1)
    }

    pub fn has_updates(&self) -> bool {
        self.productions.iter().any(Production::updates_alone)
    }

    /// Whether a pass that only updates values is followed by one that chooses the same rules.
    pub fn repeats_its_choices(&self) -> bool {
        let updates = self.productions.iter().filter(|rule| rule.updates_alone());
        let updated: HashSet<Symbol> = updates.map(|rule| rule.predecessor[0]).collect();
        !self.productions.iter().any(|rule| {
            let mut read = rule.context().map(|module| &module.symbol).chain(&rule.predecessor);
            rule.is_weighted
                || rule.guard.varies()
                || (rule.guard.has_inputs() && read.any(|symbol| updated.contains(symbol)))
        })
    }

    /// Whether a module that context-free rules leave alone in one round is left alone in all later ones.
    pub fn stops_for_good(&self) -> bool {
        self.groups.iter().all(|group| {
            let rules = || group.iter().map(|&index| &self.productions[index as usize]);
            rules().all(|rule| !rule.guard.is_random())
                || (rules().all(|rule| !rule.is_weighted) && rules().any(|rule| rule.is_certain))
        })
    }

    /// Whether each rule reads and replaces one module alone.
    pub fn is_context_free(&self) -> bool {
        !self.has_context() && !self.has_overlaps()
    }

    /// Whether a rule writes a module that a rule may match.
    pub fn is_chained(&self) -> bool {
        let mut written = self.productions.iter().flat_map(Production::successor);
        written.any(|&symbol| self.has_rule(symbol))
    }

    /// The error for a [faulty](Decision::fault) decision.
    #[cold]
    pub fn bad_weight(&self, decision: Decision) -> Diagnostic {
        Diagnostic::bad_weight(self.productions[decision.faulty().unwrap_or(0)].weight_span)
    }

    pub fn is_random(&self) -> bool {
        self.productions.iter().any(|production| {
            production.is_weighted || production.guard.is_random() || production.values.is_random()
        })
    }

    /// Whether symbols alone decide everything, and there are no values to carry.
    pub fn is_d0l(&self) -> bool {
        self.groups.is_empty()
            && !self.has_cut
            && self.entries.iter().all(|entry| entry.stored == 0)
    }
}

/// Compiles rules, and builds the alphabet as it goes.
pub struct Binder<'a> {
    names: &'a [String],
    globals: &'a [f64],
    /// Modules that some rule looks at, and whose parameters must therefore be stored.
    matched: HashSet<Pattern>,
    symbols: HashMap<Pattern, Symbol>,
    pub alphabet: Alphabet,
}

impl<'a> Binder<'a> {
    pub fn new(names: &'a [String], matched: HashSet<Pattern>, globals: &'a [f64]) -> Self {
        Self { names, globals, matched, symbols: HashMap::new(), alphabet: Alphabet::default() }
    }

    pub fn all(&mut self, rules: &[Rule]) -> Parsed<Vec<Production>> {
        rules.iter().map(|rule| self.production(rule)).collect()
    }

    pub fn production(&mut self, rule: &Rule) -> Parsed<Production> {
        let sides = [&rule.left, &rule.predecessor, &rule.right];
        let [left, predecessor, right]: [Vec<Symbol>; 3] =
            sides.map(|side| side.iter().map(|&pattern| self.symbol(pattern)).collect());
        let mut symbols = Vec::with_capacity(rule.successor.len() + BLOCK);
        let mut stored: Vec<&Expr> = Vec::new();
        for module in &rule.successor {
            symbols.push(self.fixed_symbol(module).unwrap_or_else(|| {
                stored.extend(&module.arguments);
                self.symbol(module.pattern())
            }));
        }
        let is_update = symbols == predecessor;
        symbols.resize(symbols.len().max(BLOCK), 0);

        let (always, needs_host) = (Expr::number(1.0), rule.needs_host());
        let condition = rule.condition.as_ref().unwrap_or(&always);
        let weight = rule.weight.as_ref().unwrap_or(&always).constant(self.globals);
        let compile = |exprs: &mut dyn Iterator<Item = &Expr>| {
            Program::compile(rule.formals.len(), exprs.filter(|_| !needs_host), self.globals)
        };
        let left_inputs = self.alphabet.measure(&left).value;
        let mut left = self.context(&left, 0, |_, _| Column::Left);
        left.reverse();
        let consumed = self.alphabet.measure(&predecessor);
        let right = self.context(&right, left_inputs + consumed.value, |at, symbol| match symbol {
            OPEN => Column::Next,
            CLOSE if !rule.tight_ends.contains(&at) => Column::End,
            _ => Column::Axial,
        });
        let weight_span = rule.weight.as_ref().map_or(rule.span, |weight| weight.span);
        if !weight.is_none_or(is_valid_weight) {
            return Err(Diagnostic::bad_weight(weight_span));
        }
        let has_condition = condition.constant(self.globals).is_none_or(|holds| holds == 0.0);
        Ok(Production {
            has_condition,
            left_inputs,
            guard: compile(&mut [condition].into_iter().chain(&rule.weight)),
            is_weighted: rule.weight.is_some(),
            is_certain: !needs_host
                && !rule.has_context()
                && predecessor.len() == 1
                && !has_condition
                && weight.is_some_and(|weight| weight > 0.0),
            is_update,
            values: compile(&mut stored.iter().copied()),
            consumed,
            produced: Offset { module: rule.successor.len(), value: stored.len() },
            span: rule.span,
            weight_span,
            value_spans: stored.iter().map(|expr| expr.span).collect(),
            left,
            predecessor,
            right,
            symbols,
        })
    }

    /// Compiles a context whose formal parameters start at index `input`.
    fn context(
        &self,
        symbols: &[Symbol],
        mut input: usize,
        column: impl Fn(usize, Symbol) -> Column,
    ) -> Vec<ContextModule> {
        let modules = symbols.iter().enumerate().map(|(at, &symbol)| {
            let first = input;
            input += usize::from(self.alphabet.stored()[symbol as usize]);
            ContextModule { symbol, column: column(at, symbol), inputs: first..input }
        });
        modules.collect()
    }

    fn symbol(&mut self, pattern: Pattern) -> Symbol {
        *self.symbols.entry(pattern).or_insert_with(|| {
            self.alphabet.symbol(&self.names[pattern.name as usize], pattern.arity)
        })
    }

    /// Returns a symbol that includes the module's values, if they are constant and no rule reads
    /// them.
    fn fixed_symbol(&mut self, module: &Module) -> Option<Symbol> {
        if module.arguments.is_empty() || self.matched.contains(&module.pattern()) {
            return None;
        }
        let finite = |expr: &Expr| expr.constant(self.globals).filter(|value| value.is_finite());
        let values = module.arguments.iter().map(finite).collect::<Option<_>>()?;
        self.alphabet.fixed_symbol(&self.names[module.name as usize], values)
    }
}
