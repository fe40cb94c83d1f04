//! For each module, the twin that undoes it, now and whatever it grows into.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::one_line;
use crate::expr::Expr;
use crate::lsystem::{Grammar, Module, Pattern};
use crate::syntax::{Diagnostic, Parsed};
use crate::turtle::{Action, Entry, Settings};

/// A module as text.
#[derive(Clone, Debug)]
pub struct Piece {
    pub name: String,
    pub arguments: Vec<String>,
    /// Whether a space before it helps the eye.
    pub is_apart: bool,
}

/// What the turtle does with a module itself.
#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Still,
    /// Forward, or else back.
    Draws(bool),
    Moves,
    Turns(&'static str),
    Irreversible,
}

pub struct Twins<'a> {
    grammar: &'a Grammar,
    code: &'a str,
    turtle: &'a Settings,
    /// Whether what interpretation makes is interpreted again.
    is_deep: bool,
    /// The kinds that move the turtle, or can grow into something that does.
    moving: HashSet<Pattern>,
    /// The twins that are modules of their own.
    named: IndexMap<Pattern, String>,
    /// The name of each letter's twin, whatever its parameters.
    names: IndexMap<u32, String>,
    /// By name and number of parameters: whether it has any rule, and whether it has one for interpretation.
    ruled: HashMap<(&'a str, usize), bool>,
}

/// The modules outside all brackets.
pub fn spine<'m>(grammar: &Grammar, word: &'m [Module]) -> Vec<&'m Module> {
    let mut depth = 0;
    let is_outside = |module: &&Module| {
        let name = grammar.name(module.name);
        depth += i64::from(name == "[") - i64::from(name == "]");
        depth == 0 && name != "]"
    };
    word.iter().filter(is_outside).collect()
}

/// Returns a word for a rotation, from which to name a module that undoes it.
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

impl<'a> Twins<'a> {
    pub fn new(grammar: &'a Grammar, code: &'a str, turtle: &'a Settings, is_deep: bool) -> Self {
        let sections = [
            (&grammar.productions, false),
            (&grammar.decomposition, false),
            (&grammar.interpretation, true),
        ];
        let heads = sections.into_iter().flat_map(|(rules, interprets)| {
            rules.iter().map(move |rule| (rule.predecessor[0], interprets))
        });
        let ruled = heads
            .map(|(head, interprets)| ((grammar.name(head.name), head.arity), interprets))
            .collect();
        let mut twins = Self {
            grammar,
            code,
            turtle,
            is_deep,
            ruled,
            moving: HashSet::new(),
            named: IndexMap::new(),
            names: IndexMap::new(),
        };
        let mut makers: HashMap<Pattern, Vec<Pattern>> = HashMap::new();
        for rule in grammar.rules() {
            spine(grammar, &rule.successor).into_iter().for_each(|module| {
                makers.entry(module.pattern()).or_default().extend(&rule.predecessor)
            });
        }
        let written = grammar.rules().flat_map(|rule| &rule.successor).map(Module::pattern);
        let mut pending: Vec<Pattern> =
            written.filter(|&pattern| twins.motion(pattern) != Motion::Still).collect();
        while let Some(pattern) = pending.pop() {
            twins.moving.insert(pattern);
            pending.extend(makers.remove(&pattern).unwrap_or_default());
        }
        twins
    }

    pub fn text(&self, expr: &Expr) -> &str {
        &self.code[expr.span.start()..expr.span.end()]
    }

    fn motion(&self, pattern: Pattern) -> Motion {
        let name = self.grammar.name(pattern.name);
        let entry = self.turtle.entry(name, pattern.arity);
        let organ = entry.organ_name(name).and_then(|organ| self.turtle.library.organ(organ));
        match entry.action {
            Action::Draw => Motion::Draws(entry.factor > 0.0),
            Action::Move => Motion::Moves,
            Action::Level => Motion::Irreversible,
            _ if organ.is_some_and(|mesh| mesh.tip != glam::Vec3::ZERO) => Motion::Irreversible,
            _ => entry
                .inverse_rotation()
                .map_or(Motion::Still, |inverse| Motion::Turns(inverse.name)),
        }
    }

    fn piece(&self, module: &Module) -> Piece {
        let arguments =
            module.arguments.iter().map(|argument| one_line(self.text(argument))).collect();
        Piece { name: self.grammar.name(module.name).to_owned(), arguments, is_apart: false }
    }

    /// The same word with each `[w]` as `w`, and then the undoing of `w`'s spine.
    pub fn without_brackets(&mut self, word: &[Module], is_drawn: bool) -> Parsed<Vec<Piece>> {
        let (mut pieces, mut spines, mut is_apart) = (Vec::new(), vec![Vec::new()], false);
        for module in word {
            match self.grammar.name(module.name) {
                "[" => spines.push(Vec::new()),
                "]" => pieces.extend(self.undoing(&spines.pop().unwrap_or_default(), is_drawn)?),
                _ => {
                    spines.last_mut().expect("the brackets pair up").push(module);
                    pieces.push(Piece {
                        is_apart: std::mem::take(&mut is_apart),
                        ..self.piece(module)
                    });
                    continue;
                }
            }
            is_apart = true;
        }
        Ok(pieces)
    }

    /// The twins of these modules, last first. They are `is_drawn` if interpretation makes them.
    pub fn undoing(&mut self, spine: &[&Module], is_drawn: bool) -> Parsed<Vec<Piece>> {
        let mut pieces = Vec::new();
        for module in spine
            .iter()
            .rev()
            .filter(|module| self.moving.contains(&module.pattern()))
            .collect::<Vec<_>>()
        {
            let (pattern, piece) = (module.pattern(), self.piece(module));
            let refuse = |why: &str| {
                Err(Diagnostic::error(
                    module.span,
                    format!("`{}` cannot be retraced: {why}", piece.name),
                )
                .hint("keep it out of branches"))
            };
            let has_rules = |name: &str, arity: usize| {
                self.ruled
                    .get(&(name, arity))
                    .is_some_and(|&interprets| !is_drawn || (interprets && self.is_deep))
            };
            let opposite = self.opposite(pattern, &piece.arguments);
            let is_ruled = has_rules(&piece.name, pattern.arity)
                || opposite
                    .as_ref()
                    .is_some_and(|twin| has_rules(&twin.name, twin.arguments.len()));
            match (self.motion(pattern), opposite) {
                (Motion::Irreversible, _) => {
                    return refuse("what it does depends on where the turtle points");
                }
                (Motion::Still, _) if !is_ruled => {}
                (_, Some(opposite)) if !is_ruled => pieces.push(opposite),
                (_, Some(_)) if is_drawn => {
                    return refuse(
                        "it moves the turtle itself, and deep interpretation rewrites it too",
                    );
                }
                _ => pieces.push(Piece { name: self.name(pattern), ..piece }),
            }
        }
        Ok(pieces)
    }

    /// The turtle's own command that undoes a turn, or a move that draws nothing.
    fn opposite(&self, pattern: Pattern, arguments: &[String]) -> Option<Piece> {
        let (name, arguments) = match self.motion(pattern) {
            Motion::Turns(opposite) => (opposite, arguments.iter().take(1).cloned().collect()),
            Motion::Moves => (
                "g",
                vec![
                    arguments
                        .first()
                        .map_or("-length".to_owned(), |distance| format!("-({distance})")),
                ],
            ),
            _ => return None,
        };
        Some(Piece { name: name.to_owned(), arguments, is_apart: false })
    }

    fn name(&mut self, pattern: Pattern) -> String {
        let own = self.grammar.name(pattern.name);
        let entry = self.turtle.entry(own, pattern.arity);
        let word = rotation_word(&entry).filter(|_| entry.name == own).unwrap_or(own);
        let stem = format!(
            "un{}",
            word.replace(|c: char| !c.is_ascii_alphanumeric(), "")
                .chars()
                .take(48)
                .collect::<String>()
        );
        let mut wanted = (own == "F")
            .then(|| "R".to_owned())
            .into_iter()
            .chain([stem.clone()])
            .chain((2..).map(|number: u32| format!("{stem}_{number}")));
        let is_free = |name: &String| {
            !self.grammar.names.contains(name) && !self.names.values().any(|taken| taken == name)
        };
        let name = self
            .names
            .get(&pattern.name)
            .cloned()
            .or_else(|| wanted.find(is_free))
            .expect("numbers do not run out");
        self.names.insert(pattern.name, name.clone());
        self.named.insert(pattern, name.clone());
        name
    }

    /// The twins that are modules of their own, in the order that they were needed.
    pub fn named(&self, index: usize) -> Option<(Pattern, String)> {
        self.named.get_index(index).map(|(&pattern, name)| (pattern, name.clone()))
    }

    /// The last rule of interpretation for the twin of a turn or a move: the twin, and what the turtle gets.
    pub fn own_move(&self, pattern: Pattern, name: &str) -> Parsed<Option<(Piece, Piece)>> {
        let formals: Vec<String> = (1..=pattern.arity).map(|number| format!("p{number}")).collect();
        let is_certain = |rule: &crate::lsystem::Rule| {
            rule.predecessor[0] == pattern && rule.condition.is_none()
        };
        let opposite = self
            .opposite(pattern, &formals)
            .filter(|_| !self.grammar.interpretation.iter().any(is_certain));
        let is_interpreted = |twin: &&Piece| {
            self.is_deep
                && self.ruled.get(&(twin.name.as_str(), twin.arguments.len())) == Some(&true)
        };
        if let Some(twin) = opposite.as_ref().filter(is_interpreted) {
            let error = Diagnostic::error(
                None,
                format!(
                    "`{}` is needed to walk back, but deep interpretation rewrites it",
                    twin.name
                ),
            );
            return Err(error.hint("give that rule a module of its own"));
        }
        Ok(opposite.map(|opposite| {
            (Piece { name: name.to_owned(), arguments: formals, is_apart: false }, opposite)
        }))
    }

    /// A comment that says what each twin undoes.
    pub fn legend(&self) -> String {
        self.names
            .iter()
            .map(|(&own, twin)| {
                format!("# {twin} undoes {}, and all that it grows into.\n", self.grammar.name(own))
            })
            .collect()
    }

    /// The lines that declare the twins.
    pub fn settings(&self) -> String {
        let line = |key: &str, wanted: &dyn Fn(Motion, &str) -> bool| {
            let names = self
                .names
                .iter()
                .filter(|&(&name, twin)| wanted(self.motion(Pattern { name, arity: 0 }), twin));
            let names: Vec<&str> = names.map(|(_, twin)| twin.as_str()).collect();
            if names.is_empty() { String::new() } else { format!("{key}: {}\n", names.join(" ")) }
        };
        line("modules", &|_, twin| twin.len() > 1)
            + &line("reverse", &|motion, _| motion == Motion::Draws(true))
            + &line("draw", &|motion, _| motion == Motion::Draws(false))
    }
}
