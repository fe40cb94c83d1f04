//! Writing samples. [`DEPTH_SHIFT`] describes their bits.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::render::constants::{COLOR_SHIFT, DEPTH_SHIFT, MAX_LIGHT, MAX_LIGHT_LEVEL};

/// The light levels in a unit of light.
pub const LEVELS_PER_LIGHT: f32 = MAX_LIGHT_LEVEL / MAX_LIGHT;

#[inline]
pub fn pack(depth_level: u32, palette_index: u32, light_level: u32) -> u32 {
    (depth_level + 1) << DEPTH_SHIFT | palette_index << COLOR_SHIFT | light_level
}

/// Keeps the nearer of two samples. If two threads write one pixel at the same instant the farther
/// may win. That cannot be seen, and an atomic maximum would take five times as long.
#[inline]
pub fn keep_nearer(slot: &AtomicU32, sample: u32) {
    slot.store(slot.load(Relaxed).max(sample), Relaxed);
}
