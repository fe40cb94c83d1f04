//! What is behind a plant: its shadow on the ground and, in a forest, a pale plot for each tree; or the outdoors.
//!
//! # How it works
//! One translucent quad is blended over the background before anything else is drawn. Outdoors it fills the
//! picture, and each pixel's ray meets the sky or a level plane. A landscape has its own ground, so only the
//! sky is drawn. The quad writes no depth, so roots below it stay visible.
//!
//! # Data layout
//! There are no buffers. The rectangle is in the uniforms.
//!
//! # The option turned down
//! A mesh out to the horizon would have to follow the camera, and would still end somewhere.

use super::submission::Submission;
use crate::render::pipelines::{Output, PipelineSpec};

pub const FLOOR: PipelineSpec = PipelineSpec {
    source: include_str!("../../../shaders/ground.wgsl"),
    vertex: "ground_vertex",
    fragment: "ground_fragment",
    buffers: &[],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    output: Output::Translucent,
    has_coat: false,
};

pub const PLAIN: PipelineSpec =
    PipelineSpec { vertex: "backdrop_vertex", fragment: "backdrop_fragment", ..FLOOR };

pub const SKY: PipelineSpec = PipelineSpec { fragment: "sky_fragment", ..PLAIN };

pub fn draw(Submission { pipelines, plan, plant, .. }: &Submission, pass: &mut wgpu::RenderPass) {
    let outdoors = if plant.framing.is_landscape { &SKY } else { &PLAIN };
    pass.set_pipeline(&pipelines.render(if plan.view.has_sky() { outdoors } else { &FLOOR }));
    pass.draw(0..4, 0..1);
}
