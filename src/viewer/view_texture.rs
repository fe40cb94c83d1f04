//! The egui texture that shows the plant: a preview while the view moves, refined once it rests.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::picture::View;
use crate::render::{Canvas, FrameScheduler, FrameStats, GpuGeometry};
use crate::{Renderer, Result};

/// How long the picture must stay the same before it is refined.
const REST: Duration = Duration::from_millis(100);

pub struct ViewTexture {
    renderer: Renderer,
    scheduler: FrameScheduler,
    canvas: Option<(Canvas, egui::TextureId)>,
    /// The plant and the view that the texture shows, and when either last changed.
    showing: Option<(Weak<GpuGeometry>, View, Instant)>,
    /// The statistics of the last frame in which the view or the plant changed.
    pub last_move: FrameStats,
    /// Whether the view has been at rest for a while, and its picture is not sharp yet.
    pub is_refining: bool,
}

impl ViewTexture {
    pub fn new(renderer: Renderer) -> Self {
        Self {
            scheduler: FrameScheduler::new(renderer.clone()),
            renderer,
            canvas: None,
            showing: None,
            last_move: FrameStats::default(),
            is_refining: false,
        }
    }

    /// Does one frame's share of the drawing, and returns the texture.
    pub fn draw(
        &mut self,
        context: &egui::Context,
        ui_renderer: &mut egui_wgpu::Renderer,
        model: &Arc<GpuGeometry>,
        view: View,
    ) -> Result<egui::TextureId> {
        if let Some((_, texture)) = self.canvas.take_if(|(canvas, _)| canvas.size != view.size) {
            ui_renderer.free_texture(&texture);
        }
        let (canvas, texture) = self.canvas.get_or_insert_with(|| {
            let canvas = Canvas::new(&self.renderer, view.size);
            let device = &self.renderer.gpu.device;
            let filter = wgpu::FilterMode::Nearest;
            let texture =
                ui_renderer.register_native_texture(device, &canvas.encoded_view(), filter);
            (canvas, texture)
        });

        let still = self
            .showing
            .as_ref()
            .filter(|(shown, same, _)| *same == view && shown.as_ptr() == Arc::as_ptr(model))
            .map(|(.., since)| since.elapsed());
        match still {
            Some(still) if still >= REST => _ = self.scheduler.refine(canvas, model)?,
            Some(_) => {}
            None => {
                let shown = self.scheduler.show(canvas, model, &view);
                self.showing = Some((Arc::downgrade(model), view, Instant::now()));
                self.last_move = shown?;
            }
        }
        self.is_refining =
            !self.scheduler.is_sharp() && still.is_some_and(|still| still > 2 * REST);
        if !self.scheduler.is_finished() {
            context.request_repaint_after(REST.saturating_sub(still.unwrap_or_default()));
        }
        Ok(*texture)
    }
}
