//! The surface of a limb that has bark: a little irregular, and flared into buttresses at a foot.
//!
//! It is a function of the distance along the limb and the angle around it, so every mesh of a limb
//! lies on the same surface, and a collar can land on its parent without knowing the parent's mesh.

use std::f32::consts::TAU;

use glam::Vec3;

use super::axis::Knot;
use super::limb::Limb;

/// The waves that make a limb irregular: their number around it, their radians for each radius along
/// it, and their height in radii.
const WAVES: [(f32, f32, f32); 4] =
    [(1.0, 0.83, 0.022), (2.0, -0.37, 0.034), (3.0, 0.51, 0.026), (5.0, -0.19, 0.014)];

/// What a foot adds to the radius at the ground, in radii: all around, and at a buttress, which has a
/// rib that runs up the trunk and a toe that spreads over the ground.
const FLARE: f32 = 0.14;
const RIB: f32 = 0.24;
const TOE: f32 = 0.5;

const BUTTRESSES: f32 = 5.0;

/// The height over which a flare falls to 1/e, in radii.
const FLARE_HEIGHT: f32 = 0.75;

/// The steps of the finite differences that give normals: in radians, and in radii.
const STEP: f32 = 0.03;

#[derive(Clone, Copy)]
pub struct Bark<'a> {
    pub limb: &'a Limb,
    /// A factor on the radius.
    swell: f32,
    phases: [f32; WAVES.len()],
}

/// The axis at one point, and a little farther on.
pub type Slice = [Knot; 2];

/// Where a point lies relative to a limb.
pub struct Projection {
    /// The nearest point of the surface, and how far outside that it is.
    pub point: Vec3,
    pub height: f32,
    knot: Knot,
    angle: f32,
}

/// Returns 1 at the ground, and less above it. Below it, where a slope may bare a foot, it levels off.
fn fade(height: f32) -> f32 {
    if height > 0.0 { (-height).exp() } else { 2.0 - height.exp() }
}

impl Projection {
    /// The limb's direction there.
    pub fn heading(&self) -> Vec3 {
        self.knot.heading
    }
}

impl<'a> Bark<'a> {
    pub fn new(limb: &'a Limb, swell: f32) -> Self {
        let phases = std::array::from_fn(|wave| {
            TAU * limb.key.with(u64::MAX - wave as u64).uniform() as f32
        });
        Self { limb, swell, phases }
    }

    /// The height over which its foot's flare falls to 1/e.
    pub fn flare_height(&self) -> f32 {
        (FLARE_HEIGHT * self.limb.axis.knots[0].radius).min(0.25 * self.limb.length())
    }

    /// Returns the vector from the axis to the surface.
    fn offset(&self, knot: &Knot, angle: f32) -> Vec3 {
        let wave = |(&(around, along, height), phase): (&(f32, f32, f32), f32)| {
            height * (around * angle + along * knot.radii + phase).sin()
        };
        let mut radius = 1.0 + WAVES.iter().zip(self.phases).map(wave).sum::<f32>();
        let mut outward = knot.outward(angle);
        if self.limb.foot.is_some() {
            let height = knot.along / self.flare_height();
            let buttress = self.buttress(angle);
            radius += FLARE * fade(height)
                + buttress * (RIB * fade(0.4 * height) + TOE * fade(1.7 * height));
            // A leaning trunk still meets the ground in a level ring.
            outward -= knot.heading * (fade(height).min(1.0) * outward.y / knot.heading.y.max(0.5));
        }
        outward * (radius * knot.radius * self.swell)
    }

    /// Returns 1 on the crest of the largest buttress, and 0 between two. They are unevenly spaced.
    fn buttress(&self, angle: f32) -> f32 {
        let [first, second, third, _] = self.phases;
        let crest =
            0.5 + 0.5 * (BUTTRESSES * angle + first + 0.6 * (2.0 * angle + second).sin()).cos();
        crest * crest.sqrt() * (0.75 + 0.25 * (3.0 * angle + third).sin())
    }

    /// Returns from -1 to 1 around the limb, in a different way for each `edge`.
    pub fn raggedness(&self, edge: f32, angle: f32) -> f32 {
        let wave = |around: f32| (around * (angle + 7.0 * edge * around)).sin();
        (0.9 * wave(2.0) + 0.7 * wave(3.0) + 0.3 * wave(7.0)).clamp(-1.0, 1.0)
    }

    pub fn point(&self, knot: &Knot, angle: f32) -> Vec3 {
        knot.center + self.offset(knot, angle)
    }

    pub fn slice(&self, along: f32) -> Slice {
        let knot = self.limb.axis.at(along);
        [knot, self.limb.axis.at(along + (STEP * knot.radius).max(1e-5 * along))]
    }

    pub fn normal(&self, [here, next]: &Slice, angle: f32) -> Vec3 {
        let offset = self.offset(here, angle);
        let around = self.offset(here, angle + STEP) - self.offset(here, angle - STEP);
        let onward = here.heading + (self.offset(next, angle) - offset) / (next.along - here.along);
        // On the inside of a bend that is tighter than the limb is thick, the surface runs backward.
        let onward = onward + here.heading * (0.2 - onward.dot(here.heading)).max(0.0);
        (around / here.radius).cross(onward).normalize_or(here.outward(angle))
    }

    /// Projects a point onto the surface, looking from `near` along the limb.
    pub fn project(&self, point: Vec3, near: f32) -> Projection {
        let axis = &self.limb.axis;
        let mut knot = axis.at(near);
        for _ in 0..5 {
            // A full step would overshoot on the outside of a bend.
            let step = 0.8 * (point - knot.center).dot(knot.heading);
            let along = (knot.along + step).clamp(0.0, axis.length());
            if (along - knot.along).abs() < 0.02 * knot.radius {
                break;
            }
            knot = axis.at(along);
        }
        let away = point - knot.center;
        let angle = away.dot(knot.heading.cross(knot.left)).atan2(away.dot(knot.left));
        let radius = self.offset(&knot, angle).length();
        let point = knot.center + away.normalize_or(knot.left) * radius;
        Projection { point, height: away.length() - radius, knot, angle }
    }

    /// Returns the normal at a projected point, which may be on the round end of the limb.
    pub fn normal_at(&self, &Projection { point, knot, angle, .. }: &Projection) -> Vec3 {
        if knot.along < self.limb.length() {
            self.normal(&self.slice(knot.along), angle)
        } else {
            (point - knot.center).normalize_or(knot.heading)
        }
    }
}
