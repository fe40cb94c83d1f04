//! Adds a scene's obstacles, or a model's background scene, to a drawn plant or forest.
//!
//! They are ordinary triangles to the renderer and the exporters, and count in the extent, so a camera
//! frames them. They are left out of the plant's own bounds and counts.

use std::sync::Arc;

use super::color::Color;
use super::instances::Instances;
use super::parts::{Form, Label, Part, Placement};
use super::plant::Geometry;
use super::shapes::Shape;
use super::surfaces::{Surfaces, Triangle};
use crate::job::{Fault, Job};

/// A warm, pale limestone.
const STONE: Color = Color::rgb(0xc4, 0xbc, 0xac);

/// Triangles of one colour that stand beside the plant.
#[derive(Clone, Debug)]
pub struct Prop {
    pub color: Color,
    pub triangles: Vec<Triangle>,
}

impl Geometry {
    /// Returns it with the `stones` too, in the colour of stone, and the `props` in their own.
    pub(crate) fn with_obstacles(
        mut self,
        stones: Vec<Triangle>,
        props: &[Prop],
        job: Job,
    ) -> Result<Self, Fault> {
        let stones = Prop { color: STONE, triangles: stones };
        let props = || props.iter().chain([&stones]).filter(|prop| !prop.triangles.is_empty());
        let count: usize = props().map(|prop| prop.triangles.len()).sum();
        if count == 0 {
            return Ok(self);
        }
        job.reserve(2 * self.bytes() + count as u64 * 2 * Part::SHAPE_BYTES)?;
        // Once the palette is longer, no index may count on wrapping around it.
        let old = self.look.clone();
        let wrapped = |index: i32| old.wrap(index) as i16;
        let stones = props().flat_map(|Prop { color, triangles }| {
            let index = self.look.index_of(*color);
            triangles.iter().map(move |triangle| triangle.recolored(|_| index).fixed())
        });
        let stones = Surfaces { triangles: stones.collect(), ..Surfaces::default() };
        self.obstacles.bounds = stones.bounds();
        self.include(self.obstacles.bounds);
        if let Some(instances) = &self.instances {
            let meshes: Arc<[_]> =
                instances.meshes.iter().map(|mesh| Arc::new(mesh.recolored(wrapped))).collect();
            let forms: Vec<_> = Form::all(&[], &[], &stones).collect();
            let part = Part::of_many_shapes(&forms, &meshes, |_| 0.0);
            let stones =
                part.map(|part| Placement { label: Label::Obstacles, ..Placement::in_place(part) });
            let both = stones.into_iter().chain([Placement::in_place(instances.root.clone())]);
            let root = Part::group(both.collect()).unwrap_or_else(|| instances.root.clone());
            self.instances =
                Some(Arc::new(Instances { root, meshes, ..Instances::clone(instances) }));
        } else {
            self.recolor(wrapped);
            self.obstacles.triangles = stones.triangles.len();
            Arc::make_mut(&mut self.surfaces).triangles.extend(stones.triangles);
        }
        Ok(self)
    }

    /// Returns its listed obstacles, with no plant.
    pub(crate) fn obstacles_alone(&self) -> Self {
        let all = &self.surfaces.triangles;
        let triangles = all[all.len() - self.obstacles.triangles..].to_vec();
        let surfaces = Surfaces { triangles, ..Surfaces::default() };
        let mut alone = Self::new(Default::default(), Default::default(), surfaces);
        alone.obstacles = self.obstacles;
        alone.look = self.look.clone();
        alone
    }

    /// Whether a listed shape is part of an obstacle.
    pub(crate) fn is_obstacle(&self, shape: Shape) -> bool {
        let first = self.surfaces.triangles.len() - self.obstacles.triangles;
        matches!(shape, Shape::Triangle(index) if index >= first)
    }
}
