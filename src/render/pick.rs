//! What lies under a point of the picture.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::{Model, Shot};
use crate::geometry::{Segment, Shape};

/// A thin twig is hit from this many points away.
const TOLERANCE: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub shape: Shape,
    /// Where the ray meets a surface, or the point of a stem's axis that is nearest to it.
    pub point: DVec3,
    /// How far outside the shape the ray passes, and then how far along the ray that is.
    rank: (f64, f64),
}

impl Shot {
    /// The nearest shape at a point of the picture plane or, failing that, the closest one beside it.
    pub fn pick(&self, model: &Model, at: DVec2) -> Option<Hit> {
        let camera = self.camera;
        let (axes, convergence) = (camera.axes(), camera.convergence());
        let origin = camera.target + axes * at.extend(0.0) * camera.reach;
        let ray = (axes * (at * convergence).extend(-1.0)).normalize();
        // The size of the tolerance, that far along the ray. Behind the eye it is negative.
        let slack = |along: f64| {
            TOLERANCE * self.density * self.pixel_size() * (camera.reach + along * convergence)
        };

        let hit = |shape: Shape, segment: &Segment| {
            let [start, end] =
                [segment.start(), segment.end()].map(|point| Vec3::from(point).as_dvec3());
            let (offset, line) = (
                (start - origin).reject_from_normalized(ray),
                (end - start).reject_from_normalized(ray),
            );
            let share =
                (-offset.dot(line) / line.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let radius =
                f64::from(segment.width() + share as f32 * (segment.tip_width() - segment.width()))
                    / 2.0;
            let point = start.lerp(end, share);
            let (miss, along) =
                (((offset + share * line).length() - radius).max(0.0), (point - origin).dot(ray));
            if miss < slack(along) && matches!(shape, Shape::Triangle(_) | Shape::Organ(..)) {
                let met = model
                    .geometry
                    .surfaces
                    .corners(shape, 0)
                    .into_iter()
                    .filter_map(|corners| meets(origin, ray, corners));
                let along = met.filter(|&along| slack(along) > 0.0).min_by(f64::total_cmp)?;
                return Some(Hit { shape, point: origin + ray * along, rank: (0.0, along) });
            }
            (miss < slack(along)).then_some(Hit {
                shape,
                point,
                rank: (miss / slack(along), along - radius),
            })
        };
        let near = model.clusters.par_iter().filter(|cluster| {
            let (offset, radius) =
                (cluster.bounds.center().as_dvec3() - origin, cluster.bounds.radius());
            offset.reject_from_normalized(ray).length() <= radius + slack(offset.dot(ray) + radius)
        });
        let hits = near.flat_map_iter(|cluster| {
            cluster.shapes().filter_map(|shape| hit(shape, &model.geometry.stem(shape)))
        });
        hits.min_by(|a, b| a.rank.0.total_cmp(&b.rank.0).then(a.rank.1.total_cmp(&b.rank.1)))
    }
}

/// How far along a ray it passes through a triangle.
fn meets(origin: DVec3, ray: DVec3, corners: [Vec3; 3]) -> Option<f64> {
    let [a, b, c] = corners.map(|corner| corner.as_dvec3() - origin);
    let sides = DVec3::new(ray.dot(a.cross(b)), ray.dot(b.cross(c)), ray.dot(c.cross(a)));
    let normal = (b - a).cross(c - a);
    (sides.min_element() >= 0.0 || sides.max_element() <= 0.0)
        .then(|| a.dot(normal) / ray.dot(normal))
        .filter(|along| along.is_finite())
}
