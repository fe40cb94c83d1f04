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
                if matches!(own, Shape::Facet(_)) { near } else { Spot::Shape(own) },
            );
        };
        let nearer = (self.time.fract().round() as usize, near);
        let (side, spot) = passage.tweens[tree]
            .source(own)
            .map_or(nearer, |(side, module)| (side, Spot::Module(module)));
        passage.plants[side].describe(tree, spot)
    }
}
