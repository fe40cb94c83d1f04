//! Draws within a frame's time: a draft while things move, and in full at rest.

use std::time::{Duration, Instant};

use super::{Canvas, Exposure, Model, Renderer, Shot};
use crate::error::Result;

/// A plant that costs no more than this is always drawn whole.
const LEAST_BUDGET: f64 = 135_000.0;

/// So is one of no more shapes than this, however wide, since each that was left out would be missed.
const FEW_SHAPES: usize = 25_000;

/// What the last frame did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub time: Duration,
    pub instances: usize,
}

pub struct Pacer {
    renderer: Renderer,
    frame_time: Duration,
    /// The cost that fits in a frame, as measured on this adapter.
    budget: f64,
    /// Whether the last whole pass fitted in a frame.
    is_quick: bool,
    /// The present shot, and what its first pass has taken so far.
    exposure: Option<(Exposure, Duration)>,
}

impl Pacer {
    pub fn new(renderer: Renderer) -> Self {
        let (milliseconds, budget) =
            if renderer.gpu.is_software() { (35, 200_000.0) } else { (12, 20_000_000.0) };
        Self {
            renderer,
            frame_time: Duration::from_millis(milliseconds),
            budget,
            is_quick: false,
            exposure: None,
        }
    }

    /// Puts a new shot on the canvas: in full if that is known to be quick, or else as a draft.
    pub fn show(&mut self, canvas: &Canvas, model: &Model, shot: &Shot) -> Result<Frame> {
        let started = Instant::now();
        let (exposure, _) =
            self.exposure.insert((Exposure::new(&self.renderer, model, shot), Duration::ZERO));
        if self.is_quick && exposure.cost() as f64 <= self.budget {
            return self.refine(canvas, model);
        }
        let budget =
            if model.instances() <= FEW_SHAPES { usize::MAX } else { self.budget as usize };
        let drawn = self.renderer.draft(canvas, model, shot, budget)?;
        let time = started.elapsed();
        self.budget = adapted(self.budget, drawn.cost, self.frame_time.div_duration_f64(time));
        Ok(Frame { time, instances: drawn.instances })
    }

    /// Does a frame's worth of drawing the present shot in full.
    pub fn refine(&mut self, canvas: &Canvas, model: &Model) -> Result<Frame> {
        let Some((exposure, spent)) =
            self.exposure.as_mut().filter(|(exposure, _)| !exposure.is_finished())
        else {
            return Ok(Frame::default());
        };
        let (started, is_first_pass) = (Instant::now(), !exposure.is_whole());
        let drawn = self.renderer.expose(canvas, model, exposure, self.budget as usize)?;
        if is_first_pass {
            *spent += started.elapsed();
            self.is_quick = exposure.is_whole() && *spent <= self.frame_time;
        }
        Ok(Frame { time: started.elapsed(), instances: drawn.instances })
    }

    pub fn is_finished(&self) -> bool {
        self.exposure.as_ref().is_none_or(|(exposure, _)| exposure.is_finished())
    }
}

/// The next budget, after work that cost `drawn` left `room` times its time in the frame. It moves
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
        for capacity in [300_000.0, 4_000_000.0, 90_000_000.0] {
            let settled = (0..20)
                .fold(2_000_000.0, |budget, _| adapted(budget, budget as usize, capacity / budget));
            assert!((0.66..=1.25).contains(&(settled / capacity)), "{settled} for {capacity}");
        }
    }
}
