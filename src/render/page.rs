//! A buffer of instances on the GPU, all of one kind.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::util::DeviceExt;

use super::Gpu;
use super::plan::Draw;
use crate::geometry::{CLUSTER, Geometry, LEVELS, Mesh, Segment, Shape, Vertex};

pub struct Page {
    pub buffer: wgpu::Buffer,
    /// Its shapes in the geometry follow on from this one.
    pub origin: Shape,
    /// By instance, which of its cluster's shapes it is.
    pub order: Vec<u16>,
    /// What its organs share.
    pub mesh: Option<MeshBuffers>,
}

/// A vertex, and the ball around its mesh.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct BallVertex(Vertex, [f32; 4]);

#[derive(Clone)]
pub struct MeshBuffers {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// Each level's part of the indices.
    pub levels: [Range<u32>; LEVELS],
}

impl MeshBuffers {
    pub fn new(gpu: &Gpu, mesh: &Mesh) -> Self {
        let (mut vertices, mut indices) = (Vec::new(), Vec::<u32>::new());
        let levels = mesh.levels.each_ref().map(|level| {
            let first = indices.len() as u32;
            indices.extend(
                level.triangles.as_flattened().iter().map(|index| index + vertices.len() as u32),
            );
            vertices.extend(
                level
                    .vertices
                    .iter()
                    .map(|&vertex| BallVertex(vertex, mesh.center.extend(mesh.radius).into())),
            );
            first..indices.len() as u32
        });
        Self {
            vertices: gpu.buffer(&vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.buffer(&indices, wgpu::BufferUsages::INDEX),
            levels,
        }
    }
}

impl Gpu {
    pub(super) fn buffer<T: Pod>(&self, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(items),
            usage,
        })
    }
}

impl Page {
    /// The first shape of the cluster that a draw is from, and how far past it each of the draw's is.
    pub fn shapes(&self, draw: &Draw) -> (Shape, impl ExactSizeIterator<Item = usize>) {
        let Range { start, end } = draw.instances;
        (
            self.origin.plus(start as usize),
            self.order[start as usize..end as usize].iter().map(|&index| index.into()),
        )
    }

    /// The stems of a draw, in any order.
    pub fn gather<'a>(
        &self,
        geometry: &'a Geometry,
        draw: &Draw,
        stems: &'a mut Vec<Segment>,
    ) -> &'a [Segment] {
        stems.clear();
        match self.shapes(draw) {
            (Shape::Segment(first), order) if order.len() == CLUSTER => {
                return &geometry.segments()[first..][..CLUSTER];
            }
            (Shape::Segment(first), order) => {
                let segments = &geometry.segments()[first..];
                stems.extend(order.map(|index| segments[index]));
            }
            (first, order) => stems.extend(order.map(|index| geometry.stem(first.plus(index)))),
        }
        stems
    }
}
