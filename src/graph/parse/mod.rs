//! Reads a graph scene.

mod expression;
mod kinds;
mod left;
mod lint;
mod pattern;
mod right;
mod routines;
mod schedule;
mod script;

use std::collections::{HashMap, HashSet};

use super::grammar::{Grammar, Kind, KindId, Local, Mode, NUMBER, Rule, Table};
use crate::expr::Names;
use crate::syntax::{
    Block, Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed, Span, Vocabulary,
};

struct Parser<'a> {
    grammar: Grammar,
    globals: &'a Names,
    /// The types that `nodes:` lists, which have one number of attributes each.
    declared: HashMap<String, KindId>,
    long_names: Vocabulary,
    /// Every type, by name and number of attributes.
    kinds: HashMap<(String, usize), KindId>,
    /// Functions by name, and relations by name after a `-`.
    routines: HashMap<String, usize>,
    measures: HashSet<String>,
    /// Whether the scene is nothing but a plain L-system, in which a digit is a module like any other.
    is_plain: bool,
    /// The variables of the rule or function being read.
    locals: HashMap<String, Local>,
    local_count: usize,
    /// The variables that have been read since this was cleared.
    used: Vec<Local>,
    depth: usize,
}

impl Grammar {
    /// Reads the grammar of a scene. It is incomplete if errors were noted.
    pub fn parse(outline: &Outline, globals: &Names, diagnostics: &mut Diagnostics) -> Self {
        let mut parser = Parser { is_plain: is_plain(outline), ..Parser::new(globals) };
        for setting in &outline.settings {
            diagnostics.keep(match setting.key {
                Key::Modules => parser.declare_kinds(setting.value),
                Key::Edges => parser.declare_labels(setting.value),
                _ => Ok(()),
            });
        }
        let definitions = || {
            outline.blocks.iter().filter_map(|block| {
                if let Block::Definition(text) = block { Some(*text) } else { None }
            })
        };
        let heads: Vec<_> = definitions()
            .filter_map(|text| diagnostics.keep(parser.declare_routine(text)))
            .collect();
        for head in heads {
            diagnostics.keep(parser.define_routine(head));
        }
        if let Some(axiom) = outline.setting(Key::Axiom) {
            parser.grammar.axiom = diagnostics.keep(parser.axiom(axiom.value)).unwrap_or_default();
        }
        parser.tables(outline, diagnostics);
        if !diagnostics.has_errors() {
            parser.schedule(outline, diagnostics);
            parser.grammar.lint(diagnostics);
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

impl<'a> Parser<'a> {
    fn new(globals: &'a Names) -> Self {
        let kind = |name: &str, attributes: &[&str]| Kind {
            name: name.to_owned(),
            arity: attributes.len(),
            attributes: attributes.iter().map(|&name| name.to_owned()).collect(),
        };
        let table = |name: &str| Table { name: name.to_owned(), ..Table::default() };
        Self {
            grammar: Grammar {
                kinds: vec![kind("root", &[]), kind("hole", &[]), kind("int", &["value"])],
                labels: ["successor", "branch", "contains"].map(str::to_owned).into(),
                decomposition: table("decomposition"),
                interpretation: table("interpretation"),
                ..Grammar::default()
            },
            globals,
            declared: [("int".to_owned(), NUMBER), ("number".to_owned(), NUMBER)].into(),
            long_names: Vocabulary::default(),
            kinds: HashMap::new(),
            routines: HashMap::new(),
            measures: HashSet::new(),
            is_plain: false,
            locals: HashMap::new(),
            local_count: 0,
            used: Vec::new(),
            depth: 0,
        }
    }

    fn begin_scope(&mut self) {
        (self.local_count, self.depth) = (0, 0);
        self.locals.clear();
    }

    /// A new variable, which need not have a name.
    fn new_local(&mut self, name: Option<String>) -> Local {
        self.local_count += 1;
        self.locals.extend(name.map(|name| (name, self.local_count as Local - 1)));
        self.local_count as Local - 1
    }

    /// A variable for a node or an attribute of a rule, whose name must be its own.
    fn named_local(&mut self, name: Option<String>, span: Span) -> Parsed<Local> {
        match name {
            Some(name) if name != "_" && self.locals.contains_key(&name) => {
                Err(Diagnostic::error(span, format!("two things here are called `{name}`")).hint(
                    "rename one of them; to match equal values, add a condition such as `(x == y)`",
                ))
            }
            _ => Ok(self.new_local(name)),
        }
    }

    fn axiom(&mut self, text: Cursor) -> Parsed<Rule> {
        self.begin_scope();
        Ok(Rule {
            parts: self.right_side(text, false)?,
            locals: self.local_count,
            span: text.span(),
            ..Rule::default()
        })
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
                    match section {
                        Key::Decomposition => decomposition.rules.extend(rule),
                        Key::Interpretation => interpretation.rules.extend(rule),
                        _ => tables
                            .last_mut()
                            .into_iter()
                            .zip(rule)
                            .for_each(|(table, rule)| table.rules.push(rule)),
                    }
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

    /// `Grow`, or `React, sequential`.
    fn table(&mut self, mut text: Cursor) -> Parsed<Table> {
        const HINT: &str = "write `table Grow:`, or with a mode, `table Grow, sequential:`; the modes are parallel, sequential and single";
        let (name, span) =
            text.name().ok_or_else(|| text.expected("the name of a table").hint(HINT))?;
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
        let mode = modes
            .into_iter()
            .find(|(word, _)| text.eat_word(word))
            .map(|(_, mode)| mode)
            .unwrap_or_default();
        self.grammar.is_random |= mode == Mode::Single;
        text.expect_end(HINT).map(|()| Table { name, mode, rules: Vec::new() })
    }

    fn names(
        &mut self,
        outline: &Outline,
        key: Key,
        diagnostics: &mut Diagnostics,
    ) -> HashSet<String> {
        let mut names = HashSet::new();
        for mut text in outline.all(key).map(|setting| setting.value) {
            while let Some((name, _)) =
                text.peek().and_then(|_| diagnostics.keep(self.type_name(&mut text, true)))
            {
                names.insert(name);
                text.eat(",");
            }
        }
        names
    }

    fn finish(mut self, outline: &Outline, diagnostics: &mut Diagnostics) -> Grammar {
        let [ignore, consider, draw, reverse] =
            [Key::Ignore, Key::Consider, Key::Draw, Key::Reverse]
                .map(|key| self.names(outline, key, diagnostics));
        if self.has_cut() {
            // As in an L-system, `%` takes the rest of its branch with it in the next rewriting.
            let cut = self.rule(Cursor::new("% ==>>")).expect("this rule is well formed");
            self.grammar.tables.iter_mut().for_each(|table| table.rules.insert(0, cut.clone()));
        }
        let is_ignored = |kind: &Kind| {
            ignore.contains(&kind.name) || (!consider.is_empty() && !consider.contains(&kind.name))
        };
        Grammar {
            ignored: self.grammar.kinds.iter().map(is_ignored).collect(),
            draw,
            reverse,
            ..self.grammar
        }
    }
}
