//! Meshes the ground of a landscape for one view, as a quadtree of square grids.
//!
//! A square is split until its cells are small in the picture. Each has a skirt that hangs below its edges,
//! which fills the cracks between squares of different sizes.

use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::lens::Lens;
use crate::geometry::{Material, Terrain, Triangle, TriangleUv};

/// The cells along each side of a square.
const CELLS: usize = 8;

/// The side of a cell in pixels is this many times the root of the pixels for each shape in the cut.
const CELL_PIXELS: f64 = 7.0;

/// Ground that is seen edge on counts as tilted toward the eye by at least this sine.
const LEAST_TILT: f64 = 0.06;

/// With no haze, the ground ends this many tree heights from the target, or this many times the reach.
const CLEAR_VIEW: f64 = 400.0;
const CLEAR_REACHES: f64 = 8.0;

/// No square is smaller than this share of a tree's height.
const SMALLEST: f64 = 1.0 / 64.0;

/// A square of the world: its least x and z, and its side.
type Square = (DVec2, f64);

/// Returns the triangles of the ground that is in view, in the cut's frame, with their texture coordinates.
pub fn triangles(
    terrain: &Terrain,
    lens: &Lens,
    pixels_per_shape: f64,
) -> Vec<(Triangle, TriangleUv)> {
    let hills = &terrain.hills;
    let scale = lens.to_cut.x_axis.x;
    let target = (-lens.to_cut.translation / scale).xz();
    let clear = (CLEAR_VIEW * hills.tree_height).max(CLEAR_REACHES / scale);
    // The squares lie on a fixed grid, so that their vertices stay put as the camera moves.
    let side = (lens.farthest / scale).min(clear).log2().ceil().exp2();
    let first = (target / side).floor() - 2.0;
    let around = (0..25).map(|at| (first + DVec2::new((at % 5).into(), (at / 5).into())) * side);
    let mut open: Vec<Square> = around.map(|corner| (corner, side)).collect();

    let largest = CELLS as f64 * CELL_PIXELS * pixels_per_shape.max(0.5).sqrt();
    let mut squares = Vec::new();
    while let Some((corner, side)) = open.pop() {
        let middle = corner + 0.5 * side;
        let center =
            lens.to_cut.transform_point3(DVec3::new(middle.x, hills.height(middle), middle.y));
        let diagonal = side * std::f64::consts::FRAC_1_SQRT_2;
        let Some(disc) = lens.disc(center, scale * diagonal.hypot(hills.relief(diagonal))) else {
            continue;
        };
        let tilt = lens.toward_eye(center).y.abs().max(LEAST_TILT);
        let pixels = side * scale * disc.magnification * tilt.sqrt();
        if (disc.is_unbounded || pixels > largest) && side > SMALLEST * hills.tree_height {
            let quarters = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
            open.extend(quarters.map(|quarter| (corner + 0.5 * side * quarter, 0.5 * side)));
        } else {
            squares.push((corner, side));
        }
    }
    squares.into_par_iter().flat_map_iter(|square| mesh(terrain, lens, square)).collect()
}

#[derive(Clone, Copy)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
    /// How far along the ground's colours it is, and the share of the light that it gets.
    color: f64,
    light: f64,
}

fn mesh(terrain: &Terrain, lens: &Lens, (corner, side): Square) -> Vec<(Triangle, TriangleUv)> {
    let copy = Material::GROUND_SIZE * terrain.hills.tree_height;
    let cell = side / CELLS as f64;
    let vertex = |x: usize, z: usize| {
        let at = corner + cell * DVec2::new(x as f64, z as f64);
        let (height, normal) = terrain.hills.surface(at);
        let [color, light] = terrain.look_at(at, cell);
        let position = lens.to_cut.transform_point3(DVec3::new(at.x, height, at.y)).as_vec3();
        // Whole copies are left out, which keeps the numbers small.
        let uv = (at / copy - (corner / copy).floor()).as_vec2();
        Vertex { position, normal: normal.as_vec3(), uv, color, light }
    };
    let grid: [[Vertex; CELLS + 1]; CELLS + 1] =
        std::array::from_fn(|x| std::array::from_fn(|z| vertex(x, z)));
    let mut triangles = Vec::with_capacity(2 * CELLS * (CELLS + 2));
    let mut add = |corners: [Vertex; 3]| {
        let color = corners.iter().map(|corner| corner.color).sum::<f64>() / 3.0;
        let color = terrain.palette[(color * (terrain.palette.len() - 1) as f64 + 0.5) as usize];
        let shaded =
            corners.map(|corner| (corner.position, corner.normal, 1.0 - corner.light as f32));
        triangles.push((Triangle::shaded(shaded, color).fixed(), corners.map(|corner| corner.uv)));
    };
    for (x, z) in (0..CELLS).flat_map(|x| (0..CELLS).map(move |z| (x, z))) {
        add([grid[x][z], grid[x][z + 1], grid[x + 1][z]]);
        add([grid[x + 1][z], grid[x][z + 1], grid[x + 1][z + 1]]);
    }
    let drop = (0.5 * terrain.hills.relief(cell) * lens.to_cut.x_axis.x) as f32;
    // A coarser neighbour has only every other vertex, and the crack is the triangle between the two edges.
    for (edge, at) in
        [0, CELLS].into_iter().flat_map(|edge| (0..CELLS).step_by(2).map(move |at| (edge, at)))
    {
        for (axis, [a, b, c]) in [
            (Vec3::X, [0, 1, 2].map(|next| grid[edge][at + next])),
            (Vec3::Z, [0, 1, 2].map(|next| grid[at + next][edge])),
        ] {
            // The skirt slopes outward, so that it is seen from above as the ground is.
            let outward = if edge == 0 { -axis } else { axis };
            let hem = Vertex { position: b.position + drop * (outward - Vec3::Y), ..b };
            add([a, b, hem]);
            add([b, c, hem]);
        }
    }
    triangles
}
