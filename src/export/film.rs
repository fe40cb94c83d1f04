//! Moving pictures, a frame at a time.

use std::io::{self, Write};

use color_quant::NeuQuant;
use rayon::prelude::*;

use crate::geometry::Color;
use crate::render::Image;

/// The pixels that a GIF's colours are chosen from.
const SAMPLED: usize = 1 << 18;

/// Each frame, with how long it lasts in hundredths of a second.
pub type Frames<'a> = &'a mut dyn ExactSizeIterator<Item = io::Result<(Image, u16)>>;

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

/// All the frames share one palette, which is chosen from `samples`, so that nothing flickers.
pub fn gif(
    samples: &[Image],
    background: Color,
    frames: Frames,
    out: impl Write,
) -> io::Result<()> {
    let (background, is_clear) = (background.rgba(), background.rgba()[3] < u8::MAX);
    let is_empty = |pixel: &[u8; 4]| if is_clear { pixel[3] < 128 } else { *pixel == background };
    let opaque = |&[red, green, blue, _]: &[u8; 4]| [red, green, blue, u8::MAX];
    let inked = || samples.iter().flat_map(Image::pixels).filter(|pixel| !is_empty(pixel));
    let seen: Vec<[u8; 4]> =
        inked().step_by(inked().count() / SAMPLED + 1).chain([&background]).map(opaque).collect();
    // The network needs many examples, even if they repeat.
    let colors = NeuQuant::new(1, 255, seen.repeat(SAMPLED / 4 / seen.len() + 1).as_flattened());

    let too_large = |_| {
        io::Error::new(io::ErrorKind::FileTooLarge, "a GIF has at most 65,535 pixels to a side")
    };
    let [width, height] = [
        u16::try_from(samples[0].size()[0]).map_err(too_large)?,
        u16::try_from(samples[0].size()[1]).map_err(too_large)?,
    ];
    let palette = [&background[..3], &colors.color_map_rgb()].concat();
    let mut encoder = gif::Encoder::new(out, width, height, &palette).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    for frame in frames {
        let (image, delay) = frame?;
        let indices: Vec<u8> = image
            .pixels()
            .par_iter()
            .map(
                |pixel| if is_empty(pixel) { 0 } else { 1 + colors.index_of(&opaque(pixel)) as u8 },
            )
            .collect();
        let frame = gif::Frame {
            delay,
            dispose: gif::DisposalMethod::Background,
            ..gif::Frame::from_indexed_pixels(width, height, indices, is_clear.then_some(0))
        };
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}
