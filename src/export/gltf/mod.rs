//! Binary glTF: a node for each model or for each of its instances, and a mesh for each level of detail.
//!
//! No extension is required. The first scene has the finest level of detail, whose nodes name their
//! coarser selves through `MSFT_lod`. Each further level is also a scene, for programs that do not read that.

mod buffer;
mod materials;

use std::io::{self, Write};
use std::path::Path;

use glam::Affine3A;
use serde_json::{Value, json};

use self::buffer::{Array, Buffer, Packed};
use self::materials::{MaterialList, TRANSMISSION};
use super::asset::{Asset, Model, Organs};
use crate::geometry::{Detail, Geometry};
use crate::job::Progress;

const INSTANCING: &str = "EXT_mesh_gpu_instancing";
const LOD: &str = "MSFT_lod";

/// No triangle takes fewer bytes, with its share of the vertices.
const LEAST_TRIANGLE_BYTES: u64 = 22;

/// The finest level of detail is meant for a model that covers at least this share of the screen.
const FINEST_COVERAGE: f64 = 0.25;

/// Writes the plant as binary glTF, with +y up, and with its images. A file of more than a few megabytes
/// is put together in the system's temporary folder. For a budget of triangles and the like, use
/// [`save`](super::save) with [`MeshOptions`](super::MeshOptions).
///
/// # Errors
/// The format holds at most 4 GiB. A larger plant fails with [`io::ErrorKind::FileTooLarge`] before
/// anything is written.
pub fn glb(geometry: &Geometry, detail: Detail, out: impl Write) -> io::Result<()> {
    write(&Asset::plain(geometry, detail, &Progress::default())?, &std::env::temp_dir(), out)
}

/// The file is put together in `folder`.
pub fn write(asset: &Asset, folder: &Path, out: impl Write) -> io::Result<()> {
    buffer::length(asset.least_written().saturating_mul(LEAST_TRIANGLE_BYTES))?;
    let mut document = Document {
        asset,
        buffer: Buffer::new(folder),
        materials: MaterialList::new(asset.options.triangles.is_some()),
        meshes: Vec::new(),
        nodes: Vec::new(),
        scenes: vec![Vec::new(); asset.options.lods as usize],
    };
    asset.models.iter().try_for_each(|model| document.add_model(model))?;
    document.write(out)
}

struct Document<'a> {
    asset: &'a Asset<'a>,
    buffer: Buffer,
    materials: MaterialList,
    meshes: Vec<Value>,
    nodes: Vec<Value>,
    /// The top nodes of each level of detail.
    scenes: Vec<Vec<usize>>,
}

/// What each instance of a model has at one level of detail.
struct Level {
    mesh: Option<usize>,
    /// A node for each set of organs that are instances.
    children: Vec<Value>,
}

impl Document<'_> {
    fn add_model(&mut self, model: &Model) -> io::Result<()> {
        let asset = self.asset;
        let count = self.scenes.len();
        let suffix = |level: usize| if count > 1 { format!("_LOD{level}") } else { String::new() };
        let mut levels = Vec::new();
        for level in 0..count {
            let mut primitives = Vec::new();
            let pack = |primitive| Packed::new(&primitive, &asset.materials);
            asset.stream(model, level, pack, |packed| {
                self.add_primitive(packed).map(|primitive| primitives.push(primitive))
            })?;
            let mesh = self.add_mesh(&format!("{}{}", model.name, suffix(level)), primitives);
            let children = asset.organs(model, level).into_iter().map(|own| self.add_organs(own));
            levels.push(Level { mesh, children: children.collect::<io::Result<_>>()? });
        }

        let placements = asset.placements(model);
        for (placement, number) in placements.iter().zip(1..) {
            let copy = if placements.len() > 1 { format!(".{number}") } else { String::new() };
            let mut nodes = Vec::new();
            for (index, level) in levels.iter().enumerate() {
                let name = format!("{}{copy}{}", model.name, suffix(index));
                nodes.push(self.add_node(name, level, placement));
                self.scenes[index].push(nodes[index]);
            }
            if let [finest, coarser @ ..] = &nodes[..]
                && !coarser.is_empty()
            {
                // Each level has a quarter of the triangles, and the last is never culled.
                let coverages = (0..coarser.len() as i32).map(|at| FINEST_COVERAGE.powi(at + 1));
                let node = &mut self.nodes[*finest];
                node["extensions"][LOD] = json!({"ids": coarser});
                node["extras"]["MSFT_screencoverage"] = coverages.chain([0.0]).collect();
            }
        }
        Ok(())
    }

    fn add_primitive(&mut self, packed: Packed) -> io::Result<Value> {
        let Self { asset, buffer, materials, .. } = self;
        Ok(json!({
            "attributes": buffer.add_named(packed.attributes)?,
            "indices": buffer.add(packed.indices)?,
            "material": materials.index(packed.material, &asset.materials, buffer)?,
        }))
    }

    /// Adds a mesh and returns its index, unless it is empty.
    fn add_mesh(&mut self, name: &str, primitives: Vec<Value>) -> Option<usize> {
        (!primitives.is_empty()).then(|| {
            let mut mesh = json!({"name": name});
            mesh["primitives"] = primitives.into();
            self.meshes.push(mesh);
            self.meshes.len() - 1
        })
    }

    /// Adds the mesh and the arrays of some organs, and returns a node that places them.
    fn add_organs(&mut self, organs: Organs) -> io::Result<Value> {
        let materials = &self.asset.materials;
        let primitives =
            organs.mesh.0.iter().map(|own| self.add_primitive(Packed::new(own, materials)));
        let primitives = primitives.collect::<io::Result<_>>()?;
        let mesh = self.add_mesh(&organs.name, primitives);
        let mut arrays = vec![
            ("TRANSLATION", Array::of_vectors(&organs.translations)),
            ("ROTATION", Array::of_vectors(&organs.rotations)),
            ("SCALE", Array::of_vectors(&organs.scales)),
        ];
        arrays
            .extend((!organs.wind.is_empty()).then(|| ("_WIND", Array::of_vectors(&organs.wind))));
        let instancing = json!({"attributes": self.buffer.add_named(arrays)?});
        Ok(json!({"name": organs.name, "mesh": mesh, "extensions": {INSTANCING: instancing}}))
    }

    /// Adds one instance of a model, and returns the index of its node.
    fn add_node(&mut self, name: String, level: &Level, placement: &Affine3A) -> usize {
        let index = self.nodes.len();
        let mut node = json!({"name": name});
        if let Some(mesh) = level.mesh {
            node["mesh"] = json!(mesh);
        }
        if *placement != Affine3A::IDENTITY {
            let (scale, rotation, translation) = placement.to_scale_rotation_translation();
            node["translation"] = json!((self.asset.scale * translation).to_array());
            node["rotation"] =
                json!(rotation.normalize().to_array().map(|part| part.clamp(-1.0, 1.0)));
            node["scale"] = json!([scale.y, scale.y, scale.y]);
        }
        if !level.children.is_empty() {
            node["children"] = (index + 1..=index + level.children.len()).collect();
        }
        self.nodes.push(node);
        self.nodes.extend_from_slice(&level.children);
        index
    }

    fn write(self, out: impl Write) -> io::Result<()> {
        let Self { mut buffer, materials, meshes, nodes, scenes, .. } = self;
        let MaterialList { materials, textures, images, samplers, .. } = materials;
        let is_used = |name: &&str| {
            materials.iter().chain(&nodes).any(|own| !own["extensions"][*name].is_null())
        };
        let extensions = [TRANSMISSION, INSTANCING, LOD].into_iter().filter(is_used);
        let has_levels = scenes.len() > 1;
        let scene = |(level, nodes): (usize, Vec<usize>)| {
            let name = if has_levels { format!("LOD{level}") } else { "Scene".to_owned() };
            if nodes.is_empty() {
                json!({"name": name})
            } else {
                json!({"name": name, "nodes": nodes})
            }
        };
        let lists = [
            ("extensionsUsed", extensions.map(Value::from).collect()),
            ("scenes", scenes.into_iter().enumerate().map(scene).collect()),
            ("nodes", nodes),
            ("meshes", meshes),
            ("materials", materials),
            ("textures", textures),
            ("images", images),
            ("samplers", samplers),
            ("accessors", std::mem::take(&mut buffer.accessors)),
            ("bufferViews", std::mem::take(&mut buffer.views)),
            (
                "buffers",
                Vec::from_iter((buffer.length > 0).then(|| json!({"byteLength": buffer.length}))),
            ),
        ];
        let mut document = json!({
            "asset": {"version": "2.0", "generator": concat!("Arbora ", env!("CARGO_PKG_VERSION"))},
            "scene": 0,
        });
        // glTF allows no empty list.
        for (name, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            document[name] = list.into();
        }
        buffer.write(&document, out)
    }
}
