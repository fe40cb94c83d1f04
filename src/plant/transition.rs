//! Growth between two steps.

use std::sync::Arc;

use super::color_scale::{ColorScale, Range, look, widest};
use super::draw::DrawnTree;
use super::trees::Plant;
use crate::error::Result;
use crate::geometry::{Geometry, Stand};
use crate::job::{Fault, Job, map_in_order};
use crate::kinds::{Step, Tree};
use crate::limits;
use crate::scene::Presentation;
use crate::turtle::{Skeleton, Tween};

/// What it takes to draw a plant at any time between one step and the next.
pub struct Transition {
    /// The plant at the earlier step, and at the later.
    pub plants: [Plant; 2],
    /// One for each tree.
    pub tweens: Vec<Tween>,
    /// At each of the two steps, the range of the colours.
    ranges: [Range; 2],
}

impl std::fmt::Debug for Transition {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_tuple("Transition").field(&self.plants).finish()
    }
}

impl Plant {
    /// Whether these of its trees are of a kind, and of a size, whose lineage can be recorded.
    pub(super) fn can_trace(&self, trees: &[Tree]) -> bool {
        let limit = self.growth.lineage_limit() / trees.len();
        let fits = |tree: &Tree| tree.state.lineage().is_some() && tree.state.size().count <= limit;
        !self.growth.lists_outcomes() && trees.iter().all(fits)
    }

    /// Whether it may be drawn between this step and the next. If not, it grows in whole steps.
    pub(crate) fn grows_smoothly(&self) -> bool {
        self.step() < limits::STEPS && self.species.is_empty() && self.can_trace(&self.trees)
    }
}

impl Transition {
    /// Takes the step after `earlier`, recording where each part comes from. Returns `None` if the plant
    /// grows in whole steps, or there is no room for the transition.
    pub fn new(earlier: &Plant, presentation: &Presentation, job: Job) -> Result<Option<Self>> {
        if !earlier.grows_smoothly() || presentation.hides_cut_outs() {
            return Ok(None);
        }
        let growth = &earlier.growth;
        let step =
            Step { traced: growth.lineage_limit(), ..earlier.toward(earlier.step() + 1, job) };
        let later = match earlier.advance(step) {
            // The step may well fit in the whole memory limit, when this job has only a part of it.
            Err(failure)
                if failure.fault == Fault::Memory && job.memory < growth.options.max_memory =>
            {
                return Ok(None);
            }
            later => later.map_err(|failure| growth.derivation_error(failure))?.checked()?,
        };
        match Self::between([earlier.clone(), later], presentation, job) {
            Ok(transition) => Ok(Some(transition)),
            Err(Fault::Memory) => Ok(None),
            Err(fault) => Err(growth.drawing_error(fault, step.number)),
        }
    }

    fn between(plants: [Plant; 2], presentation: &Presentation, job: Job) -> Result<Self, Fault> {
        let [earlier, later] = &plants;
        let old_scale = earlier.color_scale(presentation, later.step(), job)?;
        let new_scale = later.color_scale(presentation, later.step(), job)?;
        let scales = old_scale.bytes() + new_scale.bytes();
        let job = job.reserve(earlier.bytes() + later.bytes() + scales)?;
        let job = Job { memory: job.memory / earlier.trees.len() as u64, ..job };
        let tween = |tree: usize| {
            let state = &later.trees[tree].state;
            let is_final = Arc::ptr_eq(state, &earlier.trees[tree].state);
            let origin = |part| {
                if is_final { Some(part) } else { state.lineage()?.origin(part, later.step()) }
            };
            if later.trees[tree].state.size().count > 0 {
                origin(0).ok_or(Fault::Memory)?;
            }
            let mut job = job;
            let (old, old_range) = skeleton(earlier, tree, &old_scale, Some, &mut job)?;
            let (new, new_range) = skeleton(later, tree, &new_scale, origin, &mut job)?;
            Ok((Tween::new([old, new]), [old_range, new_range]))
        };
        let (tweens, ranges): (_, Vec<[Range; 2]>) =
            map_in_order((0..earlier.trees.len()).collect(), tween)?.into_iter().unzip();
        let ranges = [0, 1].map(|side| widest(ranges.iter().map(|pair| pair[side])));
        Ok(Self { plants, tweens, ranges })
    }

    /// `fraction` runs from 0 at the earlier step to 1 at the later.
    pub fn draw(
        &self,
        fraction: f64,
        presentation: &Presentation,
        stand: Option<&Arc<Stand>>,
        job: Job,
    ) -> Result<Geometry> {
        let Self { plants: [earlier, later], ranges: [old, new], tweens } = self;
        let draw = || {
            let held: u64 = tweens.iter().map(Tween::bytes).sum();
            let job = job.reserve(held + later.bytes())?;
            let free = job.reserve(earlier.bytes() + earlier.layout_bytes())?;
            let turtle = earlier.growth.grammar.turtle();
            let blends_colors = presentation.coloring.blends();
            let trees = map_in_order(tweens.iter().collect(), |tween| {
                tween.draw(turtle, fraction as f32, blends_colors, free.share(tween.bytes(), held))
            })?;
            let between = |(old, new): ([f64; 2], [f64; 2])| {
                [0, 1].map(|end| old[end] + (new[end] - old[end]) * fraction)
            };
            let range = old.zip(*new).map(between).or(*old).or(*new);
            let look = look(presentation, range, later.step());
            earlier.arrange(vec![(trees, look)], presentation, stand, job)
        };
        draw().map_err(|fault| later.drawing_error(fault))
    }
}

/// Returns the skeleton of one tree, and the range of its colours. `origin` gives the part of
/// the earlier state that a part comes from. The skeleton's memory is taken out of `job`.
fn skeleton(
    plant: &Plant,
    tree: usize,
    scale: &ColorScale,
    origin: impl Fn(u32) -> Option<u32>,
    job: &mut Job,
) -> Result<(Skeleton, Range), Fault> {
    let DrawnTree { interpreted, colors, geometry, range } =
        plant.draw_tree(tree, scale, true, *job)?;
    *job = job.reserve(Tween::bytes_for(interpreted.turtle, &interpreted.word))?;
    job.reserve(geometry.bytes())?;
    let origins: Option<Vec<u32>> =
        interpreted.owners().and_then(|owners| owners.map(origin).collect());
    let origins = origins.ok_or(Fault::Memory)?;
    let skeleton =
        Skeleton::new(interpreted.turtle, &interpreted.word, &colors, &geometry, &origins);
    Ok((skeleton, range))
}
