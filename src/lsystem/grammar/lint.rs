//! Warnings about likely mistakes in a grammar.

use std::collections::{HashMap, HashSet};

use super::rules::{Grammar, Module, Name, Pattern, Rule};
use crate::syntax::{Diagnostic, Diagnostics, Key, Outline};

impl Grammar {
    pub(super) fn lint(&self, outline: &Outline, diagnostics: &mut Diagnostics) {
        let occurring = self.occurring();
        for rules in self.main.rules.iter().chain(&self.sweeps) {
            let mut earlier = Earlier::default();
            for rule in rules {
                if let Some(why) =
                    earlier.hides(rule).or_else(|| self.never_matches(rule, &occurring))
                {
                    diagnostics.push(Diagnostic::never_applies(rule.span, why));
                }
            }
        }
        let mut meaningful: HashSet<Name> =
            self.rules().flat_map(Rule::patterns).map(|pattern| pattern.name).collect();
        let described: String =
            outline.all(Key::Alphabet).map(|setting| setting.value.as_str()).collect();
        meaningful.extend((0..self.names.len() as Name).filter(|&index| {
            let name = self.name(index);
            matches!(name, "f" | "g")
                || self.draw.contains(name)
                || self.reverse.contains(name)
                || described.contains(name)
        }));
        let prose = self.rules().filter_map(|rule| self.find_prose(&rule.successor, &meaningful));
        prose.for_each(|warning| diagnostics.push(warning));
    }

    /// Every kind of module that growth from the axiom could make.
    fn occurring(&self) -> HashSet<Pattern> {
        let mut rules_for: HashMap<Pattern, Vec<&Rule>> = HashMap::new();
        for rule in self.rules().filter(|rule| !rule.predecessor.is_empty()) {
            rules_for.entry(rule.predecessor[0]).or_default().push(rule);
        }
        let mut occurring = HashSet::new();
        let mut pending = vec![&self.axiom];
        while let Some(rule) = pending.pop() {
            for pattern in rule.successor.iter().map(Module::pattern) {
                occurring.insert(pattern);
                pending.extend(rules_for.remove(&pattern).unwrap_or_default());
            }
        }
        occurring
    }

    fn never_matches(&self, rule: &Rule, occurring: &HashSet<Pattern>) -> Option<String> {
        if let Some(missing) = rule.patterns().find(|pattern| !occurring.contains(pattern)) {
            let name = self.name(missing.name);
            let arity = (0..=crate::limits::MODULE_PARAMETERS)
                .find(|&arity| occurring.contains(&Pattern { arity, ..missing }));
            return Some(match arity {
                Some(arity) => format!(
                    "it matches `{name}` with {} parameters, but `{name}` is written with {arity}",
                    missing.arity
                ),
                None => format!("`{name}` is not in the axiom, and no rule that applies makes one"),
            });
        }
        let mut context =
            rule.left.iter().chain(&rule.right).map(|pattern| self.name(pattern.name));
        if let Some(name) = context.find(|name| self.main.ignores(name)) {
            return Some(format!("its context has `{name}`, which `ignore:` or `consider:` hides"));
        }
        (rule.condition.as_ref()?.literal()? == 0.0)
            .then(|| "its condition is always false".to_owned())
    }

    /// Warns of the first run of letters that looks like prose: mostly lower case, with no rules.
    fn find_prose(&self, word: &[Module], meaningful: &HashSet<Name>) -> Option<Diagnostic> {
        let is_letter = |module: &Module| {
            let name = self.name(module.name);
            name.chars().count() == 1 && name.starts_with(char::is_alphabetic)
        };
        let is_stray = |module: &&Module| {
            self.name(module.name).starts_with(char::is_lowercase)
                && !meaningful.contains(&module.name)
        };
        let strays = |run: &[Module]| -> HashSet<Name> {
            run.iter().filter(is_stray).map(|module| module.name).collect()
        };
        let run = word
            .chunk_by(|a, b| is_letter(a) && is_letter(b) && a.span.end() == b.span.start())
            .find(|run| run.len() >= 3 && strays(run).len() >= 2)?;
        let text: String = run.iter().take(32).map(|module| self.name(module.name)).collect();
        let message = format!("`{text}` is read as {} modules, one for each letter", run.len());
        let hint =
            format!("start a comment with ` # `, or make it one module with `modules: {text}`");
        Some(Diagnostic::warning(run[0].span.to(run[run.len() - 1].span), message).hint(hint))
    }
}

/// The left side of a rule, with its condition as text.
type Match<'a> = (&'a [Pattern], &'a [Pattern], &'a [Pattern], Option<String>);

/// The rules above the present one.
#[derive(Default)]
struct Earlier<'a> {
    /// Whether the first rule with each left side has a weight.
    first: HashMap<Match<'a>, bool>,
    /// Modules that a weighted rule may match first, so that every weighted rule has a chance.
    drawn_for: HashSet<Pattern>,
}

impl<'a> Earlier<'a> {
    /// Records `rule`, and returns a hint if an earlier rule always applies in its place.
    fn hides(&mut self, rule: &'a Rule) -> Option<String> {
        let condition = rule.condition.as_ref().map(|condition| format!("{:?}", condition.ops));
        let same: Match = (&rule.left, &rule.predecessor, &rule.right, condition);
        let unconditional: Match = (&rule.left, &rule.predecessor, &rule.right, None);
        let bare: Match = (&[], &rule.predecessor[..1], &[], None);
        let hiders = [&unconditional, &bare, &same];
        let hider_has_weight = hiders.into_iter().find_map(|hider| self.first.get(hider)).copied();
        self.first.entry(same).or_insert(rule.weight.is_some());

        let head = rule.predecessor[0];
        if rule.weight.is_some() && (hider_has_weight.is_none() || self.drawn_for.contains(&head)) {
            self.drawn_for.insert(head);
            return None;
        }
        hider_has_weight.map(|_| {
            "a rule above always matches first; move this one up, or to choose at random give each a weight, as in `A -> B : 0.5`".to_owned()
        })
    }
}
