//! Lays out the legend of a plant's colours, and the key to its edges, in a corner of a picture.

use glam::{Vec2, vec2};

use super::captions::Caption;
use super::view::View;
use crate::geometry::{Color, Legend, Look, Style};

/// The length of the colour bar, in font sizes, like the other lengths here.
const BAR: f32 = 10.0;

/// The room to the left of the bar, which the number at its end reaches into.
const SIDE: f32 = 2.6;
const LINE: f32 = 1.3;

const VEIL_OPACITY: f32 = 0.8;

/// Longer names are cut short.
const LONGEST_NAME: usize = 26;
const MOST_LABELS: usize = 12;

/// A rectangle of one colour, by its corners in whole pixels.
pub struct Swatch {
    pub corners: [Vec2; 2],
    pub color: Color,
    pub opacity: f32,
}

/// What to paint over a picture: first the swatches in order, and then the text.
#[derive(Default)]
pub struct PlacedLegend {
    pub swatches: Vec<Swatch>,
    texts: Vec<(Vec2, String)>,
}

impl PlacedLegend {
    pub fn captions(&self) -> impl Iterator<Item = Caption<'_>> {
        self.texts.iter().map(|(at, text)| Caption::centered(*at, text))
    }
}

impl View {
    /// Returns the legend at the bottom left. It is empty if no colour needs explaining.
    pub fn place_legend(&self, look: &Look) -> PlacedLegend {
        let mut placed = PlacedLegend::default();
        if self.style == Style::Ink || (look.legend.is_none() && look.key.is_empty()) {
            return placed;
        }
        // Positions count from the start of the bar, and from the top of the legend.
        let em = self.font_size();
        let left = if look.legend.is_some() { SIDE } else { 0.4 };
        let at = |x: f32, y: f32| (em * vec2(left + x, y)).round();
        let swatch = |[start, end]: [f32; 2], top: f32, height: f32, color| Swatch {
            corners: [at(start, top), at(end, top) + Vec2::Y * (em * height).round()],
            color,
            opacity: 1.0,
        };
        let heading = |name: &str, y| (at(BAR / 2.0, y), name.chars().take(LONGEST_NAME).collect());
        let mut y = 0.0;
        if let Some(Legend { name, colors, range }) = &look.legend {
            placed.texts.push(heading(name, y));
            y += LINE + 0.2;
            for (index, &color) in colors.iter().enumerate() {
                let start = BAR * index as f32 / colors.len() as f32;
                placed.swatches.push(swatch([start, BAR], y, 0.7, color));
            }
            y += 0.9;
            match range.map(end_labels) {
                Some([low, high]) if low != high => {
                    placed.texts.extend([(at(0.0, y), low), (at(BAR, y), high)])
                }
                Some([only, _]) => placed.texts.push((at(BAR / 2.0, y), only)),
                None => placed.texts.push(heading("no part has a value", y)),
            }
            y += LINE + 0.4;
        }
        for (label, color) in look.key.iter().take(MOST_LABELS) {
            placed.texts.push(heading(label, y));
            y += LINE + 0.1;
            placed.swatches.push(swatch([0.25 * BAR, 0.75 * BAR], y, 0.2, *color));
            y += 0.7;
        }
        // A veil of the background keeps the text legible over a plant.
        let margin = left - 0.4;
        let veil = swatch([-margin, BAR + margin], -0.3, y + 0.2, self.background);
        let opacity = VEIL_OPACITY * self.background.linear()[3];
        placed.swatches.insert(0, Swatch { opacity, ..veil });
        let top = (self.size[1] as f32 - em * (y + 0.4)).round();
        let corners = placed.swatches.iter_mut().flat_map(|swatch| &mut swatch.corners);
        corners.chain(placed.texts.iter_mut().map(|(at, _)| at)).for_each(|at| at.y += top);
        placed
    }
}

/// Writes the ends of a range to three figures, or to as many more as tell them apart.
fn end_labels(range: [f64; 2]) -> [String; 2] {
    let label = |value: f64, decimals: usize| {
        let is_short = value.fract() == 0.0 && value.abs() < 1e7;
        let rounded = if is_short {
            value + 0.0
        } else {
            format!("{value:.decimals$e}").parse().unwrap_or(value)
        };
        let is_plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
        if is_plain { rounded.to_string() } else { format!("{rounded:e}") }.replace('-', "−")
    };
    let labels = |decimals| range.map(|end| label(end, decimals));
    (2..7).map(labels).find(|[low, high]| low != high).unwrap_or_else(|| labels(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_a_range_are_brief_and_distinct() {
        for (range, expected) in [
            ([-0.0, 123_456.0], ["0", "123456"]),
            ([-0.123_456, 2.0 / 3.0], ["−0.123", "0.667"]),
            ([1.000_12, 1.000_29], ["1.0001", "1.0003"]),
            ([3.21e-9, 1e18], ["3.21e−9", "1e18"]),
            ([0.1 + 0.2, 0.3], ["0.3", "0.3"]),
        ] {
            assert_eq!(end_labels(range), expected);
        }
    }
}
