//! Encodes linear light as sRGB.

use std::sync::LazyLock;

use glam::Vec3A;
use wide::f32x4;

/// The entries in the table.
const LEVELS: usize = 4096;

static TABLE: LazyLock<[u8; LEVELS]> = LazyLock::new(|| {
    std::array::from_fn(|level| to_srgb([level as f32 / (LEVELS - 1) as f32; 4])[0])
});

pub fn to_srgb([red, green, blue, alpha]: [f32; 4]) -> [u8; 4] {
    csscolorparser::Color::from_linear_rgba(red, green, blue, alpha).to_rgba8()
}

#[inline(always)]
pub fn rounded(values: Vec3A) -> [usize; 3] {
    let [x, y, z, _] = f32x4::new(values.extend(0.0).into()).fast_round_int().to_array();
    [x as usize, y as usize, z as usize]
}

/// Encodes many colours quickly, by a table.
#[derive(Clone, Copy)]
pub struct Encoder(&'static [u8; LEVELS]);

impl Encoder {
    pub fn new() -> Self {
        Self(&TABLE)
    }

    #[inline(always)]
    pub fn opaque(self, color: Vec3A) -> [u8; 4] {
        let [red, green, blue] = rounded(color.min(Vec3A::ONE) * (LEVELS - 1) as f32);
        [self.0[red % LEVELS], self.0[green % LEVELS], self.0[blue % LEVELS], u8::MAX]
    }
}
