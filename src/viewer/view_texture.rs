//! The egui texture that shows the plant: a preview while the view moves, refined once it rests.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::render::{Canvas, Frame, Model, Pacer, Shot};
use crate::{Renderer, Result};

/// How long the picture must stay the same before it is refined.
const REST: Duration = Duration::from_millis(100);

pub struct ViewTexture {
    renderer: Renderer,
    pacer: Pacer,
    canvas: Option<(Canvas, egui::TextureId)>,
    /// The plant and the view that the texture shows, and when either last changed.
    showing: Option<(Weak<Model>, Shot, Instant)>,
    /// The statistics of the last frame in which the view or the plant changed.
    pub last_move: Frame,
}

impl ViewTexture {
    pub fn new(renderer: Renderer) -> Self {
        Self {
            pacer: Pacer::new(renderer.clone()),
            renderer,
            canvas: None,
            showing: None,
            last_move: Frame::default(),
        }
    }

    /// Does one frame's share of the drawing, and returns the texture.
    pub fn draw(
        &mut self,
        context: &egui::Context,
        ui_renderer: &mut egui_wgpu::Renderer,
        model: &Arc<Model>,
        shot: Shot,
    ) -> Result<egui::TextureId> {
        if let Some((_, texture)) = self.canvas.take_if(|(canvas, _)| canvas.size != shot.size) {
            ui_renderer.free_texture(&texture);
        }
        let (canvas, texture) = self.canvas.get_or_insert_with(|| {
            let canvas = Canvas::new(&self.renderer, shot.size);
            let device = &self.renderer.gpu.device;
            let filter = wgpu::FilterMode::Nearest;
            let texture =
                ui_renderer.register_native_texture(device, &canvas.encoded_view(), filter);
            (canvas, texture)
        });

        let still = self
            .showing
            .as_ref()
            .filter(|(shown, same, _)| *same == shot && shown.as_ptr() == Arc::as_ptr(model))
            .map(|(.., since)| since.elapsed());
        match still {
            Some(still) if still >= REST => _ = self.pacer.refine(canvas, model)?,
            Some(_) => {}
            None => {
                let shown = self.pacer.show(canvas, model, &shot);
                self.showing = Some((Arc::downgrade(model), shot, Instant::now()));
                self.last_move = shown?;
            }
        }
        if !self.pacer.is_finished() {
            context.request_repaint_after(REST.saturating_sub(still.unwrap_or_default()));
        }
        Ok(*texture)
    }
}
