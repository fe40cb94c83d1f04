//! Anonymous memory maps for large arrays, in huge pages where the system has them.

use memmap2::{MmapMut, MmapOptions};

use super::slack::Slack;
use crate::job::Fault;
use crate::syntax::Diagnostic;

pub const HUGE_PAGE: usize = 2 << 20;

/// A map reserves addresses for this many times its size, so that it can grow without moving. On
/// Linux they cost nothing until they are touched.
const GROWTH: usize = if cfg!(target_os = "linux") { 256 } else { 2 };

/// The most bytes that a map reserves beyond its size.
const MAX_RESERVED: usize = 512 << 20;

/// A memory map whose usable part starts on a huge page.
pub struct Pages {
    pub map: MmapMut,
    /// The offset of the usable part.
    pub start: usize,
    /// The most bytes that earlier arrays have used, which are backed by real memory.
    pub touched: usize,
    /// Whether the array's last bytes may take a whole huge page.
    is_all_huge: bool,
    slack: Slack,
}

impl Pages {
    pub fn capacity(&self) -> usize {
        self.map.len() - self.start
    }

    pub fn new(bytes: usize) -> Result<Self, Fault> {
        let map = |bytes: usize| {
            let len = bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE;
            MmapOptions::new().len(len).no_reserve_swap().map_anon()
        };
        let map = map((bytes * GROWTH).min(bytes + MAX_RESERVED))
            .or_else(|_| map(bytes))
            .map_err(|error| {
                Diagnostic::error(None, format!("the system has no more memory to give: {error}"))
                    .hint("ask for an earlier step, or lower the memory limit to what this computer has")
                    .command_hint("ask for an earlier --step, or set --max-memory to what this computer has")
            })?;
        // A forest has thousands of maps, so only as many as there is slack for end in a huge page.
        let mut slack = Slack::default();
        let is_all_huge = cfg!(target_os = "linux") && slack.resize(HUGE_PAGE);
        let start = map.as_ptr().align_offset(HUGE_PAGE);
        // The kernel may refuse the advice, and the map works all the same.
        #[cfg(target_os = "linux")]
        if is_all_huge {
            let _ = map.advise(memmap2::Advice::HugePage);
        } else {
            let _ = map.advise(memmap2::Advice::NoHugePage);
            let _ = map.advise_range(memmap2::Advice::HugePage, start, bytes - bytes % HUGE_PAGE);
        }
        Ok(Self { start, map, touched: 0, is_all_huge, slack })
    }

    /// Records that an array of `bytes` is in the map. Returns whether there is slack for the rest of
    /// its resident pages, which there always is for an array that grows.
    pub fn hold(&mut self, bytes: usize) -> bool {
        self.slack.resize(
            self.touched.saturating_sub(bytes) + if self.is_all_huge { HUGE_PAGE } else { 0 },
        )
    }
}
