//! Times the viewer's way to a step, a `Timeline`, against the commands' way. Both include the turtle.

use arbora::{Options, Progress, Scene, Timeline};

use crate::timing::{ROUNDS, median_times};
use crate::workloads::{BUSH, TREE};

const SIGNAL: &str = include_str!("workloads/signal.grow");

pub fn run() {
    for (name, text) in [("tree", TREE), ("bush", BUSH), ("signal", SIGNAL)] {
        let scene = Scene::parse(name, text).unwrap();
        let options = Options::default();
        let step = scene.value("steps", &options).unwrap();
        let scrub =
            || drop(Timeline::new(&scene, &options).unwrap().at(step, &Progress::new()).unwrap());
        let grow = || drop(scene.grow(&options).unwrap().geometry().unwrap());
        let [viewer, command] = median_times(ROUNDS, [&scrub, &grow]);
        println!(
            "  {name}: {:.2} times the time ({viewer:.0} ms against {command:.0} ms)",
            viewer / command
        );
    }
}
