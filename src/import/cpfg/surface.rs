//! The files of surfaces: Bézier patches, or triangles as rayshade has them.

use glam::{Mat3, Vec3};

use super::numbers::numbers;
use crate::geometry::{Basis, LEVELS, Level, Mesh, ORGAN_COLOR, Triangle};

/// The cells along each side of a patch, at each level of detail.
const CELLS: [u32; LEVELS] = [10, 4, 2];

const MOST_PATCHES: usize = 1024;

/// A surface, `scale` times its own size. Unless it `has_colors`, every patch takes the turtle's.
pub fn surface(text: &str, scale: f32, has_colors: bool) -> Result<Mesh, String> {
    let mesh = if text.contains("CONTACT POINT") {
        patches(text, scale, has_colors)?
    } else {
        triangles(text, scale)
    };
    let is_usable = mesh.radius.is_finite()
        && mesh.center.is_finite()
        && mesh.tip.is_finite()
        && (scale == 0.0 || !mesh.levels[0].triangles.is_empty());
    is_usable
        .then_some(mesh)
        .ok_or_else(|| "it has no Bézier patch or triangle of any size".to_owned())
}

fn patches(text: &str, scale: f32, has_colors: bool) -> Result<Mesh, String> {
    let header = |name: &str, count: usize| {
        let values = text
            .lines()
            .find_map(|line| line.trim().strip_prefix(name))
            .map(numbers)
            .filter(|values| values.len() >= count);
        values
            .map(|values| {
                Vec3::from_array(std::array::from_fn(|axis| values[axis.min(count - 1)] as f32))
            })
            .ok_or(format!("it has no line for its {name}"))
    };
    let (contact, heading, up) = (
        header("CONTACT POINT", 3)?,
        header("HEADING", 3)?.normalize_or(Vec3::Y),
        header("UP", 3)?.normalize_or(Vec3::Z),
    );
    // This is the turn that cpfg is seen to make, half a turn about the heading included.
    let side = heading.cross(up);
    let turn = Mat3::from_diagonal(Vec3::new(-1.0, 1.0, -1.0) * scale / header("SIZE", 1)?.x)
        * Mat3::from_cols(side, heading, side.cross(heading));

    let mut levels: [Level; LEVELS] = Default::default();
    for patch in text.split("TOP COLOR").skip(1).take(MOST_PATCHES) {
        let color = numbers(patch.lines().next().unwrap_or_default())
            .first()
            .map_or(0, |&index| index as i16);
        let values: Vec<f64> = patch
            .lines()
            .filter(|line| !line.contains(':'))
            .map(numbers)
            .filter(|row| row.len() >= 3)
            .flatten()
            .collect();
        if values.len() < 48 {
            return Err("a patch has fewer than 16 control points".to_owned());
        }
        let point = |index: usize| {
            turn * (Vec3::from_array(std::array::from_fn(|axis| values[3 * index + axis] as f32))
                - contact)
        };
        let rows = std::array::from_fn(|row| std::array::from_fn(|column| point(4 * row + column)));
        for (level, cells) in levels.iter_mut().zip(CELLS) {
            level.add_patch(
                [cells; 2],
                if color > 0 && has_colors { color.into() } else { ORGAN_COLOR },
                |at| (Basis::Bezier.surface(&rows, at), 1.0),
            );
        }
    }
    Ok(Mesh { tip: turn * (header("END POINT", 3)? - contact), ..Mesh::new(levels) })
}

fn triangles(text: &str, scale: f32) -> Mesh {
    let facet = |text: &str| {
        let values = numbers(text);
        let stride = values.len() / 3;
        let vector =
            |at: usize| Vec3::from_array(std::array::from_fn(|axis| values[at + axis] as f32));
        let normal =
            |corner: usize| if stride >= 6 { vector(corner * stride + 3) } else { Vec3::ZERO };
        (stride >= 3).then(|| {
            Triangle::new(
                std::array::from_fn(|corner| vector(corner * stride) * scale),
                std::array::from_fn(normal),
                0,
            )
        })
    };
    Mesh::of_triangles(
        &text
            .split("triangle")
            .skip(1)
            .filter_map(facet)
            .filter(Triangle::has_area)
            .collect::<Vec<_>>(),
    )
}
