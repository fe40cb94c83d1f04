//! Facets and organs to samples. It follows shaders/surfaces.wgsl, but lights only the corners.

use std::sync::atomic::AtomicU32;

use glam::{Vec2, Vec3A};

use super::lens::KEY;
use super::{BRIGHTEST, COLOR_SHIFT, DEPTH_SHIFT, DEPTHS, LIGHTS, keep_nearer};
use crate::geometry::{Ball, InstanceBatch, Shape, Surfaces, Vertex};
use crate::render::page::Page;
use crate::render::plan::Draw;
use crate::render::shot::{NEAR, Uniforms};

/// As in the shaders.
const MOST_ENLARGED: f32 = 5.0;
const GLOW: f32 = 0.48;

/// A vertex among the samples.
#[derive(Clone, Copy)]
struct Corner {
    at: Vec2,
    /// Its levels of depth and of light, or NaN if it is behind the eye.
    levels: Vec2,
    color: u32,
}

pub fn write(
    view: &Uniforms,
    surfaces: &Surfaces,
    page: &Page,
    draw: &Draw,
    samples: &[AtomicU32],
) {
    let (turn, target) = (view.turn(), view.target());
    let corner = |vertex: Vertex, (center, radius): Ball, glow: f32| {
        let growth = (draw.draft_size.sqrt() / (2.0 * radius).max(view.least_width))
            .clamp(1.0, MOST_ENLARGED);
        let point = turn * (Vec3A::from(center.lerp(vertex.position, growth)) - target);
        let (distance, normal) =
            (1.0 - point.z * view.convergence, turn * Vec3A::from(vertex.normal) / view.scale);
        let facing = normal * normal.dot((-point * view.convergence).with_z(distance)).signum();
        let light = view.light_at(facing) + glow * (-facing.dot(KEY)).max(0.0);
        let levels =
            Vec2::new(view.depth_level(point.z), light * vertex.shade * (LIGHTS / BRIGHTEST) + 0.5);
        Corner {
            at: view.pixel_of(point),
            levels: if distance < NEAR as f32 { Vec2::NAN } else { levels },
            color: view.wrapped(vertex.color) + view.ink,
        }
    };
    match page.shapes(draw) {
        (Shape::Organ(batch, first), order) => {
            let InstanceBatch { mesh, organs } = &surfaces.batches[batch];
            let (level, mut corners) = (&mesh.levels[draw.level], Vec::new());
            for organ in order.map(|index| &organs[first + index]) {
                let ball = organ.ball(mesh);
                corners.clear();
                corners.extend(
                    organ.vertices(&level.vertices).map(|vertex| corner(vertex, ball, GLOW)),
                );
                level.triangles.iter().for_each(|&[a, b, c]| {
                    fill(
                        [corners[a as usize], corners[b as usize], corners[c as usize]],
                        view.hair_size,
                        samples,
                    )
                });
            }
        }
        (Shape::Triangle(first), order) => {
            for facet in order.map(|index| &surfaces.triangles[first + index]) {
                let ([a, b, c], ball) = (facet.vertices(), facet.ball());
                let glow =
                    if a.normal == b.normal && a.normal == c.normal { GLOW } else { 0.3 * GLOW };
                fill(
                    [corner(a, ball, glow), corner(b, ball, glow), corner(c, ball, glow)],
                    view.hair_size,
                    samples,
                );
            }
        }
        _ => {}
    }
}

#[inline]
fn fill([a, b, c]: [Corner; 3], [width, height]: [u32; 2], samples: &[AtomicU32]) {
    let (low, high) = (a.at.min(b.at).min(c.at) + 0.5, a.at.max(b.at).max(c.at) + 0.5);
    let (columns, rows) =
        (low.x as u32..(high.x as u32).min(width), low.y as u32..(high.y as u32).min(height));
    let (to_b, to_c) = (b.at - a.at, c.at - a.at);
    let area = to_b.perp_dot(to_c);
    if columns.is_empty()
        || rows.is_empty()
        || area == 0.0
        || (a.levels + b.levels + c.levels).is_nan()
    {
        return;
    }
    // The shares of b and of c, and how they change along a row.
    let (per_b, per_c) = (-to_c.perp() / area, to_b.perp() / area);
    let step = Vec2::new(per_b.x, per_c.x);
    for row in rows {
        let offset = Vec2::new(columns.start as f32, row as f32) + 0.5 - a.at;
        let mut shares = Vec2::new(offset.dot(per_b), offset.dot(per_c));
        for slot in &samples[(row * width + columns.start) as usize..][..columns.len()] {
            if shares.min_element().min(1.0 - shares.element_sum()) >= -1e-4 {
                let levels =
                    a.levels + (b.levels - a.levels) * shares.x + (c.levels - a.levels) * shares.y;
                let levels = levels.min(Vec2::new(DEPTHS, LIGHTS));
                keep_nearer(
                    slot,
                    (levels.x as u32 + 1) << DEPTH_SHIFT | a.color << COLOR_SHIFT | levels.y as u32,
                );
            }
            shares += step;
        }
    }
}
