//! Stochastic simplification (Cook and others 2007): a few shapes that are drawn in place of many.
//!
//! Shapes are sampled in proportion to their size, at an even *spacing* along the running sum of all
//! sizes. A shape that is larger than the spacing is always kept as it is. A smaller one that is kept is
//! an *LOD proxy*, and is enlarged to cover as much as the shapes that it stands for. Sampling skips any
//! part that no sample falls in, so its cost follows the number of samples, not of shapes.

use std::f64::consts::{FRAC_PI_4, PI};

use glam::Vec3;

use super::form::{Form, Meshes, Sample, Samples, ends_of};
use super::part::{Part, Posed};
use crate::expr::RandomKey;
use crate::geometry::look::PALETTE_MASK;
use crate::geometry::mesh::{LEVELS, ORGAN_COLOR, OrganMesh};
use crate::geometry::shapes::Segment;
use crate::geometry::surfaces::{Organ, Triangle};

/// The most shapes in a part, and the most LOD proxies that a group keeps.
pub const SAMPLES: usize = 64;

/// How the LOD proxy of some segments is shaped, so that it is cheap to draw and is no blotch.
#[derive(Clone, Copy)]
pub struct StemLimits {
    /// It is lengthened to `length`, then widened to `width`, and from then on only lengthened.
    pub length: f64,
    pub width: f64,
    /// The least width that the segments would have been drawn with.
    pub hairline: f64,
}

impl StemLimits {
    const NONE: Self = Self { length: f64::INFINITY, width: f64::INFINITY, hairline: 0.0 };
}

impl Sample {
    /// Returns the proxy for `weight` times as much, which lies within about `reach`. It never grows
    /// beyond that, since shapes that overlap there cover no more. `pick` is any random number.
    #[inline]
    pub fn enlarged(
        &self,
        weight: f64,
        reach: f64,
        limits: StemLimits,
        pick: u32,
        meshes: &Meshes,
    ) -> Self {
        let mut length = 0.0;
        let form = match self.form {
            Form::Segment(stem) | Form::Sphere(stem) => {
                let [start, end] = ends_of(&stem);
                let own_length = start.distance(end);
                let own_width = f64::from(stem.width());
                let is_exact = self.reach == 0.0;
                length = weight * if is_exact { own_length } else { self.length.into() };
                let true_area = weight * (own_length + FRAC_PI_4 * own_width) * own_width;
                let area = true_area.max(length * limits.hairline);
                let longest = (2.0 * reach).min(limits.length.max(area / limits.width));
                let drawn = length.min(longest).max(if is_exact { own_length } else { 0.0 });
                // The width of a capsule of that length whose outline has this area.
                let width = 2.0 * area / ((drawn * drawn + PI * area).sqrt() + drawn + 1e-300);
                let half = (end - start) * (0.5 * drawn / own_length.max(1e-300));
                let [start, end] = [-half, half].map(|out| (start.midpoint(end) + out).as_vec3());
                let widest = if own_length > 0.0 { limits.width } else { f64::INFINITY };
                let width = width.min(own_width.max(2.0 * reach)).min(widest) as f32;
                Form::Segment(Segment::new(start, end, width, stem.color() as i16))
            }
            Form::Triangle(triangle) => Form::Triangle(grown(triangle, weight, reach)),
            Form::Mapped(uv, triangle) => Form::Mapped(uv, grown(triangle, weight, reach)),
            Form::Organ(batch, organ) => Form::Triangle(grown(
                facet(&organ, &meshes[usize::from(batch)], pick),
                weight,
                reach,
            )),
        };
        Self { form, reach: (reach as f32).max(f32::MIN_POSITIVE), length: length.min(1e37) as f32 }
    }

    /// Returns it under a rigid motion that also magnifies by `scale`.
    #[inline]
    pub fn transformed(&self, by: &glam::Affine3A, scale: f32) -> Self {
        let least = if self.reach > 0.0 { f32::MIN_POSITIVE } else { 0.0 };
        let reach = (self.reach * scale).max(least);
        Self {
            form: self.form.transformed(by, scale),
            reach,
            length: (self.length * scale).min(1e37),
        }
    }
}

/// Returns a triangle in the same plane with `weight` times the area, or as much as lies within `reach`.
/// It is equilateral, since an enlarged sliver would stand out.
#[inline]
fn grown(mut triangle: Triangle, weight: f64, reach: f64) -> Triangle {
    /// The area of an equilateral triangle whose corners are 1 from its centre.
    const AREA: f64 = 1.299;
    let center = triangle.corners.iter().sum::<Vec3>() / 3.0;
    let [a, b, c] = triangle.corners.map(|corner| (corner - center).as_dvec3());
    let normal = (b - a).cross(c - a);
    let area = 0.5 * normal.length();
    let radius = (weight * area).min(area.max(PI * reach * reach)).sqrt() / AREA.sqrt();
    let out = a.normalize_or_zero() * radius;
    let aside = normal.cross(out) * (0.25 * 3f64.sqrt() / area.max(1e-300));
    triangle.corners =
        [out, aside - 0.5 * out, -aside - 0.5 * out].map(|spoke| center + spoke.as_vec3());
    triangle
}

/// Returns one triangle of an organ, moved to its middle and enlarged to its whole area.
fn facet(organ: &Organ, mesh: &OrganMesh, pick: u32) -> Triangle {
    let level = &mesh.levels[LEVELS - 1];
    let indices = level.triangles[(pick >> 8) as usize % level.triangles.len()];
    let [a, b, c] = indices.map(|index| level.vertices[index as usize].position);
    let growth = (mesh.area / level.area_of(indices).max(f32::MIN_POSITIVE)).sqrt().min(1e3);
    let middle = (a + b + c) / 3.0;
    let own = level.vertices[indices[0] as usize].color;
    let darkness = organ.color & !PALETTE_MASK;
    let color = if own == ORGAN_COLOR { organ.color } else { own as i16 | darkness };
    let corners = [a, b, c].map(|at| organ.place(mesh.center + (at - middle) * growth));
    let [to_b, to_c] = [corners[1], corners[2]].map(|at| (at - corners[0]).as_dvec3());
    let normal = to_b.cross(to_c).normalize_or(glam::DVec3::Z).as_vec3();
    Triangle::shaded(corners.map(|corner| (corner, normal, 0.0)), color)
}

struct Sampler<'a> {
    meshes: &'a Meshes,
    /// The size of all that is sampled, and the size from one sample to the next.
    size: f64,
    spacing: f64,
    /// The size that is still to be passed before the next sample.
    remaining: f64,
    /// Where the next sample lies in its own stretch of the running sum, from 0 to 1. Without this
    /// jitter, every copy of a part would be sampled at the same shape.
    jitter: f64,
    samples: Samples,
}

impl Sampler<'_> {
    /// `reach` is the radius of the largest part around this one that gets at most one sample.
    fn visit(&mut self, posed: Posed, reach: Option<f64>) {
        let size = posed.part.totals.size * posed.scale * posed.scale;
        if size < self.remaining && size < self.spacing {
            self.remaining -= size;
            return;
        }
        let reach = reach.or((size <= self.spacing).then(|| posed.reach()));
        if posed.part.is_group() {
            return posed.children().for_each(|(_, child)| self.visit(child, reach));
        }
        let reach = reach.unwrap_or(posed.reach() * (self.spacing / size).sqrt());
        let (transform, scale) = posed.narrowed();
        let Samples { shares, shapes } = posed.part.samples(self.meshes);
        for (&share, shape) in shares.iter().zip(shapes) {
            let size = size * f64::from(share);
            let mut sample = *shape;
            if size < self.spacing {
                self.remaining -= size;
                if self.remaining > 0.0 {
                    continue;
                }
                let random = RandomKey::new(self.samples.shapes.len() as u64).uniform();
                self.remaining += self.spacing * (1.0 + random - self.jitter);
                self.jitter = random;
                let pick = (random * f64::from(u32::MAX)) as u32;
                let weight = self.spacing / size;
                let reach = reach / posed.scale;
                sample = shape.enlarged(weight, reach, StemLimits::NONE, pick, self.meshes);
            }
            self.samples.shares.push((size.max(self.spacing) / self.size) as f32);
            self.samples.shapes.push(sample.transformed(&transform, scale));
        }
    }
}

impl Part {
    /// Returns its own shapes or, for a group, at most about [`SAMPLES`] that stand for it.
    pub fn samples(&self, meshes: &Meshes) -> &Samples {
        self.samples.get_or_init(|| self.sampled(SAMPLES, meshes))
    }

    /// Returns at most about `count` shapes that stand for it.
    pub fn sampled(&self, count: usize, meshes: &Meshes) -> Samples {
        let size = self.totals.size;
        let spacing = if self.totals.count <= count as f64 { 0.0 } else { size / count as f64 };
        let samples = Samples::default();
        let mut sampler =
            Sampler { meshes, size, spacing, remaining: 0.5 * spacing, jitter: 0.5, samples };
        sampler.visit(self.posed(), None);
        sampler.samples.shapes.shrink_to_fit();
        sampler.samples
    }
}
