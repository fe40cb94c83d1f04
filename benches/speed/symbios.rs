//! Compares `arbora derive --quiet`, as a whole process, with a call to the symbios crate, on `tree`.

use crate::timing::{ROUNDS, median_times};
use crate::workloads::{TREE, arbora, run_with_input};

const MODULES: usize = 11_534_326;

fn derive_with_arbora() {
    let printed = run_with_input(arbora().args(["derive", "-", "--quiet"]), TREE);
    assert_eq!(printed, format!("{MODULES} modules\n"));
}

/// symbios is given the grammar's powers as constants.
fn derive_with_symbios() {
    let mut system = symbios::System::new();
    system.max_capacity = usize::MAX;
    system.state.max_capacity = usize::MAX;
    let branch = |angle: i32| format!("[ +({angle}) /(137) A(s*0.8, w*{}) ]", 0.5f64.sqrt());
    system
        .add_rule(&format!("A(s, w) : s >= 0 -> !(w) F(s) {} {}", branch(30), branch(-30)))
        .unwrap();
    system.set_axiom("A(100, 30)").unwrap();
    system.derive(20).unwrap();
    assert_eq!(system.state.len(), MODULES);
}

pub fn run() {
    let [ours, theirs] = median_times(ROUNDS, [&derive_with_arbora, &derive_with_symbios]);
    println!("  tree: {:.1} times as fast ({ours:.0} ms against {theirs:.0} ms)", theirs / ours);
}
