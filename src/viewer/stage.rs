//! Draws the plant within a frame's budget: a draft while things move, and in full at rest.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::render::{Canvas, Exposure, Model, Shot};
use crate::{Renderer, Result};

/// How long the picture must stay the same before it is refined.
const REST: Duration = Duration::from_millis(100);

/// A plant of no more instances than this is always drawn whole.
const LEAST_BUDGET: f64 = 20_000.0;

/// What is on the canvas.
struct Showing {
    model: Weak<Model>,
    shot: Shot,
    since: Instant,
    exposure: Exposure,
    /// What the first pass has taken so far.
    spent: Duration,
}

pub struct Stage {
    renderer: Renderer,
    canvas: Option<(Canvas, egui::TextureId)>,
    showing: Option<Showing>,
    frame_time: Duration,
    /// The instances that fit in a frame, as measured on this adapter.
    budget: f64,
    /// Whether the last whole pass fitted in a frame.
    is_quick: bool,
}

impl Stage {
    pub fn new(renderer: Renderer) -> Self {
        let (milliseconds, budget) =
            if renderer.gpu.is_software() { (45, 50_000.0) } else { (12, 2_000_000.0) };
        Self {
            renderer,
            canvas: None,
            showing: None,
            frame_time: Duration::from_millis(milliseconds),
            budget,
            is_quick: false,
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

        let started = Instant::now();
        self.showing.take_if(|showing| {
            showing.shot != shot || showing.model.as_ptr() != Arc::as_ptr(model)
        });
        let is_new = self.showing.is_none();
        let showing = self.showing.get_or_insert_with(|| {
            let exposure = Exposure::new(&self.renderer, model, &shot);
            Showing {
                model: Arc::downgrade(model),
                shot,
                since: started,
                exposure,
                spent: Duration::ZERO,
            }
        });
        let budget = self.budget as usize;

        if is_new && !(self.is_quick && showing.exposure.instances() <= budget) {
            let drawn = self.renderer.draft(canvas, model, &shot, budget)?;
            self.budget =
                adapted(self.budget, drawn, self.frame_time.div_duration_f64(started.elapsed()));
            showing.since = Instant::now();
        } else if is_new || (showing.since.elapsed() >= REST && !showing.exposure.is_finished()) {
            let is_first_pass = !showing.exposure.is_whole();
            self.renderer.expose(canvas, model, &mut showing.exposure, budget)?;
            if is_first_pass {
                showing.spent += started.elapsed();
                self.is_quick = showing.exposure.is_whole() && showing.spent <= self.frame_time;
            }
        }
        if !showing.exposure.is_finished() {
            context.request_repaint_after(REST.saturating_sub(showing.since.elapsed()));
        }
        Ok(*texture)
    }
}

/// The next budget, after `drawn` instances left `room` times their time in the frame. It moves
/// only on a clear signal, since each change shows in a draft.
fn adapted(budget: f64, drawn: usize, room: f64) -> f64 {
    let fitting = drawn as f64 * room;
    if room < 0.8 {
        fitting.max(budget / 2.0).min(budget).max(LEAST_BUDGET)
    } else if room > 1.5 {
        fitting.min(budget * 2.0).max(budget)
    } else {
        budget
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_settles_near_what_the_adapter_can_draw() {
        for capacity in [30_000.0, 400_000.0, 9_000_000.0] {
            let settled = (0..20)
                .fold(2_000_000.0, |budget, _| adapted(budget, budget as usize, capacity / budget));
            assert!((0.66..=1.25).contains(&(settled / capacity)), "{settled} for {capacity}");
        }
    }
}
