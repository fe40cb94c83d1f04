//! A cache of the steps of one growth, for scrubbing and animation.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::growth::{Growth, Purpose};
use super::snapshot::Snapshot;
use super::transition::Transition;
use super::trees::Plant;
use crate::buffer::PoolScope;
use crate::error::Result;
use crate::geometry::Stand;
use crate::job::{Fault, Job, Progress, StepFault};
use crate::kinds::Step;
use crate::scene::{Options, Scene};

/// On the way to a distant step, at most about this many steps are kept.
const CHECKPOINTS: u32 = 512;

/// On the first way to a step, growth is not interrupted for a checkpoint more often than this.
const SHORTEST_RUN: u32 = 64;

/// The bytes that keeping a step takes beside its trees.
const OVERHEAD: u64 = 256;

/// Gives a scene's plant at any time, in any order, as the viewer's slider does.
///
/// It grows to a new step as fast as [`Scene::grow`] does. It keeps the steps that were asked for, and
/// on going back the steps on the way too, in up to half of the memory limit.
pub struct Timeline {
    /// The growth that the cached steps come from.
    origin: Arc<Growth>,
    /// A growth with the same plants, whose choices and presentation are the ones in force.
    current: Arc<Growth>,
    steps: BTreeMap<u32, Plant>,
    bytes: u64,
    /// The latest step that sharing was tried for, and the plant if it is shared. It is in no other cache.
    shared: Option<(u32, Option<Plant>)>,
    /// The stand with the most room that the trees have needed, so that scrubbing moves no tree.
    stand: Option<Arc<Stand>>,
    /// The last step that was drawn with a fraction, and its transition if it has one.
    transition: Option<(u32, Option<Arc<Transition>>)>,
}

impl Timeline {
    /// Binds the scene to the options. Their step does not matter, and nothing is derived yet.
    pub fn new(scene: &Scene, options: &Options) -> Result<Self> {
        Growth::new(scene, options).map(Self::of)
    }

    pub(crate) fn of(growth: Arc<Growth>) -> Self {
        Self {
            origin: growth.clone(),
            current: growth,
            steps: BTreeMap::new(),
            bytes: 0,
            shared: None,
            stand: None,
            transition: None,
        }
    }

    /// The scene that the cached steps come from, and that errors point into.
    pub(crate) fn scene(&self) -> &Scene {
        &self.origin.scene
    }

    /// Takes over the choices and the presentation of another growth, keeping the steps that still hold.
    /// Returns false, and changes nothing, if that growth has different plants.
    pub(crate) fn adopt(&mut self, growth: &Arc<Growth>) -> bool {
        if self.origin.fingerprint != growth.fingerprint || self.origin.traced < growth.traced {
            return false;
        }
        // A list of every outcome may hold shared trees at any step.
        if growth.lists_outcomes() && self.origin.may_share() && !growth.may_share() {
            return false;
        }
        let choices = self.current.options.choices.iter().zip(&growth.options.choices);
        let shared = choices.take_while(|(old, new)| old == new).count();
        self.steps.retain(|_, plant| plant.choices_made() <= shared);
        self.bytes = self.steps.values().map(cost).sum();
        let [old, new] = [&self.current, growth].map(|own| &own.presentation);
        self.transition.take_if(|_| (&old.coloring, old.layout) != (&new.coloring, new.layout));
        self.shared.take_if(|_| self.current.may_share() != growth.may_share());
        self.current = growth.clone();
        true
    }

    /// Returns the plant at a step, or at a time between two steps such as 4.5.
    pub fn at(&mut self, time: f64, progress: &Progress) -> Result<Snapshot> {
        let _pool = PoolScope::start(self.origin.options.max_memory);
        let step = time as u32;
        self.check_room(step, progress)?;
        let plant = self.advance(step, progress, |_| false)?.checked()?;
        let current = self.current.clone();
        let presentation = &current.presentation;
        let job = current.job(progress);

        let is_between = time > f64::from(step);
        self.transition.take_if(|(from, _)| *from != plant.step());
        if is_between && self.transition.is_none() {
            let half = Job { memory: job.memory / 2, ..job };
            let transition = Transition::new(&plant, presentation, half)?;
            self.transition = Some((plant.step(), transition.map(Arc::new)));
        }
        let transition =
            self.transition.as_ref().filter(|_| is_between).and_then(|(_, known)| known.clone());

        let stand = self.stand.clone();
        let stand = stand.as_ref();
        let geometry = match &transition {
            Some(transition) => transition.draw(time.fract(), presentation, stand, job)?,
            None => {
                let draw =
                    |job: Job| plant.draw(presentation, stand, job).map_err(|fault| fault.at(step));
                let drawn = self.with_room(&plant, progress, draw);
                drawn.map_err(|failure| plant.drawing_error(failure.fault))?
            }
        };
        self.stand = geometry.forest.as_ref().map(|forest| forest.stand.clone());
        let time = if transition.is_some() { time } else { plant.step().into() };
        Ok(Snapshot { plant, geometry, time, transition })
    }

    /// Refuses a step that is known not to fit in memory, before any work on it.
    pub(crate) fn check_room(&mut self, step: u32, progress: &Progress) -> Result<()> {
        if self.steps.contains_key(&step) || self.shared(step, progress)?.is_some() {
            return Ok(());
        }
        self.origin.check_forecast(step, Purpose::Geometry)
    }

    /// Returns the plant at a step, if it is one whose subtrees are shared.
    fn shared(&mut self, step: u32, progress: &Progress) -> Result<Option<Plant>> {
        if self.steps.contains_key(&step) {
            return Ok(None);
        }
        if self.shared.as_ref().is_none_or(|&(tried, _)| tried != step) {
            let growth = &self.current;
            self.shared = Some((step, Plant::shared(growth, step, growth.job(progress))?));
        }
        Ok(self.shared.as_ref().and_then(|(_, plant)| plant.clone()))
    }

    /// Grows toward `target`, and stops early if `pauses` says so, given the plant's number of parts.
    pub(crate) fn advance(
        &mut self,
        target: u32,
        progress: &Progress,
        pauses: impl Fn(usize) -> bool + Sync,
    ) -> Result<Plant> {
        if let Some(plant) = self.shared(target, progress)? {
            return Ok(plant);
        }
        let current = self.current.clone();
        let choices = &current.options.choices;
        let mut plant = match self.steps.range(..=target).next_back() {
            Some((_, plant)) => plant.clone(),
            None => Plant::start(&self.origin, current.job(progress))?,
        };
        progress.begin("growing", target);
        let stride = target / CHECKPOINTS + 1;
        // Whoever goes back once is scrubbing, and will want the steps nearby as well.
        let is_going_back = self.steps.range(target..).next().is_some();
        let mut run = if is_going_back { stride } else { stride * SHORTEST_RUN };
        loop {
            let stops =
                plant.step() == target || plant.waits(choices) || pauses(plant.size().count);
            if stops || plant.step() % stride == 0 {
                self.keep(&plant, target);
            }
            if stops {
                return Ok(plant);
            }
            let pauses = &|step: u32, parts| step.is_multiple_of(run) || pauses(parts);
            let advance =
                |job: Job| plant.advance(Step { pauses, choices, ..plant.toward(target, job) });
            let first = plant.step() + 1;
            let is_late_overflow = |at: &StepFault| at.fault == Fault::Memory && at.step > first;
            match self.with_room(&plant, progress, advance) {
                Ok(next) => plant = next,
                // A run of steps holds its first word throughout, so single steps may yet fit.
                Err(failure) if run > 1 && is_late_overflow(&failure) => run = 1,
                Err(failure) => return Err(self.origin.derivation_error(failure)),
            }
        }
    }

    /// Works on `plant` in the memory that the cache leaves, or drops the cache if that is the only way to fit.
    fn with_room<T>(
        &mut self,
        plant: &Plant,
        progress: &Progress,
        work: impl Fn(Job) -> Result<T, StepFault>,
    ) -> Result<T, StepFault> {
        let whole = self.origin.job(progress);
        let others = self.bytes - self.steps.get(&plant.step()).map_or(0, cost);
        match work(Job { memory: whole.memory.saturating_sub(others), ..whole }) {
            Err(StepFault { fault: Fault::Memory, .. }) if others > 0 => {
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
        while self.bytes > self.origin.options.max_memory / 2 && self.steps.len() > 1 {
            let ends = [self.steps.keys().next(), self.steps.keys().next_back()];
            let others = ends.into_iter().flatten().copied().filter(|&step| step != plant.step());
            let farthest = others.max_by_key(|step| step.abs_diff(target));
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
    use crate::ErrorKind;

    fn timeline(memory: u64) -> Timeline {
        let scene = Scene::parse("test", "axiom: A(1)\nA(x) : x > 0 -> F(x)A(x)A(ran(1))").unwrap();
        Timeline::new(&scene, &Options::default().max_memory(memory)).unwrap()
    }

    #[test]
    fn a_new_step_is_reached_in_one_run_and_going_back_keeps_every_step() {
        let mut timeline = timeline(1 << 30);
        timeline.at(10.0, &Progress::new()).unwrap();
        assert_eq!(timeline.steps.keys().collect::<Vec<_>>(), [&0, &10]);
        timeline.at(9.0, &Progress::new()).unwrap();
        assert_eq!(timeline.steps.len(), 11);
        let progress = Progress::new();
        assert_eq!(timeline.at(6.0, &progress).unwrap().geometry.segments().len(), 63);
        assert_eq!(progress.step(), 0);
    }

    #[test]
    fn scrubbing_within_a_step_derives_nothing() {
        let scene = Scene::parse("test", "axiom: A\nA -> F[+A]A").unwrap();
        let mut timeline = Timeline::new(&scene, &Options::default()).unwrap();
        for (time, derives) in
            [(4.5, true), (4.25, false), (2.25, true), (2.75, false), (5.75, true)]
        {
            let progress = Progress::new();
            let Snapshot { geometry, time: shown, .. } = timeline.at(time, &progress).unwrap();
            assert_eq!((f64::from(geometry.bounds().unwrap()[1][1]), shown), (time, time));
            assert_eq!(progress.step() > 0, derives);
        }
    }

    #[test]
    fn a_tight_budget_changes_no_result() {
        let mut tight = timeline(220_000);
        let mut roomy = timeline(1 << 30);
        let progress = &Progress::new();
        for step in [12.0, 3.0, 11.0, 0.0, 12.0, 7.0] {
            let geometry = tight.at(step, progress).unwrap().geometry;
            assert_eq!(geometry.segments(), roomy.at(step, progress).unwrap().geometry.segments());
            assert!(tight.bytes + size_of_val(geometry.segments()) as u64 <= 220_000);
        }
        assert_eq!(tight.at(14.0, progress).err().unwrap().kind(), ErrorKind::Memory);
        assert!(tight.at(5.0, progress).is_ok());
    }

    #[test]
    fn cancelled_growth_stops() {
        let progress = Progress::new();
        progress.cancel();
        let error = timeline(1 << 30).at(20.0, &progress).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        assert_eq!(progress.step(), 0);
    }
}
