//! Measures the speed-up from a second thread, and how time and memory grow with the size of the plant.

use std::hint::black_box;

use rayon::prelude::*;

use crate::memory::{peak_to_derive, peak_to_interpret};
use crate::timing::{ROUNDS, median_times};
use crate::workloads::{TREE, derive, interpret};

/// Each grammar's name, its text, and two steps, of which the second is about ten times the work.
const GRAMMARS: [(&str, &str, [u32; 2]); 7] = [
    ("bushy", TREE, [20, 23]),
    (
        "random",
        "axiom: A(1)\nA(s) -> F(s)[+(ran(40))A(s*0.8)][-(30)A(s*0.7)] : 2\nA(s) -> F(s)[&A(s*0.8)]/A(s*0.9) : 1",
        [19, 22],
    ),
    (
        "ever-changing",
        "axiom: A\nA -> !(1)F(1)[+A][-A]\nF(s) -> F(s*1.1)\n!(w) -> !(w + 0.1)",
        [19, 22],
    ),
    (
        "deep and narrow",
        "axiom: A B\nA -> AA\nB -> BB\ninterpretation:\nA -> [+F\nB -> ]",
        [19, 22],
    ),
    ("long and thin", "angle: 60\naxiom: F\nF -> F+F--F+F", [10, 12]),
    (
        "many branches at a node, in context",
        "axiom: S(1) A\nA -> AA[B(0)]\nS(a) < B(b) -> B(a + b)\nignore: A",
        [19, 22],
    ),
    ("many small steps", "axiom: F(0)[+F(0)]F(0)\nF(t) : t >= 0 -> F(t + 0.01)", [20_000, 200_000]),
];

/// More rounds than usual, since the tasks are short and other programs may take the second core.
const THREAD_ROUNDS: usize = 31;

/// Parallel work that shares no memory. Its speed-up is the most that this computer allows.
fn arithmetic() {
    (0..256u32).into_par_iter().for_each(|seed| {
        let mut numbers = [seed; 1024];
        for _ in 0..1000 {
            black_box(&mut numbers).iter_mut().for_each(|number| *number += *number >> 3);
        }
    });
}

pub fn threads() {
    let [one, two] =
        [1, 2].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for (name, scene, [step, _]) in &GRAMMARS[..3] {
        let plant = derive(scene, *step);
        let derivation = || drop(derive(scene, *step));
        let turtle = || drop(plant.geometry());
        let times = median_times(
            THREAD_ROUNDS,
            [
                &|| one.install(derivation),
                &|| two.install(derivation),
                &|| one.install(turtle),
                &|| two.install(turtle),
                &|| one.install(arithmetic),
                &|| two.install(arithmetic),
            ],
        );
        let [derive_1, derive_2, turtle_1, turtle_2, arithmetic_1, arithmetic_2] = times;
        println!(
            "  {name}: two threads are {:.2} times as fast to derive, {:.2} for the turtle, {:.2} for both, and {:.2} for pure arithmetic ({times:.0?} ms)",
            derive_1 / derive_2,
            turtle_1 / turtle_2,
            (derive_1 + turtle_1) / (derive_2 + turtle_2),
            arithmetic_1 / arithmetic_2
        );
    }
}

pub fn sizes() {
    println!("  tree derives in {:.0} MB", peak_to_derive(TREE, 20));
    for (name, scene, steps) in GRAMMARS {
        // A word that stays short is measured by its number of steps.
        let sizes = steps.map(|step| derive(scene, step).modules().max(step as usize) as f64);
        let [small, large] = steps.map(|step| move || drop(interpret(scene, step)));
        let times = median_times(ROUNDS, [&small, &large]);
        let peaks = steps.map(|step| peak_to_interpret(scene, step));
        let [size, time, memory] = [sizes, times, peaks].map(|[small, large]| large / small);
        println!(
            "  {name}: {size:.1} times the size takes {time:.1} times the time and {memory:.1} times the memory ({times:.0?} ms)"
        );
    }
}
