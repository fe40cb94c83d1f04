//! Where light comes from.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

/// How the sky's light is spread over directions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Sky {
    /// The CIE standard overcast sky, which is three times as bright overhead as at the horizon.
    #[default]
    Overcast,
    Uniform,
    /// All light comes from this direction, of length 1.
    Sun(DVec3),
}

/// What reaches one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Light {
    /// The share of what a level surface would receive in the open.
    pub share: f64,
    /// The mean direction that it comes from, of length 1.
    pub direction: DVec3,
}

/// Digital shifts of the Sobol sequence, which keep its points off the axes and the horizon.
const SHIFTS: [u32; 2] = [0x9e37_79b9, 0x6a09_e667];

impl Sky {
    /// Returns the direction at an `azimuth` in radians, at the height below which a level surface
    /// gets this `share` of its light.
    pub(super) fn direction(self, share: f64, azimuth: f64) -> DVec3 {
        let y = match self {
            Self::Sun(direction) => return direction,
            Self::Uniform => share.sqrt(),
            // Newton's method for 4y³ + 3y² = 7 × share.
            Self::Overcast => (0..8).fold((7.0 * share / 3.0).sqrt(), |y, _| {
                y - (y * y * (4.0 * y + 3.0) - 7.0 * share) / (y * (12.0 * y + 6.0))
            }),
        };
        let level = DVec2::from_angle(azimuth) * (1.0 - y * y).max(0.0).sqrt();
        DVec3::new(level.x, y, level.y)
    }

    /// Returns about `count` directions that each bring the same light to a level surface. They come in
    /// opposite pairs, and any aligned run whose length is a power of two covers the sky evenly.
    pub(super) fn directions(self, count: usize) -> Vec<DVec3> {
        if let Self::Sun(direction) = self {
            return vec![direction];
        }
        let pair = |index: u32| {
            let [share, turn] = sobol(index);
            let direction = self.direction(share, PI * turn);
            [direction, direction * DVec3::new(-1.0, 1.0, -1.0)]
        };
        (0..count.div_ceil(2) as u32).flat_map(pair).collect()
    }

    /// Returns the light that has this `share`, and whose directions add up to `sum`. In the dark, the
    /// direction is the one that light has in the open.
    pub(super) fn light(self, share: f64, sum: DVec3) -> Light {
        let open = if let Self::Sun(direction) = self { direction } else { DVec3::Y };
        Light { share, direction: sum.normalize_or(open) }
    }
}

/// A point of the Sobol sequence in the unit square.
fn sobol(index: u32) -> [f64; 2] {
    let columns = std::iter::successors(Some(1u32 << 31), |column| Some(column ^ (column >> 1)));
    let chosen = (0..u32::BITS).zip(columns).filter(|(bit, _)| index >> bit & 1 == 1);
    let second = chosen.fold(0, |sum, (_, column)| sum ^ column);
    [index.reverse_bits() ^ SHIFTS[0], second ^ SHIFTS[1]]
        .map(|bits| (f64::from(bits) + 0.5) / 2f64.powi(32))
}
