//! Draws triangles and organs as shaders/surfaces.wgsl does, but lights only their corners. Of a texture
//! it draws the outline, in the mean colour.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Mat3A, Vec2, Vec3, Vec3A};

use super::batch::Batch;
use super::sample::{keep_nearer, light_bits, pack};
use crate::geometry::{
    Ball, Geometry, InstanceBatch, Look, Material, OrganMesh, Shape, Texels, Vertex,
};
use crate::render::constants::*;
use crate::render::uniforms::{Uniforms, ViewUniforms};

/// A projected and lit vertex.
#[derive(Clone, Copy)]
struct Corner {
    /// In pixels.
    at: Vec2,
    /// Its levels of sun and of sky, and its depth, or NaN if it is behind the near plane.
    levels: Vec3A,
    color: u32,
}

/// The material of each palette entry, for loose triangles or for the organs of one mesh.
struct Materials<'a> {
    look: &'a Look,
    /// The entries that have materials of their own, and then all the others.
    entries: Vec<Material>,
}

impl<'a> Materials<'a> {
    fn new(look: &'a Look, mesh: Option<&OrganMesh>) -> Self {
        let own = (0..look.materials.len()).map(|entry| look.material(entry as i32, mesh));
        let others = mesh.and_then(|mesh| mesh.material.clone()).unwrap_or_default();
        Self { look, entries: own.chain([others]).collect() }
    }

    /// Returns the translucency of a shape of this colour, given its `usual` one, and any cut-out.
    #[inline]
    fn of(&self, color: i32, usual: f32) -> (f32, Option<&Texels>) {
        let last = self.entries.len() - 1;
        let entry = if (0..last as i32).contains(&color) {
            color as usize
        } else if last == 0 {
            0
        } else {
            self.look.wrap(color).min(last)
        };
        let material = &self.entries[entry];
        (material.translucency(usual), material.cut_out().map(|texture| texture.texels()))
    }
}

pub fn draw(uniforms: &Uniforms, geometry: &Geometry, batch: &Batch, samples: &[AtomicU32]) {
    let Geometry { surfaces, look, .. } = geometry;
    let Uniforms { view, breeze, .. } = uniforms;
    let rotation = Mat3A::from(view.rotation);
    let look_at = Vec3A::from(view.look_at);
    // An LOD proxy is enlarged about the centre of its bounding ball.
    let enlargement = |(center, radius): Ball| {
        let width = (2.0 * radius).max(view.finest);
        let speck =
            MAX_LINE_WIDTH * view.pixel * view.toward_eye(view.to_view(center)).z / view.scale;
        (
            center,
            (batch.proxy_size.sqrt().min(MAX_PROXY_GROWTH * width.max(speck)) / width).max(1.0),
        )
    };
    let corner = |vertex: Vertex,
                  (center, growth): (Vec3, f32),
                  is_fixed: bool,
                  translucency: f32,
                  shares: Vec2| {
        let enlarged = center.lerp(vertex.position, growth);
        let placed = if is_fixed { enlarged } else { breeze.swayed(enlarged) };
        let point = rotation * (Vec3A::from(placed) - look_at);
        let toward_eye = view.toward_eye(point);
        let normal = rotation * Vec3A::from(vertex.normal) / view.scale;
        let facing = normal * normal.dot(toward_eye).signum();
        let light = uniforms.light_levels(facing, translucency) * shares;
        let levels = Vec3A::from((light, view.depth_of(point.z)));
        Corner {
            at: view.pixel_of(point),
            levels: if toward_eye.z < NEAR { Vec3A::NAN } else { levels },
            color: view.palette_index(vertex.color) + view.ink,
        }
    };
    let offsets = batch.offsets.iter().map(|&offset| usize::from(offset));
    match batch.first_shape {
        Shape::Organ(index, first) => {
            let InstanceBatch { mesh, organs } = &surfaces.batches[index];
            let level = &mesh.levels[batch.mesh_level];
            let materials = Materials::new(look, Some(mesh));
            let mut corners = Vec::new();
            for organ in offsets.map(|offset| &organs[first + offset]) {
                let proxy = enlargement(organ.ball(mesh));
                corners.clear();
                let light = view.baked_light(organ.color.into());
                let mut organ = *organ;
                organ.color = view.color_index(organ.color.into()) as i16;
                if breeze.blows() {
                    let (center, radius) = organ.ball(mesh);
                    organ.axes = organ
                        .axes
                        .map(breeze.flutter(organ.origin, center.distance(organ.origin) + radius));
                }
                let mut material = None;
                corners.extend(organ.vertices(&level.vertices).map(|at| {
                    material.take_if(|(color, _)| *color != at.color);
                    let (_, (translucency, cut_out)) =
                        *material.get_or_insert_with(|| (at.color, materials.of(at.color, 1.0)));
                    (
                        corner(at, proxy, false, translucency, Vec2::new(1.0, light) * at.shade),
                        cut_out,
                    )
                }));
                for triangle in &level.triangles {
                    let [a, b, c] = triangle.map(|index| index as usize);
                    let projected = [corners[a].0, corners[b].0, corners[c].0];
                    match corners[a].1 {
                        None => fill(projected, view, samples, |_| true),
                        Some(texels) => {
                            let uvs = [a, b, c].map(|index| level.vertices[index].uv);
                            fill(projected, view, samples, |weights| {
                                texels.keeps(mixed(uvs, weights))
                            });
                        }
                    }
                }
            }
        }
        Shape::Triangle(first) => {
            let materials = Materials::new(look, None);
            for index in offsets.map(|offset| first + offset) {
                let triangle = &surfaces.triangles[index];
                let [a, b, c] = triangle.vertices();
                let proxy = if batch.proxy_size > 0.0 {
                    enlargement(triangle.ball())
                } else {
                    (Vec3::ZERO, 1.0)
                };
                let is_flat = a.normal == b.normal && a.normal == c.normal;
                let (color, light) = (view.color_index(a.color), view.baked_light(a.color));
                let (translucency, cut_out) =
                    materials.of(color, if is_flat { 1.0 } else { TUBE_TRANSLUCENCY });
                let corner = |at: Vertex| {
                    corner(
                        Vertex { color, ..at },
                        proxy,
                        triangle.is_fixed(),
                        translucency,
                        Vec2::new(1.0, at.shade * light),
                    )
                };
                let projected = [corner(a), corner(b), corner(c)];
                match cut_out.zip(surfaces.uvs.get(index)) {
                    None => fill(projected, view, samples, |_| true),
                    Some((texels, &uvs)) => fill(projected, view, samples, |weights| {
                        texels.keeps(mixed(uvs, weights).fract_gl())
                    }),
                }
            }
        }
        _ => {}
    }
}

#[inline]
fn mixed([a, b, c]: [Vec2; 3], weights: Vec3A) -> Vec2 {
    a * weights.x + b * weights.y + c * weights.z
}

/// Fills the pixels whose barycentric weights it `keeps`.
#[inline]
fn fill(
    [a, b, c]: [Corner; 3],
    view: &ViewUniforms,
    samples: &[AtomicU32],
    keeps: impl Fn(Vec3A) -> bool,
) {
    let [width, height] = view.grid_size.into();
    let low = a.at.min(b.at).min(c.at) + 0.5;
    let high = a.at.max(b.at).max(c.at) + 0.5;
    let columns = low.x as u32..(high.x as u32).min(width);
    let rows = low.y as u32..(high.y as u32).min(height);
    let [to_b, to_c] = [b.at - a.at, c.at - a.at];
    let area = to_b.perp_dot(to_c);
    let is_empty = columns.is_empty() || rows.is_empty() || area == 0.0;
    if is_empty || (a.levels + b.levels + c.levels).is_nan() {
        return;
    }
    // The gradients of the barycentric weights, and of the levels.
    let [per_b, per_c] = [-to_c.perp() / area, to_b.perp() / area];
    let across = Vec3A::new(-per_b.x - per_c.x, per_b.x, per_c.x);
    let down = Vec3A::new(-per_b.y - per_c.y, per_b.y, per_c.y);
    let change =
        |weights: Vec3A| (b.levels - a.levels) * weights.y + (c.levels - a.levels) * weights.z;
    let step = change(across);
    let nearest = view.depth_level(a.levels.max(b.levels).max(c.levels).z) + 1;
    let per_column = (across + 1e-20).recip();
    let rises = per_column.cmpgt(Vec3A::ZERO);
    for row in rows {
        // The row's span is where no weight is negative. Columns count from the first of the box.
        let offset = Vec2::new(columns.start as f32, row as f32) + 0.5 - a.at;
        let weights = Vec3A::X + across * offset.x + down * offset.y;
        let zeros = -(weights + 1e-4) * per_column;
        let enters = Vec3A::select(rises, zeros, Vec3A::NEG_ONE).max_element();
        let leaves = Vec3A::select(rises, Vec3A::INFINITY, zeros).min_element();
        let first = (enters + 1.0) as i32;
        let end = ((leaves + 1.0) as i32).min(columns.len() as i32);
        if first >= end {
            continue;
        }
        let mut weights = weights + across * first as f32;
        let mut levels = a.levels + change(weights);
        let start = (row * width + columns.start) as usize + first as usize;
        for (column, slot) in
            (columns.start + first as u32..).zip(&samples[start..][..(end - first) as usize])
        {
            // In a crown, most pixels are hidden already. Whether a cut-out keeps one cannot be predicted.
            if slot.load(Relaxed) >> DEPTH_SHIFT <= nearest {
                let light = light_bits(levels.truncate(), column, row);
                let sample = pack(view.depth_level(levels.z), a.color, light);
                keep_nearer(slot, sample * u32::from(keeps(weights)));
            }
            weights += across;
            levels += step;
        }
    }
}
