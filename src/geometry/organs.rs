//! The built-in organs. Each is one unit long, except the disc, which is one unit across.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3};

use super::mesh::{IndexedMesh, LEVELS, ORGAN_COLOR, OrganMesh};
use super::texture::Texels;

/// Gives a position and a shade from how far along (x) and across (y) the organ it is, from 0 to 1.
type Surface = fn(Vec2) -> (Vec3, f32);

/// The rows and columns of cells at each level of detail.
type Grids = [[u32; 2]; LEVELS];

const BLADE: Grids = [[12, 4], [5, 2], [2, 2]];

/// The same for a blade that hugs a cut-out. It has no pointed ends, so these make as many triangles.
const HUGGING: Grids = [[11, 4], [4, 2], [1, 2]];

const ORGANS: [(&str, Surface, Grids); 5] = [
    ("leaf", |at| blade(at, 0.29, 0.72, 0.16), BLADE),
    ("lance", |at| blade(at, 0.085, 0.8, 0.1), BLADE),
    ("petal", petal, [[10, 6], [4, 4], [2, 2]]),
    ("bud", bud, [[7, 10], [4, 6], [2, 4]]),
    ("disc", disc, [[1, 40], [1, 12], [1, 6]]),
];

impl OrganMesh {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        ORGANS.iter().map(|&(name, ..)| name)
    }

    pub fn built_in(name: &str) -> Option<Arc<Self>> {
        static MESHES: [OnceLock<Arc<OrganMesh>>; ORGANS.len()] =
            [const { OnceLock::new() }; ORGANS.len()];
        let index = Self::built_in_names().position(|known| known == name)?;
        let (_, surface, grids) = ORGANS[index];
        let level = |cells: [u32; 2]| {
            let mut level = IndexedMesh::default();
            level.add_patch(cells, ORGAN_COLOR, surface);
            level
        };
        let make = || {
            let mesh = Self {
                name: name.to_owned(),
                is_blade: grids == BLADE,
                ..Self::new(grids.map(level))
            };
            // An image goes around a bud, and lies flat on the others.
            Arc::new(if name == "bud" { mesh } else { mesh.mapped_flat() })
        };
        Some(MESHES[index].get_or_init(make).clone())
    }

    /// Returns this blade, reshaped to hug the outline of an image that is at most one unit long and wide.
    /// It keeps its `outline`, so that a plant keeps its bounds, and a forest its layout.
    pub(super) fn hugging(&self, texels: &Texels) -> Self {
        let size = texels.size.as_vec2() / texels.size.max_element() as f32;
        let level = |cells: [u32; 2]| {
            let edges = edges(texels, cells[0] as usize);
            let uv = |at: Vec2| {
                let row = (at.x * cells[0] as f32).min(cells[0] as f32 - 0.5).floor();
                let edge =
                    edges[row as usize].lerp(edges[row as usize + 1], at.x * cells[0] as f32 - row);
                // The fold stays on the image's middle.
                let across = 2.0 * at.y - 1.0;
                Vec2::new(0.5 + across * if across < 0.0 { edge.x } else { edge.y }, 1.0 - at.x)
            };
            let mut level = IndexedMesh::default();
            level.add_patch(cells, ORGAN_COLOR, |at| {
                let [u, v] = uv(at).to_array();
                let x = size.x * (u - 0.5);
                let height = height(x, 2.0 * u - 1.0, 1.0 - v, 0.14);
                (Vec3::new(x, size.y * (1.0 - v), size.y * height), 1.0)
            });
            for vertex in &mut level.vertices {
                vertex.uv = uv(Vec2::new(1.0 - vertex.uv.y, vertex.uv.x));
            }
            level
        };
        let Self { levels, center, radius, .. } = Self::new(HUGGING.map(level));
        Self { levels, center, radius, bare: Some(self.clone().into()), ..self.clone() }
    }
}

/// Cuts an image into strips from the bottom up. Returns, for each cut, how far to the left and to the right
/// of the middle to go, in widths, so that straight edges between those points hold all that is not cut out.
fn edges(texels: &Texels, strips: usize) -> Vec<Vec2> {
    /// Room for the soft edge of a cut-out that is seen from afar.
    const MARGIN: f32 = 0.015;
    /// An edge that has met the image's side cannot move, so the other end of its strip moves again.
    const ROUNDS: usize = 8;
    const SIDE: Vec2 = Vec2::splat(0.5);
    let rows = texels.reaches.len();
    let reach = |row: usize| (texels.reaches[rows - 1 - row.min(rows - 1)] + MARGIN).min(SIDE);
    let mut edges: Vec<Vec2> = (0..=strips).map(|cut| reach(cut * rows / strips)).collect();
    for strip in (0..strips).cycle().take(ROUNDS * strips) {
        let overhang = |row: usize| {
            let share =
                ((row as f32 + 0.5) * strips as f32 / rows as f32 - strip as f32).clamp(0.0, 1.0);
            reach(row) - edges[strip].lerp(edges[strip + 1], share)
        };
        let within = strip * rows / strips..((strip + 1) * rows).div_ceil(strips);
        let most = within.map(overhang).fold(Vec2::ZERO, Vec2::max);
        edges[strip..strip + 2].iter_mut().for_each(|edge| *edge = (*edge + most).min(SIDE));
    }
    edges
}

/// A width profile: exactly 0 at both ends and 1 at its peak. A `skew` under 1 moves the peak
/// toward the start.
fn swell(along: f32, skew: f32) -> f32 {
    if along >= 1.0 { 0.0 } else { (PI * along.max(0.0).powf(skew)).sin().max(0.0) }
}

/// A pointed leaf, folded along a pale midrib, and arching over.
fn blade(at: Vec2, half_width: f32, skew: f32, droop: f32) -> (Vec3, f32) {
    let along = at.x;
    let across = 2.0 * at.y - 1.0;
    let x = across * half_width * swell(along, skew) * (1.06 - 0.22 * along * along);
    (Vec3::new(x, along, height(x, across, along, droop)), 1.14 - 0.22 * across.abs().sqrt())
}

/// The z of a blade at `x`, which is the share `across` of the way to its edge.
fn height(x: f32, across: f32, along: f32, droop: f32) -> f32 {
    x.abs() * (0.5 - 0.2 * across.abs()) + droop * along * (0.6 - 1.6 * along)
}

/// A cupped petal, widest near its round end, and deeper in colour at the base.
fn petal(at: Vec2) -> (Vec3, f32) {
    let along = (0.5 * PI * at.x).sin();
    let across = 2.0 * at.y - 1.0;
    let x = across * 0.3 * swell(along, 1.5).powf(0.6);
    let z = 0.7 * x * x + 0.22 * along * (1.0 - along);
    (Vec3::new(x, along, z), 0.74 + 0.3 * along.sqrt())
}

/// An egg, standing on its blunt end.
fn bud(at: Vec2) -> (Vec3, f32) {
    let along = 0.5 - 0.5 * (PI * at.x).cos();
    let (sin, cos) = (TAU * at.y).sin_cos();
    let radius = 0.3 * swell(at.x, 1.0) * (1.2 - 0.45 * along);
    (Vec3::new(radius * sin, along, radius * cos), 0.85 + 0.25 * along)
}

fn disc(at: Vec2) -> (Vec3, f32) {
    ((0.5 * at.x * Vec2::from_angle(-TAU * at.y)).extend(0.0), 1.0)
}
