//! Where the trees of a forest stand, and which of its shapes belong to each.

use std::ops::Range;

use glam::Vec3;

use super::bounds::Bounds;
use super::shapes::Shape;

/// The ground under a forest: a level grid of tiles, one for each tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ground {
    pub center: Vec3,
    /// The size of a tile along x and z.
    pub tile: [f32; 2],
    /// The number of tiles along x and z.
    pub tiles: [f32; 2],
}

impl Ground {
    pub fn bounds(&self) -> Bounds {
        let half = Vec3::new(self.tile[0] * self.tiles[0], 0.0, self.tile[1] * self.tiles[1]) / 2.0;
        Bounds { min: self.center - half, max: self.center + half }
    }
}

/// One tree of a forest, as listed by [`Geometry::trees`](crate::Geometry::trees).
#[derive(Clone, Debug)]
pub struct PlacedTree {
    pub(crate) segments: Range<usize>,
    pub(super) spheres: Range<usize>,
    pub(super) first_triangle: usize,
    /// The index of the tree's first organ in each instance batch.
    pub(super) first_organs: Vec<usize>,
    pub(crate) root: Vec3,
    /// The box around the tree where it stands, widths included.
    pub(crate) extent: Bounds,
    /// The radius of the tree as it would be alone.
    pub(super) radius: f32,
    /// The number of its smooth stems.
    pub(crate) stem_spans: usize,
    pub(crate) caption: String,
    /// The point that the caption is written below.
    pub(crate) foot: Vec3,
}

impl PlacedTree {
    /// The point at which the turtle started to draw this tree.
    pub fn root(&self) -> [f32; 3] {
        self.root.into()
    }

    /// The tree's part of [`Geometry::segments`](crate::Geometry::segments).
    pub fn segments(&self) -> Range<usize> {
        self.segments.clone()
    }

    /// The tree's part of [`Geometry::spheres`](crate::Geometry::spheres).
    pub fn spheres(&self) -> Range<usize> {
        self.spheres.clone()
    }

    /// The text that a labelled picture writes below the tree: its probability, or its seed.
    pub fn label(&self) -> &str {
        &self.caption
    }
}

#[derive(Clone, Debug)]
pub struct ForestLayout {
    pub trees: Vec<PlacedTree>,
    /// The room that each tree has, relative to its root.
    pub plot: Bounds,
    pub ground: Option<Ground>,
}

impl ForestLayout {
    /// Returns the tree that a shape belongs to, and the shape as that tree alone numbers it.
    pub(super) fn owner(&self, mut shape: Shape) -> (usize, Shape) {
        let index = *shape.index_mut();
        // The index at which a tree starts in the array that holds the shape.
        let start = move |tree: &PlacedTree| match shape {
            Shape::Segment(_) => tree.segments.start,
            Shape::Sphere(_) => tree.spheres.start,
            Shape::Triangle(_) => tree.first_triangle,
            Shape::Organ(batch, _) => tree.first_organs.get(batch).copied().unwrap_or(0),
        };
        let tree = self.trees.partition_point(|tree| start(tree) <= index) - 1;
        *shape.index_mut() = index - start(&self.trees[tree]);
        (tree, shape)
    }
}
