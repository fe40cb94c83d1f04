//! Reads a graph scene in order: types, functions, the axiom, tables, and the schedule.

use std::collections::HashSet;

use super::parser::Parser;
use crate::expr::Names;
use crate::graph::grammar::{Grammar, Kind, Mode, Rule, Table};
use crate::syntax::{Block, Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed, listed_name};

impl Grammar {
    /// Reads the grammar of a scene. It is incomplete if errors were noted.
    pub fn parse(outline: &Outline, globals: &Names, diagnostics: &mut Diagnostics) -> Self {
        let mut parser = Parser::new(globals, is_plain(outline));
        for setting in &outline.settings {
            diagnostics.keep(match setting.key {
                Key::Modules => parser.declare_kinds(setting.value),
                Key::Edges => parser.declare_labels(setting.value),
                _ => Ok(()),
            });
        }
        parser.routines(outline, diagnostics);
        if let Some(axiom) = outline.setting(Key::Axiom) {
            parser.grammar.axiom = diagnostics.keep(parser.axiom(axiom.value)).unwrap_or_default();
        }
        parser.tables(outline, diagnostics);
        if !diagnostics.has_errors() {
            parser.schedule(outline, diagnostics);
            parser.grammar.lint(&parser.named_types, diagnostics);
        }
        parser.finish(outline, diagnostics)
    }
}

fn is_plain(outline: &Outline) -> bool {
    let is_plain = |block: &Block| match block {
        Block::Rule(text) => !text.as_str().contains("==>"),
        other => matches!(other, Block::Section(_)),
    };
    !outline.blocks.is_empty()
        && outline.blocks.iter().all(is_plain)
        && outline.setting(Key::Modules).or(outline.setting(Key::Edges)).is_none()
}

impl Parser<'_> {
    fn axiom(&mut self, text: Cursor) -> Parsed<Rule> {
        self.begin_scope();
        let parts = self.right_side(text)?;
        Ok(Rule { parts, locals: self.local_count, span: text.span(), ..Rule::default() })
    }

    fn tables(&mut self, outline: &Outline, diagnostics: &mut Diagnostics) {
        let mut section = Key::Rules;
        for block in &outline.blocks {
            match *block {
                Block::Table(text) => {
                    let table = diagnostics.keep(self.table(text)).unwrap_or_default();
                    self.grammar.tables.push(table);
                    section = Key::Rules;
                }
                Block::Section(key) => section = key,
                Block::Rule(text) if !diagnostics.is_full() => {
                    let rule = diagnostics.keep(self.rule(text));
                    let Grammar { tables, decomposition, interpretation, .. } = &mut self.grammar;
                    if section == Key::Rules && tables.is_empty() {
                        tables.push(Table { name: "rules".to_owned(), ..Table::default() });
                    }
                    let table = match section {
                        Key::Decomposition => decomposition,
                        Key::Interpretation => interpretation,
                        _ => tables.last_mut().expect("a table was just added"),
                    };
                    table.rules.extend(rule);
                }
                _ => {}
            }
        }
        if self.grammar.tables.is_empty() && self.has_cut() {
            self.grammar.tables.push(Table::default());
        }
    }

    fn has_cut(&self) -> bool {
        self.kinds.contains_key(&("%".to_owned(), 0))
    }

    /// Reads a table's heading: `Grow`, or `React, sequential`.
    fn table(&mut self, mut text: Cursor) -> Parsed<Table> {
        const HINT: &str = "write `table Grow:`, or with a mode, `table Grow, sequential:`; the modes are parallel, sequential and single";
        let (name, span) = text.expect_name("the name of a table", HINT)?;
        if self.grammar.tables.iter().any(|table| table.name == name) {
            return Err(Diagnostic::error(span, format!("there are two tables called `{name}`"))
                .hint("rename one of them"));
        }
        text.eat(",");
        let modes = [
            ("parallel", Mode::Parallel),
            ("sequential", Mode::Sequential),
            ("single", Mode::Single),
        ];
        let named = modes.into_iter().find(|(word, _)| text.eat_word(word));
        let mode = named.map_or(Mode::Parallel, |(_, mode)| mode);
        self.grammar.is_random |= mode == Mode::Single;
        text.expect_end(HINT).map(|()| Table { name, mode, rules: Vec::new() })
    }

    fn finish(mut self, outline: &Outline, diagnostics: &mut Diagnostics) -> Grammar {
        let mut names = |key: Key| {
            let mut names = HashSet::new();
            for mut text in outline.all(key).map(|setting| setting.value) {
                while text.peek().is_some() {
                    let name = diagnostics.keep(self.type_name(&mut text, true));
                    let Some((name, _)) = name else { break };
                    names.insert(name);
                    text.eat(",");
                }
            }
            names
        };
        let ignore = names(Key::Ignore);
        let consider = names(Key::Consider);
        let draw = names(Key::Draw);
        let reverse = names(Key::Reverse);
        if self.has_cut() {
            // As in an L-system, `%` takes the rest of its branch with it in the next rewriting.
            let cut = self.rule(Cursor::new("% ==>>")).expect("this rule is well formed");
            self.grammar.tables.iter_mut().for_each(|table| table.rules.insert(0, cut.clone()));
        }
        let is_ignored = |kind: &Kind| {
            let name = listed_name(&kind.name);
            ignore.contains(name) || (!consider.is_empty() && !consider.contains(name))
        };
        let ignored = self.grammar.kinds.iter().map(is_ignored).collect();
        Grammar { ignored, draw, reverse, ..self.grammar }
    }
}
