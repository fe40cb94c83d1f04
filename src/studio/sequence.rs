//! A plant's geometry over a range of times, for animations and contact sheets.

use super::spec::OutputSpec;
use crate::job::Progress;
use crate::picture::Framing;
use crate::plant::{Growth, Timeline};
use crate::{Geometry, Result};

/// The number of steps that are sampled to place the camera.
const FRAMED_STEPS: u32 = 24;

pub struct GrowthSequence {
    timeline: Timeline,
    /// The first and last times, in steps.
    pub first: f64,
    pub last: f64,
    /// If this is above 1, only steps this far apart may be shown.
    pub stride: u32,
}

impl GrowthSequence {
    pub fn new(spec: &OutputSpec) -> Result<Self> {
        let growth = Growth::new(&spec.scene, &spec.options)?;
        let frames = spec.scene.frames();
        let last =
            frames.last.filter(|_| spec.options.step.is_none()).map_or(growth.time(), f64::from);
        Ok(Self {
            first: f64::from(frames.first).min(last),
            last,
            stride: frames.stride,
            timeline: Timeline::of(growth),
        })
    }

    pub fn at(&mut self, time: f64) -> Result<Geometry> {
        Ok(self.timeline.at(time, &Progress::default())?.geometry)
    }

    /// Returns a framing that contains the plant at each of a sample of its steps.
    pub fn framing(&mut self, progress: &Progress) -> Result<Framing> {
        let Self { first, last, .. } = *self;
        progress.begin("growing", FRAMED_STEPS);
        let mut framing = Framing::of(&self.at(last)?);
        let time = |part: u32| first + (last - first) * f64::from(part) / f64::from(FRAMED_STEPS);
        let mut steps: Vec<f64> = (0..FRAMED_STEPS).map(|part| time(part).floor()).collect();
        steps.dedup();
        // The last step is measured again, since the others may have widened a forest's spacing.
        for step in steps.into_iter().chain([last]) {
            framing.include(Framing::of(&self.at(step)?));
            progress.advance()?;
        }
        Ok(framing)
    }
}
