//! Spheres of foliage that shade one another, for chiba and takenaka.

use std::cell::LazyCell;

use glam::DVec3;

use super::parameters::Parameters;
use super::voxels::Voxels;
use crate::environment::{BoxRay, Bvh};
use crate::geometry::Bounds;
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::Diagnostic;

/// A light: its direction or its position, and its share of all the light.
pub type Source = (DVec3, f64);

/// Reads the lines with this name, each of which is `x y z intensity`.
pub fn sources(file: &mut Parameters, name: &'static str) -> Vec<Source> {
    let lines = file.all(name);
    if let Some(line) = lines.get(limits::LIGHT_SOURCES) {
        let message = format!("as in vlab, only the first {} lights shine", limits::LIGHT_SOURCES);
        file.diagnostics.push(Diagnostic::warning(line.span, message).hint("use fewer"));
    }
    let given = lines.iter().take(limits::LIGHT_SOURCES).filter_map(|line| file.exactly(line));
    shares(given.map(|[x, y, z, intensity]| (DVec3::new(x, y, z), intensity)).collect())
}

/// Scales the intensities so that they add up to 1, and leaves out the lights that have none.
pub fn shares(mut sources: Vec<Source>) -> Vec<Source> {
    let total: f64 = sources.iter().map(|(_, intensity)| intensity).sum();
    sources.iter_mut().for_each(|(_, intensity)| *intensity /= total);
    sources.retain(|&(_, share)| share != 0.0);
    sources
}

/// A sphere, as seen along a ray.
#[derive(Clone, Copy)]
pub struct Passing {
    pub radius: f64,
    /// How far along the ray its centre is.
    pub along: f64,
    /// How far to the side of the ray its centre is.
    pub aside: f64,
}

impl Passing {
    pub fn new((center, radius): (DVec3, f64), origin: DVec3, direction: DVec3) -> Self {
        let along = (center - origin).dot(direction);
        Self { radius, along, aside: center.distance(origin + along * direction) }
    }

    /// The share of its diameter that the ray goes through, once it is widened by `beam`.
    pub fn crossed(self, beam: f64) -> f64 {
        let radius = self.radius + beam;
        if self.aside >= radius {
            return 0.0;
        }
        let half = (radius * radius - self.aside * self.aside).sqrt();
        (self.along + half).clamp(0.0, 2.0 * half) / (2.0 * radius)
    }
}

pub struct Canopy {
    /// The centre and the radius of each.
    pub spheres: Vec<(DVec3, f64)>,
    /// The radius of the widest beam.
    margin: f64,
    bvh: Bvh,
    voxels: Voxels,
}

impl Canopy {
    /// `beam` is the radius of the beam that leaves a sphere, as a share of the sphere's.
    pub fn new(
        spheres: impl ExactSizeIterator<Item = (DVec3, f64)>,
        beam: f64,
        grid: DVec3,
        job: Job,
    ) -> Result<Self, Fault> {
        job.reserve((size_of::<(DVec3, f64)>() as u64 + Bvh::ITEM_BYTES) * spheres.len() as u64)?;
        let spheres: Vec<_> = spheres.collect();
        let margin = beam * spheres.iter().map(|&(_, radius)| radius).fold(0.0, f64::max);
        let bvh = Bvh::new(spheres.len(), |index| {
            let (center, radius) = spheres[index];
            Bounds::of_ball(center.as_vec3(), (radius + margin) as f32)
        });
        Ok(Self { voxels: Voxels::around(&spheres, grid), spheres, margin, bvh })
    }

    /// The share of the light from a direction that reaches the centre of one sphere. `passes` gives
    /// the share that another sphere lets through.
    pub fn light(&self, index: usize, direction: DVec3, passes: impl Fn(Passing) -> f64) -> f64 {
        let (origin, _) = self.spheres[index];
        let ray = BoxRay::new(origin.as_vec3(), direction.as_vec3());
        let visited = LazyCell::new(|| self.voxels.visited(origin, direction));
        let mut light = 1.0;
        let darkens = |other: usize| {
            let (center, radius) = self.spheres[other];
            let share = passes(Passing::new((center, radius), origin, direction));
            if other != index
                && share != 1.0
                && self.voxels.list(&visited, center, radius + self.margin)
            {
                light *= share;
            }
            light == 0.0
        };
        self.bvh.any(f32::INFINITY, |node| node.along(&ray), darkens);
        light
    }
}
