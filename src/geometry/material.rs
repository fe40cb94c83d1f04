//! Materials: what a surface is like, beyond its palette colour.
//!
//! Each palette entry has one, and so may the mesh of an organ. `dress.rs` applies a scene's materials
//! to a drawn plant. From then on a palette colour is the *mean* colour of whatever is drawn in it, so
//! all that cannot show a texture, such as a distant shape or an SVG, needs only the palette.
//! A textured point has that colour times its texel, over the texture's mean.

use std::sync::Arc;

use glam::Vec2;

use super::color::Color;
use super::texture::Texture;

/// The roughness of bark, and of anything else, whose material gives none.
const BARK_ROUGHNESS: f32 = 0.9;
const USUAL_ROUGHNESS: f32 = 0.55;

/// How the colours of a texture combine with the colour of a shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blend {
    /// The texture is scaled so that its mean is the shape's colour.
    #[default]
    Tint,
    /// The texture is multiplied by the shape's colour.
    Multiply,
    /// The texture keeps its own colours.
    Replace,
}

/// The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Material {
    /// It takes the place of the shape's own colour. Dressing moves it into the palette.
    pub color: Option<Color>,
    /// The colour of the side that faces away from the normals, if that differs.
    pub back_color: Option<Color>,
    /// From 0, a mirror's, to 1, chalk's.
    pub roughness: Option<f32>,
    /// From 0, which is opaque, to 1, which lets through as much light as a thin leaf.
    pub translucency: Option<f32>,
    pub texture: Option<Arc<Texture>>,
    /// Dressing works this into the palette, and leaves [`Blend::Tint`].
    pub blend: Blend,
    pub is_bark: bool,
    /// The width of one copy of the texture on a stem or a tube. With none, one copy goes once around.
    /// Dressing gives bark a size.
    pub size: Option<f32>,
    /// How many times as long as its shape says the texture is, along a stem or a tube. Bark that has
    /// this needs no size.
    pub stretch: Option<f32>,
}

impl Material {
    /// Returns this material, with whatever it leaves open taken from another.
    pub fn over(&self, below: &Self) -> Self {
        let textured = if self.texture.is_some() { self } else { below };
        Self {
            color: self.color.or(below.color),
            back_color: self.back_color.or(below.back_color),
            roughness: self.roughness.or(below.roughness),
            translucency: self.translucency.or(below.translucency),
            texture: textured.texture.clone(),
            blend: textured.blend,
            is_bark: self.is_bark || textured.is_bark,
            size: self.size.or(below.size),
            stretch: textured.stretch,
        }
    }

    /// Its texture, if that cuts anything away.
    pub fn cut_out(&self) -> Option<&Arc<Texture>> {
        self.texture.as_ref().filter(|texture| texture.is_cut_out())
    }

    /// Its roughness, or the usual one.
    pub fn roughness(&self) -> f32 {
        self.roughness.unwrap_or(if self.is_bark { BARK_ROUGHNESS } else { USUAL_ROUGHNESS })
    }

    /// Its translucency, or else what is `usual` for the kind of shape. Bark is opaque.
    pub fn translucency(&self, usual: f32) -> f32 {
        self.translucency.unwrap_or(if self.is_bark { 0.0 } else { usual })
    }

    /// Returns how many copies of the texture go around a stem of this circumference, which is a whole
    /// number, and how many go along each unit of its length.
    pub fn repeats(&self, girth: f32) -> Vec2 {
        let width = self.size.unwrap_or(girth).max(f32::MIN_POSITIVE.sqrt());
        let aspect = self.texture.as_ref().map_or(1.0, |texture| texture.aspect());
        Vec2::new((girth / width).round().max(1.0), aspect / width / self.stretch.unwrap_or(1.0))
    }
}
