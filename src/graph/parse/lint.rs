//! Warns of rules that can never apply.

use crate::graph::grammar::{Grammar, Item, NUMBER, ROOT, Rule};
use crate::syntax::{Diagnostic, Diagnostics};

impl Grammar {
    pub fn lint(&self, diagnostics: &mut Diagnostics) {
        let tables = self.tables.iter().chain([&self.decomposition, &self.interpretation]);
        let rules: Vec<&Rule> = tables.flat_map(|table| &table.rules).collect();
        let mut is_created = vec![false; self.kinds.len()];
        is_created[ROOT as usize] = true;
        is_created[NUMBER as usize] = true;
        let mut pending: Vec<&Item> = rules
            .iter()
            .copied()
            .chain([&self.axiom])
            .flat_map(|rule| rule.parts.iter().flatten())
            .collect();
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
                let kind = &self.kinds[kind as usize];
                let hint = format!(
                    "neither the axiom nor any rule makes `{}` with {} attributes",
                    kind.name, kind.arity
                );
                diagnostics.push(Diagnostic::never_applies(rule.span, hint));
            }
        }
    }
}
