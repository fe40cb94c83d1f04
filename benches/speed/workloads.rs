//! The scenes that several benchmarks share, and the ways to run a scene: by the library or the program.

use std::io::Write;
use std::process::{Command, Stdio};

use arbora::{Geometry, Options, Plant, Scene};

pub const TREE: &str = include_str!("workloads/tree.grow");
pub const BUSH: &str = include_str!("workloads/bush.grow");

/// Parses a scene, and derives it to `step`.
pub fn derive(scene: &str, step: u32) -> Plant {
    let options = Options::default().step(step).max_memory(16 << 30);
    Scene::parse("bench", scene).unwrap().grow(&options).unwrap()
}

/// Parses a scene, derives it to `step`, and runs the turtle.
pub fn interpret(scene: &str, step: u32) -> Geometry {
    derive(scene, step).geometry().unwrap()
}

/// The `arbora` program: the one that Cargo built, or the one at the absolute path in `ARBORA`.
pub fn arbora() -> Command {
    Command::new(std::env::var_os("ARBORA").unwrap_or(env!("CARGO_BIN_EXE_arbora").into()))
}

/// Runs a command with a scene on its standard input, and returns what it prints.
pub fn run_with_input(command: &mut Command, scene: &str) -> String {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(scene.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{command:?} failed");
    String::from_utf8(output.stdout).unwrap()
}
