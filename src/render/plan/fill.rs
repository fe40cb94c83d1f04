//! Estimates *fill*: the pixels that a shape's fragments take, counted again wherever shapes overlap.

use glam::{DMat3, DVec3, DVec4, Vec3, Vec3Swizzles};

use super::culling::{OUTWARD, Tile};
use super::draw::Primitive;
use crate::geometry::{Segment, StemScale};
use crate::picture::{MIN_LINE_WIDTH, NEAR, View};
use crate::render::constants::{MAX_LINE_WIDTH, MAX_PROXY_WIDENING};
use crate::wind::Breeze;

/// Measures single shapes on one tile, as the vertex shaders place them.
pub struct FillMeter {
    view: View,
    to_view: DMat3,
    window: DVec4,
    /// The secant of the angle of each side of the frustum.
    secants: DVec4,
    tile: Tile,
    stem_scale: StemScale,
    breeze: Breeze,
}

impl FillMeter {
    pub fn new(view: &View, tile: Tile, stem_scale: StemScale) -> Self {
        let window = tile.window(view);
        let slopes = window * view.camera.convergence();
        Self {
            view: *view,
            to_view: view.camera.axes().transpose() / view.camera.reach,
            window,
            secants: (1.0 + slopes * slopes).map(f64::sqrt),
            tile,
            stem_scale,
            breeze: Breeze::default(),
        }
    }

    /// Returns it for shapes that this breeze may move into view.
    pub fn in_wind(self, breeze: Breeze) -> Self {
        Self { breeze, ..self }
    }

    /// Returns the centre, radius and distance of the ball at each end in view space, unless it is out of view.
    fn ends(&self, shape: &Segment) -> Option<[(DVec3, f64, f64); 2]> {
        let camera = self.view.camera;
        let convergence = camera.convergence();
        let ball = |center: Vec3, width: f32| {
            let center = self.to_view * (center.as_dvec3() - camera.target);
            (center, 0.5 * f64::from(width) / camera.reach, 1.0 - center.z * convergence)
        };
        let [start, end] = [shape.start(), shape.end()].map(Vec3::from);
        let ends = [ball(start, shape.width()), ball(end, shape.end_width())];
        let around = 0.5 * (start.distance(end) + shape.greatest_width());
        let sway = f64::from(self.breeze.reach_within(start.midpoint(end), around)) / camera.reach;
        let outside = |(center, radius, distance): (DVec3, f64, f64)| {
            let radius = radius + sway;
            let beyond = OUTWARD * (center.xyxy() - self.window * distance);
            let is_behind = distance + radius * convergence < NEAR;
            beyond.cmpgt(self.secants * radius).bitmask() << 1 | u32::from(is_behind)
        };
        (outside(ends[0]) & outside(ends[1]) == 0).then_some(ends)
    }

    /// Returns the pixels in a unit of length where a stem is nearest, unless it is out of view.
    pub fn magnification(&self, shape: &Segment) -> Option<f64> {
        let camera = self.view.camera;
        let [start, end] =
            self.ends(shape)?.map(|(_, radius, distance)| distance - radius * camera.convergence());
        Some((start.min(end).max(NEAR) * camera.reach * self.view.pixel_size()).recip())
    }

    /// Returns the fill of a stem, or of a surface that is given as its bounding ball.
    pub fn pixels(&self, primitive: Primitive, shape: &Segment, proxy_size: f32) -> f64 {
        let Some(ends) = self.ends(shape) else { return 0.0 };
        let convergence = self.view.camera.convergence();
        let pixel = self.view.pixel_size();
        let [(a, a_width), (b, b_width)] = ends.map(|(center, radius, distance)| {
            let per_unit = (distance.max(NEAR) * pixel).recip();
            (center.truncate() * per_unit, 2.0 * radius * per_unit)
        });
        let width = a_width.max(b_width);
        let is_line = width <= f64::from(MAX_LINE_WIDTH);
        let nearest = ends.map(|(_, radius, distance)| distance - radius * convergence);
        let crosses_near_plane = nearest[0].min(nearest[1]) < NEAR;
        match primitive {
            Primitive::Lines if !is_line => return 0.0,
            Primitive::Capsules if is_line => return 0.0,
            Primitive::Lines => {}
            _ if crosses_near_plane => return self.tile.pixels(),
            _ => {}
        }
        let width = width.max(MIN_LINE_WIDTH * self.view.density);
        let length = (a.distance(b) + width).min(self.tile.diagonal());
        let span = Vec3::from(shape.start()).distance(shape.end().into());
        let weight = proxy_size / self.stem_scale.lod_size(span, shape.width());
        let growth = weight.clamp(1.0, MAX_PROXY_WIDENING.powi(2));
        (length * width * f64::from(growth)).min(self.tile.pixels())
    }
}
