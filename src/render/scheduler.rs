//! Keeps a window's frames short: a preview while the view changes, and a progressive render at rest.

use std::time::{Duration, Instant};

use super::canvas::Canvas;
use super::cut::Cut;
use super::gpu_geometry::GpuGeometry;
use super::pacer::Pacer;
use super::plan::{Part, Tile, Workload};
use super::preview::{self, Previewer};
use super::progressive::{ProgressiveRender, usual_passes};
use super::renderer::Renderer;
use super::shadows::ShadowPass;
use crate::error::Result;
use crate::picture::View;

/// The time that a preview aims to take. It leaves the interface its part of a sixtieth of a second.
const FRAME_TIME: Duration = Duration::from_millis(12);

/// A view is drawn in full while it moves, if a pass takes the time of at most this many frames.
const QUICK_FRAMES: u32 = 2;

/// Passes beyond the usual ones stop after this time, so that a slow adapter comes to rest.
const REFINING_TIME: Duration = Duration::from_secs(5);

/// The budget never falls below this, so a plant that costs no more is always drawn whole.
const MIN_BUDGET: f64 = 70_000.0;

/// A plant of only this many stems gets a larger budget, since any that was left out would be missed.
const FEW_STEMS: usize = 25_000;
const FEW_STEMS_BUDGET: f64 = 320_000.0;

/// The shapes in a preview's cut: at first on a GPU, and at least on any adapter.
const FIRST_CUT: f64 = 300_000.0;
const MIN_CUT: f64 = 30_000.0;

/// The time that a frame took, and the instances that it drew.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameStats {
    pub time: Duration,
    pub instances: usize,
}

pub struct FrameScheduler {
    renderer: Renderer,
    previewer: Box<dyn Previewer>,
    /// The cost of the instances that a preview can draw in a frame, as measured on this adapter.
    budget: f64,
    /// The shapes that a cut can have, if it is to be made and drawn in a frame.
    cut_budget: f64,
    /// Sizes the progressive render's submissions, of which there is one in a frame.
    pacer: Pacer,
    /// The view on the canvas, and its progressive render once that has begun.
    view: Option<View>,
    render: Option<ProgressiveRender>,
    /// The time spent so far on the first pass of `render`, and on those beyond the usual ones.
    first_pass_time: Duration,
    extra_time: Option<Duration>,
    /// Whether the latest first pass was finished within [`QUICK_FRAMES`].
    is_quick: bool,
}

impl FrameScheduler {
    pub fn new(renderer: Renderer) -> Self {
        Self {
            previewer: preview::for_adapter(&renderer.gpu),
            budget: if renderer.gpu.is_software() { MIN_BUDGET } else { 20_000_000.0 },
            cut_budget: if renderer.gpu.is_software() { MIN_CUT } else { FIRST_CUT },
            pacer: Pacer::new(FRAME_TIME),
            renderer,
            view: None,
            render: None,
            first_pass_time: Duration::ZERO,
            extra_time: None,
            is_quick: false,
        }
    }

    /// Puts a new view on the canvas: in full if that is known to be quick, or else as a preview.
    pub fn show(
        &mut self,
        canvas: &Canvas,
        plant: &GpuGeometry,
        view: &View,
    ) -> Result<FrameStats> {
        let started = Instant::now();
        let begin = || ProgressiveRender::new(&self.renderer, plant, view, Tile::whole(view));
        self.render = self.is_quick.then(begin).transpose()?;
        self.view = Some(*view);
        self.extra_time = None;
        self.first_pass_time = started.elapsed();
        if let Some(render) = &mut self.render
            && Workload::of(&render.plan.draws).cost as f64 <= self.budget
            && let part = render.next_part(plant, QUICK_FRAMES as usize * self.pacer.budget())
            && part.is_last()
        {
            render.shadows.finish(&self.renderer, plant, &mut self.pacer)?;
            self.first_pass_time = started.elapsed();
            let drawn = self.advance(canvas, plant, &part)?;
            return Ok(FrameStats { time: started.elapsed(), ..drawn });
        }
        let budget = if plant.geometry.instances.is_some() { self.cut_budget } else { self.budget };
        ShadowPass::rough(plant, view, budget as usize).finish(
            &self.renderer,
            plant,
            &mut self.pacer,
        )?;
        let reduced = self.previewer.view_for_cut(view);
        let tile = Tile::whole(&reduced);
        let cut = Cut::new(&self.renderer.gpu, plant, &reduced, tile, self.cut_budget as usize)?;
        if let Some(Cut { plant, view }) = &cut {
            let drawn = self.previewer.draw(&self.renderer, canvas, plant, view, 0)?;
            let time = started.elapsed();
            let headroom = FRAME_TIME.div_duration_f64(time);
            // Patches have fewer shapes than they are allowed, so a cut is judged by its budget.
            let allowed = (self.cut_budget as usize).min(4 * plant.instances());
            self.cut_budget = next_budget(self.cut_budget, allowed, headroom).max(MIN_CUT);
            return Ok(FrameStats { time, instances: drawn.instances });
        }
        let has_few = plant.instances() <= FEW_STEMS && plant.geometry.surfaces.is_empty();
        let budget = self.budget.max(if has_few { FEW_STEMS_BUDGET } else { 0.0 }) as usize;
        let drawn = self.previewer.draw(&self.renderer, canvas, plant, view, budget)?;
        let time = started.elapsed();
        self.budget =
            next_budget(self.budget, drawn.cost, FRAME_TIME.div_duration_f64(time)).max(MIN_BUDGET);
        Ok(FrameStats { time, instances: drawn.instances })
    }

    /// Does one frame's work on the progressive render of the view that was last shown.
    pub fn refine(&mut self, canvas: &Canvas, plant: &GpuGeometry) -> Result<FrameStats> {
        let Some(view) = self.view.filter(|_| !self.is_finished()) else {
            return Ok(FrameStats::default());
        };
        let render = match &self.render {
            Some(render) => render,
            None => {
                let started = Instant::now();
                let render =
                    ProgressiveRender::new(&self.renderer, plant, &view, Tile::whole(&view))?;
                self.first_pass_time = started.elapsed();
                self.render.insert(render)
            }
        };
        let part = render.next_part(plant, self.pacer.budget());
        self.advance(canvas, plant, &part)
    }

    fn advance(&mut self, canvas: &Canvas, plant: &GpuGeometry, part: &Part) -> Result<FrameStats> {
        let render = self.render.as_mut().expect("a part comes from a render");
        // Shadow maps that are missing say nothing of the frames that will find them drawn.
        let is_first_pass = render.finished_passes == 0 && render.shadows.is_drawn(plant);
        let started = Instant::now();
        render.advance(&self.renderer, canvas, plant, part, &mut self.pacer)?;
        if render.finished_passes >= usual_passes(&self.renderer, plant) {
            *self.extra_time.get_or_insert_default() += started.elapsed();
        }
        if is_first_pass {
            self.first_pass_time += started.elapsed();
            self.is_quick =
                render.finished_passes > 0 && self.first_pass_time <= QUICK_FRAMES * FRAME_TIME;
        }
        Ok(FrameStats { time: started.elapsed(), instances: Workload::of(&part.draws).instances })
    }

    /// Whether the picture has every shape, antialiased. Its light may still be converging.
    pub fn is_sharp(&self) -> bool {
        self.extra_time.is_some() || self.is_finished()
    }

    pub fn is_finished(&self) -> bool {
        self.extra_time.is_some_and(|time| time > REFINING_TIME)
            || self.render.as_ref().map_or(self.view.is_none(), ProgressiveRender::is_finished)
    }
}

/// Returns the budget after a preview of this `cost`, which would have fitted `headroom` times into
/// [`FRAME_TIME`]. The budget moves only when it is clearly wrong, since each change can be seen.
fn next_budget(budget: f64, cost: usize, headroom: f64) -> f64 {
    let fitting = cost as f64 * headroom;
    if headroom < 0.8 {
        fitting.max(budget / 2.0).min(budget)
    } else if headroom > 1.5 {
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
            let settled = (0..20).fold(2_000_000.0, |budget, _| {
                next_budget(budget, budget as usize, capacity / budget)
            });
            assert!((0.66..=1.25).contains(&(settled / capacity)), "{settled} for {capacity}");
        }
    }
}
