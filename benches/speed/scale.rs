//! Compares plants that are made of parts with `tree` at step 20, whose million segments are listed.

use std::process::{Command, Stdio};

use crate::memory::peak_of_command;
use crate::timing::{medians, milliseconds};
use crate::workloads::{TREE, arbora};

/// Returns the milliseconds of `render` and of a moving frame, and the greater of their peaks of memory.
fn measure(scene: &[&str], folder: &std::path::Path) -> [f64; 3] {
    let command = |name: &str| -> Command {
        let mut command = arbora();
        command.current_dir(folder).arg(name).args(scene);
        command
    };
    let mut render_peak = 0.0;
    let render =
        milliseconds(|| render_peak = peak_of_command(command("render").args(["-o", "a.png"])));
    let path = folder.join("bench.json");
    let output = Stdio::from(std::fs::File::create(&path).unwrap());
    let bench_peak = peak_of_command(command("bench").arg("--json").stdout(output));
    let report: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    [render, report["orbit_frame_ms"].as_f64().unwrap(), bench_peak.max(render_peak)]
}

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tree.grow"), TREE).unwrap();
    for scene in [
        &["tree.grow", "--step", "40"][..],
        &["broadleaf", "--forest", "100000", "--variants", "16", "--layout", "natural"],
        &["membrane-wood"],
        &["woodland"],
    ] {
        let rounds = [(); 3].map(|()| {
            let [small_render, small_frame, _] = measure(&["tree.grow"], folder.path());
            let [render, frame, peak] = measure(scene, folder.path());
            [render / small_render, frame / small_frame, frame, peak]
        });
        let [render, ratio, frame, peak] = medians(&rounds);
        println!(
            "  {}: render {render:.2} times the time, a moving frame {ratio:.2} times ({frame:.0} ms), {peak:.0} MB",
            scene.join(" ")
        );
    }
}
