//! The caller's choices for a picture.

use glam::DVec3;

use super::camera::Camera;
use super::framing::Framing;
use super::view::View;
use crate::error::{Error, Result};
use crate::geometry::{Color, Look, Projection, Style};
use crate::limits;
use crate::wind::Wind;

/// Once a picture's shorter side has more pixels than this, its thinnest lines grow in proportion.
const STANDARD_SIDE: f64 = 1440.0;

/// Returns how many pixels the thinnest lines are scaled by, in a window or a picture of this size.
pub fn density([width, height]: [u32; 2], scale: f64) -> f64 {
    (f64::from(width.min(height)) / STANDARD_SIDE).max(scale)
}

/// What picture to draw. Whatever is not chosen here is as the scene says, and the camera fits
/// the whole plant.
///
/// ```
/// // A close-up of the point 20 units above the root, from a little to the right.
/// let close_up =
///     arbora::Picture::new(800, 600).camera(30.0, 10.0).look_at([0.0, 20.0, 0.0]).view_height(5.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) angles: Option<[f64; 2]>,
    pub(crate) target: Option<[f64; 3]>,
    /// Half the height of what is seen at the target.
    pub(crate) reach: Option<f64>,
    pub(crate) projection: Option<Projection>,
    pub(crate) background: Option<Color>,
    pub(crate) style: Option<Style>,
    pub(crate) sun: Option<[f64; 2]>,
    /// The strength of the wind in an animation. A still picture is calm.
    pub(crate) wind: Option<f32>,
    pub(crate) passes: Option<u32>,
    pub(crate) has_captions: bool,
    pub(crate) has_legend: bool,
    /// The scale factor of the screen that the picture is taken from.
    pub(crate) scale: f64,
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
            sun: None,
            wind: None,
            passes: None,
            has_captions: false,
            has_legend: false,
            scale: 1.0,
        }
    }

    /// Looks from these angles, in degrees. At 0 and 0 the camera looks at the x-y plane from +z;
    /// azimuth moves it toward +x, and elevation toward +y.
    pub fn camera(self, azimuth: f64, elevation: f64) -> Self {
        Self { angles: Some([azimuth, elevation]), ..self }
    }

    /// Puts this point in the middle of the picture. Its coordinates must be finite.
    pub fn look_at(self, target: [f64; 3]) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Zooms so that the picture spans this height, in the scene's units, at the point that the
    /// camera looks at. It must be positive and finite.
    pub fn view_height(self, height: f64) -> Self {
        Self { reach: Some(height / 2.0), ..self }
    }

    /// Chooses a perspective or a parallel projection.
    pub fn projection(self, projection: Projection) -> Self {
        Self { projection: Some(projection), ..self }
    }

    /// The colour behind the plant, which may be transparent.
    pub fn background(self, color: Color) -> Self {
        Self { background: Some(color), ..self }
    }

    /// A style, with its background unless one is chosen.
    pub fn style(self, style: Style) -> Self {
        Self { style: Some(style), ..self }
    }

    /// Puts the sun at these angles, in degrees, which count as the [camera's](Self::camera) do. The
    /// elevation must be from 0 to 90.
    pub fn sun(self, azimuth: f64, elevation: f64) -> Self {
        Self { sun: Some([azimuth, elevation]), ..self }
    }

    /// Draws this many passes, from 1 to 1,024. The usual four antialias the picture. Those beyond
    /// them bring it ever closer to true soft shadows and sky light.
    pub fn quality(self, passes: u32) -> Self {
        Self { passes: Some(passes), ..self }
    }

    /// Whether each tree of a forest has its probability, or its seed, written below it.
    pub fn labels(self, has_captions: bool) -> Self {
        Self { has_captions, ..self }
    }

    /// Whether a corner explains the colours of a plant that is [coloured by](crate::Options::color_by) a
    /// quantity, and those of any [edges](crate::Options::show_edges).
    pub fn legend(self, has_legend: bool) -> Self {
        Self { has_legend, ..self }
    }

    /// Uses exactly this camera, in place of one that fits the plant.
    pub(crate) fn seen_by(self, camera: Camera) -> Self {
        Self {
            target: Some(camera.target.into()),
            reach: Some(camera.reach),
            projection: Some(camera.projection),
            ..self.camera(camera.azimuth, camera.elevation)
        }
    }

    /// Returns an error if a choice is out of range.
    pub(crate) fn check(&self) -> Result<()> {
        self.sun.map(Look::checked_sun).transpose()?;
        if self.passes.is_some_and(|passes| !(1..=limits::PASSES).contains(&passes)) {
            let hint = format!("ask for 1 to {} passes", limits::PASSES);
            return Err(Error::new("the quality is out of range", hint));
        }
        if self.target.is_some_and(|target| !DVec3::from(target).as_vec3().is_finite()) {
            return Err(Error::new(
                "the camera's target is not a point",
                "give three finite numbers",
            ));
        }
        if self.reach.is_some_and(|reach| !(1e-30..=1e30).contains(&reach)) {
            let hint = "give a height from 2e-30 to 2e30";
            return Err(Error::new("the height of the view is out of range", hint));
        }
        Ok(())
    }

    /// Settles whatever was not chosen, for a plant with this framing.
    pub(crate) fn view(&self, framing: &Framing) -> View {
        let [width, height] = self.size.map(f64::from);
        let [azimuth, elevation] = self.angles.unwrap_or(framing.angles);
        let mut camera = Camera {
            azimuth,
            elevation,
            projection: self.projection.unwrap_or(framing.look.projection),
            ..Camera::default()
        };
        framing.fit(&mut camera, width / height);
        let (style, background) = framing.look.styled(self.style);
        View {
            camera: Camera {
                target: self.target.map_or(camera.target, DVec3::from),
                reach: self.reach.unwrap_or(camera.reach),
                ..camera
            },
            size: self.size,
            has_captions: true,
            names_trees: self.has_captions,
            has_legend: self.has_legend,
            background: self.background.unwrap_or(background),
            style,
            sun: self.sun.unwrap_or(framing.sun(style)),
            plant_height: framing.height.into(),
            wind: Wind::default(),
            passes: self.passes,
            density: density(self.size, self.scale),
        }
    }
}
