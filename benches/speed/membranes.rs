//! Membrane systems, from text to geometry.

use crate::measure::{TREE, draw, peak_memory, race};

const FIRST: &str = include_str!("../../scenes/membrane-tree.grow");

/// Random, with mail in both directions, so that few membranes are alike.
const FLOW: &str = "system: membranes\nobjects: F B N S + -\naxiom: [F B N*1000000]\n\
    B -> [F B + N*30] [F B - N*20]\nN -> (N, in) : 3\nN -> S\nS -> (N, out)";

pub fn run() {
    for (name, text) in [("the first system", FIRST), ("a random flow", FLOW)] {
        let [small, large] = race([&|| drop(draw(text, 17)), &|| drop(draw(text, 20))]);
        println!(
            "  {name}, 8 times the membranes: {:.1} times the time ({small:.0} ms for 262,143, {large:.0} ms for 2,097,151)",
            large / small
        );
    }
    let [membranes, tree] = race([&|| drop(draw(FIRST, 20)), &|| drop(draw(TREE, 20))]);
    println!(
        "  the first system at step 20: {:.1} times the time of tree, in {:.0} MB",
        membranes / tree,
        peak_memory("draw", FIRST, 20)
    );
}
