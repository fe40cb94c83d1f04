//! What is behind a plant: its shadow on the ground and, in a forest, a pale plot for each tree; or the outdoors.
//!
//! # How it works
//! One translucent quad is blended over the background before anything else is drawn. Outdoors it fills the
//! picture, and each pixel's ray meets the sky or a level plane. A landscape has its own ground, so only the
//! sky is drawn. The quad writes no depth, so roots below it stay visible.
//!
//! # Data layout
//! There are no buffers. The rectangle is in the uniforms, and the plain has the coat of a landscape's terrain.
//!
//! # The option turned down
//! A mesh out to the horizon would have to follow the camera, and would still end somewhere.

use super::submission::Submission;
use crate::geometry::{Look, Material};
use crate::render::coats::Wearers;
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

pub const SKY: PipelineSpec =
    PipelineSpec { vertex: "backdrop_vertex", fragment: "sky_fragment", ..FLOOR };

pub const PLAIN: PipelineSpec = PipelineSpec {
    source: concat!(
        include_str!("../../../shaders/surfaces.wgsl"),
        include_str!("../../../shaders/materials.wgsl"),
        include_str!("../../../shaders/ground.wgsl"),
        include_str!("../../../shaders/plain.wgsl")
    ),
    fragment: "plain_fragment",
    has_coat: true,
    ..SKY
};

pub fn draw(
    Submission { gpu, pipelines, plan, plant, .. }: &Submission,
    pass: &mut wgpu::RenderPass,
) {
    let outdoors = if plant.framing.is_landscape { SKY } else { PLAIN };
    let spec = if plan.view.has_sky() { outdoors } else { FLOOR };
    if spec.has_coat {
        let look = &Look { materials: vec![Material::ground()], ..Look::default() };
        let coats =
            Wearers { look, mesh: None, repeats: Some(true) }.coats(gpu, std::iter::once(0));
        pass.set_bind_group(1, &coats[0].bindings, &[]);
    }
    pass.set_pipeline(&pipelines.render(&spec));
    pass.draw(0..4, 0..1);
}
