//! The built-in textures: barks, leaves and needles. Each is generated when it is first drawn.
//!
//! A pattern is nearly grey, since it only varies the colour that the palette gives. It is painted as
//! factors on that colour, with a field of heights from which its normal map is made.

mod bark;
mod blade;
mod cells;
mod field;
mod ground;
mod needles;

use std::sync::{Arc, OnceLock};

use glam::UVec2;

use super::material::Material;
use super::texture::{Texels, Texture};

/// A pattern's name, its size, and what paints it at that size.
type Pattern = (&'static str, [u32; 2], fn(UVec2) -> Texels);

const PATTERNS: [Pattern; 9] = [
    ("furrowed bark", [512, 640], bark::furrowed),
    ("smooth bark", [512, 512], bark::smooth),
    ("birch bark", [512, 640], bark::birch),
    ("ovate leaf", [320, 512], |size| blade::OVATE.paint(size)),
    ("oak leaf", [352, 512], |size| blade::OAK.paint(size)),
    ("maple leaf", [480, 512], |size| blade::MAPLE.paint(size)),
    ("birch leaf", [352, 512], |size| blade::BIRCH.paint(size)),
    ("willow leaf", [128, 704], |size| blade::WILLOW.paint(size)),
    ("needles", [160, 512], needles::spray),
];

impl Material {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        PATTERNS.iter().map(|&(name, ..)| name)
    }

    pub fn built_in(name: &str) -> Option<Self> {
        static TEXTURES: [OnceLock<Arc<Texture>>; PATTERNS.len()] =
            [const { OnceLock::new() }; PATTERNS.len()];
        let index = Self::built_in_names().position(|known| known == name)?;
        let (_, size, paint) = PATTERNS[index];
        let size = UVec2::from(size);
        let make = || Arc::new(Texture::new(name.to_owned(), size, None, move || Ok(paint(size))));
        let texture = Some(TEXTURES[index].get_or_init(make).clone());
        Some(Self { texture, is_bark: name.ends_with("bark"), ..Self::default() })
    }
}
