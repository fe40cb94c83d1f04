//! The ground: the plant's shadow and, in a forest, a pale plot for each tree.
//!
//! # How it works
//! One translucent quad is blended over the background before anything else is drawn. It writes no
//! depth, so roots below it stay visible.
//!
//! # Data layout
//! There are no buffers. The rectangle is in the uniforms, and the shadow is a baked texture.
//!
//! # The option turned down
//! A shadow map would draw the plant a second time in every frame.

use crate::render::pipelines::{Output, PipelineSpec, Pipelines};

pub const PIPELINE: PipelineSpec = PipelineSpec {
    source: include_str!("../../../shaders/ground.wgsl"),
    vertex: "ground_vertex",
    fragment: "ground_fragment",
    buffers: &[],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    output: Output::Translucent,
};

pub fn draw(pipelines: &Pipelines, pass: &mut wgpu::RenderPass) {
    pass.set_pipeline(&pipelines.render(&PIPELINE));
    pass.draw(0..4, 0..1);
}
