//! The materials of a file: one for each kind of shape, and for each material that the scene gives it.
//!
//! Shapes that differ only in their palette colour share a material, and their vertices hold the colour.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{UVec2, Vec3};

use crate::export::file::safe_stem;
use crate::geometry::tessellate::Element;
use crate::geometry::{Color, Geometry, Material, ORGAN_COLOR, Shape, Texels, Texture, Vertex};
use crate::picture::{Image, mipmaps};

/// The kinds of shape, before the batches of organs: each with its name, and its usual translucency.
const KINDS: [(&str, f32); 4] =
    [("bark", 0.0), ("spheres", 0.0), ("leaves", 1.0), ("obstacles", 0.0)];
const OBSTACLES: usize = 3;

/// An image is shrunk to at most this many texels for each triangle of a budget, but not below this many.
const TRIANGLE_TEXELS: u64 = 20;
const LEAST_TEXELS: u64 = 1 << 15;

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
    /// An atlas of cut-outs, which has its own colours.
    Cards(Image),
}

pub struct Materials {
    pub all: Vec<Finish>,
    /// The palette, in linear RGB.
    pub palette: Vec<Vec3>,
    /// For each kind of shape, the material of each palette entry that it uses.
    indices: Vec<Vec<usize>>,
    most_texels: u64,
}

fn kind_of(element: Element, geometry: &Geometry) -> usize {
    match element {
        Element::Limb(_) | Element::Span(_) | Element::Shape(Shape::Segment(_)) => 0,
        Element::Shape(Shape::Sphere(_)) => 1,
        _ if element.is_obstacle(geometry) => OBSTACLES,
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
    /// the same meshes. Their images suit a budget of this many `triangles`.
    pub fn of(whole: &Geometry, geometries: &[&Geometry], triangles: Option<u64>) -> Self {
        let most_texels =
            triangles.unwrap_or(u64::MAX).saturating_mul(TRIANGLE_TEXELS).max(LEAST_TEXELS);
        let look = &whole.look;
        let meshes = geometries.iter().map(|own| own.meshes()).max_by_key(|own| own.len());
        let meshes = meshes.unwrap_or_default();
        let mut counts = vec![vec![0u64; look.palette.len()]; KINDS.len() + meshes.len()];
        for geometry in geometries {
            count_colors(geometry, |kind, color| counts[kind][color] += 1);
        }
        let palette = look.linear_palette().iter().map(|color| Vec3::from_slice(color)).collect();
        let indices = vec![vec![0; look.palette.len()]; counts.len()];
        let mut materials = Self { all: Vec::new(), palette, indices, most_texels };

        // What tells materials apart, and the colours of each with the number of shapes that have them.
        let mut keys: Vec<(&str, Material, bool)> = Vec::new();
        let mut colors: Vec<Vec<(Vec3, f32)>> = Vec::new();
        for (kind, counts) in counts.iter().enumerate() {
            let mesh = kind.checked_sub(KINDS.len()).map(|batch| &*meshes[batch]);
            let (name, usual) = match mesh.map(|mesh| mesh.name.as_str()) {
                None => KINDS[kind],
                Some("leaf" | "lance" | "") => ("leaves", 1.0),
                Some(name) => (name, 1.0),
            };
            for (color, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                let material = look.material(color as i32, mesh);
                let translucency = Some(material.translucency(usual));
                let repeats = mesh.is_none() && material.texture.is_some();
                let key = (name, Material { back_color: None, translucency, ..material }, repeats);
                let index = keys.iter().position(|own| *own == key).unwrap_or_else(|| {
                    keys.push(key);
                    colors.push(Vec::new());
                    keys.len() - 1
                });
                colors[index].push((materials.palette[color], count as f32));
                materials.indices[kind][color] = index;
            }
        }
        for ((name, material, repeats), colors) in keys.iter().zip(&colors) {
            materials.add_scene_material(name, material, *repeats, colors);
        }
        materials
    }

    /// Adds a material that has these linear `colors`, each with a weight, and returns its index.
    pub fn add_scene_material(
        &mut self,
        name: &str,
        material: &Material,
        repeats: bool,
        colors: &[(Vec3, f32)],
    ) -> usize {
        /// Keeps a black material's colours from being divided by zero.
        const DARKEST: Vec3 = Vec3::splat(1e-4);
        let total: f32 = colors.iter().map(|(_, weight)| weight).sum();
        let textured = |texture: &Arc<Texture>| Coat::Textured {
            texture: shrunk(texture, self.most_texels),
            brightest: colors.iter().map(|&(color, _)| color).fold(DARKEST, Vec3::max),
            repeats,
            has_relief: material.is_bark && !texture.texels().normals.is_empty(),
        };
        self.add(Finish {
            name: name.to_owned(),
            roughness: material.roughness(),
            translucency: material.translucency(0.0),
            color: colors.iter().map(|(color, weight)| color * (weight / total)).sum(),
            coat: material.texture.as_ref().map_or(Coat::Plain, textured),
        })
    }

    /// Adds a material, with a number after its name if that is taken, and returns its index.
    pub fn add(&mut self, finish: Finish) -> usize {
        // Some file systems ignore case.
        let stem = safe_stem(&finish.name).to_lowercase();
        let taken: HashSet<&String> = self.all.iter().map(|own| &own.name).collect();
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        let name = [stem.clone()].into_iter().chain(numbered).find(|name| !taken.contains(name));
        self.all.push(Finish { name: name.expect("numbers do not run out"), ..finish });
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
            Coat::Cards(_) => true,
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

/// Returns a texture, halved until it has no more than this many texels.
fn shrunk(texture: &Arc<Texture>, most_texels: u64) -> Arc<Texture> {
    let fits = |size: UVec2| u64::from(size.element_product()) <= most_texels;
    let whole = texture.texels();
    if fits(whole.size) {
        return texture.clone();
    }
    let first = |levels: Vec<mipmaps::Level>| {
        levels.into_iter().find(|own| fits(own.size)).map(|own| (own.size, own.texels.into_owned()))
    };
    let (size, colors) = first(mipmaps::of_colors(whole)).expect("the last level is small");
    let normals = mipmaps::of_normals(whole).and_then(first).unwrap_or_default().1;
    let texels = Texels { normals, ..Texels::new(size, colors) };
    Texture::new(texture.name.clone(), size, None, || Ok(texels)).into()
}
