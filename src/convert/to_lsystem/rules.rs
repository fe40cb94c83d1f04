//! Writes the axiom and the rules.

use std::collections::HashSet;
use std::fmt::Write;

use super::roles::Roles;
use super::{Translator, fresh};
use crate::membrane::grammar::{Bag, Count, Label, Membrane, Object, Rule};

/// More copies than this are made by a rule rather than spelt out.
const MOST_SPELT: u64 = 4;

impl Translator<'_> {
    /// Nested membranes, as branches.
    pub(super) fn structure(&mut self, membranes: &[Membrane]) -> String {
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

    pub(super) fn bud_rules(&mut self, label: Label) -> String {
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
    pub(super) fn stem_rule(&mut self, label: Label) -> String {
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

    pub(super) fn drawing_rules(&self, label: Label) -> String {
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
