//! Applies a scene's materials to its drawn trees.
//!
//! This comes after growth, sensing and measuring, so a material changes none of them. It leaves the
//! mean colour of every shape in the palette, each organ's material on its mesh, and texture
//! coordinates on the tubes that need them.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::color::Color;
use super::look::Look;
use super::material::{Blend, Material};
use super::mesh::{ORGAN_COLOR, OrganMesh};
use super::plant::Geometry;
use super::surfaces::{Surfaces, Triangle};

/// Bark that is given no size goes this many times around the widest stem.
const BARK_REPEATS: f32 = 2.0;

impl Geometry {
    /// Dresses the trees of one species, which have the same batches of organs, and their look.
    pub(crate) fn dress(trees: &mut [Self], look: &mut Look) {
        let Some(bare) = trees.first().map(Self::meshes) else { return };
        let own: Vec<_> = bare.iter().map(|mesh| look.material_of_organ(mesh)).collect();
        if look.materials.is_empty() && own.iter().all(Option::is_none) {
            return;
        }
        let bark_size = PI * trees.iter().map(Self::widest_stem).fold(0.0, f32::max) / BARK_REPEATS;
        let plain = look.clone();
        for (color, material) in look.palette.iter_mut().zip(&mut look.materials) {
            *color = material.mean_color(*color);
            *material = material.dressed(bark_size);
        }
        // Once the palette is longer, no index may count on wrapping around it.
        if own.iter().flatten().any(Material::has_own_color) {
            trees.iter_mut().for_each(|tree| tree.recolor(|index| plain.wrap(index) as i16));
        }
        let mut meshes = Vec::new();
        for (batch, (mesh, material)) in bare.iter().zip(own).enumerate() {
            let mut mesh = mesh.recolored(|index| plain.wrap(index) as i16);
            if let Some(material) = material {
                mesh.material = Some(material.dressed(bark_size));
                if material.has_own_color() {
                    mesh = recolor_organs(trees, batch, &mesh, &material, &plain, look);
                }
            }
            meshes.push(Arc::new(mesh));
        }
        trees.par_iter_mut().for_each(|tree| {
            let surfaces = Arc::make_mut(&mut tree.surfaces);
            surfaces.map_tubes(look);
            surfaces.batches.iter_mut().zip(&meshes).for_each(|(own, new)| own.mesh = new.clone());
            if let Some(instances) = &mut tree.instances {
                Arc::make_mut(instances).meshes = meshes.as_slice().into();
            }
        });
    }

    fn widest_stem(&self) -> f32 {
        let segments = self.segments().iter().map(|segment| segment.width());
        let tubes = self.surfaces.spans.iter().map(|span| span.girth / PI);
        let parts = self.instances.iter().map(|instances| instances.root.greatest_width() as f32);
        segments.chain(tubes).chain(parts).fold(0.0, f32::max)
    }
}

/// Gives one batch of organs the palette entries of the mean colours that their material gives them,
/// and returns their mesh with such entries too. `plain` is the look before it was dressed.
fn recolor_organs(
    trees: &mut [Geometry],
    batch: usize,
    mesh: &OrganMesh,
    material: &Material,
    plain: &Look,
    look: &mut Look,
) -> OrganMesh {
    let mut entries = vec![None; plain.palette.len()];
    let mut entry = |index: usize| {
        *entries[index].get_or_insert_with(|| {
            let color = plain.material(index as i32, None).color.unwrap_or(plain.palette[index]);
            look.index_with(material.mean_color(color), &look.material(index as i32, Some(mesh)))
        })
    };
    // The organs in parts cannot be rewritten, so there the mesh itself takes a colour.
    let has_parts = trees[0].instances.is_some();
    let mut mesh = mesh.clone();
    for vertex in mesh.levels.iter_mut().flat_map(|level| &mut level.vertices) {
        if vertex.color != ORGAN_COLOR || has_parts {
            vertex.color = entry(vertex.color.max(0) as usize).into();
        }
    }
    for tree in trees {
        let batch = Arc::make_mut(&mut tree.surfaces).batches.get_mut(batch);
        for organ in batch.into_iter().flat_map(|batch| &mut batch.organs) {
            organ.color = entry(organ.color as usize);
        }
    }
    mesh
}

impl Look {
    /// The material that the scene gives to an organ, or that its mesh came with. If colour shows a
    /// quantity, it has no colours of its own.
    fn material_of_organ(&self, mesh: &OrganMesh) -> Option<Material> {
        let named = self.organ_materials.iter().find(|(name, _)| *name == mesh.name);
        let material = named.map(|(_, material)| material).or(mesh.material.as_ref())?;
        Some(if self.legend.is_some() { material.colorless() } else { material.clone() })
    }
}

impl Material {
    fn has_own_color(&self) -> bool {
        self.color.is_some() || (self.texture.is_some() && self.blend != Blend::Tint)
    }

    /// The mean colour that it gives to a shape of this colour.
    fn mean_color(&self, own: Color) -> Color {
        self.blended(self.color.unwrap_or(own), self.blend)
    }

    fn blended(&self, color: Color, blend: Blend) -> Color {
        match (&self.texture, blend) {
            (None, _) | (_, Blend::Tint) => color,
            (Some(texture), Blend::Replace) => Color::from_linear(texture.texels().mean),
            (Some(texture), Blend::Multiply) => {
                Color::from_linear(texture.texels().mean * Vec3::from_slice(&color.linear()))
            }
        }
    }

    /// Returns what is left of it once its colour is in the palette.
    fn dressed(&self, bark_size: f32) -> Self {
        let back_blend = if self.blend == Blend::Replace { Blend::Tint } else { self.blend };
        Self {
            color: None,
            back_color: self.back_color.map(|color| self.blended(color, back_blend)),
            blend: Blend::Tint,
            size: self.size.or(self.is_bark.then_some(bark_size)),
            ..self.clone()
        }
    }

    /// Returns it with its outline, but none of its colours.
    fn colorless(&self) -> Self {
        let texture = self.texture.as_ref().and_then(|texture| texture.silhouette());
        Self { color: None, back_color: None, texture, blend: Blend::Tint, ..self.clone() }
    }
}

impl Surfaces {
    /// Scales the texture of each tube as its material asks, and gives its triangles their coordinates.
    fn map_tubes(&mut self, look: &Look) {
        let mut has_texture = false;
        for span in &mut self.spans {
            let material = look.material(span.ends[0].color.into(), None);
            has_texture |= material.texture.is_some();
            span.repeats = material.repeats(span.girth);
        }
        // One tree's tubes are its last triangles.
        if let Some(tubes) = self.tube_triangles.first().filter(|_| has_texture) {
            self.uvs.resize(tubes.start, Default::default());
            for span in &self.spans {
                span.faces(|vertices, corners, color| {
                    let (triangle, uv) = Triangle::mapped(corners.map(|at| vertices[at]), color);
                    self.uvs.extend(triangle.has_area().then_some(uv));
                });
            }
        }
    }
}
