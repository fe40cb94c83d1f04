//! Finds the light everywhere at once, by propagating shadows through a grid.
//!
//! Each shape adds its area to the cells that it lies in. A few beams, which stand for the sky, then
//! pass down through the layers together. In each cell they fade by Beer's law, and between layers they
//! move sideways, which blurs them a little. The time is linear in the shapes, the cells and the probes.

mod beams;
mod lattice;
mod shade;

use glam::{DVec3, Vec3, Vec4};

use self::beams::Beams;
use self::lattice::Lattice;
use self::shade::Shade;
use super::sky::{Light, Sky};
use super::solid::Solids;
use super::survey::Survey;
use crate::buffer::Buffer;
use crate::geometry::Bounds;
use crate::job::{Fault, Job};

/// A share is rounded to one part in this many, so that the open sky gives exactly 1.
const SHARE_STEPS: f64 = 1e5;

pub struct LightGrid {
    sky: Sky,
    lattice: Lattice,
    /// The light that arrives at the top of each cell: the sum of its directions, and then its share.
    cells: Buffer<Vec4>,
}

impl LightGrid {
    /// Finds the light in the box around the `probes`, with cells that are `cell` wide.
    pub fn new(
        sky: Sky,
        cell: f32,
        surveys: &[Survey],
        obstacles: &Solids,
        probes: Bounds,
        job: Job,
    ) -> Result<Self, Fault> {
        let beams = Beams::of(sky);
        let trees = surveys.iter().map(|Survey { geometry, root, .. }| {
            let Bounds { min, max } = geometry.extent();
            Bounds { min: min + root, max: max + root }
        });
        let shapes = trees.fold(obstacles.bounds(), Bounds::union);
        let lattice = Lattice::new(beams.frame, cell, shapes, probes).ok_or(Fault::Memory)?;
        let cell_bytes = (size_of::<Vec4>() + size_of::<u32>()) as u64;
        let job = job.reserve(lattice.cells() as u64 * cell_bytes + beams.bytes(&lattice))?;
        let shade = Shade::new(&lattice, surveys, obstacles, job)?;
        let cells = beams.sweep(&lattice, &shade, job)?;
        Ok(Self { sky, lattice, cells })
    }

    /// Blends the light from the cells around a point. The point's own layer does not shade it.
    #[inline]
    pub fn light(&self, point: DVec3) -> Light {
        let [width, height, depth] = self.lattice.size;
        let place = self.lattice.place(point.as_vec3()) - Vec3::new(0.5, 0.0, 0.5);
        let corner = [(place.x, width), (place.y, height), (place.z, depth)]
            .map(|(at, side)| (at as usize).min(side - 2));
        let part = (place - Vec3::from(corner.map(|at| at as f32))).clamp(Vec3::ZERO, Vec3::ONE);
        let cells = &self.cells[self.lattice.index(corner)..];
        let in_row = |at: usize| cells[at].lerp(cells[at + 1], part.x);
        let in_layer = |at: usize| in_row(at).lerp(in_row(at + width), part.z);
        let light = in_layer(0).lerp(in_layer(width * depth), part.y).as_dvec4();
        let steps = (light.w * SHARE_STEPS + 0.5) as u32;
        self.sky.light(f64::from(steps) / SHARE_STEPS, light.truncate())
    }
}
