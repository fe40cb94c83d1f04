//! Geometry and pictures as files.

mod csv;
pub(crate) mod file;
pub(crate) mod film;
pub(crate) mod gltf;
pub(crate) mod obj;
pub(crate) mod png;
mod solids;
pub(crate) mod svg;
pub(crate) mod xlsx;

pub use self::png::png;
pub use csv::csv;
pub(crate) use csv::write as csv_with_progress;
pub use gltf::glb;
pub use solids::Detail;
pub use svg::svg;

use std::io;

use rayon::prelude::*;

use crate::job::Progress;

/// Prepares items a few at a time on every thread, and takes them in order, so that little is held at once.
fn stream<T: Sync, U: Send>(
    items: &[T],
    progress: &Progress,
    prepare: impl Fn(&T) -> U + Sync,
    mut take: impl FnMut(U) -> io::Result<()>,
) -> io::Result<()> {
    progress.begin("writing", items.len() as u32);
    for wave in items.chunks(2 * rayon::current_num_threads()) {
        for prepared in wave.par_iter().map(&prepare).collect::<Vec<U>>() {
            take(prepared)?;
            progress.advance().map_err(io::Error::other)?;
        }
    }
    Ok(())
}
