//! What a scene tells the turtle.

use std::collections::HashSet;
use std::sync::Arc;

use glam::DVec3;

use super::Contour;
use crate::geometry::Mesh;

/// The most tropisms and torques of one model.
pub const TROPISMS: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub angle: f64,
    pub roll_angle: f64,
    pub length: f64,
    pub width: f64,
    pub width_step: f64,
    pub heading: f64,
    /// After each segment the heading bends toward this, by the length of their cross product.
    pub tropism: Option<DVec3>,
    /// Whether `F(x, y, z)` and `f(x, y, z)` move by an offset, as they do in graph scenes.
    pub has_offsets: bool,
    pub draw: HashSet<String>,
    pub reverse: HashSet<String>,
    pub library: ShapeLibrary,
    pub cpfg: Option<Dialect>,
}

/// The shapes that a scene defines.
#[derive(Clone, Debug, Default)]
pub struct ShapeLibrary {
    pub organs: Vec<(String, Arc<Mesh>)>,
    /// By number. Number 0 replaces the circle.
    pub contours: Vec<(i32, Arc<Contour>)>,
    /// Whether what would be segments is drawn as tubes that curve from one into the next.
    pub has_smooth_stems: bool,
}

impl ShapeLibrary {
    pub fn organ(&self, name: &str) -> Option<Arc<Mesh>> {
        let own = self.organs.iter().rfind(|(known, _)| known == name);
        own.map(|(_, mesh)| mesh.clone()).or_else(|| Mesh::built_in(name))
    }
}

/// What a cpfg model's view file adds. Its presence also gives some modules cpfg's meanings.
#[derive(Clone, Debug)]
pub struct Dialect {
    pub color: i16,
    pub color_step: f64,
    pub scale: f64,
    pub scale_step: f64,
    /// The older kind of tropism, which `_` adjusts, and which acts after a move.
    pub leaning: Tropism,
    /// These act before a move.
    pub tropisms: Vec<Tropism>,
    /// Whether a tube turns with the turtle's roll.
    pub twists: bool,
    pub tapers: bool,
    pub has_widths_in_pixels: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tropism {
    /// Of length one.
    pub direction: DVec3,
    /// The angle to the direction at which a stem is at rest, in radians.
    pub angle: f64,
    pub elasticity: f64,
    pub step: f64,
    /// Whether it rolls the turtle rather than bends it.
    pub is_torque: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self {
            color: 0,
            color_step: 1.0,
            scale: 1.0,
            scale_step: 1.0,
            leaning: Tropism { direction: DVec3::Y, ..Tropism::default() },
            tropisms: Vec::new(),
            twists: false,
            tapers: true,
            has_widths_in_pixels: false,
        }
    }
}
