//! Where the sun stands.

use glam::{DVec3, Vec3};

use super::camera::Camera;
use crate::geometry::{Bounds, Style};

/// The direction toward the light on a flat figure or an ink drawing, in view space: over the viewer's
/// left shoulder.
pub const KEY_LIGHT: DVec3 = DVec3::new(-0.50, 0.62, 0.60);

/// Unless it is placed, the sun is this many degrees around from the first view, and this high.
const STUDIO_SUN: [f64; 2] = [-45.0, 56.0];
const OUTDOOR_SUN: [f64; 2] = [-72.0, 38.0];

/// Returns the azimuth and elevation of a sun that suits a first view from these angles.
pub fn usual_sun([azimuth, elevation]: [f64; 2], style: Style, is_flat: bool) -> [f64; 2] {
    let [turn, height] = match style {
        Style::Outdoors => OUTDOOR_SUN,
        _ if is_flat => return key_light(Camera { azimuth, elevation, ..Camera::default() }),
        _ => STUDIO_SUN,
    };
    [azimuth + turn, height]
}

/// Returns the azimuth and elevation of the key light of a camera.
pub fn key_light(camera: Camera) -> [f64; 2] {
    angles_toward(camera.axes() * KEY_LIGHT)
}

/// Returns the azimuth and elevation of a direction, in degrees.
pub fn angles_toward(direction: DVec3) -> [f64; 2] {
    let DVec3 { x, y, z } = direction;
    [x.atan2(z), y.atan2(x.hypot(z))].map(f64::to_degrees)
}

/// Returns the unit vector with this azimuth and elevation.
pub fn direction_of([azimuth, elevation]: [f64; 2]) -> DVec3 {
    Camera { azimuth, elevation, ..Camera::default() }.axes().z_axis
}

/// Returns the level rectangle that holds the shadow of a box, on ground at the height `floor`. A point's
/// shadow falls `slant` from its foot for each unit of its height.
pub fn shadow_bounds(extent: Bounds, floor: f32, slant: Vec3) -> Bounds {
    let foot = Bounds { min: extent.min.with_y(floor), max: extent.max.with_y(floor) };
    let shift = slant * (extent.max.y - floor).max(0.0);
    foot.union(Bounds { min: foot.min + shift, max: foot.max + shift })
}
