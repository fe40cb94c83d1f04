//! One type for every shape that can be sensed, and an indexed list of them.

use glam::{DVec3, Vec3};

use super::bvh::{Bvh, ROUNDING};
use super::intersect::{Capsule, Ray, distance_to_box, distance_to_triangle, triangle_bounds};
use super::mesh::{Mesh, PlacedMesh};
use crate::geometry::{Bounds, Triangle};
use crate::job::{Fault, Job};

/// The number of tiles that the longest side of a box is drawn in.
const BOX_TILES: f32 = 24.0;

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

    /// A capsule that holds it.
    pub(super) fn hull(&self) -> Capsule {
        match self {
            Self::Capsule(capsule) => *capsule,
            Self::Box(bounds) => Capsule::ball(bounds.center(), bounds.radius() as f32),
            Self::Triangle(corners) => {
                let side = |at: usize| corners[at].distance_squared(corners[(at + 1) % 3]);
                let longest = Vec3::from([0, 1, 2].map(side)).max_position();
                let [a, b, c] = [0, 1, 2].map(|next| corners[(longest + next) % 3]);
                let half_height = 0.5 * (c - a).reject_from_normalized((b - a).normalize_or_zero());
                Capsule {
                    ends: [a + half_height, b + half_height],
                    radii: [half_height.length(); 2],
                }
            }
            Self::Mesh(mesh) => mesh.hull(),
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

    /// How near its surface a point must be to lie on it, as far as `f32` can tell. Rounding along the
    /// surface does not count, so that a vast, flat roof is not taken to touch what is below it.
    pub(super) fn tolerance(&self, point: DVec3) -> f64 {
        let Bounds { min, max } = self.bounds();
        let farthest = min.abs().max(max.abs());
        let across = match self {
            Self::Capsule(capsule) => capsule.radii[0].max(capsule.radii[1]),
            Self::Box(_) => 0.0,
            Self::Triangle([a, b, c]) => {
                (b - a).cross(c - a).normalize_or_zero().abs().dot(farthest)
            }
            Self::Mesh(_) => farthest.max_element(),
        };
        let size = point.as_vec3().abs().max_element().max(across);
        f64::from(ROUNDING * size.max(ROUNDING * farthest.max_element())).max(f64::MIN_POSITIVE)
    }

    /// Whether it holds or touches a point.
    pub(super) fn touches(&self, point: DVec3) -> bool {
        let tolerance = self.tolerance(point);
        self.distance(point, tolerance) < tolerance
    }

    /// The triangles that draw an obstacle. Of capsules, only spheres are obstacles.
    pub fn triangles(&self) -> Vec<Triangle> {
        match self {
            Self::Capsule(Capsule { ends, radii }) => {
                Self::ellipsoid(ends[0], Vec3::splat(radii[0])).triangles()
            }
            Self::Box(bounds) => box_triangles(*bounds),
            Self::Triangle(corners) => vec![Triangle::flat(*corners, 0)],
            Self::Mesh(mesh) => mesh.triangles(),
        }
    }
}

/// Cuts the faces of a box into tiles, since light and shade are drawn only at the corners of triangles.
fn box_triangles(bounds: Bounds) -> Vec<Triangle> {
    let size = bounds.size();
    let tiles = (BOX_TILES * size / size.max_element()).ceil().max(Vec3::ONE).as_uvec3();
    let mut triangles = Vec::new();
    for axis in 0..3 {
        let [u, v] = [1, 2].map(|next| (axis + next) % 3);
        for (side, outward) in [(bounds.min, -1.0), (bounds.max, 1.0)] {
            let corner = |[along_u, along_v]: [u32; 2]| {
                let mut corner = side;
                corner[u] = bounds.min[u] + size[u] * (along_u as f32 / tiles[u] as f32);
                corner[v] = bounds.min[v] + size[v] * (along_v as f32 / tiles[v] as f32);
                corner
            };
            let normals = [outward * Vec3::AXES[axis]; 3];
            for tile in 0..tiles[u] * tiles[v] {
                let [x, y] = [tile % tiles[u], tile / tiles[u]];
                let [a, b, c, d] = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]].map(corner);
                triangles
                    .extend([[a, b, c], [a, c, d]].map(|half| Triangle::new(half, normals, 0)));
            }
        }
    }
    triangles.retain(Triangle::has_area);
    triangles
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
