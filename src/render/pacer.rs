//! Draws within a frame's time: a draft while things move, and in full at rest.

use std::time::{Duration, Instant};

use super::sketch::Sketch;
use super::{Canvas, Exposure, Model, Renderer, Shot};
use crate::error::Result;

/// What a draft aims to take, which leaves the interface its part of a sixtieth of a second.
const FRAME_TIME: Duration = Duration::from_millis(12);

/// A plant that costs no more than this is always drawn whole.
const LEAST_BUDGET: f64 = 70_000.0;

/// So is one of no more shapes than this, up to this cost, since each that was left out would be missed.
const FEW_SHAPES: usize = 25_000;
const FEW_SHAPES_BUDGET: f64 = 320_000.0;

/// What the last frame did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub time: Duration,
    pub instances: usize,
}

pub struct Pacer {
    renderer: Renderer,
    sketch: Option<Sketch>,
    /// The cost that fits in a frame, as measured on this adapter.
    budget: f64,
    /// Whether the last whole pass took no more than two frames.
    is_quick: bool,
    /// The present shot.
    shot: Option<Shot>,
    /// Its full drawing once that has begun, and what the first pass has taken so far.
    exposure: Option<(Exposure, Duration)>,
}

impl Pacer {
    pub fn new(renderer: Renderer) -> Self {
        let budget = if renderer.gpu.is_software() { LEAST_BUDGET } else { 20_000_000.0 };
        Self {
            sketch: renderer.gpu.is_software().then(Sketch::default),
            renderer,
            budget,
            is_quick: false,
            shot: None,
            exposure: None,
        }
    }

    /// Puts a new shot on the canvas: in full if that is known to be quick, or else as a draft.
    pub fn show(&mut self, canvas: &Canvas, model: &Model, shot: &Shot) -> Result<Frame> {
        let started = Instant::now();
        let exposure = self.is_quick.then(|| Exposure::new(&self.renderer, model, shot));
        (self.shot, self.exposure) =
            (Some(*shot), exposure.map(|exposure| (exposure, Duration::ZERO)));
        if self.exposure.as_ref().is_some_and(|(exposure, _)| exposure.cost() as f64 <= self.budget)
        {
            return self.refine(canvas, model);
        }
        let has_few = model.instances() <= FEW_SHAPES && model.geometry.surfaces.is_empty();
        let budget = self.budget.max(if has_few { FEW_SHAPES_BUDGET } else { 0.0 }) as usize;
        let drawn = self.renderer.draft(canvas, model, shot, budget, self.sketch.as_mut())?;
        let time = started.elapsed();
        self.budget = adapted(self.budget, drawn.cost, FRAME_TIME.div_duration_f64(time));
        Ok(Frame { time, instances: drawn.instances })
    }

    /// Does a frame's worth of drawing the present shot in full.
    pub fn refine(&mut self, canvas: &Canvas, model: &Model) -> Result<Frame> {
        let Some(shot) = self.shot.filter(|_| !self.is_finished()) else {
            return Ok(Frame::default());
        };
        let (exposure, spent) = self
            .exposure
            .get_or_insert_with(|| (Exposure::new(&self.renderer, model, &shot), Duration::ZERO));
        let (started, is_first_pass) = (Instant::now(), !exposure.is_whole());
        let drawn = self.renderer.expose(canvas, model, exposure, self.budget as usize)?;
        if is_first_pass {
            *spent += started.elapsed();
            self.is_quick = exposure.is_whole() && *spent <= 2 * FRAME_TIME;
        }
        Ok(Frame { time: started.elapsed(), instances: drawn.instances })
    }

    pub fn is_finished(&self) -> bool {
        self.exposure.as_ref().map_or(self.shot.is_none(), |(exposure, _)| exposure.is_finished())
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
