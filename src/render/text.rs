//! Writes captions, labels and legends on a finished image, in the same font as the viewer's.

use ab_glyph::{Font, FontRef, ScaleFont, point};

use crate::geometry::Color;
use crate::picture::{Caption, Image, Swatch};

impl Image {
    /// Fills a rectangle, clipped to the image.
    pub(super) fn draw_swatch(&mut self, swatch: &Swatch) {
        let [[left, top], [right, bottom]] = swatch.corners.map(|at| [at.x as i64, at.y as i64]);
        for at in (top..bottom).flat_map(|y| (left..right).map(move |x| [x, y])) {
            if let Some(pixel) = self.pixel_mut(at) {
                blend(pixel, swatch.color, swatch.opacity);
            }
        }
    }

    /// Draws the captions, clipped to the image. `font_size` is in pixels to the em.
    pub(crate) fn draw_captions(&mut self, captions: &[Caption], font_size: f32, plain: Color) {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)
            .expect("the built-in font is valid");
        let ems_per_line = font.height_unscaled() / font.units_per_em().unwrap_or(1000.0);
        let font = font.as_scaled(font_size * ems_per_line);
        let layers = captions
            .iter()
            .flat_map(|own| own.layers(font_size, plain).map(move |layer| (own, layer)));
        for (caption, (offset, color)) in layers {
            let glyphs = caption.text.chars().map(|character| font.scaled_glyph(character));
            let width: f32 = glyphs.clone().map(|glyph| font.h_advance(glyph.id)).sum();
            // A baseline between two rows of pixels keeps the text sharp.
            let at = caption.at + offset;
            let baseline = at.y.round() + font.ascent().round();
            let mut pen = point((at.x - width * caption.anchor.share()).round(), baseline);
            for mut glyph in glyphs {
                glyph.position = pen;
                pen.x += font.h_advance(glyph.id);
                let Some(outline) = font.outline_glyph(glyph) else { continue };
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, coverage| {
                    let [x, y] = [corner.x + x as f32, corner.y + y as f32];
                    if let Some(pixel) = self.pixel_mut([x as i64, y as i64]) {
                        // Partly covered pixels are strengthened, or so light a font would look faint.
                        blend(pixel, color, 1.0 - (1.0 - coverage.min(1.0)).powi(2));
                    }
                });
            }
        }
    }
}

/// Composites a colour over a pixel that is not premultiplied.
fn blend(pixel: &mut [u8; 4], color: Color, opacity: f32) {
    if opacity < 0.5 / 255.0 {
        return;
    }
    let below = f32::from(pixel[3]) / 255.0 * (1.0 - opacity);
    let total = opacity + below;
    for (channel, above) in pixel[..3].iter_mut().zip(color.rgba()) {
        *channel =
            ((f32::from(above) * opacity + f32::from(*channel) * below) / total).round() as u8;
    }
    pixel[3] = (255.0 * total).round() as u8;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_caption_is_centred_below_its_anchor_and_clipped_to_the_image() {
        let inked = |x: f32| {
            let mut image = Image::blank([100, 40]).unwrap();
            let caption = Caption::centered(glam::vec2(x, 10.0), "HOH");
            image.draw_captions(&[caption], 20.0, Color::rgb(200, 0, 0));
            let pixels = (0..).zip(image.pixels()).filter(|(_, pixel)| pixel[3] > 0);
            let pixels = pixels.inspect(|(_, pixel)| assert_eq!(pixel[..3], [200, 0, 0]));
            pixels.map(|(at, _)| glam::uvec2(at % 100, at / 100)).collect::<Vec<_>>()
        };
        let middle = inked(50.0);
        let low = middle.iter().copied().reduce(glam::UVec2::min).unwrap();
        let high = middle.iter().copied().reduce(glam::UVec2::max).unwrap();
        assert!((low.x + high.x).abs_diff(99) <= 2 && low.y > 10 && high.y < 30, "{low} to {high}");
        for (anchor, columns) in [(0.0, 0..25), (100.0, 75..100)] {
            let half = inked(anchor);
            assert!(!half.is_empty() && half.iter().all(|at| columns.contains(&at.x)));
        }
    }
}
