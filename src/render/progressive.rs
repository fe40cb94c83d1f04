//! Draws every shape of a view, antialiased, in submissions of bounded cost.
//!
//! A *pass* draws the whole plan on a multisampled target, over as many submissions as it takes. Each
//! pass is shifted by a part of a pixel, and the canvas shows the mean of the passes finished so far.
//! Passes after the first four also sample the light: see [`shadows`](super::shadows).

use glam::DVec2;

use super::canvas::Canvas;
use super::cut::{Cut, full_budget};
use super::gpu_geometry::GpuGeometry;
use super::lighting::spread_point;
use super::pacer::Pacer;
use super::pipelines::{MSAA_SAMPLES, Output, PipelineSpec};
use super::plan::{Cursor, Part, Plan, Tile};
use super::primitives::{self, Submission, color_attachment};
use super::renderer::Renderer;
use super::shadows::ShadowPass;
use crate::buffer::trim_heap;
use crate::error::Result;
use crate::geometry::LEVELS;
use crate::picture::View;

/// The shift of each of the first passes, in pixels. With the four samples of a pass they make sixteen.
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
    output: Output::Copied,
    has_coat: false,
};

pub struct ProgressiveRender {
    /// What the plan draws, if the plant is made of parts.
    cut: Option<GpuGeometry>,
    pub plan: Plan,
    /// The view in the world's frame, and the shadow maps of the pass in progress.
    view: View,
    pub shadows: ShadowPass,
    /// Where the next submission starts.
    next: Cursor,
    pub finished_passes: usize,
    passes: usize,
}

/// Returns the passes that the view asks for. Those that sample the light are left out if nothing casts a shadow.
pub fn pass_count(renderer: &Renderer, plant: &GpuGeometry, view: &View) -> usize {
    let most = if ShadowPass::fine(plant, view).has_maps() { usize::MAX } else { JITTER.len() };
    view.passes.map_or_else(|| usual_passes(renderer, plant), |passes| most.min(passes as usize))
}

pub fn usual_passes(renderer: &Renderer, plant: &GpuGeometry) -> usize {
    let listed = plant.instances() + plant.geometry.surfaces.triangle_count(LEVELS - 1);
    let shapes =
        plant.geometry.instances.as_ref().map_or(listed, |parts| parts.root.totals.count as usize);
    let is_dense = renderer.gpu.is_software() && shapes > MAX_SUPERSAMPLED_IN_SOFTWARE;
    if is_dense { 1 } else { JITTER.len() }
}

impl ProgressiveRender {
    pub fn new(renderer: &Renderer, plant: &GpuGeometry, view: &View, tile: Tile) -> Result<Self> {
        // Earlier cuts, and then the making of this one, leave much freed memory behind.
        let trim = || plant.geometry.instances.iter().for_each(|_| trim_heap());
        trim();
        let cut = Cut::new(&renderer.gpu, plant, view, tile, full_budget(view, tile))?;
        trim();
        let (drawn, seen) = cut.as_ref().map_or((plant, view), |cut| (&cut.plant, &cut.view));
        Ok(Self {
            plan: Plan::new(drawn, seen, tile, usize::MAX),
            view: *view,
            shadows: ShadowPass::fine(plant, view),
            cut: cut.map(|cut| cut.plant),
            next: Cursor::default(),
            finished_passes: 0,
            passes: pass_count(renderer, plant, view),
        })
    }

    pub fn is_finished(&self) -> bool {
        self.finished_passes == self.passes
    }

    /// Returns the draws that come next and fit the budget.
    pub fn next_part(&self, plant: &GpuGeometry, budget: usize) -> Part {
        self.plan.part(self.cut.as_ref().unwrap_or(plant), self.next, MSAA_SAMPLES, budget)
    }

    /// Submits the [next part](Self::next_part), or else a part of a shadow map that it needs. The canvas's
    /// picture changes only if a pass ends.
    pub fn advance(
        &mut self,
        renderer: &Renderer,
        canvas: &Canvas,
        plant: &GpuGeometry,
        part: &Part,
        pacer: &mut Pacer,
    ) -> Result<()> {
        if !self.shadows.advance(renderer, plant, pacer)? {
            return Ok(());
        }
        let pass = self.finished_passes;
        let jitter =
            JITTER.get(pass).map_or(0.5 * spread_point(pass as u32) - 0.25, |&at| at.into());
        let pipelines =
            if pass < JITTER.len() { &renderer.multisampled } else { &renderer.sampled_light };
        let submission = Submission {
            gpu: &renderer.gpu,
            pipelines: pipelines.in_wind(self.view.wind),
            target: &canvas.pass,
            plant: self.cut.as_ref().unwrap_or(plant),
            plan: &self.plan,
            part,
            jitter: if self.passes > 1 { jitter } else { DVec2::ZERO },
        };
        let resolved = if self.passes > 1 { &canvas.resolved } else { &canvas.picture };
        let mut encoder = primitives::encode(&submission, part.is_last().then_some(resolved));
        self.next = part.next.unwrap_or_default();
        if part.is_last() {
            self.finished_passes += 1;
            if self.passes > 1 {
                accumulate(renderer, &mut encoder, canvas, (self.finished_passes as f32).recip());
            }
            if let Some(sample) = self.finished_passes.checked_sub(JITTER.len()) {
                self.shadows = ShadowPass::sample(plant, &self.view, sample as u32);
            }
        }
        pacer.finish(&renderer.gpu, encoder, part.cost)
    }
}

/// Mixes the latest pass into the picture, where it has this weight.
fn accumulate(
    renderer: &Renderer,
    encoder: &mut wgpu::CommandEncoder,
    canvas: &Canvas,
    weight: f32,
) {
    let pipeline = renderer.single_sampled.render(&ACCUMULATE);
    let latest = wgpu::BindingResource::TextureView(&canvas.resolved);
    let weight = renderer.gpu.buffer(&[weight; 4], wgpu::BufferUsages::UNIFORM);
    let resources = [latest, canvas.means.as_entire_binding(), weight.as_entire_binding()];
    let group = renderer.gpu.bind_group(&pipeline.get_bind_group_layout(0), resources);
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[color_attachment(&canvas.picture, wgpu::LoadOp::Load, None)],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.draw(0..4, 0..1);
}
