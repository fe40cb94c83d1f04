//! Draws capsules of modest size. Each is drawn as if in parallel projection, at its own distance.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Vec2, Vec3, Vec3A};

use super::sample::{keep_nearer, light_bits, pack};
use crate::geometry::Segment;
use crate::render::constants::*;
use crate::render::uniforms::Uniforms;

/// Perspective shows in a capsule with a greater radius in pixels, or ratio of its ends' distances.
const MAX_RADIUS: f32 = 24.0;
const MAX_DISTANCE_RATIO: f32 = 1.1;

/// Draws a stem, unless it is a line or is left to its skin.
/// Returns false if it is a capsule that only the shaders can draw.
pub fn try_draw(
    uniforms: &Uniforms,
    stem: &Segment,
    has_skin: bool,
    samples: &[AtomicU32],
) -> bool {
    let view = &uniforms.view;
    let [a, b] =
        [stem.start(), stem.end()].map(|end| view.to_view(uniforms.breeze.swayed(end.into())));
    let distances = Vec2::ONE - Vec2::new(a.z, b.z) * view.convergence;
    let radii =
        0.5 * view.scale / view.pixel * Vec2::new(stem.width(), stem.end_width()) / distances;
    let widest = radii.max_element();
    let in_world = Vec3::from(stem.end()) - Vec3::from(stem.start());
    let is_proxy = view.proxy_size > view.lod_size(in_world.length(), stem.width());
    let is_deep = distances.max_element() > MAX_DISTANCE_RATIO * distances.min_element();
    if distances.min_element() < 4.0 * NEAR {
        return has_skin;
    } else if 2.0 * widest < 0.99 * MAX_LINE_WIDTH || (has_skin && 2.0 * widest >= SKIN_PIXELS) {
        return true;
    } else if is_proxy || is_deep || widest > MAX_RADIUS {
        return false;
    }

    let [start, end] = [view.pixel_of(a), view.pixel_of(b)];
    let along = (end - start).normalize_or(Vec2::X);
    let length = start.distance(end).max(1e-6);
    // The side of a pixel at the stem, in view space.
    let unit = view.pixel * 0.5 * distances.element_sum();
    let rise = (b.z - a.z) / unit;
    let tilt = rise / length.hypot(rise);
    let taper = (radii.x - radii.y) / length.max(widest);
    // Over so short a range, depth is nearly linear in z.
    let [low, high] = [a.z.min(b.z), a.z.max(b.z) + widest * unit];
    let [lowest, highest] = [low, high].map(|z| view.depth_of(z));
    let per_z = (highest - lowest) / (high - low);
    // Any sample from this one up hides the whole capsule. It wraps to zero at the greatest depth.
    let in_front = pack(view.depth_level(highest) + 1, 0, 0);
    let color = view.palette_index(view.color_index(stem.color()));
    let baked = Vec2::new(1.0, view.baked_light(stem.color()));
    // The ground hides the round end of a planted stem that is seen from above.
    let up = Vec3A::from(view.up);
    let is_planted = view.ground_size.x > 0.0
        && stem.start()[1] == view.ground_corner.y
        && in_world.y > MIN_UPRIGHTNESS * in_world.length()
        && up.dot(view.toward_eye(a)) > 0.0;

    let corner = start.min(end) - widest + 0.5;
    let opposite = start.max(end) + widest + 0.5;
    let [width, height] = view.grid_size.into();
    let half_row = widest / along.y.abs().max(1e-6);
    for row in corner.y as u32..(opposite.y as u32).min(height) {
        let down = row as f32 + 0.5 - start.y;
        let middle = start.x + 0.5 + down * along.x / along.y.abs().max(1e-6).copysign(along.y);
        let first = corner.x.max(middle - half_row) as u32;
        for column in first..(opposite.x.min(middle + half_row) as u32).min(width) {
            let slot = &samples[(row * width + column) as usize];
            if slot.load(Relaxed) >= in_front && in_front > 0 {
                continue;
            }
            // Of all the balls along the axis, the ray first meets the one at `share` of the way.
            let offset = Vec2::new(column as f32 + 0.5 - start.x, down);
            let radius_at = |share: f32| radii.x + (radii.y - radii.x) * share;
            let radius = radius_at((offset.dot(along) / length).clamp(0.0, 1.0));
            let bulge = (radius * radius - offset.perp_dot(along).powi(2)).max(0.0).sqrt();
            let share =
                ((offset.dot(along) + bulge * tilt - radius * taper) / length).clamp(0.0, 1.0);
            let aside = offset - along * length * share;
            let radius = radius_at(share);
            let inside = radius * radius - aside.length_squared();
            let outward = Vec3A::new(aside.x, -aside.y, inside.max(0.0).sqrt());
            if inside <= 0.0 || (is_planted && up.dot(outward * unit + (b - a) * share) < 0.0) {
                continue;
            }
            let depth = lowest + (a.z + (b.z - a.z) * share + outward.z * unit - low) * per_z;
            let depth = view.depth_level(depth);
            let light = uniforms.light_levels(outward / radius, 0.0) * baked;
            keep_nearer(slot, pack(depth, color, light_bits(light, column, row)));
        }
    }
    true
}
