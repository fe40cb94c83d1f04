//! What one tree shows to the environment, and asks of it.

use glam::{DVec3, Vec3};

use super::sensor::Sensor;
use crate::buffer::split;
use crate::geometry::Geometry;

/// Where the turtle is, and which way it faces.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub position: DVec3,
    pub heading: DVec3,
    pub left: DVec3,
}

impl Pose {
    pub fn up(&self) -> DVec3 {
        self.heading.cross(self.left)
    }

    /// Returns it in the frame of a forest in which its tree stands at `root`.
    pub fn in_forest(self, root: Vec3) -> Self {
        Self { position: root.as_dvec3() + self.position, ..self }
    }

    /// The vector that a [local](Sensor::is_local) sensor reads.
    pub fn vector(&self, sensor: Sensor) -> Option<DVec3> {
        match sensor {
            Sensor::Position => Some(self.position),
            Sensor::Heading => Some(self.heading),
            Sensor::Left => Some(self.left),
            Sensor::Up => Some(self.up()),
            _ => None,
        }
    }
}

/// One sensor module.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub sensor: Sensor,
    /// The number of its values.
    pub arity: u8,
}

/// A tree's shapes and probes, both in its own frame.
#[derive(Debug, Default)]
pub struct Survey {
    /// Where the tree stands in its forest.
    pub root: Vec3,
    pub geometry: Geometry,
    pub probes: Vec<Probe>,
    /// The pose of each probe.
    pub poses: Vec<Pose>,
    /// The probes' parameters, one after another: as the rules left them, and then as the environment answers.
    pub values: Vec<f64>,
}

impl Survey {
    /// Adds a probe whose parameters are now `values`.
    pub fn ask(&mut self, sensor: Sensor, pose: Pose, values: &[f64]) {
        self.probes.push(Probe { sensor, arity: values.len() as u8 });
        self.poses.push(pose);
        self.values.extend_from_slice(values);
    }

    /// The poses of one sensor's probes, in the forest's frame.
    pub fn poses_of(&self, sensor: Sensor) -> impl Iterator<Item = Pose> {
        let own =
            self.probes.iter().zip(&self.poses).filter(move |(probe, _)| probe.sensor == sensor);
        own.map(|(_, pose)| pose.in_forest(self.root))
    }

    /// Its probes in runs of this length, for threads to answer side by side.
    pub fn runs(&mut self, length: usize) -> impl Iterator<Item = ProbeRun<'_>> {
        let size = |probes: &[Probe]| probes.iter().map(|probe| usize::from(probe.arity)).sum();
        let values = split(&mut self.values, self.probes.chunks(length).map(size));
        let runs = self.probes.chunks(length).zip(self.poses.chunks(length)).zip(values);
        runs.map(|((probes, poses), values)| ProbeRun { probes, poses, values })
    }

    /// Each probe's sensor and pose, with its values to overwrite.
    pub fn slots(&mut self) -> impl Iterator<Item = (Sensor, &Pose, &mut [f64])> {
        let Self { probes, poses, values, .. } = self;
        ProbeRun { probes, poses, values }.slots()
    }

    pub fn bytes(&self) -> u64 {
        let arrays =
            [size_of_val(&*self.probes), size_of_val(&*self.poses), size_of_val(&*self.values)];
        self.geometry.bytes() + arrays.iter().sum::<usize>() as u64
    }
}

/// Consecutive probes of a [`Survey`].
pub struct ProbeRun<'a> {
    probes: &'a [Probe],
    poses: &'a [Pose],
    values: &'a mut [f64],
}

impl<'a> ProbeRun<'a> {
    /// As [`Survey::slots`].
    pub fn slots(self) -> impl Iterator<Item = (Sensor, &'a Pose, &'a mut [f64])> {
        let values = split(self.values, self.probes.iter().map(|probe| probe.arity.into()));
        let probes = self.probes.iter().zip(self.poses).zip(values);
        probes.map(|((probe, pose), values)| (probe.sensor, pose, values))
    }
}
