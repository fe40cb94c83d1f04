//! The specimens of one species, from which a forest takes its copies.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::Vec3;

use crate::expr::RandomKey;
use crate::geometry::Planting;

/// A copy of a specimen is larger or smaller than it by up to this share.
const SIZE_VARIATION: f32 = 0.15;

/// The specimens that one scene has in a forest.
#[derive(Clone, Debug)]
pub struct Stock {
    pub specimens: Range<u32>,
    /// For trees, its weight among them. For ground cover, its plants for each tree.
    pub share: f64,
    pub scale: f32,
    pub is_cover: bool,
}

impl Stock {
    /// Returns a copy at the origin, turned and scaled at random. The first few are each specimen in turn.
    pub(super) fn copy(&self, number: usize, key: RandomKey) -> Planting {
        let random = |draw| key.with(draw).uniform() as f32;
        let count = self.specimens.len();
        let variant = if number < count { number } else { (random(0) * count as f32) as usize };
        Planting {
            specimen: self.specimens.start + variant.min(count - 1) as u32,
            root: Vec3::ZERO,
            turn: TAU * random(1),
            scale: self.scale * (1.0 + SIZE_VARIATION * (2.0 * random(2) - 1.0)),
        }
    }
}
