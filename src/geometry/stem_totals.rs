//! Finds the [`StemScale`] of a plant from sums over its shapes.

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{DVec4, Vec3A, Vec4};
use rayon::prelude::*;

use super::parts::Part;
use super::plant::{CLUSTER, Geometry};
use super::shapes::{Segment, Sphere};
use super::stem_scale::{LIMB_SHARE, StemScale};
use super::surfaces::{InstanceBatch, Organ, Triangle};

/// The width of the finest twig, as a share of its own tree's radius.
const MIN_WIDTH: f32 = 1e-3;

/// Twigs are not widened beyond where they would cover their plant this many times over.
const MOST_LAYERS: f64 = 8.0;

/// A twig in a close-up counts as at least this share of its length wide.
const SLENDEREST: f64 = 1.0 / 200.0;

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
            let mesh_area = mesh.area;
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

    /// Returns the numbers of a plant whose subtrees are shared. Its trunk needs no help to be sampled.
    pub fn of_part(part: &Part) -> Self {
        let totals = part.totals;
        let radius = part.posed().reach().max(1e-15);
        let crowded = MOST_LAYERS * f64::from(PI) * radius * radius / totals.length;
        let finest = (MIN_WIDTH * radius as f32).min(crowded.max(1e-30) as f32);
        let stem_area = totals.stem_area.max(f64::from(FRAC_PI_4 * finest) * totals.length);
        let is_bare = stem_area > totals.area - totals.stem_area;
        let widest_bare = if is_bare { finest.max(part.greatest_width() as f32) } else { 0.0 };
        Self { finest, widest_bare, limb: 0.0 }
    }

    /// Returns the numbers for a view of such a plant that is `closeness` times as close as usual. Its twigs
    /// tend to their own width, since so many widened ones would fill the picture.
    pub fn close_up(self, part: &Part, closeness: f64) -> Self {
        let totals = part.totals;
        let width =
            totals.stem_area / (f64::from(FRAC_PI_4) * totals.length).max(f64::MIN_POSITIVE);
        let twig = width.max(SLENDEREST * totals.length / totals.count).max(1e-30);
        let finest =
            ((f64::from(self.finest) / closeness.powi(4)).max(twig) as f32).min(self.finest);
        let widest_bare = self.widest_bare.min(finest.max(part.greatest_width() as f32));
        Self { finest, widest_bare, ..self }
    }
}
