//! Times each sensor on a crown, and on one with ten times the buds.

use crate::timing::median_times;
use crate::workloads::derive;

const CROWN: &str = include_str!("workloads/sensing.grow");

/// Fewer rounds than usual, since exact light is slow.
const ROUNDS: usize = 3;

/// Each sensor, a setting for it, and the buds of the smaller crown.
const CASES: [(&str, &str, u32); 6] = [
    ("?light(0)", "light: exact", 1000),
    ("?light(0)", "light: rays 32", 10_000),
    ("?light(0,0,0,0)", "light: grid 2", 30_000),
    ("?near(0)", "", 30_000),
    ("?clear(0)", "", 30_000),
    ("?markers(0,0,0,0)", "markers: spacing 2, kill 1, reach 4", 30_000),
];

pub fn run() {
    for (sensor, setting, buds) in CASES {
        let [small, large] = [buds, 10 * buds].map(|buds| {
            let crown = CROWN.replace("SENSOR", sensor).replace("1000", &buds.to_string());
            let scene = format!("{setting}\n{crown}");
            move || drop(derive(&scene, 0))
        });
        let [small, large] = median_times(ROUNDS, [&small, &large]);
        println!(
            "  {sensor} {setting}: ten times {buds} buds take {:.1} times the time ({small:.0} and {large:.0} ms)",
            large / small
        );
    }
}
