//! Places the captions below the trees of a forest.

use glam::Vec2;

use super::view::View;
use crate::geometry::{Color, Geometry, PlacedTree};

/// More captions than this would hide the trees.
const MAX_CAPTIONS: usize = 200;

/// One line of text on a picture.
pub struct Caption<'a> {
    /// The middle of the text's top edge, in pixels from the top left.
    pub at: Vec2,
    pub text: &'a str,
}

impl Caption<'_> {
    /// Whether two captions would touch, going by a rough estimate of their widths.
    fn overlaps(&self, other: &Self, font_size: f32) -> bool {
        let characters = (self.text.len() + other.text.len() + 2) as f32;
        let clearance = Vec2::new(0.3 * characters, 1.4) * font_size;
        (self.at - other.at).abs().cmple(clearance).all()
    }
}

impl View {
    /// Returns the font size of captions, in pixels.
    pub fn font_size(&self) -> f32 {
        (self.size[1] as f32 / 52.0).max(13.0 * self.density as f32)
    }

    /// Returns the captions in the picture. Where two would overlap, the earlier tree's is kept.
    pub fn place_captions<'a>(&self, geometry: &'a Geometry) -> Vec<Caption<'a>> {
        let font_size = self.font_size();
        let size = Vec2::from(self.size.map(|side| side as f32));
        let mut placed: Vec<Caption> = Vec::new();
        let eye = self.camera.eye().as_vec3();
        // In a vast forest, a tree is labelled only if it is near enough to be larger than its caption.
        let least_size = 4.0 * font_size * (self.pixel_size() * self.camera.convergence()) as f32;
        let is_large = |tree: &&PlacedTree| {
            !geometry.is_vast()
                || tree.extent.size().max_element() > least_size * tree.foot().distance(eye)
        };
        for tree in geometry.trees().iter().filter(is_large) {
            let Some(foot) = self.project(tree.foot()) else { continue };
            let at = foot.as_vec2() + Vec2::Y * 0.3 * font_size;
            let caption = Caption { at, text: &tree.caption };
            let is_inside = at.cmpge(Vec2::ZERO).all() && at.cmple(size).all();
            if is_inside && !placed.iter().any(|other| caption.overlaps(other, font_size)) {
                placed.push(caption);
            }
            if placed.len() == MAX_CAPTIONS {
                break;
            }
        }
        placed
    }
}

/// Returns a colour for text that can be read on this background.
pub fn text_color_on(background: Color) -> Color {
    let [red, green, blue, alpha] = background.linear();
    let is_dark = alpha > 0.5 && 0.2 * red + 0.7 * green + 0.1 * blue < 0.18;
    let grey = if is_dark { 0xe8 } else { 0x24 };
    Color::rgb(grey, grey, grey)
}
