//! Finds each module's inverse, which undoes its motion and that of all that it grows into.
//!
//! The inverse of a rotation or a move that no rule rewrites is another turtle command. Any other
//! module that matters gets a new module as its inverse.

use std::collections::{HashMap, HashSet};

use glam::Vec3;
use indexmap::{IndexMap, IndexSet};

use crate::convert::text::one_line;
use crate::expr::Expr;
use crate::lsystem::{Grammar, Module, Pattern, Rule};
use crate::syntax::{Diagnostic, Parsed};
use crate::turtle::{Action, Entry, Settings};

/// A module of the converted scene.
#[derive(Clone, Debug)]
pub struct ModuleText {
    pub name: String,
    pub arguments: Vec<String>,
    /// Whether a bracket stood before it. A space is written there, to keep the word readable.
    pub follows_bracket: bool,
}

impl ModuleText {
    fn new(name: &str, arguments: Vec<String>) -> Self {
        Self { name: name.to_owned(), arguments, follows_bracket: false }
    }
}

/// How a module itself moves the turtle.
#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Still,
    DrawsForward,
    DrawsBackward,
    Moves,
    Rotates { inverse: &'static str },
    Irreversible,
}

pub struct Inverses<'a> {
    grammar: &'a Grammar,
    /// The scene's text, which the spans of expressions index.
    code: &'a str,
    turtle: &'a Settings,
    /// Whether the results of interpretation rules are interpreted again.
    is_deep: bool,
    /// The kinds of module that move the turtle, or can grow into one that does.
    moving: HashSet<Pattern>,
    /// The kinds of module whose inverse is a new module, in order of first use.
    pub inverted: IndexSet<Pattern>,
    /// The name of each new module, by the original's name. Modules of any arity share one.
    pub new_names: IndexMap<u32, String>,
    /// Has the name and arity of each module that a rule rewrites. True if an interpretation rule does.
    rewritten: HashMap<(&'a str, usize), bool>,
}

/// Returns each module of a word, and whether it is outside all brackets.
pub fn with_is_on_axis<'m>(
    grammar: &Grammar,
    word: &'m [Module],
) -> impl Iterator<Item = (&'m Module, bool)> {
    let mut depth = 0;
    word.iter().map(move |module| {
        let name = grammar.name(module.name);
        depth += i64::from(name == "[") - i64::from(name == "]");
        (module, depth == 0 && name != "]")
    })
}

/// Returns the modules outside all brackets.
pub fn main_axis<'m>(grammar: &Grammar, word: &'m [Module]) -> Vec<&'m Module> {
    let modules = with_is_on_axis(grammar, word);
    modules.filter_map(|(module, is_on_axis)| is_on_axis.then_some(module)).collect()
}

/// Returns a word for a rotation, from which to name its inverse.
fn rotation_word(entry: &Entry) -> Option<&'static str> {
    let [positive, negative] = match entry.action {
        Action::Turn => ["Left", "Right"],
        Action::Pitch => ["Down", "Up"],
        Action::Roll => ["Roll", "Unroll"],
        Action::TurnAround => ["Turn"; 2],
        _ => return None,
    };
    Some(if entry.factor > 0.0 { positive } else { negative })
}

impl<'a> Inverses<'a> {
    pub fn new(grammar: &'a Grammar, code: &'a str, turtle: &'a Settings, is_deep: bool) -> Self {
        let key = |rule: &Rule| (grammar.name(rule.predecessor[0].name), rule.predecessor[0].arity);
        let [growing @ .., interpretation] = &grammar.main.rules;
        let mut rewritten: HashMap<_, _> =
            growing.iter().flatten().map(|rule| (key(rule), false)).collect();
        rewritten.extend(interpretation.iter().map(|rule| (key(rule), true)));
        let mut inverses = Self {
            grammar,
            code,
            turtle,
            is_deep,
            rewritten,
            moving: HashSet::new(),
            inverted: IndexSet::new(),
            new_names: IndexMap::new(),
        };
        // For each kind of module, the kinds that have it on the main axis of a successor.
        let mut producers: HashMap<Pattern, Vec<Pattern>> = HashMap::new();
        for rule in grammar.rules() {
            for module in main_axis(grammar, &rule.successor) {
                producers.entry(module.pattern()).or_default().extend(&rule.predecessor);
            }
        }
        let written = grammar.rules().flat_map(|rule| &rule.successor).map(Module::pattern);
        let mut pending: Vec<Pattern> =
            written.filter(|&pattern| inverses.motion(pattern) != Motion::Still).collect();
        while let Some(pattern) = pending.pop() {
            inverses.moving.insert(pattern);
            pending.extend(producers.remove(&pattern).unwrap_or_default());
        }
        inverses
    }

    pub fn text(&self, expr: &Expr) -> String {
        one_line(&self.code[expr.span.start()..expr.span.end()])
    }

    fn motion(&self, pattern: Pattern) -> Motion {
        let name = self.grammar.name(pattern.name);
        let entry = self.turtle.entry(name, pattern.arity);
        let organ = entry.organ_name(name).and_then(|organ| self.turtle.library.organ(organ));
        match (entry.action, entry.inverse_rotation()) {
            (Action::Draw, _) if entry.factor > 0.0 => Motion::DrawsForward,
            (Action::Draw, _) => Motion::DrawsBackward,
            (Action::Move, _) => Motion::Moves,
            (Action::Level, _) => Motion::Irreversible,
            (_, Some(inverse)) => Motion::Rotates { inverse: inverse.name },
            _ if organ.is_some_and(|mesh| mesh.tip != Vec3::ZERO) => Motion::Irreversible,
            _ => Motion::Still,
        }
    }

    fn module_text(&self, module: &Module) -> ModuleText {
        let arguments = module.arguments.iter().map(|argument| self.text(argument)).collect();
        ModuleText::new(self.grammar.name(module.name), arguments)
    }

    /// Returns the word with each branch `[w]` replaced by `w` and the way back along it.
    /// `is_interpreted` says whether the word is the successor of an interpretation rule.
    pub fn without_brackets(
        &mut self,
        word: &[Module],
        is_interpreted: bool,
    ) -> Parsed<Vec<ModuleText>> {
        let mut modules = Vec::new();
        // The main axis so far of the word and of each open branch.
        let mut axes = vec![Vec::new()];
        let mut follows_bracket = false;
        for module in word {
            let name = self.grammar.name(module.name);
            match name {
                "[" => axes.push(Vec::new()),
                "]" => {
                    modules.extend(self.way_back(&axes.pop().unwrap_or_default(), is_interpreted)?)
                }
                _ => {
                    axes.last_mut().expect("the brackets pair up").push(module);
                    modules.push(ModuleText { follows_bracket, ..self.module_text(module) });
                }
            }
            follows_bracket = matches!(name, "[" | "]");
        }
        Ok(modules)
    }

    /// Returns the inverses of the modules of an axis, last first.
    pub fn way_back(&mut self, axis: &[&Module], is_interpreted: bool) -> Parsed<Vec<ModuleText>> {
        let mut modules = Vec::new();
        for module in axis.iter().rev() {
            let pattern = module.pattern();
            if !self.moving.contains(&pattern) {
                continue;
            }
            let original = self.module_text(module);
            let refuse = |why: &str| {
                let message = format!("`{}` cannot be retraced: {why}", original.name);
                Err(Diagnostic::error(module.span, message).hint("keep it out of branches"))
            };
            let command = self.inverse_command(pattern, &original.arguments);
            let mut both = std::iter::once(&original).chain(&command);
            let is_rewritten = both.any(|module| self.is_rewritten(module, is_interpreted));
            match (self.motion(pattern), command) {
                (Motion::Irreversible, _) => {
                    return refuse("what it does depends on where the turtle points");
                }
                (Motion::Still, _) if !is_rewritten => {}
                (_, Some(command)) if !is_rewritten => modules.push(command),
                (_, Some(_)) if is_interpreted => {
                    let why = "it moves the turtle itself, and deep interpretation rewrites it too";
                    return refuse(why);
                }
                _ => modules.push(ModuleText { name: self.new_name(pattern), ..original }),
            }
        }
        Ok(modules)
    }

    /// Returns whether any rule can still apply to a module, given whether interpretation made it.
    fn is_rewritten(&self, module: &ModuleText, is_interpreted: bool) -> bool {
        let found = self.rewritten.get(&(module.name.as_str(), module.arguments.len()));
        if is_interpreted { self.is_deep && found == Some(&true) } else { found.is_some() }
    }

    /// Returns the turtle command that undoes a rotation, or a move that draws nothing.
    fn inverse_command(&self, pattern: Pattern, arguments: &[String]) -> Option<ModuleText> {
        let first = arguments.first().cloned();
        match self.motion(pattern) {
            Motion::Rotates { inverse } => Some(ModuleText::new(inverse, Vec::from_iter(first))),
            Motion::Moves => {
                let back = first.map_or("-length".to_owned(), |distance| format!("-({distance})"));
                Some(ModuleText::new("g", vec![back]))
            }
            _ => None,
        }
    }

    /// Returns the name of the new module that is a pattern's inverse, and lists it if need be.
    fn new_name(&mut self, pattern: Pattern) -> String {
        let name = self.new_names.get(&pattern.name).cloned().unwrap_or_else(|| {
            let own = self.grammar.name(pattern.name);
            let entry = self.turtle.entry(own, pattern.arity);
            let word = rotation_word(&entry).filter(|_| entry.name == own).unwrap_or(own);
            let letters = word.chars().filter(char::is_ascii_alphanumeric).take(48);
            let base = format!("un{}", String::from_iter(letters));
            let numbered = (2..).map(|number: u32| format!("{base}_{number}"));
            let is_free = |name: &String| {
                !self.grammar.names.contains(name)
                    && !self.new_names.values().any(|taken| taken == name)
            };
            let preferred = (own == "F").then(|| "R".to_owned()).into_iter().chain([base.clone()]);
            preferred.chain(numbered).find(is_free).expect("numbers do not run out")
        });
        self.new_names.insert(pattern.name, name.clone());
        self.inverted.insert(pattern);
        name
    }

    /// Returns the two sides of the interpretation rule that turns the new module `name` into a
    /// turtle command. Only the inverse of a rotation or a move needs one.
    pub fn final_interpretation(
        &self,
        pattern: Pattern,
        name: &str,
    ) -> Parsed<Option<[ModuleText; 2]>> {
        let formals: Vec<String> = (1..=pattern.arity).map(|number| format!("p{number}")).collect();
        let always_applies =
            |rule: &Rule| rule.predecessor[0] == pattern && rule.condition.is_none();
        let [.., interpretation] = &self.grammar.main.rules;
        match self.inverse_command(pattern, &formals) {
            _ if interpretation.iter().any(always_applies) => Ok(None),
            Some(command) if self.is_rewritten(&command, true) => {
                let name = command.name;
                let message =
                    format!("`{name}` is needed to walk back, but deep interpretation rewrites it");
                Err(Diagnostic::error(None, message).hint("give that rule a module of its own"))
            }
            command => Ok(command.map(|command| [ModuleText::new(name, formals), command])),
        }
    }

    /// Returns comment lines that say what each new module undoes.
    pub fn legend(&self) -> String {
        let line = |(&own, inverse)| {
            format!("# {inverse} undoes {}, and all that it grows into.\n", self.grammar.name(own))
        };
        self.new_names.iter().map(line).collect()
    }

    /// Returns the settings that declare the new modules, and make those that undo a segment draw.
    pub fn declarations(&self) -> String {
        let line = |key: &str, is_listed: &dyn Fn(Motion, &str) -> bool| {
            let motion = |name| self.motion(Pattern { name, arity: 0 });
            let listed =
                self.new_names.iter().filter(|&(&name, inverse)| is_listed(motion(name), inverse));
            let names: Vec<&str> = listed.map(|(_, inverse)| inverse.as_str()).collect();
            if names.is_empty() { String::new() } else { format!("{key}: {}\n", names.join(" ")) }
        };
        line("modules", &|_, inverse| inverse.len() > 1)
            + &line("reverse", &|motion, _| motion == Motion::DrawsForward)
            + &line("draw", &|motion, _| motion == Motion::DrawsBackward)
    }
}
