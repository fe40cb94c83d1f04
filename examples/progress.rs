//! Follows a long derivation from another thread, and cancels it when its time is up.
//!
//!     cargo run --release --no-default-features --example progress

use std::thread;
use std::time::{Duration, Instant};

use arbora::{ErrorKind, Options, Progress, Result, Scene};

fn main() -> Result<()> {
    let scene = Scene::parse("example", "steps: 1000000\naxiom: A(0)\nA(x) -> F(x) A(x + 1)")?;
    let progress = Progress::new();
    let deadline = Instant::now() + Duration::from_secs(1);
    let grown = thread::scope(|scope| {
        let worker = scope.spawn(|| scene.grow_with(&Options::default(), &progress));
        while !worker.is_finished() {
            thread::sleep(Duration::from_millis(200));
            println!("{}: step {} of {}", progress.activity(), progress.step(), progress.steps());
            if Instant::now() > deadline {
                progress.cancel();
            }
        }
        worker.join().expect("growth does not panic")
    });
    match grown {
        Ok(plant) => println!("{} modules", plant.modules()),
        Err(error) if error.kind() == ErrorKind::Cancelled => println!("that took too long"),
        Err(error) => return Err(error),
    }
    Ok(())
}
