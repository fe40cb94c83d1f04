//! The textures that a picture is drawn on.

use super::Renderer;
use super::hair::{bind, hair_bytes};
use super::pipelines::{COLOR_FORMAT, DEPTH_FORMAT, SAMPLES};
use super::shot::Uniforms;

/// A colour and a depth attachment with the same number of samples.
pub struct Target {
    pub color: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    pub samples: u32,
    /// The samples of hairs along a pixel's side.
    pub hair_grid: u32,
}

pub struct Canvas {
    pub size: [u32; 2],
    /// What there is to see so far: a draft, or the mean of the finished passes.
    pub(super) picture: Target,
    /// The pass in progress.
    pub(super) pass: Target,
    /// The latest finished pass, on its way into the mean.
    pub(super) resolved: wgpu::TextureView,
    pub(super) uniforms: wgpu::Buffer,
    pub(super) view_group: wgpu::BindGroup,
    /// The nearest hair at each sample.
    pub(super) hair: wgpu::Buffer,
    pub(super) hair_group: wgpu::BindGroup,
}

/// The same bytes as [`COLOR_FORMAT`], read without decoding.
const ENCODED_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

impl Canvas {
    pub fn new(renderer: &Renderer, size: [u32; 2]) -> Self {
        use wgpu::TextureUsages as Usage;
        let device = &renderer.gpu.device;
        let hair_grid = if hair_bytes(size, 2) <= device.limits().max_storage_buffer_binding_size {
            2
        } else {
            1
        };
        let hair = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("hair"),
            size: hair_bytes(size, hair_grid),
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let hair_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &renderer.pipelines.reader_layout,
            entries: &[bind(3, &hair)],
        });
        let texture = |format: wgpu::TextureFormat,
                       samples: u32,
                       usage: Usage,
                       view_formats: &[wgpu::TextureFormat]| {
            let descriptor = wgpu::TextureDescriptor {
                label: Some("canvas"),
                size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: samples,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: usage | Usage::RENDER_ATTACHMENT,
                view_formats,
            };
            device.create_texture(&descriptor).create_view(&Default::default())
        };
        let target = |samples: u32, usage: Usage, view_formats: &[wgpu::TextureFormat]| Target {
            color: texture(COLOR_FORMAT, samples, usage, view_formats),
            depth: texture(DEPTH_FORMAT, samples, Usage::empty(), &[]),
            samples,
            hair_grid: if samples > 1 { hair_grid } else { 1 },
        };
        let uniforms = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("view"),
            size: size_of::<Uniforms>() as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let view_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &renderer.pipelines.view_layout,
            entries: &[bind(0, &uniforms)],
        });
        Self {
            size,
            picture: target(
                1,
                Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST,
                &[ENCODED_FORMAT],
            ),
            pass: target(SAMPLES, Usage::empty(), &[]),
            resolved: texture(COLOR_FORMAT, 1, Usage::TEXTURE_BINDING, &[]),
            uniforms,
            view_group,
            hair,
            hair_group,
        }
    }

    /// The picture with its colours left in sRGB, as a user interface draws them.
    pub fn encoded_view(&self) -> wgpu::TextureView {
        self.picture.color.texture().create_view(&wgpu::TextureViewDescriptor {
            format: Some(ENCODED_FORMAT),
            ..Default::default()
        })
    }
}
