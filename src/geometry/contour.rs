//! The cross-section of a tube.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::spline::Basis;

/// Arc length is measured along at least this many straight pieces.
const PIECES: usize = 99;
const PIECES_PER_SPAN: usize = 4;

/// A uniform B-spline, in radii of the tube. x is toward the turtle's down, and y toward its right.
#[derive(Debug)]
pub struct Contour {
    controls: Vec<Vec3>,
    /// The arc length at the start, and at the end of each piece.
    distances: Vec<f32>,
    pub is_closed: bool,
}

impl Contour {
    /// Returns `None` if the control points are too few, or the length is not finite.
    pub fn new(controls: Vec<Vec3>, is_closed: bool) -> Option<Self> {
        let mut contour = Some(Self { controls, distances: Vec::new(), is_closed })
            .filter(|contour| contour.controls.len() >= 3 && contour.spans() > 0)?;
        let pieces = PIECES.max(PIECES_PER_SPAN * contour.spans());
        let points: Vec<Vec3> =
            (0..=pieces).map(|piece| contour.point(piece as f32 / pieces as f32)).collect();
        let distances = points.windows(2).scan(0.0, |sum: &mut f64, pair| {
            *sum += f64::from(pair[0].distance(pair[1]));
            Some(*sum as f32)
        });
        contour.distances = [0.0].into_iter().chain(distances).collect();
        Some(contour).filter(|contour| contour.length().is_finite())
    }

    fn spans(&self) -> usize {
        self.controls.len() - if self.is_closed { 0 } else { 3 }
    }

    /// Returns the point at the spline's parameter `t`, which runs from 0 to 1.
    fn point(&self, t: f32) -> Vec3 {
        let span = ((t * self.spans() as f32) as usize).min(self.spans() - 1);
        let around =
            std::array::from_fn(|offset| self.controls[(span + offset) % self.controls.len()]);
        Basis::BSpline.curve(around, t * self.spans() as f32 - span as f32)
    }

    /// Rotates the contour about the tube's axis, so that it starts on +x.
    pub fn turned_to_start(mut self) -> Self {
        let turn = (self.point(0.0).truncate() * Vec2::new(1.0, -1.0)).normalize_or(Vec2::X);
        for point in &mut self.controls {
            *point = turn.rotate(point.truncate()).extend(point.z);
        }
        self
    }

    pub fn length(&self) -> f32 {
        self.distances[self.distances.len() - 1]
    }

    /// Returns the point at a fraction of the arc length.
    pub fn at(&self, fraction: f32) -> Vec3 {
        let distance = self.length()
            * if self.is_closed { fraction.rem_euclid(1.0) } else { fraction.clamp(0.0, 1.0) };
        let pieces = self.distances.len() - 1;
        let piece = self.distances.partition_point(|&known| known < distance).clamp(1, pieces) - 1;
        let part = (distance - self.distances[piece])
            / (self.distances[piece + 1] - self.distances[piece]).max(f32::MIN_POSITIVE);
        self.point((piece as f32 + part) / pieces as f32)
    }
}

/// Returns the point and the unit tangent at a fraction of a contour, or else of the unit circle.
pub fn sample(contour: Option<&Contour>, fraction: f32) -> [Vec2; 2] {
    const STEP: f32 = 0.01;
    let Some(contour) = contour else {
        let point = Vec2::from_angle(TAU * fraction.fract());
        return [point, point.perp()];
    };
    let tangent = (contour.at(fraction + STEP) - contour.at(fraction - STEP)).normalize_or_zero();
    [contour.at(fraction), tangent].map(Vec3::truncate)
}
