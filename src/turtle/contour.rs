//! The cross-section of a tube.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::geometry::Basis;

/// A curve is measured in this many straight pieces, as cpfg's are seen to be; or a long one in this
/// many for each span.
const PIECES: usize = 99;
const PIECES_IN_SPAN: usize = 4;

/// A uniform B-spline, in radii of the tube. x is toward the turtle's down, and y toward its right.
#[derive(Debug)]
pub struct Contour {
    controls: Vec<Vec3>,
    /// How far along it the end of each piece is, from zero.
    distances: Vec<f32>,
    pub is_closed: bool,
}

impl Contour {
    /// Nothing if the control points are too few.
    pub fn new(controls: Vec<Vec3>, is_closed: bool) -> Option<Self> {
        let mut contour = Some(Self { controls, distances: Vec::new(), is_closed })
            .filter(|contour| contour.controls.len() >= 3 && contour.spans() > 0)?;
        let pieces = PIECES.max(PIECES_IN_SPAN * contour.spans());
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

    /// By its parameter, from 0 to 1.
    fn point(&self, t: f32) -> Vec3 {
        let span = ((t * self.spans() as f32) as usize).min(self.spans() - 1);
        let around =
            std::array::from_fn(|offset| self.controls[(span + offset) % self.controls.len()]);
        Basis::BSpline.curve(around, t * self.spans() as f32 - span as f32)
    }

    /// Turned about the axis until it starts on +x.
    pub fn turned_to_start(mut self) -> Self {
        let turn = (self.point(0.0).truncate() * Vec2::new(1.0, -1.0)).normalize_or(Vec2::X);
        self.controls
            .iter_mut()
            .for_each(|point| *point = turn.rotate(point.truncate()).extend(point.z));
        self
    }

    pub fn length(&self) -> f32 {
        self.distances[self.distances.len() - 1]
    }

    /// The point that is this share of its length along.
    pub fn at(&self, share: f32) -> Vec3 {
        let distance = self.length()
            * if self.is_closed { share.rem_euclid(1.0) } else { share.clamp(0.0, 1.0) };
        let pieces = self.distances.len() - 1;
        let piece = self.distances.partition_point(|&known| known < distance).clamp(1, pieces) - 1;
        let part = (distance - self.distances[piece])
            / (self.distances[piece + 1] - self.distances[piece]).max(f32::MIN_POSITIVE);
        self.point((piece as f32 + part) / pieces as f32)
    }
}

/// A point of a contour or, with none, of the circle; and the way that the curve runs there.
pub fn sample(contour: Option<&Contour>, share: f32) -> [Vec2; 2] {
    const STEP: f32 = 0.01;
    match contour {
        None => {
            let point = Vec2::from_angle(TAU * share.fract());
            [point, point.perp()]
        }
        Some(contour) => [
            contour.at(share),
            (contour.at(share + STEP) - contour.at(share - STEP)).normalize_or_zero(),
        ]
        .map(Vec3::truncate),
    }
}
