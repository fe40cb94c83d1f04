//! Places the text on a picture: the plant's own labels, and the captions below the trees of a forest.

use glam::{DVec3, Vec2, vec2};

use super::framing::Framing;
use super::view::View;
use crate::geometry::{Color, Geometry, PlacedTree};
use crate::wind::Breeze;

/// More captions than this would hide the trees.
const MAX_CAPTIONS: usize = 200;

/// The same for labels, which are smaller.
const MAX_LABELS: usize = 500;

/// The height of a line of text, in font sizes, like the other lengths here.
const LINE: f32 = 1.15;

/// The room between a label and its place.
const GAP: f32 = 0.3;

/// The least ratio between the luminances of a label and of its background, as WCAG measures it.
const CONTRAST: f32 = 4.0;

/// The point of a text's top edge that is placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// The share of the text's width that lies to the left of it.
    pub fn share(self) -> f32 {
        f32::from(self as u8) / 2.0
    }
}

/// One line of text on a picture.
#[derive(Clone, Copy, Debug)]
pub struct Caption<'a> {
    /// Where its anchor is, in pixels from the top left.
    pub at: Vec2,
    pub anchor: Anchor,
    pub text: &'a str,
    /// Its own colour, if it has one.
    pub color: Option<Color>,
    /// The colour of an outline, which keeps it legible in front of the plant.
    pub halo: Option<Color>,
}

impl<'a> Caption<'a> {
    /// Plain text, with the middle of its top edge `at` a pixel.
    pub fn centered(at: Vec2, text: &'a str) -> Self {
        Self { at, anchor: Anchor::Middle, text, color: None, halo: None }
    }

    /// Returns the width of a halo, in pixels.
    pub fn halo_width(font_size: f32) -> f32 {
        (font_size / 13.0).round()
    }

    /// Returns the offset in pixels and the colour of each copy of the text that draws it, in order.
    pub fn layers(&self, font_size: f32, plain: Color) -> impl Iterator<Item = (Vec2, Color)> {
        let around = (0..8u8).map(move |eighth| {
            let out = Vec2::from_angle(std::f32::consts::FRAC_PI_4 * f32::from(eighth));
            (out * Self::halo_width(font_size)).round()
        });
        let halo = around.filter_map(|offset| Some((offset, self.halo?)));
        halo.chain([(Vec2::ZERO, self.color.unwrap_or(plain))])
    }

    /// Returns its top left and bottom right corners, going by a rough estimate of its width.
    fn corners(&self, font_size: f32) -> [Vec2; 2] {
        let advance = |character: char| match character {
            ' ' | '.' | ',' | ':' | 'i' | 'l' => 0.35,
            'a'..='z' | '0'..='9' => 0.6,
            _ => 0.8,
        };
        let size = font_size * vec2(self.text.chars().map(advance).sum(), LINE);
        let least = self.at - Vec2::X * size.x * self.anchor.share();
        [least, least + size]
    }
}

impl View {
    /// Returns the font size of captions, in pixels.
    pub fn font_size(&self) -> f32 {
        (self.size[1] as f32 / 52.0).max(13.0 * self.density as f32)
    }

    /// Returns the trees' captions, if the view names trees, and the labels. Where two would overlap, the
    /// earlier is kept.
    pub fn place_captions<'a>(
        &self,
        geometry: &'a Geometry,
        framing: &Framing,
    ) -> Vec<Caption<'a>> {
        let font_size = self.font_size();
        let eye = self.camera.eye().as_vec3();
        // In a vast forest, a tree has text only if it is near enough to be larger than that.
        let least_size = 4.0 * font_size * (self.pixel_size() * self.camera.convergence()) as f32;
        let is_large = |tree: &PlacedTree| {
            !geometry.is_vast()
                || tree.extent.size().max_element() > least_size * tree.foot().distance(eye)
        };
        let trees = if self.names_trees { geometry.trees() } else { &[] };
        let captions = trees.iter().filter(|tree| is_large(tree)).filter_map(|tree| {
            let at = self.project(tree.foot())?.as_vec2() + Vec2::Y * GAP * font_size;
            self.holds(at).then(|| Caption::centered(at, &tree.caption))
        });
        let breeze = Breeze::new(self.wind, &framing.footing, DVec3::ZERO, 1.0);
        let labels = geometry.text_labels(is_large).filter_map(|(position, label)| {
            let place = self.project(breeze.swayed(position))?.as_vec2();
            let color = geometry.color(label.color.into());
            self.holds(place).then(|| self.label_beside(place, &label.text, color))
        });

        let mut taken: Vec<[Vec2; 2]> = Vec::new();
        let mut take_room = |caption: &Caption, margin: Vec2| {
            let [least, greatest] = caption.corners(font_size);
            let touches =
                |[low, high]: &[Vec2; 2]| (least.cmple(*high) & greatest.cmpge(*low)).all();
            let is_free = !taken.iter().any(touches);
            taken.extend(
                is_free.then_some([least - margin * font_size, greatest + margin * font_size]),
            );
            is_free
        };
        let mut placed: Vec<Caption> =
            captions.filter(|own| take_room(own, vec2(0.7, 0.25))).take(MAX_CAPTIONS).collect();
        placed.extend(labels.filter(|own| take_room(own, vec2(0.1, -0.2))).take(MAX_LABELS));
        placed
    }

    fn holds(&self, pixel: Vec2) -> bool {
        pixel.cmpge(Vec2::ZERO).all() && pixel.cmple(self.size.map(|side| side as f32).into()).all()
    }

    /// Puts a label to the right of its place, or else wherever it stays within the picture.
    fn label_beside<'a>(&self, place: Vec2, text: &'a str, color: Color) -> Caption<'a> {
        let font_size = self.font_size();
        let [width, height] = self.size.map(|side| side as f32);
        let top = (place.y - 0.5 * LINE * font_size).min(height - LINE * font_size).max(0.0);
        let color = self.style.inks().map_or(color, |[stems, _]| stems);
        let color = Some(legible_on(self.background, color));
        let halo = Some(self.background).filter(|background| background.rgba()[3] == u8::MAX);
        let from = |x: f32, anchor| Caption { at: vec2(x, top), anchor, text, color, halo };
        let gap = GAP * font_size;
        let fits = |caption: &Caption| {
            let [least, greatest] = caption.corners(font_size);
            least.x >= 0.0 && greatest.x <= width
        };
        let choices = [
            from(place.x + gap, Anchor::Start),
            from(place.x - gap, Anchor::End),
            from(width / 2.0, Anchor::Middle),
        ];
        choices.into_iter().find(fits).unwrap_or(from(0.0, Anchor::Start))
    }
}

/// Returns a colour's luminance. What is transparent counts as the white of a page.
fn luminance(color: Color) -> f32 {
    let [red, green, blue, alpha] = color.linear();
    if alpha > 0.5 { 0.2 * red + 0.7 * green + 0.1 * blue } else { 1.0 }
}

/// Returns a colour for text that can be read on this background.
pub fn text_color_on(background: Color) -> Color {
    let grey = if luminance(background) < 0.18 { 0xe8 } else { 0x24 };
    Color::rgb(grey, grey, grey)
}

/// Returns the colour, made as much darker or lighter as it must be to be read on this background.
fn legible_on(background: Color, color: Color) -> Color {
    let plain = text_color_on(background);
    let stands_out = |&color: &Color| {
        let ratio = (luminance(color) + 0.05) / (luminance(background) + 0.05);
        ratio.max(ratio.recip()) >= CONTRAST
    };
    let blends = [0.25, 0.5, 0.75].into_iter().map(|share| color.blend(plain, share));
    std::iter::once(color).chain(blends).find(stands_out).unwrap_or(plain)
}
