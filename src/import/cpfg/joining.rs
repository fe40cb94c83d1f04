//! Makes the rules that join characters into turtle commands, and warns of unsupported commands.

use std::collections::{BTreeMap, BTreeSet};

use super::commands::{UNSUPPORTED, compound_names};
use super::rules::RuleReader;

use crate::expr::{Expr, Function, Op};
use crate::limits;
use crate::lsystem::{Module, Name, Pattern, Rule};
use crate::syntax::{Span, label_name};

/// Returns a rule for every command that the successors of `written` have the characters for.
pub fn joining_rules(written: &[&Rule], rules: &mut RuleReader) -> Vec<Rule> {
    let mut arities: BTreeMap<String, BTreeSet<usize>> = BTreeMap::new();
    for module in written.iter().flat_map(|rule| &rule.successor) {
        let name = rules.names[module.name as usize].clone();
        arities.entry(name).or_default().insert(module.arguments.len());
    }
    let commands = compound_names();
    written.iter().for_each(|rule| check(&rule.successor, &commands, rules));

    // Whatever follows `~` is a surface's name, and never a command of its own.
    let names = arities.keys().filter(|name| !matches!(name.as_str(), "[" | "]"));
    let surfaces = names.map(|name| (format!("~{name}"), format!("@~{name}")));
    let compounds = commands.iter().map(|&name| (name.to_owned(), name.to_owned()));
    let mut joining = Vec::new();
    for (letters, command) in compounds.chain(surfaces) {
        let letters: Vec<String> = letters.chars().map(String::from).collect();
        let Some((last, bare)) = letters.split_last() else { continue };
        if bare.iter().all(|letter| arities.get(letter).is_some_and(|arities| arities.contains(&0)))
        {
            for &arity in arities.get(last).into_iter().flatten() {
                let names: Vec<Name> = letters.iter().map(|letter| rules.name(letter)).collect();
                if command == "@L" && arity > 0 {
                    let room = limits::PARAMETERS.saturating_sub(joining.len());
                    joining.extend(
                        (0..rules.texts.len().min(room))
                            .map(|text| label_rule(&names, arity, text, rules)),
                    );
                }
                joining.push(rule_for(&names, arity, rules.name(&command)));
            }
        }
    }
    joining
}

fn rule_for(letters: &[Name], arity: usize, command: Name) -> Rule {
    let mut predecessor: Vec<_> = letters.iter().map(|&name| Pattern { name, arity: 0 }).collect();
    predecessor[letters.len() - 1].arity = arity;
    let formal = |index| Expr { ops: vec![Op::Formal(index)], span: Span::default() };
    let arguments = (0..arity as u32).map(formal).collect();
    Rule {
        predecessor,
        formals: vec![String::new(); arity],
        successor: vec![Module { name: command, arguments, span: Span::default() }],
        ..Rule::default()
    }
}

/// Returns the rule that makes a label of an `@L` whose first parameter is the index of this text.
fn label_rule(letters: &[Name], arity: usize, text: usize, rules: &mut RuleReader) -> Rule {
    let label = label_name(&rules.texts[text]);
    let mut rule = rule_for(letters, arity, rules.name(&label));
    let arguments = &mut rule.successor[0].arguments;
    rule.condition = Some(arguments[0].clone().then(Function::Equal, &[text as f64]));
    *arguments = arguments[1..].into();
    rule
}

fn check(word: &[Module], commands: &[&str], rules: &RuleReader) {
    let name = |module: &Module| rules.names[module.name as usize].as_str();
    let organs = &rules.variables.view.library.organs;
    for (at, pair) in word.windows(2).enumerate().filter(|(_, pair)| pair[0].arguments.is_empty()) {
        let span = pair[0].span.to(pair[1].span);
        match (name(&pair[0]), name(&pair[1])) {
            ("~", surface) if !organs.iter().any(|(known, _)| known == surface) => {
                let message = format!("no surface is called `{surface}`, so it is not drawn");
                let hint = "name its file in the view file, with `surface:`";
                rules.variables.warn(span, &message, hint);
            }
            ("@", _) => {
                let letters: String = word[at..].iter().take(3).map(name).collect();
                let why = match commands.iter().find(|&command| letters.starts_with(command)) {
                    Some(command) => {
                        UNSUPPORTED.iter().find(|(name, _)| name == command).map(|&(_, why)| why)
                    }
                    None => Some("this is not one of cpfg's commands, so it does nothing"),
                };
                if let Some(why) = why {
                    rules.variables.warn(span, why, "the rest of the model is drawn without it");
                }
            }
            _ => {}
        }
    }
}
