//! Reads the faces of a Wavefront OBJ file, with their normals. Materials and all else are skipped.

use glam::Vec3;

use crate::geometry::{IndexedMesh, Triangle};

/// Returns a mesh of at `most` so many triangles, or what is wrong with the text.
/// A polygon becomes a fan of triangles.
pub fn obj(text: &str, most: usize) -> Result<IndexedMesh, String> {
    let mut positions = Vec::new();
    let mut normals = Vec::new();
    let mut mesh = IndexedMesh::default();
    for (number, line) in (1..).zip(text.lines()) {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        let wrong = |why: &str| format!("line {number} {why}");
        match words.next() {
            Some("v") => positions.push(vector(words).ok_or_else(|| wrong("is not a point"))?),
            Some("vn") => normals.push(vector(words).unwrap_or_default()),
            Some("f") => {
                let corner = |word: &str| {
                    let mut indices = word.split('/');
                    let position = find(&positions, indices.next()?)?;
                    let normal = indices.nth(1).and_then(|index| find(&normals, index));
                    Some((position, normal.unwrap_or_default()))
                };
                let corners: Option<Vec<_>> = words.map(corner).collect();
                let corners = corners.ok_or_else(|| wrong("names a point that is not there"))?;
                if corners.len() < 3 {
                    return Err(wrong("is a face with fewer than three corners"));
                }
                if mesh.triangles.len() + corners.len() - 2 > most {
                    return Err(wrong("has more triangles than the scene has room for"));
                }
                for pair in corners[1..].windows(2) {
                    let three = [corners[0], pair[0], pair[1]];
                    let triangle = Triangle::new(three.map(|at| at.0), three.map(|at| at.1), 0);
                    if triangle.has_area() {
                        mesh.add(triangle.vertices(), &[[0, 1, 2]]);
                    }
                }
            }
            _ => {}
        }
    }
    if mesh.triangles.is_empty() { Err("it has no face".to_owned()) } else { Ok(mesh) }
}

fn vector<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<Vec3> {
    let mut part = || words.next()?.parse().ok();
    Some(Vec3::new(part()?, part()?, part()?)).filter(|vector| vector.is_finite())
}

/// Indices count from 1, and negative ones count back from the last.
fn find(list: &[Vec3], index: &str) -> Option<Vec3> {
    let index: isize = index.parse().ok()?;
    let after = if index < 0 { list.len().checked_add_signed(index + 1)? } else { index as usize };
    list.get(after.checked_sub(1)?).copied()
}
