//! Draws a shot: as a quick draft, or in full, a slice at a time.

use std::ops::Range;

use glam::DVec2;

use super::canvas::Target;
use super::hair::hair_bytes;
use super::pipelines::Setting;
use super::plan::{Draw, Form, Plan};
use super::shot::Tile;
use super::sketch::Sketch;
use super::{Canvas, Model, Renderer, Shot};
use crate::error::Result;
use crate::geometry::{Color, LEVELS, Segment};

/// Where each pass moves the picture, in pixels. With the four samples of a pass they make sixteen.
const JITTER: [[f64; 2]; 4] =
    [[0.0625, 0.1875], [-0.1875, 0.0625], [-0.0625, -0.1875], [0.1875, -0.0625]];

/// A software adapter smooths a picture only up to this many instances and triangles. Past that, twigs are
/// so dense that their edges cannot be told apart.
const MOST_SMOOTHED_IN_SOFTWARE: usize = 300_000;

/// A full drawing of a shot, in progress.
pub struct Exposure {
    shot: Shot,
    tile: Tile,
    pub(super) plan: Plan,
    /// The next of the draws in this pass.
    next: usize,
    pass: usize,
    passes: usize,
}

/// How much some draws came to.
#[derive(Clone, Copy, Debug)]
pub struct Drawn {
    pub instances: usize,
    pub cost: usize,
}

impl Drawn {
    fn of(draws: &[Draw]) -> Self {
        Self {
            instances: draws.iter().map(|draw| draw.instances.len()).sum(),
            cost: draws.iter().map(|draw| draw.cost).sum(),
        }
    }
}

impl Exposure {
    pub fn new(renderer: &Renderer, model: &Model, shot: &Shot) -> Self {
        Self::of_tile(renderer, model, shot, Tile { origin: [0; 2], size: shot.size })
    }

    pub(super) fn of_tile(renderer: &Renderer, model: &Model, shot: &Shot, tile: Tile) -> Self {
        let plan = shot.plan(model, tile, usize::MAX, false);
        let is_dense = renderer.gpu.is_software()
            && model.instances() + model.geometry.surfaces.triangles(LEVELS - 1)
                > MOST_SMOOTHED_IN_SOFTWARE;
        Self {
            shot: *shot,
            tile,
            plan,
            next: 0,
            pass: 0,
            passes: if is_dense { 1 } else { JITTER.len() },
        }
    }

    /// Of one pass.
    pub fn cost(&self) -> usize {
        Drawn::of(&self.plan.draws).cost
    }

    /// Whether the canvas shows every shape, if not yet as smoothly as it will.
    pub fn is_whole(&self) -> bool {
        self.pass > 0
    }

    pub fn is_finished(&self) -> bool {
        self.pass == self.passes
    }
}

/// Some of the draws of a pass, and where they go.
struct Slice<'a> {
    exposure: &'a Exposure,
    range: Range<usize>,
    jitter: DVec2,
    target: &'a Target,
    /// Where the target's samples are averaged to, at the end of the pass.
    resolved: Option<&'a wgpu::TextureView>,
    /// More instances, which a sketch has left to the adapter.
    solids: Option<&'a wgpu::Buffer>,
}

impl Renderer {
    /// Shows at once what can be drawn at a cost of about `budget`, with the hairs in a sketch if one is given.
    pub(crate) fn draft(
        &self,
        canvas: &Canvas,
        model: &Model,
        shot: &Shot,
        budget: usize,
        sketch: Option<&mut Sketch>,
    ) -> Result<Drawn> {
        let tile = Tile { origin: [0; 2], size: shot.size };
        let exposure = Exposure {
            shot: *shot,
            tile,
            plan: shot.plan(model, tile, budget, sketch.is_some()),
            next: 0,
            pass: 0,
            passes: 1,
        };
        let plan = &exposure.plan;
        let solids = sketch.filter(|_| plan.is_sketched).and_then(|sketch| {
            let view = shot.uniforms(model, tile, plan, DVec2::ZERO, 1);
            sketch.draw(&self.gpu, canvas, model, &view, plan, shot.background)
        });
        let slice = Slice {
            exposure: &exposure,
            range: 0..plan.adapter_draws(),
            jitter: DVec2::ZERO,
            target: &canvas.picture,
            resolved: None,
            solids: solids.as_ref(),
        };
        let is_done = plan.is_sketched && slice.range.is_empty() && solids.is_none();
        self.gpu
            .finish(if is_done { self.gpu.encoder() } else { self.encode(canvas, model, slice) })
            .map(|()| Drawn::of(&exposure.plan.draws))
    }

    /// Draws more, at a cost of about `budget`. The canvas's picture changes only when that finishes a pass.
    pub(crate) fn expose(
        &self,
        canvas: &Canvas,
        model: &Model,
        exposure: &mut Exposure,
        budget: usize,
    ) -> Result<Drawn> {
        let Exposure { ref plan, next, pass, passes, .. } = *exposure;
        let (mut end, mut cost) = (next, 0);
        while let Some(draw) = plan.draws.get(end).filter(|_| cost < budget) {
            (end, cost) = (end + 1, cost + draw.cost);
        }
        let (drawn, ends_pass) = (Drawn::of(&plan.draws[next..end]), end == plan.draws.len());
        let jitter = if passes > 1 { JITTER[pass].into() } else { DVec2::ZERO };
        let resolved =
            ends_pass.then_some(if pass == 0 { &canvas.picture.color } else { &canvas.resolved });
        let mut encoder = self.encode(
            canvas,
            model,
            Slice {
                exposure,
                range: next..end,
                jitter,
                target: &canvas.pass,
                resolved,
                solids: None,
            },
        );
        if ends_pass && pass > 0 {
            self.blend(&mut encoder, canvas, 1.0 / (pass + 1) as f64);
        }
        (exposure.next, exposure.pass) = if ends_pass { (0, pass + 1) } else { (end, pass) };
        self.gpu.finish(encoder).map(|()| drawn)
    }

    fn encode(&self, canvas: &Canvas, model: &Model, slice: Slice) -> wgpu::CommandEncoder {
        let Slice {
            exposure: Exposure { shot, tile, plan, .. },
            range,
            jitter,
            target,
            resolved,
            solids,
        } = slice;
        self.gpu.queue.write_buffer(
            &canvas.uniforms,
            0,
            bytemuck::bytes_of(&shot.uniforms(model, *tile, plan, jitter, target.hair_grid)),
        );
        let mut encoder = self.gpu.encoder();
        let first_hair = plan.draws.partition_point(|draw| draw.form < Form::Hair);
        let (others, hairs) = plan.draws[range.clone()]
            .split_at(first_hair.clamp(range.start, range.end) - range.start);
        if range.contains(&first_hair) {
            encoder.clear_buffer(&canvas.hair, 0, Some(hair_bytes(tile.size, target.hair_grid)));
        }
        if !hairs.is_empty() {
            self.write_hair(&mut encoder, canvas, model, hairs);
        }

        let setting = if plan.is_sketched {
            Setting::OverSketch
        } else if target.samples > 1 {
            Setting::Multisampled
        } else {
            Setting::Plain
        };
        let background = (range.start == 0 && !plan.is_sketched).then_some(shot.background);
        let mut pass = begin(&mut encoder, target, background, range.start == 0, resolved);
        pass.set_bind_group(
            2,
            &model.daylight.group(&self.gpu.device, &self.pipelines.daylight_layout),
            &[],
        );
        pass.set_bind_group(1, &canvas.hair_group, &[]);
        pass.set_bind_group(0, &canvas.view_group, &[]);
        for run in others.chunk_by(|a, b| (a.form, a.page) == (b.form, b.page)) {
            pass.set_pipeline(self.pipelines.shapes(run[0].form, setting));
            let page = &model.pages[run[0].page];
            pass.set_vertex_buffer(0, page.buffer.slice(..));
            if let Some(mesh) = page.mesh.as_ref().filter(|_| run[0].form == Form::Organ) {
                pass.set_vertex_buffer(1, mesh.vertices.slice(..));
                pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
                run.iter().for_each(|draw| {
                    pass.draw_indexed(mesh.levels[draw.level].clone(), 0, draw.instances.clone())
                });
            } else {
                let corners = if run[0].form == Form::Triangle { 3 } else { 4 };
                run.iter().for_each(|draw| pass.draw(0..corners, draw.instances.clone()));
            }
        }
        if let Some(solids) = solids {
            pass.set_pipeline(self.pipelines.shapes(Form::Solid, setting));
            pass.set_vertex_buffer(0, solids.slice(..));
            pass.draw(0..4, 0..(solids.size() / size_of::<Segment>() as u64) as u32);
        }
        if !hairs.is_empty() && range.end == plan.draws.len() {
            pass.set_pipeline(self.pipelines.shapes(Form::Hair, setting));
            for &Tile { origin: [left, top], size: [width, height] } in &plan.hair_bands {
                pass.set_scissor_rect(left, top, width, height);
                pass.draw(0..4, 0..1);
            }
        }
        drop(pass);
        encoder
    }

    /// Mixes the latest pass into the picture.
    fn blend(&self, encoder: &mut wgpu::CommandEncoder, canvas: &Canvas, share: f64) {
        let pipeline = self.pipelines.blend();
        let group = self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry {
                binding: 0,
                resource: wgpu::BindingResource::TextureView(&canvas.resolved),
            }],
        });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment(&canvas.picture.color, wgpu::LoadOp::Load, None))],
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.set_blend_constant(wgpu::Color { r: share, g: share, b: share, a: share });
        pass.draw(0..4, 0..1);
    }
}

/// Starts a render pass, on `background` if that is given.
fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    target: &Target,
    background: Option<Color>,
    clears_depth: bool,
    resolve: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let color = background.map_or(wgpu::LoadOp::Load, |color| {
        let [r, g, b, a] = color.linear().map(f64::from);
        wgpu::LoadOp::Clear(wgpu::Color { r: r * a, g: g * a, b: b * a, a })
    });
    let depth = if clears_depth { wgpu::LoadOp::Clear(0.0) } else { wgpu::LoadOp::Load };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment(&target.color, color, resolve))],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &target.depth,
            depth_ops: Some(wgpu::Operations { load: depth, store: wgpu::StoreOp::Store }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

fn attachment<'a>(
    view: &'a wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
    resolve_target: Option<&'a wgpu::TextureView>,
) -> wgpu::RenderPassColorAttachment<'a> {
    wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target,
        ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
    }
}
