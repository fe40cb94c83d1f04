use std::collections::BTreeMap;

use arbora::{Geometry, Options, Scene};

use crate::program::Folder;

fn converted(text: &str, target: &str) -> [Scene; 2] {
    let folder = Folder::with("a.grow", text);
    let converted = folder.ask(&format!("convert a.grow --to {target}"));
    [text, &converted].map(|text| Scene::parse("a", text).unwrap())
}

fn geometry(scene: &Scene, options: Options) -> Geometry {
    scene.grow(&options).unwrap().geometry().unwrap()
}

/// Everything drawn, rounded and in order.
fn drawing(geometry: &Geometry) -> Vec<Vec<i64>> {
    let segments = geometry
        .segments()
        .iter()
        .map(|s| [&s.start()[..], &s.end(), &[s.width(), s.color() as f32]].concat());
    let spheres = geometry
        .spheres()
        .iter()
        .map(|s| [&s.center()[..], &[s.radius(), s.color() as f32]].concat());
    let mut shapes: Vec<Vec<i64>> = segments
        .chain(spheres)
        .map(|shape| shape.iter().map(|x| (x * 1000.0 + 0.37).floor() as i64).collect())
        .collect();
    shapes.sort();
    shapes
}

const MEMBRANES: &str =
    "system: membranes\nangle: 20\nroll angle: 50\nobjects: F W + - & / @O ; A B C f\n";

#[test]
fn a_membrane_system_and_its_l_system_draw_the_same_at_every_step() {
    let every_kind = format!(
        "{MEMBRANES}param k = 2\naxiom: [F A B*6 [W F C]'leaf]\nA -> A F*k f [& F]\nf -> +*2 -\nB -> [/ + F C [- F B]]'leaf\nin leaf:\nC -> C @O ; W\n"
    );
    for text in [include_str!("../../scenes/membrane-tree.grow"), &every_kind] {
        let scenes = converted(text, "lsystem");
        for step in 0..7 {
            let [before, after] = scenes
                .each_ref()
                .map(|scene| drawing(&geometry(scene, Options::default().step(step))));
            assert_eq!(before, after, "step {step}");
        }
    }
}

#[test]
fn a_random_one_draws_the_same_distribution() {
    let text = format!(
        "{MEMBRANES}steps: 2\naxiom: [F A*2 B]\nA -> F : 2\nA -> + [F]\nA -> A : 0.5\nB -> [+ F] : 3\nB -> [- F]"
    );
    let [before, after] = converted(&text, "lsystem").map(|scene| {
        let mut counts = BTreeMap::new();
        (0..3000).for_each(|seed| {
            *counts
                .entry(drawing(&geometry(&scene, Options::default().seed(seed))))
                .or_insert(0.0) += 1.0
        });
        counts
    });
    assert!(before.keys().eq(after.keys()));
    assert!(
        before
            .values()
            .zip(after.values())
            .all(|(a, b): (&f64, &f64)| (a - b).abs() < 4.0 * (a + b).sqrt())
    );
}

#[test]
fn what_has_no_l_system_is_refused_with_the_rule_and_the_reason() {
    for (rule, reason) in [("A B -> F", "several objects"), ("A -> (A, out)", "across a membrane")]
    {
        let folder = Folder::with("a.grow", &format!("{MEMBRANES}axiom: [A B]\n{rule}"));
        folder
            .run("convert a.grow --to lsystem -o b.grow")
            .assert_fails(1, &["a.grow:6:1", reason]);
        assert_eq!(folder.files(), ["a.grow"]);
    }
}
