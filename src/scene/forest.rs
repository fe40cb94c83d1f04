//! How many trees a scene grows, and where they stand.

use std::str::FromStr;

use glam::Vec3;

use crate::geometry::{Bounds, Ground, Planting, Stand};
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

/// The number of specimens of each species that the trees of a forest are copies of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variants(pub u32);

impl FromStr for Variants {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let count =
            text.parse().ok().filter(|&count| (1..=limits::TREES).contains(&(count as usize)));
        count.map(Self).ok_or_else(|| format!("write a number from 1 to {}", limits::TREES))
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
    /// Scattered in clumps and clearings, on rolling ground, with no two crowns overlapping.
    Natural,
}

impl FromStr for Layout {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|layout| layout.name().eq_ignore_ascii_case(text));
        known.ok_or_else(|| "write `ground`, `sheet`, `row` or `natural`".to_owned())
    }
}

/// The distance between trees, as a multiple of the size of the largest tree.
const SPACING: f32 = 1.12;

/// More trees than this on the ground are first seen from among the front ones.
const MANY_TREES: usize = 400;

/// The width over the height of a typical window, which the first view of a forest aims to fill.
const ASPECT: f32 = 1.6;

impl Layout {
    pub(crate) const ALL: [Self; 4] = [Self::Ground, Self::Sheet, Self::Row, Self::Natural];

    pub(crate) fn name(self) -> &'static str {
        ["ground", "sheet", "row", "natural"][self as usize]
    }

    /// Stands trees in rows, where each fits in the box `plot`. They are `spacing` apart, or else clear of
    /// each other.
    pub(super) fn arrange(
        self,
        mut trees: Vec<Planting>,
        plot: Bounds,
        spacing: Option<f32>,
    ) -> Stand {
        let count = trees.len().max(1);
        // A grid is about twice as wide as deep, or a little narrower if that fills its last row.
        let wide = ((2 * count) as f64).sqrt().ceil() as usize;
        let full = (wide * 3 / 4..=wide).rev().find(|&columns| count.is_multiple_of(columns));
        let columns = if self == Self::Row { count } else { full.unwrap_or(wide) };
        let rows = count.div_ceil(columns);
        let size = if plot.size().max_element() > 0.0 { plot.size() } else { Vec3::ONE };
        let across = spacing.unwrap_or(SPACING * size.x.max(0.6 * size.max_element()));
        // Flat trees have no depth, but a row must not hide the one behind it.
        let deep = (SPACING * size.z)
            .max(if size.z < 0.1 * size.x.max(size.y) { 1.6 * size.y } else { 0.0 })
            .max(across);
        let deep = spacing.unwrap_or(deep);
        let down_page = Vec3::NEG_Y * spacing.unwrap_or(1.25 * size.y.max(0.3 * across));
        let down = if self == Self::Sheet { down_page } else { Vec3::NEG_Z * deep };

        let centered = |place: usize, places: usize| place as f32 - (places - 1) as f32 / 2.0;
        let root = |column: usize, row: usize| {
            Vec3::X * across * centered(column, columns) + down * centered(row, rows)
        };
        for (index, tree) in trees.iter_mut().enumerate() {
            tree.root = root(index % columns, index / columns);
        }
        // Close trees overhang their tiles, so the ground goes on for a few more.
        let margin =
            spacing.map_or(0.0, |spacing| 2.0 * (0.5 * size.x.max(size.z) / spacing).round());
        let ground = Ground {
            center: if spacing.is_some() { Vec3::ZERO } else { plot.center().with_y(0.0) },
            tile: [across, if self == Self::Row { across.max(size.z) } else { deep }],
            tiles: [columns as f32 + margin, rows as f32 + margin],
        };
        let is_crowded = self == Self::Ground && count > MANY_TREES;
        let focus = is_crowded.then(|| (plot.center() + root(9, 3), 1.5 * deep));
        // From this high, the rows take up as much of the window's height as the columns do of its width.
        let sine = (across * columns as f32 / ASPECT - 0.8 * size.y) / (deep * rows as f32);
        let elevation = f64::from(sine.clamp(0.4, 0.66).asin().to_degrees().round());
        let angles = match self {
            Self::Sheet => [0.0, 0.0],
            Self::Row => [0.0, 12.0],
            _ if focus.is_some() => [-24.0, 19.0],
            _ => [12.0, elevation],
        };
        let ground = (self != Self::Sheet).then_some(ground);
        Stand { trees, plot, ground, angles, focus, ..Stand::default() }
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
        let tree = Planting { specimen: 0, root: Vec3::ZERO, turn: 0.0, scale: 1.0 };
        let stand = Layout::Sheet.arrange(vec![tree; 8], Bounds::of_ball(Vec3::Y, 1.0), None);
        let roots: Vec<Vec3> = stand.trees.iter().map(|tree| tree.root).collect();
        assert!(stand.ground.is_none());
        assert!(roots[0].y == roots[3].y && roots[0].y > roots[4].y && roots[0].x == roots[4].x);
    }

    #[test]
    fn probabilities_are_short() {
        let texts = [1.0, 8.0 / 27.0, 128.0 / 2187.0, 1.0 / 2187.0, 3e-8].map(format_probability);
        assert_eq!(texts, ["1", "8/27", "5.85%", "0.0457%", "3.00e-8"]);
    }
}
