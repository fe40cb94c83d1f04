//! A plant's surface as points that each block as much light.

use std::f32::consts::{FRAC_PI_4, PI, TAU};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use crate::geometry::{CLUSTER, Geometry, InstanceBatch, Organ, Segment, Sphere, Triangle};

const SPECKS: f64 = 48_000.0;

/// A twig blocks light as if it were at least this share of the plant's radius wide, as it is drawn.
const THINNEST: f32 = 1.5e-3;

/// A sequence that moves on by this fills a cube evenly.
const STRIDE: Vec3 = Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5);

#[derive(Default)]
pub struct Specks {
    pub points: Vec<Vec3>,
    /// What each blocks, on the mean of all directions.
    pub area: f32,
}

/// Shapes of one kind, with the area of each one's outline, and a point in it for any in the unit cube.
struct Kind<'a, T, A, P>(&'a [T], A, P);

trait Strew: Sync {
    fn area(&self) -> f64;
    fn strew(&self, area: f32) -> Vec<Vec3>;
}

impl<T: Sync, A: Fn(&T) -> f32 + Sync, P: Fn(&T, Vec3) -> Vec3 + Sync> Strew for Kind<'_, T, A, P> {
    fn area(&self) -> f64 {
        let parts: Vec<f32> =
            self.0.par_chunks(8 * CLUSTER).map(|shapes| shapes.iter().map(&self.1).sum()).collect();
        parts.into_iter().map(f64::from).sum()
    }

    fn strew(&self, area: f32) -> Vec<Vec3> {
        let of_run = |shapes: &[T]| {
            let (mut points, mut owed, mut place) = (Vec::new(), 0.5, Vec3::splat(0.5));
            for shape in shapes {
                owed += self.1(shape) / area;
                while owed >= 1.0 {
                    (owed, place) = (owed - 1.0, (place + STRIDE).fract_gl());
                    points.push(self.2(shape, place));
                }
            }
            points
        };
        self.0.par_chunks(8 * CLUSTER).flat_map_iter(of_run).collect()
    }
}

fn on_sphere(at: Vec3) -> Vec3 {
    let height = 2.0 * at.y - 1.0;
    (Vec2::from_angle(TAU * at.z) * (1.0 - height * height).sqrt()).extend(height)
}

pub fn of(geometry: &Geometry) -> Specks {
    let ends = |stem: &Segment| [stem.start(), stem.end()].map(Vec3::from);
    let thinnest = THINNEST * geometry.extent().radius() as f32;
    let stems = Kind(
        geometry.segments(),
        |stem: &Segment| {
            let width = stem.width().max(thinnest);
            FRAC_PI_4 * width * (ends(stem)[0].distance(ends(stem)[1]) + width)
        },
        |stem: &Segment, at: Vec3| {
            ends(stem)[0].lerp(ends(stem)[1], at.x) + 0.4 * stem.width() * on_sphere(at)
        },
    );
    let spheres = Kind(
        geometry.spheres(),
        |sphere: &Sphere| PI * sphere.radius().powi(2),
        |sphere: &Sphere, at: Vec3| {
            Vec3::from(sphere.center()) + 0.8 * sphere.radius() * at.x.cbrt() * on_sphere(at)
        },
    );
    let triangles = Kind(
        &geometry.surfaces.triangles,
        |&Triangle { corners: [a, b, c], .. }: &Triangle| 0.25 * (b - a).cross(c - a).length(),
        |&Triangle { corners: [a, b, c], .. }: &Triangle, at: Vec3| {
            a.lerp(b.lerp(c, at.y), at.x.sqrt())
        },
    );
    let batches =
        geometry.surfaces.batches.iter().filter(|batch| !batch.mesh.levels[0].triangles.is_empty());
    let organs: Vec<_> = batches
        .map(|InstanceBatch { mesh, organs }| {
            let (level, area) = (&mesh.levels[0], mesh.levels[0].area());
            let point = move |organ: &Organ, at: Vec3| {
                let triangle = level.triangles
                    [(at.z * level.triangles.len() as f32) as usize % level.triangles.len()];
                let [a, b, c] = triangle.map(|corner| level.vertices[corner as usize].position);
                organ.place(a.lerp(b.lerp(c, at.y), at.x.sqrt()))
            };
            Kind(
                organs,
                move |organ: &Organ| 0.5 * area * organ.axes[0].length() * organ.axes[1].length(),
                point,
            )
        })
        .collect();
    let kinds: Vec<&dyn Strew> = [&stems as &dyn Strew, &spheres, &triangles]
        .into_iter()
        .chain(organs.iter().map(|kind| kind as &dyn Strew))
        .collect();
    let area = (kinds.iter().map(|kind| kind.area()).sum::<f64>() / SPECKS) as f32;
    let points =
        kinds.iter().filter(|_| area.is_normal()).flat_map(|kind| kind.strew(area)).collect();
    Specks { points, area }
}
