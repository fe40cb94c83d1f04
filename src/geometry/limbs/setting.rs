//! Where a tree stands, as far as its limbs depend on that.

use std::ops::Range;

use crate::geometry::plant::Geometry;

/// What shapes the limbs of one tree, apart from its segments.
#[derive(Clone, Copy)]
pub struct Setting {
    /// The height of the ground at its root.
    pub ground: f32,
    pub is_on_hills: bool,
    /// The factor by which the tree has been magnified, and its bark with it.
    pub scale: f32,
    /// Thinner segments are widened to this.
    pub least_width: f32,
}

impl Setting {
    /// The setting of a tree as it was drawn, at the origin.
    pub fn in_place(geometry: &Geometry) -> Self {
        let is_on_hills = geometry.forest.as_ref().is_some_and(|own| own.stand.hills.is_some());
        Self { ground: 0.0, is_on_hills, scale: 1.0, least_width: 0.0 }
    }

    /// Returns the segments and the setting of each listed tree. `least_width` is a share of a tree's radius.
    pub fn of_trees(geometry: &Geometry, least_width: f32) -> Vec<(Range<usize>, Self)> {
        let whole = Self::in_place(geometry);
        let trees = geometry.trees().iter().map(|tree| {
            let ground = tree.planting.root.y;
            let least_width = least_width * tree.radius;
            (tree.segments(), Self { ground, scale: tree.planting.scale, least_width, ..whole })
        });
        // What follows the trees is the ground cover, or all of a single plant.
        let last = geometry.trees().last();
        let rest = last.map_or(0, |tree| tree.segments.end)..geometry.segments().len();
        let radius = last.map_or(geometry.extent().radius() as f32, |tree| tree.radius);
        let rest = (rest, Self { least_width: least_width * radius, ..whole });
        trees.chain([rest]).collect()
    }
}
