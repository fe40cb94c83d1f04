//! Writes the L-system's axiom and rules.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::names::Names;
use super::roles::Roles;
use crate::convert::text::one_line;
use crate::expr::Expr;
use crate::membrane::grammar::{Bag, Count, Grammar, Label, Membrane, Object, Rule};
use crate::syntax::module_text;

/// Up to this many copies of a bud are written out. More are made by a decomposition rule.
const MAX_WRITTEN_COPIES: u64 = 4;

pub struct Translator<'a> {
    grammar: &'a Grammar,
    /// The scene's text, which the spans of expressions index.
    code: &'a str,
    /// The roles for each label that some membrane has.
    roles: &'a BTreeMap<Label, Roles>,
    names: Names,
    /// The decomposition rules written so far.
    decomposition: String,
}

impl<'a> Translator<'a> {
    /// Returns the declaration of the modules, the axiom and the rules.
    pub fn translate(grammar: &Grammar, code: &str, globals: &[String]) -> String {
        let membranes = grammar.rules.iter().chain([&grammar.axiom]).flat_map(|rule| &rule.creates);
        let labels: BTreeSet<Label> = membranes.map(|membrane| membrane.label).collect();
        let mut names = Names::new(globals);
        let roles =
            &labels.iter().map(|&label| (label, Roles::new(grammar, label, &mut names))).collect();
        let mut translator =
            Translator { grammar, code, roles, names, decomposition: String::new() };

        let axiom = translator.branches(&grammar.axiom.creates);
        let mut productions = String::new();
        let mut interpretation = String::new();
        for label in labels {
            productions += &translator.stem_rule(label);
            productions += &translator.bud_rules(label);
            interpretation += &translator.interpretation_rules(label);
        }
        let modules = translator.names.modules.join(" ");
        let mut text = format!("\nmodules: {modules}\naxiom: {axiom}\n\n{productions}");
        if !translator.decomposition.is_empty() {
            _ = write!(text, "\ndecomposition:\n{}", translator.decomposition);
        }
        format!("{text}\ninterpretation:\n{interpretation}")
    }

    fn rules_for(&self, label: Label, object: Object) -> Vec<&'a Rule> {
        let applies = |rule: &&Rule| rule.applies_in(label) && rule.needs[0].0 == object;
        self.grammar.rules.iter().filter(applies).collect()
    }

    fn text(&self, expr: &Expr) -> String {
        one_line(&self.code[expr.span.start()..expr.span.end()])
    }

    fn count(&self, count: &Count) -> String {
        match count {
            Count::Exact(copies) => copies.to_string(),
            Count::Computed(expr) => self.text(expr),
        }
    }

    /// Returns nested membranes as nested branches.
    fn branches(&mut self, membranes: &[Membrane]) -> String {
        let mut word = Vec::new();
        for (index, membrane) in membranes.iter().enumerate() {
            let roles = &self.roles[&membrane.label];
            let total = |&(object, _): &(Object, String)| {
                sum(counts_of(&membrane.objects, object).map(|count| self.count(count)))
            };
            let stem = module_text(&roles.stem, roles.counted.iter().map(total));
            let contents = format!("{stem} {}", self.buds(membrane.label, &membrane.objects));
            let closes = membrane.depth + 1 - membranes.get(index + 1).map_or(0, |next| next.depth);
            word.push(format!("[{}{}", contents.trim_end(), "]".repeat(closes as usize)));
        }
        word.join(" ")
    }

    /// Returns the modules for those of the objects that are buds.
    fn buds(&mut self, label: Label, objects: &Bag) -> String {
        let buds = &self.roles[&label].buds;
        let mut word = Vec::new();
        for (object, count) in objects {
            let Some((_, bud)) = buds.iter().find(|(bud, _)| bud == object) else { continue };
            match *count {
                Count::Exact(copies @ ..=MAX_WRITTEN_COPIES) => {
                    word.extend(vec![bud.clone(); copies as usize])
                }
                _ => word.push(self.repeated(bud, &self.count(count))),
            }
        }
        word.join(" ")
    }

    /// Returns the buds and the branches that a rule makes.
    fn offspring(&mut self, label: Label, rule: &Rule) -> String {
        let word = format!("{} {}", self.buds(label, &rule.here), self.branches(&rule.creates));
        word.trim().to_owned()
    }

    /// Returns a module that decomposes into copies of a word. It halves the count, to stay shallow.
    fn repeated(&mut self, word: &str, times: &str) -> String {
        let name = self.names.module("Copies");
        let n = self.names.clone().fresh("n");
        _ = writeln!(
            self.decomposition,
            "{name}({n}) : {n} > 1 -> {name}(floor({n}/2)) {name}(ceil({n}/2))\n{name}({n}) : {n} == 1 -> {word}\n{name}({n}) -> *"
        );
        format!("{name}({times})")
    }

    fn bud_rules(&mut self, label: Label) -> String {
        let mut text = String::new();
        for (object, bud) in &self.roles[&label].buds {
            let rules = self.rules_for(label, *object);
            for rule in &rules {
                let word = self.offspring(label, rule);
                let successor = if word.is_empty() { "*" } else { &word };
                let weight = match &rule.weight {
                    Some(weight) => format!(" : {}", self.text(weight)),
                    None if rules.len() > 1 => " : 1".to_owned(),
                    None => String::new(),
                };
                _ = writeln!(text, "{bud} -> {successor}{weight}");
            }
        }
        text
    }

    /// Returns the production that updates the stem's counts.
    ///
    /// Where the copies of a counted object choose among rules, the number that choose each rule is
    /// a binomial random number. Several parameters need the same number, so a chain of
    /// decomposition rules draws each one and passes it on as one more parameter.
    fn stem_rule(&mut self, label: Label) -> String {
        let roles = &self.roles[&label];
        let mut formals = roles.formals();
        let mut local_names = self.names.clone();
        local_names.taken.extend(formals.clone());
        let mut predecessor = module_text(&roles.stem, formals.clone());
        let mut chain = Vec::new();
        // Each rule, with an expression for the number of times that it applies.
        let mut applied = Vec::new();
        // For each counted object, an expression for the copies that no rule takes, if there are any.
        let mut kept = Vec::new();
        for (object, formal) in &roles.counted {
            let rules = self.rules_for(label, *object);
            let bracketed = |weight: &Expr| format!("({})", self.text(weight));
            let weight = |rule: &&Rule| rule.weight.as_ref().map_or("1".to_owned(), bracketed);
            let weights: Vec<String> = rules.iter().map(weight).collect();
            // A weight that is a parameter may be zero. If all are, no rule applies.
            let may_be_zero = |weight: &Expr| weight.literal().is_none_or(|weight| weight == 0.0);
            let may_idle = rules.iter().all(|rule| rule.weight.as_ref().is_some_and(may_be_zero));
            let mut left = formal.clone();
            for (index, &rule) in rules.iter().enumerate() {
                if index + 1 == rules.len() && !may_idle {
                    applied.push((rule, grouped(&std::mem::take(&mut left))));
                    break;
                }
                let next = self.names.module("Draw");
                let drawn = local_names.fresh("k");
                let total = weights[index..].join(" + ");
                let draw = format!("biran({left}, {} / max({total}, 1e-300))", weights[index]);
                let successor = module_text(&next, formals.iter().cloned().chain([draw]));
                chain.push(format!("{predecessor} -> {successor}\n"));
                formals.push(drawn.clone());
                predecessor = module_text(&next, formals.clone());
                left = format!("{left} - {drawn}");
                applied.push((rule, drawn));
            }
            kept.push(left);
        }
        if applied.is_empty() {
            return String::new();
        }

        let new_count = |(&(object, _), kept): (&(Object, String), String)| {
            let mut terms = if kept.is_empty() { vec![] } else { vec![kept] };
            for (rule, times) in &applied {
                terms.extend(counts_of(&rule.here, object).map(|count| match count {
                    Count::Exact(1) => times.clone(),
                    _ => format!("{}*{times}", self.count(count)),
                }));
            }
            sum(terms.into_iter())
        };
        let mut successor = module_text(&roles.stem, roles.counted.iter().zip(kept).map(new_count));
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

    /// Returns the rules that draw the stem as the membrane would be drawn.
    fn interpretation_rules(&self, label: Label) -> String {
        let roles = &self.roles[&label];
        let counted = || {
            let name = |object: Object| self.grammar.objects[object as usize].as_str();
            roles.counted.iter().map(move |(object, formal)| (name(*object), formal.as_str()))
        };
        let formal =
            |wanted: &str| counted().find(|&(name, _)| name == wanted).map(|(_, formal)| formal);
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
        let color = self.grammar.labels[label as usize].1;
        if let Some(count) = formal(";") {
            _ = write!(word, ";({color} + {count}) ");
        } else if self.grammar.labels.len() > 1 {
            _ = write!(word, ";({color}) ");
        }
        word += &formal("F").map_or("F(0)".to_owned(), |count| format!("F({count} * length)"));
        for (organ, count) in counted().filter(|(name, _)| name.starts_with('~')) {
            _ = write!(word, " [{organ}({count} * length)]");
        }
        let predecessor = module_text(&roles.stem, roles.formals());
        let with_sphere = formal("@O").map(|count| {
            format!("{predecessor} : {count} > 0 -> {word} @O({width} / 2 + {count} * width)\n")
        });
        format!("{}{predecessor} -> {word}\n", with_sphere.unwrap_or_default())
    }
}

/// Returns the count of each mention of an object in a bag.
fn counts_of(bag: &Bag, object: Object) -> impl Iterator<Item = &Count> {
    bag.iter().filter(move |(held, _)| *held == object).map(|(_, count)| count)
}

fn sum(terms: impl Iterator<Item = String>) -> String {
    terms.reduce(|sum, term| format!("{sum} + {term}")).unwrap_or("0".to_owned())
}

fn grouped(expression: &str) -> String {
    if expression.contains(' ') { format!("({expression})") } else { expression.to_owned() }
}
