//! Many trees as one geometry, which remembers whose shapes are whose.

use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;

use super::{Bounds, Geometry, Shape, Surfaces};
use crate::buffer::Buffer;
use crate::job::Fault;

/// A level grid of tiles, one for each tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ground {
    pub center: Vec3,
    /// The size of a tile along x and z.
    pub tile: [f32; 2],
    /// How many there are along x and z.
    pub tiles: [f32; 2],
}

impl Ground {
    pub fn bounds(&self) -> Bounds {
        let half = Vec3::new(self.tile[0] * self.tiles[0], 0.0, self.tile[1] * self.tiles[1]) / 2.0;
        Bounds { min: self.center - half, max: self.center + half }
    }
}

/// One tree's part of a forest.
#[derive(Clone, Debug)]
pub struct Stand {
    pub segments: Range<usize>,
    pub spheres: Range<usize>,
    /// Where its triangles start, and then its organs in each batch.
    surfaces: Vec<usize>,
    pub root: Vec3,
    pub extent: Bounds,
    pub caption: String,
    /// The point that the caption hangs below.
    pub foot: Vec3,
}

#[derive(Clone, Debug)]
pub struct Planting {
    pub stands: Vec<Stand>,
    /// The room that each tree has, around its root.
    pub plot: Bounds,
    pub ground: Option<Ground>,
}

impl Geometry {
    /// Moves each tree to its root, and gives it its caption.
    pub(crate) fn forest(
        trees: &[Self],
        places: impl Iterator<Item = (Vec3, String)>,
        plot: Bounds,
        ground: Option<Ground>,
    ) -> Result<Self, Fault> {
        let (mut stands, mut roots) = (Vec::<Stand>::new(), Vec::new());
        let mut surfaces = Surfaces::default();
        for (tree, (root, caption)) in trees.iter().zip(places) {
            let (segments, spheres) =
                stands.last().map_or((0, 0), |last| (last.segments.end, last.spheres.end));
            stands.push(Stand {
                segments: segments..segments + tree.segments.len(),
                spheres: spheres..spheres + tree.spheres.len(),
                extent: Bounds { min: tree.extent.min + root, max: tree.extent.max + root },
                surfaces: surfaces.counts(),
                root,
                caption,
                foot: root + Vec3::Y * tree.extent.min.y.min(0.0),
            });
            roots.push(root);
            surfaces.append(&tree.surfaces, root);
        }
        let mut segments = Buffer::blank(stands.last().map_or(0, |last| last.segments.end))?;
        let mut spheres = Buffer::blank(stands.last().map_or(0, |last| last.spheres.end))?;
        let parts = segments
            .parts(stands.iter().map(|stand| stand.segments.len()))
            .zip(spheres.parts(stands.iter().map(|stand| stand.spheres.len())));
        parts.collect::<Vec<_>>().into_par_iter().zip(trees).zip(roots).for_each(
            |(((segments, spheres), tree), root)| {
                segments.iter_mut().zip(tree.segments()).for_each(
                    |(slot, segment): (&mut super::Segment, _)| *slot = segment.moved(root),
                );
                spheres
                    .iter_mut()
                    .zip(tree.spheres())
                    .for_each(|(slot, sphere): (&mut super::Sphere, _)| *slot = sphere.moved(root));
            },
        );
        Ok(Self {
            forest: Some(Planting { stands, plot, ground }.into()),
            ..Self::new(segments, spheres, surfaces)
        })
    }

    /// The tree that a shape belongs to, and which of that tree's shapes it is.
    pub(crate) fn owner(&self, shape: Shape) -> (usize, Shape) {
        let Some(Planting { stands, .. }) = self.forest.as_deref() else { return (0, shape) };
        let find = |index: usize, start: &dyn Fn(&Stand) -> usize| {
            let tree = stands.partition_point(|stand| start(stand) <= index) - 1;
            (tree, index - start(&stands[tree]))
        };
        let surfaces =
            |list: usize| move |stand: &Stand| stand.surfaces.get(list).copied().unwrap_or(0);
        let ((tree, index), first) = match shape {
            Shape::Segment(index) => {
                (find(index, &|stand| stand.segments.start), Shape::Segment(0))
            }
            Shape::Sphere(index) => (find(index, &|stand| stand.spheres.start), Shape::Sphere(0)),
            Shape::Triangle(index) => (find(index, &surfaces(0)), Shape::Triangle(0)),
            Shape::Organ(batch, index) => {
                (find(index, &surfaces(1 + batch)), Shape::Organ(batch, 0))
            }
        };
        (tree, first.plus(index))
    }

    pub(crate) fn ground(&self) -> Option<Ground> {
        self.forest.as_ref()?.ground
    }

    pub(crate) fn stands(&self) -> &[Stand] {
        self.forest.as_ref().map_or(&[], |forest| &forest.stands)
    }
}
