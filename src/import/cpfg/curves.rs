//! The files of functions and of contours, in each of their versions.

use glam::{DVec2, Vec3};

use super::numbers::numbers;
use crate::turtle::Contour;

/// The most control points of one curve, and the most values of a function that are worked out ahead.
const MOST_POINTS: usize = 4096;

/// cpfg stops seeking an x when it is this near, which shows in the values that it gives.
const TOLERANCE: f64 = 1e-3;

/// A function on 0 to 1, drawn as a B-spline that starts and ends at its end points.
#[derive(Debug)]
pub struct Graph {
    pub name: String,
    pub is_in_set: bool,
    points: Vec<DVec2>,
    /// Evenly spaced values to interpolate between, if it has any.
    samples: Vec<f64>,
}

/// What follows `name:` on the first line that has it.
fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(':')).map(str::trim)
}

/// The lines that are only numbers, and at least two.
fn rows(text: &str) -> impl Iterator<Item = Vec<f64>> {
    text.lines()
        .filter(|line| line.split_whitespace().all(|word| word.parse::<f64>().is_ok()))
        .map(numbers)
        .filter(|row| row.len() >= 2)
}

impl Graph {
    /// The one function of a file, or each of a set. `samples` is for one that does not say.
    pub fn read(text: &str, samples: Option<f64>) -> Result<Vec<Self>, String> {
        let is_in_set = text.contains("funcgallery");
        let parts: Vec<&str> =
            text.split("fver").skip(usize::from(text.contains("fver"))).collect();
        parts
            .into_iter()
            .map(|text| {
                let points: Vec<DVec2> =
                    rows(text.split_once("points").map_or(text, |(_, after)| after))
                        .map(|row| DVec2::new(row[0], row[1]))
                        .collect();
                if !(4..=MOST_POINTS).contains(&points.len()) {
                    return Err(format!(
                        "a function has from 4 to {MOST_POINTS} control points, not {}",
                        points.len()
                    ));
                }
                let mut graph = Self {
                    name: field(text, "name").unwrap_or_default().to_owned(),
                    is_in_set,
                    points,
                    samples: Vec::new(),
                };
                let count = field(text, "samples")
                    .and_then(|count| count.parse().ok())
                    .filter(|&count| count >= 2.0)
                    .or(samples)
                    .map_or(0, |count| (count as usize).min(MOST_POINTS));
                graph.samples = (0..if count < 2 { 0 } else { count })
                    .map(|index| graph.seek(index as f64 / (count - 1) as f64))
                    .collect();
                Ok(graph)
            })
            .collect()
    }

    pub fn at(&self, x: f64) -> f64 {
        let x = x.clamp(0.0, 1.0);
        let Some(spans) = self.samples.len().checked_sub(1) else { return self.seek(x) };
        let span = ((x * spans as f64) as usize).min(spans - 1);
        self.samples[span]
            + (self.samples[span + 1] - self.samples[span]) * (x * spans as f64 - span as f64)
    }

    fn seek(&self, x: f64) -> f64 {
        let (mut low, mut high, mut point) = (0.0, (self.points.len() - 3) as f64, DVec2::ZERO);
        for _ in 0..40 {
            let middle = f64::midpoint(low, high);
            point = self.point(middle);
            if (point.x - x).abs() < TOLERANCE {
                break;
            }
            (low, high) = if point.x < x { (middle, high) } else { (low, middle) };
        }
        point.y
    }

    /// By de Boor's rule, with knots at whole numbers and four at each end.
    fn point(&self, t: f64) -> DVec2 {
        let spans = self.points.len() - 3;
        let span = (t as usize).min(spans - 1);
        let knot = |index: usize| index.saturating_sub(3).min(spans) as f64;
        let mut points: [DVec2; 4] = std::array::from_fn(|offset| self.points[span + offset]);
        for round in 1..4 {
            for at in (round..4).rev() {
                let (from, to) = (knot(span + at), knot(span + at + 4 - round));
                points[at] = points[at - 1].lerp(points[at], (t - from) / (to - from));
            }
        }
        points[3]
    }
}

pub fn contour(text: &str) -> Result<Contour, String> {
    let first_line = text.lines().next().unwrap_or_default();
    let kind = field(text, "type").unwrap_or(first_line);
    let is_closed = kind.contains("closed") || matches!(kind, "cr" | "ce");
    let mut controls = Vec::new();
    for row in rows(text).take(MOST_POINTS) {
        let point = Vec3::from_array(std::array::from_fn(|axis| {
            row.get(axis).map_or(0.0, |&value| value as f32)
        }));
        controls.extend(std::iter::repeat_n(
            point,
            row.get(3).map_or(1, |&times| (times as usize).clamp(1, 4)),
        ));
    }
    let contour = Contour::new(controls, is_closed);
    contour
        .map(|contour| if is_closed { contour.turned_to_start() } else { contour })
        .ok_or_else(|| "it has too few control points for a curve".to_owned())
}
