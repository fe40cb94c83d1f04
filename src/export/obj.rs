//! Wavefront OBJ, with a material for each colour that is used.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::stream::stream;
use crate::geometry::Geometry;
use crate::geometry::tessellate::{Detail, Run, runs};
use crate::job::Progress;
use crate::word::write_number;

/// Writes the plant as Wavefront OBJ, with +y up, and its materials as MTL.
///
/// The OBJ file finds its materials by `mtl_name`, such as `tree.mtl`, so save what is written to
/// `mtl_out` under that name beside it. Each palette colour in use becomes a material, whose `Kd`
/// is in linear RGB, as Blender reads it. three.js reads it as sRGB, and so shows it darker.
pub fn obj(
    geometry: &Geometry,
    detail: Detail,
    mtl_name: &str,
    obj_out: impl Write,
    mut mtl_out: impl Write,
) -> io::Result<()> {
    let materials = write(geometry, detail, mtl_name, obj_out, &Progress::default())?;
    mtl_out.write_all(materials.as_bytes())
}

/// Writes the OBJ file, and returns the text of its MTL file.
pub fn write(
    geometry: &Geometry,
    detail: Detail,
    mtl_name: &str,
    mut out: impl Write,
    progress: &Progress,
) -> io::Result<String> {
    writeln!(out, "mtllib {}\no plant", mtl_name.replace(char::is_control, "_"))?;
    let mut used = BTreeSet::new();
    let mut first = 1;
    // A face's indices depend on all the earlier runs, so only vertices are formatted in parallel.
    let prepare = |run: &Run| {
        let mut mesh = run.mesh();
        let mut text = Vec::new();
        for vertex in &mesh.vertices {
            let normal = (vertex.normal * 1e4).round() / 1e4;
            for (keyword, vector) in [("v", vertex.position), ("vn", normal)] {
                text.extend(keyword.bytes());
                for value in vector.to_array() {
                    text.push(b' ');
                    write_number(&mut text, value);
                }
                text.push(b'\n');
            }
        }
        mesh.triangles.sort_by_key(|triangle| mesh.vertices[triangle[0] as usize].color);
        (mesh, text)
    };
    stream(&runs(geometry, detail), progress, prepare, |(mesh, text)| {
        out.write_all(&text)?;
        let color = |triangle: &[u32; 3]| mesh.vertices[triangle[0] as usize].color as usize;
        for faces in mesh.triangles.chunk_by(|a, b| color(a) == color(b)) {
            used.insert(color(&faces[0]));
            writeln!(out, "usemtl color{}", color(&faces[0]))?;
            for triangle in faces {
                let [a, b, c] = triangle.map(|corner| first + corner as usize);
                writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?;
            }
        }
        first += mesh.vertices.len();
        Ok(())
    })?;
    let material = |index: usize| {
        let [red, green, blue, _] = geometry.palette()[index].linear();
        let diffuse = format!("Kd {red:.5} {green:.5} {blue:.5}");
        format!("newmtl color{index}\n{diffuse}\nKs 0.04 0.04 0.04\nNs 90\nillum 2\n\n")
    };
    Ok(used.into_iter().map(material).collect())
}
