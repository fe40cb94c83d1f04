//! Lists a scene's parameters, and measures the plant's height across the range of each.
//!
//!     cargo run --release --no-default-features --example sweep -- two-branch

use arbora::{Options, Result, Scene};

fn main() -> Result<()> {
    let scene = Scene::built_in(&std::env::args().nth(1).unwrap_or("two-branch".to_owned()))?;
    for parameter in scene.parameters() {
        let name = parameter.name();
        print!("{name} = {}", scene.value(name, &Options::default())?);
        for value in parameter.range().into_iter().flat_map(|range| [*range.start(), *range.end()])
        {
            let geometry = scene.grow(&Options::default().set(name, value))?.geometry()?;
            let [low, high] = geometry.bounds().unwrap_or_default();
            print!("; at {value} the plant is {:.1} tall", high[1] - low[1]);
        }
        println!();
    }
    Ok(())
}
