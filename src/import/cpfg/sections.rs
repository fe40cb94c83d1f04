//! Sorts the lines of a model into its L-systems and their sections, and lowers them to a grammar.

use std::collections::{HashMap, HashSet};

use super::names::Variables;
use super::preprocess::Code;
use super::rules::{Rules, find_arrow};
use super::spelling::spelling;
use super::statements::{Reader, constant, declare};
use super::view::View;
use crate::expr::{Expr, Names};
use crate::limits;
use crate::lsystem::script::Event;
use crate::lsystem::{Conventions, Grammar, Phase, Rule, RuleSet};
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

/// Without their spaces and hyphens, and in lower case.
const KEYWORDS: [(&str, Keyword); 17] = [
    ("lsystem", Keyword::Lsystem),
    ("derivationlength", Keyword::Length),
    ("axiom", Keyword::Axiom),
    ("seed", Keyword::Seed),
    ("ignore", Keyword::Ignore),
    ("consider", Keyword::Consider),
    ("define", Keyword::Define),
    ("start", Keyword::Block(Event::Start)),
    ("starteach", Keyword::Block(Event::StartEach)),
    ("endeach", Keyword::Block(Event::EndEach)),
    ("end", Keyword::Block(Event::End)),
    ("maximumdepth", Keyword::Depth),
    ("maxdepth", Keyword::Depth),
    ("ringlsystem", Keyword::Ring),
    ("decomposition", Keyword::Heading(Phase::Decomposition)),
    ("homomorphism", Keyword::Heading(Phase::Interpretation)),
    ("endlsystem", Keyword::EndLsystem),
];

/// The keyword that a line starts with, and what follows it and its colon.
fn keyword(mut line: Cursor) -> Option<(Keyword, Cursor)> {
    let words =
        line.take_while(|c| c.is_ascii_alphabetic() || matches!(c, ' ' | '\t' | '-' | '\u{a0}'));
    let name = words.as_str().replace(|c: char| !c.is_ascii_alphabetic(), "").to_lowercase();
    let &(_, keyword) = KEYWORDS.iter().find(|(known, _)| *known == name)?;
    let is_ended = line.eat_adjacent(":") || matches!(line.peek_adjacent(), None | Some('\n'));
    // `AXIOM : n > 0 --> A` is a production.
    (is_ended
        && (keyword != Keyword::Axiom
            || find_arrow(line.as_str().lines().next().unwrap_or_default()).is_none()))
    .then_some((keyword, line))
}

/// Splits code into statements, each of which runs on over the lines that continue it.
fn statements(code: Cursor) -> Vec<Cursor> {
    let (mut statements, mut rest) = (Vec::<Span>::new(), code);
    // Whether the latest statement is a production, whether it has had its arrow, and its open braces.
    let (mut is_rule, mut has_arrow, mut braces) = (false, false, 0i64);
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
        let goes_on = match statements.last() {
            Some(_) if found.is_some() => false,
            Some(_) if is_rule && !has_arrow => true,
            Some(_) if braces > 0 && arrow.is_none() => true,
            Some(last) => {
                let takes_more = is_rule
                    || matches!(
                        keyword(code.at(*last)),
                        Some((Keyword::Axiom | Keyword::Define | Keyword::Block(_), _))
                    );
                takes_more && is_indented && arrow.is_none() && !(is_rule && has_context)
            }
            None => false,
        };
        match statements.last_mut().filter(|_| goes_on) {
            Some(last) => *last = last.to(line.trim().span()),
            None => {
                statements.push(line.trim().span());
                (is_rule, has_arrow, braces) = (found.is_none(), false, 0);
            }
        }
        has_arrow |= arrow.is_some();
        if braces > 0
            || matches!(
                keyword(code.at(statements[statements.len() - 1])),
                Some((Keyword::Define | Keyword::Block(_), _))
            )
        {
            braces += line
                .as_str()
                .chars()
                .map(|c| i64::from(c == '{') - i64::from(c == '}'))
                .sum::<i64>();
        }
    }
    statements.into_iter().map(|span| code.at(span)).collect()
}

/// A number of the main L-system, and where it is written.
pub type Given = (Option<Span>, f64);

struct Lowering<'a> {
    rules: Rules<'a>,
    grammar: Grammar,
    /// The L-systems so far, the main one first.
    rule_sets: Vec<RuleSet>,
    length: Given,
    seed: Given,
    /// The globals of the L-systems so far.
    shared: HashMap<String, u32>,
    /// For the present L-system: its section, and those of its sections that have a seed.
    section: Phase,
    is_seeded: [bool; 3],
}

/// Returns the grammar, and its derivation length and seed. Nothing if errors were noted.
pub fn lower(
    code: &Code,
    view: &View,
    diagnostics: &mut Diagnostics,
) -> Option<(Grammar, [Given; 2])> {
    let (variables, draws) = (Variables::new(view), Names::default());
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
        rules: Rules { names: Default::default(), variables: &variables, draws: &draws },
        grammar: Grammar { conventions, ..Grammar::default() },
        rule_sets: Vec::new(),
        length: (None, 1.0),
        seed: (None, 0.0),
        shared: HashMap::new(),
        section: Phase::Production,
        is_seeded: [false; 3],
    };
    code.places.noting(diagnostics, |diagnostics| {
        let statements = statements(Cursor::new(&code.text));
        for part in
            statements.chunk_by(|_, &next| !matches!(keyword(next), Some((Keyword::Lsystem, _))))
        {
            lowering.part(part, diagnostics);
        }
        if !diagnostics.has_errors() {
            diagnostics.keep(lowering.finish(view));
        }
        variables
            .known
            .borrow_mut()
            .warnings
            .drain(..)
            .for_each(|warning| diagnostics.push(warning));
    });
    let Lowering { mut grammar, length, seed, .. } = lowering;
    let known = variables.known.take();
    grammar.script.hosts = known.hosts;
    grammar.script.variables = known.variables;
    grammar.script.is_random = draws.has_draws();
    grammar.map_spans(|span| code.places.span(span));
    (!diagnostics.has_errors()).then_some((grammar, [length, seed]))
}

impl Lowering<'_> {
    fn part(&mut self, statements: &[Cursor], diagnostics: &mut Diagnostics) {
        if self.rule_sets.len() == limits::NESTING {
            let error = Diagnostic::error(
                statements[0].span(),
                format!("a model has at most {} L-systems", limits::NESTING),
            );
            return diagnostics.push(error.hint("join some of them"));
        }
        let mut part = RuleSet {
            decomposition_depth: Some(1),
            interpretation_depth: Some(1),
            ..RuleSet::default()
        };
        self.section = Phase::Production;
        self.is_seeded = [false; 3];
        // What makes names global is read before what uses them.
        let rank = |text: &Cursor| match keyword(*text) {
            Some((Keyword::Define, _)) => 0,
            Some((Keyword::Block(_), _)) => 1,
            _ => 2,
        };
        let mut statements = statements.to_vec();
        statements.sort_by_key(rank);
        for text in statements {
            diagnostics.keep(match keyword(text) {
                Some((keyword, value)) => self.setting(keyword, value.trim(), &mut part),
                None => self.rules.rule(text).map(|rule| part.rules_mut(self.section).push(rule)),
            });
        }
        for phase in Phase::ALL {
            self.weigh(
                part.rules_mut(phase),
                self.is_seeded[phase as usize],
                phase == Phase::Production,
            );
        }
        self.shared.extend(self.rules.variables.known.borrow_mut().globals.drain());
        self.rule_sets.push(part);
    }

    fn setting(&mut self, keyword: Keyword, mut text: Cursor, part: &mut RuleSet) -> Parsed<()> {
        let (is_main, span) = (self.rule_sets.is_empty(), text.span());
        let letters = || text.as_str().chars().filter(|c| !c.is_whitespace()).map(String::from);
        match keyword {
            Keyword::Lsystem => part.number = constant(&mut text).unwrap_or(0.0),
            Keyword::Length if is_main => self.length = (Some(span), constant(&mut text)?),
            Keyword::Axiom if is_main => self.grammar.axiom = self.rules.axiom(text)?,
            Keyword::Seed => {
                self.is_seeded[self.section as usize] = true;
                if is_main && self.section == Phase::Production {
                    self.seed = (Some(span), constant(&mut text)?);
                }
            }
            Keyword::Ignore => part.ignore.extend(letters()),
            Keyword::Consider => part.consider.get_or_insert_default().extend(letters()),
            Keyword::Depth => {
                let depth = Some((constant(&mut text)? as u32).clamp(1, limits::STEPS));
                match self.section {
                    Phase::Production => {}
                    Phase::Decomposition => part.decomposition_depth = depth,
                    Phase::Interpretation => part.interpretation_depth = depth,
                }
            }
            Keyword::Ring => part.is_ring = !text.as_str().starts_with('0'),
            Keyword::Heading(section) => self.section = section,
            Keyword::Define => {
                declare(&mut text, self.rules.variables, &|name| self.shared.get(name).copied())?
            }
            Keyword::Block(event) => {
                let block =
                    Reader { scope: &mut self.rules.scope(), variables: self.rules.variables }
                        .block(&mut text)?;
                self.grammar.script.blocks.push((event, block));
                text.trim_end_of(&[';']).expect_end("a block ends at its `}`")?;
            }
            Keyword::Length | Keyword::Axiom | Keyword::EndLsystem => {}
        }
        Ok(())
    }

    /// With a seed, all the productions that match compete, and without one the first wins.
    fn weigh(&self, rules: &mut [Rule], is_seeded: bool, are_productions: bool) {
        let mut seen = HashSet::new();
        let rivalled: HashSet<_> = rules
            .iter()
            .map(|rule| rule.predecessor[0])
            .filter(|&head| !seen.insert(head))
            .collect();
        for rule in rules {
            if let Some(weight) = rule.weight.take_if(|_| !is_seeded) {
                let hint = "add a line such as `seed: 1` above the rules of this section";
                self.rules.variables.warn(
                    weight.span,
                    "as in cpfg, probabilities count only after a `seed:`",
                    hint,
                );
            } else if !rivalled.contains(&rule.predecessor[0]) {
                rule.weight = None;
            } else if is_seeded && are_productions {
                rule.weight.get_or_insert(Expr::number(1.0));
            }
        }
    }

    fn finish(&mut self, view: &View) -> Parsed<()> {
        if self.grammar.axiom.successor.is_empty() {
            return Err(Diagnostic::error(Span::default(), "the model has no axiom")
                .hint("give the word to start from, with a line such as `axiom: F`"));
        }
        self.grammar.subsystems = self.rule_sets.split_off(1);
        self.grammar.main = self.rule_sets.remove(0);
        let written: Vec<&Rule> = self.grammar.rules().collect();
        self.grammar.joining = spelling(&written, &mut self.rules, view)?;
        self.grammar.names = self.rules.names.drain(..).collect();
        self.grammar.script.last_step = self.length.1.abs() as u32;
        self.grammar.check_size()
    }
}
