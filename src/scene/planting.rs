//! Decides which specimen each tree of a forest is, and where it stands.

use std::f64::consts::GOLDEN_RATIO;
use std::sync::Arc;

use glam::{Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::forest::Layout;
use super::scatter;
use super::stock::Stock;
use crate::expr::RandomKey;
use crate::geometry::{Bounds, Hills, Planting, Specimen, Stand};

/// The hills under trees with a given spacing suit trees this many times as tall.
const HEIGHT_PER_SPACING: f64 = 3.0;

/// Everything that decides a stand, apart from the sizes of the specimens.
pub struct Plan {
    pub trees: usize,
    pub layout: Layout,
    /// The distance between trees, if their sizes do not decide it.
    pub spacing: Option<f32>,
    /// With no stocks, each tree is the specimen of its own index, just as it grew.
    pub stocks: Vec<Stock>,
    pub key: RandomKey,
}

/// The greatest distance of any shape of a specimen from the vertical through its root.
fn crown_radius(specimen: &Specimen) -> f32 {
    let outline = specimen.geometry.outline().into_iter();
    1.01 * outline.map(|(center, radius)| center.xz().length() + radius).fold(0.0, f32::max)
}

impl Plan {
    /// Returns the root of each tree, if the spacing decides that before any has grown.
    pub fn roots(&self) -> Option<Vec<Vec3>> {
        let trees = match self.layout {
            Layout::Natural => self.spaced_landscape(self.spacing?).trees,
            rows => rows.arrange(self.copies(), Bounds::default(), Some(self.spacing?)).trees,
        };
        Some(trees.iter().map(|tree| tree.root).collect())
    }

    fn spaced_landscape(&self, spacing: f32) -> Stand {
        let specimens = self.stocks.last().map_or(self.trees, |stock| stock.specimens.end as usize);
        let height = HEIGHT_PER_SPACING * f64::from(spacing);
        self.landscape(self.copies(), vec![spacing / 2.0; specimens], height)
    }

    fn landscape(&self, trees: Vec<Planting>, radii: Vec<f32>, height: f64) -> Stand {
        let hills = Hills::new(if height > 0.0 { height } else { 1.0 }, self.key.with(1));
        scatter::landscape(trees, radii, &self.stocks, hills, self.key.with(2))
    }

    /// Returns where the trees stand. Each gets at least the room that it had in an `earlier` stand of
    /// the same forest, so that scrubbing moves no tree.
    pub fn stand(&self, specimens: &[Specimen], earlier: Option<&Arc<Stand>>) -> Arc<Stand> {
        let earlier = earlier.filter(|stand| stand.trees.len() == self.trees);
        if self.layout != Layout::Natural {
            return self
                .rows(specimens, earlier.map(|stand| stand.plot).unwrap_or_default())
                .into();
        }
        if let Some(spacing) = self.spacing {
            return self.spaced_landscape(spacing).into();
        }
        let mut radii: Vec<f32> = specimens.par_iter().map(crown_radius).collect();
        if let Some(earlier) = earlier.filter(|stand| stand.radii.len() == radii.len()) {
            radii.iter_mut().zip(&earlier.radii).for_each(|(own, &had)| *own = own.max(had));
            if radii == earlier.radii {
                return earlier.clone();
            }
        }
        let trees = self.copies();
        let size = |tree: &Planting| {
            let index = tree.specimen as usize;
            f64::from(tree.scale * specimens[index].geometry.extent().size().y.max(radii[index]))
        };
        let height = trees.iter().map(size).sum::<f64>() / trees.len().max(1) as f64;
        self.landscape(trees, radii, height).into()
    }

    /// Returns all the trees, still at the origin. Each stock has its share, to within a few trees.
    pub fn copies(&self) -> Vec<Planting> {
        if self.stocks.is_empty() {
            let as_grown =
                |specimen| Planting { specimen, root: Vec3::ZERO, turn: 0.0, scale: 1.0 };
            return (0..self.trees as u32).map(as_grown).collect();
        }
        let mut stocks: Vec<(&Stock, usize)> =
            self.stocks.iter().filter(|stock| !stock.is_cover).map(|stock| (stock, 0)).collect();
        let total: f64 = stocks.iter().map(|(stock, _)| stock.share).sum();
        let copy = |tree: usize| {
            let mut rest = total * ((tree + 1) as f64 * GOLDEN_RATIO).fract();
            let (stock, copies) = stocks.iter_mut().find(|(stock, _)| {
                rest -= stock.share;
                rest < 0.0
            })?;
            *copies += 1;
            Some(stock.copy(*copies - 1, self.key.with(0).with(tree as u64)))
        };
        (0..self.trees).filter_map(copy).collect()
    }

    fn rows(&self, specimens: &[Specimen], mut plot: Bounds) -> Stand {
        let mut trees = self.copies();
        let varied = if self.stocks.is_empty() { &[] } else { specimens };
        let radii: Vec<f32> = varied.iter().map(crown_radius).collect();
        for tree in &mut trees {
            let mut room = specimens[tree.specimen as usize].geometry.extent();
            // A flat tree that was turned might be seen edge on.
            let turns = self.layout != Layout::Sheet && room.size().z > 0.1 * room.size().x;
            match radii.get(tree.specimen as usize).filter(|_| turns) {
                Some(&radius) => {
                    room.min = Vec3::new(-radius, room.min.y, -radius);
                    room.max = Vec3::new(radius, room.max.y, radius);
                }
                None => tree.turn = 0.0,
            }
            plot = plot.union(Bounds { min: room.min * tree.scale, max: room.max * tree.scale });
        }
        self.layout.arrange(trees, plot, self.spacing)
    }
}
