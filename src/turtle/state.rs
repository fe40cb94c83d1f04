//! Where the turtle is, which way it faces, and what it draws with.
//!
//! H, L and U are its heading, left and up vectors. A rotation takes the sine and cosine of its angle.

use glam::{DAffine3, DQuat, DVec3};

use super::settings::Settings;
use crate::expr::sin_cos_degrees;

/// The value of `State::parent` when no segment ends where the turtle stands.
pub const NO_PARENT: u32 = u32::MAX;

/// What `[` saves.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub position: DVec3,
    pub heading: DVec3,
    pub left: DVec3,
    pub up: DVec3,
    pub width: f64,
    /// The index of the segment that ends where the turtle stands.
    pub parent: u32,
    pub color: i16,
}

impl State {
    pub fn new(settings: &Settings) -> Self {
        let (sin, cos) = sin_cos_degrees(settings.heading);
        Self {
            position: DVec3::ZERO,
            heading: DVec3::new(cos, sin, 0.0),
            left: DVec3::new(-sin, cos, 0.0),
            up: DVec3::Z,
            width: settings.width,
            parent: NO_PARENT,
            color: settings.dialect.color,
        }
    }

    /// Returns the rotation that takes x, y and z to H, L and U.
    pub fn frame(&self) -> DQuat {
        DQuat::from_rotation_axes(self.heading, self.left, self.up).normalize()
    }

    /// Returns the rigid motion that takes the origin to the turtle, and x, y and z to H, L and U.
    pub fn pose(&self) -> DAffine3 {
        DAffine3::from_cols(self.heading, self.left, self.up, self.position)
    }

    /// Returns it with another [`pose`](Self::pose).
    pub fn posed(self, pose: DAffine3) -> Self {
        let glam::DMat3 { x_axis: heading, y_axis: left, z_axis: up } = pose.matrix3;
        Self { position: pose.translation, heading, left, up, ..self }
    }

    /// Returns the displacement of `F(x, y, z)`.
    #[inline]
    pub fn offset(&self, by: &[f64]) -> DVec3 {
        self.heading * by[2] - self.left * by[0] - self.up * by[1]
    }

    /// Rotates H toward L.
    #[inline]
    pub fn turn(&mut self, (sin, cos): (f64, f64)) {
        (self.heading, self.left) =
            (self.heading * cos + self.left * sin, self.left * cos - self.heading * sin);
    }

    /// Rotates H toward -U.
    #[inline]
    pub fn pitch(&mut self, (sin, cos): (f64, f64)) {
        (self.heading, self.up) =
            (self.heading * cos - self.up * sin, self.up * cos + self.heading * sin);
    }

    /// Rotates L toward -U.
    #[inline]
    pub fn roll(&mut self, (sin, cos): (f64, f64)) {
        (self.left, self.up) = (self.left * cos - self.up * sin, self.up * cos + self.left * sin);
    }

    /// Turns H to a direction by the shortest rotation. Does nothing if that has no length.
    #[inline]
    pub fn turn_to(&mut self, direction: DVec3) {
        let Some(heading) = direction.try_normalize() else { return };
        // The rotation is a reflection across the bisector, and then one that leaves L as it is.
        let bisector = self.heading + heading;
        let square = bisector.length_squared();
        let left = if square < 1e-9 {
            -self.left
        } else {
            self.left - bisector * (2.0 * self.left.dot(bisector) / square)
        };
        self.heading = heading;
        self.left = left;
        self.up = heading.cross(left);
    }

    /// Rolls until L is horizontal and U points upward. Does nothing if H is vertical.
    pub fn level(&mut self) {
        let left = DVec3::Y.cross(self.heading);
        if left.length_squared() > 1e-18 {
            self.left = left.normalize();
            self.up = self.heading.cross(self.left);
        }
    }

    /// Turns H toward the tropism T, by |H × T| radians.
    pub fn bend(&mut self, tropism: DVec3) {
        let rotation = DQuat::from_scaled_axis(self.heading.cross(tropism));
        self.heading = rotation * self.heading;
        self.left = rotation * self.left;
        self.up = rotation * self.up;
    }
}
