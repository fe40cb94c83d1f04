//! Triangulates flat shapes: polygons and rings.

use std::f32::consts::TAU;

use earcut::Earcut;
use glam::{DVec3, Vec2, Vec3};

use super::event::SurfaceEvent;
use crate::geometry::{Triangle, TriangleUv, flat_uv};

const RING_SIDES: usize = 40;

/// Fills polygons, which may be concave, and need be only roughly flat.
#[derive(Default)]
pub struct Triangulator {
    earcut: Earcut<f64>,
    indices: Vec<u32>,
}

impl Triangulator {
    pub fn fill(&mut self, mut corners: &[Vec3], color: i16, triangles: &mut Vec<Triangle>) {
        let Some(&first) = corners.first() else { return };
        let size = corners.iter().map(|corner| corner.distance(first)).fold(0.0, f32::max);
        // Drop last corners that repeat the first, to within rounding.
        while let [rest @ .., last] = corners
            && !rest.is_empty()
            && last.distance(first) <= 1e-5 * size
        {
            corners = rest;
        }
        let offsets = || corners.iter().map(|&corner| corner.as_dvec3() - first.as_dvec3());
        // Areas are summed with one sign, so that the lobes of a figure of eight do not cancel.
        let areas = offsets().zip(offsets().skip(1)).map(|(a, b)| a.cross(b));
        let sum = areas.fold(DVec3::ZERO, |sum, area| sum + area * 1f64.copysign(sum.dot(area)));
        let Some(normal) = sum.try_normalize() else { return };
        let (x, y) = normal.any_orthonormal_pair();
        let projected = offsets().map(|offset| [offset.dot(x), offset.dot(y)]);
        self.earcut.earcut(projected, &[], &mut self.indices);
        let flat =
            |indices: &[u32; 3]| Triangle::flat(indices.map(|at| corners[at as usize]), color);
        triangles.extend(self.indices.as_chunks().0.iter().map(flat).filter(Triangle::has_area));
    }
}

/// Returns the texture coordinates of the triangles of one flat shape. The image just covers it, with its
/// top toward the heading of the turtle at `event`, and reads the right way round from that turtle's up.
pub fn flat_uvs(triangles: &[Triangle], event: &SurfaceEvent) -> impl Iterator<Item = TriangleUv> {
    let up = event.heading.cross(event.left);
    let normal = triangles.first().map_or(up, |triangle| triangle.vertices()[0].normal);
    let front = normal * normal.dot(up).signum();
    // A shape may lie across the heading.
    let leans = event.heading.dot(front).abs() < 0.99;
    let right = if leans { event.heading } else { up }.cross(front).normalize_or_zero();
    let top = front.cross(right);
    let flat = move |corner: Vec3| Vec2::new(corner.dot(right), corner.dot(top));
    let points = triangles.iter().flat_map(|triangle| triangle.corners).map(flat);
    let bounds = points.fold([Vec2::MAX, Vec2::MIN], |[min, max], at| [min.min(at), max.max(at)]);
    triangles.iter().map(move |own| own.corners.map(|corner| flat_uv(flat(corner), bounds)))
}

/// Returns the outline of a circle in the plane of H and L, as a band as wide as the stem.
pub fn ring(event: &SurfaceEvent, radius: f32) -> impl Iterator<Item = Triangle> {
    (0..RING_SIDES).flat_map(move |side| {
        let point = |side: usize, edge: f32| {
            let (sin, cos) = (TAU * side as f32 / RING_SIDES as f32).sin_cos();
            event.position
                + (event.heading * cos + event.left * sin) * (radius + edge * event.radius).max(0.0)
        };
        let [a, b, c, d] =
            [point(side, -1.0), point(side, 1.0), point(side + 1, 1.0), point(side + 1, -1.0)];
        [Triangle::flat([a, b, c], event.color), Triangle::flat([a, c, d], event.color)]
    })
}
