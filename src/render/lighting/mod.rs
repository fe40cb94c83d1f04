//! The light on a plant: the sun and sky of each style, the shadow maps, and baked ambient occlusion.
//!
//! Ambient occlusion, within the plant and on the ground, is the first estimate of the sky's light. It is
//! computed once, from points sampled on the plant's surface, and holds for every camera. So a frame pays
//! one texture look-up, it does not swim as the plant turns, and tiles have no seams.
//! Screen-space occlusion was turned down: twigs thinner than a pixel leave no surface in the depth buffer.

mod cascades;
mod daylight;
mod ground;
mod maps;
mod projector;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::{DAffine3, Vec3};
use wgpu::util::DeviceExt;
use wgpu::{FilterMode, TextureDimension, TextureFormat, TextureUsages};

pub use cascades::{Region, light_view, regions, spread_point};
pub use daylight::Daylight;
pub use ground::GroundOcclusion;
pub use maps::{Layer, MapCopy, MapSet, ShadowMaps};
pub use projector::{Projector, ShadowUniforms};

use self::maps::ShadowCache;

use super::gpu::{Gpu, texture_descriptor};
pub use crate::geometry::OcclusionVolume;
use crate::geometry::{Bounds, Geometry, SurfaceSamples};
use crate::picture::{Camera, Framing};

#[derive(Clone)]
pub struct Lighting {
    pub occlusion: OcclusionVolume,
    pub ground: Option<GroundOcclusion>,
    pub occlusion_texture: wgpu::TextureView,
    pub ground_texture: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
    /// A plant shares these with its cuts.
    shadows: Arc<Mutex<ShadowCache>>,
    /// From the frame that the shapes are in to the world.
    to_world: DAffine3,
}

impl Lighting {
    pub fn new(gpu: &Gpu, geometry: &Geometry, framing: &Framing) -> Self {
        let none = SurfaceSamples::default;
        // One grid over a landscape, or over thousands of trees, would be too coarse to show anything.
        let is_lit = !framing.is_flat && !geometry.is_vast();
        let samples = if is_lit { SurfaceSamples::of(geometry) } else { none() };
        let occluders = if geometry.look.has_baked_shade { &none() } else { &samples };
        let occlusion = OcclusionVolume::new(occluders, geometry.extent());
        let ground = framing.floor.map(|floor| GroundOcclusion::new(&samples, geometry, floor));
        let texture = |dimension: TextureDimension, size: [usize; 3], texels: &[u8]| {
            let size = size.map(|side| side as u32);
            let plain =
                texture_descriptor(size, TextureFormat::R8Unorm, TextureUsages::TEXTURE_BINDING);
            let descriptor = wgpu::TextureDescriptor { dimension, ..plain };
            gpu.device
                .create_texture_with_data(&gpu.queue, &descriptor, Default::default(), texels)
                .create_view(&Default::default())
        };
        let ([width, depth], texels) =
            ground.as_ref().map_or(([1, 1], &[0][..]), |ground| (ground.size, &ground.texels));
        Self {
            occlusion_texture: texture(TextureDimension::D3, occlusion.size, &occlusion.cells),
            ground_texture: texture(TextureDimension::D2, [width, depth, 1], texels),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                ..Default::default()
            }),
            occlusion,
            ground,
            shadows: Arc::default(),
            to_world: DAffine3::IDENTITY,
        }
    }

    /// Returns it in the frame of a cut, to which `by` scales and shifts the world.
    pub fn moved(&self, by: DAffine3) -> Self {
        let point = |point: Vec3| by.transform_point3(point.as_dvec3()).as_vec3();
        let mut moved = Self { to_world: by.inverse(), ..self.clone() };
        moved.occlusion.corner = point(self.occlusion.corner);
        moved.occlusion.cell *= by.x_axis.x as f32;
        if let Some(GroundOcclusion { bounds, .. }) = &mut moved.ground {
            *bounds = Bounds { min: point(bounds.min), max: point(bounds.max) };
        }
        moved
    }

    pub fn without_shadow_maps(&self) -> Self {
        Self { shadows: Arc::default(), ..self.clone() }
    }

    /// Takes a camera from the frame that the shapes are in to the world.
    pub fn in_world(&self, camera: Camera) -> Camera {
        let target = self.to_world.transform_point3(camera.target);
        Camera { target, reach: camera.reach * self.to_world.x_axis.x, ..camera }
    }

    pub(super) fn shadows(&self) -> MutexGuard<'_, ShadowCache> {
        self.shadows.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
