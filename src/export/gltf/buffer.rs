//! The binary part of a glTF file, and the accessors that say what is in it.
//!
//! The file's JSON gives the size of every array, and comes first. So the arrays wait in a temporary file,
//! and the plant is neither held in memory nor meshed twice.

use std::io::{self, Seek, Write};
use std::path::Path;

use bytemuck::Pod;
use glam::Vec3;
use serde_json::{Value, json};
use tempfile::SpooledTempFile;

use crate::error::{Error, ErrorKind};
use crate::export::asset::{Coat, Materials, Primitive};
use crate::syntax::Diagnostic;

/// glTF's codes for component types, and for buffer targets.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// So many bytes need no temporary file.
const IN_MEMORY: usize = 4 << 20;

/// Some bytes, and the accessor that reads them.
pub struct Array {
    bytes: Vec<u8>,
    accessor: Value,
    target: Option<u32>,
}

impl Array {
    fn new<T: Pod>(items: &[T], component: u32, kind: &str) -> Self {
        let accessor = json!({"componentType": component, "count": items.len(), "type": kind});
        Self { bytes: bytemuck::cast_slice(items).to_vec(), accessor, target: None }
    }

    /// An array of vectors of `f32`.
    pub fn of_vectors<T: Pod>(items: &[T]) -> Self {
        Self::new(items, FLOAT, &format!("VEC{}", size_of::<T>() / size_of::<f32>()))
    }
}

/// The arrays of a primitive.
pub struct Packed {
    pub material: usize,
    pub attributes: Vec<(&'static str, Array)>,
    pub indices: Array,
}

impl Packed {
    pub fn new(primitive: &Primitive, materials: &Materials) -> Self {
        let Primitive { material, mesh, wind } = primitive;
        let finish = &materials.all[*material];
        let vertices = || mesh.vertices.iter();
        let mut positions = Array::of_vectors(&Vec::from_iter(vertices().map(|own| own.position)));
        let bounds = mesh.bounds();
        positions.accessor["min"] = json!(bounds.min.to_array());
        positions.accessor["max"] = json!(bounds.max.to_array());
        let mut attributes = vec![
            ("POSITION", positions),
            ("NORMAL", Array::of_vectors(&Vec::from_iter(vertices().map(|own| own.normal)))),
            ("TEXCOORD_0", Array::of_vectors(&Vec::from_iter(vertices().map(|own| own.uv)))),
        ];
        if !matches!(finish.coat, Coat::Cards(_)) {
            let quantized = |color: Vec3| {
                (color.extend(1.0) * f32::from(u16::MAX) + 0.5).to_array().map(|part| part as u16)
            };
            let colors = vertices().map(|own| quantized(materials.vertex_color(*material, own)));
            let mut colors = Array::new(&Vec::from_iter(colors), UNSIGNED_SHORT, "VEC4");
            colors.accessor["normalized"] = json!(true);
            attributes.push(("COLOR_0", colors));
        }
        if finish.relief().is_some() {
            attributes.push(("TANGENT", Array::of_vectors(&primitive.tangents())));
        }
        if !wind.is_empty() {
            let (first, second): (Vec<_>, Vec<_>) =
                wind.iter().map(|own| ([own.x, own.y], [own.z, own.w])).unzip();
            attributes.push(("TEXCOORD_1", Array::of_vectors(&first)));
            attributes.push(("TEXCOORD_2", Array::of_vectors(&second)));
        }
        attributes.iter_mut().for_each(|(_, array)| array.target = Some(ARRAY_BUFFER));

        let corners = mesh.triangles.as_flattened();
        let mut indices = if mesh.vertices.len() <= u16::MAX.into() {
            Array::new(
                &Vec::from_iter(corners.iter().map(|&at| at as u16)),
                UNSIGNED_SHORT,
                "SCALAR",
            )
        } else {
            Array::new(corners, UNSIGNED_INT, "SCALAR")
        };
        indices.target = Some(ELEMENT_ARRAY_BUFFER);
        Self { material: *material, attributes, indices }
    }
}

pub struct Buffer {
    data: SpooledTempFile,
    pub length: u64,
    pub views: Vec<Value>,
    pub accessors: Vec<Value>,
}

impl Buffer {
    /// Its temporary file, if it needs one, is in this folder.
    pub fn new(folder: &Path) -> Self {
        let data = tempfile::spooled_tempfile_in(IN_MEMORY, folder);
        Self { data, length: 0, views: Vec::new(), accessors: Vec::new() }
    }

    /// Adds some bytes, and returns the index of their view.
    pub fn add_bytes(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let padding = bytes.len().next_multiple_of(4) - bytes.len();
        self.views.push(json!({"buffer": 0, "byteOffset": self.length, "byteLength": bytes.len()}));
        self.length += (bytes.len() + padding) as u64;
        length(self.length)?;
        self.data.write_all(bytes)?;
        self.data.write_all(&[0; 3][..padding])?;
        Ok(self.views.len() - 1)
    }

    /// Adds an array, and returns the index of its accessor.
    pub fn add(&mut self, Array { bytes, mut accessor, target }: Array) -> io::Result<usize> {
        let view = self.add_bytes(&bytes)?;
        if let Some(target) = target {
            self.views[view]["target"] = json!(target);
        }
        accessor["bufferView"] = json!(view);
        self.accessors.push(accessor);
        Ok(self.accessors.len() - 1)
    }

    /// Adds arrays, and returns an object with the index of each one's accessor under its name.
    pub fn add_named(&mut self, arrays: Vec<(&str, Array)>) -> io::Result<Value> {
        arrays.into_iter().map(|(name, array)| Ok((name, self.add(array)?))).collect()
    }

    /// Writes the whole file, with this JSON.
    pub fn write(mut self, document: &Value, mut out: impl Write) -> io::Result<()> {
        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let data_chunk = if self.length == 0 { 0 } else { 8 + self.length };
        let total = length(20 + text.len() as u64 + data_chunk)?;
        let text_length = length(text.len() as u64)?;
        out.write_all([*b"glTF", length(2)?, total, text_length, *b"JSON"].as_flattened())?;
        out.write_all(&text)?;
        if self.length > 0 {
            out.write_all([length(self.length)?, *b"BIN\0"].as_flattened())?;
            self.data.rewind()?;
            io::copy(&mut io::BufReader::with_capacity(1 << 18, self.data), &mut out)?;
        }
        Ok(())
    }
}

/// Returns a number of bytes as a header holds it, or fails if no file can be so long.
pub fn length(bytes: u64) -> io::Result<[u8; 4]> {
    u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| {
        let diagnostic = Diagnostic::error(None, "a .glb file holds at most 4 GiB")
            .hint("ask for less detail, a budget of triangles, an earlier step or another format")
            .command_hint("use `--detail low`, --triangles, an earlier --step or another format");
        let error = Error::from(diagnostic).with_kind(ErrorKind::Io);
        io::Error::new(io::ErrorKind::FileTooLarge, error)
    })
}
