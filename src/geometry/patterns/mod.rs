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
    ("oak leaf", [360, 512], |size| blade::OAK.paint(size)),
    ("maple leaf", [480, 512], |size| blade::MAPLE.paint(size)),
    ("birch leaf", [368, 512], |size| blade::BIRCH.paint(size)),
    ("willow leaf", [128, 704], |size| blade::WILLOW.paint(size)),
    ("needles", [144, 512], needles::spray),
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean difference in green between some pairs of texels.
    fn contrast(texels: &Texels, pairs: impl Iterator<Item = [u32; 2]>) -> f32 {
        let green = |at: u32| f32::from(texels.colors[at as usize][1]);
        let differences: Vec<f32> = pairs.map(|[a, b]| (green(a) - green(b)).abs()).collect();
        differences.iter().sum::<f32>() / differences.len() as f32
    }

    #[test]
    fn barks_have_no_seam_and_leaves_lie_within_their_images() {
        for name in Material::built_in_names() {
            let Material { texture, is_bark, .. } = Material::built_in(name).unwrap();
            let texture = texture.unwrap();
            let texels = texture.texels();
            let [width, height] = texels.size.to_array();
            assert_eq!(texture.is_cut_out(), !is_bark, "{name}");
            if is_bark {
                let all = 0..width * (height - 1);
                let across = contrast(texels, all.clone().map(|at| [at, at + 1]));
                let down = contrast(texels, all.map(|at| [at, at + width]));
                let sides =
                    contrast(texels, (0..height).map(|row| [row * width, (row + 1) * width - 1]));
                let ends = contrast(texels, (0..width).map(|at| [at, at + width * (height - 1)]));
                assert!(sides < 1.7 * across && ends < 1.7 * down, "{name}");
            } else {
                assert!(texels.reaches.iter().all(|reach| reach.max_element() < 0.5), "{name}");
            }
        }
    }
}
