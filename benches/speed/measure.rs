//! Clocks and scales.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use arbora::{Geometry, Options, Plant, Scene};

pub const TREE: &str = include_str!("workloads/tree.grow");

const ROUNDS: usize = 7;

/// The median milliseconds of each piece of work. They take turns.
pub fn race<const N: usize>(works: [&dyn Fn(); N]) -> [f64; N] {
    race_for(ROUNDS, works)
}

pub fn race_for<const N: usize>(count: usize, works: [&dyn Fn(); N]) -> [f64; N] {
    let time = |work: &dyn Fn()| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64() * 1e3
    };
    let rounds: Vec<[f64; N]> = (0..count).map(|_| works.map(time)).collect();
    medians(&rounds)
}

pub fn medians<const N: usize>(rounds: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|index| {
        let mut times: Vec<f64> = rounds.iter().map(|round| round[index]).collect();
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

pub fn grow(text: &str, step: u32) -> Plant {
    Scene::parse("bench", text)
        .unwrap()
        .grow(&Options::default().step(step).max_memory(16 << 30))
        .unwrap()
}

pub fn draw(text: &str, step: u32) -> Geometry {
    grow(text, step).geometry().unwrap()
}

/// What a process prints, given a scene as its input.
pub fn output(command: &mut Command, text: &str) -> String {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
}

/// The peak megabytes of a new process that does `work`: `grow` or `draw`. Only Linux tells.
pub fn peak_memory(work: &str, text: &str, step: u32) -> f64 {
    let mut child = Command::new(std::env::current_exe().unwrap());
    output(child.args(["--child", work, &step.to_string()]), text).parse().unwrap_or(f64::NAN)
}

/// Does the work of [`peak_memory`], if that is what the process was started for.
pub fn serve_as_child(arguments: &[String]) -> bool {
    let [_, work, step] = arguments else { return false };
    if arguments[0] != "--child" {
        return false;
    }
    let (text, step) = (std::io::read_to_string(std::io::stdin()).unwrap(), step.parse().unwrap());
    match work.as_str() {
        "grow" => drop(grow(&text, step)),
        _ => drop(draw(&text, step)),
    }
    print!("{}", high_water("self"));
    true
}

/// The peak megabytes of a process so far.
fn high_water(process: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kibibytes = status
        .split("VmHWM:")
        .nth(1)
        .and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
    kibibytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
}

/// Runs a program, and returns its peak megabytes as they were last seen.
pub fn watch_memory(command: &mut Command) -> f64 {
    let (mut child, mut peak) = (command.spawn().unwrap(), f64::NAN);
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(high_water(&child.id().to_string()));
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    peak
}
