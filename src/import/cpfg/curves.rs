//! Reads function files and contour files, in all their versions.

use glam::{DVec2, DVec3};

use super::lines::numbers;
use crate::geometry::Contour;

/// The most control points of a curve, and the most samples of a function.
const MOST_POINTS: usize = 4096;

/// cpfg's bisection stops this near to x. Matching it gives the same values.
const TOLERANCE: f64 = 1e-3;

/// A function on 0 to 1, drawn as a B-spline that starts and ends at its end points.
#[derive(Debug)]
pub struct SplineFunction {
    pub name: String,
    pub is_in_set: bool,
    points: Vec<DVec2>,
    /// Evenly spaced values to interpolate between. If empty, the spline itself is evaluated.
    samples: Vec<f64>,
}

/// What follows `name:` on the first line that has it.
fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(':')).map(str::trim)
}

/// The lines that consist of two or more numbers.
fn rows(text: &str) -> impl Iterator<Item = Vec<f64>> {
    text.lines()
        .filter(|line| line.split_whitespace().all(|word| word.parse::<f64>().is_ok()))
        .map(numbers)
        .filter(|row| row.len() >= 2)
}

impl SplineFunction {
    /// Reads a function or a set of them. `samples` applies to those that give no count of their own.
    pub fn read(text: &str, samples: Option<f64>) -> Result<Vec<Self>, String> {
        let is_in_set = text.contains("funcgallery");
        let parts = text.split("fver").skip(usize::from(text.contains("fver")));
        parts.map(|part| Self::read_one(part, samples, is_in_set)).collect()
    }

    fn read_one(text: &str, samples: Option<f64>, is_in_set: bool) -> Result<Self, String> {
        let listed = text.split_once("points").map_or(text, |(_, after)| after);
        let points: Vec<_> = rows(listed).map(|row| DVec2::new(row[0], row[1])).collect();
        let count = points.len();
        if !(4..=MOST_POINTS).contains(&count) {
            let why = format!("a function has from 4 to {MOST_POINTS} control points, not {count}");
            return Err(why);
        }
        let name = field(text, "name").unwrap_or_default().to_owned();
        let mut function = Self { name, is_in_set, points, samples: Vec::new() };
        let own = field(text, "samples").and_then(|count| count.parse().ok());
        if let Some(count) = own.into_iter().chain(samples).find(|&count| count >= 2.0) {
            let last = (count as usize).min(MOST_POINTS) - 1;
            function.samples =
                (0..=last).map(|at| function.bisect(at as f64 / last as f64)).collect();
        }
        Ok(function)
    }

    pub fn at(&self, x: f64) -> f64 {
        let x = x.clamp(0.0, 1.0);
        let Some(spans) = self.samples.len().checked_sub(1) else { return self.bisect(x) };
        let span = ((x * spans as f64) as usize).min(spans - 1);
        self.samples[span]
            + (self.samples[span + 1] - self.samples[span]) * (x * spans as f64 - span as f64)
    }

    fn bisect(&self, x: f64) -> f64 {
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

    /// Evaluates the spline by de Boor's algorithm. Knots are whole numbers, with four at each end.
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
        let point = DVec3::new(row[0], row[1], row.get(2).copied().unwrap_or(0.0)).as_vec3();
        let multiplicity = row.get(3).map_or(1, |&times| (times as usize).clamp(1, 4));
        controls.extend(std::iter::repeat_n(point, multiplicity));
    }
    let contour =
        Contour::new(controls, is_closed).ok_or("it has too few control points for a curve")?;
    Ok(if is_closed { contour.turned_to_start() } else { contour })
}
