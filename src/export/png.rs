//! Pictures as PNG.

use std::io::{self, Write};

use crate::render::Image;

/// Writes an image as a PNG in sRGB.
pub fn png(image: &Image, out: impl Write) -> io::Result<()> {
    let [width, height] = image.size();
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Balanced);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(image.pixels().as_flattened())?;
    Ok(writer.finish()?)
}
