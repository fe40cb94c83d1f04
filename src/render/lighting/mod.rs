//! Baked lighting: ambient occlusion within the plant, and its shadow on the ground.
//!
//! Both are computed once, from points sampled on the plant's surface, and hold for every camera. So a
//! frame pays one texture look-up for each, they do not swim as the plant turns, and tiles have no seams.
//! Screen-space occlusion was turned down: twigs thinner than a pixel leave no surface in the depth buffer.

mod occlusion;
mod shadow;
mod surface_samples;

use wgpu::util::DeviceExt;
use wgpu::{FilterMode, TextureDimension, TextureFormat, TextureUsages};

pub use occlusion::OcclusionVolume;
pub use shadow::GroundShadow;

use self::surface_samples::SurfaceSamples;
use super::gpu::{Gpu, texture_descriptor};
use crate::geometry::Geometry;
use crate::picture::Framing;

pub struct BakedLighting {
    pub occlusion: OcclusionVolume,
    pub shadow: Option<GroundShadow>,
    pub occlusion_texture: wgpu::TextureView,
    pub shadow_texture: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
}

impl BakedLighting {
    pub fn new(gpu: &Gpu, geometry: &Geometry, framing: &Framing) -> Self {
        let samples =
            if framing.is_flat { Default::default() } else { SurfaceSamples::of(geometry) };
        let occlusion = OcclusionVolume::new(&samples, geometry.extent());
        let shadow = framing.floor.map(|floor| GroundShadow::new(&samples, geometry, floor));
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
            shadow.as_ref().map_or(([1, 1], &[0][..]), |shadow| (shadow.size, &shadow.texels));
        Self {
            occlusion_texture: texture(TextureDimension::D3, occlusion.size, &occlusion.cells),
            shadow_texture: texture(TextureDimension::D2, [width, depth, 1], texels),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                ..Default::default()
            }),
            occlusion,
            shadow,
        }
    }
}
