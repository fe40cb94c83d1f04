//! A whole geometry as triangles, a batch at a time.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::Vec3;

use crate::geometry::{Geometry, InstanceBatch, Level, Segment, Shape, Vertex};

/// About the vertices of a batch.
const VERTICES: usize = 1 << 14;

/// No stem is thinner than this share of the plant's radius, as none is thinner than a pixel on the screen.
const THINNEST: f32 = 1.5e-3;

/// How finely stems, spheres and organs are cut into triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Detail {
    /// Stems have 4 sides
    Low,
    /// Stems have 8 sides
    #[default]
    Medium,
    /// Stems have 16 sides
    High,
}

impl Detail {
    /// The sides of a stem, the rings of its round end, and the level of an organ's mesh.
    pub(super) fn cuts(self) -> (u32, u32, usize) {
        [(4, 1, 2), (8, 2, 1), (16, 4, 0)][self as usize]
    }
}

/// Consecutive shapes of one kind.
#[derive(Clone, Copy)]
pub struct Batch {
    first: Shape,
    count: usize,
}

pub fn batches(geometry: &Geometry, detail: Detail) -> Vec<Batch> {
    let (sides, rings, level) = detail.cuts();
    let of_stem = (2 * sides * rings) as usize;
    let batches = geometry.surfaces.batches.iter().enumerate();
    let kinds = [
        (Shape::Segment(0), geometry.segments().len(), of_stem),
        (Shape::Sphere(0), geometry.spheres().len(), 3 * of_stem),
        (Shape::Triangle(0), geometry.surfaces.triangles.len(), 3),
    ];
    let organs = batches.map(|(at, batch)| {
        (Shape::Organ(at, 0), batch.organs.len(), batch.mesh.levels[level].vertices.len())
    });
    let cut = |(first, count, each): (Shape, usize, usize)| {
        let size = VERTICES.div_ceil(each.max(1));
        (0..count)
            .step_by(size)
            .map(move |at| Batch { first: first.plus(at), count: size.min(count - at) })
    };
    kinds.into_iter().chain(organs).flat_map(cut).collect()
}

impl Batch {
    /// Each vertex's colour is a place in the palette.
    pub fn mesh(self, geometry: &Geometry, detail: Detail) -> Level {
        let ((sides, rings, level), mut mesh) = (detail.cuts(), Level::default());
        let least = THINNEST * geometry.extent().radius() as f32;
        for shape in (0..self.count).map(|offset| self.first.plus(offset)) {
            let first = mesh.vertices.len() as u32;
            match shape {
                Shape::Segment(_) => {
                    add_stem(&mut mesh, &geometry.stem(shape), least, sides, rings)
                }
                Shape::Sphere(_) => {
                    add_stem(&mut mesh, &geometry.stem(shape), 0.0, sides * 3 / 2, rings * 2)
                }
                Shape::Triangle(index) => {
                    mesh.vertices.extend(geometry.surfaces.triangles[index].vertices());
                    mesh.triangles.push([first, first + 1, first + 2]);
                }
                Shape::Organ(batch, index) => {
                    let InstanceBatch { mesh: shared, organs } = &geometry.surfaces.batches[batch];
                    let (organ, shared) = (&organs[index], &shared.levels[level]);
                    // A mirrored organ's normals are turned with its triangles, so the two still agree.
                    if organ.axes != [Vec3::ZERO; 3] {
                        mesh.vertices.extend(organ.vertices(&shared.vertices));
                        mesh.triangles.extend(
                            shared
                                .triangles
                                .iter()
                                .map(|triangle| triangle.map(|corner| first + corner)),
                        );
                    }
                }
            }
        }
        mesh.vertices
            .iter_mut()
            .for_each(|vertex| vertex.color = geometry.look.place(vertex.color) as i32);
        mesh
    }
}

/// The hull of the balls at a stem's two ends.
fn add_stem(mesh: &mut Level, stem: &Segment, least_width: f32, sides: u32, rings: u32) {
    let ends = [stem.start(), stem.end()].map(Vec3::from);
    let radii = [stem.width(), stem.tip_width()].map(|width| 0.5 * width.max(least_width));
    let (axis, length) = ((ends[1] - ends[0]).normalize_or(Vec3::Y), ends[0].distance(ends[1]));
    if radii == [0.0; 2] {
        return;
    }
    // The latitude at which the cone touches both balls. A slender stem's ends are too small to be worth rounding.
    let touch = ((radii[0] - radii[1]) / length.max(f32::MIN_POSITIVE)).clamp(-0.9, 0.9).asin();
    let rings = if length > 24.0 * radii[0] { 1 } else { rings };
    let (first, (across, _)) = (mesh.vertices.len() as u32, axis.any_orthonormal_pair());
    let mut add = |end: usize, normal: Vec3| {
        mesh.vertices.push(Vertex {
            position: ends[end] + normal * radii[end],
            shade: 1.0,
            normal,
            color: stem.color(),
        });
    };
    add(0, -axis);
    let latitudes =
        (1..=rings).map(|ring| (0, -FRAC_PI_2 + (touch + FRAC_PI_2) * ring as f32 / rings as f32));
    let upper = (u32::from(length == 0.0)..rings)
        .map(|ring| (1, touch + (FRAC_PI_2 - touch) * ring as f32 / rings as f32));
    for (end, latitude) in latitudes.chain(upper) {
        for side in 0..sides {
            let ((sin, cos), (height, width)) =
                ((TAU * side as f32 / sides as f32).sin_cos(), latitude.sin_cos());
            add(
                end,
                ((across * cos + axis.cross(across) * sin) * width + axis * height).normalize(),
            );
        }
    }
    add(1, axis);
    let last = mesh.vertices.len() as u32 - 1;
    for side in 0..sides {
        let [here, next] = [side, (side + 1) % sides].map(|side| first + 1 + side);
        let top = last - first - 1 - sides;
        mesh.triangles.extend([[first, next, here], [here + top, next + top, last]]);
        for ring in (0..top).step_by(sides as usize) {
            mesh.triangles.extend([
                [here + ring, next + ring, next + ring + sides],
                [here + ring, next + ring + sides, here + ring + sides],
            ]);
        }
    }
}
