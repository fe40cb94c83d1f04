//! The materials of a file: one for each kind of shape, and for each material that the scene gives it.
//!
//! Shapes that differ only in their palette colour share a material, and their vertices hold the colour.

use std::sync::Arc;

use glam::Vec3;

use crate::export::file::safe_stem;
use crate::geometry::tessellate::Element;
use crate::geometry::{Color, Geometry, Material, ORGAN_COLOR, Shape, Texels, Texture, Vertex};
use crate::picture::Image;

/// The kinds of shape, before the batches of organs: each with its name, and its usual translucency.
const KINDS: [(&str, f32); 4] =
    [("bark", 0.0), ("spheres", 0.0), ("leaves", 1.0), ("obstacles", 0.0)];
const OBSTACLES: usize = 3;

/// A material, as a file needs it.
pub struct Finish {
    /// It is the name of no other, and is safe in a file's name.
    pub name: String,
    pub roughness: f32,
    pub translucency: f32,
    /// The mean linear colour of its shapes.
    pub color: Vec3,
    pub coat: Coat,
}

/// Where the colours of a material come from.
pub enum Coat {
    /// The palette.
    Plain,
    /// The palette, and a texture whose mean is scaled to it.
    Textured {
        texture: Arc<Texture>,
        /// In each channel, the most that any of its shapes has. Vertices can only darken an image, so
        /// it is written with this as its mean.
        brightest: Vec3,
        /// Whether it goes around stems, and not once over a sheet.
        repeats: bool,
        has_relief: bool,
    },
    /// An image alone.
    Baked { image: Image, is_cut_out: bool },
}

pub struct Materials {
    pub all: Vec<Finish>,
    /// The palette, in linear RGB.
    pub palette: Vec<Vec3>,
    /// For each kind of shape, the material of each palette entry that it uses.
    indices: Vec<Vec<usize>>,
}

fn kind_of(element: Element, geometry: &Geometry) -> usize {
    match element {
        Element::Limb(_) | Element::Span(_) | Element::Shape(Shape::Segment(_)) => 0,
        Element::Shape(Shape::Sphere(_)) => 1,
        Element::Shape(shape) if geometry.is_obstacle(shape) => OBSTACLES,
        Element::Shape(Shape::Triangle(_)) => 2,
        Element::Shape(Shape::Organ(batch, _)) => KINDS.len() + batch,
    }
}

/// Calls `count` with the kind and the palette entry of each shape.
fn count_colors(geometry: &Geometry, mut count: impl FnMut(usize, usize)) {
    let surfaces = &geometry.surfaces;
    let mut add = |shape: Shape, color: i32| {
        count(kind_of(Element::Shape(shape), geometry), geometry.look.wrap(color))
    };
    let ends = surfaces.spans.iter().flat_map(|span| &span.ends).map(|end| end.color.into());
    let stems = geometry.segments().iter().map(|segment| segment.color()).chain(ends);
    stems.for_each(|color| add(Shape::Segment(0), color));
    geometry.spheres().iter().for_each(|sphere| add(Shape::Sphere(0), sphere.color()));
    for (index, triangle) in surfaces.triangles.iter().enumerate() {
        if !surfaces.is_in_tube(index) {
            add(Shape::Triangle(index), triangle.color.into());
        }
    }
    for (index, batch) in surfaces.batches.iter().enumerate().filter(|own| !own.1.organs.is_empty())
    {
        let vertices = batch.mesh.levels.iter().flat_map(|level| &level.vertices);
        let own = vertices.map(|vertex| vertex.color).filter(|&color| color != ORGAN_COLOR);
        let colors = batch.organs.iter().map(|organ| organ.color.into()).chain(own);
        colors.for_each(|color| add(Shape::Organ(index, 0), color));
    }
}

impl Materials {
    /// Returns those of some geometries, whose palettes start that of the `whole`, and whose organs have
    /// the same meshes.
    pub fn of(whole: &Geometry, geometries: &[&Geometry]) -> Self {
        let look = &whole.look;
        let meshes = geometries.iter().map(|own| own.meshes()).max_by_key(|own| own.len());
        let meshes = meshes.unwrap_or_default();
        let mut counts = vec![vec![0u64; look.palette.len()]; KINDS.len() + meshes.len()];
        for geometry in geometries {
            count_colors(geometry, |kind, color| counts[kind][color] += 1);
        }
        let palette = look.linear_palette().iter().map(|color| Vec3::from_slice(color)).collect();
        let indices = vec![vec![0; look.palette.len()]; counts.len()];
        let mut materials = Self { all: Vec::new(), palette, indices };

        // What tells materials apart, and the colour and the number of each set of shapes that has them.
        let mut found: Vec<((&str, f32, Material), bool, Vec<(Vec3, f32)>)> = Vec::new();
        for (kind, counts) in counts.iter().enumerate() {
            let mesh = kind.checked_sub(KINDS.len()).map(|batch| &*meshes[batch]);
            let (name, translucency) = match mesh.map(|mesh| mesh.name.as_str()) {
                None => KINDS[kind],
                Some("leaf" | "lance" | "") => ("leaves", 1.0),
                Some(name) => (name, 1.0),
            };
            for (color, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                let material = Material { back_color: None, ..look.material(color as i32, mesh) };
                let key = (name, material.translucency(translucency), material);
                let index = found.iter().position(|(own, ..)| *own == key).unwrap_or_else(|| {
                    found.push((key, mesh.is_none(), Vec::new()));
                    found.len() - 1
                });
                found[index].2.push((materials.palette[color], count as f32));
                materials.indices[kind][color] = index;
            }
        }
        for ((name, translucency, material), repeats, colors) in found {
            let total: f32 = colors.iter().map(|(_, count)| count).sum();
            let color = colors.iter().map(|(color, count)| color * (count / total)).sum();
            let brightest = colors.iter().map(|own| own.0).fold(Vec3::splat(1e-4), Vec3::max);
            let coat = material.texture.clone().map_or(Coat::Plain, |texture| {
                let has_relief = material.is_bark && !texture.texels().normals.is_empty();
                Coat::Textured { texture, brightest, repeats, has_relief }
            });
            let roughness = material.roughness();
            materials.add(Finish { name: name.to_owned(), roughness, translucency, color, coat });
        }
        materials
    }

    /// Adds a material, with a number after its name if that is taken, and returns its index.
    pub fn add(&mut self, mut finish: Finish) -> usize {
        let stem = safe_stem(&finish.name).to_lowercase();
        let names =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
        let taken: std::collections::HashSet<&str> =
            self.all.iter().map(|own| &*own.name).collect();
        finish.name =
            { names }.find(|name| !taken.contains(&**name)).expect("numbers do not run out");
        self.all.push(finish);
        self.all.len() - 1
    }

    /// Returns the index of the material of each palette entry, in an element of this geometry.
    pub fn of_element(&self, element: Element, geometry: &Geometry) -> &[usize] {
        &self.indices[kind_of(element, geometry)]
    }

    /// The linear colour of a vertex, as a factor on its material's image if it has one.
    pub fn vertex_color(&self, material: usize, vertex: &Vertex) -> Vec3 {
        let color = self.palette[vertex.color as usize] * vertex.shade;
        match self.all[material].coat {
            Coat::Textured { brightest, .. } => color / brightest,
            _ => color,
        }
        .min(Vec3::ONE)
    }
}

impl Finish {
    pub fn is_cut_out(&self) -> bool {
        match &self.coat {
            Coat::Plain => false,
            Coat::Textured { texture, .. } => texture.is_cut_out(),
            Coat::Baked { is_cut_out, .. } => *is_cut_out,
        }
    }

    /// Its normal map.
    pub fn relief(&self) -> Option<&Texels> {
        match &self.coat {
            Coat::Textured { texture, has_relief: true, .. } => Some(texture.texels()),
            _ => None,
        }
    }
}

/// Returns the colours of a texture, scaled so that their mean is this linear colour.
pub fn tinted(texels: &Texels, mean: Vec3) -> Vec<[u8; 4]> {
    let level = |level: usize| {
        Color::from_linear(Texels::linear([level as u8; 4]) * mean / texels.mean).rgba()
    };
    let levels: [[u8; 4]; 256] = std::array::from_fn(level);
    let tint = |texel: &[u8; 4]| {
        let [red, green, blue] = [0, 1, 2].map(|at| levels[usize::from(texel[at])][at]);
        [red, green, blue, texel[3]]
    };
    texels.colors.iter().map(tint).collect()
}
