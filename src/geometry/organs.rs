//! The built-in organs. Each is one unit long, except the disc, which is one unit across.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3};

use super::mesh::{IndexedMesh, LEVELS, ORGAN_COLOR, OrganMesh};

/// Gives a position and a shade from how far along (x) and across (y) the organ it is, from 0 to 1.
type Surface = fn(Vec2) -> (Vec3, f32);

/// The rows and columns of cells at each level of detail.
type Grids = [[u32; 2]; LEVELS];

const BLADE: Grids = [[12, 4], [5, 2], [2, 2]];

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
            let mesh = Self { name: name.to_owned(), ..Self::new(grids.map(level)) };
            // An image goes around a bud, and lies flat on the others.
            Arc::new(if name == "bud" { mesh } else { mesh.mapped_flat() })
        };
        Some(MESHES[index].get_or_init(make).clone())
    }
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
    let z = x.abs() * (0.5 - 0.2 * across.abs()) + droop * along * (0.6 - 1.6 * along);
    (Vec3::new(x, along, z), 1.14 - 0.22 * across.abs().sqrt())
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
