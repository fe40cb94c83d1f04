//! Pictures as PNG.

use std::io::{self, Write};

use crate::picture::Image;

/// Writes an image as a PNG in sRGB.
pub fn png(image: &Image, out: impl Write) -> io::Result<()> {
    write(image, &[], out)
}

/// `notes` are the keywords and texts of the file's metadata.
pub(crate) fn write(image: &Image, notes: &[(&str, String)], out: impl Write) -> io::Result<()> {
    let mut writer = encoder(image.size(), notes, out)?.write_header()?;
    writer.write_image_data(image.pixels().as_flattened())?;
    Ok(writer.finish()?)
}

/// Returns the PNG of a material's image, which has no alpha if it is opaque. Its use says how it is encoded.
/// If it `is_compact`, it is smaller, and takes several times as long to make.
pub(super) fn texture(
    [width, height]: [u32; 2],
    pixels: &[[u8; 4]],
    is_compact: bool,
) -> io::Result<Vec<u8>> {
    let is_opaque = pixels.iter().all(|pixel| pixel[3] == u8::MAX);
    let channels = if is_opaque { 3 } else { 4 };
    let bytes: Vec<u8> = pixels.iter().flat_map(|pixel| &pixel[..channels]).copied().collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder.set_compression(if is_compact {
        png::Compression::Balanced
    } else {
        png::Compression::Fast
    });
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&bytes)?;
    writer.finish()?;
    Ok(file)
}

pub(super) fn encoder<W: Write>(
    [width, height]: [u32; 2],
    notes: &[(&str, String)],
    out: W,
) -> io::Result<png::Encoder<'static, W>> {
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Balanced);
    for (keyword, text) in notes {
        encoder.add_itxt_chunk((*keyword).to_owned(), text.clone())?;
    }
    Ok(encoder)
}
