//! One view of a plant, with every choice settled.

use glam::{DVec2, DVec3};

use super::camera::Camera;
use crate::geometry::{Color, Style};
use crate::wind::Wind;

/// The width in points of the thinnest line that shows well. `StemScale::drawn_width` says which stems
/// are widened to it.
pub const MIN_LINE_WIDTH: f64 = 0.8;

/// The near plane: points whose `w` is less than this are not drawn. [`Camera`] defines `w`.
pub const NEAR: f64 = 0.02;

/// The passes of a picture whose light has all but converged.
pub const HIGH_QUALITY: u32 = 64;

/// The camera, size and style of one picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub camera: Camera,
    /// The width and the height in pixels.
    pub size: [u32; 2],
    pub background: Color,
    pub style: Style,
    /// The azimuth and elevation of the sun, in degrees.
    pub sun: [f64; 2],
    /// The height of the plant that it was fitted to. The outdoors take their scale from that, so they stay
    /// as they are while a plant grows.
    pub plant_height: f64,
    pub wind: Wind,
    /// The number of passes at rest, or `None` for the few that antialias it.
    pub passes: Option<u32>,
    /// The number of pixels in a point, which keeps lines and text legible on a dense screen.
    pub density: f64,
    /// Whether captions and labels are written on the finished image.
    pub has_captions: bool,
    /// Whether each tree of a forest has a caption.
    pub names_trees: bool,
    /// Whether the legend is drawn on it.
    pub has_legend: bool,
}

impl View {
    /// Returns the width divided by the height.
    pub fn aspect(&self) -> f64 {
        f64::from(self.size[0]) / f64::from(self.size[1])
    }

    /// Returns the side of a pixel on the picture plane.
    pub fn pixel_size(&self) -> f64 {
        2.0 / f64::from(self.size[1])
    }

    /// Whether there is a sky, and ground as far as the horizon.
    pub fn has_sky(&self) -> bool {
        self.has_shadow() && self.style == Style::Outdoors
    }

    /// Whether the plant casts a shadow on the ground. It casts none on a transparent background or in ink.
    pub fn has_shadow(&self) -> bool {
        self.background.rgba()[3] > 0 && self.style != Style::Ink
    }

    /// Returns where a point appears, in pixels from the top left, unless it is behind the eye.
    pub fn project(&self, point: impl Into<DVec3>) -> Option<DVec2> {
        let point = self.camera.to_view(point);
        let w = 1.0 - point.z * self.camera.convergence();
        (w > NEAR)
            .then(|| DVec2::new(self.aspect() + point.x / w, 1.0 - point.y / w) / self.pixel_size())
    }
}
