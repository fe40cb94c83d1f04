//! One type for every shape that can be sensed, and an indexed list of them.

use glam::{DVec3, Vec3};

use super::bvh::{Bvh, rounding};
use super::intersect::{Capsule, Ray, distance_to_box, distance_to_triangle, triangle_bounds};
use super::mesh::{Mesh, PlacedMesh};
use crate::geometry::{Bounds, Triangle};
use crate::job::{Fault, Job};

/// A shape of a plant, an obstacle, or an envelope.
#[derive(Clone, Debug)]
pub enum Solid {
    Capsule(Capsule),
    Box(Bounds),
    Triangle([Vec3; 3]),
    Mesh(PlacedMesh),
}

impl Solid {
    pub fn sphere(center: Vec3, radius: f32) -> Self {
        Self::Capsule(Capsule::ball(center, radius))
    }

    pub fn ellipsoid(center: Vec3, radii: Vec3) -> Self {
        Self::Mesh(Mesh::ball().placed(center, Vec3::AXES.map(|axis| axis * radii)))
    }

    /// A cone or cylinder with flat ends. `top` is its radius at `end`, as a share of that at `start`.
    pub fn frustum(start: Vec3, end: Vec3, radius: f32, top: f32) -> Self {
        let (z, x) = (end - start).normalize_or(Vec3::Y).any_orthonormal_pair();
        Self::Mesh(Mesh::frustum(top).placed(start, [radius * x, end - start, radius * z]))
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Capsule(capsule) => capsule.bounds(),
            Self::Box(bounds) => *bounds,
            Self::Triangle(corners) => triangle_bounds(*corners),
            Self::Mesh(mesh) => mesh.bounds(),
        }
    }

    pub(super) fn moved(&self, by: Vec3) -> Self {
        match *self {
            Self::Capsule(Capsule { ends, radii }) => {
                Self::Capsule(Capsule { ends: ends.map(|end| end + by), radii })
            }
            Self::Box(Bounds { min, max }) => Self::Box(Bounds { min: min + by, max: max + by }),
            Self::Triangle(corners) => Self::Triangle(corners.map(|corner| corner + by)),
            Self::Mesh(ref mesh) => Self::Mesh(mesh.moved(by)),
        }
    }

    /// Where a ray first crosses its surface, or infinity.
    #[inline]
    pub(super) fn hit(&self, ray: &Ray) -> f64 {
        match self {
            Self::Capsule(capsule) => capsule.hit(ray),
            Self::Box(bounds) => ray.hit_box(*bounds),
            Self::Triangle(corners) => ray.hit_triangle(*corners),
            Self::Mesh(mesh) => mesh.hit(ray),
        }
    }

    pub(super) fn holds(&self, point: DVec3) -> bool {
        match self {
            Self::Mesh(mesh) => mesh.holds(point),
            _ => self.distance(point, 0.0) < 0.0,
        }
    }

    /// The distance from a point to its surface, which is negative inside. One whose size is more than
    /// `limit` may be given as `limit`.
    pub(super) fn distance(&self, point: DVec3, limit: f64) -> f64 {
        match self {
            Self::Capsule(capsule) => capsule.distance(point),
            Self::Box(bounds) => distance_to_box(point, *bounds),
            Self::Triangle(corners) => distance_to_triangle(point, *corners),
            Self::Mesh(mesh) if mesh.holds(point) => -mesh.distance(point, limit),
            Self::Mesh(mesh) => mesh.distance(point, limit),
        }
    }

    /// A point that is this near its surface is on it, as far as `f32` can tell.
    pub(super) fn tolerance(&self) -> f64 {
        f64::from(rounding(self.bounds())).max(f64::MIN_POSITIVE)
    }

    /// Whether it holds or touches a point.
    pub(super) fn touches(&self, point: DVec3) -> bool {
        let tolerance = self.tolerance();
        self.distance(point, tolerance) < tolerance
    }

    /// The triangles that draw an obstacle. Of capsules, only spheres are obstacles.
    pub(super) fn triangles(&self) -> Vec<Triangle> {
        /// The corners of each face of a box, as `Bounds::corners` numbers them.
        const FACES: [[usize; 4]; 6] =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        match self {
            Self::Capsule(Capsule { ends, radii }) => {
                Self::ellipsoid(ends[0], Vec3::splat(radii[0])).triangles()
            }
            Self::Box(bounds) => {
                let halves = FACES.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
                let corners = halves.map(|half| half.map(|corner| bounds.corners()[corner].0));
                corners.map(|at| Triangle::flat(at, 0)).filter(Triangle::has_area).collect()
            }
            Self::Triangle(corners) => vec![Triangle::flat(*corners, 0)],
            Self::Mesh(mesh) => mesh.triangles(),
        }
    }
}

/// Solids, with an index over them.
#[derive(Debug, Default)]
pub struct Solids {
    pub list: Vec<Solid>,
    pub(super) bvh: Bvh,
}

impl Solids {
    /// The most bytes that each solid takes.
    pub(super) const SOLID_BYTES: u64 = size_of::<Solid>() as u64 + Bvh::ITEM_BYTES;

    pub fn new(list: Vec<Solid>) -> Self {
        Self { bvh: Bvh::new(list.len(), |at| list[at].bounds()), list }
    }

    /// The triangles that draw them all, with palette index 0.
    pub fn triangles(&self, mut job: Job) -> Result<Vec<Triangle>, Fault> {
        let mut triangles = Vec::new();
        for own in self.list.iter().map(Solid::triangles) {
            job = job.reserve(2 * size_of_val(&own[..]) as u64)?;
            triangles.extend(own);
        }
        Ok(triangles)
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.list.iter().map(Solid::bounds).fold(Bounds::default(), Bounds::union)
    }

    /// Whether any solid `passes`, among those whose boxes are within `reach` of a point.
    pub(super) fn any_near(
        &self,
        point: DVec3,
        reach: f64,
        mut passes: impl FnMut(usize, &Solid) -> bool,
    ) -> bool {
        let point = point.as_vec3();
        self.bvh.any(reach as f32, |node| node.distances(point), |at| passes(at, &self.list[at]))
    }

    pub(super) fn hold(&self, point: DVec3) -> bool {
        self.any_near(point, 0.0, |_, solid| solid.holds(point))
    }

    /// The indices of the solids that hold or touch a point.
    pub(super) fn touching(&self, point: DVec3) -> Vec<usize> {
        let mut found = Vec::new();
        self.any_near(point, 0.0, |at, solid| {
            found.extend(solid.touches(point).then_some(at));
            false
        });
        found
    }
}
