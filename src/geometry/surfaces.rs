//! The shapes that are made of triangles: polygons and tubes, which store their own, and organs,
//! which are instances of a shared mesh.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat3, Vec2, Vec3, Vec3A};
use rayon::prelude::*;

use super::bounds::{Ball, Bounds};
use super::mesh::{IndexedMesh, ORGAN_COLOR, OrganMesh, Vertex};
use super::shapes::{Shape, TextLabel};
use super::span::Span;

/// One triangle, with a normal at each corner. It is lit from both sides.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Triangle {
    pub corners: [Vec3; 3],
    /// The fourth byte of each is the darkness at its corner.
    normals: [[i8; 4]; 3],
    pub color: i16,
    /// Orders surfaces that lie in one plane: a higher layer hides a lower one.
    layer: u16,
}

/// The layer of a triangle that no wind moves. It counts as the lowest. shaders/surfaces.wgsl knows it, and
/// the layers of organs, by their top bit.
const FIXED: u16 = 1 << 15;

/// The texture coordinates of the corners of a [`Triangle`].
pub type TriangleUv = [Vec2; 3];

/// One instance of an [`OrganMesh`].
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Organ {
    pub origin: Vec3,
    /// The mesh's x, y and z axes in the world. They are perpendicular, and their lengths scale it.
    pub axes: [Vec3; 3],
    pub color: i16,
    layer: u16,
}

/// The organs that share one mesh.
#[derive(Clone, Debug)]
pub struct InstanceBatch {
    pub mesh: Arc<OrganMesh>,
    pub organs: Vec<Organ>,
}

#[derive(Clone, Debug, Default)]
pub struct Surfaces {
    pub triangles: Vec<Triangle>,
    /// The texture coordinates of the first triangles. They are kept apart, so that the many that need
    /// none, such as LOD proxies and plain tubes, take no room for them.
    pub uvs: Vec<TriangleUv>,
    pub batches: Vec<InstanceBatch>,
    /// The spans of all tubes, from which a mesh of any detail can be made.
    pub spans: Vec<Span>,
    /// The parts of `triangles` that draw those spans, in order.
    pub tube_triangles: Vec<Range<usize>>,
    /// The labels of one tree. A forest keeps those of its specimens in its layout.
    pub labels: Vec<TextLabel>,
}

/// Rounds a normal of length 127. Adding before truncating spares the call that `round` would be.
#[inline]
fn packed(normal: Vec3A) -> [i8; 3] {
    (normal + 128.5).to_array().map(|part| (part as i32 - 128).clamp(-127, 127) as i8)
}

impl Triangle {
    pub fn smooth(vertices: [Vertex; 3], color: i16) -> Self {
        Self::new(
            vertices.map(|vertex| vertex.position),
            vertices.map(|vertex| vertex.normal),
            color,
        )
    }

    /// As [`smooth`](Self::smooth), with the texture coordinates of its corners.
    pub fn mapped(vertices: [Vertex; 3], color: i16) -> (Self, TriangleUv) {
        let triangle = Self::smooth(vertices, color);
        let [a, b, c] = vertices.map(|vertex| vertex.uv);
        (triangle, if triangle.corners[1] == vertices[1].position { [a, b, c] } else { [a, c, b] })
    }

    /// Winds the corners anticlockwise about the normals. A zero normal becomes the face's.
    pub fn new(mut corners: [Vec3; 3], mut normals: [Vec3; 3], color: i16) -> Self {
        let [a, b, c] = corners;
        let face = (b - a).normalize_or_zero().cross((c - a).normalize_or_zero());
        let face = face.normalize_or(Vec3::Z);
        if face.dot(normals.iter().sum()) < 0.0 {
            corners.swap(1, 2);
            normals.swap(1, 2);
        }
        let pack = |normal: Vec3| {
            let scaled = (127.0 * normal.normalize_or(face)).round();
            scaled.extend(0.0).to_array().map(|part| part as i8)
        };
        Self { corners, normals: normals.map(pack), color, layer: 0 }
    }

    pub fn flat(corners: [Vec3; 3], color: i16) -> Self {
        Self::new(corners, [Vec3::ZERO; 3], color)
    }

    /// Returns it under a rigid motion that also magnifies by `scale`.
    #[inline]
    pub fn transformed(&self, by: &Affine3A, scale: f32) -> Self {
        let turned = |[x, y, z, darkness]: [i8; 4]| {
            let [x, y, z] = packed(by.matrix3 * Vec3A::new(x.into(), y.into(), z.into()) / scale);
            [x, y, z, darkness]
        };
        let [a, b, c] = self.normals;
        let normals = if a == b && a == c { [turned(a); 3] } else { self.normals.map(turned) };
        Self { corners: self.corners.map(|corner| by.transform_point3(corner)), normals, ..*self }
    }

    pub fn recolored(self, color: impl FnOnce(i16) -> i16) -> Self {
        Self { color: color(self.color), ..self }
    }

    /// Makes a triangle from the position, the unit normal and the darkness of each corner. The light
    /// there is multiplied by one less the darkness.
    pub fn shaded(corners: [(Vec3, Vec3, f32); 3], color: i16) -> Self {
        let normals = corners.map(|(_, normal, darkness)| {
            let [x, y, z] = packed(127.0 * Vec3A::from(normal));
            [x, y, z, (128.0 * darkness + 0.5) as i8]
        });
        Self { corners: corners.map(|(position, ..)| position), normals, color, layer: 0 }
    }

    /// Returns it as a part of the ground or of an obstacle, which stays still in the wind.
    pub fn fixed(self) -> Self {
        Self { layer: FIXED, ..self }
    }

    pub fn is_fixed(&self) -> bool {
        self.layer == FIXED
    }

    pub fn has_area(&self) -> bool {
        let [a, b, c] = self.corners.map(Vec3::as_dvec3);
        (b - a).cross(c - a) != glam::DVec3::ZERO
    }

    /// Its corners, with no texture coordinates. [`Surfaces::vertices`] has those too.
    pub fn vertices(&self) -> [Vertex; 3] {
        std::array::from_fn(|corner| {
            let [x, y, z, darkness] = self.normals[corner].map(f32::from);
            let normal = Vec3::new(x, y, z).normalize_or(Vec3::Z);
            let shade = 1.0 - darkness / 128.0;
            Vertex { shade, ..Vertex::new(self.corners[corner], normal, self.color.into()) }
        })
    }

    /// A bounding ball. shaders/surfaces.wgsl computes the same one.
    pub fn ball(&self) -> Ball {
        let center = self.corners.iter().sum::<Vec3>() / 3.0;
        let squares = self.corners.iter().map(|corner| corner.distance_squared(center));
        (center, squares.fold(0.0, f32::max).sqrt())
    }
}

impl OrganMesh {
    /// A mesh with these triangles at every level. Those of palette index 0 take the organ's colour.
    pub fn of_triangles(triangles: &[Triangle]) -> Self {
        let mut mesh = IndexedMesh::default();
        for triangle in triangles {
            let color = if triangle.color == 0 { ORGAN_COLOR } else { triangle.color.into() };
            mesh.add(triangle.vertices().map(|vertex| Vertex { color, ..vertex }), &[[0, 1, 2]]);
        }
        Self::new([mesh.clone(), mesh.clone(), mesh]).mapped_flat()
    }
}

impl Organ {
    pub fn new(origin: Vec3, axes: [Vec3; 3], color: i16) -> Self {
        Self { origin, axes, color, layer: 0 }
    }

    #[inline]
    pub fn transformed(&self, by: &Affine3A) -> Self {
        let axes = self.axes.map(|axis| by.transform_vector3(axis));
        Self { origin: by.transform_point3(self.origin), axes, ..*self }
    }

    pub fn recolored(self, color: impl FnOnce(i16) -> i16) -> Self {
        Self { color: color(self.color), ..self }
    }

    /// The corners of the triangles of one level of its mesh.
    pub fn triangles(&self, level: &IndexedMesh) -> Vec<[Vec3; 3]> {
        let corner = |vertex: u32| self.place(level.vertices[vertex as usize].position);
        level.triangles.iter().map(|triangle| triangle.map(corner)).collect()
    }

    /// Transforms a point from the mesh's frame to the world.
    #[inline]
    pub fn place(&self, point: Vec3) -> Vec3 {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y + self.axes[2] * point.z
    }

    /// A bounding ball. shaders/surfaces.wgsl computes the same one.
    pub fn ball(&self, mesh: &OrganMesh) -> Ball {
        (self.place(mesh.center), mesh.radius * self.scale())
    }

    fn scale(&self) -> f32 {
        self.axes.iter().map(|axis| axis.length_squared()).fold(0.0, f32::max).sqrt()
    }

    fn color_of(&self, vertex: &Vertex) -> i32 {
        if vertex.color == ORGAN_COLOR { self.color.into() } else { vertex.color }
    }

    /// Transforms vertices of the organ's mesh to the world, and gives them its colour.
    pub fn vertices<'a>(&'a self, vertices: &'a [Vertex]) -> impl Iterator<Item = Vertex> + 'a {
        // The cofactor matrix transforms normals even if the organ is flattened along one axis.
        let [x, y, z] = self.axes.map(|axis| axis / self.scale());
        let normal_matrix = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        vertices.iter().map(move |vertex| Vertex {
            position: self.place(vertex.position),
            normal: (normal_matrix * vertex.normal).normalize_or(Vec3::Z),
            color: self.color_of(vertex),
            ..*vertex
        })
    }
}

impl Surfaces {
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty() && self.organ_count() == 0
    }

    pub fn organ_count(&self) -> usize {
        self.batches.iter().map(|batch| batch.organs.len()).sum()
    }

    /// The number of triangles, with the organs at this level of detail.
    pub fn triangle_count(&self, level: usize) -> usize {
        let of_batch =
            |batch: &InstanceBatch| batch.organs.len() * batch.mesh.levels[level].triangles.len();
        self.triangles.len() + self.batches.iter().map(of_batch).sum::<usize>()
    }

    pub fn bytes(&self) -> u64 {
        let organs = self.organ_count() * size_of::<Organ>();
        let triangles = size_of_val(&*self.triangles) + size_of_val(&*self.uvs);
        let labels: u64 = self.labels.iter().map(TextLabel::bytes).sum();
        (triangles + size_of_val(&*self.spans) + organs) as u64 + labels
    }

    /// The corners of one of its loose triangles.
    pub fn vertices(&self, triangle: usize) -> [Vertex; 3] {
        let vertices = self.triangles[triangle].vertices();
        let uv = self.uvs.get(triangle).copied().unwrap_or_default();
        std::array::from_fn(|corner| Vertex { uv: uv[corner], ..vertices[corner] })
    }

    /// The spans that are smooth stems.
    pub fn stems(&self) -> impl Iterator<Item = &Span> {
        self.spans.iter().filter(|span| span.is_stem)
    }

    pub fn is_in_tube(&self, triangle: usize) -> bool {
        let run = self.tube_triangles.partition_point(|run| run.end <= triangle);
        self.tube_triangles.get(run).is_some_and(|run| run.contains(&triangle))
    }

    /// Returns no surfaces, with exactly the room to [`append`](Self::append) those of these trees.
    pub(super) fn with_room_for<'a>(trees: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let total = |count: &dyn Fn(&Self) -> usize| trees.clone().map(count).sum();
        let batches = trees.clone().take(1).flat_map(|tree| tree.batches.iter().enumerate());
        let empty_batch = |(index, batch): (usize, &InstanceBatch)| InstanceBatch {
            mesh: batch.mesh.clone(),
            organs: Vec::with_capacity(total(&|tree| tree.batches[index].organs.len())),
        };
        Self {
            triangles: Vec::with_capacity(total(&|tree| tree.triangles.len())),
            uvs: Vec::with_capacity(total(&|tree| tree.uvs.len())),
            batches: batches.map(empty_batch).collect(),
            spans: Vec::with_capacity(total(&|tree| tree.spans.len())),
            ..Self::default()
        }
    }

    /// The first shape and the length of the array of triangles, and then of each batch of organs.
    pub fn arrays(&self) -> impl Iterator<Item = (Shape, usize)> {
        let batches = self.batches.iter().enumerate();
        let organs = batches.map(|(at, batch)| (Shape::Organ(at, 0), batch.organs.len()));
        [(Shape::Triangle(0), self.triangles.len())].into_iter().chain(organs)
    }

    /// The palette index of every triangle, with the organs at their finest.
    pub(super) fn colors(&self) -> impl Iterator<Item = i32> {
        let organs = self.batches.iter().flat_map(|InstanceBatch { mesh, organs }| {
            let IndexedMesh { vertices, triangles } = &mesh.levels[0];
            let firsts = triangles.iter().map(|&[first, ..]| &vertices[first as usize]);
            organs.iter().flat_map(move |organ| firsts.clone().map(|vertex| organ.color_of(vertex)))
        });
        self.triangles.iter().map(|triangle| triangle.color.into()).chain(organs)
    }

    pub fn bounds(&self) -> Bounds {
        /// More than the relative error of placing a point.
        const ROUNDING: f32 = 1e-5;
        let around = |bounds: Bounds, point: Vec3| {
            // `min` and `max` would ignore a NaN. A huge box makes sure that it is reported.
            bounds.union(Bounds::of_ball(if point.is_nan() { Vec3::MAX } else { point }, 0.0))
        };
        let triangles = self.triangles.par_iter().with_min_len(4096);
        let triangles = triangles.fold(Bounds::default, |bounds, triangle| {
            triangle.corners.into_iter().fold(bounds, around)
        });
        let organs = self.batches.par_iter().flat_map(|InstanceBatch { mesh, organs }| {
            organs.par_iter().with_min_len(1024).fold(Bounds::default, |bounds, organ| {
                // Most organs lie well inside the box of those before them.
                let (center, radius) = organ.ball(mesh);
                let reach = radius + ROUNDING * (radius + center.abs().max_element());
                if ((center - reach).cmpgt(bounds.min) & (center + reach).cmplt(bounds.max)).all() {
                    return bounds;
                }
                mesh.outline.iter().map(|&point| organ.place(point)).fold(bounds, around)
            })
        });
        triangles.chain(organs).reduce(Bounds::default, Bounds::union)
    }

    /// Puts what was drawn later in higher layers, and the organs above the triangles.
    pub(super) fn number_layers(&mut self) {
        let layer = |index: usize, count: usize| (index as u64 * (1 << 15) / count as u64) as u16;
        let count = self.triangles.len();
        for (index, triangle) in
            self.triangles.iter_mut().enumerate().filter(|(_, own)| !own.is_fixed())
        {
            triangle.layer = layer(index, count);
        }
        let count = self.organ_count();
        let organs = self.batches.iter_mut().flat_map(|batch| &mut batch.organs);
        organs.enumerate().for_each(|(index, organ)| organ.layer = (1 << 15) + layer(index, count));
    }

    /// Adds the surfaces of another tree with the same batches, under a rigid motion that also
    /// magnifies by `scale`.
    pub(super) fn append(&mut self, other: &Self, by: &Affine3A, scale: f32) {
        let first = self.triangles.len();
        let tubes = other.tube_triangles.iter().map(|run| first + run.start..first + run.end);
        self.tube_triangles.extend(tubes);
        if !other.uvs.is_empty() {
            self.uvs.resize(first, TriangleUv::default());
            self.uvs.extend(&other.uvs);
        }
        self.spans.extend(other.spans.iter().map(|span| span.transformed(by, scale)));
        self.triangles.extend(other.triangles.iter().map(|own| own.transformed(by, scale)));
        for (own, added) in self.batches.iter_mut().zip(&other.batches) {
            own.organs.extend(added.organs.iter().map(|organ| organ.transformed(by)));
        }
    }

    /// The corners of the triangles of one shape, at a level of detail. A segment or sphere has none.
    pub fn corners(&self, shape: Shape, level: usize) -> Vec<[Vec3; 3]> {
        match shape {
            Shape::Segment(_) | Shape::Sphere(_) => Vec::new(),
            Shape::Triangle(index) => vec![self.triangles[index].corners],
            Shape::Organ(batch, index) => {
                let InstanceBatch { mesh, organs } = &self.batches[batch];
                organs[index].triangles(&mesh.levels[level])
            }
        }
    }
}
