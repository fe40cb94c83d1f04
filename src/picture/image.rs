//! A picture's pixels in memory.

use crate::error::{Error, Result};
use crate::geometry::Color;
use crate::limits;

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

    /// Returns a transparent image, or an error if the size is empty or over the limit.
    pub(crate) fn blank(size: [u32; 2]) -> Result<Self> {
        let [width, height] = size;
        let count = u64::from(width) * u64::from(height);
        if !(1..=limits::PICTURE_PIXELS).contains(&count) {
            let hint = format!("a picture has from 1 to {} pixels", limits::PICTURE_PIXELS);
            return Err(Error::new(format!("cannot draw a picture of {width}x{height}"), hint));
        }
        Ok(Self { size, pixels: bytemuck::zeroed_vec(count as usize) })
    }

    /// Returns an image of one colour.
    pub(crate) fn filled(size: [u32; 2], color: Color) -> Result<Self> {
        let mut image = Self::blank(size)?;
        image.pixels.fill(color.rgba());
        Ok(image)
    }

    /// Returns the pixel at a column and a row, unless that is outside the image.
    pub(crate) fn pixel_mut(&mut self, [x, y]: [i64; 2]) -> Option<&mut [u8; 4]> {
        let [width, height] = self.size.map(i64::from);
        let is_inside = (0..width).contains(&x) && (0..height).contains(&y);
        is_inside.then(|| &mut self.pixels[(y * width + x) as usize])
    }

    /// Returns the rows from `top` down, each without its first `left` pixels.
    pub(crate) fn rows_from(
        &mut self,
        [left, top]: [u32; 2],
    ) -> impl Iterator<Item = &mut [[u8; 4]]> {
        let rows = self.pixels.chunks_mut(self.size[0] as usize).skip(top as usize);
        rows.filter_map(move |row| row.get_mut(left as usize..))
    }

    /// Copies a smaller image onto this one, with its top left corner at `origin`. It must fit.
    pub(crate) fn put(&mut self, other: &Self, origin: [u32; 2]) {
        for (row, source) in self.rows_from(origin).zip(other.pixels.chunks(other.size[0] as usize))
        {
            row[..source.len()].copy_from_slice(source);
        }
    }

    /// Compares the mean opacity of each 16-pixel tile in two images of one size. Returns the mean
    /// and the greatest difference, over the tiles that are not empty in both.
    pub(crate) fn coverage_error(&self, other: &Self) -> [f64; 2] {
        const SIDE: usize = 16;
        let [width, height] = self.size.map(|side| side as usize);
        let columns = width.div_ceil(SIDE);
        let mut tiles = vec![[0.0; 2]; columns * height.div_ceil(SIDE)];
        for (at, (a, b)) in self.pixels.iter().zip(&other.pixels).enumerate() {
            let [own, others] = &mut tiles[at / width / SIDE * columns + at % width / SIDE];
            *own += f64::from(a[3]);
            *others += f64::from(b[3]);
        }
        let errors: Vec<f64> = tiles
            .iter()
            .filter(|[a, b]| a + b > 0.0)
            .map(|[a, b]| (a - b).abs() / (255 * SIDE * SIDE) as f64)
            .collect();
        let mean = errors.iter().sum::<f64>() / errors.len().max(1) as f64;
        [mean, errors.iter().copied().fold(0.0, f64::max)]
    }
}
