//! What `all(…)` lists in the measures of an L-system or a membrane system.

use indexmap::IndexMap;

use crate::graph::{Census, Kind};
use crate::job::Fault;
use crate::limits;
use crate::lsystem::{self, Phase};
use crate::membrane::{self, Region};
use crate::word::{Alphabet, Symbol};

/// The kind that every membrane is of, unless the scene uses that name itself.
const ANY_MEMBRANE: &str = "membrane";

/// The modules that a derived word can have. Their parameters are named as in the first rule for them.
pub fn module_kinds(grammar: &lsystem::Grammar) -> Vec<Kind> {
    let rules =
        [Phase::Production, Phase::Decomposition].map(|phase| &grammar.main.rules[phase as usize]);
    let written =
        rules.into_iter().flatten().chain([&grammar.axiom]).flat_map(|rule| &rule.successor);
    let mut formals: IndexMap<_, &[String]> =
        written.map(|module| (module.pattern(), &[][..])).collect();
    for (pattern, names) in grammar.rules().flat_map(lsystem::Rule::named_patterns) {
        if let Some(known @ []) = formals.get_mut(&pattern) {
            *known = names;
        }
    }
    let kind = |(pattern, formals): (lsystem::Pattern, &[String])| Kind {
        name: grammar.name(pattern.name).to_owned(),
        arity: pattern.arity,
        attributes: formals.to_vec(),
    };
    formals.into_iter().map(kind).collect()
}

/// A label lists its membranes, which have an attribute for each object. An object lists its count in each
/// membrane that holds it.
pub fn membrane_kinds(grammar: &membrane::Grammar) -> Vec<Kind> {
    let attributes = attributes(&grammar.objects);
    let labels = grammar.labels[1..].iter().map(|(name, _)| name.as_str());
    let is_taken = |name: &str| grammar.labels.iter().any(|(label, _)| label == name);
    let any = Some(ANY_MEMBRANE).filter(|&name| !is_taken(name) && grammar.object(name).is_none());
    let membranes = labels.chain(any).map(|name| Kind {
        name: name.to_owned(),
        arity: attributes.len(),
        attributes: attributes.to_vec(),
    });
    let objects = grammar.objects.iter().filter(|name| !is_taken(name));
    membranes
        .chain(objects.map(|name| Kind { name: name.clone(), arity: 1, attributes: Vec::new() }))
        .collect()
}

/// The objects whose counts are the attributes of a membrane.
fn attributes(objects: &[String]) -> &[String] {
    &objects[..objects.len().min(limits::MODULE_PARAMETERS)]
}

/// Adds modules, each as its symbol, its stored values and its number of copies.
pub fn add_modules<'a>(
    modules: impl Iterator<Item = (Symbol, &'a [f64], f64)>,
    alphabet: &Alphabet,
    census: &mut Census,
) -> Result<(), Fault> {
    let kinds: Vec<_> =
        alphabet.letters().iter().map(|letter| census.kind(&letter.name, letter.arity)).collect();
    for (symbol, stored, copies) in modules {
        if let Some(kind) = kinds[usize::from(symbol)] {
            census.add(kind, alphabet.letter(symbol).fixed.as_deref().unwrap_or(stored), copies)?;
        }
    }
    Ok(())
}

/// Adds membranes, each as its region and its number of copies.
pub fn add_membranes<'a>(
    regions: impl Iterator<Item = (&'a Region, f64)>,
    system: &membrane::System,
    census: &mut Census,
) -> Result<(), Fault> {
    let arity = attributes(&system.objects).len();
    let is_label = |name: &str| system.labels.iter().any(|(label, _)| label == name);
    let of_label: Vec<_> = system.labels.iter().map(|(name, _)| census.kind(name, arity)).collect();
    let of_object: Vec<_> = system
        .objects
        .iter()
        .map(|name| census.kind(name, 1).filter(|_| !is_label(name)))
        .collect();
    let is_taken = is_label(ANY_MEMBRANE) || system.objects.iter().any(|name| name == ANY_MEMBRANE);
    let of_any = census.kind(ANY_MEMBRANE, arity).filter(|_| !is_taken);
    let mut counts = Vec::new();
    for (region, copies) in regions {
        for kind in of_label[usize::from(region.label)].into_iter().chain(of_any) {
            counts.clear();
            counts.extend((0..arity as u16).map(|object| region.objects.count(object) as f64));
            census.add(kind, &counts, copies)?;
        }
        for (object, count) in region.objects.iter() {
            if let Some(kind) = of_object[usize::from(object)] {
                census.add(kind, &[count as f64], copies)?;
            }
        }
    }
    Ok(())
}
