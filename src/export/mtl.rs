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
            Coat::Baked { .. } => name.clone(),
            Coat::Plain if materials.all.len() == 1 => format!("color{}", self.color),
            _ => format!("{name}-color{}", self.color),
        }
    }

    /// Its mean linear colour.
    fn mean(self, materials: &Materials) -> Vec3 {
        match &materials.all[self.material] {
            Finish { coat: Coat::Baked { .. }, color, .. } => *color,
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
pub fn without_images(materials: &Materials, swatches: &BTreeSet<Swatch>) -> String {
    swatches.iter().map(|swatch| swatch.entry(materials, swatch.mean(materials), "")).collect()
}

/// Returns the text of the MTL file at `path`, and adds the images that it names to a batch.
pub fn with_images(
    materials: &Materials,
    swatches: &BTreeSet<Swatch>,
    path: &Path,
    batch: &mut Batch,
) -> Result<String> {
    let stem = safe_stem(&path.file_stem().unwrap_or_default().to_string_lossy());
    // Adds an image, and returns a line that names it for each of the `keywords`.
    let mut map =
        |keywords: &[&str], name: &str, size: [u32; 2], pixels: &[[u8; 4]]| -> Result<String> {
            let name = format!("{stem}.{name}.png");
            batch.add(&path.with_file_name(&name), |out| {
                out.write_all(&png::texture(size, pixels)?)
            })?;
            Ok(keywords.iter().map(|keyword| format!("{keyword} {name}\n")).collect())
        };
    let mut text = String::new();
    for swatches in Vec::from_iter(swatches).chunk_by(|a, b| a.material == b.material) {
        let finish = &materials.all[swatches[0].material];
        let name = &finish.name;
        let (size, pixels) = match &finish.coat {
            Coat::Plain => {
                text.extend(
                    swatches.iter().map(|own| own.entry(materials, own.mean(materials), "")),
                );
                continue;
            }
            Coat::Textured { texture, .. } => {
                (texture.texels().size.into(), &*texture.texels().colors)
            }
            Coat::Baked { image, .. } => (image.size(), image.pixels()),
        };
        let mut shared = String::new();
        if finish.is_cut_out() {
            // Some programs read a mask's grey, and others its alpha.
            let mask: Vec<[u8; 4]> = pixels.iter().map(|pixel| [pixel[3]; 4]).collect();
            shared += &map(&["map_d"], &format!("{name}.alpha"), size, &mask)?;
        }
        if let Some(relief) = finish.relief() {
            shared +=
                &map(&["map_Bump", "norm"], &format!("{name}.normal"), size, &relief.normals)?;
        }
        // The colour that the material's one image has, if it has only one.
        let mut common = None;
        match &finish.coat {
            Coat::Textured { texture, brightest, .. } if swatches.len() > MOST_TINTS => {
                shared += &map(&["map_Kd"], name, size, &tinted(texture.texels(), *brightest))?;
                common = Some(*brightest);
            }
            Coat::Baked { .. } => shared += &map(&["map_Kd"], name, size, pixels)?,
            _ => {}
        }
        for swatch in swatches {
            let mean = swatch.mean(materials);
            let mut maps = shared.clone();
            if let (Coat::Textured { texture, .. }, None) = (&finish.coat, common) {
                let pixels = tinted(texture.texels(), mean);
                maps += &map(&["map_Kd"], &swatch.name(materials), size, &pixels)?;
            }
            text += &swatch.entry(materials, common.map_or(Vec3::ONE, |own| mean / own), &maps);
        }
    }
    Ok(text)
}
