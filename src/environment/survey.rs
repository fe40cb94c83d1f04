//! What one tree shows to the environment, and asks of it.

use std::ops::Range;

use glam::{DVec3, Vec3};

use super::sensor::Sensor;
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

/// One sensor at one place.
#[derive(Clone, Debug)]
pub struct Probe {
    pub sensor: Sensor,
    pub pose: Pose,
    /// A range of [`Survey::values`]. The ranges of a survey's probes follow one another.
    pub values: Range<usize>,
}

/// A tree's shapes and probes, both in its own frame.
#[derive(Debug, Default)]
pub struct Survey {
    /// Where the tree stands in its forest.
    pub root: Vec3,
    pub geometry: Geometry,
    pub probes: Vec<Probe>,
    /// The probes' parameters: as the rules left them, and then as the environment answers.
    pub values: Vec<f64>,
}

impl Survey {
    /// Adds a probe whose parameters are now `values`.
    pub fn ask(&mut self, sensor: Sensor, pose: Pose, values: &[f64]) {
        let start = self.values.len();
        self.values.extend_from_slice(values);
        self.probes.push(Probe { sensor, pose, values: start..self.values.len() });
    }

    /// Each probe, with its values to overwrite.
    pub fn slots(&mut self) -> impl Iterator<Item = (&Probe, &mut [f64])> {
        let lengths = self.probes.iter().map(|probe| probe.values.len());
        self.probes.iter().zip(crate::buffer::split(&mut self.values, lengths))
    }

    pub fn bytes(&self) -> u64 {
        self.geometry.bytes()
            + (size_of_val(&self.probes[..]) + size_of_val(&self.values[..])) as u64
    }
}
