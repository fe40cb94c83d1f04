//! What is made of triangles: the triangles of polygons and tubes, and the organs that share a mesh.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::mesh::{Mesh, ORGAN_COLOR, Vertex};
use super::{Ball, Bounds, Shape};

/// One triangle, with a normal at each corner. It is lit from both sides.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Triangle {
    pub corners: [Vec3; 3],
    normals: [[i8; 4]; 3],
    pub color: i16,
    /// In a flat figure, the greater layer hides the lesser.
    layer: u16,
}

/// A mesh, put in its place.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Organ {
    pub origin: Vec3,
    /// At right angles to each other, and each as long as the mesh is scaled that way.
    pub axes: [Vec3; 3],
    pub color: i16,
    layer: u16,
}

/// The organs of one mesh.
#[derive(Clone, Debug)]
pub struct InstanceBatch {
    pub mesh: Arc<Mesh>,
    pub organs: Vec<Organ>,
}

#[derive(Clone, Debug, Default)]
pub struct Surfaces {
    pub triangles: Vec<Triangle>,
    pub batches: Vec<InstanceBatch>,
}

impl Triangle {
    /// The corners are put in the order that turns about the normals.
    pub fn new(mut corners: [Vec3; 3], mut normals: [Vec3; 3], color: i16) -> Self {
        let face = face(corners).normalize_or(Vec3::Z);
        if face.dot(normals.iter().sum()) < 0.0 {
            corners.swap(1, 2);
            normals.swap(1, 2);
        }
        let pack = |normal: Vec3| {
            (127.0 * normal.normalize_or(face))
                .round()
                .extend(0.0)
                .to_array()
                .map(|part| part as i8)
        };
        Self { corners, normals: normals.map(pack), color, layer: 0 }
    }

    pub fn flat(corners: [Vec3; 3], color: i16) -> Self {
        Self::new(corners, [Vec3::ZERO; 3], color)
    }

    pub fn has_area(&self) -> bool {
        let [a, b, c] = self.corners.map(Vec3::as_dvec3);
        (b - a).cross(c - a) != glam::DVec3::ZERO
    }

    pub fn vertices(&self) -> [Vertex; 3] {
        std::array::from_fn(|corner| {
            let [x, y, z, _] = self.normals[corner].map(f32::from);
            let normal = Vec3::new(x, y, z).normalize_or(Vec3::Z);
            Vertex { position: self.corners[corner], shade: 1.0, normal, color: self.color.into() }
        })
    }

    /// shaders/surfaces.wgsl finds the same ball.
    pub fn ball(&self) -> Ball {
        let center = self.corners.iter().sum::<Vec3>() / 3.0;
        (
            center,
            self.corners
                .iter()
                .map(|corner| corner.distance_squared(center))
                .fold(0.0, f32::max)
                .sqrt(),
        )
    }
}

fn face([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).normalize_or_zero().cross((c - a).normalize_or_zero())
}

impl Organ {
    pub fn new(origin: Vec3, axes: [Vec3; 3], color: i16) -> Self {
        Self { origin, axes, color, layer: 0 }
    }

    #[inline]
    pub fn place(&self, point: Vec3) -> Vec3 {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y + self.axes[2] * point.z
    }

    /// shaders/surfaces.wgsl finds the same ball.
    pub fn ball(&self, mesh: &Mesh) -> Ball {
        (self.place(mesh.center), mesh.radius * self.scale())
    }

    fn scale(&self) -> f32 {
        self.axes.iter().map(|axis| axis.length_squared()).fold(0.0, f32::max).sqrt()
    }

    /// What takes the mesh's normals to the organ's, even where it is flattened to nothing.
    pub fn normal_turn(&self) -> Mat3 {
        let [x, y, z] = self.axes.map(|axis| axis / self.scale());
        Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
    }

    /// The vertices of a level of its mesh, in their places.
    pub fn vertices<'a>(&'a self, vertices: &'a [Vertex]) -> impl Iterator<Item = Vertex> + 'a {
        let turn = self.normal_turn();
        vertices.iter().map(move |vertex| Vertex {
            position: self.place(vertex.position),
            normal: (turn * vertex.normal).normalize_or(Vec3::Z),
            color: if vertex.color == ORGAN_COLOR { self.color.into() } else { vertex.color },
            ..*vertex
        })
    }
}

impl Surfaces {
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty() && self.organs() == 0
    }

    pub fn organs(&self) -> usize {
        self.batches.iter().map(|batch| batch.organs.len()).sum()
    }

    /// With the organs at this level of detail.
    pub fn triangles(&self, level: usize) -> usize {
        let of_bunch =
            |batch: &InstanceBatch| batch.organs.len() * batch.mesh.levels[level].triangles.len();
        self.triangles.len() + self.batches.iter().map(of_bunch).sum::<usize>()
    }

    pub fn bytes(&self) -> u64 {
        (self.triangles.len() * size_of::<Triangle>() + self.organs() * size_of::<Organ>()) as u64
    }

    /// How many triangles there are, and then how many organs in each batch.
    pub fn counts(&self) -> Vec<usize> {
        [self.triangles.len()]
            .into_iter()
            .chain(self.batches.iter().map(|batch| batch.organs.len()))
            .collect()
    }

    pub fn bounds(&self) -> Bounds {
        let around = |bounds: Bounds, point: Vec3| {
            // Unlike `min` and `max`, this does not pass over a point that is not a number.
            bounds.union(Bounds::of_ball(if point.is_nan() { Vec3::MAX } else { point }, 0.0))
        };
        let triangles =
            self.triangles.par_iter().with_min_len(4096).fold(Bounds::default, |bounds, facet| {
                facet.corners.into_iter().fold(bounds, around)
            });
        let organs = self.batches.par_iter().flat_map(|InstanceBatch { mesh, organs }| {
            organs.par_iter().with_min_len(1024).fold(Bounds::default, |bounds, organ| {
                mesh.outline.iter().map(|&point| organ.place(point)).fold(bounds, around)
            })
        });
        triangles.chain(organs).reduce(Bounds::default, Bounds::union)
    }

    /// Puts what was drawn later in higher layers, and the organs above the triangles.
    pub(super) fn number_layers(&mut self) {
        let layer = |index: usize, count: usize| (index as u64 * (1 << 15) / count as u64) as u16;
        let count = self.triangles.len();
        self.triangles
            .iter_mut()
            .enumerate()
            .for_each(|(index, facet)| facet.layer = layer(index, count));
        let count = self.organs();
        let organs = self.batches.iter_mut().flat_map(|batch| &mut batch.organs);
        organs.enumerate().for_each(|(index, organ)| organ.layer = (1 << 15) + layer(index, count));
    }

    /// Adds those of another tree of the same species, moved by `offset`.
    pub(super) fn append(&mut self, other: &Self, offset: Vec3) {
        self.triangles.extend(other.triangles.iter().map(|facet| Triangle {
            corners: facet.corners.map(|corner| corner + offset),
            ..*facet
        }));
        for (index, InstanceBatch { mesh, organs }) in other.batches.iter().enumerate() {
            if index == self.batches.len() {
                self.batches.push(InstanceBatch { mesh: mesh.clone(), organs: Vec::new() });
            }
            self.batches[index].organs.extend(
                organs.iter().map(|organ| Organ { origin: organ.origin + offset, ..*organ }),
            );
        }
    }

    /// The corners of the triangles of one shape. A stem or a sphere has none.
    pub fn corners(&self, shape: Shape, level: usize) -> Vec<[Vec3; 3]> {
        match shape {
            Shape::Segment(_) | Shape::Sphere(_) => Vec::new(),
            Shape::Triangle(index) => vec![self.triangles[index].corners],
            Shape::Organ(batch, index) => {
                let InstanceBatch { mesh, organs } = &self.batches[batch];
                let corner = |vertex: u32| {
                    organs[index].place(mesh.levels[level].vertices[vertex as usize].position)
                };
                mesh.levels[level].triangles.iter().map(|triangle| triangle.map(corner)).collect()
            }
        }
    }
}
