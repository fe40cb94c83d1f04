//! Reads a graph scene.

mod expression;
mod left;
mod lint;
mod right;
mod schedule;
mod script;

use std::collections::{HashMap, HashSet};

use super::grammar::{
    Grammar, Kind, KindId, Label, Local, Mode, NUMBER, Routine, Rule, Statement, Table,
};
use crate::expr::{Names, Scope};
use crate::limits;
use crate::syntax::{
    Block, Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed, Span, Vocabulary, read_short_name,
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

fn defined_twice(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this is defined twice").hint("remove or rename one of the two")
}

/// A function, a relation or a measure, whose body is still to be read.
struct Head<'a> {
    /// Nothing for a measure.
    index: Option<usize>,
    name: String,
    formals: Vec<String>,
    body: Cursor<'a>,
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

    /// `genome germ(x) biom(depth, dir)`. A name with no parentheses takes any number of attributes.
    fn declare_kinds(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text.name().ok_or_else(|| {
                text.expected("a name").hint("list types such as `genome germ(x)`")
            })?;
            self.long_names.insert(&name, span)?;
            if text.eat_adjacent("(") {
                let mut scope = Scope::new(self.globals);
                if !text.eat(")") {
                    scope.declare_formals(&mut text)?;
                }
                let kind = self.kind(&name, scope.formals.len(), span)?;
                self.grammar.kinds[kind as usize].attributes = scope.formals;
                self.declared.insert(name, kind);
            }
            text.eat(",");
        }
        Ok(())
    }

    fn declare_labels(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let (name, span) = text.name().ok_or_else(|| {
                text.expected("a name").hint("list labels such as `encodes mate`")
            })?;
            if self.grammar.labels.len() == limits::PARAMETERS {
                return Err(Diagnostic::error(
                    span,
                    format!("a scene has at most {} labels of edges", limits::PARAMETERS),
                )
                .hint("use fewer"));
            } else if self.label(&name).is_none() {
                self.grammar.labels.push(name);
            }
            text.eat(",");
        }
        Ok(())
    }

    fn label(&self, name: &str) -> Option<Label> {
        self.grammar.labels.iter().position(|known| known == name).map(|index| index as Label)
    }

    fn is_type(&self, name: &str) -> bool {
        self.declared.contains_key(name) || self.long_names.contains(name)
    }

    /// The type of this name that has this many attributes.
    fn kind(&mut self, name: &str, arity: usize, span: Span) -> Parsed<KindId> {
        let kinds = &mut self.grammar.kinds;
        if let Some(&kind) = self.declared.get(name) {
            let attributes = &kinds[kind as usize].attributes;
            let error = || {
                Diagnostic::error(
                    span,
                    format!("`{name}` has {} attributes, not {arity}", attributes.len()),
                )
                .hint(format!("write `{name}({})`", attributes.join(", ")))
            };
            return if attributes.len() == arity { Ok(kind) } else { Err(error()) };
        } else if arity > limits::MODULE_PARAMETERS || kinds.len() == limits::MODULE_KINDS {
            return Err(Diagnostic::error(
                span,
                "this type of node is one too many, or has too many attributes",
            )
            .hint("see the limits in the manual"));
        }
        Ok(*self.kinds.entry((name.to_owned(), arity)).or_insert_with(|| {
            kinds.push(Kind { name: name.to_owned(), arity, attributes: Vec::new() });
            kinds.len() as KindId - 1
        }))
    }

    /// The type that a name means with no parentheses after it, in a pattern or an expression.
    fn bare_kind(&mut self, name: &str, span: Span) -> Parsed<KindId> {
        self.declared.get(name).copied().map_or_else(|| self.kind(name, 0, span), Ok)
    }

    /// Reads the name of a type: a declared one, or one character. In a rule with `==>`, a word
    /// that is neither is taken for a slip rather than for a string of letters.
    fn type_name(&mut self, text: &mut Cursor, is_plain: bool) -> Parsed<(String, Span)> {
        text.skip_space();
        let (start, mut ahead) = (*text, *text);
        let word = ahead.name();
        if let Some((name, span)) = word.clone().filter(|(name, _)| self.is_type(name)) {
            *text = ahead;
            return Ok((name, span));
        }
        let name = self.long_names.read(text);
        let is_wordlike = |word: &str| {
            word.chars().filter(|&c| c.is_lowercase() && c != 'f' && c != 'g').count() >= 2
        };
        if let Some((word, span)) =
            word.filter(|(word, _)| !is_plain && name.is_none() && is_wordlike(word))
        {
            let mut known: Vec<&str> =
                self.long_names.names().chain(self.locals.keys().map(String::as_str)).collect();
            known.sort_unstable();
            return Err(Diagnostic::error(span, format!("unknown name `{word}`")).suggest(
                &word,
                known,
                format!("for a type of node, add `{word}` to the line `nodes:`"),
            ));
        }
        Ok((name.map_or_else(|| read_short_name(text), Ok)?, text.since(start).span()))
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

    /// `function f(a, b) …`, `a -near-> b := …` or `measure name := …`.
    fn declare_routine<'t>(&mut self, mut text: Cursor<'t>) -> Parsed<Head<'t>> {
        const HINT: &str = "write `function f(x) := …`, `a -near-> b := …` or `measure name := …`";
        let name =
            |text: &mut Cursor| text.name().ok_or_else(|| text.expected("a name").hint(HINT));
        let mut scope = Scope::new(self.globals);
        let (name, span) = if text.eat_word("measure") {
            let (name, span) = name(&mut text)?;
            let is_new = self.measures.insert(name.clone());
            let head = Head { index: None, name, formals: Vec::new(), body: text };
            return if is_new { Ok(head) } else { Err(defined_twice(span)) };
        } else if text.eat_word("function") {
            let name = name(&mut text)?;
            text.expect("(", HINT)?;
            if !text.eat(")") {
                scope.declare_formals(&mut text)?;
            }
            name
        } else {
            scope.formals.push(name(&mut text)?.0);
            text.expect("-", HINT)?;
            let (relation, span) = name(&mut text)?;
            text.expect("->", HINT)?;
            scope.formals.push(name(&mut text)?.0);
            (format!("-{relation}"), span)
        };
        let index = self.grammar.functions.len();
        if self.routines.contains_key(&name) {
            return Err(defined_twice(span));
        }
        self.routines.insert(name.clone(), index);
        self.grammar.functions.push(Routine { arity: scope.formals.len(), ..Routine::default() });
        Ok(Head { index: Some(index), name, formals: scope.formals, body: text })
    }

    fn define_routine(&mut self, Head { index, name, formals, mut body }: Head) -> Parsed<()> {
        self.begin_scope();
        let arity = formals.len();
        formals.into_iter().for_each(|formal| _ = self.new_local(Some(formal)));
        let statements = if body.eat(":=") {
            vec![Statement::Return(self.expression(&mut body)?)]
        } else {
            self.block(&mut body)?
        };
        body.trim_end_of(&[';'])
            .expect_end("an operator is missing, or this does not belong here")?;
        let routine = Routine { name, arity, locals: self.local_count, body: statements };
        match index {
            Some(index) => self.grammar.functions[index] = routine,
            None => self.grammar.measures.push(routine),
        }
        Ok(())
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
