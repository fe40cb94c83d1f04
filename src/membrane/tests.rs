use std::collections::HashMap;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;

use super::reference::Tree;
use super::*;
use crate::expr::{Names, RandomKey};
use crate::job::Job;
use crate::syntax::{Diagnostics, Outline};
use crate::testing::seeded;

fn system(text: &str) -> Arc<System> {
    let mut diagnostics = Diagnostics::default();
    let text = format!("objects: A B C X Y\n{text}");
    let outline = Outline::read(&text, &mut diagnostics);
    let grammar = Grammar::parse(&outline, &Names::default(), &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{text}\n{diagnostics:?}");
    Arc::new(System::new(&grammar, &[]).unwrap())
}

fn grow(system: &Arc<System>, steps: u64, seed: u64, grain: usize) -> Configuration {
    let start = Configuration { grain, ..Configuration::start(system) };
    (0..steps).fold(start, |old, step| {
        let key = RandomKey::new(seed).with(step);
        old.step(key, &mut Default::default(), Job::for_test()).unwrap().unwrap_or(old)
    })
}

fn enumeration(system: &Arc<System>, steps: u64) -> Vec<(String, f64)> {
    let enumeration = (0..steps).fold(Enumeration::start(system).unwrap(), |old, _| {
        old.step(Job::for_test()).unwrap().unwrap_or(old)
    });
    let trees = enumeration.trees(Job::for_test()).unwrap();
    let text = |tree: &Configuration| Tree::of(tree).canonical(system);
    trees.iter().map(|(tree, probability)| (text(tree), *probability)).collect()
}

/// Checks that the engine and the reference give each tree about as often as is predicted.
fn assert_samples_agree_with_enumeration(text: &str, steps: u64, samples: u64) {
    let system = system(text);
    let exact = enumeration(&system, steps);
    assert!((exact.iter().map(|(_, probability)| probability).sum::<f64>() - 1.0).abs() < 1e-9);
    let fast = |seed| Tree::of(&grow(&system, steps, seed, 64));
    let plain = |seed| {
        let mut tree = Tree::of(&Configuration::start(&system));
        let mut random = RandomKey::new(seed).stream();
        (0..steps).for_each(|_| tree.step(&system, &mut random));
        tree
    };
    for sample in [&fast as &dyn Fn(u64) -> Tree, &plain] {
        let mut seen: HashMap<String, f64> = HashMap::new();
        (0..samples)
            .for_each(|seed| *seen.entry(sample(seed).canonical(&system)).or_default() += 1.0);
        for (tree, probability) in &exact {
            let count = seen.remove(tree).unwrap_or(0.0);
            let mean = probability * samples as f64;
            assert!(
                (count - mean).abs() <= 4.5 * (mean * (1.0 - probability)).abs().sqrt() + 3.0,
                "{count} of {tree}, not {mean}, in\n{text}"
            );
        }
        assert!(seen.is_empty(), "{seen:?} cannot happen in\n{text}");
    }
}

#[test]
fn sampled_specimens_agree_with_the_exact_probabilities() {
    let buds = "axiom: [A B]\nA -> [A B]\nB -> [X A B] : 2/3\nB -> [Y A B] : 1/3";
    assert_samples_agree_with_enumeration(buds, 2, 8000);
    let competing = "axiom: [A*40 B*15 C*2]\nA B -> X : 2\nA*3 -> Y\nB C -> [] : 0.1";
    assert_samples_agree_with_enumeration(competing, 1, 4000);
    let messages = "axiom: [A*12 B [] [X]'p []'p]\nA -> (A, in p)\nB -> (Y, in)";
    assert_samples_agree_with_enumeration(messages, 1, 4000);
}

#[test]
fn equal_outcomes_merge_before_they_multiply() {
    let exact = enumeration(&system(&format!("axiom: [{}]\nA -> X\nA -> Y", "[A]".repeat(40))), 1);
    assert_eq!(exact.len(), 41);
    assert!((exact[0].1 - 137_846_528_820.0 / 2f64.powi(40)).abs() < 1e-12);
}

#[test]
fn huge_competitions_are_sampled_at_once_and_in_proportion() {
    let count =
        |text: &str, object| grow(&system(text), 1, 1, 64).counts(object).next().unwrap() as f64;
    let same_needs = count("axiom: [A*18000000000000000000]\nA -> X : 2\nA -> Y", 3);
    assert!((same_needs / 12e18 - 1.0).abs() < 1e-8);
    let different_needs =
        count("axiom: [A*9000000000000 B*9000000000000]\nA B -> X : 2\nA -> Y", 3);
    assert!((different_needs / 6e12 - 1.0).abs() < 1e-5);
    assert_eq!(count("axiom: [A*9000000000000 C]\nA C -> X : 1e-10\nA -> Y", 3), 1.0);
}

fn systems() -> impl Strategy<Value = String> {
    let axiom = select(&["[A B]", "[A*2 B [A C]'p]", "[B*2 C [A] [A]'p [B [C]]'p]'q"][..]);
    let needs = select(&["A", "A", "B", "C", "A B", "B*2", "A C"][..]);
    let product = select(
        &[
            "A",
            "C",
            "X",
            "[B]",
            "[A [C]]'p",
            "(A, out)",
            "(B, in)",
            "(C X, in p)",
            "(A, each)",
            "δ",
            "(shed)",
        ][..],
    );
    let rule = (
        select(&["", "", "", "in p: ", "rules: "][..]),
        needs,
        prop::collection::vec(product, 0..3),
        select(&["", ": 3"][..]),
    );
    let rule = rule.prop_map(|(heading, needs, products, weight)| {
        (heading, format!("{needs} -> {} {weight}\n", products.join(" ")))
    });
    (axiom, prop::collection::vec(rule, 1..5), 0..4).prop_map(|(axiom, rules, ranked)| {
        let named = rules
            .iter()
            .enumerate()
            .map(|(at, (heading, rule))| format!("{heading}\nr{at}: {rule}"));
        let chain: Vec<String> =
            (0..rules.len().min(ranked as usize)).map(|at| format!("r{at}")).collect();
        let priority = if chain.len() > 1 {
            format!("priority: {}", chain.join(" > "))
        } else {
            String::new()
        };
        format!("{priority}\naxiom: {axiom}\n{}", named.collect::<String>())
    })
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn any_system_agrees_with_its_enumeration_and_the_reference(text in systems()) {
        assert_samples_agree_with_enumeration(&text, 2, 300);
    }

    #[test]
    fn chunks_change_nothing(text in systems(), grain in 1usize..5) {
        let written = |grain| {
            let mut out = Vec::new();
            grow(&system(&text), 4, 7, grain).write(&mut out).unwrap();
            out
        };
        prop_assert_eq!(written(grain), written(1 << 20));
    }
}
