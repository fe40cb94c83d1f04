//! The textures and buffers that a picture is drawn on, and reading it back.

use encase::ShaderSize;
use wgpu::{BufferUsages, TextureUsages};

use super::gpu::{Gpu, texture_descriptor};
use super::pipelines::{COLOR_FORMAT, DEPTH_FORMAT, MSAA_SAMPLES};
use super::renderer::Renderer;
use super::uniforms::Uniforms;
use crate::error::Result;
use crate::picture::Image;

/// The same bytes as [`COLOR_FORMAT`], read without decoding sRGB.
const ENCODED_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// All that one render pass writes to.
pub struct Target {
    /// A shadow map has no colours.
    pub color: Option<wgpu::TextureView>,
    pub depth: wgpu::TextureView,
    pub uniforms: wgpu::Buffer,
    /// The sample buffer, which lines are rasterized into, and its samples along the side of a pixel.
    pub samples: wgpu::Buffer,
    pub samples_per_pixel: u32,
}

pub struct Canvas {
    pub size: [u32; 2],
    /// What there is to see so far: a preview, or the mean of the finished passes.
    pub(super) picture: wgpu::TextureView,
    /// The target that draws straight on the picture, and that of the multisampled pass in progress.
    pub(super) direct: Target,
    pub(super) pass: Target,
    /// The latest finished pass, and the mean of those before it in more bits than the picture has.
    pub(super) resolved: wgpu::TextureView,
    pub(super) means: wgpu::Buffer,
}

impl Target {
    pub fn for_depths(gpu: &Gpu, depth: wgpu::TextureView, has_lines: bool) -> Self {
        let side = if has_lines { depth.texture().width() } else { 1 };
        Self {
            color: None,
            depth,
            uniforms: gpu.empty_buffer(Uniforms::SHADER_SIZE.get(), BufferUsages::UNIFORM),
            samples: gpu.empty_buffer(sample_bytes([side; 2], 1), BufferUsages::STORAGE),
            samples_per_pixel: 1,
        }
    }
}

/// Returns the size of a sample buffer: a fine grid, and then one of half the resolution.
pub fn sample_bytes(size: [u32; 2], samples_per_pixel: u32) -> u64 {
    let [width, height] = size.map(|side| u64::from(side * samples_per_pixel));
    (width * height + width.div_ceil(2) * height.div_ceil(2)) * size_of::<u32>() as u64
}

impl Canvas {
    pub fn new(renderer: &Renderer, size: [u32; 2]) -> Self {
        let gpu = &renderer.gpu;
        let can_supersample =
            sample_bytes(size, 2) <= gpu.device.limits().max_storage_buffer_binding_size;
        let samples_per_pixel = if can_supersample { 2 } else { 1 };
        let texture = |format, sample_count, usage, view_formats| {
            let usage = usage | TextureUsages::RENDER_ATTACHMENT;
            let plain = texture_descriptor([size[0], size[1], 1], format, usage);
            let descriptor = wgpu::TextureDescriptor { sample_count, view_formats, ..plain };
            gpu.device.create_texture(&descriptor).create_view(&Default::default())
        };
        let copied = TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        let sampled = TextureUsages::TEXTURE_BINDING;
        let picture = texture(COLOR_FORMAT, 1, sampled | copied, &[ENCODED_FORMAT][..]);
        let uniforms = gpu.empty_buffer(Uniforms::SHADER_SIZE.get(), BufferUsages::UNIFORM);
        let samples =
            gpu.empty_buffer(sample_bytes(size, samples_per_pixel), BufferUsages::STORAGE);
        let target = |color, sample_count, samples_per_pixel| Target {
            color: Some(color),
            depth: texture(DEPTH_FORMAT, sample_count, TextureUsages::empty(), &[]),
            uniforms: uniforms.clone(),
            samples: samples.clone(),
            samples_per_pixel,
        };
        let multisampled = texture(COLOR_FORMAT, MSAA_SAMPLES, TextureUsages::empty(), &[]);
        let pixels = u64::from(size[0]) * u64::from(size[1]);
        Self {
            size,
            direct: target(picture.clone(), 1, 1),
            pass: target(multisampled, MSAA_SAMPLES, samples_per_pixel),
            resolved: texture(COLOR_FORMAT, 1, sampled, &[]),
            means: gpu.empty_buffer(pixels * size_of::<[u16; 4]>() as u64, BufferUsages::STORAGE),
            picture,
        }
    }

    /// Returns the picture with its colours left in sRGB, as a user interface draws them.
    pub fn encoded_view(&self) -> wgpu::TextureView {
        self.picture.texture().create_view(&wgpu::TextureViewDescriptor {
            format: Some(ENCODED_FORMAT),
            ..Default::default()
        })
    }

    /// Reads the picture back.
    pub fn read(&self, gpu: &Gpu) -> Result<Image> {
        let mut image = Image::blank(self.size)?;
        self.read_into(gpu, &mut image, [0, 0])?;
        Ok(image)
    }

    /// Reads the picture back into an image at `origin`, leaving out what does not fit.
    pub(super) fn read_into(&self, gpu: &Gpu, image: &mut Image, origin: [u32; 2]) -> Result<()> {
        gpu.read_rows(self.picture.texture(), 0, |rows| {
            for (row, source) in image.rows_from(origin).zip(rows) {
                row.iter_mut()
                    .zip(source)
                    .for_each(|(pixel, &drawn)| *pixel = unpremultiplied(drawn));
            }
        })
    }
}

/// Divides a colour by its opacity in linear light, which is where it was multiplied.
fn unpremultiplied(pixel: [u8; 4]) -> [u8; 4] {
    if pixel[3] == 0 || pixel[3] == u8::MAX {
        return pixel;
    }
    let [red, green, blue, alpha] = csscolorparser::Color::from(pixel).to_linear_rgba();
    csscolorparser::Color::from_linear_rgba(red / alpha, green / alpha, blue / alpha, alpha)
        .clamp()
        .to_rgba8()
}
