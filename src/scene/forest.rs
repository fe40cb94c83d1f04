//! How many trees a scene grows, and where they stand.

use std::str::FromStr;

use glam::Vec3;

use crate::geometry::{Bounds, Ground};
use crate::limits;
use crate::syntax::{Diagnostic, Parsed};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Forest {
    /// One plant, at the origin.
    #[default]
    Single,
    /// Every distinct tree that can grow.
    All,
    /// This many random trees, from consecutive seeds.
    Specimens(u32),
}

impl FromStr for Forest {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "all" => Ok(Self::All),
            "none" => Ok(Self::Single),
            count => match count.parse::<u64>() {
                Ok(count) if count > 0 => Ok(Self::Specimens(count.try_into().unwrap_or(u32::MAX))),
                _ => Err("write `all`, a number of specimens, or `none`".to_owned()),
            },
        }
    }
}

impl Forest {
    pub(crate) fn checked(self) -> Parsed<Self> {
        match self {
            Self::Specimens(count) if !(1..=limits::TREES).contains(&(count as usize)) => {
                let message = format!("a forest has from 1 to {} trees", limits::TREES);
                let error = Diagnostic::error(None, message).hint("ask for fewer");
                Err(error.command_hint("ask for fewer with --forest N"))
            }
            _ => Ok(self),
        }
    }
}

/// Where the trees of a forest stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// In rows on the ground, the first in front.
    #[default]
    Ground,
    /// In rows on the x-y plane, as on a page: eight trees stand two by four.
    Sheet,
    /// Side by side in one row.
    Row,
}

impl FromStr for Layout {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|layout| layout.name().eq_ignore_ascii_case(text));
        known.ok_or_else(|| "write `ground`, `sheet` or `row`".to_owned())
    }
}

/// The distance between trees, as a multiple of the size of the largest tree.
const SPACING: f32 = 1.12;

impl Layout {
    pub(crate) const ALL: [Self; 3] = [Self::Ground, Self::Sheet, Self::Row];

    pub(crate) fn name(self) -> &'static str {
        ["ground", "sheet", "row"][self as usize]
    }

    /// The default azimuth and elevation of the camera, in degrees.
    pub(crate) fn angles(self) -> [f64; 2] {
        [[12.0, 35.0], [0.0, 0.0], [0.0, 12.0]][self as usize]
    }

    /// Returns the roots of `count` trees that each fit in the box `plot`, and the ground under them.
    pub(crate) fn arrange(self, count: usize, plot: Bounds) -> (Vec<Vec3>, Option<Ground>) {
        // A grid is about twice as wide as deep, or a little narrower if that fills its last row.
        let wide = ((2 * count) as f64).sqrt().ceil() as usize;
        let full = (wide * 3 / 4..=wide).rev().find(|&columns| count.is_multiple_of(columns));
        let columns = if self == Self::Row { count } else { full.unwrap_or(wide) };
        let rows = count.div_ceil(columns);
        let size = if plot.size().max_element() > 0.0 { plot.size() } else { Vec3::ONE };
        let across = SPACING * size.x.max(0.6 * size.max_element());
        // Flat trees have no depth, but a row must not hide the one behind it.
        let deep = (SPACING * size.z)
            .max(if size.z < 0.1 * size.x.max(size.y) { 1.6 * size.y } else { 0.0 })
            .max(across);
        let down_page = Vec3::NEG_Y * 1.25 * size.y.max(0.3 * across);
        let down = if self == Self::Sheet { down_page } else { Vec3::NEG_Z * deep };

        let centered = |place: usize, places: usize| place as f32 - (places - 1) as f32 / 2.0;
        let roots = (0..count).map(|tree| {
            Vec3::X * across * centered(tree % columns, columns)
                + down * centered(tree / columns, rows)
        });
        let ground = Ground {
            center: plot.center().with_y(0.0),
            tile: [across, if self == Self::Row { across.max(size.z) } else { deep }],
            tiles: [columns as f32, rows as f32],
        };
        (roots.collect(), (self != Self::Sheet).then_some(ground))
    }
}

/// Formats a probability as a fraction, if it is a simple one, or else as a percentage.
pub fn format_probability(probability: f64) -> String {
    let is_whole = |denominator: u32| {
        let numerator = probability * f64::from(denominator);
        numerator > 0.5 && (numerator - numerator.round()).abs() < 1e-10
    };
    match (1..=256).find(|&denominator| is_whole(denominator)) {
        Some(1) => "1".to_owned(),
        Some(denominator) => format!("{:.0}/{denominator}", probability * f64::from(denominator)),
        None if probability < 1e-5 => format!("{probability:.2e}"),
        None => format!("{:.*}%", (-probability.log10().floor()) as usize, 100.0 * probability),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_trees_stand_two_by_four_on_a_sheet() {
        let (roots, ground) = Layout::Sheet.arrange(8, Bounds::of_ball(Vec3::Y, 1.0));
        assert!(ground.is_none());
        assert!(roots[0].y == roots[3].y && roots[0].y > roots[4].y && roots[0].x == roots[4].x);
    }

    #[test]
    fn probabilities_are_short() {
        let texts = [1.0, 8.0 / 27.0, 128.0 / 2187.0, 1.0 / 2187.0, 3e-8].map(format_probability);
        assert_eq!(texts, ["1", "8/27", "5.85%", "0.0457%", "3.00e-8"]);
    }
}
