//! Graph scenes.

use arbora::{Options, Scene};

use crate::measure::{TREE, grow, race};

const WATCHMAKER: &str = include_str!("../../scenes/watchmaker.grow");

pub fn run() {
    let deepest = WATCHMAKER.replace("[1 1 1 1 1 0 -1 -1 5]", "[1 -3 8 -4 5 -9 -4 9 9]");
    let [usual, deep, tree] =
        race([&|| drop(grow(WATCHMAKER, 0)), &|| drop(grow(&deepest, 0)), &|| {
            drop(grow(TREE, 20))
        }]);
    println!(
        "  a generation of watchmaker: {:.2} of the time to derive tree, or {:.2} from the deepest genome ({usual:.0}, {deep:.0} and {tree:.0} ms)",
        usual / tree,
        deep / tree
    );

    const GENERATIONS: u32 = 10;
    let life = Scene::built_in("life").unwrap();
    let play = |size: f64, step: u32| {
        drop(
            life.grow(&Options::default().set("size", size).set("density", 0.35).step(step))
                .unwrap(),
        )
    };
    let [small_start, small, large_start, large] =
        race([&|| play(100.0, 0), &|| play(100.0, GENERATIONS), &|| play(316.0, 0), &|| {
            play(316.0, GENERATIONS)
        }]);
    let [small, large] =
        [small - small_start, large - large_start].map(|time| time / f64::from(GENERATIONS));
    println!(
        "  a step of life, 10 times the cells: {:.1} times the time ({small:.1} ms for 10,000, {large:.1} ms for 99,856)",
        large / small
    );
}
