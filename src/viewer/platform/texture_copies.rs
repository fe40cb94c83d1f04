//! Copies of egui's textures in main memory. egui sends each only once, and a new device needs them.

use std::collections::HashMap;
use std::sync::Arc;

use egui::epaint::ImageDelta;
use egui::{ImageData, TextureId, TexturesDelta};

#[derive(Default)]
pub struct TextureCopies(HashMap<TextureId, ImageDelta>);

impl TextureCopies {
    /// Returns the update that creates each texture as it is now.
    pub fn iter(&self) -> impl Iterator<Item = (TextureId, &ImageDelta)> {
        self.0.iter().map(|(&id, whole)| (id, whole))
    }

    pub fn apply(&mut self, changes: &TexturesDelta) {
        for (&id, deltas) in &changes.set {
            for delta in deltas {
                match (delta.pos, self.0.get_mut(&id)) {
                    (None, _) => _ = self.0.insert(id, delta.clone()),
                    (Some(corner), Some(whole)) => patch(&mut whole.image, corner, &delta.image),
                    (Some(_), None) => {}
                }
            }
        }
        self.0.retain(|id, _| !changes.free.contains(id));
    }
}

fn patch(ImageData::Color(whole): &mut ImageData, [left, top]: [usize; 2], part: &ImageData) {
    let ImageData::Color(part) = part;
    let whole = Arc::make_mut(whole);
    for (y, row) in (top..).zip(part.pixels.chunks(part.width().max(1))) {
        let start = y * whole.width() + left;
        whole.pixels[start..][..row.len()].copy_from_slice(row);
    }
}
