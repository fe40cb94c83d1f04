//! Wavefront OBJ. It has no colours at its vertices, so each palette colour of a material is a material.

use std::collections::BTreeSet;
use std::io::{self, Write};

use glam::Vec2;

use super::asset::{Asset, Primitive};
use super::mtl::{self, Swatch};
use crate::geometry::{Detail, Geometry};
use crate::job::Progress;
use crate::word::write_number;

/// Writes the plant as Wavefront OBJ, with +y up, and its materials as MTL.
///
/// The OBJ file finds its materials by `mtl_name`, such as `tree.mtl`, so save what is written to
/// `mtl_out` under that name beside it. Each palette colour in use becomes a material, whose `Kd`
/// is in linear RGB, as Blender reads it. three.js reads it as sRGB, and so shows it darker.
///
/// Images are files of their own, so only [`save`](super::save) writes them. Here each material has
/// the mean colour of its image.
pub fn obj(
    geometry: &Geometry,
    detail: Detail,
    mtl_name: &str,
    obj_out: impl Write,
    mut mtl_out: impl Write,
) -> io::Result<()> {
    let progress = Progress::default();
    let asset = Asset::plain(geometry, detail, &progress)?;
    let swatches = write(&asset, mtl_name, obj_out)?;
    mtl_out.write_all(mtl::without_images(&asset.materials, swatches.iter()).as_bytes())
}

/// Writes the OBJ file, and returns the materials that it uses.
pub fn write(asset: &Asset, mtl_name: &str, mut out: impl Write) -> io::Result<BTreeSet<Swatch>> {
    writeln!(out, "mtllib {}", mtl_name.replace(char::is_control, "_"))?;
    let mut used = BTreeSet::new();
    let mut first = 1;
    // A face's indices depend on all the earlier primitives, so only vertices are formatted in parallel.
    let prepare = |mut primitive: Primitive| {
        let mesh = &mut primitive.mesh;
        mesh.triangles.sort_by_key(|triangle| mesh.vertices[triangle[0] as usize].color);
        (vertex_lines(&primitive), primitive)
    };
    for model in &asset.models {
        writeln!(out, "o {}", model.name)?;
        asset.stream(model, 0, prepare, |(mut text, Primitive { material, mesh, .. })| {
            let corners = (first..first + mesh.vertices.len()).map(|at| format!(" {at}/{at}/{at}"));
            let corners: Vec<String> = corners.collect();
            let color = |triangle: &[u32; 3]| mesh.vertices[triangle[0] as usize].color as usize;
            for faces in mesh.triangles.chunk_by(|a, b| color(a) == color(b)) {
                let swatch = Swatch { material, color: color(&faces[0]) };
                used.insert(swatch);
                writeln!(text, "usemtl {}", swatch.name(&asset.materials))?;
                for triangle in faces {
                    text.push(b'f');
                    triangle.iter().for_each(|&at| text.extend(corners[at as usize].as_bytes()));
                    text.push(b'\n');
                }
            }
            first += corners.len();
            out.write_all(&text)
        })?;
    }
    Ok(used)
}

fn vertex_lines(primitive: &Primitive) -> Vec<u8> {
    let mut text = Vec::new();
    let mut line = |keyword: &str, values: &[f32]| {
        text.extend(keyword.bytes());
        for &value in values {
            text.push(b' ');
            write_number(&mut text, value);
        }
        text.push(b'\n');
    };
    for vertex in &primitive.mesh.vertices {
        // OBJ counts v from the bottom of an image.
        let uv = Vec2::new(vertex.uv.x, 1.0 - vertex.uv.y);
        line("v", vertex.position.as_ref());
        line("vt", ((uv * 1e4).round() / 1e4).as_ref());
        line("vn", ((vertex.normal * 1e4).round() / 1e4).as_ref());
    }
    text
}
