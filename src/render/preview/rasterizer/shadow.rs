//! Reads the sun's shadow maps, as `sees_sun` in shaders/shadows.wgsl does.

use glam::{Mat3A, Vec3A};

use crate::render::constants::{DEPTH_BIAS, MAP_SHARE, NORMAL_OFFSET};
use crate::render::lighting::{MapCopy, Projector};

pub struct SunShadow<'a> {
    /// From view space to the light's frame.
    pub rotation: Mat3A,
    cascades: Vec<Map<'a>>,
    side: usize,
}

struct Map<'a> {
    /// From the light's frame to a texel of the copy, and a depth.
    scale: Vec3A,
    offset: Vec3A,
    depths: &'a [f32],
}

impl<'a> SunShadow<'a> {
    pub fn new(projector: &Projector, copy: Option<&'a MapCopy>) -> Self {
        let layers = copy.into_iter().flat_map(|copy| {
            let stride = copy.stride as f32;
            let shrink = Vec3A::new(stride, stride, 1.0).recip();
            // A sample has no normal to be moved along, so it is moved toward the sun.
            let lift = Vec3A::Z * stride * (DEPTH_BIAS + NORMAL_OFFSET);
            let layers = projector.cascades.iter().zip(copy.depths.chunks(copy.side * copy.side));
            layers.map(move |(cascade, depths)| Map {
                scale: Vec3A::from(cascade.scale) * shrink,
                offset: Vec3A::from(cascade.offset) * shrink + lift / cascade.texels_per_depth,
                depths,
            })
        });
        let side = copy.map_or(0, |copy| copy.side);
        Self { rotation: projector.rotation.into(), cascades: layers.collect(), side }
    }

    pub fn has_maps(&self) -> bool {
        !self.cascades.is_empty()
    }

    /// Returns whether a point in the light's frame sees the sun, unless it is on no map.
    #[inline(always)]
    pub fn sees_sun(&self, turned: Vec3A) -> Option<bool> {
        let half = 0.5 * self.side as f32;
        self.cascades.iter().find_map(|map| {
            let at = turned * map.scale + map.offset;
            let is_inside =
                (at - half).abs().cmplt(Vec3A::splat(MAP_SHARE * half)).bitmask() & 3 == 3;
            is_inside.then(|| {
                map.depths[at.y as i32 as usize * self.side + at.x as i32 as usize] <= at.z.max(0.0)
            })
        })
    }
}
