//! A buffer of instances that are all of one type, and the mesh that they may share.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::geometry::{CLUSTER, IndexedMesh, LEVELS, OrganMesh, Shape, Vertex};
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
}

impl Page {
    /// Returns the shape that an instance draws.
    pub fn shape(&self, instance: u32) -> Shape {
        let index = instance as usize;
        self.first_shape.plus(index - index % CLUSTER + usize::from(self.offsets[index]))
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
        }
    }
}
