//! Sorts the lines of a model into its L-systems and their sections, and lowers them to a grammar.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::joining::joining_rules;
use super::names::Variables;
use super::preprocess::Code;
use super::programs::Link;
use super::rules::{RuleReader, find_arrow};
use super::statements::{BlockReader, constant, declare};
use super::view_file::ViewFile;
use crate::expr::{Expr, Names};
use crate::limits;
use crate::lsystem::script::Event;
use crate::lsystem::{Conventions, Grammar, Module, Phase, Rule, RuleSet};
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Parsed, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Lsystem,
    Length,
    Axiom,
    Seed,
    Ignore,
    Consider,
    Define,
    Block(Event),
    Depth,
    Ring,
    /// The start of the decomposition or the interpretation rules.
    Heading(Phase),
    EndLsystem,
}

/// The keyword that a line starts with, and what follows it and its colon.
fn keyword(mut line: Cursor) -> Option<(Keyword, Cursor)> {
    let words =
        line.take_while(|c| c.is_ascii_alphabetic() || matches!(c, ' ' | '\t' | '-' | '\u{a0}'));
    let name = words.as_str().replace(|c: char| !c.is_ascii_alphabetic(), "").to_lowercase();
    let keyword = match name.as_str() {
        "lsystem" => Keyword::Lsystem,
        "derivationlength" => Keyword::Length,
        "axiom" => Keyword::Axiom,
        "seed" => Keyword::Seed,
        "ignore" => Keyword::Ignore,
        "consider" => Keyword::Consider,
        "define" => Keyword::Define,
        "start" => Keyword::Block(Event::Start),
        "starteach" => Keyword::Block(Event::StartEach),
        "endeach" => Keyword::Block(Event::EndEach),
        "end" => Keyword::Block(Event::End),
        "maximumdepth" | "maxdepth" => Keyword::Depth,
        "ringlsystem" => Keyword::Ring,
        "decomposition" => Keyword::Heading(Phase::Decomposition),
        "homomorphism" => Keyword::Heading(Phase::Interpretation),
        "endlsystem" => Keyword::EndLsystem,
        _ => return None,
    };
    let is_ended = line.eat_adjacent(":") || matches!(line.peek_adjacent(), None | Some('\n'));
    // `AXIOM : n > 0 --> A` is a production.
    let has_arrow = || line.as_str().lines().next().and_then(find_arrow).is_some();
    (is_ended && !(keyword == Keyword::Axiom && has_arrow())).then_some((keyword, line))
}

/// Splits code into statements, each of which runs on over the lines that continue it.
fn statements(code: Cursor) -> Vec<Cursor> {
    let (mut statements, mut rest) = (Vec::<Span>::new(), code);
    // Whether the latest statement is a production, whether it has had its arrow, and its open braces.
    let (mut is_rule, mut has_arrow, mut braces) = (false, false, 0i64);
    // The keyword of the latest statement.
    let mut current = None;
    while !rest.as_str().is_empty() {
        let line = rest.take_while(|c| c != '\n');
        rest.bump();
        if line.is_blank() {
            continue;
        }
        let (found, arrow) = (keyword(line).map(|(keyword, _)| keyword), find_arrow(line.as_str()));
        let is_indented = line.as_str().starts_with(char::is_whitespace)
            || (!is_rule && line.as_str().starts_with('{'));
        let has_context = line.top_level().any(|(_, c)| c == '<' || c == '>');
        let takes_more = is_rule
            || matches!(current, Some(Keyword::Axiom | Keyword::Define | Keyword::Block(_)));
        let is_unfinished = (is_rule && !has_arrow) || (braces > 0 && arrow.is_none());
        let continues = takes_more && is_indented && arrow.is_none() && !(is_rule && has_context);
        let goes_on = found.is_none() && (is_unfinished || continues);
        match statements.last_mut().filter(|_| goes_on) {
            Some(last) => *last = last.to(line.trim().span()),
            None => {
                statements.push(line.trim().span());
                (is_rule, has_arrow, braces) = (found.is_none(), false, 0);
            }
        }
        has_arrow |= arrow.is_some();
        current = keyword(code.at(statements[statements.len() - 1])).map(|(keyword, _)| keyword);
        if braces > 0 || matches!(current, Some(Keyword::Define | Keyword::Block(_))) {
            let nesting = |c| i64::from(c == '{') - i64::from(c == '}');
            braces += line.as_str().chars().map(nesting).sum::<i64>();
        }
    }
    statements.into_iter().map(|span| code.at(span)).collect()
}

/// Where a numeric setting is written, if it is, and its value.
pub type Given = (Option<Span>, f64);

struct Lowering<'a> {
    rules: RuleReader<'a>,
    grammar: Grammar,
    /// The L-systems so far, the main one first.
    rule_sets: Vec<RuleSet>,
    length: Given,
    seed: Given,
    /// The globals of the L-systems so far.
    shared: HashMap<String, u32>,
    /// The section that is being read.
    section: Phase,
    /// Which sections of the current L-system have a `seed:`.
    is_seeded: [bool; 3],
}

/// Returns the grammar with its derivation length and seed, or `None` if there are errors.
pub fn lower(
    code: &Code,
    view: &ViewFile,
    link: Option<&Arc<Link>>,
    diagnostics: &mut Diagnostics,
) -> Option<(Grammar, [Given; 2])> {
    let variables = Variables { table: Default::default(), view };
    let draws = Names::default();
    let conventions = Conventions {
        is_in_order: true,
        keeps_axiom: true,
        allows_unpaired_brackets: true,
        cuts_drawing: view.cuts_drawing,
        is_single_precision: true,
        call_and_return: Some(("?", "$")),
        query_prefix: Some("?"),
    };
    let mut lowering = Lowering {
        rules: RuleReader {
            names: Default::default(),
            texts: Vec::new(),
            variables: &variables,
            draws: &draws,
        },
        grammar: Grammar { conventions, ..Grammar::default() },
        rule_sets: Vec::new(),
        length: (None, 1.0),
        seed: (None, 0.0),
        shared: HashMap::new(),
        section: Phase::Production,
        is_seeded: [false; 3],
    };
    let mut unmapped = Diagnostics::default();
    let statements = statements(Cursor::new(&code.text));
    let starts_lsystem = |text| matches!(keyword(text), Some((Keyword::Lsystem, _)));
    for lsystem in statements.chunk_by(|_, &next| !starts_lsystem(next)) {
        lowering.rule_set(lsystem, &mut unmapped);
    }
    if !unmapped.has_errors() {
        unmapped.keep(lowering.finish(link));
    }
    let Lowering { mut grammar, length, seed, .. } = lowering;
    let table = variables.table.take();
    table.warnings.into_iter().for_each(|warning| unmapped.push(warning));
    for diagnostic in unmapped.into_sorted() {
        let span = diagnostic.span.map(|span| code.source_map.span(span));
        diagnostics.push(Diagnostic { span, ..diagnostic });
    }
    grammar.script.hosts = table.hosts;
    grammar.script.variables = table.variables;
    grammar.script.is_random = draws.has_draws();
    grammar.map_spans(|span| code.source_map.span(span));
    (!diagnostics.has_errors()).then_some((grammar, [length, seed]))
}

impl Lowering<'_> {
    fn rule_set(&mut self, statements: &[Cursor], diagnostics: &mut Diagnostics) {
        if self.rule_sets.len() == limits::NESTING {
            let message = format!("a model has at most {} L-systems", limits::NESTING);
            let error = Diagnostic::error(statements[0].span(), message);
            return diagnostics.push(error.hint("join some of them"));
        }
        let mut set = RuleSet { depths: [Some(1); 3], ..RuleSet::default() };
        self.section = Phase::Production;
        self.is_seeded = [false; 3];
        // Declarations and blocks are read first, since they decide which names are global.
        let rank = |text: &Cursor| match keyword(*text) {
            Some((Keyword::Define, _)) => 0,
            Some((Keyword::Block(_), _)) => 1,
            _ => 2,
        };
        let mut statements = statements.to_vec();
        statements.sort_by_key(rank);
        for text in statements {
            diagnostics.keep(match keyword(text) {
                Some((keyword, value)) => self.setting(keyword, value.trim(), &mut set),
                None => {
                    let rule = self.rules.variables.in_rule(|| self.rules.rule(text));
                    rule.map(|rule| set.rules[self.section as usize].push(rule))
                }
            });
        }
        for phase in Phase::ALL {
            self.weigh(&mut set.rules[phase as usize], phase);
        }
        self.shared.extend(self.rules.variables.table.borrow_mut().globals.drain());
        self.rule_sets.push(set);
    }

    fn setting(&mut self, keyword: Keyword, mut text: Cursor, set: &mut RuleSet) -> Parsed<()> {
        let (is_main, span) = (self.rule_sets.is_empty(), text.span());
        let letters = || text.as_str().chars().filter(|c| !c.is_whitespace()).map(String::from);
        match keyword {
            Keyword::Lsystem => set.number = constant(&mut text).unwrap_or(0.0),
            Keyword::Length if is_main => self.length = (Some(span), constant(&mut text)?),
            Keyword::Axiom if is_main => self.grammar.axiom = self.rules.axiom(text)?,
            Keyword::Seed => {
                self.is_seeded[self.section as usize] = true;
                if is_main && self.section == Phase::Production {
                    self.seed = (Some(span), constant(&mut text)?);
                }
            }
            Keyword::Ignore => set.ignore.extend(letters()),
            Keyword::Consider => set.consider.get_or_insert_default().extend(letters()),
            Keyword::Depth => {
                let depth = (constant(&mut text)? as u32).clamp(1, limits::STEPS);
                set.depths[self.section as usize] = Some(depth);
            }
            Keyword::Ring => set.is_ring = !text.as_str().starts_with('0'),
            Keyword::Heading(section) => self.section = section,
            Keyword::Define => {
                declare(&mut text, self.rules.variables, &|name| self.shared.get(name).copied())?
            }
            Keyword::Block(event) => {
                let scope = &mut self.rules.scope();
                let block =
                    BlockReader { scope, variables: self.rules.variables }.block(&mut text, 0)?;
                self.grammar.script.blocks.push((event, block));
                text.trim_end_of(&[';']).expect_end("a block ends at its `}`")?;
            }
            Keyword::Length | Keyword::Axiom | Keyword::EndLsystem => {}
        }
        Ok(())
    }

    /// Sets the weights. With a `seed:` all the productions that match compete. Without, the first
    /// wins.
    fn weigh(&self, rules: &mut [Rule], phase: Phase) {
        let is_seeded = self.is_seeded[phase as usize];
        let mut seen = HashSet::new();
        let heads = rules.iter().map(|rule| rule.predecessor[0]);
        let shared_heads: HashSet<_> = heads.filter(|&head| !seen.insert(head)).collect();
        for rule in rules {
            if let Some(weight) = rule.weight.take_if(|_| !is_seeded) {
                let hint = "add a line such as `seed: 1` above the rules of this section";
                let message = "as in cpfg, probabilities count only after a `seed:`";
                self.rules.variables.warn(weight.span, message, hint);
            } else if !shared_heads.contains(&rule.predecessor[0]) {
                rule.weight = None;
            } else if is_seeded && phase == Phase::Production {
                rule.weight.get_or_insert(Expr::number(1.0));
            }
        }
    }

    /// Checks that a program reads each `?E`.
    fn check_messages(&self, link: Option<&Link>) -> Parsed<()> {
        let name = |module: &Module| self.rules.names[module.name as usize].as_str();
        let pairs = self.grammar.rules().flat_map(|rule| rule.successor.array_windows());
        for [first, second] in pairs.filter(|[first, _]| first.arguments.is_empty()) {
            let span = first.span.to(second.span);
            let count = second.arguments.len();
            match link {
                _ if (name(first), name(second)) != ("?", "E") => {}
                Some(link) if link.takes(count) => {}
                Some(Link { name, .. }) => {
                    let message = format!("{name} passes over a `?E` with {count} parameters");
                    self.rules.variables.warn(span, &message, "its parameters stay as they are");
                }
                None => {
                    let message = "`?E` talks to an environment program, and the model has none";
                    let hint = "put its environment file, such as plant.e, beside the model";
                    let error = Diagnostic::error(span, message).hint(hint);
                    return Err(
                        error.command_hint(format!("{hint}, or name it with --environment"))
                    );
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, link: Option<&Arc<Link>>) -> Parsed<()> {
        if self.grammar.axiom.successor.is_empty() {
            return Err(Diagnostic::error(Span::default(), "the model has no axiom")
                .hint("give the word to start from, with a line such as `axiom: F`"));
        }
        self.grammar.subsystems = self.rule_sets.split_off(1);
        self.grammar.main = self.rule_sets.remove(0);
        self.check_messages(link.map(Arc::as_ref))?;
        self.grammar.script.program = link.map(|link| link.clone() as _);
        let written: Vec<&Rule> = self.grammar.rules().collect();
        self.grammar.joining = joining_rules(&written, &mut self.rules);
        self.grammar.names = self.rules.names.drain(..).collect();
        self.grammar.script.last_step = self.length.1.abs() as u32;
        self.grammar.check_size()
    }
}
