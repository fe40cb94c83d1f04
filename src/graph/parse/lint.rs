//! Warns of rules that can never apply.

use crate::graph::grammar::{Grammar, Item, Kind, NUMBER, ROOT, Rule};
use crate::syntax::{Diagnostic, Diagnostics};

impl Grammar {
    pub fn lint(&self, diagnostics: &mut Diagnostics) {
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
        for rule in rules {
            let mut kinds = rule.slots.iter().filter_map(|slot| slot.kind);
            if let Some(kind) = kinds.find(|&kind| !is_created[kind as usize]) {
                let Kind { name, arity, .. } = &self.kinds[kind as usize];
                let made = format!("`{name}` with {arity} attributes");
                let hint = format!("neither the axiom nor any rule makes {made}");
                diagnostics.push(Diagnostic::never_applies(rule.span, hint));
            }
        }
    }
}
