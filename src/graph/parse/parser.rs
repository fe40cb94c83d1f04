//! The state of the parser: the grammar so far, and the names that are in scope.

use std::collections::{HashMap, HashSet};

use super::pattern::Pattern;
use crate::expr::{Names, Scope};
use crate::graph::grammar::{Grammar, Kind, KindId, Local, NUMBER, Table};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span, Vocabulary};

pub struct Parser<'a> {
    pub grammar: Grammar,
    pub globals: &'a Names,
    /// The types that `nodes:` lists, which have one number of attributes each.
    pub declared: HashMap<String, KindId>,
    pub long_names: Vocabulary,
    /// Every type, by name and number of attributes.
    pub kinds: HashMap<(String, usize), KindId>,
    /// The types that expressions name, and where they do.
    pub named_types: Vec<(String, Span)>,
    /// Functions by name, and relations by name after a `-`.
    pub routines: HashMap<String, usize>,
    pub measures: HashSet<String>,
    /// Whether the scene is a plain L-system, in which a digit is a module and not a number.
    pub is_plain: bool,
    /// Whether the rule being read is written as in an L-system, with `->`.
    pub is_plain_rule: bool,
    /// The left side being read.
    pub pattern: Pattern,
    /// The variables of the rule or function being read.
    pub locals: HashMap<String, Local>,
    pub local_count: usize,
    /// The variables that have been read since this was cleared.
    pub used: Vec<Local>,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(globals: &'a Names, is_plain: bool) -> Self {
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
            named_types: Vec::new(),
            routines: HashMap::new(),
            measures: HashSet::new(),
            is_plain,
            is_plain_rule: false,
            pattern: Pattern::default(),
            locals: HashMap::new(),
            local_count: 0,
            used: Vec::new(),
            depth: 0,
        }
    }

    pub fn begin_scope(&mut self) {
        self.is_plain_rule = false;
        self.local_count = 0;
        self.locals.clear();
    }

    /// Adds a variable, which need not have a name.
    pub fn new_local(&mut self, name: Option<String>) -> Local {
        self.local_count += 1;
        self.locals.extend(name.map(|name| (name, self.local_count as Local - 1)));
        self.local_count as Local - 1
    }

    /// Adds a variable for a node or an attribute of a rule. Its name must not be taken.
    pub fn named_local(&mut self, name: Option<String>, span: Span) -> Parsed<Local> {
        let is_taken = |name: &&String| *name != "_" && self.locals.contains_key(*name);
        if let Some(name) = name.as_ref().filter(is_taken) {
            let hint =
                "rename one of them; to match equal values, add a condition such as `(x == y)`";
            let error = Diagnostic::error(span, format!("two things here are called `{name}`"));
            return Err(error.hint(hint));
        }
        Ok(self.new_local(name))
    }

    /// Reads the names in `(x, y)`, with the cursor after the opening parenthesis.
    pub fn formals(&self, text: &mut Cursor) -> Parsed<Vec<String>> {
        let mut scope = Scope::new(self.globals);
        if !text.eat(")") {
            scope.declare_formals(text)?;
        }
        Ok(scope.formals)
    }

    /// Calls `read` one level deeper in blocks or repetitions, within the limit on nesting.
    pub fn nested<T>(
        &mut self,
        text: &mut Cursor,
        read: impl FnOnce(&mut Self, &mut Cursor) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == limits::EXPRESSION_DEPTH {
            let message = format!("this nests more than {} deep", limits::EXPRESSION_DEPTH);
            let error = Diagnostic::error(text.here(), message);
            return Err(error.hint("give a part of it a name, as a variable or a function"));
        }
        self.depth += 1;
        let result = read(self, text);
        self.depth -= 1;
        result
    }
}
