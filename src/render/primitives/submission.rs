//! The draws that go to the adapter together, and what they are drawn on.

use glam::DVec2;
use wgpu::{BindingResource, LoadOp, StoreOp};

use crate::geometry::Color;
use crate::render::canvas::Target;
use crate::render::gpu::Gpu;
use crate::render::gpu_geometry::GpuGeometry;
use crate::render::pipelines::Pipelines;
use crate::render::plan::{Part, Plan};
use crate::render::uniforms::Uniforms;

pub struct Submission<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a Pipelines,
    /// It has the sample count that the pipelines are for.
    pub target: &'a Target,
    pub plant: &'a GpuGeometry,
    pub plan: &'a Plan,
    /// Which of the plan's draws to make.
    pub part: &'a Part,
    /// How far to shift the picture, in pixels.
    pub jitter: DVec2,
}

impl<'a> Submission<'a> {
    /// Returns a submission with no jitter.
    pub fn direct(
        gpu: &'a Gpu,
        pipelines: &'a Pipelines,
        target: &'a Target,
        plant: &'a GpuGeometry,
        plan: &'a Plan,
        part: &'a Part,
    ) -> Self {
        let pipelines = pipelines.in_wind(plan.view.wind);
        Self { gpu, pipelines, target, plant, plan, part, jitter: DVec2::ZERO }
    }

    /// Writes the uniforms, and starts a render pass with the prelude's bindings set. It clears the
    /// colours if `background` is given, and the depths if the draws are the plan's first.
    pub fn begin<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        background: Option<Color>,
        resolved: Option<&wgpu::TextureView>,
    ) -> wgpu::RenderPass<'e> {
        let Self { gpu, target, plant, .. } = self;
        let mut uniforms = Uniforms::new(plant, self.plan, self.jitter, target.samples_per_pixel);
        let texture = target.depth.texture();
        if self.plan.tile.size != [texture.width(), texture.height()] {
            uniforms.view.tile_per_canvas = 0.5;
        }
        gpu.queue.write_buffer(&target.uniforms, 0, &uniforms.to_bytes());
        let color = background.map_or(LoadOp::Load, |color| {
            let [r, g, b, a] = color.linear().map(f64::from);
            LoadOp::Clear(wgpu::Color { r: r * a, g: g * a, b: b * a, a })
        });
        let color = target.color.as_ref().map(|view| color_attachment(view, color, resolved));
        let depth = if self.part.is_first() { LoadOp::Clear(0.0) } else { LoadOp::Load };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: color.as_slice(),
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &target.depth,
                depth_ops: Some(wgpu::Operations { load: depth, store: StoreOp::Store }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        // A map cannot be read while it is drawn.
        let cache = plant.lighting.shadows();
        let [sun, sky] = cache.sun_and_sky().map(|maps| {
            maps.filter(|_| target.color.is_some())
                .map_or(&self.pipelines.no_maps, |maps| &maps.texture)
        });
        let resources = [
            target.uniforms.as_entire_binding(),
            target.samples.as_entire_binding(),
            BindingResource::TextureView(&plant.lighting.occlusion_texture),
            BindingResource::TextureView(&plant.lighting.ground_texture),
            BindingResource::Sampler(&plant.lighting.sampler),
            BindingResource::TextureView(sun),
            BindingResource::TextureView(sky),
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
