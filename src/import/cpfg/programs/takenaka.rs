//! takenaka: what each cluster of leaves gains from the light, after Takenaka (1994).
//!
//! `?E(area, cost)` keeps its leaf area, and is told its product less that cost.

use std::f64::consts::PI;

use glam::{DVec3, Vec3Swizzles};

use super::canopy::{self, Canopy, Passing, Source};
use super::parameters::{ANY, NOT_NEGATIVE, POSITIVE, Parameters};
use super::program::{Program, for_each_message};
use super::voxels;
use crate::job::Fault;
use crate::lsystem::script::{Exchange, Message};

/// What all the lights together give to a unit of area.
const FULL_LIGHT: f64 = 8.64;

/// Where the light is if the file names none.
const DEFAULT_SOURCE: DVec3 = DVec3::new(10_000.0, 0.0, 0.0);

#[derive(Debug)]
enum Lighting {
    Points(Vec<Source>),
    /// A level disc on the y axis, which shines straight down.
    Disc {
        radius: f64,
        height: f64,
    },
}

#[derive(Debug)]
pub struct Takenaka {
    lighting: Lighting,
    /// A cluster's radius, over that of a sphere whose surface is its leaf area.
    sparsity: f64,
    /// The share of the light that gets through a cluster's two sides.
    transmittance: f64,
    efficiency: f64,
    beam: f64,
    grid: DVec3,
}

impl Takenaka {
    pub fn read(file: &mut Parameters) -> Self {
        let points = canopy::sources(file, "source");
        let lighting = match file.last("disk source").and_then(|line| file.exactly(&line)) {
            Some([radius, _, height, _]) => Lighting::Disc { radius, height },
            None if points.is_empty() => Lighting::Points(vec![(DEFAULT_SOURCE, 1.0)]),
            None => Lighting::Points(points),
        };
        let sparsity = file.number("parameter s", 1.5, POSITIVE);
        let stopped_by_leaf = 1.0 - file.number("transmittance", 0.1, NOT_NEGATIVE);
        Self {
            lighting,
            sparsity,
            transmittance: (1.0 - stopped_by_leaf / sparsity.powi(2)).powi(2),
            efficiency: file.number("efficiency", 0.015, ANY),
            beam: file.number("beam radius", 0.0, NOT_NEGATIVE),
            grid: voxels::counts(file),
        }
    }

    pub fn sphere(&self, message: &Message) -> (DVec3, f64) {
        (message.position, self.sparsity * (message.values[0].max(0.0) / (4.0 * PI)).sqrt())
    }

    /// The share of the light that another cluster lets through to one of this radius.
    pub fn passes(&self, radius: f64, other: Passing) -> f64 {
        if other.crossed(self.beam * radius) > 0.0 { self.transmittance } else { 1.0 }
    }

    /// Answers a message, given the share of the light from any direction that reaches it.
    pub fn produce(&self, message: &mut Message, from: impl Fn(DVec3) -> f64) {
        let Message { position, values } = message;
        let light = match self.lighting {
            Lighting::Points(ref sources) => {
                let toward = |source: DVec3| (source - *position).normalize_or(DVec3::Y);
                sources.iter().map(|&(source, share)| share * from(toward(source))).sum()
            }
            Lighting::Disc { radius, height } => {
                let is_under = position.y <= height && position.xz().length() <= radius;
                if is_under { from(DVec3::Y) } else { 0.0 }
            }
        };
        let cross_section = values[0] * self.sparsity.powi(2) / 4.0;
        let absorbed = FULL_LIGHT * light * cross_section * (1.0 - self.transmittance);
        values[1] = self.efficiency * absorbed - values[1];
    }
}

impl Program for Takenaka {
    fn takes(&self, values: usize) -> bool {
        values >= 2
    }

    fn answer(&self, Exchange { messages, job, .. }: Exchange) -> Result<(), Fault> {
        let spheres = messages.iter().map(|message| self.sphere(message));
        // vlab's grid allows for a beam as wide as its sphere, whatever the file says.
        let canopy = Canopy::new(spheres, self.beam.max(1.0), self.grid, job)?;
        for_each_message(messages, job, |index, message| {
            let (_, radius) = canopy.spheres[index];
            let passes = |other| self.passes(radius, other);
            self.produce(message, |direction| canopy.light(index, direction, passes));
        })
    }
}
