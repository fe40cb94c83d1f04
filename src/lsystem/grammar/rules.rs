//! The rules of an L-system, before the scene's parameters have values.

use std::collections::{HashMap, HashSet};

use super::script::{Script, Statement};
use crate::environment::Sensor;
use crate::expr::{Expr, PassKey, RandomKey};
use crate::limits;
use crate::syntax::{Diagnostic, Parsed, Span, listed_name};

/// An index into [`Grammar::names`].
pub type Name = u32;

/// A module in the axiom or a successor.
#[derive(Clone, Debug)]
pub struct Module {
    pub name: Name,
    pub arguments: Box<[Expr]>,
    pub span: Span,
}

/// What a rule matches a module on: its name and its number of parameters.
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
    /// The indices in `right` of each `]` that must be the very next module. Any other `]` skips
    /// to the end of its branch.
    pub tight_ends: Vec<usize>,
    /// The names of the parameters of all the patterns, from left to right.
    pub formals: Vec<String>,
    /// Statements that run once the patterns match, before the condition is tested.
    pub before: Vec<Statement>,
    pub condition: Option<Expr>,
    /// Statements that run once the rule is chosen, before the successor is evaluated.
    pub after: Vec<Statement>,
    pub successor: Vec<Module>,
    pub weight: Option<Expr>,
    pub span: Span,
}

impl Rule {
    pub fn patterns(&self) -> impl Iterator<Item = Pattern> {
        self.left.iter().chain(&self.predecessor).chain(&self.right).copied()
    }

    /// Each pattern, with the names of its parameters.
    pub fn named_patterns(&self) -> impl Iterator<Item = (Pattern, &[String])> {
        let mut formals = &self.formals[..];
        self.patterns()
            .map(move |pattern| (pattern, formals.split_off(..pattern.arity).unwrap_or_default()))
    }

    /// Whether it has statements or uses a script's variables, and so can only be applied in order.
    pub fn needs_host(&self) -> bool {
        let arguments = self.successor.iter().flat_map(|module| &module.arguments);
        !self.before.is_empty()
            || !self.after.is_empty()
            || self.condition.iter().chain(&self.weight).chain(arguments).any(Expr::needs_host)
    }

    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }
}

/// The three uses of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Production,
    Decomposition,
    Interpretation,
}

impl Phase {
    pub const ALL: [Self; 3] = [Self::Production, Self::Decomposition, Self::Interpretation];

    /// The key of this phase in one step.
    pub fn key(self, seed: RandomKey, step: u32) -> PassKey {
        PassKey { step, random: seed.with(step.into()).with(self as u64) }
    }
}

/// The two passes that carry values through the whole word, in the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    /// From the tips to the base.
    Basipetal,
    /// From the base to the tips.
    Acropetal,
}

impl Sweep {
    pub const ALL: [Self; 2] = [Self::Basipetal, Self::Acropetal];

    /// The key of this sweep's random numbers in one step, which no phase shares.
    pub fn key(self, seed: RandomKey, step: u32) -> PassKey {
        PassKey { step, random: seed.with(step.into()).with(Phase::ALL.len() as u64 + self as u64) }
    }
}

/// The rules of one L-system: a grammar's main one, or a sub-L-system that a module calls.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    /// The number by which it is called.
    pub number: f64,
    /// The rules of each [`Phase`].
    pub rules: [Vec<Rule>; 3],
    /// The most rounds of each phase. `None` means until no rule matches for decomposition, and the
    /// scene's `interpretation depth` for interpretation. Productions always have one round.
    pub depths: [Option<u32>; 3],
    pub ignore: HashSet<String>,
    pub consider: Option<HashSet<String>>,
    /// Whether the two ends of the word are each other's context.
    pub is_ring: bool,
}

impl RuleSet {
    /// Whether context search passes over modules of this name.
    pub fn ignores(&self, name: &str) -> bool {
        let name = listed_name(name);
        self.ignore.contains(name)
            || self.consider.as_ref().is_some_and(|names| !names.contains(name))
    }
}

/// The points on which notations disagree about derivation. The default is that of scenes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// Whether rules apply from left to right, each successor being decomposed before the next module
    /// is rewritten. Parallel passes are still used wherever they give the same word.
    pub is_in_order: bool,
    /// Whether the axiom stays as written, and is not decomposed.
    pub keeps_axiom: bool,
    /// Whether a derived word may have unpaired brackets, as long as it is not drawn.
    pub allows_unpaired_brackets: bool,
    /// Whether what follows a `%` is left out of the drawing, before the next step removes it.
    pub cuts_drawing: bool,
    /// Whether parameters are 32-bit floats, and print as such.
    pub is_single_precision: bool,
    /// The name of the module whose parameter calls a sub-L-system, and of the module that returns.
    pub call_and_return: Option<(&'static str, &'static str)>,
    /// The module that, before `P`, `H`, `L` or `U`, asks for the turtle's position or one of its axes.
    pub query_prefix: Option<&'static str>,
}

/// An L-system, before the scene's parameters have values.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// The names of the modules.
    pub names: Vec<String>,
    /// Each module that is declared with parameters, and their names.
    pub formals: Vec<(String, Vec<String>)>,
    /// A rule with only a successor.
    pub axiom: Rule,
    pub main: RuleSet,
    pub subsystems: Vec<RuleSet>,
    /// The rules of each [`Sweep`].
    pub sweeps: [Vec<Rule>; 2],
    /// Rules applied once after interpretation, to join short modules into turtle commands.
    pub joining: Vec<Rule>,
    pub script: Script,
    pub conventions: Conventions,
    /// The modules that draw like `F`.
    pub draw: HashSet<String>,
    /// The modules that draw backwards.
    pub reverse: HashSet<String>,
    /// The modules whose parameters the environment overwrites.
    pub sensors: HashMap<String, Sensor>,
}

impl Grammar {
    pub fn name(&self, name: Name) -> &str {
        &self.names[name as usize]
    }

    /// The main rule set, and then those of the sub-L-systems.
    pub fn rule_sets(&self) -> impl Iterator<Item = &RuleSet> {
        [&self.main].into_iter().chain(&self.subsystems)
    }

    /// Every rule of every rule set, then those of the sweeps, then the axiom, then the joining rules.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        let rules = self.rule_sets().flat_map(|set| &set.rules).flatten();
        rules.chain(self.sweeps.iter().flatten()).chain([&self.axiom]).chain(&self.joining)
    }

    /// Checks that every kind of module can have a symbol.
    pub fn check_size(&self) -> Parsed<()> {
        let mut kinds = HashSet::new();
        for rule in self.rules() {
            kinds.extend(rule.patterns().chain(rule.successor.iter().map(Module::pattern)));
            if kinds.len() > limits::MODULE_KINDS {
                let message =
                    format!("the scene has more than {} kinds of module", limits::MODULE_KINDS);
                let error = Diagnostic::error(rule.span, message);
                return Err(error.hint("tell modules apart by a parameter"));
            }
        }
        Ok(())
    }

    /// Replaces every span, for an importer that parsed preprocessed text.
    pub fn map_spans(&mut self, map: impl Fn(Span) -> Span) {
        let mut map_expr = |expr: &mut Expr| expr.span = map(expr.span);
        let sets = [&mut self.main].into_iter().chain(&mut self.subsystems);
        for rule in sets.flat_map(|set| &mut set.rules).flatten().chain([&mut self.axiom]) {
            rule.span = map(rule.span);
            rule.condition.iter_mut().chain(&mut rule.weight).for_each(map_expr);
            for module in &mut rule.successor {
                module.span = map(module.span);
                module.arguments.iter_mut().for_each(map_expr);
            }
            for statement in rule.before.iter_mut().chain(&mut rule.after) {
                statement.for_each_expr(&mut map_expr);
            }
        }
        for statement in self.script.blocks.iter_mut().flat_map(|(_, block)| block) {
            statement.for_each_expr(&mut map_expr);
        }
    }
}
