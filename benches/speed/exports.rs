//! Measures how the time of each export grows with the plant, and its memory beside that of `stats`.

use std::process::Stdio;

use crate::memory::peak_of_command;
use crate::timing::median_times;
use crate::workloads::{TREE, arbora};

/// A tree in a plane, as a spreadsheet requires. It takes about five rows for each segment.
const FLAT_TREE: &str = "angle: 20\naxiom: A\nA -> F[+A]-A";

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    for (format, scene, last_step) in [
        ("csv", TREE, 20),
        ("svg", TREE, 20),
        ("glb", TREE, 20),
        ("obj", TREE, 20),
        ("xlsx", FLAT_TREE, 17),
    ] {
        std::fs::write(folder.path().join("a.grow"), scene).unwrap();
        let run = |arguments: &str, step: u32| {
            let mut command = arbora();
            command.args(format!("{arguments} a.grow --step {step}").split(' '));
            peak_of_command(command.current_dir(folder.path()).stdout(Stdio::null()))
        };
        let export = format!("export --detail low -o a.{format}");
        // The segments double at each step.
        let export_small = || _ = run(&export, last_step - 3);
        let export_large = || _ = run(&export, last_step);
        let [small, large] = median_times(3, [&export_small, &export_large]);
        let export_memory = run(&export, last_step);
        let stats_memory = run("stats", last_step);
        println!(
            "  {format}: 8 times the segments take {:.1} times the time ({small:.0} and {large:.0} ms), in {export_memory:.0} MB; the geometry alone takes {stats_memory:.0} MB",
            large / small
        );
    }
}
