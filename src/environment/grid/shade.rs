//! How much each cell of a grid shades.
//!
//! A shape that is narrower than a cell adds its silhouette, averaged over all directions, to the cells
//! along it. A broader one, and any obstacle, makes its cells opaque.

use std::f32::consts::PI;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::lattice::Lattice;
use crate::environment::intersect::Capsule;
use crate::environment::solid::{Solid, Solids};
use crate::environment::survey::Survey;
use crate::geometry::{CLUSTER, Form, Geometry, InstanceBatch, Organ, Shape};
use crate::job::{Fault, Job};

/// An optical depth of 1. Depths are whole numbers, so that their sum is the same in any order.
const UNIT: f32 = (1 << 24) as f32;

/// An opaque shape is taken to be at least this many cells thick on each side of its middle, so that
/// no light slips between its cells.
const LEAST_RADIUS: f32 = 0.6;

/// The most points that a long, thin shape is spread over.
const MOST_POINTS: usize = 4096;

/// The step of the R2 low-discrepancy sequence, which fills the unit square evenly.
const R2_STEP: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);

pub struct Shade<'a> {
    lattice: &'a Lattice,
    depths: Vec<AtomicU32>,
}

impl<'a> Shade<'a> {
    pub fn new(
        lattice: &'a Lattice,
        surveys: &[Survey],
        obstacles: &Solids,
        job: Job,
    ) -> Result<Self, Fault> {
        let depths = (0..lattice.cells()).into_par_iter().with_min_len(16 * CLUSTER);
        let shade = Self { lattice, depths: depths.map(|_| AtomicU32::new(0)).collect() };
        let mut runs = Vec::new();
        for survey in surveys {
            let geometry = &survey.geometry;
            for (first, count) in
                geometry.capsule_arrays().into_iter().chain(geometry.surfaces.arrays())
            {
                let run = |start: usize| (survey, (first.plus(start), CLUSTER.min(count - start)));
                runs.extend((0..count).step_by(CLUSTER).map(run));
            }
        }
        runs.into_par_iter().try_for_each(|(Survey { geometry, root, .. }, run)| {
            Shape::sequence(run).for_each(|shape| shade.add_shape(geometry, shape, *root));
            job.check_cancelled()
        })?;
        obstacles.list.par_iter().try_for_each(|solid| {
            shade.block(solid);
            job.check_cancelled()
        })?;
        Ok(shade)
    }

    /// The optical depth of each cell of a row, for light that goes straight down.
    pub fn row(&self, y: usize, z: usize) -> impl Iterator<Item = f32> {
        let row = &self.depths[self.lattice.index([0, y, z])..][..self.lattice.size[0]];
        row.iter().map(|depth| depth.load(Relaxed) as f32 / UNIT)
    }

    #[inline]
    fn add_shape(&self, geometry: &Geometry, shape: Shape, root: Vec3) {
        let surfaces = &geometry.surfaces;
        match geometry.form(shape) {
            Form::Segment(stem) | Form::Sphere(stem) => self.add_capsule(Capsule::of(&stem, root)),
            Form::Triangle(triangle) | Form::Mapped(_, triangle) => {
                let is_closed = matches!(shape, Shape::Triangle(at) if surfaces.is_in_tube(at));
                self.add_triangle(triangle.corners.map(|corner| root + corner), is_closed);
            }
            Form::Organ(batch, organ) => {
                let organ = Organ::new(root + organ.origin, organ.axes, 0);
                self.add_organ(&surfaces.batches[usize::from(batch)], &organ);
            }
        }
    }

    #[inline]
    fn add_capsule(&self, capsule: Capsule) {
        let [start, end] = capsule.ends;
        let radius = capsule.radii[0].midpoint(capsule.radii[1]);
        if radius >= LEAST_RADIUS * self.lattice.cell {
            return self.block(&Solid::Capsule(capsule));
        }
        // The round ends of a stem lie mostly within its neighbours.
        let length = start.distance(end);
        let area = if length > 0.0 { 0.5 * PI * radius * length } else { PI * radius * radius };
        self.spread(area, length, |point, count| start.lerp(end, (point + 0.5) / count));
    }

    /// The wall of a closed tube shades half as much as a sheet, since it hides the opposite wall.
    fn add_triangle(&self, corners: [Vec3; 3], is_closed: bool) {
        let [a, b, c] = corners;
        let area = 0.5 * (b - a).cross(c - a).length();
        let length = a.distance(b).max(b.distance(c)).max(c.distance(a));
        if 2.0 * area > length * self.lattice.cell {
            return self.block(&Solid::Triangle(corners));
        }
        self.spread(if is_closed { 0.25 } else { 0.5 } * area, length, |point, _| {
            let at = (0.5 + point * R2_STEP).fract();
            a.lerp(b.lerp(c, at.y), at.x.sqrt())
        });
    }

    fn add_organ(&self, InstanceBatch { mesh, .. }: &InstanceBatch, organ: &Organ) {
        let (center, radius) = organ.ball(mesh);
        let area = mesh.area * organ.axes[0].length() * organ.axes[1].length();
        if radius <= self.lattice.cell {
            return self.spread(0.5 * area, 0.0, |_, _| center);
        }
        let is_broad = area > 2.0 * radius * self.lattice.cell;
        for corners in organ.triangles(&mesh.levels[1]) {
            if is_broad {
                self.block(&Solid::Triangle(corners));
            } else {
                self.add_triangle(corners, false);
            }
        }
    }

    /// Shares an `area` among points of a shape, one for each cell of its `length`. `position` is given
    /// the number of a point, and how many there are.
    #[inline]
    fn spread(&self, area: f32, length: f32, position: impl Fn(f32, f32) -> Vec3) {
        let cell = self.lattice.cell;
        let count = ((length / cell + 0.9) as usize).clamp(1, MOST_POINTS);
        let depth = (area * UNIT / (count as f32 * cell * cell)) as u32;
        for point in 0..count {
            if let Some(index) = self.lattice.index_at(position(point as f32, count as f32)) {
                self.depths[index].update(Relaxed, Relaxed, |sum| sum.saturating_add(depth));
            }
        }
    }

    /// Makes every cell opaque whose middle is in a solid.
    fn block(&self, solid: &Solid) {
        let Lattice { cell, size, from_world } = self.lattice;
        let radius = match solid {
            Solid::Capsule(capsule) => capsule.radii[0].min(capsule.radii[1]),
            Solid::Box(bounds) => 0.5 * bounds.size().min_element(),
            Solid::Triangle(_) | Solid::Mesh(_) => 0.0,
        };
        let margin = f64::from((LEAST_RADIUS * cell - radius).max(0.0));
        let bounds = solid.bounds().transformed(from_world);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            (bounds.min[axis] - 1.0) as usize..((bounds.max[axis] + 2.0) as usize).min(size[axis])
        });
        let to_world = from_world.inverse();
        for (y, z) in ys.flat_map(|y| zs.clone().map(move |z| (y, z))) {
            let mut x = xs.start;
            while x < xs.end {
                let middle =
                    to_world.transform_point3(Vec3::new(x as f32, y as f32, z as f32) + 0.5);
                let gap = solid.distance(middle.as_dvec3(), f64::INFINITY) - margin;
                // This many cells are all inside, or all outside.
                let run = ((gap.abs() / f64::from(*cell)) as usize).clamp(1, xs.end - x);
                if gap <= 0.0 {
                    let cells = &self.depths[self.lattice.index([x, y, z])..][..run];
                    cells.iter().for_each(|depth| depth.store(u32::MAX, Relaxed));
                }
                x += run;
            }
        }
    }
}
