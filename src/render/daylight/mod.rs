//! How much of the sky each part of a plant sees, and the shadow that the plant casts.
//!
//! Both are worked out once for a model, from a sample of its surface, and hold for every camera. So a frame
//! pays one look-up for them, they do not swim as the plant turns, and tiles have no seams. Occlusion from
//! the depth buffer was turned down: a crown of twigs thinner than a pixel has no surface there.

mod openness;
mod shadow;
mod specks;

use wgpu::util::DeviceExt;

pub use openness::Openness;
pub use shadow::Shadow;

use super::{Framing, Gpu};
use crate::geometry::Geometry;

pub struct Daylight {
    pub openness: Openness,
    pub shadow: Option<Shadow>,
    textures: [wgpu::TextureView; 2],
    sampler: wgpu::Sampler,
}

impl Daylight {
    pub fn new(gpu: &Gpu, geometry: &Geometry, framing: &Framing) -> Self {
        let specks = if framing.is_flat { Default::default() } else { specks::of(geometry) };
        let openness = Openness::new(&specks, geometry.extent());
        let shadow = framing.floor.map(|floor| Shadow::new(&specks, geometry, floor));
        let texture = |dimension: wgpu::TextureDimension,
                       [width, height, depth]: [usize; 3],
                       texels: &[u8]| {
            let descriptor = wgpu::TextureDescriptor {
                label: Some("daylight"),
                size: wgpu::Extent3d {
                    width: width as u32,
                    height: height as u32,
                    depth_or_array_layers: depth as u32,
                },
                mip_level_count: 1,
                sample_count: 1,
                dimension,
                format: wgpu::TextureFormat::R8Unorm,
                usage: wgpu::TextureUsages::TEXTURE_BINDING,
                view_formats: &[],
            };
            gpu.device
                .create_texture_with_data(&gpu.queue, &descriptor, Default::default(), texels)
                .create_view(&Default::default())
        };
        let ([width, depth], texels) =
            shadow.as_ref().map_or(([1, 1], &[0][..]), |shadow| (shadow.size, &shadow.texels));
        let filter = wgpu::FilterMode::Linear;
        Self {
            textures: [
                texture(wgpu::TextureDimension::D3, openness.size, &openness.cells),
                texture(wgpu::TextureDimension::D2, [width, depth, 1], texels),
            ],
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: filter,
                min_filter: filter,
                ..Default::default()
            }),
            openness,
            shadow,
        }
    }

    pub fn layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
        let texture = |view_dimension: wgpu::TextureViewDimension| wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension,
            multisampled: false,
        };
        let types = [
            texture(wgpu::TextureViewDimension::D3),
            texture(wgpu::TextureViewDimension::D2),
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ];
        let entry = |(binding, ty): (u32, wgpu::BindingType)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty,
            count: None,
        };
        device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &(0..).zip(types).map(entry).collect::<Vec<_>>(),
        })
    }

    pub fn group(&self, device: &wgpu::Device, layout: &wgpu::BindGroupLayout) -> wgpu::BindGroup {
        let resources = self
            .textures
            .iter()
            .map(wgpu::BindingResource::TextureView)
            .chain([wgpu::BindingResource::Sampler(&self.sampler)]);
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        })
    }
}
