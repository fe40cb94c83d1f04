//! Scrubs a plant's growth as the viewer does, and draws a picture at each time.
//!
//!     cargo run --release --example frames -- FOLDER

use std::fs::File;
use std::io::BufWriter;
use std::path::PathBuf;

use arbora::{Options, Picture, Progress, Renderer, Scene, Timeline, export};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args().nth(1).unwrap_or_default());
    let mut timeline = Timeline::new(&Scene::built_in("two-branch")?, &Options::default())?;
    let renderer = Renderer::new()?;
    for time in [4.0, 4.25, 4.5, 4.75, 5.0] {
        let snapshot = timeline.at(time, &Progress::new())?;
        let image = renderer.render(&snapshot.geometry, &Picture::new(400, 400))?;
        let path = folder.join(format!("two-branch-{time}.png"));
        export::png(&image, BufWriter::new(File::create(&path)?))?;
        println!("wrote {}", path.display());
    }
    Ok(())
}
