//! Decides which objects a stem counts, and which become buds.

use std::collections::BTreeSet;

use super::names::Names;
use crate::membrane::grammar::{Grammar, Label, Object, UNLABELLED};

/// The objects that shape a segment, each with the name of the parameter that counts it.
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

/// What becomes of the objects in the membranes of one label.
pub struct Roles {
    /// The name of the stem module.
    pub stem: String,
    /// The objects that the stem counts, each with the name of its parameter.
    pub counted: Vec<(Object, String)>,
    /// The objects that are buds, each with the name of its module.
    pub buds: Vec<(Object, String)>,
}

impl Roles {
    pub fn new(grammar: &Grammar, label: Label, names: &mut Names) -> Self {
        let rules = || grammar.rules.iter().filter(|rule| rule.applies_in(label));
        // Adds every object that the rules can turn into one of the set.
        let with_precursors = |mut objects: BTreeSet<Object>| {
            while let Some(rule) = rules().find(|rule| {
                !objects.contains(&rule.needs[0].0)
                    && rule.here.iter().any(|(object, _)| objects.contains(object))
            }) {
                objects.insert(rule.needs[0].0);
            }
            objects
        };
        let name = |object: Object| &grammar.objects[object as usize];
        let parameter = |object: Object| DRAWING.iter().find(|(known, _)| known == name(object));
        let draws = |&object: &Object| parameter(object).is_some() || name(object).starts_with('~');
        let objects = (0..grammar.objects.len()).map(|object| object as Object);
        let counted = with_precursors(objects.filter(draws).collect());
        let creators = rules().filter(|rule| !rule.creates.is_empty());
        let buds = with_precursors(creators.map(|rule| rule.needs[0].0).collect());

        let labelled = || format!("_{}", grammar.labels[label as usize].0);
        let suffix = if label == UNLABELLED { String::new() } else { labelled() };
        let mut formals = names.clone();
        let formal = |&object: &Object| match parameter(object) {
            Some((_, formal)) => (object, formals.fresh(formal)),
            None => (object, formals.fresh(&name(object).to_lowercase())),
        };
        let stem = names.module(&format!("Stem{suffix}"));
        let bud = |&object: &Object| (object, names.module(&format!("{}{suffix}", name(object))));
        Self {
            stem,
            counted: counted.iter().map(formal).collect(),
            buds: buds.difference(&counted).map(bud).collect(),
        }
    }

    /// Returns the names of the stem's parameters.
    pub fn formals(&self) -> Vec<String> {
        self.counted.iter().map(|(_, formal)| formal.clone()).collect()
    }
}
