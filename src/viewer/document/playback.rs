//! A document's position on the timeline, and playback.

use std::time::{Duration, Instant};

use super::Document;
use crate::import::Frames;
use crate::syntax::Key;
use crate::viewer::grower::{GrownPlant, SLOW_GROWTH};
use crate::{Scene, limits};

/// Playback shows each step for this long, or less if it would otherwise exceed [`LONGEST_PLAY`].
const STEP_TIME: Duration = Duration::from_millis(600);
const LONGEST_PLAY: Duration = Duration::from_secs(10);

const FRAME: Duration = Duration::from_millis(16);

impl Document {
    fn frames(&self) -> Frames {
        self.scene.as_ref().map(Scene::frames).unwrap_or_default()
    }

    /// The scene's `steps` setting, plus one for each selection made so far.
    fn default_step(&self) -> u32 {
        self.setting(Key::Steps) as u32 + self.options.choices.len() as u32
    }

    /// The step at which playback ends.
    pub fn last_step(&self) -> u32 {
        self.frames().last.unwrap_or_else(|| self.default_step())
    }

    /// The requested step. The plant on screen may still be at another.
    pub fn step(&self) -> u32 {
        self.options.step.unwrap_or_else(|| self.default_step())
    }

    pub fn time(&self) -> f64 {
        f64::from(self.step()) + self.options.step.map_or(0.0, |_| self.options.fraction)
    }

    pub fn go_to(&mut self, time: f64) {
        let step = self.step();
        let was_stale = self.is_stale;
        self.played_at = None;
        self.change(|options| options.time(time.min(limits::STEPS.into())));
        // Moving within a step needs no new plant if the one on screen is not interpolated.
        let is_same = |grown: &GrownPlant| grown.is_whole && grown.snapshot.plant.step() == step;
        if self.step() == step && self.grown.as_ref().is_some_and(is_same) {
            self.is_stale = was_stale;
        }
    }

    pub fn is_playing(&self) -> bool {
        self.played_at.is_some()
    }

    pub fn toggle_play(&mut self) {
        if self.played_at.take().is_none() {
            if self.step() >= self.last_step() {
                self.go_to(self.frames().first.into());
            }
            self.played_at = Some(Instant::now());
        }
    }

    pub(super) fn advance_playback(&mut self, context: &egui::Context) {
        let Some(played_at) = self.played_at.filter(|_| self.running.is_none() && !self.is_stale)
        else {
            return;
        };
        let time = self.time();
        let last = f64::from(self.last_step());
        let stride = self.frames().stride;
        let interval = STEP_TIME.min(LONGEST_PLAY / (self.last_step() / stride).max(1));
        let strides = played_at.elapsed().min(SLOW_GROWTH.max(interval)).div_duration_f64(interval);
        // A cpfg model with a frame stride may be half updated at the steps in between.
        let steps = if stride > 1 { strides.floor() * f64::from(stride) } else { strides };
        if time >= last {
            self.played_at = None;
        } else if steps > 0.0 {
            let next = if strides >= 1.0 { (time + steps).floor() } else { time + steps };
            self.go_to(next.min(last));
            self.played_at = Some(Instant::now());
        }
        context.request_repaint_after(FRAME);
    }
}
