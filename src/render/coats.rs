//! Materials on the GPU.
//!
//! # How it works
//! A palette entry's roughness and translucency ride in the alpha of its colour, so most surfaces need
//! nothing more. A page of surfaces that has textures, back colours or an organ's own material is drawn
//! once for each of its *coats*. A coat binds one texture, and a table that says which palette entries it
//! is for. The vertex shader collapses the triangles of the others. Nearly every page has one coat.
//!
//! A cut-out discards what is outside it, so it casts its own shadow. On a multisampled target it keeps as
//! many samples of a pixel as its outline covers.
//!
//! # The option turned down
//! An array of textures would need one draw, but would make every image as large as the largest.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use wgpu::BindingResource;

use super::constants::TUBE_TRANSLUCENCY;
use super::gpu::Gpu;
use super::pipelines::coat_layout;
use crate::geometry::{Look, Material, OrganMesh, Texture};
use crate::limits::PALETTE_COLORS;

/// One pass over a page of surfaces, which draws those that have one texture, or none.
#[derive(Clone)]
pub struct Coat {
    /// Group 1 of shaders/materials.wgsl.
    pub bindings: wgpu::BindGroup,
    pub is_cut_out: bool,
}

/// What the surfaces of a page have.
pub struct Wearers<'a> {
    pub look: &'a Look,
    /// Their mesh, if they are organs.
    pub mesh: Option<&'a OrganMesh>,
    /// `None` if they have no texture coordinates, and otherwise whether those repeat an image.
    pub repeats: Option<bool>,
}

/// Returns a float whose low three bytes are a material's roughness, its translucency as a sheet and that
/// as a tube. Its top byte keeps it an ordinary number, whose bits no adapter changes.
pub fn packed_finish(material: &Material) -> f32 {
    let shares = [
        material.roughness(),
        material.translucency(1.0),
        material.translucency(TUBE_TRANSLUCENCY),
    ];
    let [roughness, sheet, tube] = shares.map(|share| (255.0 * share).round() as u8);
    f32::from_le_bytes([roughness, sheet, tube, 0x3f])
}

/// Whether these texture coordinates go beyond one copy of an image. If not, its edges must not bleed into
/// each other.
pub fn repeats(mut uvs: impl Iterator<Item = Vec2>) -> bool {
    uvs.any(|uv| (uv - 0.5).abs().max_element() > 0.501)
}

impl Wearers<'_> {
    fn needs_coat(&self, material: &Material) -> bool {
        self.texture(material).is_some() || material.back_color.is_some()
    }

    fn texture<'m>(&self, material: &'m Material) -> Option<&'m Arc<Texture>> {
        material.texture.as_ref().filter(|_| self.repeats.is_some())
    }

    /// Returns the coats for shapes of these colours, or none if the palette alone can draw them.
    pub fn coats(&self, gpu: &Gpu, colors: impl Iterator<Item = i32>) -> Vec<Coat> {
        let has_own = self.mesh.is_some_and(|mesh| mesh.material.is_some());
        if !has_own && !self.look.materials.iter().any(|material| self.needs_coat(material)) {
            return Vec::new();
        }
        let mut is_used = [false; PALETTE_COLORS];
        colors.for_each(|color| is_used[self.look.wrap(self.look.unshaded(color))] = true);
        let entries = (0..PALETTE_COLORS).filter(|&entry| is_used[entry]);
        let materials: Vec<_> =
            entries.map(|entry| (entry, self.look.material(entry as i32, self.mesh))).collect();
        if !has_own && !materials.iter().any(|(_, material)| self.needs_coat(material)) {
            return Vec::new();
        }
        let mut distinct = Vec::new();
        for texture in materials.iter().map(|(_, material)| self.texture(material)) {
            distinct.extend(Some(texture).filter(|texture| !distinct.contains(texture)));
        }
        distinct.into_iter().map(|texture| self.coat(gpu, texture, &materials)).collect()
    }

    fn coat(
        &self,
        gpu: &Gpu,
        texture: Option<&Arc<Texture>>,
        materials: &[(usize, Material)],
    ) -> Coat {
        let texels = texture.map(|texture| texture.texels());
        let gain = texels.map_or(Vec3::ONE, |texels| texels.mean.recip());
        let has_relief = texels.is_some_and(|texels| !texels.normals.is_empty());
        // The bytes of `Coat` in shaders/materials.wgsl.
        let mut table = vec![Vec4::ZERO; 2 + PALETTE_COLORS];
        table[0] = gain.extend(has_relief.into());
        table[1].x = self.look.palette.len() as f32;
        for (entry, material) in materials.iter().filter(|(_, own)| self.texture(own) == texture) {
            let back = material.back_color.map_or(Vec4::NEG_ONE, |color| color.linear().into());
            table[2 + entry] = back.with_w(packed_finish(material));
        }
        let [colors, normals] = gpu.textures.views(texture);
        let table = gpu.buffer(&table, wgpu::BufferUsages::UNIFORM);
        let resources = [
            table.as_entire_binding(),
            BindingResource::TextureView(&colors),
            BindingResource::TextureView(&normals),
            BindingResource::Sampler(gpu.textures.sampler(self.repeats == Some(true))),
        ];
        let bindings = gpu.bind_group(&coat_layout(&gpu.device), resources);
        Coat { bindings, is_cut_out: texture.is_some_and(|texture| texture.is_cut_out()) }
    }
}
