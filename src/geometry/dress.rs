//! Applies a scene's materials to its drawn trees.
//!
//! This comes after growth, sensing and measuring, so a material changes none of them. It leaves the
//! mean colour of every shape in the palette, each organ's material on its mesh, and texture
//! coordinates on the tubes that need them.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::color::Color;
use super::look::Look;
use super::material::{Blend, Material};
use super::mesh::{ORGAN_COLOR, OrganMesh};
use super::plant::Geometry;
use super::surfaces::{Surfaces, Triangle};
use super::texture::{Texels, Texture};

/// Bark that is given no size goes this many times around the widest stem.
const BARK_REPEATS: f32 = 2.0;

impl Geometry {
    /// Dresses the trees of one species, which have the same batches of organs, and their look.
    pub(crate) fn dress(trees: &mut [Self], look: &mut Look) {
        let Some(bare) = trees.first().map(Self::meshes) else { return };
        if !look.has_textures() {
            let parts = trees.iter_mut().filter_map(|tree| tree.instances.as_mut());
            parts.for_each(|parts| Arc::make_mut(parts).uvs = Arc::default());
        }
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
            mesh.material = material.as_ref().map(|material| material.dressed(bark_size));
            if let Some(texture) = common_cut_out(trees, batch, &mesh, &plain) {
                mesh = mesh.cut_out(texture.texels());
            }
            if let Some(material) = material.filter(Material::has_own_color) {
                mesh = recolor_organs(trees, batch, &mesh, &material, &plain, look);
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

    /// Gives back their cut-outs to trees whose colours show a quantity, by adding entries to their `look`.
    /// `plain` are the same trees in the scene's `own` look.
    pub(crate) fn keep_cut_outs(trees: &mut [Self], look: &mut Look, plain: &[Self], own: &Look) {
        let ramp = look.clone();
        let mut entries = FxHashMap::default();
        let mut keep = |shade: &mut i16, index: i16| {
            *shade = *entries.entry([*shade, index]).or_insert_with(|| {
                let texture = own.material(index.into(), None).colorless().texture;
                let material = Material { texture, ..Material::default() };
                look.index_with(ramp.palette[*shade as usize], &material)
            });
        };
        for (tree, plain) in trees.iter_mut().zip(plain) {
            tree.recolor(|index| ramp.wrap(index) as i16);
            let Surfaces { triangles, batches, spans, .. } = Arc::make_mut(&mut tree.surfaces);
            for (triangle, plain) in triangles.iter_mut().zip(&plain.surfaces.triangles) {
                keep(&mut triangle.color, plain.color);
            }
            let organs = batches.iter_mut().flat_map(|batch| &mut batch.organs);
            for (organ, plain) in
                organs.zip(plain.surfaces.batches.iter().flat_map(|own| &own.organs))
            {
                keep(&mut organ.color, plain.color);
            }
            let ends = spans.iter_mut().flat_map(|span| &mut span.ends);
            for (end, plain) in ends.zip(plain.surfaces.spans.iter().flat_map(|span| &span.ends)) {
                keep(&mut end.color, plain.color);
            }
        }
    }

    fn widest_stem(&self) -> f32 {
        let segments = self.segments().iter().map(|segment| segment.width());
        let tubes = self.surfaces.spans.iter().map(|span| span.girth / PI);
        let parts = self.instances.iter().map(|instances| instances.root.greatest_width() as f32);
        segments.chain(tubes).chain(parts).fold(0.0, f32::max)
    }
}

/// Returns the cut-out that all the organs of one batch have, from their mesh or from the palette.
fn common_cut_out(
    trees: &[Geometry],
    batch: usize,
    mesh: &OrganMesh,
    look: &Look,
) -> Option<Arc<Texture>> {
    if let Some(material) = mesh.material.as_ref().filter(|own| own.texture.is_some()) {
        return material.cut_out().cloned();
    }
    let organs = trees.iter().filter_map(|tree| tree.surfaces.batches.get(batch));
    let mut entries =
        organs.flat_map(|batch| &batch.organs).map(|organ| look.wrap(organ.color.into()));
    let cut_out = |entry: usize| look.materials.get(entry)?.cut_out();
    let first = cut_out(entries.next()?)?;
    entries.all(|entry| cut_out(entry) == Some(first)).then(|| first.clone())
}

impl OrganMesh {
    /// Returns it with the area that a cut-out leaves to it and, if it is a blade, with that outline.
    fn cut_out(self, texels: &Texels) -> Self {
        /// About this many points are tested. They step by these shares, which spreads them evenly.
        const POINTS: usize = 4096;
        const STEP: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);
        let mesh = if self.is_blade { self.hugging(texels) } else { self };
        let finest = &mesh.levels[0];
        let count = POINTS.div_ceil(finest.triangles.len().max(1));
        let area = finest.triangles.iter().map(|&triangle| {
            let [a, b, c] = triangle.map(|corner| finest.vertices[corner as usize].uv);
            let points = (0..count).map(|index| (0.5 + STEP * index as f32).fract());
            let kept = points.filter(|at| texels.keeps(a.lerp(b.lerp(c, at.y), at.x.sqrt())));
            finest.area_of(triangle) * kept.count() as f32 / count as f32
        });
        Self { area: area.sum(), ..mesh }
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
    /// Whether any entry of its palette has a texture.
    pub(super) fn has_textures(&self) -> bool {
        self.materials.iter().any(|material| material.texture.is_some())
    }

    /// The material that the scene gives to an organ, or that its mesh came with. If colour shows a
    /// quantity, it has no colours of its own.
    fn material_of_organ(&self, mesh: &OrganMesh) -> Option<Material> {
        let material = self.organ_materials.get(&mesh.name).or(mesh.material.as_ref())?;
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
            size: self.size.or((self.is_bark && self.stretch.is_none()).then_some(bark_size)),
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
    /// Scales the texture of each tube as its material asks, and gives its triangles their coordinates. A
    /// cut-out with no size, such as a leaf, covers the whole tube once.
    fn map_tubes(&mut self, look: &Look) {
        let mut has_texture = false;
        for span in &mut self.spans {
            let material = look.material(span.ends[0].color.into(), None);
            has_texture |=
                span.ends.iter().any(|end| look.material(end.color.into(), None).texture.is_some());
            let is_stretched = material.cut_out().is_some() && material.size.is_none();
            let once = Vec2::new(1.0, span.length.recip());
            span.repeats = if is_stretched { once } else { material.repeats(span.girth) };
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
