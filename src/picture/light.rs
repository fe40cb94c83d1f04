//! The directions that light comes from.

use glam::Vec3;

use crate::geometry::Bounds;

/// The direction toward the main light, in view space: over the viewer's left shoulder.
pub const KEY_LIGHT: Vec3 = Vec3::new(-0.50, 0.62, 0.60);

/// How far a point's shadow falls from its foot, for each unit of its height above the ground.
pub const SHADOW_SLANT: Vec3 = Vec3::new(0.14, 0.0, -0.1);

/// Returns the level rectangle that holds the shadow of a box, on ground at the height `floor`.
pub fn shadow_bounds(extent: Bounds, floor: f32) -> Bounds {
    let foot = Bounds { min: extent.min.with_y(floor), max: extent.max.with_y(floor) };
    let shift = SHADOW_SLANT * (extent.max.y - floor).max(0.0);
    foot.union(Bounds { min: foot.min + shift, max: foot.max + shift })
}
