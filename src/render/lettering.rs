//! Captions: where they go, and their letters on a finished picture.

use egui::epaint::{ImageData, Primitive};
use egui::{Align2, Color32, FontId, Pos2, Rect, vec2};

use super::{Image, Shot};
use crate::geometry::{Color, Geometry};

/// More captions than this would hide the trees.
const MOST_CAPTIONS: usize = 200;

/// Text that hangs below a point, in pixels.
pub struct Caption<'a> {
    pub at: Pos2,
    pub text: &'a str,
}

impl Shot {
    /// The height of letters, in pixels.
    pub fn letter_size(&self) -> f32 {
        (self.size[1] as f32 / 52.0).max(13.0 * self.density as f32)
    }

    /// The captions in sight. Where two would overlap, the earlier tree's is kept.
    pub fn captions<'a>(&self, geometry: &'a Geometry) -> Vec<Caption<'a>> {
        let (size, picture) = (
            self.letter_size(),
            Rect::from_min_size(Pos2::ZERO, vec2(self.size[0] as f32, self.size[1] as f32)),
        );
        let mut placed: Vec<(Rect, Caption)> = Vec::new();
        for stand in geometry.stands() {
            let Some(foot) = self.project(stand.foot) else { continue };
            let at = Pos2::new(foot.x as f32, foot.y as f32 + 0.3 * size);
            let room = Align2::CENTER_TOP
                .anchor_size(at, vec2(0.6 * (stand.caption.len() + 1) as f32, 1.4) * size);
            if picture.contains(at) && placed.iter().all(|(taken, _)| !taken.intersects(room)) {
                placed.push((room, Caption { at, text: &stand.caption }));
            }
            if placed.len() == MOST_CAPTIONS {
                break;
            }
        }
        placed.into_iter().map(|(_, caption)| caption).collect()
    }
}

/// A colour for letters that shows on this background.
pub fn ink_on(background: Color) -> Color32 {
    let [red, green, blue, alpha] = background.linear();
    if alpha > 0.5 && 0.2 * red + 0.7 * green + 0.1 * blue < 0.18 {
        Color32::from_gray(0xe8)
    } else {
        Color32::from_gray(0x24)
    }
}

impl Image {
    /// Letters the picture with the viewer's own font, from a user interface that has no window.
    pub(crate) fn letter(&mut self, captions: &[Caption], size: f32, ink: Color32) {
        /// Larger letters are scaled up, so that the font's texture stays small.
        const LARGEST: f32 = 160.0;
        let scale = (size / LARGEST).max(1.0);
        let context = egui::Context::default();
        let screen = Rect::from_min_size(
            Pos2::ZERO,
            vec2(self.size()[0] as f32, self.size()[1] as f32) / scale,
        );
        let mut output = context.run_ui(
            egui::RawInput { screen_rect: Some(screen), ..Default::default() },
            |ui| {
                for caption in captions {
                    ui.painter().text(
                        caption.at / scale,
                        Align2::CENTER_TOP,
                        caption.text,
                        FontId::proportional(size / scale),
                        ink,
                    );
                }
            },
        );
        output.textures_delta.clear();
        let ImageData::Color(atlas) = ImageData::from(context.fonts(|fonts| fonts.image()));
        let texel = |at: Pos2| {
            atlas.pixels[(at.y * atlas.size[1] as f32) as usize * atlas.size[0]
                + (at.x * atlas.size[0] as f32) as usize]
                .a()
        };
        for clipped in context.tessellate(output.shapes, 1.0) {
            let Primitive::Mesh(mesh) = clipped.primitive else { continue };
            for [first, .., last] in mesh.vertices.as_chunks::<4>().0 {
                let glyph = Rect::from_two_pos(first.pos * scale, last.pos * scale);
                let to_atlas = egui::emath::RectTransform::from_to(
                    glyph,
                    Rect::from_two_pos(first.uv, last.uv),
                );
                for y in glyph.top() as u32..glyph.bottom() as u32 {
                    for x in glyph.left() as u32..glyph.right() as u32 {
                        self.stain(
                            [x, y],
                            ink,
                            texel(
                                to_atlas.transform_pos_clamped(Pos2::new(
                                    x as f32 + 0.5,
                                    y as f32 + 0.5,
                                )),
                            ),
                        );
                    }
                }
            }
        }
    }

    fn stain(&mut self, at: [u32; 2], ink: Color32, cover: u8) {
        let Some(pixel) = self.pixel_mut(at).filter(|_| cover > 0) else { return };
        let under = Color32::from_rgba_unmultiplied(pixel[0], pixel[1], pixel[2], pixel[3]);
        *pixel = under.blend(ink.gamma_multiply_u8(cover)).to_srgba_unmultiplied();
    }
}
