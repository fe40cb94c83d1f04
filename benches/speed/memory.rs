//! Measures the peak resident memory of a process, in megabytes. Outside Linux the result is NaN.
//!
//! A process's peak never falls, so each measurement of the library starts this program again.

use std::process::Command;
use std::time::Duration;

use crate::workloads::{derive, interpret, run_with_input};

/// The first argument of a process that is started to measure the library.
pub const CHILD_FLAG: &str = "--child";

/// Returns the peak memory needed to derive a scene.
pub fn peak_to_derive(scene: &str, step: u32) -> f64 {
    peak_of_child("derive", scene, step)
}

/// Returns the peak memory needed to derive a scene and run the turtle.
pub fn peak_to_interpret(scene: &str, step: u32) -> f64 {
    peak_of_child("interpret", scene, step)
}

fn peak_of_child(stage: &str, scene: &str, step: u32) -> f64 {
    let mut child = Command::new(std::env::current_exe().unwrap());
    run_with_input(child.args([CHILD_FLAG, stage, &step.to_string()]), scene).parse().unwrap()
}

/// Takes the scene on standard input as far as `stage`, and prints this process's peak memory.
pub fn run_child(stage: &str, step: &str) {
    let scene = std::io::read_to_string(std::io::stdin()).unwrap();
    let step = step.parse().unwrap();
    match stage {
        "derive" => drop(derive(&scene, step)),
        _ => drop(interpret(&scene, step)),
    }
    print!("{}", peak_so_far("self"));
}

/// Runs a command, and returns its peak memory, which is read every two milliseconds until it exits.
pub fn peak_of_command(command: &mut Command) -> f64 {
    let mut child = command.spawn().unwrap();
    let mut peak = f64::NAN;
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(peak_so_far(&child.id().to_string()));
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success(), "{command:?} failed");
    peak
}

/// Returns the peak memory of a running process, given its id or `self`.
fn peak_so_far(process: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kibibytes = status
        .split("VmHWM:")
        .nth(1)
        .and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
    kibibytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
}
