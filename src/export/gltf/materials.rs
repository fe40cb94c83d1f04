//! The materials of a glTF file, with their images. Each is added when a primitive first uses it.

use std::collections::HashMap;
use std::io;

use serde_json::{Value, json};

use super::buffer::Buffer;
use crate::export::asset::{CARD_CUT_OFF, Coat, Finish, Materials, tinted};
use crate::export::png;

pub const TRANSMISSION: &str = "KHR_materials_diffuse_transmission";

/// The share of its diffuse light that a fully translucent surface lets through.
const TRANSMITTED: f32 = 0.35;

/// glTF's codes for filters, and for what lies beyond the edges of an image.
const LINEAR: u32 = 9729;
const LINEAR_MIPMAP_LINEAR: u32 = 9987;
const CLAMP_TO_EDGE: u32 = 33071;
const REPEAT: u32 = 10497;

#[derive(Default)]
pub struct MaterialList {
    /// Whether the size of the images matters more than the time that they take.
    is_compact: bool,
    /// The index in the file of each of the asset's materials that is there.
    indices: HashMap<usize, usize>,
    pub materials: Vec<Value>,
    pub textures: Vec<Value>,
    pub images: Vec<Value>,
    pub samplers: Vec<Value>,
}

/// Returns a number without the digits that widening it to `f64` would add.
fn short(value: f32) -> f64 {
    (f64::from(value) * 1e4).round() / 1e4
}

impl MaterialList {
    pub fn new(is_compact: bool) -> Self {
        Self { is_compact, ..Self::default() }
    }

    /// Returns the index in the file of one of the asset's materials.
    pub fn index(
        &mut self,
        index: usize,
        all: &Materials,
        buffer: &mut Buffer,
    ) -> io::Result<usize> {
        if !self.indices.contains_key(&index) {
            let material = self.material(&all.all[index], buffer)?;
            self.indices.insert(index, self.materials.len());
            self.materials.push(material);
        }
        Ok(self.indices[&index])
    }

    fn material(&mut self, finish: &Finish, buffer: &mut Buffer) -> io::Result<Value> {
        let Finish { name, roughness, translucency, color, coat } = finish;
        let mut surface = json!({"metallicFactor": 0, "roughnessFactor": short(*roughness)});
        let mut material = json!({"name": name, "doubleSided": true});
        match coat {
            Coat::Plain => {}
            Coat::Textured { texture, brightest, repeats, .. } => {
                let texels = texture.texels();
                let image =
                    png::texture(texels.size.into(), &tinted(texels, *brightest), self.is_compact)?;
                surface["baseColorTexture"] = self.texture(name, &image, *repeats, buffer)?;
                if let Some(relief) = finish.relief() {
                    let image = png::texture(relief.size.into(), &relief.normals, self.is_compact)?;
                    let name = format!("{name}-normal");
                    material["normalTexture"] = self.texture(&name, &image, *repeats, buffer)?;
                }
            }
            Coat::Cards(image) => {
                let image = png::texture(image.size(), image.pixels(), true)?;
                surface["baseColorTexture"] = self.texture(name, &image, false, buffer)?;
                material["alphaCutoff"] = json!(CARD_CUT_OFF);
            }
        }
        material["pbrMetallicRoughness"] = surface;
        if finish.is_cut_out() {
            material["alphaMode"] = json!("MASK");
        }
        if *translucency > 0.0 {
            material["extensions"][TRANSMISSION] = json!({
                "diffuseTransmissionFactor": short(TRANSMITTED * translucency),
                "diffuseTransmissionColorFactor": color.to_array().map(|part| short(part.min(1.0))),
            });
        }
        Ok(material)
    }

    /// Adds a PNG, and returns a reference to its texture.
    fn texture(
        &mut self,
        name: &str,
        png: &[u8],
        repeats: bool,
        buffer: &mut Buffer,
    ) -> io::Result<Value> {
        let wrap = if repeats { REPEAT } else { CLAMP_TO_EDGE };
        let index = self.textures.len();
        let view = buffer.add_bytes(png)?;
        self.images.push(json!({"name": name, "mimeType": "image/png", "bufferView": view}));
        self.samplers.push(json!({"magFilter": LINEAR, "minFilter": LINEAR_MIPMAP_LINEAR, "wrapS": wrap, "wrapT": wrap}));
        self.textures.push(json!({"source": index, "sampler": index}));
        Ok(json!({"index": index}))
    }
}
