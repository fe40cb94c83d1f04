//! Formats a large file on every thread, and writes it in order.

use std::io;

use rayon::prelude::*;

use crate::job::Progress;

/// Calls `prepare` on the items in parallel, and `write` on the results in order. Only a few
/// items and results for each thread are held at once. Fails if `progress` is cancelled.
pub fn stream<T: Send, U: Send>(
    items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    progress: &Progress,
    prepare: impl Fn(T) -> U + Sync,
    mut write: impl FnMut(U) -> io::Result<()>,
) -> io::Result<()> {
    let mut items = items.into_iter();
    progress.begin("writing", items.len() as u32);
    while items.len() > 0 {
        let wave: Vec<T> = items.by_ref().take(2 * rayon::current_num_threads()).collect();
        for prepared in wave.into_par_iter().map(&prepare).collect::<Vec<U>>() {
            write(prepared)?;
            progress.advance().map_err(io::Error::other)?;
        }
    }
    Ok(())
}
