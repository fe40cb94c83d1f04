//! The draws that go to the adapter together, and what they are drawn on.

use glam::DVec2;
use wgpu::{BindingResource, LoadOp, StoreOp};

use crate::geometry::Color;
use crate::render::canvas::{Canvas, Target};
use crate::render::gpu::Gpu;
use crate::render::gpu_geometry::GpuGeometry;
use crate::render::pipelines::Pipelines;
use crate::render::plan::{Part, Plan};
use crate::render::uniforms::Uniforms;

pub struct Submission<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a Pipelines,
    pub canvas: &'a Canvas,
    /// One of the canvas's targets, with the sample count that the pipelines are for.
    pub target: &'a Target,
    pub plant: &'a GpuGeometry,
    pub plan: &'a Plan,
    /// Which of the plan's draws to make.
    pub part: &'a Part,
    /// How far to shift the picture, in pixels.
    pub jitter: DVec2,
}

impl<'a> Submission<'a> {
    /// Returns a submission that goes straight on the canvas's picture.
    pub fn direct(
        gpu: &'a Gpu,
        pipelines: &'a Pipelines,
        canvas: &'a Canvas,
        plant: &'a GpuGeometry,
        plan: &'a Plan,
        part: &'a Part,
    ) -> Self {
        let target = &canvas.picture;
        Self { gpu, pipelines, canvas, target, plant, plan, part, jitter: DVec2::ZERO }
    }

    /// Writes the uniforms, and starts a render pass with the prelude's bindings set. It clears the
    /// colours if `background` is given, and the depths if the draws are the plan's first.
    pub fn begin<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        background: Option<Color>,
        resolved: Option<&wgpu::TextureView>,
    ) -> wgpu::RenderPass<'e> {
        let Self { gpu, canvas, target, plant, .. } = self;
        let mut uniforms = Uniforms::new(plant, self.plan, self.jitter, target.samples_per_pixel);
        if self.plan.tile.size != canvas.size {
            uniforms.view.tile_per_canvas = 0.5;
        }
        gpu.queue.write_buffer(&canvas.uniforms, 0, &uniforms.to_bytes());
        let color = background.map_or(LoadOp::Load, |color| {
            let [r, g, b, a] = color.linear().map(f64::from);
            LoadOp::Clear(wgpu::Color { r: r * a, g: g * a, b: b * a, a })
        });
        let depth = if self.part.is_first() { LoadOp::Clear(0.0) } else { LoadOp::Load };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[color_attachment(&target.color, color, resolved)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &target.depth,
                depth_ops: Some(wgpu::Operations { load: depth, store: StoreOp::Store }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        let resources = [
            canvas.uniforms.as_entire_binding(),
            canvas.samples.as_entire_binding(),
            BindingResource::TextureView(&plant.lighting.occlusion_texture),
            BindingResource::TextureView(&plant.lighting.shadow_texture),
            BindingResource::Sampler(&plant.lighting.sampler),
        ];
        pass.set_bind_group(0, &gpu.bind_group(&self.pipelines.layout, resources), &[]);
        pass
    }
}

pub fn color_attachment<'a>(
    view: &'a wgpu::TextureView,
    load: LoadOp<wgpu::Color>,
    resolve_target: Option<&'a wgpu::TextureView>,
) -> Option<wgpu::RenderPassColorAttachment<'a>> {
    let ops = wgpu::Operations { load, store: StoreOp::Store };
    Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops })
}
