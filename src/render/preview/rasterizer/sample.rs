//! Writing samples. [`DEPTH_SHIFT`] describes their bits.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Vec2, Vec2Swizzles, Vec4};

use crate::geometry::rounded;
use crate::render::constants::{COLOR_SHIFT, DEPTH_SHIFT, MAX_LIGHT_LEVEL, SUN_SHIFT};

#[inline]
pub fn pack(depth_level: u32, palette_index: u32, light: u32) -> u32 {
    (depth_level + 1) << DEPTH_SHIFT | palette_index << COLOR_SHIFT | light
}

/// Returns the bits of a sample's light, from its levels of sun and of sky. They are rounded by an ordered
/// dither, since so few levels would show as bands.
#[inline]
pub fn light_bits(levels: Vec2, column: u32, row: u32) -> u32 {
    const DITHER: [f32; 4] = [-0.375, 0.125, 0.375, -0.125];
    let dithered = levels.xyxy() + DITHER[(column % 2 + 2 * (row % 2)) as usize];
    let [sun, sky, ..] = rounded(dithered.max(Vec4::ZERO).min(Vec4::splat(MAX_LIGHT_LEVEL)));
    u32::from(sun << SUN_SHIFT | sky)
}

/// Keeps the nearer of two samples. If two threads write one pixel at the same instant the farther
/// may win. That cannot be seen, and an atomic maximum would take five times as long.
#[inline]
pub fn keep_nearer(slot: &AtomicU32, sample: u32) {
    slot.store(slot.load(Relaxed).max(sample), Relaxed);
}
