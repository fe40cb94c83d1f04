//! From a membrane system to an L-system.
//!
//! A membrane becomes a branch that starts with one module, whose parameters count the objects that
//! can come to change its segment. Every other object that matters becomes a module of its own, a
//! bud, which is rewritten by itself. That works while each rule takes one object and sends none.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;

use super::{one_line, preamble, title};
use crate::expr::Expr;
use crate::membrane::grammar::{Bag, Count, Grammar, Label, Membrane, Object, Rule};
use crate::scene::{Forest, Rules};
use crate::syntax::{Diagnostic, Formalism, Key, Parsed};
use crate::{Options, Result, Scene};

/// The objects that draw, and the names of the parameters that count them.
const DRAWING: [(&str, &str); 10] = [
    ("F", "f"),
    ("W", "w"),
    ("+", "left"),
    ("-", "right"),
    ("&", "down"),
    ("^", "up"),
    ("/", "roll"),
    ("\\", "unroll"),
    (";", "tint"),
    ("@O", "ball"),
];

/// More copies than this are made by a rule rather than spelt out.
const MOST_SPELT: u64 = 4;

/// The text of an L-system scene that draws the same segments at every step.
pub fn to_lsystem(scene: &Scene, options: &Options) -> Result<String> {
    let Rules::Membranes(grammar) = scene.rules() else {
        return Err(scene.error(
            Diagnostic::error(None, "only a membrane system can be converted to an L-system")
                .hint("this scene has no `system: membranes`"),
        ));
    };
    grammar.rules.iter().try_for_each(check).map_err(|diagnostic| scene.error(diagnostic))?;
    let mut translator = Translator::new(scene, grammar);
    let axiom = translator.structure(&grammar.axiom.creates);
    let (mut productions, mut interpretation) = (String::new(), String::new());
    for label in translator.labels.clone() {
        productions += &(translator.stem_rule(label) + &translator.bud_rules(label));
        interpretation += &translator.drawing_rules(label);
    }

    let forest = scene.forest(options);
    let mut text = title(scene, "as an L-system");
    text += "# A membrane is a branch. Its first module counts the objects that shape its segment,\n# and each other object is a module beside it.\n\n";
    text += &preamble(scene, options, |key| {
        key.formalisms().contains(&Formalism::LSystem) && !matches!(key, Key::Forest | Key::ColorBy)
    })?;
    match forest {
        Forest::Single => {}
        Forest::All => {
            text += "# Only membranes can list every outcome. For specimens, add a line such as `forest: 8`.\n"
        }
        Forest::Specimens(count) => _ = writeln!(text, "forest: {count}"),
    }
    _ = write!(
        text,
        "\nmodules: {}\naxiom: {axiom}\n\n{productions}",
        translator.modules.join(" ")
    );
    if !translator.decomposition.is_empty() {
        _ = write!(text, "\ndecomposition:\n{}", translator.decomposition);
    }
    Ok(format!("{text}\ninterpretation:\n{interpretation}"))
}

fn check(rule: &Rule) -> Parsed<()> {
    let reason = if !matches!(rule.needs[..], [(_, Count::Exact(1))]) {
        "it needs several objects at once, and modules are rewritten one by one"
    } else if !rule.sends.is_empty() {
        "it sends objects across a membrane, and a module can only be replaced where it stands"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(rule.span, format!("this rule has no L-system translation: {reason}"))
        .hint("only rules that rewrite one object into objects and membranes can be converted"))
}

/// What the objects are in membranes of one label.
#[derive(Default)]
struct Roles {
    stem: String,
    /// Objects that are parameters of the stem, with their names.
    counted: Vec<(Object, String)>,
    /// Objects that are modules, with their names.
    buds: Vec<(Object, String)>,
}

struct Translator<'a> {
    scene: &'a Scene,
    grammar: &'a Grammar,
    labels: BTreeSet<Label>,
    roles: Vec<Roles>,
    taken: HashSet<String>,
    modules: Vec<String>,
    decomposition: String,
}

impl<'a> Translator<'a> {
    fn new(scene: &'a Scene, grammar: &'a Grammar) -> Self {
        let labels = grammar
            .rules
            .iter()
            .chain([&grammar.axiom])
            .flat_map(|rule| &rule.creates)
            .map(|membrane| membrane.label)
            .collect();
        let taken = ["angle", "length", "width", "roll_angle", "pi", "F", "G"]
            .map(str::to_owned)
            .into_iter()
            .chain(scene.globals().declared().iter().cloned())
            .collect();
        let mut translator = Self {
            scene,
            grammar,
            labels,
            roles: Vec::new(),
            taken,
            modules: Vec::new(),
            decomposition: String::new(),
        };
        translator.roles =
            (0..grammar.labels.len() as Label).map(|label| translator.cast(label)).collect();
        translator
    }

    fn organs(&self) -> impl Iterator<Item = (Object, &'a String)> + use<'a> {
        (0..).zip(&self.grammar.objects).filter(|(_, name)| name.starts_with('~'))
    }

    fn rules_for(&self, label: Label, object: Object) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.grammar
            .rules
            .iter()
            .filter(move |rule| rule.applies_in(label) && rule.needs[0].0 == object)
    }

    /// The objects, and all those that rules in a membrane of this label can turn into one of them.
    fn leading_to(&self, label: Label, mut objects: BTreeSet<Object>) -> BTreeSet<Object> {
        let rules = || self.grammar.rules.iter().filter(|rule| rule.applies_in(label));
        while let Some(rule) = rules().find(|rule| {
            !objects.contains(&rule.needs[0].0)
                && rule.here.iter().any(|(object, _)| objects.contains(object))
        }) {
            objects.insert(rule.needs[0].0);
        }
        objects
    }

    fn cast(&mut self, label: Label) -> Roles {
        if !self.labels.contains(&label) {
            return Roles::default();
        }
        let grammar = self.grammar;
        let counted = self.leading_to(
            label,
            DRAWING
                .iter()
                .filter_map(|(name, _)| grammar.object(name))
                .chain(self.organs().map(|(object, _)| object))
                .collect(),
        );
        let creators =
            grammar.rules.iter().filter(|rule| rule.applies_in(label) && !rule.creates.is_empty());
        let buds = self.leading_to(label, creators.map(|rule| rule.needs[0].0).collect());
        let suffix = if label == 0 {
            String::new()
        } else {
            format!("_{}", grammar.labels[label as usize].0)
        };

        let mut formals = self.taken.clone();
        let mut formal = |object: Object| {
            let name = &grammar.objects[object as usize];
            fresh(
                &DRAWING
                    .iter()
                    .find(|(known, _)| known == name)
                    .map_or_else(|| name.to_lowercase(), |(_, formal)| formal.to_string()),
                &mut formals,
            )
        };
        Roles {
            stem: self.module(&format!("Stem{suffix}")),
            counted: counted.iter().map(|&object| (object, formal(object))).collect(),
            buds: buds
                .difference(&counted)
                .map(|&object| {
                    (object, self.module(&format!("{}{suffix}", grammar.objects[object as usize])))
                })
                .collect(),
        }
    }

    /// Declares a module. Its name starts with a capital, as neither `f` nor `g` may.
    fn module(&mut self, name: &str) -> String {
        let name = fresh(
            &if name.starts_with(char::is_uppercase) {
                name.to_owned()
            } else {
                format!("Bud_{name}")
            },
            &mut self.taken,
        );
        self.modules.push(name.clone());
        name
    }

    fn text(&self, expr: &Expr) -> String {
        let mut diagnostics = Default::default();
        one_line(&crate::syntax::blank_comments(
            &self.scene.source().text[expr.span.start()..expr.span.end()],
            &mut diagnostics,
        ))
    }

    fn count(&self, count: &Count) -> String {
        match count {
            Count::Exact(copies) => copies.to_string(),
            Count::Computed(expr) => self.text(expr),
        }
    }

    /// Nested membranes, as branches.
    fn structure(&mut self, membranes: &[Membrane]) -> String {
        let mut word = String::new();
        for (index, membrane) in membranes.iter().enumerate() {
            let roles = &self.roles[membrane.label as usize];
            let count = |object: Object| {
                sum(membrane
                    .objects
                    .iter()
                    .filter(|(held, _)| *held == object)
                    .map(|(_, count)| self.count(count)))
            };
            let stem = call(&roles.stem, roles.counted.iter().map(|&(object, _)| count(object)));
            let closes = membrane.depth + 1 - membranes.get(index + 1).map_or(0, |next| next.depth);
            _ = write!(
                word,
                "[{}{} ",
                format!("{stem} {}", self.buds(membrane.label, &membrane.objects)).trim_end(),
                "]".repeat(closes as usize)
            );
        }
        word.trim_end().to_owned()
    }

    fn buds(&mut self, label: Label, objects: &Bag) -> String {
        let mut word = Vec::new();
        for (object, count) in objects {
            let Some((_, bud)) =
                self.roles[label as usize].buds.iter().find(|(bud, _)| bud == object)
            else {
                continue;
            };
            match count {
                Count::Exact(copies) if *copies <= MOST_SPELT => {
                    word.extend(vec![bud.clone(); *copies as usize])
                }
                _ => word.push(self.repeated(&bud.clone(), &self.count(count))),
            }
        }
        word.join(" ")
    }

    /// What a rule makes beside what the stem counts.
    fn offspring(&mut self, label: Label, rule: &Rule) -> String {
        format!("{} {}", self.buds(label, &rule.here), self.structure(&rule.creates))
            .trim()
            .to_owned()
    }

    /// A module that decomposes into copies of a word, by halves so that it never runs deep.
    fn repeated(&mut self, word: &str, times: &str) -> String {
        let (name, n) = (self.module("Copies"), fresh("n", &mut self.taken.clone()));
        _ = writeln!(
            self.decomposition,
            "{name}({n}) : {n} > 1 -> {name}(floor({n}/2)) {name}(ceil({n}/2))\n{name}({n}) : {n} == 1 -> {word}\n{name}({n}) -> *"
        );
        format!("{name}({times})")
    }

    fn bud_rules(&mut self, label: Label) -> String {
        let mut text = String::new();
        for (object, bud) in self.roles[label as usize].buds.clone() {
            let rules: Vec<&Rule> = self.rules_for(label, object).collect();
            for rule in &rules {
                let successor = Some(self.offspring(label, rule))
                    .filter(|word| !word.is_empty())
                    .unwrap_or("*".to_owned());
                let weight = rule
                    .weight
                    .as_ref()
                    .map(|weight| self.text(weight))
                    .or((rules.len() > 1).then(|| "1".to_owned()));
                _ = writeln!(
                    text,
                    "{bud} -> {successor}{}",
                    weight.map(|weight| format!(" : {weight}")).unwrap_or_default()
                );
            }
        }
        text
    }

    /// The stem's new counts. Where copies of a counted object choose among rules, a chain of
    /// modules draws how many choose each, since one draw must serve several parameters.
    fn stem_rule(&mut self, label: Label) -> String {
        let (stem, counted) =
            (self.roles[label as usize].stem.clone(), self.roles[label as usize].counted.clone());
        let mut formals: Vec<String> = counted.iter().map(|(_, formal)| formal.clone()).collect();
        let mut names: HashSet<String> = self.taken.iter().chain(&formals).cloned().collect();
        let mut predecessor = call(&stem, formals.clone());
        let (mut chain, mut applied, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        for (object, formal) in &counted {
            let rules: Vec<&Rule> = self.rules_for(label, *object).collect();
            let weights: Vec<String> = rules
                .iter()
                .map(|rule| {
                    rule.weight
                        .as_ref()
                        .map_or("1".to_owned(), |weight| format!("({})", self.text(weight)))
                })
                .collect();
            // A weight that is a parameter may be zero, and then its rule must not apply.
            let may_rest = rules.iter().all(|rule| {
                rule.weight
                    .as_ref()
                    .is_some_and(|weight| weight.literal().is_none_or(|weight| weight == 0.0))
            });
            let mut left = formal.clone();
            for (place, rule) in rules.iter().enumerate() {
                if place + 1 == rules.len() && !may_rest {
                    applied.push((*rule, grouped(&std::mem::take(&mut left))));
                    break;
                }
                let (next, drawn) = (self.module("Draw"), fresh("k", &mut names));
                let chance =
                    format!("{} / max({}, 1e-300)", weights[place], weights[place..].join(" + "));
                chain.push(format!(
                    "{predecessor} -> {}\n",
                    call(
                        &next,
                        formals.iter().cloned().chain([format!("biran({left}, {chance})")])
                    )
                ));
                formals.push(drawn.clone());
                (predecessor, left) = (call(&next, formals.clone()), format!("{left} - {drawn}"));
                applied.push((*rule, drawn));
            }
            kept.push(left);
        }
        if applied.is_empty() {
            return String::new();
        }

        let new_count = |(&(object, _), kept): (&(Object, String), String)| {
            let gains = applied.iter().flat_map(|(rule, times)| {
                rule.here
                    .iter()
                    .filter(move |(made, _)| *made == object)
                    .map(move |(_, count)| (times, count))
            });
            let gains = gains.map(|(times, count)| {
                if matches!(count, Count::Exact(1)) {
                    times.clone()
                } else {
                    format!("{}*{times}", self.count(count))
                }
            });
            sum(Some(kept).filter(|kept| !kept.is_empty()).into_iter().chain(gains))
        };
        let mut successor = call(&stem, counted.iter().zip(kept).map(new_count));
        for (rule, times) in &applied {
            let offspring = self.offspring(label, rule);
            if !offspring.is_empty() {
                successor = format!("{successor} {}", self.repeated(&offspring, times));
            }
        }
        chain.push(format!("{predecessor} -> {successor}\n"));
        self.decomposition += &chain[1..].concat();
        chain.swap_remove(0)
    }

    fn drawing_rules(&self, label: Label) -> String {
        let Roles { stem, counted, .. } = &self.roles[label as usize];
        let formal = |name: &str| {
            counted
                .iter()
                .find(|(object, _)| self.grammar.objects[*object as usize] == name)
                .map(|(_, formal)| formal.as_str())
        };
        let mut word = String::new();
        for (symbol, opposite, angle) in
            [("/", "\\", "roll_angle"), ("+", "-", "angle"), ("&", "^", "angle")]
        {
            word += &match (formal(symbol), formal(opposite)) {
                (Some(more), Some(less)) => format!("{symbol}(({more} - {less}) * {angle}) "),
                (Some(count), None) => format!("{symbol}({count} * {angle}) "),
                (None, Some(count)) => format!("{opposite}({count} * {angle}) "),
                (None, None) => String::new(),
            };
        }
        let width =
            formal("W").map_or("width".to_owned(), |count| format!("max({count}, 1) * width"));
        _ = write!(word, "!({width}) ");
        if self.grammar.labels.len() > 1 || formal(";").is_some() {
            _ = write!(
                word,
                ";({}) ",
                sum([self.grammar.labels[label as usize].1.to_string()]
                    .into_iter()
                    .chain(formal(";").map(str::to_owned)))
            );
        }
        _ = write!(
            word,
            "F({})",
            formal("F").map_or("0".to_owned(), |count| format!("{count} * length"))
        );
        for (name, count) in self.organs().filter_map(|(_, name)| Some((name, formal(name)?))) {
            _ = write!(word, " [{name}({count} * length)]");
        }
        let predecessor = call(stem, counted.iter().map(|(_, formal)| formal.clone()));
        let with_sphere = formal("@O").map(|count| {
            format!("{predecessor} : {count} > 0 -> {word} @O({width} / 2 + {count} * width)\n")
        });
        format!("{}{predecessor} -> {word}\n", with_sphere.unwrap_or_default())
    }
}

/// A name like `wanted` that scenes allow and that is not taken, until now.
fn fresh(wanted: &str, taken: &mut HashSet<String>) -> String {
    let mut base: String = wanted
        .chars()
        .filter(|&c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
        .take(48)
        .collect();
    if !base.starts_with(char::is_alphabetic) {
        base.insert(0, 'x');
    }
    let mut names = (1..)
        .map(|number: u32| if number == 1 { base.clone() } else { format!("{base}_{number}") });
    names.find(|name| taken.insert(name.clone())).expect("numbers do not run out")
}

fn call(name: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments: Vec<String> = arguments.into_iter().collect();
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

fn sum(terms: impl Iterator<Item = String>) -> String {
    terms.reduce(|sum, term| format!("{sum} + {term}")).unwrap_or("0".to_owned())
}

fn grouped(expression: &str) -> String {
    if expression.contains(' ') { format!("({expression})") } else { expression.to_owned() }
}
