//! Draws every shape of a view, antialiased, in submissions of bounded cost.
//!
//! A *pass* draws the whole plan on a multisampled target, over as many submissions as it takes. Each
//! pass is shifted by a part of a pixel, and the canvas shows the mean of the passes finished so far.

use glam::DVec2;

use super::canvas::Canvas;
use super::cut::{Cut, full_budget};
use super::gpu_geometry::GpuGeometry;
use super::pacer::Pacer;
use super::pipelines::{MSAA_SAMPLES, Output, PipelineSpec};
use super::plan::{Cursor, Part, Plan, Tile};
use super::primitives::{self, Submission, color_attachment};
use super::renderer::Renderer;
use crate::buffer::trim_heap;
use crate::error::Result;
use crate::geometry::LEVELS;
use crate::picture::View;

/// The shift of each pass, in pixels. With the four samples of a pass they make sixteen.
const JITTER: [[f64; 2]; 4] =
    [[0.0625, 0.1875], [-0.1875, 0.0625], [-0.0625, -0.1875], [0.1875, -0.0625]];

/// A software adapter makes only one pass over more instances and triangles than this. Twigs are then
/// so dense that their edges cannot be told apart.
const MAX_SUPERSAMPLED_IN_SOFTWARE: usize = 300_000;

pub const ACCUMULATE: PipelineSpec = PipelineSpec {
    source: include_str!("../../shaders/accumulate.wgsl"),
    vertex: "accumulate_vertex",
    fragment: "accumulate_fragment",
    buffers: &[],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    output: Output::Mixed,
};

pub struct ProgressiveRender {
    /// What the plan draws, if the plant is made of parts.
    cut: Option<GpuGeometry>,
    pub plan: Plan,
    /// Where the next submission starts.
    next: Cursor,
    pub finished_passes: usize,
    passes: usize,
}

pub fn pass_count(renderer: &Renderer, plant: &GpuGeometry) -> usize {
    let listed = plant.instances() + plant.geometry.surfaces.triangle_count(LEVELS - 1);
    let shapes =
        plant.geometry.instances.as_ref().map_or(listed, |parts| parts.root.totals.count as usize);
    let is_dense = renderer.gpu.is_software() && shapes > MAX_SUPERSAMPLED_IN_SOFTWARE;
    if is_dense { 1 } else { JITTER.len() }
}

impl ProgressiveRender {
    pub fn new(renderer: &Renderer, plant: &GpuGeometry, view: &View, tile: Tile) -> Result<Self> {
        let cut = Cut::new(&renderer.gpu, plant, view, tile, full_budget(view, tile))?;
        if cut.is_some() {
            trim_heap();
        }
        let (drawn, view) = cut.as_ref().map_or((plant, view), |cut| (&cut.plant, &cut.view));
        Ok(Self {
            plan: Plan::new(drawn, view, tile, usize::MAX),
            cut: cut.map(|cut| cut.plant),
            next: Cursor::default(),
            finished_passes: 0,
            passes: pass_count(renderer, plant),
        })
    }

    pub fn is_finished(&self) -> bool {
        self.finished_passes == self.passes
    }

    /// Returns the draws that come next and fit the budget.
    pub fn next_part(&self, plant: &GpuGeometry, budget: usize) -> Part {
        self.plan.part(self.cut.as_ref().unwrap_or(plant), self.next, MSAA_SAMPLES, budget)
    }

    /// Submits the [next part](Self::next_part). The canvas's picture changes only if it ends a pass.
    pub fn advance(
        &mut self,
        renderer: &Renderer,
        canvas: &Canvas,
        plant: &GpuGeometry,
        part: &Part,
        pacer: &mut Pacer,
    ) -> Result<()> {
        let plan = &self.plan;
        let ends_pass = part.is_last();
        let is_first_pass = self.finished_passes == 0;
        let resolved = if is_first_pass { &canvas.picture.color } else { &canvas.resolved };
        let submission = Submission {
            gpu: &renderer.gpu,
            pipelines: &renderer.multisampled,
            canvas,
            target: &canvas.pass,
            plant: self.cut.as_ref().unwrap_or(plant),
            plan,
            part,
            jitter: if self.passes > 1 { JITTER[self.finished_passes].into() } else { DVec2::ZERO },
        };
        let mut encoder = primitives::encode(&submission, ends_pass.then_some(resolved));
        if ends_pass && !is_first_pass {
            accumulate(renderer, &mut encoder, canvas, 1.0 / (self.finished_passes + 1) as f64);
        }
        self.next = part.next.unwrap_or_default();
        self.finished_passes += usize::from(ends_pass);
        pacer.finish(&renderer.gpu, encoder, part.cost)
    }
}

/// Mixes the latest pass into the picture, where it has this weight.
fn accumulate(
    renderer: &Renderer,
    encoder: &mut wgpu::CommandEncoder,
    canvas: &Canvas,
    weight: f64,
) {
    let pipeline = renderer.single_sampled.render(&ACCUMULATE);
    let latest = wgpu::BindingResource::TextureView(&canvas.resolved);
    let group = renderer.gpu.bind_group(&pipeline.get_bind_group_layout(0), [latest]);
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[color_attachment(&canvas.picture.color, wgpu::LoadOp::Load, None)],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.set_blend_constant(wgpu::Color { r: weight, g: weight, b: weight, a: weight });
    pass.draw(0..4, 0..1);
}
