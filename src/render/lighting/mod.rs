//! Baked lighting: ambient occlusion within the plant, and its shadow on the ground.
//!
//! Both are computed once, from points sampled on the plant's surface, and hold for every camera. So a
//! frame pays one texture look-up for each, they do not swim as the plant turns, and tiles have no seams.
//! Screen-space occlusion was turned down: twigs thinner than a pixel leave no surface in the depth buffer.

mod shadow;

use glam::Vec3;
use wgpu::util::DeviceExt;
use wgpu::{FilterMode, TextureDimension, TextureFormat, TextureUsages};

pub use shadow::GroundShadow;

use super::gpu::{Gpu, texture_descriptor};
pub use crate::geometry::OcclusionVolume;
use crate::geometry::{Bounds, Geometry, SurfaceSamples};
use crate::picture::Framing;

#[derive(Clone)]
pub struct BakedLighting {
    pub occlusion: OcclusionVolume,
    pub shadow: Option<GroundShadow>,
    pub occlusion_texture: wgpu::TextureView,
    pub shadow_texture: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
}

impl BakedLighting {
    pub fn new(gpu: &Gpu, geometry: &Geometry, framing: &Framing) -> Self {
        let none = SurfaceSamples::default;
        // One grid over a landscape, or over thousands of trees, would be too coarse to show anything.
        let is_lit = !framing.is_flat && !geometry.is_vast();
        let samples = if is_lit { SurfaceSamples::of(geometry) } else { none() };
        let occluders = if geometry.look.has_baked_shade { &none() } else { &samples };
        let occlusion = OcclusionVolume::new(occluders, geometry.extent());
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

    /// Returns it in another frame, which `point` takes points to, and in which lengths are `scale` times as long.
    pub fn moved(&self, point: impl Fn(Vec3) -> Vec3, scale: f32) -> Self {
        let mut moved = self.clone();
        moved.occlusion.corner = point(self.occlusion.corner);
        moved.occlusion.cell *= scale;
        if let Some(GroundShadow { bounds, .. }) = &mut moved.shadow {
            *bounds = Bounds { min: point(bounds.min), max: point(bounds.max) };
        }
        moved
    }
}
