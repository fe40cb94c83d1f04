//! Subpixel lines, for stems up to two pixels wide, whose roundness cannot be seen.
//!
//! # How it works
//! A compute shader rasterizes each stem into the target's sample buffer, and keeps the nearest at each
//! sample with an atomic maximum. Once all the lines of a pass are in, one quad shades the samples and
//! tests their depth against the other primitives.
//!
//! A line that is thinner than a sample is dithered: it takes a sample in as many of its columns as its
//! width calls for. The threshold is the line's place within the sample, plus a shear that makes it advance
//! by about the golden ratio from column to column. So stems that coincide, as at a joint, take the same
//! samples, and the coverage of those that do not adds up.
//!
//! # Data layout
//! The shader reads the same pages of segments as the capsules do, and a list of *runs*: first instance,
//! count and proxy size. Each run goes to a small team of invocations, since a preview takes too few
//! instances from a cluster to fill a workgroup. [`DEPTH_SHIFT`] describes the bits of a sample.
//!
//! # The option turned down
//! Setting up a quad for each stem costs as much as writing a hundred samples.
//!
//! [`DEPTH_SHIFT`]: crate::render::constants::DEPTH_SHIFT

use super::submission::Submission;
use crate::render::canvas::sample_bytes;
use crate::render::constants::TEAMS_PER_WORKGROUP;
use crate::render::pipelines::{Output, PipelineSpec};
use crate::render::plan::{Cursor, Draw, Primitive, Tile};

/// The most instances in a run.
const RUN: u32 = 128;

pub const PIPELINE: PipelineSpec = PipelineSpec {
    source: concat!(
        include_str!("../../../shaders/stem.wgsl"),
        include_str!("../../../shaders/lines.wgsl")
    ),
    vertex: "line_vertex",
    fragment: "line_fragment",
    buffers: &[],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    output: Output::Opaque,
    has_coat: false,
};

/// Adds the submission's lines to the sample buffer, with one dispatch for each page.
pub fn rasterize(submission: &Submission, encoder: &mut wgpu::CommandEncoder) {
    let Submission { gpu, target, plan, part, .. } = submission;
    let first_line =
        |draws: &[Draw]| draws.partition_point(|draw| draw.primitive < Primitive::Lines);
    let lines = &part.draws[first_line(&part.draws)..];
    if lines.is_empty() {
        return;
    }
    if part.start <= (Cursor { draw: first_line(&plan.draws), instances: 0 }) {
        let bytes = sample_bytes(plan.tile.size, target.samples_per_pixel);
        encoder.clear_buffer(&target.samples, 0, Some(bytes));
    }
    let pipeline = submission.pipelines.compute(PIPELINE.source, "line_compute");
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    let uniforms = [target.uniforms.as_entire_binding()];
    pass.set_bind_group(0, &gpu.bind_group(&pipeline.get_bind_group_layout(0), uniforms), &[]);
    for draws in lines.chunk_by(|a, b| a.page == b.page) {
        let mut runs: Vec<[u32; 3]> = draws.iter().flat_map(runs_of).collect();
        let workgroups = (runs.len() as u32).div_ceil(TEAMS_PER_WORKGROUP);
        runs.resize((workgroups * TEAMS_PER_WORKGROUP) as usize, [0; 3]);
        let runs = gpu.buffer(&runs, wgpu::BufferUsages::STORAGE);
        let segments = &submission.plant.pages[draws[0].page].buffer;
        let buffers = [segments, &runs, &target.samples].map(wgpu::Buffer::as_entire_binding);
        pass.set_bind_group(1, &gpu.bind_group(&pipeline.get_bind_group_layout(1), buffers), &[]);
        pass.dispatch_workgroups(workgroups, 1, 1);
    }
}

fn runs_of(draw: &Draw) -> impl Iterator<Item = [u32; 3]> {
    let run = |first| [first, RUN.min(draw.instances.end - first), draw.proxy_size.to_bits()];
    draw.instances.clone().step_by(RUN as usize).map(run)
}

/// Shades the sample buffer, if the submission has the plan's last lines.
pub fn shade(submission: &Submission, pass: &mut wgpu::RenderPass) {
    let Submission { plan, part, .. } = submission;
    let has_lines = part.draws.last().is_some_and(|draw| draw.primitive == Primitive::Lines);
    if has_lines && part.is_last() {
        pass.set_pipeline(&submission.pipelines.render(&PIPELINE));
        for &Tile { origin: [left, top], size: [width, height] } in &plan.line_bands {
            pass.set_scissor_rect(left, top, width, height);
            pass.draw(0..4, 0..1);
        }
    }
}
