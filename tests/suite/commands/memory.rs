//! The memory limit bounds the peak resident size of the program, which Linux reports in /proc.

use std::process::Stdio;
use std::time::Duration;

use crate::program::Folder;

/// Runs the program under a limit in MiB, checks its peak, and returns whether it succeeded.
#[track_caller]
fn fits(folder: &Folder, arguments: &str, limit: u64) -> bool {
    let mut command = folder.command(&format!("{arguments} --threads 4 --max-memory {limit}M"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    // The usage that `wait` reports would include this process's own peak, from before the `exec`.
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        if let Some(line) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
            peak = 1024 * line.trim_end_matches("kB").trim().parse::<u64>().unwrap();
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let output = child.wait_with_output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() || errors.contains("not fit in"), "{arguments}\n{errors}");
    let bound = (limit << 20) * 11 / 10 + 50_000_000;
    assert!(peak > 0 && peak <= bound, "{arguments} took {peak} bytes, and may take {bound}");
    output.status.success()
}

#[test]
fn a_forest_keeps_to_the_limit() {
    let folder = Folder::with("a.grow", "steps: 17\naxiom: A\nA -> AA");
    assert!(fits(&folder, "derive a.grow --quiet --forest 100", 60));
    folder.write("a.grow", "steps: 13\naxiom: F\nF -> FF");
    for command in ["stats", "check", "export -o a.csv"] {
        assert!(fits(&folder, &format!("{command} a.grow --forest 80"), 50));
    }
    assert!(fits(&folder, "stats a.grow --forest 150", 50));
    assert!(!fits(&folder, "export -o a.csv a.grow --forest 150", 50));
    fits(&folder, "stats koch --step 0 --forest 100000", 30);
}

#[test]
fn surfaces_keep_to_the_limit() {
    let folder =
        Folder::with("a.grow", "steps: 21\naxiom: A\nA -> AA\ninterpretation:\nA -> ~disc");
    assert!(fits(&folder, "stats a.grow", 120));
    folder.write("a.grow", "stems: smooth\nsteps: 12\naxiom: F\nF -> FF");
    assert!(!fits(&folder, "stats a.grow --forest 8 --step 11.5", 70));
}

#[test]
fn a_long_axis_of_short_branches_keeps_to_the_limit() {
    let folder = Folder::with("a.grow", "steps: 22\naxiom: A\nA -> AA\ninterpretation:\nA -> []B");
    assert!(fits(&folder, "stats a.grow", 100));
}

#[test]
fn a_graph_and_its_lists_keep_to_the_limit() {
    let folder = Folder::with("a.grow", "system: graph\nsteps: 30\naxiom: F\nF -> F[+F]F");
    assert!(!fits(&folder, "derive a.grow", 40));
    for list in ["1..20000000", "{1..1000 for i in 1..20000}"] {
        folder.write("a.grow", &format!("system: graph\naxiom: F\nmeasure n := count({list})"));
        assert!(!fits(&folder, "stats a.grow", 40));
    }
}
