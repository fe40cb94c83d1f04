//! How time and memory grow with threads and with size.

use std::hint::black_box;

use rayon::prelude::*;

use crate::measure::{TREE, draw, grow, peak_memory, race, race_for};

/// Each grammar with a usual step, and one that makes it about ten times as large.
const SHAPES: [(&str, &str, [u32; 2]); 7] = [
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

/// The pieces of work are short, and on a shared machine the second core comes and goes.
const ROUNDS: usize = 31;

/// Work that shares nothing and fills a core, so that its gain is the most that the machine gives.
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
    for (name, text, [step, _]) in &SHAPES[..3] {
        let plant = grow(text, *step);
        let derive = || drop(grow(text, *step));
        let turtle = || drop(plant.geometry());
        let times = race_for(
            ROUNDS,
            [
                &|| one.install(derive),
                &|| two.install(derive),
                &|| one.install(turtle),
                &|| two.install(turtle),
                &|| one.install(arithmetic),
                &|| two.install(arithmetic),
            ],
        );
        let gains = [
            times[0] / times[1],
            times[2] / times[3],
            (times[0] + times[2]) / (times[1] + times[3]),
            times[4] / times[5],
        ];
        println!(
            "  {name}: two threads are {:.2} times as fast to derive, {:.2} to draw, {:.2} for both; the machine gives {:.2} ({times:.0?} ms)",
            gains[0], gains[1], gains[2], gains[3]
        );
    }
}

pub fn sizes() {
    println!("  tree derives in {:.0} MB", peak_memory("grow", TREE, 20));
    for (name, text, steps) in SHAPES {
        let work = steps.map(|step| grow(text, step).modules().max(step as usize) as f64);
        let times = race([&|| drop(draw(text, steps[0])), &|| drop(draw(text, steps[1]))]);
        let memory = steps.map(|step| peak_memory("draw", text, step));
        let [size, time, memory] = [work, times, memory].map(|[small, large]| large / small);
        println!(
            "  {name}: {size:.1} times the size takes {time:.1} times the time and {memory:.1} times the memory ({times:.0?} ms)"
        );
    }
}
