//! Binary glTF: one mesh, with a primitive for each run of shapes and a colour at each vertex.
//!
//! The file gives each primitive's size and bounds before any triangles. So each run is tessellated
//! twice, once to measure it and once to write it, and the whole mesh is never held.

use std::io::{self, Write};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use serde_json::{Value, json};

use super::stream::stream;
use crate::error::{Error, ErrorKind};
use crate::geometry::tessellate::{Detail, Run, runs};
use crate::geometry::{Bounds, Geometry};
use crate::job::Progress;
use crate::syntax::Diagnostic;

/// glTF's codes for component types, and for buffer targets.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    color: [u16; 4],
}

/// A run of shapes, with what the file's JSON says of it.
struct Primitive<'a> {
    run: Run<'a>,
    vertices: usize,
    indices: usize,
    bounds: Bounds,
}

/// Writes the plant as binary glTF, with +y up.
///
/// # Errors
/// The format holds at most 4 GiB. A larger plant fails with [`io::ErrorKind::FileTooLarge`] before
/// anything is written.
pub fn glb(geometry: &Geometry, detail: Detail, out: impl Write) -> io::Result<()> {
    write(geometry, detail, "plant", out, &Progress::default())
}

pub fn write<'a>(
    geometry: &'a Geometry,
    detail: Detail,
    name: &str,
    mut out: impl Write,
    progress: &Progress,
) -> io::Result<()> {
    let mut primitives = Vec::new();
    let measure = |&run: &Run<'a>| {
        let mesh = run.mesh();
        let indices = 3 * mesh.triangles.len();
        Primitive { run, vertices: mesh.vertices.len(), indices, bounds: mesh.bounds() }
    };
    stream(&runs(geometry, detail), progress, measure, |primitive| {
        primitives.extend((primitive.indices > 0).then_some(primitive));
        Ok(())
    })?;
    // The JSON of a plant that is far too large would itself take much memory.
    let size = |part: &Primitive| (part.vertices * size_of::<Vertex>() + part.indices * 4) as u64;
    u32::try_from(primitives.iter().map(size).sum::<u64>()).map_err(|_| too_large())?;
    let (document, data) = document(&primitives, name);
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let chunk = |length: usize| if length == 0 { 0 } else { 8 + length };
    let total = u32::try_from(12 + chunk(text.len()) + chunk(data)).map_err(|_| too_large())?;
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    out.write_all(&[b"glTF", &words(&[2, total, text.len() as u32])[..], b"JSON", &text].concat())?;
    if data > 0 {
        out.write_all(&[&words(&[data as u32])[..], b"BIN\0"].concat())?;
    }

    let palette = geometry.look.linear_palette();
    let prepare = |primitive: &Primitive| {
        let mesh = primitive.run.mesh();
        let vertices = mesh.vertices.iter().map(|vertex| {
            let quantize = |part: f32| (part * f32::from(u16::MAX)).round() as u16;
            let [red, green, blue] = vertex.linear_color(&palette).map(quantize);
            let color = [red, green, blue, u16::MAX];
            Vertex { position: vertex.position, normal: vertex.normal, color }
        });
        (vertices.collect::<Vec<Vertex>>(), mesh.triangles)
    };
    stream(&primitives, progress, prepare, |(vertices, triangles)| {
        out.write_all(bytemuck::cast_slice(&vertices))?;
        out.write_all(bytemuck::cast_slice(&triangles))
    })
}

fn too_large() -> io::Error {
    let diagnostic = Diagnostic::error(None, "a .glb file holds at most 4 GiB")
        .hint("ask for less detail, an earlier step or another format")
        .command_hint("use `--detail low`, an earlier --step or another format");
    io::Error::new(io::ErrorKind::FileTooLarge, Error::from(diagnostic).with_kind(ErrorKind::Io))
}

/// Returns the file's JSON, and the length of the binary data that it describes.
fn document(parts: &[Primitive], name: &str) -> (Value, usize) {
    let [mut views, mut accessors, mut primitives] = [const { Vec::new() }; 3];
    let mut length = 0;
    for &Primitive { vertices, indices, bounds, .. } in parts {
        let view = views.len();
        let first = accessors.len();
        let vertex_bytes = vertices * size_of::<Vertex>();
        let index_bytes = indices * size_of::<u32>();
        views.extend([
            json!({"buffer": 0, "byteOffset": length, "byteLength": vertex_bytes, "byteStride": size_of::<Vertex>(), "target": ARRAY_BUFFER}),
            json!({"buffer": 0, "byteOffset": length + vertex_bytes, "byteLength": index_bytes, "target": ELEMENT_ARRAY_BUFFER}),
        ]);
        accessors.extend([
            json!({"bufferView": view, "componentType": FLOAT, "count": vertices, "type": "VEC3", "min": bounds.min.to_array(), "max": bounds.max.to_array()}),
            json!({"bufferView": view, "byteOffset": 12, "componentType": FLOAT, "count": vertices, "type": "VEC3"}),
            json!({"bufferView": view, "byteOffset": 24, "componentType": UNSIGNED_SHORT, "normalized": true, "count": vertices, "type": "VEC4"}),
            json!({"bufferView": view + 1, "componentType": UNSIGNED_INT, "count": indices, "type": "SCALAR"}),
        ]);
        primitives.push(json!({"attributes": {"POSITION": first, "NORMAL": first + 1, "COLOR_0": first + 2}, "indices": first + 3, "material": 0}));
        length += vertex_bytes + index_bytes;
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
        document["accessors"] = accessors.into();
        document["bufferViews"] = views.into();
        document["buffers"] = json!([{"byteLength": length}]);
    }
    (document, length)
}
