//! Picking: finds the shape under a point of the picture, by casting a ray on the CPU.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::gpu_geometry::GpuGeometry;
use crate::geometry::Shape;
use crate::picture::View;

/// A ray may miss a stem by this many points and still pick it.
const TOLERANCE: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub shape: Shape,
    /// Where the ray meets a surface, or the point of a stem's axis that is nearest to the ray.
    pub point: DVec3,
    /// How far outside the shape the ray passes, as a share of the tolerance.
    miss: f64,
    /// The distance along the ray.
    along: f64,
}

impl View {
    /// Returns the nearest shape at a point of the picture plane or, failing that, the closest beside it.
    pub fn pick(&self, plant: &GpuGeometry, at: DVec2) -> Option<Hit> {
        let camera = self.camera;
        let convergence = camera.convergence();
        let origin = camera.target + camera.axes() * at.extend(0.0) * camera.reach;
        let ray = (camera.axes() * (at * convergence).extend(-1.0)).normalize();
        // The tolerance in world units, that far along the ray. Behind the eye it is negative.
        let tolerance = |along: f64| {
            TOLERANCE * self.density * self.pixel_size() * (camera.reach + along * convergence)
        };

        let hit = |shape: Shape| {
            let stem = plant.geometry.capsule(shape);
            let [start, end] = [stem.start(), stem.end()].map(|end| Vec3::from(end).as_dvec3());
            let offset = (start - origin).reject_from_normalized(ray);
            let line = (end - start).reject_from_normalized(ray);
            let share =
                (-offset.dot(line) / line.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let width = stem.width() + share as f32 * (stem.end_width() - stem.width());
            let radius = f64::from(width) / 2.0;
            let point = start.lerp(end, share);
            let miss = ((offset + share * line).length() - radius).max(0.0);
            let along = (point - origin).dot(ray);
            let is_near = miss < tolerance(along);
            // For a surface, that only tested the bounding ball.
            if is_near && matches!(shape, Shape::Triangle(_) | Shape::Organ(..)) {
                let triangles = plant.geometry.surfaces.corners(shape, 0).into_iter();
                let hits = triangles.filter_map(|corners| intersect(origin, ray, corners));
                let along = hits.filter(|&along| tolerance(along) > 0.0).min_by(f64::total_cmp)?;
                return Some(Hit { shape, point: origin + ray * along, miss: 0.0, along });
            }
            is_near.then(|| Hit {
                shape,
                point,
                miss: miss / tolerance(along),
                along: along - radius,
            })
        };
        let near = plant.clusters.par_iter().filter(|cluster| {
            let offset = cluster.bounds.center().as_dvec3() - origin;
            let radius = cluster.bounds.radius();
            offset.reject_from_normalized(ray).length()
                <= radius + tolerance(offset.dot(ray) + radius)
        });
        let hits = near.flat_map_iter(|cluster| cluster.shapes().filter_map(hit));
        hits.min_by(|a, b| a.miss.total_cmp(&b.miss).then(a.along.total_cmp(&b.along)))
    }
}

/// Returns the distance along a ray at which it passes through a triangle.
fn intersect(origin: DVec3, ray: DVec3, corners: [Vec3; 3]) -> Option<f64> {
    let [a, b, c] = corners.map(|corner| corner.as_dvec3() - origin);
    let sides = DVec3::new(ray.dot(a.cross(b)), ray.dot(b.cross(c)), ray.dot(c.cross(a)));
    let normal = (b - a).cross(c - a);
    (sides.min_element() >= 0.0 || sides.max_element() <= 0.0)
        .then(|| a.dot(normal) / ray.dot(normal))
        .filter(|along| along.is_finite())
}
