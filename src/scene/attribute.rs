//! The parameters of an L-system's modules and the attributes of a graph's nodes, by name.

use std::collections::HashSet;

use indexmap::IndexSet;

use crate::kinds::Rules;
use crate::lsystem::{self, Pattern, Phase, Rule};

/// One parameter of one kind of module or node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub module: String,
    /// The number of parameters that the module has.
    pub arity: usize,
    /// Which of them it is, from 0.
    pub index: usize,
    /// What a rule or a declaration calls it.
    pub name: Option<String>,
}

impl Attribute {
    /// Lists each attribute once for every name that it has, and once without a name.
    pub fn all(rules: &Rules) -> IndexSet<Self> {
        match rules {
            Rules::LSystem(grammar) => Self::of_lsystem(grammar),
            Rules::Imported(imported) => {
                let values: Vec<f64> = imported.sliders.iter().map(|slider| slider.value).collect();
                let grammar = (imported.grammar)(&values);
                grammar.map(|grammar| Self::of_lsystem(&grammar)).unwrap_or_default()
            }
            Rules::Graph(grammar) => {
                let kinds = grammar.kinds.iter();
                kinds.flat_map(|kind| Self::of(&kind.name, kind.arity, &kind.attributes)).collect()
            }
            Rules::Membranes(_) => IndexSet::new(),
        }
    }

    fn of_lsystem(grammar: &lsystem::Grammar) -> IndexSet<Self> {
        let declared =
            grammar.formals.iter().map(|(name, formals)| Self::of(name, formals.len(), formals));
        let mut attributes: IndexSet<Self> = declared.flatten().collect();
        for rule in grammar.rules() {
            for (pattern, names) in rule.named_patterns() {
                attributes.extend(Self::of(grammar.name(pattern.name), pattern.arity, names));
            }
            for module in &rule.successor {
                attributes.extend(Self::of(grammar.name(module.name), module.arguments.len(), &[]));
            }
        }
        // A module that interpretation both makes and replaces is in no word.
        let interpretation = &grammar.main.rules[Phase::Interpretation as usize];
        let key = |pattern: Pattern| (grammar.name(pattern.name), pattern.arity);
        let certain = interpretation.iter().filter(|rule| {
            rule.condition.is_none() && !rule.has_context() && rule.predecessor.len() == 1
        });
        let mut transient: HashSet<_> = certain.flat_map(Rule::patterns).map(key).collect();
        for rule in grammar.rules().filter(|rule| interpretation.element_offset(rule).is_none()) {
            rule.successor.iter().for_each(|module| _ = transient.remove(&key(module.pattern())));
        }
        attributes.retain(|own| !transient.contains(&(own.module.as_str(), own.arity)));
        attributes
    }

    fn of(module: &str, arity: usize, names: &[String]) -> impl Iterator<Item = Self> {
        let named = names.iter().cloned().map(Some).enumerate();
        let all = named.chain((0..arity).map(|index| (index, None)));
        all.map(move |(index, name)| Self { module: module.to_owned(), arity, index, name })
    }

    /// Its full name, such as `I.vigor`, or else its place, such as `F.1`.
    pub fn path(&self) -> String {
        let place = || (self.index + 1).to_string();
        format!("{}.{}", self.module, self.name.clone().unwrap_or_else(place))
    }

    /// Whether this is its [`path`](Self::path), or its name alone.
    pub fn is_called(&self, name: &str) -> bool {
        self.name.as_deref() == Some(name) || self.path() == name
    }

    /// The paths to offer: one for each attribute, but not for the arguments of the turtle's symbols.
    pub fn offered(rules: &Rules) -> IndexSet<String> {
        let mut all: Vec<Self> = Self::all(rules).into_iter().collect();
        all.retain(|own| own.name.is_some() || own.module.starts_with(char::is_alphabetic));
        all.sort_by_key(|own| own.name.is_none());
        let mut seen = IndexSet::new();
        all.retain(|own| seen.insert((own.module.clone(), own.arity, own.index)));
        all.iter().map(Self::path).collect()
    }
}
