//! Memory straight from the system, in huge pages where those are quicker.
//!
//! A virtual machine may have given its free huge pages back to its host, and then the first program to
//! want them waits ten times as long for each. That can be most of a short run. So a young process times
//! the pages that it takes, and turns to small ones if they are slow.

#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused))]

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use memmap2::{MmapMut, MmapOptions};
use rayon::prelude::*;

use crate::job::Fault;
use crate::syntax::Diagnostic;

pub const HUGE_PAGE: usize = 2 << 20;

/// A map reserves addresses for this many times its size, up to this much more. On Linux they cost
/// nothing until they are touched.
const GROWTH: usize = if cfg!(target_os = "linux") { 256 } else { 2 };
const MOST_RESERVED: usize = 512 << 20;

/// For how long after its first map a process is young, the largest array that may then take small pages,
/// and how long a slow huge page takes.
const YOUTH: Duration = Duration::from_millis(120);
const MOST_SMALL: usize = 256 << 20;
const SLOW_PAGE: Duration = Duration::from_micros(1200);

static BIRTH: LazyLock<Instant> = LazyLock::new(Instant::now);
static ARE_SLOW: AtomicBool = AtomicBool::new(false);

/// Memory that starts on a huge page.
pub struct Pages {
    pub map: MmapMut,
    pub start: usize,
    /// The most of it that has ever been in use.
    pub touched: usize,
}

impl Pages {
    pub fn capacity(&self) -> usize {
        self.map.len() - self.start
    }

    pub fn new(bytes: usize) -> Result<Self, Fault> {
        let map = |bytes: usize| {
            MmapOptions::new()
                .len(bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE)
                .no_reserve_swap()
                .map_anon()
        };
        let map = map((bytes * GROWTH).min(bytes + MOST_RESERVED))
            .or_else(|_| map(bytes))
            .map_err(|error| {
                Diagnostic::error(None, format!("the system has no more memory to give: {error}"))
                    .hint(
                        "ask for an earlier --step, or set --max-memory to what this computer has",
                    )
            })?;
        Ok(Self { start: map.as_ptr().align_offset(HUGE_PAGE), map, touched: 0 })
    }

    /// Makes ready for this much to be used. All of it will be written if it `is_dense`.
    pub fn reach(&mut self, bytes: usize, is_dense: bool) {
        if bytes > self.touched {
            #[cfg(target_os = "linux")]
            self.choose_pages(bytes, is_dense);
            self.touched = bytes;
        }
    }

    /// A kernel may refuse any advice, and the map works all the same.
    #[cfg(target_os = "linux")]
    fn choose_pages(&mut self, bytes: usize, is_dense: bool) {
        use memmap2::Advice;
        let may_be_small = bytes <= MOST_SMALL && BIRTH.elapsed() < YOUTH;
        if !may_be_small || !ARE_SLOW.load(Relaxed) {
            _ = self.map.advise(Advice::HugePage);
            let is_quick = |page: &mut [u8]| {
                let started = Instant::now();
                page[0] = std::hint::black_box(0);
                started.elapsed() < SLOW_PAGE
            };
            let fresh = self.touched.next_multiple_of(HUGE_PAGE).min(bytes)..bytes;
            if !may_be_small
                || !is_dense
                || self.map[self.start..][fresh].par_chunks_mut(HUGE_PAGE).all(is_quick)
            {
                return;
            }
            ARE_SLOW.store(true, Relaxed);
        }
        _ = self.map.advise(Advice::NoHugePage);
        if is_dense {
            // Many small pages at once cost half as much as a fault for each.
            const RUN: usize = 512 << 10;
            let populate = |at: usize| {
                _ = self.map.advise_range(
                    Advice::PopulateWrite,
                    self.start + at,
                    RUN.min(bytes - at),
                )
            };
            (self.touched..bytes).into_par_iter().step_by(RUN).for_each(populate);
        }
    }
}
