//! Solids of modest size to samples. Each is drawn as if in parallel projection, at its own distance.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Vec2, Vec3A};

use super::{BRIGHTEST, COLOR_SHIFT, DEPTH_SHIFT, DEPTHS, LIGHTS, keep_nearer};
use crate::geometry::Segment;
use crate::render::shot::{NEAR, Uniforms};
use crate::render::sight::WIDEST_HAIR;

/// The greatest radius in pixels, and the greatest ratio of its ends' distances. Past these, perspective shows.
const WIDEST: f32 = 24.0;
const DEEPEST: f32 = 1.1;

/// Adds a stem to the samples, unless it is a hair. Returns whether it is left to the adapter instead.
pub fn write(view: &Uniforms, stem: &Segment, samples: &[AtomicU32]) -> bool {
    let ends = [stem.start(), stem.end()].map(Vec3A::from);
    let [a, b] = ends.map(|end| view.turn() * (end - view.target()));
    let distances = Vec2::ONE - Vec2::new(a.z, b.z) * view.convergence;
    let radii =
        0.5 * view.scale / view.pixel * Vec2::new(stem.width(), stem.tip_width()) / distances;
    let (widest, girth) = (radii.max_element(), stem.width().max(view.least_width));
    let stands_in = view.draft_size > (ends[0].distance(ends[1]) + girth) * girth;
    if distances.min_element() < 4.0 * NEAR as f32 {
        return true;
    } else if 2.0 * widest < 0.99 * WIDEST_HAIR as f32 {
        return false;
    } else if stands_in
        || widest > WIDEST
        || distances.max_element() > DEEPEST * distances.min_element()
    {
        return true;
    }

    let (start, end) = (view.pixel_of(a), view.pixel_of(b));
    let (along, length) = ((end - start).normalize_or(Vec2::X), start.distance(end).max(1e-6));
    // The side of a pixel there, in view space.
    let unit = view.pixel * 0.5 * distances.element_sum();
    let rise = (b.z - a.z) / unit;
    let (tilt, slimming) = (rise / length.hypot(rise), (radii.x - radii.y) / length.max(widest));
    let [low, high] = [a.z.min(b.z), a.z.max(b.z) + widest * unit];
    let [lowest, highest] = [low, high].map(|z| view.depth_level(z).clamp(0.0, DEPTHS));
    let per_z = (highest - lowest) / (high - low);
    let (nearest, color) =
        ((highest as u32 + 2) << DEPTH_SHIFT, view.wrapped(stem.color()) << COLOR_SHIFT);
    let sky = Vec3A::from(view.sky);
    let is_planted =
        view.stands_on_ground(stem) && sky.dot((-a * view.convergence).with_z(distances.x)) > 0.0;

    let (corner, opposite) = (start.min(end) - widest + 0.5, start.max(end) + widest + 0.5);
    let ([width, height], half_run) = (view.hair_size, widest / along.y.abs().max(1e-6));
    for row in corner.y as u32..(opposite.y as u32).min(height) {
        let down = row as f32 + 0.5 - start.y;
        let middle = start.x + 0.5 + down * along.x / along.y.abs().max(1e-6).copysign(along.y);
        for column in corner.x.max(middle - half_run) as u32
            ..(opposite.x.min(middle + half_run) as u32).min(width)
        {
            let slot = &samples[(row * width + column) as usize];
            if slot.load(Relaxed) >= nearest && nearest > 0 {
                continue;
            }
            // Of the balls along the axis, the one that the ray meets first.
            let offset = Vec2::new(column as f32 + 0.5 - start.x, down);
            let radius_at = |share: f32| radii.x + (radii.y - radii.x) * share;
            let radius = radius_at((offset.dot(along) / length).clamp(0.0, 1.0));
            let bulge = (radius * radius - offset.perp_dot(along).powi(2)).max(0.0).sqrt();
            let share =
                ((offset.dot(along) + bulge * tilt - radius * slimming) / length).clamp(0.0, 1.0);
            let (aside, radius) = (offset - along * length * share, radius_at(share));
            let inside = radius * radius - aside.length_squared();
            let outward = Vec3A::new(aside.x, -aside.y, inside.max(0.0).sqrt());
            if inside <= 0.0 || (is_planted && sky.dot(outward * unit + (b - a) * share) < 0.0) {
                continue;
            }
            let depth = lowest + (a.z + (b.z - a.z) * share + outward.z * unit - low) * per_z;
            let light = view.light_at(outward / radius) * (LIGHTS / BRIGHTEST) + 0.5;
            keep_nearer(
                slot,
                (depth.min(DEPTHS) as u32 + 1) << DEPTH_SHIFT | color | light.min(LIGHTS) as u32,
            );
        }
    }
    false
}
