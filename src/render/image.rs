//! Pictures in memory: the pixels that come back.

use super::shot::Tile;
use super::{Canvas, Exposure, Gpu, Model, Renderer, Shot, ink_on};
use crate::error::{Error, Result};
use crate::geometry::Color;
use crate::job::Progress;
use crate::limits;

/// A picture is drawn in tiles of at most this side, which every adapter can hold.
const TILE: u32 = 2048;

/// The cost of one submission. A driver gives up on a long one, and a window may be waiting.
const SLICE: usize = 2_000_000;

/// A finished picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
}

impl Image {
    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Red, green, blue and opacity in sRGB, not premultiplied, in rows from the top.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }
}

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
            image.letter(
                &shot.captions(&model.geometry),
                shot.letter_size(),
                ink_on(shot.background),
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

    /// The mean and the greatest difference in how much of a 16-pixel tile is covered, over the
    /// tiles that either picture has anything in.
    pub(crate) fn coverage_error(&self, other: &Self) -> [f64; 2] {
        const SIDE: usize = 16;
        let width = self.size[0] as usize;
        let mut tiles =
            vec![[0.0; 2]; width.div_ceil(SIDE) * (self.size[1] as usize).div_ceil(SIDE)];
        for (at, (a, b)) in self.pixels.iter().zip(&other.pixels).enumerate() {
            let tile = &mut tiles[at / width / SIDE * width.div_ceil(SIDE) + at % width / SIDE];
            *tile = [tile[0] + f64::from(a[3]), tile[1] + f64::from(b[3])];
        }
        let errors: Vec<f64> = tiles
            .iter()
            .filter(|[a, b]| a + b > 0.0)
            .map(|[a, b]| (a - b).abs() / (255 * SIDE * SIDE) as f64)
            .collect();
        [
            errors.iter().sum::<f64>() / errors.len().max(1) as f64,
            errors.iter().copied().fold(0.0, f64::max),
        ]
    }

    /// A picture of one colour.
    pub(crate) fn filled(size: [u32; 2], color: Color) -> Result<Self> {
        let mut image = Self::blank(size)?;
        image.pixels.fill(color.rgba());
        Ok(image)
    }

    /// Puts a smaller picture on this one, wholly within it.
    pub(crate) fn put(&mut self, other: &Self, [left, top]: [u32; 2]) {
        let rows = self.pixels.chunks_mut(self.size[0] as usize).skip(top as usize);
        rows.zip(other.pixels.chunks(other.size[0] as usize))
            .for_each(|(row, source)| row[left as usize..][..source.len()].copy_from_slice(source));
    }

    fn blank(size: [u32; 2]) -> Result<Self> {
        let count = u64::from(size[0]) * u64::from(size[1]);
        if !(1..=limits::PICTURE_PIXELS).contains(&count) {
            let hint = format!("a picture has from 1 to {} pixels", limits::PICTURE_PIXELS);
            return Err(Error::new(
                format!("cannot draw a picture of {}x{}", size[0], size[1]),
                hint,
            ));
        }
        Ok(Self { size, pixels: bytemuck::zeroed_vec(count as usize) })
    }

    pub(super) fn pixel_mut(&mut self, [x, y]: [u32; 2]) -> Option<&mut [u8; 4]> {
        self.pixels
            .get_mut(y as usize * self.size[0] as usize + x as usize)
            .filter(|_| x < self.size[0])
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
        let rows = self.pixels.chunks_mut(self.size[0] as usize).skip(origin[1] as usize);
        for (row, source) in rows.zip(bytes.chunks(stride as usize)) {
            let source = &source.as_chunks::<4>().0[..canvas.size[0] as usize];
            row[origin[0] as usize..]
                .iter_mut()
                .zip(source)
                .for_each(|(pixel, &drawn)| *pixel = unpremultiplied(drawn));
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
