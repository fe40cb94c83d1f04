//! A buffer of instances that are all of one type, and the mesh that they may share.

use std::collections::BTreeSet;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::geometry::{
    CLUSTER, Geometry, IndexedMesh, InstanceBatch, LEVELS, ORGAN_COLOR, OrganMesh, Shape, Vertex,
};
use crate::render::coats::{Coat, Wearers, repeats};
use crate::render::gpu::Gpu;

#[derive(Clone)]
pub struct Page {
    pub buffer: wgpu::Buffer,
    /// The page holds consecutive shapes of the geometry, from this one on.
    pub first_shape: Shape,
    /// For each instance, how far its shape is from the first shape of its cluster.
    pub offsets: Vec<u16>,
    /// The mesh of a page of organs.
    pub mesh: Option<MeshBuffers>,
    /// The passes that draw its surfaces, unless they are plain.
    pub coats: Vec<Coat>,
    /// The texture coordinates of a page of triangles that has coats.
    pub uvs: Option<wgpu::Buffer>,
}

impl Page {
    /// Gives it the coats that the materials of its shapes call for.
    pub fn add_coats(&mut self, gpu: &Gpu, geometry: &Geometry) {
        let Geometry { look, surfaces, .. } = geometry;
        let count = self.offsets.len();
        match self.first_shape {
            Shape::Triangle(first) => {
                let uvs = surfaces.uvs.get(first..first + count).unwrap_or_default();
                let repeats = uvs.first().map(|_| repeats(uvs.as_flattened().iter().copied()));
                let colors =
                    surfaces.triangles[first..][..count].iter().map(|own| own.color.into());
                self.coats = Wearers { look, mesh: None, repeats }.coats(gpu, colors);
                let uv = |index: usize| uvs.get(self.offset(index)).copied().unwrap_or_default();
                let sorted = || (0..count).map(uv).collect::<Vec<_>>();
                self.uvs =
                    self.coats.first().map(|_| gpu.buffer(&sorted(), wgpu::BufferUsages::VERTEX));
            }
            Shape::Organ(batch, first) => {
                let InstanceBatch { mesh, organs } = &surfaces.batches[batch];
                let own = &self.mesh.as_ref().expect("a page of organs has a mesh").colors;
                let taken = organs[first..][..count].iter().map(|organ| organ.color.into());
                let taken = taken.take(if own.contains(&ORGAN_COLOR) { count } else { 0 });
                let colors = own.iter().copied().filter(|&color| color != ORGAN_COLOR).chain(taken);
                let uvs = mesh.levels[0].vertices.iter().map(|vertex| vertex.uv);
                let wearers = Wearers { look, mesh: Some(mesh), repeats: Some(repeats(uvs)) };
                self.coats = wearers.coats(gpu, colors);
            }
            Shape::Segment(_) | Shape::Sphere(_) => {}
        }
    }

    /// Returns how far the shape that an instance draws is from the first.
    fn offset(&self, instance: usize) -> usize {
        instance - instance % CLUSTER + usize::from(self.offsets[instance])
    }

    /// Returns the shape that an instance draws.
    pub fn shape(&self, instance: u32) -> Shape {
        self.first_shape.plus(self.offset(instance as usize))
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct MeshVertex {
    vertex: Vertex,
    /// The centre and radius of the whole mesh, by which an LOD proxy is enlarged.
    ball: [f32; 4],
}

#[derive(Clone)]
pub struct MeshBuffers {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// The range of indices for each level of detail.
    pub levels: [Range<u32>; LEVELS],
    /// The colours of its vertices.
    pub colors: BTreeSet<i32>,
}

fn colors_of(vertices: &[MeshVertex]) -> BTreeSet<i32> {
    let runs = vertices.chunk_by(|a, b| a.vertex.color == b.vertex.color);
    runs.map(|run| run[0].vertex.color).collect()
}

impl MeshBuffers {
    pub fn new(gpu: &Gpu, mesh: &OrganMesh) -> Self {
        let ball = mesh.center.extend(mesh.radius).into();
        let mut vertices = Vec::new();
        let mut indices: Vec<u32> = Vec::new();
        let levels = mesh.levels.each_ref().map(|level| {
            let first = indices.len() as u32;
            let base = vertices.len() as u32;
            indices.extend(level.triangles.as_flattened().iter().map(|index| base + index));
            vertices.extend(level.vertices.iter().map(|&vertex| MeshVertex { vertex, ball }));
            first..indices.len() as u32
        });
        Self {
            vertices: gpu.buffer(&vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.buffer(&indices, wgpu::BufferUsages::INDEX),
            levels,
            colors: colors_of(&vertices),
        }
    }

    /// A skin is the same at every level, and its ball is so large that it is never enlarged.
    pub fn of_skin(gpu: &Gpu, mesh: &IndexedMesh) -> Self {
        let ball = [0.0, 0.0, 0.0, 1e18];
        let vertices: Vec<_> =
            mesh.vertices.iter().map(|&vertex| MeshVertex { vertex, ball }).collect();
        Self {
            vertices: gpu.buffer(&vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.buffer(&mesh.triangles, wgpu::BufferUsages::INDEX),
            levels: std::array::from_fn(|_| 0..3 * mesh.triangles.len() as u32),
            colors: colors_of(&vertices),
        }
    }
}
