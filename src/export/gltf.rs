//! Binary glTF: one mesh, with a primitive for each batch and a colour at each vertex.
//!
//! The sizes and bounds come before the triangles in the file, so every batch is made twice rather than kept.

use std::io::{self, Write};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use serde_json::{Value, json};

use super::solids::{Batch, Detail, batches};
use crate::geometry::{Bounds, Geometry};
use crate::job::Progress;

/// glTF's numbers for the types of values, and for the uses of buffers.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    color: [u16; 4],
}

/// What the file says of a batch.
struct Summary {
    vertices: usize,
    indices: usize,
    bounds: Bounds,
}

/// Writes the plant as binary glTF, with +y up.
pub fn glb(geometry: &Geometry, detail: Detail, out: impl Write) -> io::Result<()> {
    write(geometry, detail, "plant", out, &Progress::default())
}

pub(crate) fn write(
    geometry: &Geometry,
    detail: Detail,
    name: &str,
    mut out: impl Write,
    progress: &Progress,
) -> io::Result<()> {
    let (mut parts, mut summaries) = (Vec::new(), Vec::new());
    let summarise = |&batch: &Batch| {
        let mesh = batch.mesh(geometry, detail);
        let bounds = mesh.vertices.iter().fold(Bounds::default(), |all, vertex| {
            all.union(Bounds::of_ball(vertex.position, 0.0))
        });
        (
            batch,
            Summary { vertices: mesh.vertices.len(), indices: 3 * mesh.triangles.len(), bounds },
        )
    };
    super::stream(&batches(geometry, detail), progress, summarise, |(batch, summary)| {
        if summary.indices > 0 {
            parts.push(batch);
            summaries.push(summary);
        }
        Ok(())
    })?;
    let (document, data) = document(&summaries, name);
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let chunk = |length: usize| if length == 0 { 0 } else { 8 + length };
    let total = u32::try_from(12 + chunk(text.len()) + chunk(data)).map_err(|_| {
        io::Error::new(
            io::ErrorKind::FileTooLarge,
            "a .glb file holds at most 4 GiB; use `--detail low`, or an earlier --step",
        )
    })?;
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    out.write_all(&[b"glTF", &words(&[2, total, text.len() as u32])[..], b"JSON", &text].concat())?;
    if data > 0 {
        out.write_all(&[&words(&[data as u32])[..], b"BIN\0"].concat())?;
    }

    let palette: Vec<[f32; 4]> = geometry.look.palette.iter().map(|color| color.linear()).collect();
    let prepare = |batch: &Batch| {
        let mesh = batch.mesh(geometry, detail);
        let vertices = mesh.vertices.iter().map(|vertex| {
            let [red, green, blue, _] = palette[vertex.color as usize]
                .map(|channel| (channel * vertex.shade * f32::from(u16::MAX)).round() as u16);
            Vertex {
                position: vertex.position,
                normal: vertex.normal,
                color: [red, green, blue, u16::MAX],
            }
        });
        (vertices.collect::<Vec<Vertex>>(), mesh.triangles)
    };
    super::stream(&parts, progress, prepare, |(vertices, triangles)| {
        out.write_all(bytemuck::cast_slice(&vertices))?;
        out.write_all(bytemuck::cast_slice(&triangles))
    })
}

/// Also returns the length of the data.
fn document(summaries: &[Summary], name: &str) -> (Value, usize) {
    let (mut views, mut accessors, mut primitives, mut length) =
        (Vec::new(), Vec::new(), Vec::new(), 0);
    for &Summary { vertices, indices, bounds } in summaries {
        let (view, first, bytes) = (
            views.len(),
            accessors.len(),
            [vertices * size_of::<Vertex>(), indices * size_of::<u32>()],
        );
        views.extend([
            json!({"buffer": 0, "byteOffset": length, "byteLength": bytes[0], "byteStride": size_of::<Vertex>(), "target": VERTICES}),
            json!({"buffer": 0, "byteOffset": length + bytes[0], "byteLength": bytes[1], "target": INDICES}),
        ]);
        accessors.extend([
            json!({"bufferView": view, "componentType": FLOAT, "count": vertices, "type": "VEC3", "min": bounds.min.to_array(), "max": bounds.max.to_array()}),
            json!({"bufferView": view, "byteOffset": 12, "componentType": FLOAT, "count": vertices, "type": "VEC3"}),
            json!({"bufferView": view, "byteOffset": 24, "componentType": UNSIGNED_SHORT, "normalized": true, "count": vertices, "type": "VEC4"}),
            json!({"bufferView": view + 1, "componentType": UNSIGNED_INT, "count": indices, "type": "SCALAR"}),
        ]);
        primitives.push(json!({"attributes": {"POSITION": first, "NORMAL": first + 1, "COLOR_0": first + 2}, "indices": first + 3, "material": 0}));
        length += bytes[0] + bytes[1];
    }
    let mut document = json!({
        "asset": {"version": "2.0", "generator": concat!("Arbora ", env!("CARGO_PKG_VERSION"))},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": name}],
    });
    if length > 0 {
        document["nodes"][0]["mesh"] = json!(0);
        document["meshes"] = json!([{"name": name, "primitives": primitives}]);
        document["materials"] = json!([{"name": "plant", "doubleSided": true, "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.7}}]);
        (document["accessors"], document["bufferViews"], document["buffers"]) =
            (accessors.into(), views.into(), json!([{"byteLength": length}]));
    }
    (document, length)
}
