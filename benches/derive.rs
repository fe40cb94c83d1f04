//! `arbora derive --quiet`, as a whole process, beside the symbios crate on the same grammar.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const STEPS: usize = 20;
const MODULES: usize = 11_534_326;
const AXIOM: &str = "A(100, 30)";
const RULE: &str = "A(s, w) : s >= 0 -> !(w) F(s) [ +(30) /(137) A(s*0.8, w*0.5^0.5) ] [ +(-30) /(137) A(s*0.8, w*(1-0.5)^0.5) ]";

fn arbora() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arbora"));
    let mut child = command
        .args(["derive", "-", "--quiet"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    write!(child.stdin.take().unwrap(), "steps: {STEPS}\naxiom: {AXIOM}\n{RULE}").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, format!("{MODULES} modules\n").as_bytes());
}

fn symbios() {
    let mut system = symbios::System::new();
    system.max_capacity = usize::MAX;
    system.state.max_capacity = usize::MAX;
    system
        .add_rule(&RULE.replace("0.5^0.5", "0.70710678").replace("(1-0.5)^0.5", "0.70710678"))
        .unwrap();
    system.set_axiom(AXIOM).unwrap();
    system.derive(STEPS).unwrap();
    assert_eq!(system.state.len(), MODULES);
}

fn main() {
    let time = |work: fn()| {
        let started = Instant::now();
        work();
        started.elapsed()
    };
    let rounds: Vec<[Duration; 2]> = (0..5).map(|_| [time(arbora), time(symbios)]).collect();
    let [ours, theirs] = [0, 1].map(|side| {
        let mut times: Vec<Duration> = rounds.iter().map(|round| round[side]).collect();
        times.sort();
        times[times.len() / 2]
    });
    let ratio = theirs.div_duration_f64(ours);
    println!(
        "tree: arbora {} ms, symbios {} ms: {ratio:.1} times as fast",
        ours.as_millis(),
        theirs.as_millis()
    );
}
