//! Decodes a scene's image files, if they fit in the memory limit.

use std::sync::Arc;

use crate::error::{ErrorKind, Result};
use crate::geometry::Texture;
use crate::scene::{MemorySize, Scene};
use crate::syntax::{Diagnostic, Span};

/// What one pixel takes: decoded, and with its mipmaps both on its way to the adapter and there.
const PIXEL_BYTES: u64 = 16;

/// Decodes the images of a scene and of its species, and returns the memory that they take. None is
/// decoded unless all fit in `memory`.
pub fn load(scene: &Scene, memory: u64) -> Result<u64> {
    let mut images = files(scene, None);
    for species in scene.species() {
        images.extend(files(&species.scene, Some(species.span)));
    }
    let bytes = |image: &Texture| PIXEL_BYTES * u64::from(image.size.element_product());
    let total = images.iter().map(|(image, _)| bytes(image)).sum();
    let largest = images.iter().max_by_key(|(image, _)| bytes(image));
    if let Some((image, span)) = largest.filter(|_| total > memory) {
        let Texture { name, size, .. } = &***image;
        let others = if bytes(image) > memory { "" } else { " with the other images" };
        let limit = MemorySize(memory);
        let message = format!(
            "{name}, of {} by {} pixels, does not fit in {limit} of memory{others}",
            size.x, size.y
        );
        let error = Diagnostic::error(*span, message)
            .hint("save it at a smaller size, or raise the memory limit")
            .command_hint("save it at a smaller size, or raise --max-memory");
        return Err(scene.error(error).with_kind(ErrorKind::Memory));
    }
    for (image, span) in images {
        image.load().map_err(|why| {
            let error = Diagnostic::error(span, format!("cannot read {}: {why}", image.name));
            scene.error(error.hint("save it again"))
        })?;
    }
    Ok(total)
}

/// Lists a scene's own image files, each with where it is named, or else with the `species` line.
fn files(scene: &Scene, species: Option<Span>) -> Vec<(&Arc<Texture>, Span)> {
    let look = &scene.presentation().look;
    let named = look.organ_materials.values();
    let own = scene.library().organs.iter().filter_map(|(_, mesh)| mesh.material.as_ref());
    let mut files = Vec::new();
    let materials = look.materials.iter().chain(&scene.library().textures).chain(named).chain(own);
    for texture in materials.flat_map(|own| &own.texture) {
        let file = texture.named_at.map(|span| (texture, species.unwrap_or(span)));
        files.extend(file.filter(|file| !files.contains(file)));
    }
    files
}
