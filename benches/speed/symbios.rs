//! `arbora derive --quiet`, as a whole process, beside the symbios crate on the same grammar.

use std::process::Command;

use crate::measure::{TREE, output, race};

const MODULES: usize = 11_534_326;

fn arbora() {
    let printed =
        output(Command::new(env!("CARGO_BIN_EXE_arbora")).args(["derive", "-", "--quiet"]), TREE);
    assert_eq!(printed, format!("{MODULES} modules\n"));
}

fn symbios() {
    let mut system = symbios::System::new();
    (system.max_capacity, system.state.max_capacity) = (usize::MAX, usize::MAX);
    let branch = |angle: i32| format!("[ +({angle}) /(137) A(s*0.8, w*{}) ]", 0.5f64.sqrt());
    system
        .add_rule(&format!("A(s, w) : s >= 0 -> !(w) F(s) {} {}", branch(30), branch(-30)))
        .unwrap();
    system.set_axiom("A(100, 30)").unwrap();
    system.derive(20).unwrap();
    assert_eq!(system.state.len(), MODULES);
}

pub fn run() {
    let [ours, theirs] = race([&arbora, &symbios]);
    println!("  tree: {:.1} times as fast ({ours:.0} ms against {theirs:.0} ms)", theirs / ours);
}
