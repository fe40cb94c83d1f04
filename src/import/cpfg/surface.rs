//! Reads surface files: Bézier patches, or triangles in rayshade's format.

use glam::{DVec2, DVec3, Mat3, Vec2, Vec3};

use super::lines::numbers;
use crate::geometry::{
    Basis, Bounds, IndexedMesh, LEVELS, ORGAN_COLOR, OrganMesh, Triangle, Vertex, flat_uv,
};

/// The cells along each side of a patch, at each level of detail.
const CELLS: [u32; LEVELS] = [10, 4, 2];

const MOST_PATCHES: usize = 1024;

/// How a model reads one of its surfaces.
#[derive(Clone, Copy)]
pub struct Reading {
    pub scale: f32,
    /// Whether patches keep their own colours, rather than take the turtle's.
    pub has_colors: bool,
    /// Whether a texture lies on each patch, rather than once over them all as they are seen along z.
    pub maps_patches: bool,
}

/// Reads a surface for a scene, whose materials lie upright on it.
pub fn surface(text: &str) -> Result<OrganMesh, String> {
    let mesh = read_surface(text, Reading { scale: 1.0, has_colors: false, maps_patches: false })?;
    Ok(if has_uvs(text) { mesh } else { mesh.mapped_flat() })
}

pub fn read_surface(text: &str, reading: Reading) -> Result<OrganMesh, String> {
    let scale = reading.scale;
    let has_patches = text.contains("CONTACT POINT");
    let mesh = if has_patches { patches(text, reading)? } else { triangles(text, scale) };
    let is_finite = mesh.radius.is_finite() && mesh.center.is_finite() && mesh.tip.is_finite();
    if !is_finite || (scale != 0.0 && mesh.levels[0].triangles.is_empty()) {
        return Err("it has no Bézier patch or triangle of any size".to_owned());
    }
    Ok(mesh)
}

fn vector(values: &[f64]) -> Vec3 {
    DVec3::from_slice(values).as_vec3()
}

fn patches(text: &str, reading: Reading) -> Result<OrganMesh, String> {
    let Reading { scale, has_colors, maps_patches } = reading;
    let header = |name: &str, count: usize| {
        let line = text.lines().find_map(|line| line.trim().strip_prefix(name));
        let values = line.map(numbers).filter(|values| values.len() >= count);
        values.ok_or(format!("it has no line for its {name}"))
    };
    let contact = vector(&header("CONTACT POINT", 3)?);
    let heading = vector(&header("HEADING", 3)?).normalize_or(Vec3::Y);
    let up = vector(&header("UP", 3)?).normalize_or(Vec3::Z);
    let size = header("SIZE", 1)?[0] as f32;
    // This matches cpfg's output, which includes half a turn about the heading.
    let side = heading.cross(up);
    let turn = Mat3::from_diagonal(Vec3::new(-1.0, 1.0, -1.0) * scale / size)
        * Mat3::from_cols(side, heading, side.cross(heading));

    let mut levels: [IndexedMesh; LEVELS] = Default::default();
    for patch in text.split("TOP COLOR").skip(1).take(MOST_PATCHES) {
        let first_line = patch.lines().next().unwrap_or_default();
        let color = numbers(first_line).first().map_or(0, |&index| index as i16);
        let color = if color > 0 && has_colors { color.into() } else { ORGAN_COLOR };
        let rows = patch.lines().filter(|line| !line.contains(':')).map(numbers);
        let values: Vec<f64> = rows.filter(|row| row.len() >= 3).flatten().collect();
        if values.len() < 48 {
            return Err("a patch has fewer than 16 control points".to_owned());
        }
        let written = |index: usize| vector(&values[3 * index..]);
        let written: [[Vec3; 4]; 4] =
            std::array::from_fn(|row| std::array::from_fn(|column| written(4 * row + column)));
        let rows = written.map(|row| row.map(|point| turn * (point - contact)));
        for (level, cells) in levels.iter_mut().zip(CELLS) {
            let first = level.vertices.len();
            level.add_patch([cells; 2], color, |at| (Basis::Bezier.surface(&rows, at), 1.0));
            for Vertex { uv, .. } in &mut level.vertices[first..] {
                let at = Vec2::new(1.0 - uv.y, uv.x);
                *uv = if maps_patches {
                    upright(at)
                } else {
                    Basis::Bezier.surface(&written, at).truncate()
                };
            }
        }
    }
    if !maps_patches {
        let places = levels[0].vertices.iter().map(|vertex| (vertex.uv.extend(0.0), 0.0));
        let Bounds { min, max } = Bounds::of_balls(places);
        for vertex in levels.iter_mut().flat_map(|level| &mut level.vertices) {
            vertex.uv = flat_uv(vertex.uv, [min.truncate(), max.truncate()]);
        }
    }
    let tip = turn * (vector(&header("END POINT", 3)?) - contact);
    Ok(OrganMesh { tip, ..OrganMesh::new(levels) })
}

/// Converts cpfg's texture coordinates, which count from the bottom of an image.
fn upright(at: Vec2) -> Vec2 {
    Vec2::new(at.x, 1.0 - at.y)
}

/// Returns the numbers of each triangle. A corner has a position, and may have a normal and then
/// texture coordinates.
fn triangle_numbers(text: &str) -> impl Iterator<Item = Vec<f64>> {
    text.split("triangle").skip(1).map(numbers).filter(|values| values.len() >= 9)
}

fn has_uvs(text: &str) -> bool {
    triangle_numbers(text).any(|values| values.len() >= 24)
}

fn triangles(text: &str, scale: f32) -> OrganMesh {
    let triangle = |values: Vec<f64>| {
        let stride = values.len() / 3;
        let vertex = |at: usize| {
            let normal = if stride >= 6 { vector(&values[at + 3..]) } else { Vec3::ZERO };
            let uv = if stride >= 8 { DVec2::from_slice(&values[at + 6..]) } else { DVec2::ZERO };
            Vertex {
                uv: upright(uv.as_vec2()),
                ..Vertex::new(vector(&values[at..]) * scale, normal, 0)
            }
        };
        Triangle::mapped([0, stride, 2 * stride].map(vertex), 0)
    };
    let (triangles, uvs): (Vec<_>, Vec<_>) =
        triangle_numbers(text).map(triangle).filter(|(own, _)| own.has_area()).unzip();
    let mut mesh = OrganMesh::of_triangles(&triangles);
    for level in mesh.levels.iter_mut().filter(|_| has_uvs(text)) {
        level.vertices.iter_mut().zip(uvs.as_flattened()).for_each(|(own, &uv)| own.uv = uv);
    }
    mesh
}
