//! Reads a plant's colours, tapered stems and triangle mesh, and writes it as OBJ.
//!
//!     cargo run --release --example mesh -- herb.obj

use arbora::export::{self, SaveOptions};
use arbora::{Detail, Options, Result, Scene};

fn main() -> Result<()> {
    let geometry = Scene::built_in("herb")?.grow(&Options::default())?.geometry()?;
    for segment in geometry.segments().iter().take(3) {
        let [red, green, blue, _] = geometry.color(segment.color()).rgba();
        let widths = [segment.width(), segment.end_width()];
        println!("a stem of colour #{red:02x}{green:02x}{blue:02x}, with widths {widths:?}");
    }

    let mesh = geometry.mesh(Detail::Low)?;
    let upward = mesh.normals().iter().filter(|normal| normal[1] > 0.0).count();
    println!(
        "{} triangles; {upward} of {} vertices face up",
        mesh.triangles().len(),
        mesh.positions().len()
    );

    let path = std::env::args().nth(1).unwrap_or("herb.obj".to_owned());
    export::save(&geometry, &path, &SaveOptions::default().detail(Detail::Low))?;
    println!("wrote {path} and its materials");
    Ok(())
}
