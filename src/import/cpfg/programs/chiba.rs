//! chiba: the light that reaches each of many spheres, after Chiba and others (1994).
//!
//! `?E(radius)` is told its share of the light, and `?E(radius, x, y, z)` also the brightest direction.

use std::f64::consts::PI;

use glam::DVec3;

use super::canopy::{self, Canopy, Passing, Source};
use super::parameters::{NOT_NEGATIVE, Parameters};
use super::program::{Program, for_each_message};
use super::voxels;
use crate::job::Fault;
use crate::limits;
use crate::lsystem::script::{Exchange, Message};

#[derive(Debug)]
pub struct Chiba {
    /// Their directions have length 1.
    pub sources: Vec<Source>,
    transmittance: f64,
    /// For a sphere that gives none.
    radius: f64,
    beam: f64,
    /// Whether a sphere shades by the area that it hides, and not by the length of the ray in it.
    is_by_area: bool,
    grid: DVec3,
}

impl Chiba {
    pub fn read(file: &mut Parameters) -> Self {
        let samples = file.number("number of samples", 20.0, 0.0..=limits::SKY_SAMPLES.into());
        let lower = file.number("lower to upper ratio", 0.7, NOT_NEGATIVE);
        let is_overcast = file.says("use CIE formula", &["yes"]);
        let intensity = |direction: DVec3| match (is_overcast, direction.y > 0.0) {
            (true, true) => overcast(direction),
            (true, false) => 0.0,
            (false, true) => 1.0,
            (false, false) => lower,
        };
        let mut sources = canopy::sources(file, "source direction");
        if sources.is_empty() {
            let sky = sky(samples as usize).map(|direction| (direction, intensity(direction)));
            sources = canopy::shares(sky.collect());
        }
        sources.iter_mut().for_each(|(direction, _)| *direction = direction.normalize_or_zero());
        Self {
            sources,
            transmittance: file.number("transmittance", 0.6, NOT_NEGATIVE),
            radius: file.number("radius", 25.0, NOT_NEGATIVE),
            beam: file.number("beam radius", 0.0, NOT_NEGATIVE),
            is_by_area: file.says("estimate intersection area", &["on"]),
            grid: voxels::counts(file),
        }
    }

    pub fn sphere(&self, message: &Message) -> (DVec3, f64) {
        let given = message.values[0];
        (message.position, if given > 0.0 { given } else { self.radius })
    }

    /// The share of the light that another sphere lets through to one of this radius.
    pub fn passes(&self, radius: f64, other: Passing) -> f64 {
        if !self.is_by_area {
            self.transmittance.powf(other.crossed(self.beam * radius))
        } else if other.along >= 0.0 {
            1.0 - (1.0 - self.transmittance) * hidden(radius, other.radius, other.aside)
        } else {
            1.0
        }
    }
}

impl Program for Chiba {
    fn takes(&self, values: usize) -> bool {
        values == 1 || values >= 4
    }

    fn answer(&self, Exchange { messages, job, .. }: Exchange) -> Result<(), Fault> {
        let beam = if self.is_by_area { 1.0 } else { self.beam };
        let spheres = messages.iter().map(|message| self.sphere(message));
        let canopy = Canopy::new(spheres, beam, self.grid, job)?;
        for_each_message(messages, job, |index, message| {
            let (_, radius) = canopy.spheres[index];
            let mut total = 0.0;
            let mut brightest = DVec3::ZERO;
            for &(direction, share) in &self.sources {
                let light = share * canopy.light(index, direction, |to| self.passes(radius, to));
                total += light;
                brightest += light * direction;
            }
            message.values[0] = total;
            if let Some(direction) = message.values.get_mut(1..4) {
                brightest.normalize_or_zero().write_to_slice(direction);
            }
        })
    }
}

/// At least `count` directions: the centres of an octahedron's faces, each split in four as often as needed.
fn sky(count: usize) -> impl Iterator<Item = DVec3> {
    let sign = |octant: u8, bit: u8| if octant & bit == 0 { 1.0 } else { -1.0 };
    let face = |at| [DVec3::X * sign(at, 1), DVec3::Y * sign(at, 2), DVec3::Z * sign(at, 4)];
    let mut faces: Vec<[DVec3; 3]> = (0..8).map(face).collect();
    while faces.len() < count {
        let split = |&[a, b, c]: &[DVec3; 3]| {
            let [ab, bc, ca] = [a + b, b + c, c + a].map(DVec3::normalize);
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        faces = faces.iter().flat_map(split).collect();
    }
    faces.into_iter().map(|[a, b, c]| (a + b + c).normalize())
}

/// The brightness of the overcast sky, fitted to that of vlab's program. It takes no account of z.
fn overcast(direction: DVec3) -> f64 {
    let sine = direction.y / direction.x.hypot(direction.y);
    (1.0 + sine) * (0.0143 + sine)
}

/// The share of a disc that another disc hides, whose centre is `distance` away.
fn hidden(radius: f64, other: f64, distance: f64) -> f64 {
    if distance >= radius + other {
        return 0.0;
    }
    if distance <= (radius - other).abs() {
        return (other / radius).powi(2).min(1.0);
    }
    // The common chord cuts a segment from each disc.
    let segment = |own: f64, other: f64| {
        let cosine = (distance * distance + own * own - other * other) / (2.0 * distance * own);
        let angle = cosine.clamp(-1.0, 1.0).acos();
        own * own * (angle - angle.sin() * cosine)
    };
    (segment(radius, other) + segment(other, radius)) / (PI * radius * radius)
}
