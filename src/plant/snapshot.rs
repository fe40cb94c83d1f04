//! A plant at one time, as it is shown, and how a shape in it is traced to its part, birth and rule.

use std::sync::Arc;

use super::transition::Transition;
use super::trees::Plant;
use crate::geometry::{Geometry, Shape, Site};
use crate::job::{Job, Progress};
use crate::kinds::{Description, Interpret, Next, Spot, State, Step};
use crate::syntax::Span;

/// A plant and its geometry at one time of a [`Timeline`](crate::Timeline).
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The plant at the last whole step.
    pub plant: Plant,
    /// What is drawn at [`time`](Self::time).
    pub geometry: Geometry,
    /// The time that is shown. It is a whole step if the plant cannot be drawn between steps.
    pub time: f64,
    /// The transition that it is part way through, if any.
    pub(super) transition: Option<Arc<Transition>>,
}

impl Snapshot {
    /// Describes the part that drew a shape. This may derive a tree again, so it can take a while.
    pub(crate) fn describe(&self, site: &Site, progress: &Progress) -> Option<Description> {
        if site.is_obstacle {
            let title = "Obstacle".to_owned();
            return Some(Description { title, detail: String::new(), birth: None, rule: None });
        }
        let (plant, tree) = self.plant.specimen(site.specimen);
        if let Some(shared) = plant.trees[tree].state.as_shared() {
            return shared.all.describe(&site.path);
        }
        let near = Spot::Near(site.own_start);
        let Some(transition) = &self.transition else {
            let earlier = self.plant.all_species().take_while(|&own| !std::ptr::eq(own, plant));
            let batches: usize = earlier.map(|own| own.growth.grammar.turtle().batch_count()).sum();
            let spot = match site.shape {
                Shape::Triangle(_) => near,
                Shape::Organ(batch, index) => Spot::Shape(Shape::Organ(batch - batches, index)),
                shape => Spot::Shape(shape),
            };
            return plant.describe(tree, spot, progress);
        };
        let (side, spot) = match transition.tweens[tree].source(site.shape) {
            Some((side, module)) => (side, Spot::Module(module)),
            None => (self.time.fract().round() as usize, near),
        };
        transition.plants[side].describe(tree, spot, progress)
    }
}

impl Plant {
    /// Describes a spot of one tree. This may derive the tree again, so it can take a while.
    fn describe(&self, tree: usize, spot: Spot, progress: &Progress) -> Option<Description> {
        let job = self.growth.job(progress);
        let replayed = self.replay(tree, job);
        let state = replayed.as_ref().unwrap_or(&self.trees[tree].state);
        let traced = self.growth.lineage_limit();
        let drawn =
            state.interpret(Interpret { traced, ..Interpret::plain(self.step(), job) }).ok()?;
        let module = drawn.module_at(spot)?;
        let part =
            drawn.owners().and_then(|mut owners| owners.nth(module)).map(|part| part as usize);
        let (title, detail) =
            state.describe(part, drawn.word.module_text(module, drawn.alphabet))?;

        let has_history = replayed.is_some() || self.growth.traced > 0;
        let record =
            part.filter(|_| has_history).and_then(|part| state.lineage()?.records()?.get(part));
        let rule = record.map(|record| record.rule).filter(|&rule| rule != Span::default());
        Some(Description { title, detail, birth: record.map(|record| record.birth), rule })
    }

    /// Derives one tree again from its axiom, recording its lineage. Returns `None` if it has its lineage
    /// already, or cannot have one.
    fn replay(&self, tree: usize, job: Job) -> Option<Arc<dyn State>> {
        let growth = &self.growth;
        if growth.traced > 0 || !self.can_trace(&self.trees[tree..=tree]) {
            return None;
        }
        let job = job.reserve(self.bytes()).ok()?;
        let mut state =
            growth.grammar.clone().start(growth.key_of(tree), growth.lineage_limit(), job).ok()?;
        let mut reached = 0;
        while reached < self.step() {
            let step = Step { number: reached + 1, ..self.toward(self.step(), job) };
            match state.advance(step).ok()? {
                Next::Reached { state: next, step } => (state, reached) = (next, step),
                Next::Final => break,
            }
        }
        Some(state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Scene, Timeline};

    #[test]
    fn a_shape_is_traced_to_its_module_its_birth_and_its_rule() {
        let lsystem = "axiom: F(9)A(1)\nA(s) -> [+G(s/3)]B\nB -> F(2)\ninterpretation:\nB -> @O(1)";
        let smooth = format!("stems: smooth\n{lsystem}");
        let membranes = "system: membranes\nobjects: F A B\naxiom: [F A]\nA -> B\nB -> [F*2]";
        let cpfg = "#define N 2\nlsystem: 1\nderivation length: 3\nstart: {k = 0;}\naxiom: A\nA : 1 {k = N;} --> F(k)\nendlsystem";
        for (text, time, shape, detail, birth, rule) in [
            (lsystem, 2.0, Shape::Segment(1), "G(0.33333)", 1, "A(s) -> ["),
            (lsystem, 1.0, Shape::Sphere(0), "B, drawn with @O(1)", 1, "A(s) -> ["),
            (lsystem, 1.5, Shape::Segment(2), "F(2)", 2, "B -> F"),
            (&smooth, 2.0, Shape::Triangle(40), "F(9)", 0, "F(9)A"),
            (membranes, 3.0, Shape::Segment(1), "F*2", 2, "B -> ["),
            (cpfg, 2.0, Shape::Segment(0), "F(2)", 1, "A : 1"),
        ] {
            let scene = Scene::parse("a", text).unwrap();
            let mut timeline = Timeline::new(&scene, &Options::default()).unwrap();
            let snapshot = timeline.at(time, &Progress::new()).unwrap();
            let found =
                snapshot.describe(&snapshot.geometry.site(shape), &Progress::new()).unwrap();
            assert_eq!((found.detail.as_str(), found.birth), (detail, Some(birth)), "{text}");
            assert!(text[found.rule.unwrap().start()..].starts_with(rule), "{found:?} in {text}");
        }
    }
}
