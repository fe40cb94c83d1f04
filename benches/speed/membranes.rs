//! Times membrane systems from text to geometry, at two sizes and against an L-system.

use crate::memory::peak_to_interpret;
use crate::timing::{ROUNDS, median_times};
use crate::workloads::{TREE, interpret};

const MEMBRANE_TREE: &str = include_str!("../../scenes/membrane-tree.grow");

/// Objects move at random to children and to parents, so that few membranes have the same contents.
const RANDOM_FLOW: &str = "system: membranes\nobjects: F B N S + -\naxiom: [F B N*1000000]\n\
    B -> [F B + N*30] [F B - N*20]\nN -> (N, in) : 3\nN -> S\nS -> (N, out)";

pub fn run() {
    let task = |scene: &'static str, step: u32| move || drop(interpret(scene, step));
    for (name, scene) in [("membrane-tree", MEMBRANE_TREE), ("a random flow", RANDOM_FLOW)] {
        let [small, large] = median_times(ROUNDS, [&task(scene, 17), &task(scene, 20)]);
        println!(
            "  {name}, 8 times the membranes: {:.1} times the time ({small:.0} ms for 262,143, {large:.0} ms for 2,097,151)",
            large / small
        );
    }
    let [membranes, tree] = median_times(ROUNDS, [&task(MEMBRANE_TREE, 20), &task(TREE, 20)]);
    println!(
        "  membrane-tree at step 20: {:.1} times the time of tree, in {:.0} MB",
        membranes / tree,
        peak_to_interpret(MEMBRANE_TREE, 20)
    );
}
