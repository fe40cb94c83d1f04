//! Ends a step of a plant that senses: the environment answers all its trees together.

use super::growth::Growth;
use super::trees::Plant;
use crate::environment::Survey;
use crate::error::Result;
use crate::expr::RandomKey;
use crate::job::{Fault, Job, map_in_order};
use crate::kinds::Tree;
use crate::scene::{Forest, Options};

/// Where a scene gives no `spacing`, trees stand this share of a lone tree's width apart.
const CROWDING: f32 = 0.6;

impl Plant {
    /// Returns the plant with every sensor answered. The job's memory includes the plant's own.
    pub(super) fn sensed(mut self, job: Job) -> Result<Self, Fault> {
        if !self.growth.senses() {
            return Ok(self);
        }
        let mut surveys = self.each_tree(job, |tree, job| tree.state.survey(self.step(), job))?;
        let job = job.reserve(self.bytes())?;
        self.answer(&mut surveys, job)?;

        let answers: Vec<Vec<f64>> = surveys.into_iter().map(|survey| survey.values).collect();
        let job =
            job.reserve(answers.iter().map(|values| size_of_val(&values[..]) as u64).sum())?;
        // A state that nothing else holds takes its answers in place.
        let trees = std::mem::take(&mut self.trees).to_vec();
        let whole = trees.iter().map(Self::held_by).sum();
        let trees = map_in_order(trees.into_iter().zip(answers).collect(), |(tree, values)| {
            let job = job.share(Self::held_by(&tree), whole);
            Ok(Tree { state: tree.state.receive(&values, job)?, ..tree })
        })?;
        self.trees = trees.into();
        Ok(self)
    }

    /// Has the environment answer a survey of each tree.
    fn answer(&self, surveys: &mut [Survey], job: Job) -> Result<(), Fault> {
        let job = job.reserve(surveys.iter().map(Survey::bytes).sum())?;
        let Growth { environment, presentation, .. } = &*self.growth;
        let answer = |surveys: &mut [Survey], seed| {
            environment.answer(surveys, self.step(), RandomKey::new(seed), job)
        };
        match self.growth.is_stand().then(|| self.plan(presentation.layout).roots()).flatten() {
            Some(roots) => {
                surveys.iter_mut().zip(roots).for_each(|(survey, root)| survey.root = root);
                answer(surveys, self.growth.seed)
            }
            None => (0..)
                .zip(surveys.chunks_mut(1))
                .try_for_each(|(tree, alone)| answer(alone, self.growth.seed_of(tree))),
        }
    }

    /// Returns the distance between the trees of a forest, unless their sizes are to decide it as they
    /// are drawn. Trees that sense each other need it first, so one is grown alone to find it.
    pub(super) fn spacing_for(growth: &Growth, job: Job) -> Result<Option<f32>> {
        if !growth.needs_trial() {
            return Ok(growth.spacing);
        }
        let options = Options { forest: Some(Forest::Single), ..growth.options.clone() };
        let alone = Growth::new(&growth.scene, &options.step(growth.steps))?;
        let plant = Self::start(&alone, job)?.grow_until(alone.step, job.progress)?;
        let drawn = plant.trees[0].state.survey(plant.step(), job);
        let size = drawn.map_err(|fault| plant.drawing_error(fault))?.geometry.extent().size();
        let width = size.x.max(size.z).max(0.25 * size.y);
        Ok(Some(if width > 0.0 { CROWDING * width } else { 1.0 }))
    }
}
