//! Wavefront OBJ, with a material for each colour that is used.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::solids::{Batch, Detail, batches};
use crate::geometry::Geometry;
use crate::job::Progress;
use crate::word::write_number;

/// Writes the triangles, which name `library`, and returns what that file should hold.
pub fn write(
    geometry: &Geometry,
    detail: Detail,
    library: &str,
    mut out: impl Write,
    progress: &Progress,
) -> io::Result<String> {
    writeln!(out, "mtllib {}\no plant", library.replace(char::is_control, "_"))?;
    let (mut used, mut first) = (BTreeSet::new(), 1);
    // The numbers of a batch's vertices follow from those before it, so only the vertices are spelt in parallel.
    let prepare = |batch: &Batch| {
        let (mut mesh, mut text) = (batch.mesh(geometry, detail), Vec::new());
        for vertex in &mesh.vertices {
            for (keyword, vector) in
                [("v", vertex.position), ("vn", (vertex.normal * 1e4).round() / 1e4)]
            {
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
    super::stream(&batches(geometry, detail), progress, prepare, |(mesh, text)| {
        out.write_all(&text)?;
        let color = |triangle: &[u32; 3]| mesh.vertices[triangle[0] as usize].color as usize;
        for run in mesh.triangles.chunk_by(|a, b| color(a) == color(b)) {
            used.insert(color(&run[0]));
            writeln!(out, "usemtl color{}", color(&run[0]))?;
            for triangle in run {
                let [a, b, c] = triangle.map(|corner| first + corner as usize);
                writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?;
            }
        }
        first += mesh.vertices.len();
        Ok(())
    })?;
    let material = |index: usize| {
        let [red, green, blue, _] = geometry.look.palette[index].linear();
        format!(
            "newmtl color{index}\nKd {red:.5} {green:.5} {blue:.5}\nKs 0.04 0.04 0.04\nNs 90\nillum 2\n\n"
        )
    };
    Ok(used.into_iter().map(material).collect())
}
