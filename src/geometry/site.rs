//! Where a shape is in a plant or a forest, in terms that can be traced to the module that drew it.

use glam::DVec3;

use super::parts::{Form, Label, Posed};
use super::plant::Geometry;
use super::shapes::Shape;

#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// The index of its tree. A single plant and the ground cover have none.
    pub tree: Option<usize>,
    pub specimen: usize,
    /// In a shared word, the modules that lead to it, from the outermost in.
    pub path: Vec<u32>,
    /// The shape as its specimen numbers it, and where it starts in the specimen's frame.
    pub shape: Shape,
    pub own_start: glam::Vec3,
    /// The ends of its axis, in the world.
    pub ends: [DVec3; 2],
    /// Whether it is part of an obstacle, and so of no plant.
    pub is_obstacle: bool,
}

impl Geometry {
    /// Returns the site of a listed shape.
    pub(crate) fn site(&self, shape: Shape) -> Site {
        let (index, own) = self.owner(shape);
        let capsule = self.capsule(shape);
        let ends = [capsule.start(), capsule.end()].map(glam::Vec3::from);
        let is_obstacle = self.is_obstacle(shape);
        let planting = self.trees().get(index).filter(|_| !is_obstacle).map(|tree| tree.planting);
        Site {
            tree: planting.map(|_| index),
            specimen: planting.map_or(0, |planting| planting.specimen as usize),
            path: Vec::new(),
            shape: own,
            own_start: planting
                .map_or(ends[0], |at| at.transform().inverse().transform_point3(ends[0])),
            ends: ends.map(glam::Vec3::as_dvec3),
            is_obstacle,
        }
    }

    /// Returns the site of a shape of a part, which placements with these labels lead to.
    pub(crate) fn site_in(&self, labels: &[Label], posed: Posed, form: &Form, index: u32) -> Site {
        let capsule = form.capsule(&self.meshes());
        let ends = [capsule.start(), capsule.end()].map(glam::Vec3::from);
        let mut site = Site {
            tree: None,
            specimen: 0,
            path: Vec::new(),
            shape: form.shape(index as usize),
            own_start: ends[0],
            ends: ends.map(|end| posed.transform.transform_point3(end.as_dvec3())),
            is_obstacle: false,
        };
        for &label in labels {
            match label {
                Label::None => {}
                Label::Tree(tree) => {
                    site.tree = Some(tree as usize);
                    site.specimen = self.trees()[tree as usize].planting.specimen as usize;
                }
                Label::Cover(specimen) => site.specimen = specimen as usize,
                Label::Module(module) => site.path.push(module),
                Label::Obstacles => site.is_obstacle = true,
            }
        }
        site
    }
}
