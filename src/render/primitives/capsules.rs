//! Capsule impostors, for stems and spheres that are more than two pixels wide.
//!
//! # How it works
//! The vertex shader fits a quad around a stem's silhouette. At every sample, the fragment shader casts
//! a ray at the convex hull of the balls at its ends, and writes the depth of the hit. So a stem is round
//! at any zoom, and its joints are closed. The quad of a stem that is thin enough to be a line is collapsed.
//!
//! # Data layout
//! One [`Segment`] for each instance, and no vertices. A sphere is a segment of no length.
//!
//! # The option turned down
//! A mesh with closed ends takes eighty triangles to look round, and still shows them close up.

use std::ops::Range;

use crate::geometry::Segment;
use crate::render::pipelines::{Output, PipelineSpec, Pipelines, buffer_of};

pub const PIPELINE: PipelineSpec = PipelineSpec {
    source: concat!(
        include_str!("../../../shaders/stem.wgsl"),
        include_str!("../../../shaders/capsules.wgsl")
    ),
    vertex: "capsule_vertex",
    fragment: "capsule_fragment",
    buffers: &[buffer_of::<Segment>(
        wgpu::VertexStepMode::Instance,
        &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x3, 2 => Uint32],
    )],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    output: Output::Opaque,
    has_coat: false,
};

pub fn draw(
    pipelines: &Pipelines,
    pass: &mut wgpu::RenderPass,
    segments: &wgpu::Buffer,
    ranges: impl Iterator<Item = Range<u32>>,
) {
    pass.set_pipeline(&pipelines.render(&PIPELINE));
    pass.set_vertex_buffer(0, segments.slice(..));
    ranges.for_each(|instances| pass.draw(0..4, instances));
}
