//! The benchmarks. `cargo bench` runs them all, and `cargo bench -- NAME` those whose names contain NAME.
//!
//! Each result is a ratio between tasks that are timed in turn in the same run, so that other load
//! on the computer affects both sides alike.

mod exports;
mod frames;
mod graphs;
mod handwritten;
mod membranes;
mod memory;
mod peers;
mod scale;
mod scaling;
mod sensors;
mod sweeps;
mod symbios;
mod timing;
mod viewer;
mod workloads;

const BENCHMARKS: &[(&str, fn())] = &[
    ("peers", peers::run),
    ("symbios", symbios::run),
    ("membranes", membranes::run),
    ("graphs", graphs::run),
    ("sweeps", sweeps::run),
    ("handwritten", handwritten::run),
    ("viewer", viewer::run),
    ("threads", scaling::threads),
    ("sizes", scaling::sizes),
    ("sensors", sensors::run),
    ("exports", exports::run),
    ("frames", frames::run),
    ("scale", scale::run),
];

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, stage, step] = &arguments[..]
        && flag == memory::CHILD_FLAG
    {
        return memory::run_child(stage, step);
    }
    for (name, run) in BENCHMARKS {
        if arguments.is_empty() || arguments.iter().any(|argument| name.contains(argument)) {
            println!("{name}");
            run();
        }
    }
}
