//! Reads images in SGI's format, which stores one channel after another.

use std::fmt;

use glam::UVec2;

use crate::limits;

pub const MAGIC: [u8; 2] = [0x01, 0xda];
const HEADER_BYTES: usize = 512;
pub const CUT_SHORT: &str = "it is damaged or cut short";

pub struct Header {
    pub size: UVec2,
    /// From 1 to 4. Any more are not read.
    channels: usize,
    is_packed: bool,
}

impl Header {
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if !bytes.starts_with(&MAGIC) {
            return Err("it is not an SGI image".to_owned());
        }
        let header = bytes.get(..HEADER_BYTES).ok_or(CUT_SHORT)?;
        let [width, height, channels] =
            [6, 8, 10].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        if header[3] != 1 {
            return Err("it has more than 8 bits to a channel".to_owned());
        }
        let size = UVec2::new(width.into(), height.into());
        Ok(Self { size, channels: channels.clamp(1, 4).into(), is_packed: header[2] == 1 })
    }
}

/// Returns all the channels of each pixel in turn, row by row from the top.
pub fn samples(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let Header { size, channels, .. } = Header::read(bytes)?;
    let mut samples = vec![0; channels * size.element_product() as usize];
    for index in 0..channels {
        let channel = Channel::read(bytes, index)?;
        let pixels = channel.pixels.chunks(size.x as usize).rev().flatten();
        samples[index..]
            .iter_mut()
            .step_by(channels)
            .zip(pixels)
            .for_each(|(to, from)| *to = *from);
    }
    Ok(samples)
}

pub struct Channel {
    pub size: UVec2,
    /// Row by row, from the bottom.
    pixels: Vec<u8>,
}

impl fmt::Debug for Channel {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Channel").field("size", &self.size).finish_non_exhaustive()
    }
}

impl Channel {
    /// Returns a channel, or the last if the image has fewer. An error says what is wrong with the file.
    pub fn read(bytes: &[u8], channel: usize) -> Result<Self, String> {
        let Header { size, channels, is_packed } = Header::read(bytes)?;
        let [width, height] = size.to_array().map(|side| side as usize);
        let most = limits::IMAGE_SIDE.pow(2);
        if bytes.len() > limits::FILE_BYTES || !(1..=most).contains(&size.element_product()) {
            let megabytes = limits::FILE_BYTES >> 20;
            return Err(format!("it is empty, or has over {megabytes} MiB or {most} pixels"));
        }
        let first_row = height * channel.min(channels - 1);
        let mut pixels = Vec::with_capacity(width * height);
        for row in first_row..first_row + height {
            let read = match is_packed {
                true => unpack(bytes, row, width, &mut pixels),
                false => (bytes.get(HEADER_BYTES + row * width..))
                    .and_then(|rest| rest.get(..width))
                    .map(|row| pixels.extend(row)),
            };
            read.ok_or(CUT_SHORT)?;
        }
        Ok(Self { size, pixels })
    }

    pub fn at(&self, pixel: UVec2) -> u8 {
        self.pixels[(pixel.y * self.size.x + pixel.x) as usize]
    }
}

/// Adds the pixels of a row that is run-length encoded. A table after the header says where each starts.
fn unpack(bytes: &[u8], row: usize, width: usize, pixels: &mut Vec<u8>) -> Option<()> {
    let start = u32::from_be_bytes(*bytes.get(HEADER_BYTES + 4 * row..)?.first_chunk()?);
    let mut rest = bytes.get(start as usize..)?;
    let end = pixels.len() + width;
    while pixels.len() < end {
        // The top bit marks a run of different pixels, and the other bits count them.
        let code = *rest.split_off_first()?;
        match (code >> 7, usize::from(code & 0x7f)) {
            (_, 0) => return None,
            (1, count) => pixels.extend(rest.split_off(..count)?),
            (_, count) => pixels.resize(pixels.len() + count, *rest.split_off_first()?),
        }
    }
    (pixels.len() == end).then_some(())
}
