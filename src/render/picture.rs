//! What picture to draw.

use glam::DVec3;

use super::{Camera, Framing, Shot};
use crate::geometry::{Color, Projection, Style};

/// A picture taller than this has its hairlines thickened in proportion.
const HAIRLINE_HEIGHT: f64 = 1440.0;

/// What picture to draw. Whatever is not chosen here is as the scene says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) angles: Option<[f64; 2]>,
    /// The point that the camera looks at, and half the height of what it sees there.
    pub(crate) target: Option<[f64; 3]>,
    pub(crate) reach: Option<f64>,
    pub(crate) projection: Option<Projection>,
    pub(crate) background: Option<Color>,
    pub(crate) style: Option<Style>,
    pub(crate) has_captions: bool,
}

impl Picture {
    /// A picture of this many pixels.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            size: [width, height],
            angles: None,
            target: None,
            reach: None,
            projection: None,
            background: None,
            style: None,
            has_captions: false,
        }
    }

    /// Looks from these angles, in degrees. At 0 and 0 the camera looks at the x-y plane from +z;
    /// azimuth moves it toward +x, and elevation toward +y.
    pub fn camera(self, azimuth: f64, elevation: f64) -> Self {
        Self { angles: Some([azimuth, elevation]), ..self }
    }

    /// The colour behind the plant, which may be transparent.
    pub fn background(self, color: Color) -> Self {
        Self { background: Some(color), ..self }
    }

    /// A style, with its background unless one is chosen.
    pub fn style(self, style: Style) -> Self {
        Self { style: Some(style), ..self }
    }

    /// Whether each tree of a forest has its probability, or its seed, written below it.
    pub fn labels(self, has_captions: bool) -> Self {
        Self { has_captions, ..self }
    }

    /// From just this camera, in place of one that fits the plant.
    pub(crate) fn seen_by(self, camera: Camera) -> Self {
        Self {
            target: Some(camera.target.into()),
            reach: Some(camera.reach),
            projection: Some(camera.projection),
            ..self.camera(camera.azimuth, camera.elevation)
        }
    }

    pub(crate) fn shot(&self, framing: &Framing) -> Shot {
        let ([width, height], [azimuth, elevation]) =
            (self.size.map(f64::from), self.angles.unwrap_or(framing.angles));
        let mut camera = Camera {
            azimuth,
            elevation,
            projection: self.projection.unwrap_or(framing.look.projection),
            ..Camera::default()
        };
        framing.fit(&mut camera, width / height);
        let (style, background) = framing.look.styled(self.style);
        Shot {
            camera: Camera {
                target: self.target.map_or(camera.target, DVec3::from),
                reach: self.reach.unwrap_or(camera.reach),
                ..camera
            },
            size: self.size,
            has_captions: self.has_captions,
            background: self.background.unwrap_or(background),
            style,
            density: (width.min(height) / HAIRLINE_HEIGHT).max(1.0),
        }
    }
}
