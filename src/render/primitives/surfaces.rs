//! Surfaces: loose triangles, and organs, which are instances of a shared mesh.
//!
//! # How it works
//! Both are ordinary triangles, lit from either side, that let some of the key light through. The plan
//! chooses the level of detail of an organ's mesh for a whole cluster, from its size on screen.
//!
//! # Data layout
//! A [`Triangle`] is one instance with its three corners, and any texture coordinates in a second
//! buffer. An [`Organ`] is one instance with an origin and
//! three axes; a second buffer has the [`MeshVertex`] values of all levels of its mesh.
//!
//! # The option turned down
//! One indexed mesh of all the triangles could not be sorted into tiers, nor have a triangle enlarged
//! as an LOD proxy.

use std::ops::Range;

use wgpu::{VertexStepMode, vertex_attr_array};

use crate::geometry::{Organ, Triangle, TriangleUv};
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

/// Calls `draw` once for each of a page's coats, or once with the `plain` pipeline if it has none.
fn draw_coats(
    pipelines: &Pipelines,
    pass: &mut wgpu::RenderPass,
    page: &Page,
    [plain, coated]: [PipelineSpec; 2],
    draw: impl Fn(&mut wgpu::RenderPass),
) {
    if page.coats.is_empty() {
        pass.set_pipeline(&pipelines.render(&plain));
        draw(pass);
    }
    for coat in &page.coats {
        pass.set_pipeline(&pipelines.render(&if coat.is_cut_out {
            cut_out(coated)
        } else {
            coated
        }));
        pass.set_bind_group(1, &coat.bindings, &[]);
        draw(pass);
    }
}

pub fn draw_triangles(
    pipelines: &Pipelines,
    pass: &mut wgpu::RenderPass,
    page: &Page,
    ranges: impl Iterator<Item = Range<u32>> + Clone,
) {
    pass.set_vertex_buffer(0, page.buffer.slice(..));
    page.uvs.iter().for_each(|uvs| pass.set_vertex_buffer(1, uvs.slice(..)));
    draw_coats(pipelines, pass, page, [TRIANGLES, COATED_TRIANGLES], |pass| {
        ranges.clone().for_each(|instances| pass.draw(0..3, instances));
    });
}

pub fn draw_organs(
    pipelines: &Pipelines,
    pass: &mut wgpu::RenderPass,
    page: &Page,
    draws: &[Draw],
) {
    let mesh = page.mesh.as_ref().expect("a page of organs has a mesh");
    pass.set_vertex_buffer(0, page.buffer.slice(..));
    pass.set_vertex_buffer(1, mesh.vertices.slice(..));
    pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
    draw_coats(pipelines, pass, page, [ORGANS, COATED_ORGANS], |pass| {
        for draw in draws {
            pass.draw_indexed(mesh.levels[draw.mesh_level].clone(), 0, draw.instances.clone());
        }
    });
}
