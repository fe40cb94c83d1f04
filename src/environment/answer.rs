//! Answers the probes of all the trees of a forest.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::bvh::Bvh;
use super::grid::LightGrid;
use super::markers::{Claim, Markers};
use super::neighbors::{Crowns, Points};
use super::rays;
use super::scenery::Scenery;
use super::sensor::Sensor;
use super::sky::{Light, Sky};
use super::solid::Solids;
use super::supplied::Supplier;
use super::survey::{Pose, ProbeRun, Survey};
use crate::buffer::large_vec;
use crate::expr::RandomKey;
use crate::geometry::Bounds;
use crate::job::{Fault, Job, map_in_order};
use crate::syntax::Span;

/// The distance that a sensor gives when it finds nothing.
pub const FAR: f64 = 1e18;

/// The fewest probes that are worth a thread.
const PARALLEL_PROBES: usize = 512;

/// How light is worked out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum LightMethod {
    /// By as many rays as it takes to be right to 0.02.
    #[default]
    Exact,
    /// By this many rays from each probe.
    Rays(usize),
    /// By propagating shadows through a grid whose cells are this wide.
    Grid(f32),
}

/// Everything outside the plants that their sensors depend on.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    pub sky: Sky,
    pub light: LightMethod,
    /// In the forest's frame.
    pub obstacles: Arc<Solids>,
    pub markers: Markers,
    /// For each of the scene's `sensors:`, what answers it and where it is declared.
    pub suppliers: Vec<(Supplier, Span)>,
}

impl Environment {
    /// Overwrites the values of every probe. `key` is the same at every step.
    pub fn answer(
        &self,
        surveys: &mut [Survey],
        step: u32,
        key: RandomKey,
        mut job: Job,
    ) -> Result<(), Fault> {
        job.check_cancelled()?;
        let mut asked = Vec::new();
        for probe in surveys.iter().flat_map(|survey| &survey.probes) {
            if !asked.contains(&probe.sensor) {
                asked.push(probe.sensor);
            }
        }
        if asked.iter().any(|sensor| sensor.is_local()) {
            read_poses(surveys, job)?;
        }
        let is_traced = |&sensor: &Sensor| match sensor {
            Sensor::Light => !matches!(self.light, LightMethod::Grid(_)),
            _ => matches!(sensor, Sensor::Clear | Sensor::Markers),
        };
        let indexed = if asked.iter().any(is_traced) { &*surveys } else { &[] };
        let scenery = Scenery::new(indexed, &self.obstacles, &mut job)?;
        for sensor in asked {
            let mut job = job;
            match sensor {
                Sensor::Light => {
                    let points = gather(surveys, sensor, |pose| pose.position, &mut job)?;
                    let lights = self.lights(&points, surveys, &scenery, job)?.into_iter();
                    let values = |Light { share, direction: to }| [share, to.x, to.y, to.z];
                    scatter(surveys, sensor, lights.map(values));
                }
                Sensor::Near => {
                    let points = gather(surveys, sensor, |pose| pose.position, &mut job)?;
                    let job = job.reserve(points.len() as u64 * Bvh::ITEM_BYTES)?;
                    let index = Points::new(&points);
                    let distance = |at: usize| [index.distance(points[at], Some(at), FAR)];
                    scatter(surveys, sensor, each(points.len(), job, distance)?);
                }
                Sensor::Neighbor => {
                    let points = gather(surveys, sensor, |pose| pose.position, &mut job)?;
                    let job = job.reserve(points.len() as u64 * Bvh::ITEM_BYTES)?;
                    let count = |survey: &Survey| {
                        survey.probes.iter().filter(|probe| probe.sensor == sensor).count()
                    };
                    let index = Crowns::new(&points, surveys.iter().map(count));
                    let distance = |at| [index.distance_from(at, FAR)];
                    scatter(surveys, sensor, each(points.len(), job, distance)?);
                }
                Sensor::Clear => {
                    let poses = gather(surveys, sensor, |pose| pose, &mut job)?;
                    let clearance = |at: usize| {
                        [scenery.viewpoint(poses[at].position).clearance(poses[at].heading, FAR)]
                    };
                    scatter(surveys, sensor, each(poses.len(), job, clearance)?);
                }
                Sensor::Markers => {
                    let poses = gather(surveys, sensor, |pose| pose, &mut job)?;
                    let claims = self.markers.claims(&poses, surveys, &scenery, key, job)?;
                    let values = |Claim { count, direction: to }| [count as f64, to.x, to.y, to.z];
                    scatter(surveys, sensor, claims.into_iter().map(values));
                }
                _ => {}
            }
        }
        for (index, (supplier, span)) in (0..).zip(&self.suppliers) {
            supplier.supply(Sensor::Supplied(index), *span, surveys, step)?;
        }
        Ok(())
    }

    fn lights(
        &self,
        points: &[DVec3],
        surveys: &[Survey],
        scenery: &Scenery,
        job: Job,
    ) -> Result<Vec<Light>, Fault> {
        match self.light {
            LightMethod::Exact => rays::trace(self.sky, None, points, scenery, job),
            LightMethod::Rays(count) => rays::trace(self.sky, Some(count), points, scenery, job),
            LightMethod::Grid(cell) => {
                let probes = Bounds::of_balls(points.iter().map(|point| (point.as_vec3(), 0.0)));
                let free = job.reserve((points.len() * size_of::<Light>()) as u64)?;
                let grid = LightGrid::new(self.sky, cell, surveys, &self.obstacles, probes, free)?;
                each(points.len(), job, |at| grid.light(points[at]))
            }
        }
    }
}

/// Returns a `part` of the pose of each probe of a sensor, in the forest's frame. Takes the memory for
/// that out of `job`.
fn gather<T>(
    surveys: &[Survey],
    sensor: Sensor,
    part: impl Fn(Pose) -> T,
    job: &mut Job,
) -> Result<Vec<T>, Fault> {
    let most: usize = surveys.iter().map(|survey| survey.probes.len()).sum();
    *job = job.reserve((most * size_of::<T>()) as u64)?;
    let mut parts = large_vec(most);
    surveys.iter().for_each(|survey| parts.extend(survey.poses_of(sensor).map(&part)));
    Ok(parts)
}

/// Works out `count` answers in parallel.
fn each<T: Default + Send>(
    count: usize,
    job: Job,
    answer: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, Fault> {
    job.reserve((count * size_of::<T>()) as u64)?;
    let unless_cancelled = |at| if job.progress.is_cancelled() { T::default() } else { answer(at) };
    let answers =
        (0..count).into_par_iter().with_min_len(PARALLEL_PROBES).map(unless_cancelled).collect();
    job.check_cancelled().map(|()| answers)
}

/// Gives the probes of a sensor their answers, in the order of [`gather`].
fn scatter<const N: usize>(
    surveys: &mut [Survey],
    sensor: Sensor,
    answers: impl IntoIterator<Item = [f64; N]>,
) {
    let slots = surveys.iter_mut().flat_map(Survey::slots);
    let slots = slots.filter(|(own, ..)| *own == sensor);
    slots.zip(answers).for_each(|((.., values), answer)| write(values, answer));
}

/// Answers the probes that ask only for a part of their own pose.
fn read_poses(surveys: &mut [Survey], job: Job) -> Result<(), Fault> {
    let runs = surveys.iter_mut().flat_map(|survey| survey.runs(16 * PARALLEL_PROBES));
    let read = |run: ProbeRun| {
        for (sensor, pose, values) in run.slots() {
            pose.vector(sensor).into_iter().for_each(|vector| write(values, vector.to_array()));
        }
        job.check_cancelled()
    };
    map_in_order(runs.collect(), read).map(drop)
}

/// Fills a probe's values with as many numbers as it has room for.
fn write<const N: usize>(values: &mut [f64], numbers: [f64; N]) {
    // Adding zero turns -0 into 0.
    values.iter_mut().zip(numbers).for_each(|(value, number)| *value = number + 0.0);
}
