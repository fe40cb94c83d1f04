//! Reads one channel of an image in SGI's format.

use std::fmt;

use glam::UVec2;

use crate::limits;

const MAGIC: [u8; 2] = [0x01, 0xda];
const HEADER_BYTES: usize = 512;
const CUT_SHORT: &str = "it is damaged or cut short";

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
        if !bytes.starts_with(&MAGIC) {
            return Err("it is not an SGI image".to_owned());
        }
        let header = bytes.get(..HEADER_BYTES).ok_or(CUT_SHORT)?;
        let is_packed = header[2] == 1;
        let [width, height, channels] =
            [6, 8, 10].map(|at| usize::from(u16::from_be_bytes([header[at], header[at + 1]])));
        if header[3] != 1 {
            return Err("it has more than 8 bits to a channel".to_owned());
        }
        if bytes.len() > limits::FILE_BYTES || !(1..=limits::FILE_BYTES).contains(&(width * height))
        {
            let most = limits::FILE_BYTES >> 20;
            return Err(format!("it is empty, or has over {most} MiB of data or of pixels"));
        }
        let first_row = height * channel.min(channels.saturating_sub(1));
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
        Ok(Self { size: UVec2::new(width as u32, height as u32), pixels })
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
