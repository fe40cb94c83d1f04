//! A limb's axis: a line through *knots*, and the smooth curve that bark follows.
//!
//! The curve is the line with each corner rounded. It strays from a corner by less than the limb's radius,
//! so whatever grows there stays attached. Any point of it is worked out from the knots nearby.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec3};

use super::chains::{SAME_WIDTH, step_of};
use crate::geometry::shapes::Segment;
use crate::geometry::span::transport;

/// The radius of a segment of no width, which can still be divided by.
pub const NO_RADIUS: f32 = 1e-18;

/// How far the curve may stray from a corner, in radii.
const STRAY: f32 = 0.55;

/// A gentle corner is rounded over at least this many radii to either side.
const LEAST_REACH: f32 = 3.0;

/// The radius is averaged over this many radii to either side.
const TAPER_REACH: f32 = 1.5;

/// The least spacing of the knots of a smooth axis, in radii: if they are alike, and if they differ.
const SPACING: [f32; 2] = [0.3, 0.02];

/// The number of repeats around a limb changes by this much along the length of one.
const REPEATS_SLOPE: f32 = 0.3;

/// The most that the image is squeezed or stretched around a limb.
const MOST_STRETCH: f32 = 1.4;

/// A limb at one point of its axis.
#[derive(Clone, Copy, Debug, Default)]
pub struct Knot {
    pub center: Vec3,
    pub radius: f32,
    /// The length of the line up to here, and the same counted in the radii on the way.
    pub along: f32,
    pub radii: f32,
    /// The direction onward, and the direction across that angles are measured from. That never twists.
    pub heading: Vec3,
    pub left: Vec3,
    /// How often the image fits around.
    pub repeats: f32,
    /// The colour from here on.
    pub color: i16,
}

impl Knot {
    /// The unit vector across the axis at an angle.
    pub fn outward(&self, angle: f32) -> Vec3 {
        let (sin, cos) = angle.sin_cos();
        self.left * cos + self.heading.cross(self.left) * sin
    }
}

/// Its knots are in order, and apart. The axis of a ball has only one.
#[derive(Clone, Debug)]
pub struct Axis {
    pub knots: Vec<Knot>,
}

impl Axis {
    /// Returns the line through a chain of segments, which [`lay_out`](Self::lay_out) must complete.
    pub fn through<'a>(
        segments: impl ExactSizeIterator<Item = &'a Segment>,
        least_radius: f32,
        is_smooth: bool,
    ) -> Self {
        let mut axis = Self { knots: Vec::with_capacity(segments.len() + 1) };
        let radius_of = |width: f32| (0.5 * width).max(least_radius).max(NO_RADIUS);
        let mut segments = segments.peekable();
        let mut along = 0.0;
        let mut joint = segments.peek().map_or(0.0, |first| radius_of(first.width()));
        while let Some(segment) = segments.next() {
            let next = segments.peek();
            let step = step_of(segment);
            let length = step.length();
            let [start, end] = [segment.width(), segment.end_width()].map(radius_of);
            let mut add = |share: f32, radius: f32, is_last: bool| {
                let center = Vec3::from(segment.start()).lerp(segment.end().into(), share);
                let along = along + share * length;
                let color = segment.color() as i16;
                axis.add(
                    Knot { center, radius, along, color, repeats: 1.0, ..Knot::default() },
                    is_smooth && !is_last,
                );
            };
            // A joint is as wide as the wider of its segments, and the other widens just beside it.
            add(0.0, joint, false);
            if joint > SAME_WIDTH * start {
                add((joint / length).min(0.3), start, false);
            }
            joint = next.map_or(end, |next| radius_of(next.width()).max(end / SAME_WIDTH));
            if joint > SAME_WIDTH * end {
                add(1.0 - (joint / length).min(0.3), end, false);
            } else if next.is_none() {
                add(1.0, end, true);
            }
            along += length;
        }
        axis
    }

    fn add(&mut self, knot: Knot, is_optional: bool) {
        let is_apart = |last: &Knot| {
            let differs = last.color != knot.color
                || last.radius.max(knot.radius) > SAME_WIDTH * last.radius.min(knot.radius);
            let spacing = if is_optional { SPACING[usize::from(differs)] } else { 0.0 };
            knot.along - last.along > spacing * knot.radius
        };
        if self.knots.last().is_none_or(is_apart) {
            self.knots.push(knot);
        }
    }

    /// Gives the knots their frames, of which the first has its left toward `front`.
    pub fn lay_out(&mut self, front: Vec3) {
        for index in 0..self.knots.len() {
            let heading = if self.knots.len() > 1 { self.slope(index) } else { Vec3::Y };
            let before = index.checked_sub(1).map(|before| self.knots[before]);
            let knot = &mut self.knots[index];
            knot.heading = heading.normalize_or(Vec3::Y);
            if let Some(before) = before {
                let length = knot.along - before.along;
                knot.radii = before.radii + length / knot.radius.midpoint(before.radius);
                knot.left = transport(before.left, before.heading, knot.heading);
            } else {
                knot.left = transport(front, knot.heading, knot.heading);
            }
        }
    }

    /// Fits an image of this width around the knots. A whole number of repeats leaves no seam, so they
    /// pass from one such number to the next. A twig has room for only a part of the image.
    pub fn wrap(&mut self, image_width: f32) {
        let mut before: Option<Knot> = None;
        for knot in &mut self.knots {
            let exact = TAU * knot.radius / image_width;
            let whole = exact.round().max(1.0);
            let gradual = before.map_or(whole, |before| {
                let change = REPEATS_SLOPE * (knot.along - before.along) / image_width;
                whole.max(before.repeats - change).min(before.repeats + change)
            });
            knot.repeats = gradual.max(exact / MOST_STRETCH).min(exact * MOST_STRETCH);
            before = Some(*knot);
        }
    }

    pub fn length(&self) -> f32 {
        self.knots[self.knots.len() - 1].along
    }

    /// Returns the index of the knot before a point, which is never the last.
    fn piece(&self, along: f32) -> usize {
        self.knots.partition_point(|knot| knot.along <= along).clamp(1, self.knots.len() - 1) - 1
    }

    /// Returns the derivative of the line after a knot, or before the last.
    fn slope(&self, knot: usize) -> Vec3 {
        let piece = knot.min(self.knots.len() - 2);
        let [from, to] = [&self.knots[piece], &self.knots[piece + 1]];
        (to.center - from.center) / (to.along - from.along)
    }

    /// Returns the change of slope at an inner knot, and how far to either side the corner is rounded.
    pub fn corner(&self, knot: usize) -> (Vec3, f32) {
        let turn = self.slope(knot) - self.slope(knot - 1);
        let Knot { along, radius, .. } = self.knots[knot];
        let room = (along - self.knots[knot - 1].along).min(self.knots[knot + 1].along - along);
        (turn, room.max(LEAST_REACH * radius).min(6.0 * STRAY * radius / turn.length()))
    }

    /// Returns the smooth curve at a point. Beyond its ends it goes straight on.
    pub fn at(&self, along: f32) -> Knot {
        let piece = self.piece(along);
        let [from, to] = [&self.knots[piece], &self.knots[piece + 1]];
        let share = ((along - from.along) / (to.along - from.along)).clamp(0.0, 1.0);
        let radius = from.radius.lerp(to.radius, share);
        let mut velocity = self.slope(piece);
        let mut center = from.center + velocity * (along - from.along);
        let window = (LEAST_REACH + 1.0) * radius;
        let last = (self.piece(along + window) + 1).min(self.knots.len() - 2);
        // Each corner is replaced by a cubic. With even spacing, they add up to a B-spline.
        for knot in self.piece(along - window).max(1)..=last {
            let (turn, reach) = self.corner(knot);
            let nearness = (1.0 - (along - self.knots[knot].along).abs() / reach).max(0.0);
            center += turn * (reach * nearness.powi(3) / 6.0);
            velocity += turn * (nearness * nearness * if knot > piece { 0.5 } else { -0.5 });
        }
        let heading = velocity.normalize_or(from.heading);
        Knot {
            center,
            radius: self.mean_radius(along, TAPER_REACH * radius).unwrap_or(radius),
            along,
            radii: from.radii.lerp(to.radii, share),
            heading,
            left: transport(from.left, from.heading, heading),
            repeats: from.repeats.lerp(to.repeats, share),
            color: from.color,
        }
    }

    /// Returns `None` if none of the line is within `reach`.
    fn mean_radius(&self, along: f32, reach: f32) -> Option<f32> {
        let [low, high] = [along - reach, along + reach];
        let mut area = 0.0;
        let mut length = 0.0;
        for pair in self.knots[self.piece(low)..self.piece(high) + 2].windows(2) {
            let [start, end] = [pair[0].along.max(low), pair[1].along.min(high)];
            let share = (start.midpoint(end) - pair[0].along) / (pair[1].along - pair[0].along);
            area += (end - start) * pair[0].radius.lerp(pair[1].radius, share);
            length += end - start;
        }
        (length > 0.0).then(|| area / length)
    }
}
