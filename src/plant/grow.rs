//! Growing straight to one step, keeping none on the way, and drawing it.

use std::sync::Arc;

use super::growth::{Growth, Purpose};
use super::transition::Transition;
use super::trees::Plant;
use crate::buffer::PoolScope;
use crate::error::Result;
use crate::geometry::Geometry;
use crate::job::Progress;
use crate::scene::{Options, Scene};

impl Scene {
    /// Derives the plant, on rayon's current thread pool.
    pub fn grow(&self, options: &Options) -> Result<Plant> {
        self.grow_with(options, &Progress::new())
    }

    /// As [`grow`](Self::grow), while another thread follows or cancels it through `progress`.
    pub fn grow_with(&self, options: &Options, progress: &Progress) -> Result<Plant> {
        Growth::new(self, options)?.grow(Purpose::Word, progress)
    }
}

impl Growth {
    /// Returns the plant at the step that was asked for.
    pub fn grow(self: &Arc<Self>, purpose: Purpose, progress: &Progress) -> Result<Plant> {
        progress.begin("growing", self.step);
        if let Some(plant) = Plant::shared(self, self.step, self.job(progress))? {
            return Ok(plant);
        }
        self.check_forecast(self.step, purpose)?;
        if !self.options.is_instanced {
            self.check_length(purpose, progress)?;
        }
        let _pool = PoolScope::start(self.options.max_memory);
        Plant::start(self, self.job(progress))?.grow_until(self.step, progress)
    }

    /// Refuses a word that is too long to spell out, if sharing can count it without deriving it.
    fn check_length(&self, purpose: Purpose, progress: &Progress) -> Result<()> {
        let memory = self.memory;
        let is_too_long = |step: u32| {
            let shared = self.grammar.clone().shared(step, self.job(progress)).ok().flatten();
            // No part takes less than the two bytes of a symbol.
            shared.is_some_and(|tree| tree.parts * self.specimens() > (memory / 2).into())
        };
        if purpose == Purpose::Word || !is_too_long(self.step) {
            return Ok(());
        }
        let steps: Vec<u32> = (0..self.step).collect();
        let last = steps.partition_point(|&step| !is_too_long(step)).saturating_sub(1);
        Err(self.too_large(self.step, |flag, limit| {
            format!("no step after {last} can fit: use an earlier {flag}, or raise {limit}")
        }))
    }
}

impl Plant {
    /// Returns the plant one step later. A graph scene that is waiting for a choice stays as it is.
    pub fn next(&self) -> Result<Self> {
        self.next_with(&Progress::new())
    }

    /// As [`next`](Self::next), while another thread may cancel it through `progress`.
    pub fn next_with(&self, progress: &Progress) -> Result<Self> {
        let step = self.step() + 1;
        progress.begin("growing", step);
        self.growth.check_limit(step)?;
        self.clone().grow_until(step, progress)
    }

    pub(super) fn grow_until(mut self, step: u32, progress: &Progress) -> Result<Self> {
        while self.step() < step && !self.waits(&self.growth.options.choices) {
            let next = self.advance(self.toward(step, self.growth.job(progress)));
            self = next.map_err(|failure| self.growth.derivation_error(failure))?;
        }
        self.checked()
    }

    /// Runs the turtle. For a [time](crate::Options::time) between two steps, it takes the next step too.
    pub fn geometry(&self) -> Result<Geometry> {
        self.geometry_with(&Progress::new())
    }

    /// As [`geometry`](Self::geometry), while another thread may cancel it through `progress`.
    pub fn geometry_with(&self, progress: &Progress) -> Result<Geometry> {
        let Growth { presentation, options, .. } = &*self.growth;
        let job = self.growth.job(progress);
        if options.fraction > 0.0
            && let Some(transition) = Transition::new(self, presentation, job)?
        {
            return transition.draw(options.fraction, presentation, None, job);
        }
        self.draw(presentation, None, job).map_err(|fault| self.drawing_error(fault))
    }
}
