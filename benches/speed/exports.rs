//! How the time and the memory of each export grow with the plant.

use std::process::{Command, Stdio};

use crate::measure::{TREE, race_for, watch_memory};

/// A flat tree, whose spreadsheet has about five rows for each segment.
const FLAT: &str = "angle: 20\naxiom: A\nA -> F[+A]-A";

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let peak = |text: &str, step: u32, arguments: &str| {
        std::fs::write(folder.path().join("a.grow"), text).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_arbora"));
        command.args(format!("{arguments} a.grow --step {step}").split(' '));
        watch_memory(command.current_dir(folder.path()).stdout(Stdio::null()))
    };
    for (format, text, steps) in [
        ("csv", TREE, [17, 20]),
        ("svg", TREE, [17, 20]),
        ("glb", TREE, [17, 20]),
        ("obj", TREE, [17, 20]),
        ("xlsx", FLAT, [14, 17]),
    ] {
        let export = format!("export --detail low -o a.{format}");
        let [small, large] = race_for(
            3,
            [&|| _ = peak(text, steps[0], &export), &|| _ = peak(text, steps[1], &export)],
        );
        let [exporting, drawing] =
            [&export, "stats"].map(|arguments| peak(text, steps[1], arguments));
        println!(
            "  {format}: 8 times the segments take {:.1} times the time ({small:.0} and {large:.0} ms), in {exporting:.0} MB; the geometry alone takes {drawing:.0} MB",
            large / small
        );
    }
}
