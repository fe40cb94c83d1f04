//! Times sweeps against a production, and `self-organizing` at several sizes.

use arbora::{Options, Scene};

use crate::timing::{ROUNDS, median_times};
use crate::workloads::derive;

/// A bushy tree and a single stem. Each stops growing at step 20, with a million internodes.
const PLANTS: [(&str, &str); 2] = [
    ("a bushy tree", "axiom: A(20)\nA(k) : k > 0 -> I(1) [A(k - 1)] A(k - 1)"),
    ("one long stem", "axiom: I(1)\nI(x) : step <= 20 -> I(x) I(x)"),
];

/// Rules that take the mean of the internodes above.
const RULES: &str = "I(x) > [I(a)] I(b) -> I((a + b) / 2)\nI(x) > I(a) -> I((a + x) / 2)";

pub fn run() {
    for (name, plant) in PLANTS {
        let scenes = ["", "basipetal:"].map(|heading| format!("{plant}\n{heading}\n{RULES}"));
        let grown = scenes.map(|scene| derive(&scene, 20));
        let [production, sweep] = grown.each_ref().map(|plant| move || drop(plant.next()));
        let [production, sweep] = median_times(ROUNDS, [&production, &sweep]);
        println!(
            "  {name}: a sweep takes {:.1} times the time of its rules as productions ({sweep:.0} and {production:.0} ms)",
            sweep / production
        );
    }

    let scene = Scene::built_in("self-organizing").unwrap();
    let giant = Options::default().preset("giant");
    let sizes = [Options::default(), giant.clone().step(7), giant];
    let grow = |options: &Options| scene.grow(options).unwrap().geometry().unwrap();
    let segments = sizes.each_ref().map(|options| grow(options).segments().len() as f64);
    let [default, young, giant] = sizes.each_ref().map(|options| move || drop(grow(options)));
    let times = median_times(ROUNDS, [&default, &young, &giant]);
    println!("  self-organizing: {:.0} segments in {:.0} ms", segments[0], times[0]);
    println!(
        "  its giant, against the same at step 7: {:.1} times the segments take {:.1} times the time ({:.0} in {:.0} ms)",
        segments[2] / segments[1],
        times[2] / times[1],
        segments[2],
        times[2]
    );
}
