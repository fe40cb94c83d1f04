//! The organs that need no file. Each is one unit long, but for the disc, which is one across.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3};

use super::mesh::{LEVELS, Level, Mesh, ORGAN_COLOR};

/// A point and its shade, by how far along and how far across it is, each from 0 to 1.
type Form = fn(Vec2) -> (Vec3, f32);

const BLADE: [[u32; 2]; LEVELS] = [[12, 4], [5, 2], [2, 2]];

const ORGANS: [(&str, Form, [[u32; 2]; LEVELS]); 5] = [
    ("leaf", |at| blade(at, 0.29, 0.72, 0.16), BLADE),
    ("lance", |at| blade(at, 0.085, 0.8, 0.1), BLADE),
    ("petal", petal, [[10, 6], [4, 4], [2, 2]]),
    ("bud", bud, [[7, 10], [4, 6], [2, 4]]),
    ("disc", disc, [[1, 40], [1, 12], [1, 6]]),
];

impl Mesh {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        ORGANS.iter().map(|&(name, ..)| name)
    }

    pub fn built_in(name: &str) -> Option<Arc<Self>> {
        static MESHES: [OnceLock<Arc<Mesh>>; ORGANS.len()] =
            [const { OnceLock::new() }; ORGANS.len()];
        let index = Self::built_in_names().position(|known| known == name)?;
        let (_, form, grids) = ORGANS[index];
        let level = |cells: [u32; 2]| {
            let mut level = Level::default();
            level.add_patch(cells, ORGAN_COLOR, form);
            level
        };
        Some(MESHES[index].get_or_init(|| Arc::new(Self::new(grids.map(level)))).clone())
    }
}

/// Zero at both ends, exactly, and one between. A `skew` under 1 moves the peak toward the start.
fn swell(along: f32, skew: f32) -> f32 {
    if along >= 1.0 { 0.0 } else { (PI * along.max(0.0).powf(skew)).sin().max(0.0) }
}

/// Pointed, folded along a pale midrib, and arching over.
fn blade(at: Vec2, half_width: f32, skew: f32, droop: f32) -> (Vec3, f32) {
    let (along, across) = (at.x, 2.0 * at.y - 1.0);
    let x = across * half_width * swell(along, skew) * (1.06 - 0.22 * along * along);
    let z = x.abs() * (0.5 - 0.2 * across.abs()) + droop * along * (0.6 - 1.6 * along);
    (Vec3::new(x, along, z), 1.14 - 0.22 * across.abs().sqrt())
}

/// Widest near a round end, cupped, and deeper in colour at the base.
fn petal(at: Vec2) -> (Vec3, f32) {
    let (along, across) = ((0.5 * PI * at.x).sin(), 2.0 * at.y - 1.0);
    let x = across * 0.3 * swell(along, 1.5).powf(0.6);
    let z = 0.7 * x * x + 0.22 * along * (1.0 - along);
    (Vec3::new(x, along, z), 0.74 + 0.3 * along.sqrt())
}

/// An egg, standing on its blunt end.
fn bud(at: Vec2) -> (Vec3, f32) {
    let (along, (sin, cos)) = (0.5 - 0.5 * (PI * at.x).cos(), (TAU * at.y).sin_cos());
    let radius = 0.3 * swell(at.x, 1.0) * (1.2 - 0.45 * along);
    (Vec3::new(radius * sin, along, radius * cos), 0.85 + 0.25 * along)
}

fn disc(at: Vec2) -> (Vec3, f32) {
    ((0.5 * at.x * Vec2::from_angle(-TAU * at.y)).extend(0.0), 1.0)
}
