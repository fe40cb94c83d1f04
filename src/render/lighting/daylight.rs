//! The lights of each style. A light of 1 shows a surface that faces it in its own colour.

use encase::ShaderType;
use glam::Vec3;

use crate::geometry::Style;
use crate::picture::{View, direction_of, key_light};
use crate::render::constants::GROUND_COLOR;

/// The angular radius of the studio's lamp, and of the sun with the bright sky around it, in degrees.
const LAMP_RADIUS: f32 = 2.5;
const SUN_RADIUS: f32 = 0.5;

/// The sun above the air, and the optical depth of the air toward the zenith, which reddens a low sun.
const SUN: Vec3 = Vec3::new(2.2, 2.12, 2.0);
const AIR: Vec3 = Vec3::new(0.03, 0.075, 0.16);

const SKY: Vec3 = Vec3::new(0.32, 0.40, 0.56);

/// shaders/lighting.wgsl declares the same fields in the same order.
#[derive(Clone, Copy, Debug, Default, ShaderType)]
pub struct Daylight {
    /// The unit vector toward the sun, in view space.
    pub sun: Vec3,
    pub sun_color: Vec3,
    /// The tangent of its angular radius.
    pub sun_spread: f32,
    /// The light on a surface that faces up at an even sky, and on one that faces down at the ground.
    pub sky_color: Vec3,
    pub ground_color: Vec3,
    /// A light beside the camera, which keeps the shaded side of a plant legible.
    pub fill_color: Vec3,
    /// The mean of those three on a line, which faces every way.
    pub mean_ambient: Vec3,
    /// The light that white surfaces send to one that they hide from the sky.
    pub scatter_color: Vec3,
    /// A factor on the share of the sky's light that is hidden. At 1 some always remains, as in a white room.
    pub shade_contrast: f32,
    /// 1 if the picture is tone-mapped.
    pub filmic: f32,
}

impl Daylight {
    pub fn new(view: &View) -> Self {
        let angles = if view.style == Style::Ink { key_light(view.camera) } else { view.sun };
        let toward = direction_of(angles);
        let lights = if view.style == Style::Outdoors {
            Self::outdoors(toward.y as f32)
        } else {
            Self::studio()
        };
        Self {
            sun: (view.camera.axes().transpose() * toward).as_vec3(),
            mean_ambient: lights.sky_color.midpoint(lights.ground_color) + 0.4 * lights.fill_color,
            ..lights
        }
    }

    fn studio() -> Self {
        Self {
            sun_color: Vec3::new(1.02, 0.95, 0.82),
            sun_spread: LAMP_RADIUS.to_radians().tan(),
            sky_color: Vec3::new(0.50, 0.53, 0.58),
            ground_color: Vec3::new(0.26, 0.24, 0.21),
            fill_color: Vec3::new(0.15, 0.17, 0.20),
            scatter_color: Vec3::splat(0.6),
            shade_contrast: 1.0,
            ..Self::default()
        }
    }

    /// `rise` is the sine of the sun's elevation.
    fn outdoors(rise: f32) -> Self {
        let sun_color = SUN * (-AIR / (rise.max(0.0) + 0.04)).exp();
        Self {
            sun_color,
            sun_spread: SUN_RADIUS.to_radians().tan(),
            sky_color: SKY,
            ground_color: GROUND_COLOR * (sun_color * rise + SKY),
            scatter_color: 0.2 * (0.6 * sun_color + SKY),
            shade_contrast: 1.22,
            filmic: 1.0,
            ..Self::default()
        }
    }
}
