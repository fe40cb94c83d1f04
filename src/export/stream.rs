//! Formats a large file on every thread, and writes it in order.

use std::io;

use rayon::prelude::*;

use crate::job::Progress;

/// Calls `prepare` on the items in parallel, and `write` on the results in order. Only a few
/// results for each thread are held at once. Fails if `progress` is cancelled.
pub fn stream<T: Sync, U: Send>(
    items: &[T],
    progress: &Progress,
    prepare: impl Fn(&T) -> U + Sync,
    mut write: impl FnMut(U) -> io::Result<()>,
) -> io::Result<()> {
    progress.begin("writing", items.len() as u32);
    for wave in items.chunks(2 * rayon::current_num_threads()) {
        for prepared in wave.par_iter().map(&prepare).collect::<Vec<U>>() {
            write(prepared)?;
            progress.advance().map_err(io::Error::other)?;
        }
    }
    Ok(())
}
