//! A plant at one time, as it is shown.

use std::sync::Arc;

use glam::Vec3;

use super::Plant;
use super::portrait::Passage;
use super::specimen::{Description, Spot};
use crate::geometry::{Geometry, Shape};

pub struct Moment {
    /// At the last whole step.
    pub plant: Plant,
    pub geometry: Geometry,
    /// The step's own, if the plant grows in whole steps.
    pub time: f64,
    /// What it is part way through.
    pub(super) passage: Option<Arc<Passage>>,
}

impl Moment {
    pub fn describe(&self, shape: Shape) -> Option<Description> {
        let (tree, own) = self.geometry.owner(shape);
        let root = self.geometry.stands().get(tree).map_or(Vec3::ZERO, |stand| stand.root);
        let near = Spot::Near(Vec3::from(self.geometry.stem(shape).start()) - root);
        let Some(passage) = &self.passage else {
            return self.plant.describe(
                tree,
                if matches!(own, Shape::Triangle(_)) { near } else { Spot::Shape(own) },
            );
        };
        let nearer = (self.time.fract().round() as usize, near);
        let (side, spot) = passage.tweens[tree]
            .source(own)
            .map_or(nearer, |(side, module)| (side, Spot::Module(module)));
        passage.plants[side].describe(tree, spot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Growth, Timeline};
    use crate::{Options, Scene};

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
            let growth =
                Growth::new(&Scene::parse("a", text).unwrap(), &Options::default().traced())
                    .unwrap();
            let moment =
                Timeline::new(growth).at(time, &Default::default(), &Default::default()).unwrap();
            let found = moment.describe(shape).unwrap();
            assert_eq!((found.detail.as_str(), found.birth), (detail, Some(birth)), "{text}");
            assert!(text[found.maker.unwrap().start()..].starts_with(rule), "{found:?} in {text}");
        }
    }
}
