//! The few numbers of a plant that decide how wide its thin stems are drawn, and which stems a level of
//! detail (LOD) keeps. shaders/stem.wgsl repeats the arithmetic.

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{DVec4, Vec3A, Vec4};
use rayon::prelude::*;

use super::plant::{CLUSTER, Geometry};
use super::shapes::{Segment, Sphere};
use super::surfaces::{InstanceBatch, Organ, Triangle};

/// The width of the finest twig, as a share of its own tree's radius.
const MIN_WIDTH: f32 = 1e-3;

/// What the pipe-model terms of all stems add to the total size of a plant, as a share of it.
const LIMB_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StemScale {
    /// Every shape counts as at least this wide, since even a stem of no width is drawn. It is positive.
    pub finest: f32,
    /// The width of the widest stem, and at least `finest`, if the plant is *bare*: if its stems have
    /// more area than its other shapes. Otherwise it is 0.
    pub widest_bare: f32,
    /// A stem of width `w` has `(limb * w²)²` added to its size. This is the inverse of a length.
    pub limb: f32,
}

/// Sums over some shapes. Lengths are in units of the finest width, which keeps fourth powers in range.
#[derive(Default)]
struct Totals {
    /// The mean projected area of stems and of other shapes, the size of all without the pipe-model
    /// term, and the fourth power of the stems' widths.
    sums: DVec4,
    widest: f32,
}

impl Totals {
    /// Adds what `measure` gives for each shape: its terms of the sums, and its width if it is a stem.
    fn add<T: Sync>(&mut self, shapes: &[T], measure: impl Fn(&T) -> (Vec4, f32) + Sync) {
        let of_chunk = |shapes: &[T]| {
            shapes.iter().map(&measure).fold((Vec4::ZERO, 0.0), |(sums, widest), (terms, width)| {
                (sums + terms, if width > widest { width } else { widest })
            })
        };
        // The chunks are added in order, so that the result does not depend on threads.
        for (sums, widest) in shapes.par_chunks(CLUSTER).map(of_chunk).collect::<Vec<_>>() {
            self.sums += sums.as_dvec4();
            self.widest = self.widest.max(widest);
        }
    }
}

impl StemScale {
    pub fn of(geometry: &Geometry) -> Self {
        let radius = match geometry.trees() {
            [] => geometry.extent().radius(),
            trees => trees.iter().map(|at| f64::from(at.radius)).sum::<f64>() / trees.len() as f64,
        };
        let finest = MIN_WIDTH * radius.max(1e-15) as f32;
        let unit = finest.recip();
        let other = |area: f32, radius: f32| {
            (Vec4::new(0.0, area, (2.0 * radius * unit).max(1.0).powi(2), 0.0), 0.0)
        };

        let mut totals = Totals::default();
        totals.add(geometry.segments(), |stem: &Segment| {
            let length = ((Vec3A::from(stem.end()) - Vec3A::from(stem.start())) * unit).length();
            let width = (stem.width() * unit).max(1.0);
            let size = (length + width) * width;
            let pipe = if length > 0.0 { (width * width) * (width * width) } else { 0.0 };
            (Vec4::new(FRAC_PI_4 * size, 0.0, size, pipe), width)
        });
        totals.add(geometry.spheres(), |sphere: &Sphere| {
            other(PI * (sphere.radius() * unit).powi(2), sphere.radius())
        });
        totals.add(&geometry.surfaces.triangles, |triangle: &Triangle| {
            let [a, b, c] = triangle.corners;
            other(0.25 * ((b - a) * unit).cross((c - a) * unit).length(), triangle.ball().1)
        });
        for InstanceBatch { mesh, organs } in &geometry.surfaces.batches {
            let mesh_area = mesh.levels[0].area();
            totals.add(organs, |organ: &Organ| {
                let [x, y, _] = organ.axes.map(|axis| (axis * unit).length());
                other(0.5 * mesh_area * x * y, organ.ball(mesh).1)
            });
        }

        let [stem_area, other_area, size, pipes] = totals.sums.to_array();
        Self {
            finest,
            widest_bare: if stem_area > other_area { totals.widest * finest } else { 0.0 },
            limb: if pipes > 0.0 { (LIMB_SHARE * size / pipes).sqrt() as f32 * unit } else { 0.0 },
        }
    }

    /// Returns the numbers of the same plant, `factor` times as large.
    pub fn scaled(self, factor: f32) -> Self {
        let Self { finest, widest_bare, limb } = self;
        Self { finest: finest * factor, widest_bare: widest_bare * factor, limb: limb / factor }
    }

    /// Returns the size by which a level of detail ranks a stem: about the area of its silhouette, plus a
    /// term for the crown that it bears, which by the pipe model follows its cross-section. So trunks and
    /// main limbs come first. A ball, whose length is 0, bears nothing.
    #[inline]
    pub fn lod_size(self, length: f32, width: f32) -> f32 {
        let width = width.max(self.finest);
        let borne = if length > 0.0 { self.limb * width * width } else { 0.0 };
        (length + width) * width + borne * borne
    }

    /// Returns the width to draw a stem at, where the thinnest line that shows well is `line` wide.
    ///
    /// No stem is widened beyond such a line, nor, in a leafy plant, beyond the finest twig, so a far
    /// tree keeps its colour. A bare plant would vanish, so all its stems are widened in proportion
    /// until the widest is a line.
    #[inline]
    pub fn drawn_width(self, width: f32, line: f32) -> f32 {
        let widening = (line * self.per_widest_bare()).max(1.0);
        width.max((width.max(self.finest) * widening).min(line))
    }

    /// Returns the inverse of `widest_bare`, or 0 if the plant is not bare.
    #[inline]
    pub fn per_widest_bare(self) -> f32 {
        if self.widest_bare > 0.0 { self.widest_bare.recip() } else { 0.0 }
    }
}
