//! The canvas that the plant is drawn on, as a texture of the user interface.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::render::{Canvas, Frame, Model, Pacer, Shot};
use crate::{Renderer, Result};

/// How long the picture must stay the same before it is refined.
const REST: Duration = Duration::from_millis(100);

pub struct Stage {
    renderer: Renderer,
    pacer: Pacer,
    canvas: Option<(Canvas, egui::TextureId)>,
    /// What is on the canvas, and since when.
    showing: Option<(Weak<Model>, Shot, Instant)>,
    /// The last frame in which anything moved.
    pub last_move: Frame,
}

impl Stage {
    pub fn new(renderer: Renderer) -> Self {
        Self {
            pacer: Pacer::new(renderer.clone()),
            renderer,
            canvas: None,
            showing: None,
            last_move: Frame::default(),
        }
    }

    /// Does one frame's work toward the shot, and returns the texture that shows it.
    pub fn draw(
        &mut self,
        context: &egui::Context,
        painter: &mut egui_wgpu::Renderer,
        model: &Arc<Model>,
        shot: Shot,
    ) -> Result<egui::TextureId> {
        if let Some((_, texture)) = self.canvas.take_if(|(canvas, _)| canvas.size != shot.size) {
            painter.free_texture(&texture);
        }
        let (canvas, texture) = self.canvas.get_or_insert_with(|| {
            let canvas = Canvas::new(&self.renderer, shot.size);
            let texture = painter.register_native_texture(
                &self.renderer.gpu.device,
                &canvas.encoded_view(),
                wgpu::FilterMode::Nearest,
            );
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
