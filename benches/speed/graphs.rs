//! Times two graph scenes: a generation of `watchmaker`, and a step of `life` at two sizes.

use arbora::{Options, Scene};

use crate::timing::{ROUNDS, median_times};
use crate::workloads::{TREE, derive};

const WATCHMAKER: &str = include_str!("../../scenes/watchmaker.grow");

fn watchmaker() {
    // The last gene is the depth of branching, and 9 is its greatest value.
    let deepest = WATCHMAKER.replace("[1 1 1 1 1 0 -1 -1 5]", "[1 -3 8 -4 5 -9 -4 9 9]");
    assert_ne!(deepest, WATCHMAKER, "the scene's first genome has changed");
    let breed_usual = || drop(derive(WATCHMAKER, 0));
    let breed_deepest = || drop(derive(&deepest, 0));
    let derive_tree = || drop(derive(TREE, 20));
    let [usual, deep, tree] = median_times(ROUNDS, [&breed_usual, &breed_deepest, &derive_tree]);
    println!(
        "  a generation of watchmaker: {:.2} of the time to derive tree, or {:.2} from the deepest genome ({usual:.0}, {deep:.0} and {tree:.0} ms)",
        usual / tree,
        deep / tree
    );
}

fn life() {
    const STEPS: u32 = 10;
    let life = &Scene::built_in("life").unwrap();
    let task = |side: f64, step: u32| {
        let options = Options::default().set("size", side).set("density", 0.35).step(step);
        move || drop(life.grow(&options).unwrap())
    };
    // Step 0 builds the grid, so its time is subtracted.
    let [small_start, small_end, large_start, large_end] = median_times(
        ROUNDS,
        [&task(100.0, 0), &task(100.0, STEPS), &task(316.0, 0), &task(316.0, STEPS)],
    );
    let small = (small_end - small_start) / f64::from(STEPS);
    let large = (large_end - large_start) / f64::from(STEPS);
    println!(
        "  a step of life, 10 times the cells: {:.1} times the time ({small:.1} ms for 10,000, {large:.1} ms for 99,856)",
        large / small
    );
}

pub fn run() {
    watchmaker();
    life();
}
