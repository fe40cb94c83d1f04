//! A closed tube, built ring by ring.
//!
//! A ring's last vertex is a copy of its first, with the texture coordinate from the other side of the
//! seam. Where the colour changes there are two copies of a ring.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Vec2, Vec3};

use super::axis::Knot;
use super::limb::Limb;
use crate::geometry::mesh::{IndexedMesh, Vertex};

/// The share of its colour that a foot loses at the ground, and the radii over which that falls to 1/e.
const DAMP: f32 = 0.6;
const DAMP_HEIGHT: f32 = 0.45;

/// A vertex of a ring.
#[derive(Clone, Copy)]
pub struct RingPoint {
    pub position: Vec3,
    pub normal: Vec3,
    pub along: f32,
    pub repeats: f32,
}

pub type Ring = Vec<RingPoint>;

/// Returns the angle of each side.
pub fn angles(sides: u32) -> impl Iterator<Item = f32> {
    (0..sides).map(move |side| TAU * (side as f32 / sides as f32 - 0.5))
}

/// Returns the rings of a dome over a ring, from its rim up, and then its pole. `sign` is -1 at a base.
pub fn dome(rim: &Ring, knot: &Knot, sign: f32, strips: u32) -> Vec<Ring> {
    let axis = knot.heading * sign;
    let ring = |strip: u32| {
        let latitude = FRAC_PI_2 * strip as f32 / strips as f32;
        let (sin, cos) = latitude.sin_cos();
        let point = |point: &RingPoint| RingPoint {
            position: knot.center + (point.position - knot.center) * cos + axis * knot.radius * sin,
            normal: (point.normal * cos + axis * sin).normalize_or(axis),
            along: point.along + sign * latitude * knot.radius,
            ..*point
        };
        if strip < strips {
            return rim.iter().map(point).collect();
        }
        vec![RingPoint {
            position: knot.center + axis * knot.radius,
            normal: axis,
            ..point(&rim[0])
        }]
    };
    (1..=strips).map(ring).collect()
}

/// Returns the factor on a limb's colour, which is less than 1 where a foot is damp and sees little sky.
fn shade(limb: &Limb, along: f32) -> f32 {
    let height = along.max(0.0) / (DAMP_HEIGHT * limb.axis.knots[0].radius);
    limb.foot.map_or(1.0, |_| 1.0 - DAMP * (-height).exp())
}

pub struct TubeBuilder<'a> {
    limb: &'a Limb,
    pub mesh: IndexedMesh,
    /// The index of the first vertex of the last ring.
    last: u32,
}

impl<'a> TubeBuilder<'a> {
    pub fn new(limb: &'a Limb) -> Self {
        Self { limb, mesh: IndexedMesh::default(), last: 0 }
    }

    /// Adds a ring, and a strip of this colour from the ring before. A ring of one point is a pole.
    pub fn add(&mut self, ring: &[RingPoint], color: i16) {
        let mesh = &mut self.mesh;
        let color = i32::from(color);
        if mesh.vertices.last().is_some_and(|last| last.color != color) {
            let copied = self.last as usize..mesh.vertices.len();
            self.last = copied.end as u32;
            mesh.vertices.extend_from_within(copied.clone());
            mesh.vertices[copied.end..].iter_mut().for_each(|vertex| vertex.color = color);
        }
        let first = mesh.vertices.len() as u32;
        let sides = if ring.len() > 1 { ring.len() } else { 0 };
        for side in 0..=sides {
            let point = ring[side % ring.len()];
            let around = if sides > 0 { side as f32 / sides as f32 - 0.5 } else { 0.0 };
            let v = 1.0 - (self.limb.distance + point.along) / self.limb.image_size.y;
            let uv = Vec2::new(around * point.repeats, v);
            let shade = shade(self.limb, point.along);
            mesh.vertices.push(Vertex {
                uv,
                shade,
                ..Vertex::new(point.position, point.normal, color)
            });
        }
        let before = std::mem::replace(&mut self.last, first);
        let Some(sides_before) = (first - before).checked_sub(1) else { return };
        let sides = sides as u32;
        for side in 0..sides.max(sides_before) {
            let near = before + side.min(sides_before);
            let far = first + side.min(sides);
            if sides_before > 0 {
                mesh.triangles.push([near, near + 1, far + sides.min(1)]);
            }
            if sides > 0 {
                mesh.triangles.push([near, far + 1, far]);
            }
        }
    }
}
