//! Takes points from a camera's view space to shadow maps. shaders/shadows.wgsl declares the same fields.

use encase::ShaderType;
use glam::{DVec3, Mat3, Vec3};

use super::maps::{Layer, ShadowCache, ShadowMaps};
use crate::picture::Camera;
use crate::render::constants::{CASCADES, SKY_DIRECTIONS};

/// A pass that samples one point of the sun blurs its shadows over this share of the sun's radius.
const SAMPLE_BLUR: f32 = 0.25;

/// One map of a light.
#[derive(Clone, Copy, Debug, Default, ShaderType)]
pub struct Cascade {
    /// A point's column, row and depth are its place in the light's frame times `scale`, plus `offset`.
    /// With no map, every point lands on the corner, which counts as outside.
    pub scale: Vec3,
    /// The side of a texel in view space.
    pub texel: f32,
    pub offset: Vec3,
    /// How many texels toward the light raise the depth by 1.
    pub texels_per_depth: f32,
    pub layer: i32,
}

/// The maps of one light, from the finest to the widest.
#[derive(Clone, Copy, Debug, Default, ShaderType)]
pub struct Projector {
    /// From view space to the light's frame, whose z points toward the light.
    pub rotation: Mat3,
    pub cascades: [Cascade; CASCADES as usize],
}

#[derive(Clone, Copy, Debug, Default, ShaderType)]
pub struct ShadowUniforms {
    pub sun: Projector,
    pub sky: [Projector; SKY_DIRECTIONS as usize],
    /// The sides of the maps, in texels.
    pub sun_side: f32,
    pub sky_side: f32,
    /// The greatest radius of a penumbra, in view space.
    pub widest_penumbra: f32,
    /// The radius of a penumbra for each unit of distance from its caster.
    pub penumbra_slope: f32,
    /// Varies the pattern of taps from pass to pass.
    pub noise_shift: f32,
}

impl Projector {
    /// Takes one of the lights whose layers alternate in `maps`. `camera` is in the world's frame.
    fn new(maps: Option<&ShadowMaps>, light: usize, lights: usize, camera: Camera) -> Self {
        let mut projector = Self::default();
        let layers =
            (0..).zip(maps.iter().flat_map(|maps| &maps.layers)).skip(light).step_by(lights);
        for (cascade, (index, layer)) in projector.cascades.iter_mut().zip(layers) {
            let Some(Layer { view, depth: [slope, offset] }) = *layer else { continue };
            let light = view.camera;
            let half = 0.5 * f64::from(view.size[0]);
            let scale = DVec3::new(half, -half, slope);
            projector.rotation = (light.axes().transpose() * camera.axes()).as_mat3();
            *cascade = Cascade {
                scale: (scale * camera.reach / light.reach).as_vec3(),
                texel: (light.reach / camera.reach / half) as f32,
                offset: (light.to_view(camera.target) * scale + DVec3::new(half, half, offset))
                    .as_vec3(),
                texels_per_depth: (half / slope) as f32,
                layer: index,
            };
        }
        projector
    }
}

impl ShadowUniforms {
    /// `spread` is the tangent of the sun's radius, and no caster is farther from its shadow than `throw`.
    pub fn new(cache: &ShadowCache, camera: Camera, spread: f32, throw: f32) -> Self {
        let [sun, sky] = cache.sun_and_sky();
        let side = |maps: Option<&ShadowMaps>| maps.map_or(1.0, |maps| maps.side() as f32);
        let penumbra_slope = spread * if sky.is_some() { SAMPLE_BLUR } else { 1.0 };
        Self {
            sun: Projector::new(sun, 0, 1, camera),
            sky: std::array::from_fn(|light| {
                Projector::new(sky, light, SKY_DIRECTIONS as usize, camera)
            }),
            sun_side: side(sun),
            sky_side: side(sky),
            widest_penumbra: penumbra_slope * throw,
            penumbra_slope,
            noise_shift: 0.0,
        }
    }
}
