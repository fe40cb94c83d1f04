//! Arithmetic on four hairs at a time, one in each lane of a vector.

use glam::{Mat4, Vec4};

use super::{BRIGHTEST, DEPTHS, LIGHTS};
use crate::geometry::Segment;
use crate::render::shot::Uniforms;

/// As in shaders/hair.wgsl.
const MEAN_LIGHT: f32 = 0.86;

/// One point or direction of each of four hairs, as x, y and z.
pub type Points = [Vec4; 3];

/// As `std::array::from_fn`, which the compiler leaves as a call here.
#[inline(always)]
pub fn each<const N: usize, T: Copy>(item: impl Fn(usize) -> T) -> [T; N] {
    let mut items = [item(0); N];
    for (index, slot) in items.iter_mut().enumerate().skip(1) {
        *slot = item(index);
    }
    items
}

pub fn all(value: f32) -> Vec4 {
    Vec4::splat(value)
}

pub fn dot(points: Points, with: [f32; 3]) -> Vec4 {
    points[0] * with[0] + points[1] * with[1] + points[2] * with[2]
}

pub fn length([x, y, z]: Points) -> Vec4 {
    (x * x + y * y + z * z).sqrt()
}

pub fn mix(a: Points, b: Points, share: Vec4) -> Points {
    each::<3, _>(|axis| a[axis] + (b[axis] - a[axis]) * share)
}

/// Rounds numbers that are less than 2²² in size.
#[inline(always)]
pub fn rounded(values: Vec4) -> [i32; 4] {
    const BIAS: f32 = (3 << 22) as f32;
    (values + BIAS)
        .to_array()
        .map(|value| (value.to_bits() as i32).wrapping_sub(BIAS.to_bits() as i32))
}

/// The starts and the ends in view space, and the widths.
#[inline(always)]
pub fn ends(view: &Uniforms, shapes: &[Segment; 4]) -> (Points, Points, Vec4) {
    let rows: &[[[f32; 4]; 2]; 4] = bytemuck::cast_ref(shapes);
    let starts = Mat4::from_cols_array_2d(&each(|lane| rows[lane][0])).transpose();
    let ends = Mat4::from_cols_array_2d(&each(|lane| rows[lane][1])).transpose();
    (
        view.seen([starts.x_axis, starts.y_axis, starts.z_axis]),
        view.seen([ends.x_axis, ends.y_axis, ends.z_axis]),
        starts.w_axis,
    )
}

impl Uniforms {
    /// From the world to view space.
    #[inline(always)]
    pub fn seen(&self, [x, y, z]: Points) -> Points {
        let [first, second, third] = self.rows;
        let (x, y, z) = (x - first[3], y - second[3], z - third[3]);
        let along = |row: [f32; 4]| x * row[0] + y * row[1] + z * row[2];
        [along(first), along(second), along(third)]
    }

    pub fn distances(&self, points: Points) -> Vec4 {
        1.0 - points[2] * self.convergence
    }

    /// Balls as their places among the samples, their depths, and their radii in samples.
    #[inline(always)]
    pub fn on_grid(&self, [x, y, z]: Points, radius: Vec4) -> [Vec4; 4] {
        let nearness = self.distances([x, y, z]).recip();
        let (per_unit, [far, near]) = (nearness * self.pixel.recip(), self.hair_depths);
        [
            x * per_unit - self.window[0] / self.pixel,
            self.window[3] / self.pixel - y * per_unit,
            ((z * self.depth_slope + self.depth_offset) * nearness - far) * (DEPTHS / (near - far)),
            radius * per_unit,
        ]
    }

    /// The light on hairs that each stand for `share`, as a level of a sample.
    #[inline(always)]
    pub fn lights(&self, a: Points, b: Points, share: Vec4) -> [i32; 4] {
        let [x, y, z] = [b[0] - a[0] + 1e-12, b[1] - a[1], b[2] - a[2]];
        let flat = (x * x + y * y).max(all(1e-30));
        let (per_flat, per_whole) = (flat.sqrt().recip(), 0.82 / (flat + z * z).sqrt());
        let (along, tilt) = ([x * per_flat, y * per_flat], -z * per_whole);
        let facing = [along[0] * tilt, along[1] * tilt, flat * per_flat * per_whole];
        let both_sides = |light: [f32; 3], lift: f32| {
            let (facing, side) = (
                dot(facing, light) + lift,
                along[0] * (0.57 * light[1]) - along[1] * (0.57 * light[0]),
            );
            (facing + side).max(Vec4::ZERO) + (facing - side).max(Vec4::ZERO)
        };
        let light = both_sides([-0.50, 0.62, 0.60], 0.15) * (0.51 / 1.15)
            + both_sides([0.85, -0.10, 0.52], 0.0) * 0.07
            + (0.265 + 0.125 * dot(facing, self.sky));
        let light = MEAN_LIGHT + (light - MEAN_LIGHT) / share.sqrt();
        rounded((light * (LIGHTS / BRIGHTEST)).clamp(Vec4::ZERO, all(LIGHTS)))
    }
}
