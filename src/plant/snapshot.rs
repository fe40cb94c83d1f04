//! A plant at one time, as it is shown.

use std::sync::Arc;

use glam::Vec3;

use super::transition::Transition;
use super::trees::Plant;
use crate::geometry::{Geometry, Shape};
use crate::job::Progress;
use crate::kinds::{Description, Spot};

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
    pub(crate) fn describe(&self, shape: Shape, progress: &Progress) -> Option<Description> {
        let (tree, own) = self.geometry.owner(shape);
        let root = self.geometry.trees().get(tree).map_or(Vec3::ZERO, |tree| tree.root);
        let near = Spot::Near(Vec3::from(self.geometry.capsule(shape).start()) - root);
        let Some(transition) = &self.transition else {
            let spot = if matches!(own, Shape::Triangle(_)) { near } else { Spot::Shape(own) };
            return self.plant.describe(tree, spot, progress);
        };
        let (side, spot) = match transition.tweens[tree].source(own) {
            Some((side, module)) => (side, Spot::Module(module)),
            None => (self.time.fract().round() as usize, near),
        };
        transition.plants[side].describe(tree, spot, progress)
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
            let found = snapshot.describe(shape, &Progress::new()).unwrap();
            assert_eq!((found.detail.as_str(), found.birth), (detail, Some(birth)), "{text}");
            assert!(text[found.rule.unwrap().start()..].starts_with(rule), "{found:?} in {text}");
        }
    }
}
