//! The trees of a forest, and which shapes belong to each.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::bounds::Bounds;
use super::counts::Counts;
use super::parts::Part;
use super::shapes::{Shape, TextLabel};
use super::stand::{Planting, Stand};
use super::terrain::Terrain;

/// One tree of a forest, as listed by [`Geometry::trees`](crate::Geometry::trees).
#[derive(Clone, Debug)]
pub struct PlacedTree {
    pub(crate) planting: Planting,
    /// Its shapes among those that the forest lists. A forest of parts lists none.
    pub(crate) segments: Range<usize>,
    pub(super) spheres: Range<usize>,
    pub(super) first_triangle: usize,
    /// The index of the tree's first organ in each instance batch.
    pub(super) first_organs: Box<[usize]>,
    /// The box around the tree where it stands, widths included.
    pub(crate) extent: Bounds,
    /// The radius of the tree as it would be alone.
    pub(super) radius: f32,
    pub(crate) caption: Arc<str>,
}

impl PlacedTree {
    /// The point at which the turtle started to draw this tree.
    pub fn root(&self) -> [f32; 3] {
        self.planting.root.into()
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

    /// The point that the caption is written below.
    pub(crate) fn foot(&self) -> Vec3 {
        self.planting.root.with_y(self.planting.root.y.min(self.extent.min.y))
    }
}

#[derive(Debug, Default)]
pub struct ForestLayout {
    pub trees: Vec<PlacedTree>,
    pub stand: Arc<Stand>,
    /// The counts of each specimen.
    pub counts: Vec<Counts>,
    /// The labels of each specimen, or nothing if none has any.
    pub labels: Vec<Vec<TextLabel>>,
    /// In a forest of parts, the part that holds each specimen's shapes, unless it shares its subtrees.
    pub parts: Vec<Option<Arc<Part>>>,
    pub terrain: Option<Terrain>,
}

impl ForestLayout {
    /// Returns the tree that a listed shape belongs to, and the shape as that tree alone numbers it.
    pub(super) fn owner(&self, mut shape: Shape) -> (usize, Shape) {
        let index = *shape.index_mut();
        // The index at which a tree starts in the array that holds the shape.
        let start = move |tree: &PlacedTree| match shape {
            Shape::Segment(_) => tree.segments.start,
            Shape::Sphere(_) => tree.spheres.start,
            Shape::Triangle(_) => tree.first_triangle,
            Shape::Organ(batch, _) => tree.first_organs.get(batch).copied().unwrap_or(0),
        };
        let Some(tree) = self.trees.partition_point(|tree| start(tree) <= index).checked_sub(1)
        else {
            return (0, shape);
        };
        *shape.index_mut() = index - start(&self.trees[tree]);
        (tree, shape)
    }
}
