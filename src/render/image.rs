//! Pictures in memory: the pixels that come back.

use super::shot::Tile;
use super::{Canvas, Exposure, Gpu, Image, Model, Renderer, Shot};
use crate::error::Result;
use crate::job::Progress;
use crate::picture::text_color_on;

/// A picture is drawn in tiles of at most this side, which every adapter can hold.
const TILE: u32 = 2048;

/// The cost of one submission. A driver gives up on a long one, and a window may be waiting.
const SLICE: usize = 2_000_000;

impl Renderer {
    /// Draws a shot in full.
    pub(crate) fn photograph(
        &self,
        model: &Model,
        shot: &Shot,
        progress: &Progress,
    ) -> Result<Image> {
        self.photograph_in_tiles(model, shot, TILE, progress)
    }

    pub(super) fn photograph_in_tiles(
        &self,
        model: &Model,
        shot: &Shot,
        side: u32,
        progress: &Progress,
    ) -> Result<Image> {
        let [width, height] = shot.size;
        let mut image = Image::blank(shot.size)?;
        let size = shot.size.map(|length| length.div_ceil(length.div_ceil(side)));
        let canvas = Canvas::new(self, size);
        progress.begin("drawing", height.div_ceil(size[1]) * width.div_ceil(size[0]));
        for top in (0..height).step_by(size[1] as usize) {
            for left in (0..width).step_by(size[0] as usize) {
                let mut exposure =
                    Exposure::of_tile(self, model, shot, Tile { origin: [left, top], size });
                while !exposure.is_finished() {
                    self.expose(&canvas, model, &mut exposure, SLICE)?;
                }
                image.paste(&self.gpu, &canvas, [left, top])?;
                progress.advance()?;
            }
        }
        if shot.has_captions {
            image.draw_captions(
                &shot.place_captions(&model.geometry),
                shot.font_size(),
                text_color_on(shot.background),
            );
        }
        Ok(image)
    }
}

impl Image {
    /// What a canvas shows.
    pub(crate) fn of(gpu: &Gpu, canvas: &Canvas) -> Result<Self> {
        let mut image = Self::blank(canvas.size)?;
        image.paste(gpu, canvas, [0, 0]).map(|()| image)
    }

    /// Reads a canvas back, and puts as much of it as fits at `origin`.
    fn paste(&mut self, gpu: &Gpu, canvas: &Canvas, origin: [u32; 2]) -> Result<()> {
        let texture = canvas.picture.color.texture();
        let stride = (4 * canvas.size[0]).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("pixels"),
            size: u64::from(stride) * u64::from(canvas.size[1]),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(stride),
            rows_per_image: None,
        };
        let mut encoder = gpu.encoder();
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        let (sender, mapped) = std::sync::mpsc::channel();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| {
            drop(sender.send(result))
        });
        gpu.finish(encoder)?;
        mapped.recv().map_err(Gpu::failed)?.map_err(Gpu::failed)?;

        let bytes = buffer.get_mapped_range(..).map_err(Gpu::failed)?;
        let rows = self.rows_from(origin);
        for (row, source) in rows.zip(bytes.chunks(stride as usize)) {
            let source = &source.as_chunks::<4>().0[..canvas.size[0] as usize];
            row.iter_mut().zip(source).for_each(|(pixel, &drawn)| *pixel = unpremultiplied(drawn));
        }
        Ok(())
    }
}

/// Samples are averaged with the background in linear light, so that is where opacity comes out.
fn unpremultiplied(pixel: [u8; 4]) -> [u8; 4] {
    if pixel[3] == 0 || pixel[3] == u8::MAX {
        return pixel;
    }
    let [red, green, blue, alpha] = csscolorparser::Color::from(pixel).to_linear_rgba();
    csscolorparser::Color::from_linear_rgba(red / alpha, green / alpha, blue / alpha, alpha)
        .clamp()
        .to_rgba8()
}
