//! Draws a shot: as a quick draft, or in full, a slice at a time.

use glam::DVec2;

use super::canvas::Target;
use super::model::TIERS;
use super::shot::{Draw, Tile};
use super::{Canvas, Model, Renderer, Shot};
use crate::error::Result;

/// Where each pass moves the picture, in pixels. With the four samples of a pass they make sixteen,
/// each in a row and a column of its own.
const JITTER: [[f64; 2]; 4] =
    [[0.03125, 0.15625], [-0.15625, 0.03125], [-0.03125, -0.15625], [0.15625, -0.03125]];

/// A software adapter smooths a picture only up to this many instances. Past that, twigs are
/// so dense that their edges cannot be told apart.
const MOST_SMOOTHED_IN_SOFTWARE: usize = 150_000;

/// A full drawing of a shot, in progress.
pub struct Exposure {
    shot: Shot,
    tile: Tile,
    pub(super) draws: Vec<Draw>,
    /// The next of the draws in this pass.
    next: usize,
    pass: usize,
    passes: usize,
}

impl Exposure {
    pub fn new(renderer: &Renderer, model: &Model, shot: &Shot) -> Self {
        Self::of_tile(renderer, model, shot, Tile { origin: [0; 2], size: shot.size })
    }

    pub(super) fn of_tile(renderer: &Renderer, model: &Model, shot: &Shot, tile: Tile) -> Self {
        let (draws, _) = shot.draws(model, tile, usize::MAX);
        let is_dense = renderer.gpu.is_software() && model.instances() > MOST_SMOOTHED_IN_SOFTWARE;
        Self {
            shot: *shot,
            tile,
            draws,
            next: 0,
            pass: 0,
            passes: if is_dense { 1 } else { JITTER.len() },
        }
    }

    pub fn instances(&self) -> usize {
        instances(&self.draws)
    }

    /// Whether the canvas shows every shape, if not yet as smoothly as it will.
    pub fn is_whole(&self) -> bool {
        self.pass > 0
    }

    pub fn is_finished(&self) -> bool {
        self.pass == self.passes
    }
}

fn instances(draws: &[Draw]) -> usize {
    draws.iter().map(|draw| draw.instances.len()).sum()
}

impl Renderer {
    /// Shows at once what about `budget` instances can, and returns how many it drew.
    pub(crate) fn draft(
        &self,
        canvas: &Canvas,
        model: &Model,
        shot: &Shot,
        budget: usize,
    ) -> Result<usize> {
        let tile = Tile { origin: [0; 2], size: shot.size };
        let (draws, last_tier) = shot.draws(model, tile, budget);
        self.gpu.queue.write_buffer(
            &canvas.uniforms,
            0,
            bytemuck::bytes_of(&shot.uniforms(model, tile, DVec2::ZERO, last_tier)),
        );
        let mut encoder = self.gpu.encoder();
        let pass = begin(&mut encoder, &canvas.picture, Some(shot), None);
        self.draw(pass, canvas, model, &draws, canvas.picture.samples);
        self.gpu.finish(encoder).map(|()| instances(&draws))
    }

    /// Draws about `budget` more instances, and returns how many. The canvas's picture changes only
    /// when that finishes a pass.
    pub(crate) fn expose(
        &self,
        canvas: &Canvas,
        model: &Model,
        exposure: &mut Exposure,
        budget: usize,
    ) -> Result<usize> {
        let Exposure { shot, tile, draws, next, pass, passes } = exposure;
        let (mut count, mut drawn) = (0, 0);
        while let Some(draw) = draws.get(*next + count).filter(|_| drawn < budget) {
            (count, drawn) = (count + 1, drawn + draw.instances.len());
        }
        let slice = &draws[*next..*next + count];
        let (starts, ends) = (*next == 0, *next + count == draws.len());

        let jitter = if *passes > 1 { JITTER[*pass].into() } else { DVec2::ZERO };
        self.gpu.queue.write_buffer(
            &canvas.uniforms,
            0,
            bytemuck::bytes_of(&shot.uniforms(model, *tile, jitter, TIERS - 1)),
        );
        let mut encoder = self.gpu.encoder();
        let resolved = if *pass == 0 { &canvas.picture.color } else { &canvas.resolved };
        let render_pass =
            begin(&mut encoder, &canvas.pass, starts.then_some(shot), ends.then_some(resolved));
        self.draw(render_pass, canvas, model, slice, canvas.pass.samples);
        if ends && *pass > 0 {
            self.blend(&mut encoder, canvas, 1.0 / (*pass + 1) as f64);
        }
        (*next, *pass) = if ends { (0, *pass + 1) } else { (*next + count, *pass) };
        self.gpu.finish(encoder).map(|()| drawn)
    }

    fn draw(
        &self,
        mut pass: wgpu::RenderPass,
        canvas: &Canvas,
        model: &Model,
        draws: &[Draw],
        samples: u32,
    ) {
        pass.set_bind_group(0, &canvas.view_group, &[]);
        for run in draws.chunk_by(|a, b| (a.form, a.page) == (b.form, b.page)) {
            pass.set_pipeline(self.pipelines.shapes(run[0].form, samples));
            pass.set_vertex_buffer(0, model.pages[run[0].page].slice(..));
            run.iter().for_each(|draw| pass.draw(0..4, draw.instances.clone()));
        }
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

/// Starts a render pass, on the background of `clear` if that is given.
fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    target: &Target,
    clear: Option<&Shot>,
    resolve: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let color = clear.map_or(wgpu::LoadOp::Load, |shot| {
        let [r, g, b, a] = shot.background.linear().map(f64::from);
        wgpu::LoadOp::Clear(wgpu::Color { r: r * a, g: g * a, b: b * a, a })
    });
    let depth = clear.map_or(wgpu::LoadOp::Load, |_| wgpu::LoadOp::Clear(0.0));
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
