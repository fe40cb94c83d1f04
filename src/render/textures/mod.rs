//! The textures of materials on one device. Each is uploaded once, and kept while any scene has it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use wgpu::{AddressMode, FilterMode, MipmapFilterMode, TextureFormat, TextureUsages, TextureView};

use crate::geometry::Texture;
use crate::picture::mipmaps::{self, Level};

/// The most samples that filter a texture which is seen at a slant.
const ANISOTROPY: u16 = 8;

#[derive(Debug)]
pub struct Textures {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// One that stops at an image's edges, and one that repeats it.
    samplers: [wgpu::Sampler; 2],
    uploaded: Mutex<Vec<(Weak<Texture>, [TextureView; 2])>>,
}

impl Textures {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, is_software: bool) -> Self {
        let sampler = |mode| {
            // A software adapter pays for each level that it reads. Only a repeated image covers enough to
            // show where one level gives way to the next.
            let blends = !is_software || mode == AddressMode::Repeat;
            device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                mipmap_filter: if blends {
                    MipmapFilterMode::Linear
                } else {
                    MipmapFilterMode::Nearest
                },
                anisotropy_clamp: if is_software { 1 } else { ANISOTROPY },
                ..Default::default()
            })
        };
        Self {
            device: device.clone(),
            queue: queue.clone(),
            samplers: [AddressMode::ClampToEdge, AddressMode::Repeat].map(sampler),
            uploaded: Mutex::default(),
        }
    }

    pub fn sampler(&self, repeats: bool) -> &wgpu::Sampler {
        &self.samplers[usize::from(repeats)]
    }

    /// Returns a texture's colours and its normal map. No texture is plain white.
    pub fn views(&self, texture: Option<&Arc<Texture>>) -> [TextureView; 2] {
        let Some(texture) = texture else { return self.views(Some(Texture::white())) };
        let mut uploaded = self.uploaded.lock().unwrap_or_else(PoisonError::into_inner);
        uploaded.retain(|(known, _)| known.strong_count() > 0);
        let known = uploaded.iter().find(|(known, _)| known.as_ptr() == Arc::as_ptr(texture));
        if let Some((_, views)) = known {
            return views.clone();
        }
        let texels = texture.texels();
        let colors = self.upload(&mipmaps::of_colors(texels), TextureFormat::Rgba8UnormSrgb);
        let relief = mipmaps::of_normals(texels);
        let normals = relief.map(|levels| self.upload(&levels, TextureFormat::Rgba8Unorm));
        let views = [colors.clone(), normals.unwrap_or(colors)];
        uploaded.push((Arc::downgrade(texture), views.clone()));
        views
    }

    /// Leaves out the levels that are too large for the device.
    fn upload(&self, levels: &[Level], format: TextureFormat) -> TextureView {
        let largest = self.device.limits().max_texture_dimension_2d;
        let too_large = levels.partition_point(|level| level.size.max_element() > largest);
        let levels = &levels[too_large.min(levels.len() - 1)..];
        let extent = |Level { size, .. }: &Level| wgpu::Extent3d {
            width: size.x,
            height: size.y,
            depth_or_array_layers: 1,
        };
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: extent(&levels[0]),
            mip_level_count: levels.len() as u32,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
            view_formats: &[],
        });
        for (level, mip_level) in levels.iter().zip(0..) {
            let bytes_per_row = Some(4 * level.size.x);
            self.queue.write_texture(
                wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
                level.texels.as_flattened(),
                wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
                extent(level),
            );
        }
        texture.create_view(&Default::default())
    }
}
