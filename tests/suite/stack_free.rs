use arbora::{Geometry, Options, Scene};
use glam::Vec3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::program::Folder;

fn geometry(text: &str, step: u32) -> Geometry {
    Scene::parse("a", text)
        .unwrap()
        .grow(&Options::default().step(step))
        .unwrap()
        .geometry()
        .unwrap()
}

/// The second has the segments of the first, in order, and between them only some of those, backward, once each.
fn is_retraced(plain: &Geometry, retraced: &Geometry) -> bool {
    let ends = |geometry: &Geometry| {
        geometry
            .segments()
            .iter()
            .map(|segment| [segment.start(), segment.end()].map(Vec3::from))
            .collect::<Vec<_>>()
    };
    let is_near = |a: [Vec3; 2], b: [Vec3; 2]| a[0].distance(b[0]) + a[1].distance(b[1]) < 2e-3;
    let (plain, mut unused) = (ends(plain), ends(retraced));
    let mut take = |wanted: [Vec3; 2]| {
        unused
            .iter()
            .position(|&drawn| is_near(drawn, wanted))
            .map(|at| unused.remove(at))
            .is_some()
    };
    let has_all = plain.iter().all(|&segment| take(segment));
    plain.iter().for_each(|&[start, end]| _ = take([end, start]));
    has_all && unused.is_empty()
}

fn word() -> impl Strategy<Value = String> {
    let modules = [
        "F", "F", "f", "+", "-", "&", "/(40)", "\\", "^", "|", "X", "Y", "A(2)", "F(0.7)", "A(0.5)",
    ];
    let module = prop::sample::select(modules.map(String::from).to_vec());
    let part = module.prop_recursive(2, 6, 3, |inner| {
        prop::collection::vec(inner, 1..4).prop_map(|parts| format!("[{}]", parts.concat()))
    });
    prop::collection::vec(part, 1..4).prop_map(|parts| parts.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_random_grammar_draws_the_same_with_no_brackets(words in prop::array::uniform6(word()), rewrites_turns: bool) {
        let [axiom, f, x, a, b, turn] = words;
        let turn = if rewrites_turns { format!("+ -> {turn}") } else { String::new() };
        let text = format!("angle: 37\naxiom: {axiom}\nF -> {f}\nX -> {x}\nA(s) : s > 1 -> F(s) {a} A(s/2)\nA(s) -> {b} +(s*9)\n{turn}");
        let converted = Folder::with("a.grow", &text).ask("convert a.grow --to stack-free");
        prop_assert!(!converted.contains(['[', ']']));
        for step in 0..4 {
            prop_assert!(is_retraced(&geometry(&text, step), &geometry(&converted, step)), "step {step} of\n{converted}");
        }
    }
}

#[test]
fn the_shipped_scenes_retrace_their_plants() {
    let (edge, upright) = (
        include_str!("../../scenes/banks-edge.grow"),
        include_str!("../../scenes/banks-upright.grow"),
    );
    assert!(is_retraced(
        &geometry(edge, 3),
        &geometry(include_str!("../../scenes/banks-edge-retraced.grow"), 3)
    ));
    assert!(is_retraced(
        &geometry(upright, 4),
        &geometry(include_str!("../../scenes/banks-by-hand.grow"), 4)
    ));
}

#[test]
fn twins_that_do_nothing_are_dropped() {
    let converted = Folder::with("a.grow", "axiom: X\nX -> [+FXB]\nB -> BB")
        .ask("convert a.grow --to stack-free");
    assert!(converted.ends_with("X -> +FXBR-\nB -> BB\n"), "{converted}");
}

#[test]
fn what_cannot_be_retraced_is_refused_with_the_rule_and_the_reason() {
    for (rule, reason) in [
        ("X -> [F] : 2\nX -> F : 1", "random"),
        ("X -> [F(ran(1))]", "random"),
        ("F < X -> [F]", "context"),
        ("X -> [F%F]", "cut"),
        ("X -> [$F]", "points"),
        ("X -> [F?light(0)]", "sensor"),
        ("X -> [@R(1,0,0)F]", "heading"),
    ] {
        let folder = Folder::with("a.grow", &format!("axiom: FX\n{rule}"));
        folder
            .run("convert a.grow --to stack-free -o b.grow")
            .assert_fails(1, &["a.grow:2:", reason]);
        assert_eq!(folder.files(), ["a.grow"]);
    }
}

#[test]
fn a_width_that_leaks_gets_a_warning() {
    let ran =
        Folder::with("a.grow", "axiom: F[A]F\nA -> !(2)F").run("convert a.grow --to stack-free");
    assert!(
        ran.code == 0 && ran.err.contains("a.grow:2:6") && ran.err.contains("leaks"),
        "{}",
        ran.err
    );
}
