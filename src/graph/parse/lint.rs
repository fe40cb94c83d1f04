//! Warns of rules that can never apply, of types that nothing makes, and of sensor modules.

use std::collections::HashSet;

use crate::environment::Sensor;
use crate::graph::grammar::{Grammar, Item, Kind, NUMBER, ROOT, Rule};
use crate::syntax::{Diagnostic, Diagnostics, Span};

impl Grammar {
    pub fn lint(&self, named_types: &[(String, Span)], diagnostics: &mut Diagnostics) {
        let tables = self.tables.iter().chain([&self.decomposition, &self.interpretation]);
        let rules: Vec<&Rule> = tables.flat_map(|table| &table.rules).collect();
        let mut is_created = vec![false; self.kinds.len()];
        is_created[ROOT as usize] = true;
        is_created[NUMBER as usize] = true;
        let parts = rules.iter().flat_map(|rule| &rule.parts).chain(&self.axiom.parts);
        let mut pending: Vec<&Item> = parts.flatten().collect();
        while let Some(item) = pending.pop() {
            match item {
                Item::Create { kind, .. } => is_created[*kind as usize] = true,
                Item::Repeat(_, _, body) => pending.extend(body),
                _ => {}
            }
        }
        let created = self.kinds.iter().zip(&is_created).filter(|&(_, &is_created)| is_created);
        let mut known: HashSet<&str> = created.map(|(kind, _)| kind.name.as_str()).collect();
        for (name, span) in named_types {
            if name != "number" && known.insert(name) {
                let warning = Diagnostic::warning(*span, format!("no node is ever a `{name}`"));
                diagnostics.push(warning.hint("neither the axiom nor any rule makes one"));
            }
        }
        for rule in rules.iter().copied().chain([&self.axiom]) {
            if rule.parts.iter().any(|part| self.spells_sensor(part)) {
                let warning = Diagnostic::warning(rule.span, "a graph has no sensor modules");
                diagnostics
                    .push(warning.hint("ask about a node `n` with `position(n)` or `light(n)`"));
            }
            let mut kinds = rule.slots.iter().filter_map(|slot| slot.kind);
            if let Some(kind) = kinds.find(|&kind| !is_created[kind as usize]) {
                let Kind { name, arity, .. } = &self.kinds[kind as usize];
                let made = format!("`{name}` with {arity} attributes");
                let hint = format!("neither the axiom nor any rule makes {made}");
                diagnostics.push(Diagnostic::never_applies(rule.span, hint));
            }
        }
    }

    /// Whether a part has nodes whose names spell an L-system's sensor, such as `?P(x, y, z)`.
    fn spells_sensor(&self, part: &[Item]) -> bool {
        let mut spelt = String::new();
        for item in part {
            if let Item::Create { kind, arguments, .. } = item {
                spelt += &self.kinds[*kind as usize].name;
                spelt += if arguments.is_empty() { "" } else { "(" };
            }
        }
        Sensor::built_in().any(|(name, _)| spelt.contains(&format!("?{name}(")))
    }
}
