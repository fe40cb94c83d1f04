//! Reads surface files: Bézier patches, or triangles in rayshade's format.

use glam::{DVec3, Mat3, Vec3};

use super::lines::numbers;
use crate::geometry::{Basis, IndexedMesh, LEVELS, ORGAN_COLOR, OrganMesh, Triangle};

/// The cells along each side of a patch, at each level of detail.
const CELLS: [u32; LEVELS] = [10, 4, 2];

const MOST_PATCHES: usize = 1024;

/// Reads a surface and scales it. Without `has_colors`, every patch takes the turtle's colour.
pub fn surface(text: &str, scale: f32, has_colors: bool) -> Result<OrganMesh, String> {
    let has_patches = text.contains("CONTACT POINT");
    let mesh = if has_patches { patches(text, scale, has_colors)? } else { triangles(text, scale) };
    let is_finite = mesh.radius.is_finite() && mesh.center.is_finite() && mesh.tip.is_finite();
    if !is_finite || (scale != 0.0 && mesh.levels[0].triangles.is_empty()) {
        return Err("it has no Bézier patch or triangle of any size".to_owned());
    }
    Ok(mesh)
}

fn vector(values: &[f64]) -> Vec3 {
    DVec3::from_slice(values).as_vec3()
}

fn patches(text: &str, scale: f32, has_colors: bool) -> Result<OrganMesh, String> {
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
        let point = |index: usize| turn * (vector(&values[3 * index..]) - contact);
        let rows = std::array::from_fn(|row| std::array::from_fn(|column| point(4 * row + column)));
        for (level, cells) in levels.iter_mut().zip(CELLS) {
            level.add_patch([cells; 2], color, |at| (Basis::Bezier.surface(&rows, at), 1.0));
        }
    }
    let tip = turn * (vector(&header("END POINT", 3)?) - contact);
    Ok(OrganMesh { tip, ..OrganMesh::new(levels) })
}

fn triangles(text: &str, scale: f32) -> OrganMesh {
    let triangle = |text: &str| {
        let values = numbers(text);
        let stride = values.len() / 3;
        let corners = [0, stride, 2 * stride];
        let point = |at: usize| vector(&values[at..]) * scale;
        let normal = |at: usize| if stride >= 6 { vector(&values[at + 3..]) } else { Vec3::ZERO };
        (stride >= 3).then(|| Triangle::new(corners.map(point), corners.map(normal), 0))
    };
    let triangles = text.split("triangle").skip(1).filter_map(triangle);
    OrganMesh::of_triangles(&triangles.filter(Triangle::has_area).collect::<Vec<_>>())
}
