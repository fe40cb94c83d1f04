//! Surfaces: loose triangles, and organs, which are instances of a shared mesh.
//!
//! # How it works
//! Both are ordinary triangles, lit from either side, that let some of the light through. The plan
//! chooses the level of detail of an organ's mesh for a whole cluster, from its size on screen. Small shapes
//! are shaded only at their corners, since a crown has many of them over each pixel.
//!
//! # Data layout
//! A [`Triangle`] is one instance with its three corners, and any texture coordinates in a second
//! buffer. An [`Organ`] is one instance with an origin and
//! three axes; a second buffer has the [`MeshVertex`] values of all levels of its mesh.
//!
//! # The option turned down
//! One indexed mesh of all the triangles could not be sorted into tiers, nor have a triangle enlarged
//! as an LOD proxy.

use wgpu::{VertexStepMode, vertex_attr_array};

use crate::geometry::{Organ, Triangle, TriangleUv};
use crate::render::coats::Coat;
use crate::render::gpu_geometry::{MeshVertex, Page};
use crate::render::pipelines::{Output, PipelineSpec, Pipelines, buffer_of};
use crate::render::plan::Draw;

const TRIANGLE: [wgpu::VertexAttribute; 7] = vertex_attr_array![
    0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Snorm8x4, 4 => Snorm8x4, 5 => Snorm8x4, 6 => Sint16x2
];
const ORGAN: [wgpu::VertexAttribute; 5] = vertex_attr_array![
    0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Float32x3, 4 => Sint16x2
];
const MESH_VERTEX: [wgpu::VertexAttribute; 5] =
    vertex_attr_array![5 => Float32x4, 6 => Float32x3, 7 => Sint32, 8 => Float32x2, 9 => Float32x4];
const TRIANGLE_UV: [wgpu::VertexAttribute; 2] = vertex_attr_array![7 => Float32x4, 8 => Float32x2];

pub const TRIANGLES: PipelineSpec = PipelineSpec {
    source: include_str!("../../../shaders/surfaces.wgsl"),
    vertex: "triangle_vertex",
    fragment: "surface_fragment",
    buffers: &[buffer_of::<Triangle>(VertexStepMode::Instance, &TRIANGLE)],
    topology: wgpu::PrimitiveTopology::TriangleList,
    output: Output::Opaque,
    has_coat: false,
};

pub const ORGANS: PipelineSpec = PipelineSpec {
    vertex: "organ_vertex",
    buffers: &[
        buffer_of::<Organ>(VertexStepMode::Instance, &ORGAN),
        buffer_of::<MeshVertex>(VertexStepMode::Vertex, &MESH_VERTEX),
    ],
    ..TRIANGLES
};

pub const COATED_TRIANGLES: PipelineSpec = PipelineSpec {
    source: concat!(
        include_str!("../../../shaders/surfaces.wgsl"),
        include_str!("../../../shaders/materials.wgsl")
    ),
    vertex: "coated_triangle_vertex",
    fragment: "coated_fragment",
    buffers: &[
        buffer_of::<Triangle>(VertexStepMode::Instance, &TRIANGLE),
        buffer_of::<TriangleUv>(VertexStepMode::Instance, &TRIANGLE_UV),
    ],
    has_coat: true,
    ..TRIANGLES
};

pub const COATED_ORGANS: PipelineSpec =
    PipelineSpec { vertex: "coated_organ_vertex", buffers: ORGANS.buffers, ..COATED_TRIANGLES };

pub const fn cut_out(coated: PipelineSpec) -> PipelineSpec {
    PipelineSpec { fragment: "cut_out_fragment", ..coated }
}

pub const SMALL_TRIANGLES: PipelineSpec =
    PipelineSpec { vertex: "small_triangle_vertex", fragment: "small_fragment", ..TRIANGLES };

pub const SMALL_ORGANS: PipelineSpec =
    PipelineSpec { vertex: "small_organ_vertex", fragment: "small_fragment", ..ORGANS };

pub const SMALL_COATED_ORGANS: PipelineSpec = PipelineSpec {
    vertex: "small_coated_vertex",
    fragment: "small_coated_fragment",
    ..COATED_ORGANS
};

/// Returns the pipeline for some triangles or organs, which have this coat or none.
fn pipeline(are_organs: bool, is_small: bool, coat: Option<&Coat>) -> PipelineSpec {
    let coated = if are_organs { COATED_ORGANS } else { COATED_TRIANGLES };
    match (coat, are_organs, is_small) {
        (None, false, false) => TRIANGLES,
        (None, false, true) => SMALL_TRIANGLES,
        (None, true, false) => ORGANS,
        (None, true, true) => SMALL_ORGANS,
        (Some(_), true, true) => SMALL_COATED_ORGANS,
        (Some(coat), ..) if coat.is_cut_out => cut_out(coated),
        (Some(_), ..) => coated,
    }
}

/// Draws triangles or organs of one page: once for each of its coats, or once if it has none.
pub fn draw(pipelines: &Pipelines, pass: &mut wgpu::RenderPass, page: &Page, draws: &[Draw]) {
    pass.set_vertex_buffer(0, page.buffer.slice(..));
    page.uvs.iter().for_each(|uvs| pass.set_vertex_buffer(1, uvs.slice(..)));
    if let Some(mesh) = &page.mesh {
        pass.set_vertex_buffer(1, mesh.vertices.slice(..));
        pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
    }
    for index in 0..page.coats.len().max(1) {
        let coat = page.coats.get(index);
        coat.inspect(|coat| pass.set_bind_group(1, &coat.bindings, &[]));
        for draws in draws.chunk_by(|a, b| a.is_small == b.is_small) {
            pass.set_pipeline(&pipelines.render(&pipeline(
                page.mesh.is_some(),
                draws[0].is_small,
                coat,
            )));
            for Draw { instances, mesh_level, .. } in draws {
                match &page.mesh {
                    Some(mesh) => {
                        pass.draw_indexed(mesh.levels[*mesh_level].clone(), 0, instances.clone())
                    }
                    None => pass.draw(0..3, instances.clone()),
                }
            }
        }
    }
}
