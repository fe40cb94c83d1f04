//! The arithmetic of shaders/stem.wgsl and shaders/lines.wgsl, for four lines at a time.

use glam::Vec3;
use wide::{f32x4, i32x4};

use crate::geometry::Segment;
use crate::render::constants::*;
use crate::render::uniforms::ViewUniforms;

/// The length that a ball is given, so that it can be divided by.
const MIN_LENGTH: f32 = 1e-20;

/// The x, y and z of four points, one in each lane.
pub type Points = [f32x4; 3];

pub fn splat(value: f32) -> f32x4 {
    f32x4::splat(value)
}

/// Clamps to the range from zero to `most`.
pub fn limit(value: f32x4, most: f32x4) -> f32x4 {
    value.fast_max(f32x4::ZERO).fast_min(most)
}

pub fn mix([a_x, a_y, a_z]: Points, [b_x, b_y, b_z]: Points, share: f32x4) -> Points {
    [a_x + (b_x - a_x) * share, a_y + (b_y - a_y) * share, a_z + (b_z - a_z) * share]
}

fn dot([x, y, z]: Points, with: Vec3) -> f32x4 {
    x * with.x + y * with.y + z * with.z
}

/// Four points on the grid of samples.
pub struct OnGrid {
    pub x: f32x4,
    pub y: f32x4,
    pub depth: f32x4,
    /// The samples in a unit of view space there.
    pub scale: f32x4,
}

/// Four stems in view space, from `a` to `b`.
pub struct Stems {
    pub a: Points,
    pub b: Points,
    /// The widths at `a` and at `b`, in world units.
    pub width: f32x4,
    pub end_width: f32x4,
    /// The 16 bits of each one's colour, with their sign extended.
    color: i32x4,
}

/// How four stems are enlarged as LOD proxies.
pub struct Proxies {
    /// The number of stems that each represents, and at least 1.
    pub weight: f32x4,
    /// The factor by which it is lengthened. Widening makes up the rest of its weight.
    pub stretch: f32x4,
}

impl Stems {
    #[inline(always)]
    pub fn new(view: &ViewUniforms, segments: &[Segment; 4]) -> Self {
        let [a0, b0, a1, b1, a2, b2, a3, b3]: [f32x4; 8] = bytemuck::cast(*segments);
        let to_view = |[x, y, z, _]: [f32x4; 4]| {
            let offset = [x - view.look_at.x, y - view.look_at.y, z - view.look_at.z];
            let along = |axis: usize| dot(offset, view.rotation.row(axis));
            [along(0), along(1), along(2)]
        };
        let starts = f32x4::transpose([a0, a1, a2, a3]);
        let ends = f32x4::transpose([b0, b1, b2, b3]);
        // `Segment` in shaders/stem.wgsl describes these bits.
        let tip_color: i32x4 = bytemuck::cast(ends[3]);
        let tip: f32x4 = bytemuck::cast((tip_color & i32x4::splat(0xffff)) << 15);
        Self {
            a: to_view(starts),
            b: to_view(ends),
            color: tip_color >> 16,
            width: starts[3],
            end_width: tip.simd_gt(f32x4::ZERO).select(tip, starts[3]),
        }
    }

    fn direction(&self) -> Points {
        [self.b[0] - self.a[0], self.b[1] - self.a[1], self.b[2] - self.a[2]]
    }

    #[inline(always)]
    pub fn length(&self) -> f32x4 {
        let [x, y, z] = self.direction();
        (x * x + y * y + z * z).sqrt().fast_max(splat(MIN_LENGTH))
    }

    #[inline(always)]
    pub fn proxies(&self, view: &ViewUniforms, proxy_size: f32) -> Proxies {
        if proxy_size <= 0.0 {
            return Proxies { weight: f32x4::ONE, stretch: f32x4::ONE };
        }
        let length = self.length();
        let girth = self.width.fast_max(splat(view.finest));
        let has_length = length.simd_gt(splat(MIN_LENGTH));
        let borne = has_length & (view.limb * girth * girth);
        let size = (length * view.scale.recip() + girth) * girth + borne * borne;
        let weight = (proxy_size / size).fast_max(f32x4::ONE);
        let longest =
            MAX_PROXY_LENGTH * view.pixel * view.eye_distances(self.a).fast_max(splat(NEAR));
        Proxies {
            weight,
            stretch: (has_length & (longest / length)).fast_max(f32x4::ONE).fast_min(weight),
        }
    }

    #[inline(always)]
    pub fn palette_indices(&self, view: &ViewUniforms) -> [u32; 4] {
        let indices = self.color & i32x4::splat(view.color_index(-1));
        let [a, b, c, d] = indices.to_array();
        let wrap = |index| view.palette_index(index);
        [wrap(a), wrap(b), wrap(c), wrap(d)]
    }

    /// Returns the bits of the light on each. The sun's cosine is the mean for one normal on either side of it.
    #[inline(always)]
    pub fn light_bits(&self, view: &ViewUniforms, sun: Vec3, weight: f32x4) -> i32x4 {
        let [x, y, z] = self.direction();
        let x = x + 1e-12;
        let flat_squared = (x * x + y * y).fast_max(splat(1e-30));
        let per_flat = 1.0 / flat_squared.sqrt();
        let per_length = LINE_NORMAL_FRONT / (flat_squared + z * z).sqrt();
        let [along_x, along_y] = [x * per_flat, y * per_flat];
        let tilt = -z * per_length;
        let front = [along_x * tilt, along_y * tilt, flat_squared * per_flat * per_length];
        let middle = dot(front, sun);
        let side = along_x * (LINE_NORMAL_SIDE * sun.y) - along_y * (LINE_NORMAL_SIDE * sun.x);
        let cosine =
            0.5 * ((middle + side).fast_max(f32x4::ZERO) + (middle - side).fast_max(f32x4::ZERO));
        let cosine = MEAN_COSINE + (cosine - MEAN_COSINE) / weight.sqrt();
        let mut sky = splat(OPEN_SKY_LEVEL);
        if view.has_baked_shade == 1 {
            let darkness = self.color >> DARKNESS_SHIFT & i32x4::splat(DARKNESS_STEPS - 1);
            sky *= 1.0 - darkness.round_float() * (DARKNESS_STEPS as f32).recip();
        }
        (limit(cosine, f32x4::ONE) * MAX_LIGHT_LEVEL).fast_round_int() << SUN_SHIFT
            | sky.fast_round_int()
    }
}

impl ViewUniforms {
    pub(super) fn eye_distances(&self, [_, _, z]: Points) -> f32x4 {
        1.0 - z * self.convergence
    }

    /// Returns the widths to draw stems at, in world units, at these distances from the eye.
    #[inline(always)]
    pub(super) fn drawn_widths(&self, widths: f32x4, distances: f32x4) -> f32x4 {
        let lines = distances * (2.0 * self.min_radius / self.scale);
        let widening = (lines * self.per_widest_bare).fast_max(f32x4::ONE);
        widths.fast_max((widths.fast_max(splat(self.finest)) * widening).fast_min(lines))
    }

    #[inline(always)]
    pub(super) fn depth_levels(&self, depths: f32x4) -> i32x4 {
        let bits: i32x4 = bytemuck::cast(depths.fast_max(splat(self.least_depth)));
        let ulps = (bits - i32x4::splat(self.least_depth.to_bits() as i32)).round_float();
        (ulps * self.levels_per_ulp).fast_min(splat(MAX_DEPTH_LEVEL)).fast_round_int()
    }

    #[inline(always)]
    pub(super) fn on_grid(&self, [x, y, z]: Points) -> OnGrid {
        let nearness = 1.0 / self.eye_distances([x, y, z]);
        let scale = nearness * self.pixel.recip();
        OnGrid {
            x: x * scale - self.window.x / self.pixel,
            y: self.window.w / self.pixel - y * scale,
            depth: (z * self.depth_slope + self.depth_offset) * nearness,
            scale,
        }
    }
}
