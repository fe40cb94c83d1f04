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
