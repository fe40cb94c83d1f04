//! Samples a plant's surface as points that each block the same amount of light.

use std::f32::consts::{FRAC_PI_4, PI, TAU};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::plant::{CLUSTER, Geometry};
use super::shapes::{Segment, Sphere};
use super::surfaces::{InstanceBatch, Organ, Triangle};

/// About how many points are taken.
const POINTS: f64 = 48_000.0;

/// A stem counts as at least this share of the plant's radius wide, so that a line figure casts a shadow.
const MIN_WIDTH: f32 = 1.5e-3;

/// The step of the R3 low-discrepancy sequence, which fills the unit cube evenly.
const R3_STEP: Vec3 = Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5);

#[derive(Default)]
pub struct SurfaceSamples {
    pub points: Vec<Vec3>,
    /// The projected area that each point stands for, averaged over all directions.
    pub area: f32,
}

/// Shapes of one type. `area` gives a shape's projected area, and `point` maps the unit cube into it.
struct Shapes<'a, T, A, P> {
    shapes: &'a [T],
    area: A,
    point: P,
}

trait Sampled {
    fn total_area(&self) -> f64;
    fn points(&self, area_per_point: f32) -> Vec<Vec3>;
}

impl<T: Sync, A: Fn(&T) -> f32 + Sync, P: Fn(&T, Vec3) -> Vec3 + Sync> Sampled
    for Shapes<'_, T, A, P>
{
    fn total_area(&self) -> f64 {
        let chunks = self.shapes.par_chunks(8 * CLUSTER);
        let sums: Vec<f32> = chunks.map(|shapes| shapes.iter().map(&self.area).sum()).collect();
        sums.into_iter().map(f64::from).sum()
    }

    fn points(&self, area_per_point: f32) -> Vec<Vec3> {
        let of_chunk = |shapes: &[T]| {
            let mut points = Vec::new();
            let mut owed = 0.5;
            let mut in_cube = Vec3::splat(0.5);
            for shape in shapes {
                owed += (self.area)(shape) / area_per_point;
                while owed >= 1.0 {
                    owed -= 1.0;
                    in_cube = (in_cube + R3_STEP).fract_gl();
                    points.push((self.point)(shape, in_cube));
                }
            }
            points
        };
        self.shapes.par_chunks(8 * CLUSTER).flat_map_iter(of_chunk).collect()
    }
}

fn on_sphere(at: Vec3) -> Vec3 {
    let height = 2.0 * at.y - 1.0;
    (Vec2::from_angle(TAU * at.z) * (1.0 - height * height).sqrt()).extend(height)
}

fn on_triangle([a, b, c]: [Vec3; 3], at: Vec3) -> Vec3 {
    a.lerp(b.lerp(c, at.y), at.x.sqrt())
}

impl SurfaceSamples {
    pub fn of(geometry: &Geometry) -> Self {
        let Some(instances) = &geometry.instances else { return Self::of_listed(geometry) };
        let root = &instances.root;
        let samples = root.sampled(POINTS as usize, &instances.meshes).shapes.into_iter();
        let proxies = Geometry::of_forms(samples.map(|sample| sample.form), &instances.meshes);
        let Self { points, area } = Self::of_listed(&proxies);
        let hairlines = FRAC_PI_4 * instances.stems.finest * root.totals.length as f32;
        Self { area: area.max(hairlines / points.len() as f32).min(f32::MAX), points }
    }

    fn of_listed(geometry: &Geometry) -> Self {
        let min_width = MIN_WIDTH * geometry.extent().radius() as f32;
        let stems = Shapes {
            shapes: geometry.segments(),
            area: |stem: &Segment| {
                let width = stem.width().max(min_width);
                FRAC_PI_4 * width * (Vec3::from(stem.start()).distance(stem.end().into()) + width)
            },
            point: |stem: &Segment, at: Vec3| {
                let on_axis = Vec3::from(stem.start()).lerp(stem.end().into(), at.x);
                on_axis + 0.4 * stem.width() * on_sphere(at)
            },
        };
        let spheres = Shapes {
            shapes: geometry.spheres(),
            area: |sphere: &Sphere| PI * sphere.radius().powi(2),
            point: |sphere: &Sphere, at: Vec3| {
                Vec3::from(sphere.center()) + 0.8 * sphere.radius() * at.x.cbrt() * on_sphere(at)
            },
        };
        let triangles = Shapes {
            shapes: &geometry.surfaces.triangles,
            area: |&Triangle { corners: [a, b, c], .. }: &_| 0.25 * (b - a).cross(c - a).length(),
            point: |triangle: &Triangle, at: Vec3| on_triangle(triangle.corners, at),
        };
        let mut all: Vec<Box<dyn Sampled>> =
            vec![Box::new(stems), Box::new(spheres), Box::new(triangles)];
        for InstanceBatch { mesh, organs } in &geometry.surfaces.batches {
            let level = &mesh.levels[0];
            let count = level.triangles.len();
            let mesh_area = mesh.area;
            let area = move |organ: &Organ| {
                0.5 * mesh_area * organ.axes[0].length() * organ.axes[1].length()
            };
            let point = move |organ: &Organ, at: Vec3| {
                let indices = level.triangles[(at.z * count as f32) as usize % count];
                organ.place(on_triangle(indices.map(|at| level.vertices[at as usize].position), at))
            };
            if count > 0 {
                all.push(Box::new(Shapes { shapes: organs, area, point }));
            }
        }
        let area = (all.iter().map(|shapes| shapes.total_area()).sum::<f64>() / POINTS) as f32;
        let points = all.iter().filter(|_| area.is_normal()).flat_map(|shapes| shapes.points(area));
        Self { points: points.collect(), area }
    }
}
