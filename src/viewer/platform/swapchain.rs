//! The window's swapchain, and the render pass that paints the user interface on it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use wgpu::CurrentSurfaceTexture as Current;
use winit::window::Window;

use super::texture_copies::TextureCopies;
use crate::render::Gpu;
use crate::{Renderer, Result};

pub struct Swapchain {
    pub renderer: Renderer,
    pub ui_renderer: egui_wgpu::Renderer,
    /// `None` once it is lost. A window can have only one, so it is dropped before the next is made.
    surface: Option<wgpu::Surface<'static>>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
    instance: wgpu::Instance,
    window: Arc<Window>,
}

impl Swapchain {
    /// Opens a device for the window, and uploads the textures that egui has made so far.
    pub fn new(window: Arc<Window>, textures: &TextureCopies) -> Result<Self> {
        let instance = Gpu::instance();
        let surface = instance.create_surface(window.clone()).map_err(|_| Gpu::missing())?;
        let gpu = Gpu::open(&instance, Some(&surface))?;
        let mut configuration =
            surface.get_default_config(&gpu.adapter, 1, 1).ok_or_else(Gpu::missing)?;
        let formats = surface.get_capabilities(&gpu.adapter).formats;
        configuration.format =
            egui_wgpu::preferred_framebuffer_format(&formats).map_err(Gpu::failed)?;
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let ui_renderer = gpu.guard(|| {
            let mut renderer = egui_wgpu::Renderer::new(&gpu.device, configuration.format, options);
            for (id, whole) in textures.iter() {
                renderer.update_texture(&gpu.device, &gpu.queue, id, whole);
            }
            renderer
        })?;
        Ok(Self {
            renderer: Renderer::on(gpu),
            ui_renderer,
            surface: Some(surface),
            configuration,
            is_configured: false,
            instance,
            window,
        })
    }

    pub fn largest_texture(&self) -> usize {
        self.renderer.gpu.device.limits().max_texture_dimension_2d as usize
    }

    pub fn is_lost(&self) -> bool {
        self.surface.is_none() || self.renderer.gpu.is_lost()
    }

    /// Lets go of the window, so that another swapchain can have it.
    pub fn release(&mut self) {
        // wgpu panics if it drops a swapchain whose last frame could not be presented.
        _ = catch_unwind(AssertUnwindSafe(|| self.surface = None));
    }

    /// Paints a frame. On a lost device it does nothing.
    pub fn present(
        &mut self,
        context: &egui::Context,
        mut output: egui::FullOutput,
        size: [u32; 2],
    ) {
        if !self.is_lost() {
            // A failure is recorded in the device, and shows in `is_lost`.
            _ = self.renderer.gpu.clone().guard(|| self.paint(context, &mut output, size));
        }
        output.textures_delta.clear();
    }

    fn paint(&mut self, context: &egui::Context, output: &mut egui::FullOutput, size: [u32; 2]) {
        let gpu = self.renderer.gpu.clone();
        for (&id, deltas) in &output.textures_delta.set {
            for delta in deltas {
                self.ui_renderer.update_texture(&gpu.device, &gpu.queue, id, delta);
            }
        }
        if let Some(frame) = self.next_frame(context, size) {
            let jobs =
                context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
            let screen = egui_wgpu::ScreenDescriptor {
                size_in_pixels: [self.configuration.width, self.configuration.height],
                pixels_per_point: output.pixels_per_point,
            };
            let mut encoder = gpu.encoder();
            let uploads = self.ui_renderer.update_buffers(
                &gpu.device,
                &gpu.queue,
                &mut encoder,
                &jobs,
                &screen,
            );
            let view = frame.texture.create_view(&Default::default());
            let ops = wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color::WHITE),
                store: wgpu::StoreOp::Store,
            };
            let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                    view: &view,
                    depth_slice: None,
                    resolve_target: None,
                    ops,
                })],
                ..Default::default()
            });
            self.ui_renderer.render(&mut pass.forget_lifetime(), &jobs, &screen);
            if gpu.submit(uploads.into_iter().chain([encoder.finish()])).is_ok() {
                self.window.pre_present_notify();
                gpu.queue.present(frame);
            }
        }
        output.textures_delta.free.iter().for_each(|id| self.ui_renderer.free_texture(id));
    }

    /// Returns the next swapchain texture, or `None` if this frame must be skipped.
    fn next_frame(
        &mut self,
        context: &egui::Context,
        size: [u32; 2],
    ) -> Option<wgpu::SurfaceTexture> {
        let surface = self.surface.as_ref()?;
        let device = &self.renderer.gpu.device;
        let [width, height] = size.map(|side| side.min(device.limits().max_texture_dimension_2d));
        if !self.is_configured
            || [width, height] != [self.configuration.width, self.configuration.height]
        {
            self.configuration.width = width;
            self.configuration.height = height;
            self.is_configured = self.renderer.gpu.configure(surface, &self.configuration);
        }
        match self.is_configured.then(|| surface.get_current_texture()) {
            Some(Current::Success(frame) | Current::Suboptimal(frame)) => return Some(frame),
            Some(Current::Occluded) => return None,
            Some(Current::Lost) | None => {
                self.surface = None;
                self.surface = self.instance.create_surface(self.window.clone()).ok();
            }
            Some(Current::Timeout | Current::Outdated | Current::Validation) => {}
        }
        self.is_configured = false;
        context.request_repaint_after_secs(0.05);
        None
    }
}
