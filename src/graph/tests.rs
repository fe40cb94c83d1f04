use proptest::prelude::*;
use proptest::sample::select;

use super::Grammar;
use super::run::{Engine, WorkBudget};
use crate::expr::{Names, RandomKey};
use crate::job::Job;
use crate::syntax::{Diagnostics, Outline};
use crate::testing::seeded;
use crate::{Options, Scene};

fn graphs() -> impl Strategy<Value = String> {
    let nodes = prop::collection::vec(select(&["int(1)", "int(2)", "int(3)", "A", "B"][..]), 6);
    let edges =
        prop::collection::vec((0..6, select(&["successor", "branch", "near"][..]), 0..6), 0..14);
    (nodes, edges).prop_map(|(nodes, edges)| {
        let nodes =
            nodes.iter().enumerate().map(|(index, node)| format!("^ -contains-> n{index}:{node}"));
        nodes
            .chain(edges.iter().map(|(from, label, to)| format!("n{from} -{label}-> n{to}")))
            .collect::<Vec<_>>()
            .join(", ")
    })
}

const PATTERNS: &[&str] = &[
    "a:int, b:int, (a < b)",
    "a:node b:node",
    "a:A [b:node] c:node",
    "a:node, b:int, c:node, c -near-> a, b <-near- c",
    "a:node -near-> b:node -near-> a",
    "a:int (* <-near- b:node B *), (a > 1)",
    "a:node -near-> a",
    "a:int -same-> b:int",
];

#[test]
fn expressions_may_be_long_but_not_deep() {
    let value = |expression: String| {
        let text = format!("system: graph\nfunction twice(x) := 2 * x\naxiom: ({expression})");
        let mut printed = Vec::new();
        Scene::parse("test", &text)?.grow(&Options::default())?.write(&mut printed).unwrap();
        Ok::<_, crate::Error>(String::from_utf8(printed).unwrap().trim_end().to_owned())
    };
    let nested = |open: &str, depth: usize| format!("{}1{}", open.repeat(depth), ")".repeat(depth));
    assert_eq!(value("2 - 1 + ".repeat(50_000) + "0").unwrap(), "^ 50000");
    assert_eq!(value(format!("(-3){}.twice", ".abs".repeat(50_000))).unwrap(), "^ 6");
    assert_eq!(value(format!("sum({{{}0 for x in 1..3}})", "x + ".repeat(100))).unwrap(), "^ 600");
    assert_eq!(value(nested("(", 256)).unwrap(), "^ 1");
    for text in [nested("(", 257), nested("1 || 1 && 1 | 1 & 1 == 1 < 1 << 1 + 1 * (", 256)] {
        assert!(value(text).unwrap_err().to_string().contains("nests"));
    }
}

fn words() -> impl Strategy<Value = String> {
    let modules = &["F", "A", "B(1)", "+", "&", "/", "[A]", "[+F]", "[[B(2)]-A]", "[F%A]"][..];
    prop::collection::vec(select(modules), 0..5).prop_map(|modules| modules.concat())
}

fn drawing(text: &str) -> Vec<[i32; 6]> {
    let geometry =
        Scene::parse("test", text).unwrap().grow(&Options::default()).unwrap().geometry().unwrap();
    let ends = |segment: &crate::Segment| {
        std::array::from_fn(|at| {
            ([segment.start(), segment.end()][at / 3][at % 3] * 1000.0).round() as i32
        })
    };
    let mut segments: Vec<[i32; 6]> = geometry.segments().iter().map(ends).collect();
    segments.sort();
    segments
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_search_finds_each_set_of_nodes_once(axiom in graphs(), pattern in select(PATTERNS)) {
        let text = format!("system: graph\nedges: near\nx -same-> y := x == y\naxiom: {axiom}\n{pattern} ==> a");
        let mut diagnostics = Diagnostics::default();
        let grammar = Grammar::parse(&Outline::read(&text, &mut diagnostics), &Names::default(), &mut diagnostics);
        prop_assert!(!diagnostics.has_errors(), "{diagnostics:?}");
        let engine = Engine { grammar: &grammar, globals: &[], step: 0, budget: &WorkBudget::new(Job::for_test()) };
        let (mut found, truth) = engine.node_sets(&grammar.tables[0], &engine.initial_graph(RandomKey::default()).unwrap());
        found.sort();
        prop_assert_eq!(found, truth.into_iter().collect::<Vec<_>>());
    }

    #[test]
    fn a_printed_graph_reads_back_as_itself(axiom in graphs()) {
        let printed = |axiom: &str| {
            let mut text = Vec::new();
            let scene = Scene::parse("test", &format!("system: graph\nedges: near\naxiom: {axiom}")).unwrap();
            scene.grow(&Options::default()).unwrap().write(&mut text).unwrap();
            String::from_utf8(text).unwrap()
        };
        let once = printed(&axiom);
        let count = |text: &str| (text.matches("near").count(), text.matches(['A', 'B']).count());
        prop_assert_eq!(count(&printed(&once)), count(&once));
    }

    #[test]
    fn plain_rules_draw_what_the_l_system_draws(successors in [words(), words(), words(), words()], context in select(&["", "F <", "A <"][..])) {
        let [a, b, f, other] = successors;
        let text = format!("steps: 4\nangle: 30\nignore: + - & /\naxiom: F[A]B(3)F\n{context} A -> {a}\nB(x) : x > 1 -> F(x){b}B(x - 1)\nF > F -> {f}\nF -> F{other}");
        prop_assert_eq!(drawing(&format!("system: graph\n{text}")), drawing(&text));
    }
}
