//! What a scene, or the importer of another notation, tells the turtle.

use std::collections::HashSet;
use std::sync::Arc;

use glam::DVec3;

use super::action::Action;
use super::table::{BRACKETS, Entry, FORWARD, Fallback, LABEL, OFFSETS, PROBE, STANDARD_COMMANDS};
use crate::geometry::{Contour, Material, OrganMesh};
use crate::syntax::label_text;

/// The most entries in [`Dialect::tropisms`].
pub const MAX_TROPISMS: usize = 8;

/// The turtle's defaults and its starting state. Angles are in degrees.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub angle: f64,
    pub roll_angle: f64,
    pub length: f64,
    pub width: f64,
    pub width_step: f64,
    /// The starting direction, anticlockwise from +x.
    pub heading: f64,
    /// After each segment the heading H turns toward this vector T, by |H × T| radians.
    pub tropism: Option<DVec3>,
    /// Whether `F(x, y, z)` and `f(x, y, z)` move by an offset, as they do in graph scenes.
    pub has_offsets: bool,
    /// The names of other modules that draw like `F`.
    pub draw: HashSet<String>,
    /// The names of modules that draw like `F`, but backwards.
    pub reverse: HashSet<String>,
    /// The names of modules at which the turtle records its pose.
    pub probes: HashSet<String>,
    pub library: ShapeLibrary,
    pub dialect: Dialect,
}

impl Settings {
    /// Returns the entry for modules of this name and number of parameters.
    pub fn entry(&self, name: &str, arity: usize) -> Entry {
        let find = |table: &[Entry]| table.iter().find(|entry| entry.matches(name, arity)).copied();
        find(BRACKETS)
            .or(label_text(name).map(|_| LABEL))
            .or(self.probes.contains(name).then_some(PROBE))
            .or(self.reverse.contains(name).then_some(FORWARD.times(-1.0)))
            .or(self.draw.contains(name).then_some(FORWARD))
            .or(find(OFFSETS).filter(|_| self.has_offsets))
            .or(find(&self.dialect.commands))
            .unwrap_or(Entry::new("", Action::Nothing))
    }

    pub(super) fn fallback(&self, fallback: Fallback) -> f64 {
        match fallback {
            Fallback::Number(number) => number,
            Fallback::Length => self.length,
            Fallback::Angle => self.angle,
            Fallback::RollAngle => self.roll_angle,
            Fallback::WidthStep => self.width_step,
            Fallback::ColorStep => self.dialect.color_step,
        }
    }
}

/// The shapes that a scene defines. Of two with one name or number, the later counts.
#[derive(Clone, Debug, Default)]
pub struct ShapeLibrary {
    pub organs: Vec<(String, Arc<OrganMesh>)>,
    /// The cross-sections of tubes, each with its number. Number 0 replaces the circle.
    pub contours: Vec<(i32, Arc<Contour>)>,
    /// The textures that the turtle can choose by number.
    pub textures: Vec<Material>,
    /// Whether stems are drawn as tubes that curve from one into the next, rather than as segments.
    pub has_smooth_stems: bool,
}

impl ShapeLibrary {
    /// Returns the scene's own organ of this name, or else the built-in one.
    pub fn organ(&self, name: &str) -> Option<Arc<OrganMesh>> {
        let own = self.organs.iter().rfind(|(known, _)| known == name);
        own.map(|(_, mesh)| mesh.clone()).or_else(|| OrganMesh::built_in(name))
    }

    pub fn contour(&self, number: i32) -> Option<&Arc<Contour>> {
        self.contours.iter().rfind(|&&(known, _)| known == number).map(|(_, contour)| contour)
    }
}

/// How the turtle of one notation behaves. The default is that of Arbora's own scenes.
#[derive(Clone, Debug)]
pub struct Dialect {
    /// The table of commands. The first entry that matches a module applies.
    pub commands: Vec<Entry>,
    /// The palette index at the start.
    pub color: i16,
    pub color_step: f64,
    /// The same for the backs of surfaces, which with no index have the colour of the front.
    pub back_color: Option<i16>,
    pub back_color_step: f64,
    /// The factor on all lengths and widths at the start.
    pub scale: f64,
    /// What a command with no parameter multiplies or divides the scale by.
    pub scale_step: f64,
    /// The tropisms and torques that act before each move.
    pub tropisms: Vec<Tropism>,
    /// A simpler tropism, which has no rest angle and acts after each move.
    pub tropism_after_move: Tropism,
    /// Whether a tube's cross-section turns with the turtle's roll.
    pub twists_tubes: bool,
    /// Whether the front of a polygon is the side from which its corners run clockwise.
    pub has_clockwise_fronts: bool,
    /// Whether a segment tapers to the width of the widest one that grows from its end.
    pub tapers_segments: bool,
    /// Whether the widths of segments are in pixels rather than in the plant's own units.
    pub has_widths_in_pixels: bool,
    /// Whether a word may end with a `[` still open.
    pub allows_unclosed_branches: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self {
            commands: STANDARD_COMMANDS.to_vec(),
            color: 0,
            color_step: 1.0,
            back_color: None,
            back_color_step: 1.0,
            scale: 1.0,
            scale_step: 1.0,
            tropisms: Vec::new(),
            tropism_after_move: Tropism { direction: DVec3::Y, ..Tropism::default() },
            twists_tubes: false,
            has_clockwise_fronts: false,
            tapers_segments: true,
            has_widths_in_pixels: false,
            allows_unclosed_branches: false,
        }
    }
}

/// A pull on the turtle toward a direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tropism {
    /// A unit vector.
    pub direction: DVec3,
    /// The angle to `direction` at which a stem is at rest, in radians.
    pub angle: f64,
    /// How strongly the turtle responds, at the start.
    pub elasticity: f64,
    /// What a command that gives no amount changes the elasticity by.
    pub step: f64,
    /// Whether it rolls the turtle rather than bends its heading.
    pub is_torque: bool,
}
