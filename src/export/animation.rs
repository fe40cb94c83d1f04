//! Animated PNG and GIF, written a frame at a time.

use std::io::{self, Write};

use color_quant::NeuQuant;
use rayon::prelude::*;

use crate::geometry::Color;
use crate::picture::Image;

/// The most pixels that a GIF's palette is chosen from.
const SAMPLED: usize = 1 << 18;

/// Each frame, with how long it lasts in hundredths of a second.
pub type Frames<'a> = &'a mut dyn ExactSizeIterator<Item = io::Result<(Image, u16)>>;

/// Writes an animated PNG that loops for ever.
pub fn apng(size: [u32; 2], frames: Frames, out: impl Write) -> io::Result<()> {
    let mut encoder = super::png::encoder(size, &[], out)?;
    encoder.set_animated(frames.len() as u32, 0)?;
    let mut writer = encoder.write_header()?;
    for frame in frames {
        let (image, time) = frame?;
        writer.set_frame_delay(time, 100)?;
        writer.write_image_data(image.pixels().as_flattened())?;
    }
    Ok(writer.finish()?)
}

/// Writes a GIF that loops for ever. So that nothing flickers, all the frames share one palette,
/// which is chosen from the images in `samples`. Its entry 0 is the background.
pub fn gif(
    samples: &[Image],
    background: Color,
    frames: Frames,
    out: impl Write,
) -> io::Result<()> {
    let background = background.rgba();
    let is_clear = background[3] < u8::MAX;
    let is_background =
        |pixel: &[u8; 4]| if is_clear { pixel[3] < 128 } else { *pixel == background };
    let opaque = |&[red, green, blue, _]: &[u8; 4]| [red, green, blue, u8::MAX];
    let foreground =
        || samples.iter().flat_map(Image::pixels).filter(|pixel| !is_background(pixel));
    let sampled = foreground().step_by(foreground().count() / SAMPLED + 1);
    let seen: Vec<[u8; 4]> = sampled.chain([&background]).map(opaque).collect();
    // NeuQuant needs many examples to train on, even if they repeat.
    let colors = NeuQuant::new(1, 255, seen.repeat(SAMPLED / 4 / seen.len() + 1).as_flattened());

    let [Ok(width), Ok(height)] = samples[0].size().map(u16::try_from) else {
        let message = "a GIF has at most 65,535 pixels to a side";
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    };
    let index = |pixel: &[u8; 4]| {
        if is_background(pixel) { 0 } else { 1 + colors.index_of(&opaque(pixel)) as u8 }
    };
    let palette = [&background[..3], &colors.color_map_rgb()].concat();
    let mut encoder = gif::Encoder::new(out, width, height, &palette).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    for frame in frames {
        let (image, delay) = frame?;
        let indices: Vec<u8> = image.pixels().par_iter().map(index).collect();
        let frame = gif::Frame::from_indexed_pixels(width, height, indices, is_clear.then_some(0));
        let frame = gif::Frame { delay, dispose: gif::DisposalMethod::Background, ..frame };
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}
