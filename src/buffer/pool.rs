//! Keeps the memory of dropped arrays for the next ones, so that each growth step need not ask the
//! system for fresh pages.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::pages::{HUGE_PAGE, Pages};
use super::slack::Slack;

/// The most maps that wait to be used again.
const MAX_SPARES: usize = 8;

struct Pool {
    spares: Vec<Pages>,
    /// The number of live [`PoolScope`]s.
    scopes: usize,
}

fn pool() -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> = Mutex::new(Pool { spares: Vec::new(), scopes: 0 });
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the spare map whose resident size is nearest to `bytes`, and not much more. If none fits,
/// the large spares are freed, so that they do not add to the peak when a fresh map is made.
pub fn take(bytes: usize) -> Option<Pages> {
    let spares = &mut pool().spares;
    let fits =
        |pages: &Pages| pages.capacity() >= bytes && pages.touched <= bytes + bytes / 4 + HUGE_PAGE;
    let best = (0..spares.len())
        .filter(|&at| fits(&spares[at]))
        .min_by_key(|&at| spares[at].touched.abs_diff(bytes));
    if best.is_none() {
        spares.retain(|spare| spare.touched <= HUGE_PAGE);
    }
    best.map(|at| spares.remove(at))
}

/// Keeps a map as a spare if a scope is live and the pool has room, and frees it otherwise.
pub fn give_back(mut pages: Pages) {
    let mut pool = pool();
    if pool.scopes > 0 && pool.spares.len() < MAX_SPARES && pages.hold(0) {
        pool.spares.push(pages);
    }
}

/// While one of these lives, the memory of dropped arrays is kept for reuse.
pub struct PoolScope(());

impl PoolScope {
    /// `limit` is the memory limit of the work, a small share of which the pool may hold.
    pub fn start(limit: u64) -> Self {
        Slack::allow_for(limit);
        pool().scopes += 1;
        Self(())
    }
}

impl Drop for PoolScope {
    fn drop(&mut self) {
        let mut pool = pool();
        pool.scopes -= 1;
        if pool.scopes == 0 {
            pool.spares.clear();
        }
    }
}
