//! Triangle meshes with an index of their own, which are placed like organs.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, LazyLock};

use glam::{DMat3, DVec3, Vec2, Vec3};

use super::bvh::Bvh;
use super::intersect::{Capsule, Ray, distance_to_triangle, triangle_bounds};
use crate::geometry::{Bounds, IndexedMesh, Organ, Triangle, Vertex};

/// The number of sides of a round mesh.
const SIDES: u32 = 64;

/// A mesh holds a point if rays in all these directions cross it an odd number of times. So a sheet
/// holds nothing. They are askew, to miss the edges of regular meshes.
const WAYS_OUT: [DVec3; 4] = [
    DVec3::new(0.113, 0.991, 0.071),
    DVec3::new(0.893, -0.437, 0.109),
    DVec3::new(-0.587, -0.337, 0.739),
    DVec3::new(-0.419, -0.223, -0.881),
];

/// An organ that has been flattened is taken to be this thick, as a share of its size.
const THINNEST: f32 = 1e-6;

#[derive(Debug)]
pub struct Mesh {
    surface: IndexedMesh,
    bounds: Bounds,
    bvh: Bvh,
}

/// A mesh at some place and size.
#[derive(Clone, Debug)]
pub struct PlacedMesh {
    mesh: Arc<Mesh>,
    frame: Organ,
}

impl Mesh {
    pub fn new(surface: IndexedMesh) -> Arc<Self> {
        let mut mesh = Self { bounds: surface.bounds(), surface, bvh: Bvh::default() };
        mesh.bvh = Bvh::new(mesh.surface.triangles.len(), |at| triangle_bounds(mesh.corners(at)));
        mesh.into()
    }

    /// A ball of radius 1 about the origin.
    pub fn ball() -> Arc<Self> {
        static BALL: LazyLock<Arc<Mesh>> = LazyLock::new(|| {
            Mesh::lathe(&[(SIDES / 2, &|along| Vec2::from_angle(PI * (along - 0.5)))])
        });
        BALL.clone()
    }

    /// A cone or cylinder with flat ends, from radius 1 at the origin to `top` at a height of 1.
    pub fn frustum(top: f32) -> Arc<Self> {
        Self::lathe(&[
            (1, &|along| Vec2::new(along, 0.0)),
            (1, &|along| Vec2::new(1.0 + along * (top - 1.0), along)),
            (1, &|along| Vec2::new(top * (1.0 - along), 1.0)),
        ])
    }

    /// Turns curves about the y axis. Each has a number of rows, and gives a radius and a height.
    fn lathe(curves: &[(u32, &dyn Fn(f32) -> Vec2)]) -> Arc<Self> {
        let mut surface = IndexedMesh::default();
        for &(rows, curve) in curves {
            surface.add_patch([rows, SIDES], 0, |at| {
                let [radius, height] = curve(at.x).to_array();
                let (sin, cos) = (TAU * at.y.fract()).sin_cos();
                (Vec3::new(radius.max(0.0) * sin, height, radius.max(0.0) * cos), 1.0)
            });
        }
        Self::new(surface)
    }

    /// Puts its origin at `origin`, and its axes along these, which are perpendicular.
    pub fn placed(self: &Arc<Self>, origin: Vec3, mut axes: [Vec3; 3]) -> PlacedMesh {
        let thinnest = THINNEST * axes.map(Vec3::length).into_iter().fold(0.0, f32::max);
        for axis in 0..3 {
            if axes[axis].length() < thinnest {
                let normal = axes[(axis + 1) % 3].cross(axes[(axis + 2) % 3]);
                axes[axis] = thinnest * normal.normalize_or_zero();
            }
        }
        PlacedMesh { mesh: self.clone(), frame: Organ::new(origin, axes, 0) }
    }

    #[inline]
    fn corners(&self, triangle: usize) -> [Vec3; 3] {
        self.surface.triangles[triangle].map(|at| self.surface.vertices[at as usize].position)
    }
}

impl PlacedMesh {
    pub fn bounds(&self) -> Bounds {
        let center = self.frame.place(self.mesh.bounds.center());
        let reach: Vec3 = self.half_sides().iter().map(|side| side.abs()).sum();
        Bounds { min: center - reach, max: center + reach }
    }

    /// A capsule that holds it, along its longest side.
    pub fn hull(&self) -> Capsule {
        let center = self.frame.place(self.mesh.bounds.center());
        let sides = self.half_sides();
        let longest = Vec3::from(sides.map(Vec3::length_squared)).max_position();
        let radius = (sides[(longest + 1) % 3] + sides[(longest + 2) % 3]).length();
        Capsule { ends: [center - sides[longest], center + sides[longest]], radii: [radius; 2] }
    }

    /// The vectors from the middle of the mesh's own box to three of its faces.
    #[inline]
    fn half_sides(&self) -> [Vec3; 3] {
        let size = self.mesh.bounds.size();
        [0, 1, 2].map(|axis| 0.5 * size[axis] * self.frame.axes[axis])
    }

    pub fn moved(&self, by: Vec3) -> Self {
        self.mesh.placed(self.frame.origin + by, self.frame.axes)
    }

    pub fn triangles(&self) -> Vec<Triangle> {
        let IndexedMesh { vertices, triangles } = &self.mesh.surface;
        let vertices: Vec<Vertex> = self.frame.vertices(vertices).collect();
        let corners = triangles.iter().map(|triangle| triangle.map(|at| vertices[at as usize]));
        corners.map(|corners| Triangle::smooth(corners, 0)).filter(Triangle::has_area).collect()
    }

    /// Returns a ray in the mesh's own frame. It reaches each point at the same `t`.
    #[inline]
    fn local(&self, ray: &Ray) -> Ray {
        let [x, y, z] = self.frame.axes.map(|axis| {
            let axis = axis.as_dvec3();
            axis / axis.length_squared().max(f64::MIN_POSITIVE)
        });
        let inverse = DMat3::from_cols(x, y, z).transpose();
        let origin = inverse * (ray.origin - self.frame.origin.as_dvec3());
        Ray { origin, direction: inverse * ray.direction, ..*ray }
    }

    pub fn hit(&self, ray: &Ray) -> f64 {
        let ray = self.local(ray);
        let boxes = ray.for_boxes();
        let hit = |triangle| ray.hit_triangle(self.mesh.corners(triangle));
        let first = self.mesh.bvh.nearest(f64::INFINITY, |node| node.along(&boxes), hit);
        first.map_or(f64::INFINITY, |(_, t)| t)
    }

    pub fn holds(&self, point: DVec3) -> bool {
        let origin = self.local(&Ray::new(point, DVec3::ZERO)).origin;
        WAYS_OUT.iter().all(|&direction| {
            let ray = Ray::new(origin, direction);
            let boxes = ray.for_boxes();
            let mut is_odd = false;
            let count = |triangle| {
                is_odd ^= ray.hit_triangle(self.mesh.corners(triangle)).is_finite();
                false
            };
            self.mesh.bvh.any(f32::INFINITY, |node| node.along(&boxes), count);
            is_odd
        })
    }

    /// The distance from a point to its surface, or `limit` if that is less.
    pub fn distance(&self, point: DVec3, limit: f64) -> f64 {
        let local = self.local(&Ray::new(point, DVec3::ZERO)).origin.as_vec3();
        let scale = Vec3::from(self.frame.axes.map(Vec3::length));
        let distance = |triangle| {
            distance_to_triangle(point, self.mesh.corners(triangle).map(|at| self.frame.place(at)))
        };
        let nearest =
            self.mesh.bvh.nearest(limit, |node| node.scaled_distances(local, scale), distance);
        nearest.map_or(limit, |(_, distance)| distance)
    }
}
