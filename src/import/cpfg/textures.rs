//! Reads the view file's textures, as materials.

use std::path::Path;

use super::lines::Line;
use crate::files::Sources;
use crate::geometry::{Blend, Material};
use crate::import::image::Images;
use crate::syntax::{Diagnostic, Diagnostics};

/// The least and the greatest stretch of a texture along a cylinder.
const STRETCHES: std::ops::RangeInclusive<f32> = 1e-6..=1e6;

#[derive(Clone, Debug, Default)]
pub struct Texture {
    /// It is plain if the image cannot be read.
    pub material: Material,
    /// Whether the image lies once over a whole surface, rather than over each of its patches.
    pub spans_surface: bool,
}

#[derive(Default)]
pub struct Textures {
    /// Those of the `texture` lines, which a model numbers from 1.
    pub numbered: Vec<Texture>,
    images: Images,
}

impl Textures {
    /// Reads a line of the view file at `path`, such as `texture: F: bark.png E: m R: 2`.
    pub fn add(
        &mut self,
        line: &Line,
        path: &Path,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) {
        let spaced = line.value.replace(':', ": ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        let position = |label: &str| words.iter().position(|word| word.eq_ignore_ascii_case(label));
        let value = |label: &str| words.get(position(label)? + 1).copied();
        let name = value("F:").or(words.first().copied().filter(|word| !word.ends_with(':')));
        if name.is_none() {
            let warning = Diagnostic::warning(line.span, "this texture has no image");
            diagnostics.push(warning.hint("name its file, as in `texture: F: leaf.png`"));
        }
        let mut material = name.map_or_else(Material::default, |name| {
            self.of_file(name, line, path, sources, diagnostics)
        });
        if material.texture.is_some() {
            if value("E:").is_some_and(|mode| mode.starts_with(['d', 'D'])) {
                material.blend = Blend::Replace;
            }
            let ratio = value("R:").and_then(|ratio| ratio.parse().ok());
            material.stretch = ratio.filter(|ratio| STRETCHES.contains(ratio)).or(Some(1.0));
        }
        self.numbered.push(Texture { material, spans_surface: position("S:").is_some() });
    }

    /// Returns the material that multiplies a colour by the image with this name.
    pub fn of_file(
        &mut self,
        name: &str,
        line: &Line,
        path: &Path,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Material {
        let file = path.with_file_name("").join(name);
        let texture = self.images.read(&file, line.span, sources, diagnostics);
        texture.map_or_else(Material::default, |texture| Material {
            texture: Some(texture),
            blend: Blend::Multiply,
            ..Material::default()
        })
    }
}
