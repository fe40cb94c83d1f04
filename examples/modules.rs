//! Takes a plant through its steps, and walks the modules of its word at each.
//!
//!     cargo run --no-default-features --example modules

use arbora::{Options, Result, Scene};

const SCENE: &str = "
axiom: Bud(1)
modules: Bud
Bud(size) -> F(size) [+Bud(size * 0.6)] Bud(size * 0.9)
";

fn main() -> Result<()> {
    let mut plant = Scene::parse("example", SCENE)?.grow(&Options::default().step(0))?;
    while plant.step() < 8 {
        plant = plant.next()?;
        let word = plant.word(0)?;
        let buds = word.modules().filter(|module| module.name() == "Bud").count();
        let stems = word.modules().filter(|module| module.name() == "F");
        let length: f64 = stems.map(|stem| stem.parameters()[0]).sum();
        println!("step {}: {buds} buds, and {length:.2} of stem", plant.step());
    }
    Ok(())
}
