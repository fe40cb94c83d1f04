//! Damaged scenes get a plant or an error, and never a panic.

use arbora::{Options, Scene};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const SCENES: [&str; 7] = [
    include_str!("../../scenes/herb.grow"),
    include_str!("../../scenes/signal.grow"),
    include_str!("../../scenes/sunflower.grow"),
    include_str!("../../scenes/membrane-nutrient.grow"),
    include_str!("../../scenes/membrane-forest.grow"),
    include_str!("../../scenes/primes.grow"),
    "#define N(x) (x+1)\nlsystem: 1\nderivation length: 4\nstart: {k = 1;}\naxiom: @GsFA(1)?P(0,0,0)@Ge\n\
     F < A(n) : n < 9 {k = N(k);} --> F(k)@Gc[+(k*9){.f.-f.}A(n+1)%]B : 2\ndecomposition\nB --> -(20)F@O(2)\nhomomorphism\nA(n) --> ;G(n)\nendlsystem",
];

const SPLICES: [&str; 14] =
    ["", "", "[", "]", "{", "}", "%", "\n", "-", "e300", "0/0", "é", "->", "(1)"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_scene_is_drawn_or_explained(scene in select(&SCENES[..]), edits in prop::collection::vec((any::<Index>(), 0..3usize, select(&SPLICES[..])), 1..3)) {
        let code = scene.lines().filter(|line| !line.starts_with("# "));
        let mut text: Vec<char> = code.flat_map(|line| line.chars().chain(['\n'])).collect();
        for (place, length, splice) in edits {
            let at = place.index(text.len() - length);
            text.splice(at..at + length, splice.chars());
        }
        let options = Options::default().time(2.5).max_memory(1 << 20);
        match Scene::parse("a", &String::from_iter(text)).and_then(|scene| scene.grow(&options)?.geometry()) {
            Ok(geometry) => prop_assert!(geometry.bounds().iter().flatten().flatten().all(|bound| bound.is_finite())),
            Err(error) => prop_assert!(error.to_string().starts_with("error: ")),
        }
    }
}
