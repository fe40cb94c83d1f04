//! The steps of one growth, kept so that going back to one derives nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::portrait::Passage;
use super::{Growth, Moment, Plant, Presentation, Purpose};
use crate::buffer::Recycling;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::graph::Choice;
use crate::job::{Fault, Job, Progress};
use crate::limits;

/// On the way to a distant step, about this many are kept.
const CHECKPOINTS: u32 = 512;

/// What keeping a step costs beside its word.
const OVERHEAD: u64 = 256;

/// A cache of steps within the memory limit. It gives way when the work in hand needs the room.
pub struct Timeline {
    growth: Arc<Growth>,
    steps: BTreeMap<u32, Plant>,
    bytes: u64,
    choices: Vec<Choice>,
    /// The most room that a tree of the forest has needed, so that scrubbing moves no tree.
    plot: Bounds,
    /// The last that was drawn from.
    passage: Option<Arc<Passage>>,
}

impl Timeline {
    pub fn new(growth: Arc<Growth>) -> Self {
        Self {
            choices: growth.choices.clone(),
            growth,
            steps: BTreeMap::new(),
            bytes: 0,
            plot: Bounds::default(),
            passage: None,
        }
    }

    pub fn growth(&self) -> &Arc<Growth> {
        &self.growth
    }

    /// Keeps the steps that these choices lead to as well.
    pub fn choose(&mut self, choices: &[Choice]) {
        let shared = self.choices.iter().zip(choices).take_while(|(old, new)| old == new).count();
        self.steps.retain(|_, plant| {
            plant.trees().iter().all(|tree| tree.specimen.choices_made() <= shared)
        });
        (self.bytes, self.choices) = (self.steps.values().map(cost).sum(), choices.to_vec());
    }

    /// Whether its steps are those of another growth too, with all the lineage that that needs.
    pub fn serves(&self, growth: &Growth) -> bool {
        self.growth.fingerprint == growth.fingerprint
            && (self.growth.traced >= growth.traced
                || self.steps.get(&growth.step).is_some_and(Plant::is_traced))
    }

    pub fn at(
        &mut self,
        time: f64,
        presentation: &Presentation,
        progress: &Progress,
    ) -> Result<Moment> {
        let _recycling = Recycling::start();
        let (plant, plot, fraction) = (self.step(time as u32, progress)?, self.plot, time.fract());
        let is_between = fraction > 0.0 && plant.is_traced() && plant.step() < limits::STEPS;
        self.passage.take_if(|passage| {
            passage.plants[0].step() != plant.step() || passage.coloring != presentation.coloring
        });
        if is_between && self.passage.is_none() {
            let later = self.step(plant.step() + 1, progress)?;
            let job = Job { memory: self.growth.memory / 2, progress };
            self.passage = Passage::new(&plant, &later, &presentation.coloring, job)
                .map_err(|fault| later.explain(fault))?
                .map(Arc::new);
        }
        let passage = self.passage.clone().filter(|_| is_between);
        let (geometry, time) = match &passage {
            Some(passage) => (
                passage.draw(
                    fraction,
                    presentation,
                    plot,
                    Job { memory: self.growth.memory, progress },
                ),
                time,
            ),
            None => (
                self.with_room(&plant, progress, |job| plant.draw(presentation, plot, job)),
                plant.step().into(),
            ),
        };
        let geometry = geometry.map_err(|fault| plant.explain(fault))?;
        self.plot = geometry.forest.as_ref().map_or(plot, |forest| forest.plot);
        Ok(Moment { plant, geometry, time, passage })
    }

    fn step(&mut self, target: u32, progress: &Progress) -> Result<Plant> {
        if !self.steps.contains_key(&target) {
            self.growth.foresee(target, Purpose::Geometry)?;
        }
        self.advance(target, progress, |_| true)?.checked()
    }

    /// Grows toward `target`, for as long as `goes_on` says of the plant so far.
    pub fn advance(
        &mut self,
        target: u32,
        progress: &Progress,
        goes_on: impl Fn(&Plant) -> bool,
    ) -> Result<Plant> {
        let (growth, choices) = (self.growth.clone(), self.choices.clone());

        let mut plant = match self.steps.range(..=target).next_back() {
            Some((_, plant)) => plant.clone(),
            None => growth.sow(Job { memory: growth.memory, progress })?,
        };
        let stride = target / CHECKPOINTS + 1;
        loop {
            let stops = plant.step() == target || plant.waits(&choices) || !goes_on(&plant);
            if stops || plant.step() % stride == 0 {
                self.keep(&plant, target);
            }
            if stops {
                return Ok(plant);
            }
            let next = self.with_room(&plant, progress, |job| plant.next(target, &choices, job));
            plant = next.map_err(|fault| growth.explain_step(fault, plant.step() + 1))?;
        }
    }

    /// Works on `plant` beside the cache, or without the cache if that is the only way to fit.
    fn with_room<T>(
        &mut self,
        plant: &Plant,
        progress: &Progress,
        work: impl Fn(Job) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let whole = Job { memory: self.growth.memory, progress };
        let others = self.bytes - self.steps.get(&plant.step()).map_or(0, cost);
        match whole.reserve(others).and_then(&work) {
            Err(Fault::Memory) if others > 0 => {
                self.steps.retain(|&step, _| step == plant.step());
                self.bytes -= others;
                work(whole)
            }
            result => result,
        }
    }

    /// Keeps a step, and drops those farthest from `target` until half the memory is free.
    fn keep(&mut self, plant: &Plant, target: u32) {
        if self.steps.insert(plant.step(), plant.clone()).is_none() {
            self.bytes += cost(plant);
        }
        while self.bytes > self.growth.memory / 2 && self.steps.len() > 1 {
            let ends = [self.steps.keys().next(), self.steps.keys().next_back()];
            let farthest = ends
                .into_iter()
                .flatten()
                .copied()
                .filter(|&step| step != plant.step())
                .max_by_key(|step| step.abs_diff(target));
            self.bytes -=
                farthest.and_then(|step| self.steps.remove(&step)).as_ref().map_or(0, cost);
        }
    }
}

fn cost(plant: &Plant) -> u64 {
    plant.bytes() + OVERHEAD
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Scene};

    fn timeline(memory: u64) -> Timeline {
        let scene = Scene::parse("test", "axiom: A(1)\nA(x) : x > 0 -> F(x)A(x)A(ran(1))").unwrap();
        Timeline::new(Growth::new(&scene, &Options::default().max_memory(memory)).unwrap())
    }

    #[test]
    fn going_back_derives_nothing() {
        let mut timeline = timeline(1 << 30);
        timeline.at(10.0, &Presentation::default(), &Progress::default()).unwrap();
        let progress = Progress::default();
        assert_eq!(
            timeline
                .at(6.0, &Presentation::default(), &progress)
                .unwrap()
                .geometry
                .segments()
                .len(),
            63
        );
        assert_eq!(progress.step(), 0);
    }

    #[test]
    fn scrubbing_between_cached_steps_derives_nothing() {
        let scene = Scene::parse("test", "axiom: A\nA -> F[+A]A").unwrap();
        let mut timeline =
            Timeline::new(Growth::new(&scene, &Options::default().traced()).unwrap());
        timeline.at(6.0, &Presentation::default(), &Progress::default()).unwrap();
        let progress = Progress::default();
        for time in [4.5, 2.25, 5.75] {
            let Moment { geometry, time: shown, .. } =
                timeline.at(time, &Presentation::default(), &progress).unwrap();
            assert_eq!((f64::from(geometry.bounds().unwrap()[1][1]), shown), (time, time));
        }
        assert_eq!(progress.step(), 0);
    }

    #[test]
    fn a_tight_budget_changes_no_result() {
        let (mut tight, mut roomy) = (timeline(220_000), timeline(1 << 30));
        for step in [12, 3, 11, 0, 12, 7] {
            let [tight_geometry, roomy_geometry] = [&mut tight, &mut roomy].map(|timeline| {
                timeline
                    .at(step.into(), &Presentation::default(), &Progress::default())
                    .unwrap()
                    .geometry
            });
            assert_eq!(tight_geometry.segments(), roomy_geometry.segments());
            assert!(tight.bytes + size_of_val(tight_geometry.segments()) as u64 <= 220_000);
        }
        assert!(
            tight
                .at(14.0, &Presentation::default(), &Progress::default())
                .err()
                .unwrap()
                .to_string()
                .contains("memory")
        );
        assert!(tight.at(5.0, &Presentation::default(), &Progress::default()).is_ok());
    }

    #[test]
    fn cancelled_growth_stops() {
        let progress = Progress::default();
        progress.cancel();
        assert!(
            timeline(1 << 30)
                .at(20.0, &Presentation::default(), &progress)
                .err()
                .unwrap()
                .to_string()
                .contains("cancelled")
        );
        assert_eq!(progress.step(), 0);
    }
}
