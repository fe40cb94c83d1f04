//! An L-system as the scene writes it.

mod lexicon;
mod lint;
mod parse;

use std::collections::HashSet;

use super::script::Statement;
use crate::expr::Expr;
use crate::syntax::Span;

/// An index into [`Grammar::names`].
pub type Name = u32;

/// A module in the axiom or a successor.
#[derive(Clone, Debug)]
pub struct Module {
    pub name: Name,
    pub arguments: Box<[Expr]>,
    pub span: Span,
}

/// What a rule matches a module on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub name: Name,
    pub arity: usize,
}

impl Module {
    pub fn pattern(&self) -> Pattern {
        Pattern { name: self.name, arity: self.arguments.len() }
    }
}

/// `left < predecessor > right : condition -> successor : weight`
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub left: Vec<Pattern>,
    pub predecessor: Vec<Pattern>,
    pub right: Vec<Pattern>,
    /// The places in the right context of each `]` that must come next, rather than skip to the branch's end.
    pub tight_ends: Vec<usize>,
    /// The parameters of all the patterns, from left to right.
    pub formals: Vec<String>,
    pub condition: Option<Expr>,
    pub successor: Vec<Module>,
    pub weight: Option<Expr>,
    /// What is carried out before the condition is tested, and after the rule is chosen.
    pub statements: [Vec<Statement>; 2],
    pub span: Span,
}

impl Rule {
    pub fn patterns(&self) -> impl Iterator<Item = Pattern> {
        self.left.iter().chain(&self.predecessor).chain(&self.right).copied()
    }

    /// Whether it can only be applied by a script, one module after another.
    pub fn needs_host(&self) -> bool {
        let arguments = self.successor.iter().flat_map(|module| &module.arguments);
        self.statements.iter().any(|block| !block.is_empty())
            || self.condition.iter().chain(&self.weight).chain(arguments).any(Expr::needs_host)
    }

    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }
}

/// The rules of an L-system, before the scene's parameters have values.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub names: Vec<String>,
    /// A rule with only a successor.
    pub axiom: Rule,
    pub productions: Vec<Rule>,
    pub decomposition: Vec<Rule>,
    pub interpretation: Vec<Rule>,
    pub ignore: HashSet<String>,
    pub consider: Option<HashSet<String>>,
    /// Letters that draw like `F`.
    pub draw: HashSet<String>,
    /// Letters that draw backwards.
    pub reverse: HashSet<String>,
}

impl Grammar {
    pub fn name(&self, name: Name) -> &str {
        &self.names[name as usize]
    }

    /// Every rule, the axiom last.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.productions
            .iter()
            .chain(&self.decomposition)
            .chain(&self.interpretation)
            .chain([&self.axiom])
    }

    /// Whether context search passes over modules of this name.
    pub fn ignores(&self, name: &str) -> bool {
        !matches!(name, "[" | "]")
            && (self.ignore.contains(name)
                || self.consider.as_ref().is_some_and(|names| !names.contains(name)))
    }
}
