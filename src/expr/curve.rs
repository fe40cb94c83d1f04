//! Smooth functions through points that a scene lists.
//!
//! How it works: each piece is a cubic, with slopes chosen so that it never goes beyond the two points
//! at its ends (monotone Hermite interpolation, Fritsch and Butland 1984).

use crate::syntax::Span;

/// A function of one number, which passes through its points and is level beyond the first and the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub name: String,
    /// The text of the points, from the first `(` to the last `)`.
    pub span: Span,
    points: Vec<[f64; 2]>,
    /// The slope at each point.
    slopes: Vec<f64>,
}

/// The stretch between two neighbouring points.
#[derive(Clone, Copy)]
struct Chord {
    width: f64,
    slope: f64,
}

impl Curve {
    /// There must be a point, and x must rise from each point to the next.
    pub fn new(name: String, span: Span, points: Vec<[f64; 2]>) -> Self {
        let chord = |pair: &[[f64; 2]]| {
            let width = pair[1][0] - pair[0][0];
            Chord { width, slope: (pair[1][1] - pair[0][1]) / width }
        };
        let chords: Vec<Chord> = points.windows(2).map(chord).collect();
        let slopes = match chords[..] {
            [] => vec![0.0],
            [only] => vec![only.slope; 2],
            [first, second, ..] => {
                let inner = chords.windows(2).map(|pair| inner_slope(pair[0], pair[1]));
                let last = end_slope(chords[chords.len() - 1], chords[chords.len() - 2]);
                [end_slope(first, second)].into_iter().chain(inner).chain([last]).collect()
            }
        };
        Self { name, span, points, slopes }
    }

    /// Each point as `[x, y]`, from left to right.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// Returns its value at `x`.
    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        let right = self.points.partition_point(|&[known, _]| known <= x);
        if right == 0 || right == self.points.len() {
            return if x.is_nan() { x } else { self.points[right.saturating_sub(1)][1] };
        }
        let [x0, y0] = self.points[right - 1];
        let [x1, y1] = self.points[right];
        let t = (x - x0) / (x1 - x0);
        let rise = y1 - y0;
        let leaving = self.slopes[right - 1] * (x1 - x0) - rise;
        let arriving = self.slopes[right] * (x1 - x0) - rise;
        let y = y0 + t * (rise + (1.0 - t) * (leaving * (1.0 - t) - arriving * t));
        // Rounding must not take a curve that ends at zero below it.
        y.clamp(y0.min(y1), y0.max(y1))
    }
}

/// Zero at a peak or a trough, and elsewhere a weighted harmonic mean of the two slopes.
fn inner_slope(left: Chord, right: Chord) -> f64 {
    if left.slope * right.slope <= 0.0 {
        return 0.0;
    }
    let share = (left.width + 2.0 * right.width) / (3.0 * (left.width + right.width));
    1.0 / (share / left.slope + (1.0 - share) / right.slope)
}

/// The slope of the parabola through the three points at an end, limited so as not to overshoot.
fn end_slope(outer: Chord, inner: Chord) -> f64 {
    let slope =
        outer.slope + (outer.slope - inner.slope) * outer.width / (outer.width + inner.width);
    let steepest = 3.0 * outer.slope;
    slope.max(steepest.min(0.0)).min(steepest.max(0.0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn curve(points: &[[f64; 2]]) -> Curve {
        Curve::new(String::new(), Span::default(), points.to_vec())
    }

    #[test]
    fn points_on_a_line_give_that_line() {
        let line = curve(&[[0.0, 1.0], [1.0, 3.0], [4.0, 9.0]]);
        for (x, y) in [(-5.0, 1.0), (0.5, 2.0), (2.5, 6.0), (f64::INFINITY, 9.0)] {
            assert_eq!(line.at(x), y);
        }
        assert!(line.at(f64::NAN).is_nan());
        assert_eq!(curve(&[[2.0, 7.0]]).at(3.0), 7.0);
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn it_meets_its_points_smoothly_and_is_monotone_between_them(
            moves in prop::collection::vec((0.1..3f64, -4..4i32), 2..8),
        ) {
            const TINY: f64 = 1e-7;
            let mut x = 0.0;
            let points: Vec<[f64; 2]> = moves.iter().map(|&(width, y)| {
                x += width;
                [x, y.into()]
            }).collect();
            let curve = curve(&points);
            for &[x, y] in &points[1..points.len() - 1] {
                let kink = (curve.at(x + TINY) - y) - (y - curve.at(x - TINY));
                prop_assert!(kink.abs() / TINY < 1e-3);
            }
            for pair in points.windows(2) {
                let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
                prop_assert_eq!([curve.at(x0), curve.at(x1)], [y0, y1]);
                let share = |at: i32| (curve.at(x0 + (x1 - x0) * f64::from(at) / 16.0) - y0) / (y1 - y0);
                prop_assert!(y0 == y1 || (0..16).all(|at| share(at) < share(at + 1)));
            }
        }
    }
}
