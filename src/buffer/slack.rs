//! Bounds the memory that maps hold beyond their arrays, which no job is charged for: spare maps,
//! the excess of a reused one, and the unused end of a huge page.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The slack that is allowed under any memory limit.
const LEAST: usize = 16 << 20;

/// The memory limit, divided by this, is allowed as well.
const SHARE: u64 = 24;

static ALLOWED: AtomicUsize = AtomicUsize::new(LEAST);
static CLAIMED: AtomicUsize = AtomicUsize::new(0);

/// Some bytes of the process's allowance of slack. Dropping it gives them back.
#[derive(Default)]
pub struct Slack(usize);

impl Slack {
    /// Sets the allowance to suit a memory limit.
    pub fn allow_for(limit: u64) {
        ALLOWED.store(usize::try_from(limit / SHARE).unwrap_or(0) + LEAST, Relaxed);
    }

    /// Changes the claim to `bytes`. Returns false, and changes nothing, if there is no room.
    pub fn resize(&mut self, bytes: usize) -> bool {
        let change = |claimed: usize| {
            Some(claimed - self.0 + bytes)
                .filter(|&total| bytes <= self.0 || total <= ALLOWED.load(Relaxed))
        };
        let fits = CLAIMED.fetch_update(Relaxed, Relaxed, change).is_ok();
        if fits {
            self.0 = bytes;
        }
        fits
    }
}

impl Drop for Slack {
    fn drop(&mut self) {
        self.resize(0);
    }
}
