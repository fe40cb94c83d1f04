//! All that a probe can see: the shapes of every tree, in the forest's frame, and the obstacles.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::intersect::{Capsule, Ray};
use super::mesh::Mesh;
use super::solid::{Solid, Solids};
use super::survey::Survey;
use crate::geometry::{Geometry, InstanceBatch, OrganMesh, Span};
use crate::job::{Fault, Job};

/// The bytes that a triangle of an organ's mesh takes once it is indexed.
const MESH_TRIANGLE_BYTES: u64 = 200;

pub struct Scenery<'a> {
    pub(super) plants: Solids,
    /// The shape that each solid of the plants belongs to, as the index of that shape's first solid.
    /// Only a span of a tube has several: its core, which tells what it holds, and then its triangles.
    owners: Vec<u32>,
    pub(super) obstacles: &'a Solids,
}

/// The scenery as it is seen from one point.
pub struct Viewpoint<'a> {
    scenery: &'a Scenery<'a>,
    pub origin: DVec3,
    /// The plants' shapes that hold or touch the point, in order. They are not seen.
    held: Vec<u32>,
    /// The obstacles that hold or touch it.
    touched: Vec<usize>,
}

impl<'a> Scenery<'a> {
    /// Indexes the trees, and takes the memory for that out of `job`.
    pub fn new(surveys: &[Survey], obstacles: &'a Solids, job: &mut Job) -> Result<Self, Fault> {
        let count = |Survey { geometry, .. }: &Survey| {
            let spans = geometry.surfaces.spans.iter().map(|span| 1 + span.triangle_count());
            let tubes = geometry.surfaces.tube_triangles.iter().map(|run| run.len());
            geometry.listed_shapes() + spans.sum::<usize>() - tubes.sum::<usize>()
        };
        let count: usize = surveys.iter().map(count).sum();
        u32::try_from(count).map_err(|_| Fault::Memory)?;
        *job = job.reserve(count as u64 * (Solids::SOLID_BYTES + size_of::<u32>() as u64))?;
        let mut list = SolidList {
            solids: Vec::with_capacity(count),
            owners: Vec::with_capacity(count),
            meshes: FxHashMap::default(),
        };
        for Survey { geometry, root, .. } in surveys {
            list.add_tree(geometry, *root, job)?;
        }
        Ok(Self { plants: Solids::new(list.solids), owners: list.owners, obstacles })
    }

    pub fn viewpoint(&self, origin: DVec3) -> Viewpoint<'_> {
        let held = self.plants.touching(origin).into_iter().map(|solid| self.owners[solid]);
        let mut held: Vec<u32> = held.collect();
        held.sort_unstable();
        Viewpoint { scenery: self, origin, held, touched: self.obstacles.touching(origin) }
    }

    /// Whether any part of a plant is less than `reach` from a point.
    pub fn has_plant_within(&self, point: DVec3, reach: f64) -> bool {
        self.plants.any_near(point, reach, |_, solid| solid.distance(point, reach) < reach)
    }

    fn is_core(&self, solid: usize) -> bool {
        self.owners.get(solid + 1) == Some(&(solid as u32))
    }
}

impl Viewpoint<'_> {
    #[inline]
    pub fn meets_plant(&self, direction: DVec3) -> bool {
        self.meets(&self.scenery.plants, direction, Self::hit_plant)
    }

    #[inline]
    pub fn meets_obstacle(&self, direction: DVec3) -> bool {
        let obstacles = self.scenery.obstacles;
        !obstacles.list.is_empty() && self.meets(obstacles, direction, Self::hit_obstacle)
    }

    #[inline]
    fn meets(
        &self,
        solids: &Solids,
        direction: DVec3,
        hit: impl Fn(&Self, usize, &Ray) -> f64,
    ) -> bool {
        let ray = Ray::new(self.origin, direction);
        let boxes = ray.for_boxes();
        solids.bvh.any(
            f32::INFINITY,
            |node| node.along(&boxes),
            |at| hit(self, at, &ray).is_finite(),
        )
    }

    /// The memory that its lists take.
    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.held[..]) + size_of_val(&self.touched[..])) as u64
    }

    /// The distance to the first thing in a direction, or `limit` if that is less.
    pub fn clearance(&self, direction: DVec3, limit: f64) -> f64 {
        let ray = Ray::new(self.origin, direction);
        let boxes = ray.for_boxes();
        let first = |solids: &Solids, limit: f64, hit: &dyn Fn(usize) -> f64| {
            solids.bvh.nearest(limit, |node| node.along(&boxes), hit).map_or(limit, |(_, t)| t)
        };
        let limit = first(self.scenery.obstacles, limit, &|solid| self.hit_obstacle(solid, &ray));
        first(&self.scenery.plants, limit, &|solid| self.hit_plant(solid, &ray))
    }

    #[inline]
    pub(super) fn hit_plant(&self, solid: usize, ray: &Ray) -> f64 {
        let scenery = self.scenery;
        let is_held = self.held.binary_search(&scenery.owners[solid]).is_ok();
        if is_held || scenery.is_core(solid) {
            return f64::INFINITY;
        }
        scenery.plants.list[solid].hit(ray)
    }

    /// From a point on an obstacle or in it, a ray that goes inward is stopped at once, and one that
    /// goes along the surface is not stopped.
    #[inline]
    fn hit_obstacle(&self, index: usize, ray: &Ray) -> f64 {
        let solid = &self.scenery.obstacles.list[index];
        if !self.touched.contains(&index) {
            return solid.hit(ray);
        }
        let tolerance = solid.tolerance(self.origin);
        let t = solid.hit(&Ray { start: tolerance, ..*ray });
        if t.is_infinite() {
            return t;
        }
        match solid.distance(ray.at(0.5 * t), tolerance) {
            midway if midway <= -tolerance => 0.0,
            midway if midway < tolerance => f64::INFINITY,
            _ => t,
        }
    }
}

/// The solids of the trees so far.
struct SolidList {
    solids: Vec<Solid>,
    owners: Vec<u32>,
    meshes: FxHashMap<*const OrganMesh, Arc<Mesh>>,
}

impl SolidList {
    fn add(&mut self, solid: Solid) {
        self.owners.push(self.solids.len() as u32);
        self.solids.push(solid);
    }

    fn add_tree(&mut self, geometry: &Geometry, root: Vec3, job: &mut Job) -> Result<(), Fault> {
        let surfaces = &geometry.surfaces;
        for segment in geometry.segments() {
            self.add(Solid::Capsule(Capsule::of(segment, root)));
        }
        for sphere in geometry.spheres() {
            self.add(Solid::sphere(root + Vec3::from(sphere.center()), sphere.radius()));
        }
        for (index, triangle) in surfaces.triangles.iter().enumerate() {
            if !surfaces.is_in_tube(index) {
                self.add(Solid::Triangle(triangle.corners).moved(root));
            }
        }
        surfaces.spans.iter().for_each(|span| self.add_span(span, root));
        for InstanceBatch { mesh, organs } in &surfaces.batches {
            if organs.is_empty() || !mesh.is_drawn() {
                continue;
            }
            let finest = &mesh.levels[0];
            if !self.meshes.contains_key(&Arc::as_ptr(mesh)) {
                *job = job.reserve(finest.triangles.len() as u64 * MESH_TRIANGLE_BYTES)?;
            }
            let indexed = self.meshes.entry(Arc::as_ptr(mesh));
            let indexed = indexed.or_insert_with(|| Mesh::new(finest.clone())).clone();
            for organ in organs {
                self.add(Solid::Mesh(indexed.placed(root + organ.origin, organ.axes)));
            }
        }
        job.check_cancelled()
    }

    fn add_span(&mut self, span: &Span, root: Vec3) {
        let owner = self.solids.len() as u32;
        let ends = span.ends.each_ref();
        self.add(Solid::Capsule(Capsule {
            ends: ends.map(|end| root + end.position),
            radii: ends.map(|end| end.radius.abs()),
        }));
        span.faces(|vertices, corners, _| {
            self.owners.push(owner);
            self.solids.push(Solid::Triangle(corners.map(|at| root + vertices[at].position)));
        });
    }
}
