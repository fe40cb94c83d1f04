//! Rays and distances against one capsule, box or triangle.
//!
//! Shapes are stored in `f32`, but tested in `f64`, so that a thin twig can be hit from far away.

use glam::{DVec3, Vec3};

use super::bvh::BoxRay;
use crate::geometry::{Bounds, Segment};

/// How far outside a triangle a ray may pass and still hit it, so that none slips between two.
const SEAM: f64 = 1e-9;

/// The points `origin + t × direction`, for `t` above `start`. A test returns `t`, or infinity for a miss.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
    pub start: f64,
}

impl Ray {
    pub fn new(origin: DVec3, direction: DVec3) -> Self {
        Self { origin, direction, start: 0.0 }
    }

    pub fn at(&self, t: f64) -> DVec3 {
        self.origin + t * self.direction
    }

    #[inline]
    pub fn for_boxes(&self) -> BoxRay {
        BoxRay::new(self.origin.as_vec3(), self.direction.as_vec3())
    }

    /// The least of these crossings that lies on the ray. A NaN is no crossing.
    #[inline]
    fn first(&self, crossings: impl IntoIterator<Item = f64>) -> f64 {
        crossings.into_iter().filter(|&t| t > self.start).fold(f64::INFINITY, f64::min)
    }

    pub fn hit_box(&self, bounds: Bounds) -> f64 {
        let inverse = self.direction.recip().clamp(DVec3::MIN, DVec3::MAX);
        let [low, high] =
            [bounds.min, bounds.max].map(|side| (side.as_dvec3() - self.origin) * inverse);
        let entry = low.min(high).max_element();
        let exit = low.max(high).min_element();
        if entry <= exit { self.first([entry, exit]) } else { f64::INFINITY }
    }

    /// Möller and Trumbore's test. Both sides of the triangle count.
    #[inline]
    pub fn hit_triangle(&self, corners: [Vec3; 3]) -> f64 {
        let [a, b, c] = corners.map(Vec3::as_dvec3);
        let across = self.direction.cross(c - a);
        let per_volume = (b - a).dot(across).recip();
        let normal = (self.origin - a).cross(b - a);
        let u = (self.origin - a).dot(across) * per_volume;
        let v = self.direction.dot(normal) * per_volume;
        let is_inside = u >= -SEAM && v >= -SEAM && u + v <= 1.0 + SEAM;
        if is_inside { self.first([(c - a).dot(normal) * per_volume]) } else { f64::INFINITY }
    }
}

/// The solutions of `a t² + 2 b t + c = 0`, which are NaN if it has none.
#[inline]
fn roots(a: f64, b: f64, c: f64) -> [f64; 2] {
    let q = -b - (b * b - a * c).sqrt().copysign(b);
    [q / a, c / q]
}

/// Two balls, and the cone that touches both.
#[derive(Clone, Copy, Debug)]
pub struct Capsule {
    pub ends: [Vec3; 2],
    pub radii: [f32; 2],
}

impl Capsule {
    #[inline]
    pub fn of(segment: &Segment, root: Vec3) -> Self {
        Self {
            ends: [segment.start(), segment.end()].map(|end| root + Vec3::from(end)),
            radii: [segment.width(), segment.end_width()].map(|width| 0.5 * width.abs()),
        }
    }

    pub fn ball(center: Vec3, radius: f32) -> Self {
        Self { ends: [center; 2], radii: [radius; 2] }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of_balls(self.ends.into_iter().zip(self.radii))
    }

    /// Returns its start and radius there, and how much each changes toward its end.
    #[inline]
    fn sweep(&self) -> (DVec3, f64, DVec3, f64) {
        let [start, end] = self.ends.map(Vec3::as_dvec3);
        let [radius, end_radius] = self.radii.map(f64::from);
        (start, radius, end - start, end_radius - radius)
    }

    /// The distance from a point to its surface, which is negative inside.
    pub fn distance(&self, point: DVec3) -> f64 {
        let (start, radius, axis, flare) = self.sweep();
        let offset = point - start;
        let slant = axis.length_squared() - flare * flare;
        // How far along the axis the nearest ball is. Without a slant, one end holds the other.
        let along = if slant > 0.0 {
            let shift = offset.cross(axis).length() * flare / slant.sqrt();
            ((offset.dot(axis) + shift) / axis.length_squared()).clamp(0.0, 1.0)
        } else {
            f64::from(flare > 0.0)
        };
        offset.distance(along * axis) - radius - along * flare
    }

    /// Where a ray that starts outside first meets it.
    #[inline]
    pub fn hit(&self, ray: &Ray) -> f64 {
        let (start, radius, axis, flare) = self.sweep();
        let offset = ray.origin - start;
        let ball = |offset: DVec3, radius: f64| {
            [ray.direction.dot(offset), offset.length_squared() - radius * radius]
        };
        let [b, c] = ball(offset, radius);
        let [end_b, end_c] = ball(offset - axis, radius + flare);
        let on_balls = ray.first(roots(1.0, b, c).into_iter().chain(roots(1.0, end_b, end_c)));
        let slant = axis.length_squared() - flare * flare;
        if slant <= 0.0 {
            return on_balls;
        }
        // The ball that touches the cone at `ray.at(t)` is `(level + t × rate) / slant` along the axis.
        let level = offset.dot(axis) + radius * flare;
        let rate = ray.direction.dot(axis);
        let on_cone =
            roots(slant - rate * rate, slant * b - level * rate, slant * c - level * level);
        let is_between = |t: &f64| (0.0..=slant).contains(&(level + t * rate));
        on_balls.min(ray.first(on_cone.into_iter().filter(is_between)))
    }
}

/// The distance from a point to a box's surface, which is negative inside.
pub fn distance_to_box(point: DVec3, bounds: Bounds) -> f64 {
    let beyond = (bounds.min.as_dvec3() - point).max(point - bounds.max.as_dvec3());
    beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0)
}

pub fn distance_to_triangle(point: DVec3, corners: [Vec3; 3]) -> f64 {
    let [a, b, c] = corners.map(|corner| corner.as_dvec3() - point);
    let normal = (b - a).cross(c - a);
    let edges = [[a, b], [b, c], [c, a]];
    if edges.iter().all(|[from, to]| from.cross(*to).dot(normal) > 0.0) {
        return a.dot(normal).abs() / normal.length();
    }
    let square_to_edge = |[from, to]: [DVec3; 2]| {
        let along = from.dot(from - to) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        from.lerp(to, along.clamp(0.0, 1.0)).length_squared()
    };
    edges.map(square_to_edge).into_iter().fold(f64::INFINITY, f64::min).sqrt()
}

pub fn triangle_bounds(corners: [Vec3; 3]) -> Bounds {
    Bounds::of_balls(corners.map(|corner| (corner, 0.0)))
}
