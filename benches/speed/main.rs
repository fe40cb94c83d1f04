//! Every benchmark. `cargo bench -- NAME` runs those whose name contains NAME.
//!
//! Results are ratios between things timed in turn in one run, so they hold on a busy machine.

mod exports;
mod frames;
mod graphs;
mod limit;
mod measure;
mod membranes;
mod scaling;
mod symbios;

const BENCHMARKS: &[(&str, fn())] = &[
    ("symbios", symbios::run),
    ("membranes", membranes::run),
    ("graphs", graphs::run),
    ("limit", limit::run),
    ("threads", scaling::threads),
    ("sizes", scaling::sizes),
    ("exports", exports::run),
    ("frames", frames::run),
];

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if measure::serve_as_child(&arguments) {
        return;
    }
    for (name, run) in BENCHMARKS {
        if arguments.is_empty() || arguments.iter().any(|argument| name.contains(argument)) {
            println!("{name}");
            run();
        }
    }
}
