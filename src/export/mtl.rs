//! The materials of an OBJ file, and their images.

use std::collections::BTreeSet;
use std::path::Path;

use glam::Vec3;

use super::asset::{Coat, Finish, Materials, tinted};
use super::file::{Batch, safe_stem};
use super::png;
use crate::error::Result;

/// Blender ignores the colour of a material that has an image, so each colour has an image of its own,
/// unless a material has more colours than this.
const MOST_TINTS: usize = 16;

/// One of an asset's materials, in one palette colour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Swatch {
    pub material: usize,
    pub color: usize,
}

impl Swatch {
    pub fn name(self, materials: &Materials) -> String {
        let Finish { name, coat, .. } = &materials.all[self.material];
        match coat {
            Coat::Cards(_) => name.clone(),
            Coat::Plain if materials.all.len() == 1 => format!("color{}", self.color),
            _ => format!("{name}-color{}", self.color),
        }
    }

    /// Its mean linear colour.
    fn mean(self, materials: &Materials) -> Vec3 {
        match &materials.all[self.material] {
            Finish { coat: Coat::Cards(_), color, .. } => *color,
            _ => materials.palette[self.color],
        }
    }

    /// Its entry in the MTL file, with this colour and these lines for its images.
    fn entry(self, materials: &Materials, color: Vec3, maps: &str) -> String {
        let roughness = materials.all[self.material].roughness;
        // Blender works the roughness out from this.
        let shininess = 1000.0 * (1.0 - roughness).powi(2);
        let diffuse = format!("Kd {:.5} {:.5} {:.5}", color.x, color.y, color.z);
        let gloss = format!("Ks 0.04 0.04 0.04\nNs {shininess:.1}\nPr {roughness}");
        format!("newmtl {}\n{diffuse}\n{gloss}\nillum 2\n{maps}\n", self.name(materials))
    }
}

/// Returns the text of an MTL file that names no image.
pub fn without_images<'a>(
    materials: &Materials,
    swatches: impl Iterator<Item = &'a Swatch>,
) -> String {
    swatches.map(|swatch| swatch.entry(materials, swatch.mean(materials), "")).collect()
}

/// Returns the text of the MTL file at `path`, and adds the images that it names to a batch.
pub fn with_images(
    materials: &Materials,
    swatches: &BTreeSet<Swatch>,
    path: &Path,
    batch: &mut Batch,
) -> Result<String> {
    let mut maps = Maps { path, batch };
    let mut text = String::new();
    for swatches in Vec::from_iter(swatches).chunk_by(|a, b| a.material == b.material) {
        let finish = &materials.all[swatches[0].material];
        let Finish { name, coat, .. } = finish;
        match coat {
            Coat::Plain => text += &without_images(materials, swatches.iter().copied()),
            Coat::Cards(image) => {
                let lines = maps.add("map_Kd", name, image.size(), image.pixels())?
                    + &maps.add_surface(finish, image.size(), image.pixels())?;
                text += &swatches[0].entry(materials, Vec3::ONE, &lines);
            }
            Coat::Textured { texture, brightest, .. } => {
                let texels = texture.texels();
                let surface = maps.add_surface(finish, texels.size.into(), &texels.colors)?;
                let mut add = |name: &str, mean: Vec3| {
                    let line = maps.add("map_Kd", name, texels.size.into(), &tinted(texels, mean));
                    line.map(|line| line + &surface)
                };
                let common =
                    (swatches.len() > MOST_TINTS).then(|| add(name, *brightest)).transpose()?;
                for swatch in swatches {
                    let mean = swatch.mean(materials);
                    text += &match &common {
                        Some(lines) => swatch.entry(materials, mean / brightest, lines),
                        None => {
                            swatch.entry(materials, Vec3::ONE, &add(&swatch.name(materials), mean)?)
                        }
                    };
                }
            }
        }
    }
    Ok(text)
}

/// The images beside the MTL file at a path.
struct Maps<'a> {
    path: &'a Path,
    batch: &'a mut Batch,
}

impl Maps<'_> {
    /// Adds an image, and returns a line that names it for each of the words in `keywords`.
    fn add(
        &mut self,
        keywords: &str,
        name: &str,
        size: [u32; 2],
        pixels: &[[u8; 4]],
    ) -> Result<String> {
        let stem = safe_stem(&self.path.file_stem().unwrap_or_default().to_string_lossy());
        let name = format!("{stem}.{name}.png");
        let path = self.path.with_file_name(&name);
        self.batch.add(&path, |out| out.write_all(&png::texture(size, pixels, false)?))?;
        Ok(keywords.split(' ').map(|keyword| format!("{keyword} {name}\n")).collect())
    }

    /// Adds the mask and the normal map of a material with these `pixels`, if it has them.
    fn add_surface(
        &mut self,
        finish: &Finish,
        size: [u32; 2],
        pixels: &[[u8; 4]],
    ) -> Result<String> {
        let mut lines = String::new();
        if finish.is_cut_out() {
            // Some programs read a mask's grey, and others its alpha.
            let mask: Vec<[u8; 4]> = pixels.iter().map(|pixel| [pixel[3]; 4]).collect();
            lines += &self.add("map_d", &format!("{}.alpha", finish.name), size, &mask)?;
        }
        if let Some(relief) = finish.relief() {
            let name = format!("{}.normal", finish.name);
            lines += &self.add("map_Bump norm", &name, size, &relief.normals)?;
        }
        Ok(lines)
    }
}
