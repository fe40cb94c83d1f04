//! Picking: finds the shape under a point of the picture, by casting a ray on the CPU.

use std::collections::BinaryHeap;

use glam::{DAffine3, DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::gpu_geometry::GpuGeometry;
use crate::geometry::{Form, Geometry, Instances, Label, Meshes, Posed, Ranked, Site};
use crate::picture::{NEAR, View};

/// A ray may miss a stem by this many points and still pick it.
const TOLERANCE: f64 = 6.0;

/// A part whose radius is less than this share of the tolerance is picked by any of its shapes.
const SPECK: f64 = 0.1;

/// The search settles for the best shape so far once it has opened this many parts.
const MOST_OPENED: usize = 30_000;

#[derive(Clone, Debug)]
pub struct Hit {
    pub site: Site,
    /// Where the ray meets a surface, or the point of a stem's axis that is nearest to the ray.
    pub point: DVec3,
}

/// How a ray passes a shape. The least is picked.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Pass {
    /// How far outside the shape it passes, as a share of the tolerance.
    miss: f64,
    /// The distance along the ray.
    along: f64,
    point: [f64; 3],
}

struct Ray<'a> {
    /// The point of the ray that is as deep as the camera's target.
    origin: DVec3,
    direction: DVec3,
    /// The tolerance in world units at the origin, and what it gains with each unit along the ray.
    tolerance: f64,
    spread: f64,
    meshes: &'a Meshes,
}

impl View {
    /// Returns the nearest shape at a point of the picture plane or, failing that, the closest beside it.
    pub fn pick(&self, plant: &GpuGeometry, at: DVec2) -> Option<Hit> {
        let camera = self.camera;
        let geometry = &plant.geometry;
        let tolerance = TOLERANCE * self.density * self.pixel_size();
        let ray = Ray {
            origin: camera.target + camera.axes() * at.extend(0.0) * camera.reach,
            direction: (camera.axes() * (at * camera.convergence()).extend(-1.0)).normalize(),
            tolerance: tolerance * camera.reach,
            spread: tolerance * camera.convergence(),
            meshes: &geometry.meshes(),
        };
        if let Some(instances) = &geometry.instances {
            return ray.pick_part(geometry, instances);
        }
        let near = plant.clusters.par_iter().filter(|cluster| {
            ray.miss_of_ball(cluster.bounds.center().as_dvec3(), cluster.bounds.radius()).is_some()
        });
        let pass =
            |shape| Some((ray.pass(&geometry.form(shape), &DAffine3::IDENTITY, 1.0)?, shape));
        let passes = near.flat_map_iter(|cluster| cluster.shapes().filter_map(pass));
        let (pass, shape) =
            passes.reduce_with(|best, next| if next.0 < best.0 { next } else { best })?;
        Some(Hit { site: geometry.site(shape), point: pass.point.into() })
    }
}

impl Ray<'_> {
    /// The tolerance this far along the ray, or `None` if that is in front of the near plane.
    fn tolerance_at(&self, along: f64) -> Option<f64> {
        Some(self.tolerance + along * self.spread).filter(|&there| there > NEAR * self.tolerance)
    }

    /// Returns the least miss of anything in a ball, unless all of it is beyond the tolerance.
    fn miss_of_ball(&self, center: DVec3, radius: f64) -> Option<f64> {
        let offset = center - self.origin;
        let gap = offset.reject_from_normalized(self.direction).length() - radius;
        let miss = gap.max(0.0) / self.tolerance_at(offset.dot(self.direction) + radius)?;
        (miss < 1.0).then_some(miss)
    }

    /// Returns how it passes a shape under a transform that magnifies by `scale`, if it comes near.
    fn pass(&self, form: &Form, transform: &DAffine3, scale: f64) -> Option<Pass> {
        let placed = |point: Vec3| transform.transform_point3(point.as_dvec3());
        let stem = form.capsule(self.meshes);
        let [start, end] = [stem.start(), stem.end()].map(|end| placed(end.into()));
        let offset = (start - self.origin).reject_from_normalized(self.direction);
        let line = (end - start).reject_from_normalized(self.direction);
        let share =
            (-offset.dot(line) / line.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let width = stem.width() + share as f32 * (stem.end_width() - stem.width());
        let radius = scale * f64::from(width) / 2.0;
        let point = start.lerp(end, share);
        let along = (point - self.origin).dot(self.direction);
        let miss =
            ((offset + share * line).length() - radius).max(0.0) / self.tolerance_at(along)?;
        if miss >= 1.0 {
            return None;
        } else if let Form::Segment(_) | Form::Sphere(_) = form {
            return Some(Pass { miss, along: along - radius, point: point.into() });
        }
        // For a surface, that only tested the bounding ball.
        let triangles = form.triangles(self.meshes).into_iter();
        let hits = triangles.filter_map(|corners| self.intersect(corners.map(placed)));
        let along =
            hits.filter(|&along| self.tolerance_at(along).is_some()).min_by(f64::total_cmp)?;
        Some(Pass { miss: 0.0, along, point: (self.origin + self.direction * along).into() })
    }

    /// Returns the distance at which it passes through a triangle.
    fn intersect(&self, corners: [DVec3; 3]) -> Option<f64> {
        let ray = self.direction;
        let [a, b, c] = corners.map(|corner| corner - self.origin);
        let sides = DVec3::new(ray.dot(a.cross(b)), ray.dot(b.cross(c)), ray.dot(c.cross(a)));
        let normal = (b - a).cross(c - a);
        (sides.min_element() >= 0.0 || sides.max_element() <= 0.0)
            .then(|| a.dot(normal) / ray.dot(normal))
            .filter(|along| along.is_finite())
    }

    /// Opens the parts that the ray comes near, the least missed and then the nearest first.
    fn pick_part(&self, geometry: &Geometry, instances: &Instances) -> Option<Hit> {
        // Each part that has been reached, with its label, its least miss and the index of its parent.
        let mut reached: Vec<(Posed, Label, f64, usize)> =
            vec![(instances.root.posed(), Label::None, 0.0, 0)];
        let mut open = BinaryHeap::from([Ranked(f64::INFINITY, 0)]);
        let mut best: Option<(Pass, usize, &Form, u32)> = None;
        for _ in 0..MOST_OPENED {
            let Some(Ranked(nearness, mut index)) = open.pop() else { break };
            let (mut posed, _, miss, _) = reached[index];
            let along = (posed.center() - self.origin).dot(self.direction);
            if best.is_some_and(|(best, ..)| (best.miss, best.along) <= (miss, -nearness)) {
                continue;
            }
            let is_speck =
                self.tolerance_at(along).is_some_and(|there| posed.reach() < SPECK * there);
            while is_speck && let Some((label, first)) = posed.children().next() {
                reached.push((first, label, miss, index));
                (posed, index) = (first, reached.len() - 1);
            }
            for (form, number) in posed.part.shapes() {
                let speck = || Pass { miss, along, point: posed.center().into() };
                let pass = if is_speck {
                    Some(speck())
                } else {
                    self.pass(form, &posed.transform, posed.scale)
                };
                if let Some(pass) = pass.filter(|pass| best.is_none_or(|(best, ..)| *pass < best)) {
                    best = Some((pass, index, form, number));
                }
            }
            for (label, child) in posed.children() {
                let Some(miss) = self.miss_of_ball(child.center(), child.reach()) else { continue };
                let nearest = (child.center() - self.origin).dot(self.direction) - child.reach();
                open.push(Ranked(-nearest, reached.len()));
                reached.push((child, label, miss, index));
            }
        }
        let (pass, index, form, number) = best?;
        let way = std::iter::successors(Some(index), |&at| (at > 0).then(|| reached[at].3));
        let mut labels: Vec<Label> = way.map(|at| reached[at].1).collect();
        labels.reverse();
        let site = geometry.site_in(&labels, reached[index].0, form, number);
        Some(Hit { site, point: pass.point.into() })
    }
}
