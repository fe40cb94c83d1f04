//! Decides which objects a stem counts, and which become modules.

use std::collections::BTreeSet;

use super::{Translator, fresh};
use crate::membrane::grammar::{Label, Object};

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

/// What the objects are in membranes of one label.
#[derive(Default)]
pub(super) struct Roles {
    pub stem: String,
    /// Objects that are parameters of the stem, with their names.
    pub counted: Vec<(Object, String)>,
    /// Objects that are modules, with their names.
    pub buds: Vec<(Object, String)>,
}

impl Translator<'_> {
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

    pub(super) fn cast(&mut self, label: Label) -> Roles {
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
}
