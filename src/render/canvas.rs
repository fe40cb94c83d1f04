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

/// A colour and a depth attachment.
pub struct Target {
    pub color: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    /// The sample buffer's samples along the side of a pixel, when drawing on this target.
    pub samples_per_pixel: u32,
}

pub struct Canvas {
    pub size: [u32; 2],
    /// What there is to see so far: a preview, or the mean of the finished passes.
    pub(super) picture: Target,
    /// The multisampled pass in progress.
    pub(super) pass: Target,
    /// The latest finished pass, before it is mixed into the picture.
    pub(super) resolved: wgpu::TextureView,
    pub(super) uniforms: wgpu::Buffer,
    /// The sample buffer, which lines are rasterized into.
    pub(super) samples: wgpu::Buffer,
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
        Self {
            size,
            picture: Target {
                color: texture(COLOR_FORMAT, 1, sampled | copied, &[ENCODED_FORMAT][..]),
                depth: texture(DEPTH_FORMAT, 1, TextureUsages::empty(), &[]),
                samples_per_pixel: 1,
            },
            pass: Target {
                color: texture(COLOR_FORMAT, MSAA_SAMPLES, TextureUsages::empty(), &[]),
                depth: texture(DEPTH_FORMAT, MSAA_SAMPLES, TextureUsages::empty(), &[]),
                samples_per_pixel,
            },
            resolved: texture(COLOR_FORMAT, 1, sampled, &[]),
            uniforms: gpu.empty_buffer(Uniforms::SHADER_SIZE.get(), BufferUsages::UNIFORM),
            samples: gpu.empty_buffer(sample_bytes(size, samples_per_pixel), BufferUsages::STORAGE),
        }
    }

    /// Returns the picture with its colours left in sRGB, as a user interface draws them.
    pub fn encoded_view(&self) -> wgpu::TextureView {
        self.picture.color.texture().create_view(&wgpu::TextureViewDescriptor {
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
        let [width, height] = self.size;
        let texture = self.picture.color.texture();
        let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer =
            gpu.empty_buffer(u64::from(stride) * u64::from(height), BufferUsages::MAP_READ);
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        let mut encoder = gpu.encoder();
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        let (sender, mapped) = std::sync::mpsc::channel();
        let on_mapped = move |result| drop(sender.send(result));
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., on_mapped);
        gpu.finish(encoder)?;
        mapped.recv().map_err(Gpu::failed)?.map_err(Gpu::failed)?;

        let bytes = gpu.guard(|| buffer.get_mapped_range(..))?.map_err(Gpu::failed)?;
        for (row, source) in image.rows_from(origin).zip(bytes.chunks(stride as usize)) {
            for (pixel, &drawn) in row.iter_mut().zip(&source.as_chunks().0[..width as usize]) {
                *pixel = unpremultiplied(drawn);
            }
        }
        Ok(())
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
