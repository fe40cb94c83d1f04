//! Reads images: PNG, JPEG and SGI.
//!
//! Only an image's header is read with the scene. The rest is decoded once the memory limit is known.

mod sgi;

use std::collections::HashMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::UVec2;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub use sgi::Channel;

use crate::files::Sources;
use crate::geometry::{Texels, Texture};
use crate::limits;
use crate::syntax::{Diagnostic, Diagnostics, Span};

/// The images of one scene. A file that is named twice is read once.
#[derive(Default)]
pub struct Images {
    known: HashMap<PathBuf, Option<Arc<Texture>>>,
    /// The size of their files together.
    bytes: usize,
}

impl Images {
    /// How each warning about an image ends.
    pub const LEFT_OUT: &str = "so the plant is drawn without it";

    /// Returns the image in a file, which the scene names at `span`. If the file is missing, too large or
    /// no image, it warns of that instead.
    pub fn read(
        &mut self,
        path: &Path,
        span: Span,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Arc<Texture>> {
        let real = sources.files.canonicalize(path);
        if let Some(known) = self.known.get(&real) {
            return known.clone();
        }
        let texture = self.texture(path, span, sources).map_err(|error| {
            let message = format!("{}, {}", error.message, Self::LEFT_OUT);
            diagnostics.push(Diagnostic { hint: error.hint, ..Diagnostic::warning(span, message) });
        });
        self.known.entry(real).or_insert(texture.ok().map(Arc::new)).clone()
    }

    fn texture(
        &mut self,
        path: &Path,
        span: Span,
        sources: &mut Sources,
    ) -> Result<Texture, Diagnostic> {
        let name = path.display().to_string();
        let error = |why: &str, hint: &str| {
            Diagnostic::error(span, format!("cannot read {name}: {why}")).hint(hint)
        };
        let too_large = |why: String| error(&why, "save it at a smaller size");
        let bytes = sources.bytes(path)?;
        sources.add_to_fingerprint(&bytes);
        if bytes.len() > limits::FILE_BYTES {
            return Err(too_large(format!("it has over {} MiB", limits::FILE_BYTES >> 20)));
        }
        let unreadable = |why: String| error(&why, "save it again, as PNG, JPEG or SGI");
        let format = Format::of(&bytes).map_err(unreadable)?;
        let size = format.size(&bytes).map_err(unreadable)?;
        if size.min_element() == 0 || size.max_element() > limits::IMAGE_SIDE {
            let most = limits::IMAGE_SIDE;
            let why =
                format!("it is {} by {} pixels, and a side is from 1 to {most}", size.x, size.y);
            return Err(too_large(why));
        }
        self.bytes += bytes.len();
        if self.bytes > limits::IMAGE_FILE_BYTES {
            let most = limits::IMAGE_FILE_BYTES >> 20;
            return Err(too_large(format!("the scene's images have over {most} MiB together")));
        }
        let decode = move || Ok(Texels::new(size, format.decode(&bytes, size)?));
        Ok(Texture::new(name, size, Some(span), decode))
    }
}

#[derive(Clone, Copy)]
enum Format {
    Png,
    Jpeg,
    Sgi,
}

/// An error says what is wrong with the file.
impl Format {
    fn of(bytes: &[u8]) -> Result<Self, String> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Ok(Self::Png),
            [0xff, 0xd8, ..] => Ok(Self::Jpeg),
            _ if bytes.starts_with(&sgi::MAGIC) => Ok(Self::Sgi),
            _ => Err("it is not a PNG, JPEG or SGI image".to_owned()),
        }
    }

    fn size(self, bytes: &[u8]) -> Result<UVec2, String> {
        match self {
            Self::Png => Ok(png_decoder(bytes).read_header_info().map_err(damaged)?.size().into()),
            Self::Jpeg => {
                let mut decoder = jpeg_decoder(bytes);
                decoder.decode_headers().map_err(damaged)?;
                let info = decoder.info().ok_or_else(|| damaged(()))?;
                Ok(UVec2::new(info.width.into(), info.height.into()))
            }
            Self::Sgi => Ok(sgi::Header::read(bytes)?.size),
        }
    }

    /// Returns its texels, from the top.
    fn decode(self, bytes: &[u8], size: UVec2) -> Result<Vec<[u8; 4]>, String> {
        let count = size.element_product() as usize;
        let samples = match self {
            Self::Png => {
                let mut reader = png_decoder(bytes).read_info().map_err(damaged)?;
                let mut samples = vec![0; count * reader.output_color_type().0.samples()];
                reader.next_frame(&mut samples).map_err(damaged)?;
                samples
            }
            Self::Jpeg => jpeg_decoder(bytes).decode().map_err(damaged)?,
            Self::Sgi => sgi::samples(bytes)?,
        };
        let texel = |samples: &[u8]| match *samples {
            [grey] => [grey, grey, grey, u8::MAX],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, u8::MAX],
            _ => std::array::from_fn(|channel| samples[channel]),
        };
        Ok(samples.chunks_exact(samples.len() / count).map(texel).collect())
    }
}

fn png_decoder(bytes: &[u8]) -> png::Decoder<Cursor<&[u8]>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder
}

fn jpeg_decoder(bytes: &[u8]) -> JpegDecoder<Cursor<&[u8]>> {
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    JpegDecoder::new_with_options(Cursor::new(bytes), options)
}

/// A decoder's own account of the damage would mean little to whoever wrote the scene.
fn damaged<E>(_: E) -> String {
    sgi::CUT_SHORT.to_owned()
}
