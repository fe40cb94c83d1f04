//! One limb, and how finely it is to be meshed.

use std::f32::consts::PI;

use glam::Vec2;

use super::axis::Axis;
use crate::expr::RandomKey;

const MOST_SIDES: f32 = 96.0;

/// A chain of segments, each of which carries on from the one before.
#[derive(Clone, Debug)]
pub struct Limb {
    /// The indices of its segments in the geometry, from its base to its tip.
    pub segments: Vec<u32>,
    /// The index of the limb that it grows from, which comes before it.
    pub parent: Option<usize>,
    /// The number of forks between it and the root.
    pub order: u32,
    /// The length of the way from the root to its base, and the part of that which is on its parent.
    pub distance: f32,
    pub fork: f32,
    /// Whether it has bark. It is then smooth, and otherwise keeps its corners.
    pub is_bark: bool,
    pub(super) axis: Axis,
    /// The next wider limb that leaves the same point of its parent.
    pub(super) elder: Option<usize>,
    /// How far it goes into the ground, in radii, if it stands on it.
    pub(super) foot: Option<f32>,
    /// The size of one repeat of its image, around it and along it.
    pub(super) image_size: Vec2,
    /// Gives it its irregular shape. It depends on the forks that lead to it, so it lasts as a plant grows.
    pub(super) key: RandomKey,
}

impl Limb {
    pub fn length(&self) -> f32 {
        self.axis.length()
    }

    /// Its greatest radius, apart from the flare of a foot.
    pub fn radius(&self) -> f32 {
        self.axis.knots.iter().map(|knot| knot.radius).fold(0.0, f32::max)
    }

    /// Returns the number of sides that keeps it about this close to round. Buttresses need twice as many.
    pub fn sides_for(&self, tolerance: f32) -> u32 {
        let round = PI * (0.5 * self.radius() / tolerance).sqrt();
        (round * if self.foot.is_some() { 2.0 } else { 1.0 }).clamp(3.0, MOST_SIDES).ceil() as u32
    }
}

/// How closely a tube follows its limb.
#[derive(Clone, Copy, Debug)]
pub struct Fineness {
    /// The number of sides, which is at least 3.
    pub sides: u32,
    /// How far it may stray along its length. Rings that add less than this are left out, and so is the
    /// collar of a limb that is not several times as thick.
    pub tolerance: f32,
    /// The tube ends once the limb is thinner than this for good.
    pub least_width: f32,
}
