//! Occlusion culling for foliage: a coarse grid of the optical depth of all that has been passed.
//!
//! Twigs and leaves hide nothing for certain, but enough layers of them let almost no light through.
//! A patch is given as its disc, and half the width and height of the ellipse that holds it, in pixels.

use std::collections::BinaryHeap;
use std::f64::consts::PI;
use std::ops::Range;

use glam::DVec2;

use super::lens::Disc;
use crate::geometry::Ranked;

/// One patch adds no more optical depth than this, since its shapes may leave gaps in it.
const DEEPEST_LAYER: f64 = 1.0;

/// A patch hides what is behind this share of its width and height.
const CORE: f64 = 0.75;

/// Behind this optical depth nothing is drawn.
const OPAQUE: f32 = 5.0;

struct Layer {
    center: DVec2,
    half: DVec2,
    optical_depth: f32,
}

pub struct Occlusion {
    /// The optical depth is kept at the points of a grid, this many pixels apart.
    spacing: f64,
    size: [usize; 2],
    depths: Vec<f32>,
    /// The layers that are not yet known to be in front of what comes next, the nearest first.
    waiting: BinaryHeap<Ranked<Layer>>,
}

impl Occlusion {
    /// Makes a clear grid over this many pixels.
    pub fn new(pixels: DVec2, spacing: f64) -> Self {
        let size = (pixels / spacing).to_array().map(|side| side as usize + 1);
        Self { spacing, size, depths: vec![0.0; size[0] * size[1]], waiting: BinaryHeap::new() }
    }

    /// Returns the range of points in each row that lie in a rectangle.
    fn rows(&self, center: DVec2, half: DVec2) -> impl Iterator<Item = Range<usize>> + use<> {
        let [columns, rows] = self.size;
        let [low, high] = [-half, half].map(|offset| (center + offset) / self.spacing + 1.0);
        let [first, end] = [low.x, high.x].map(|at| (at as usize).min(columns));
        let rows = (low.y as usize).min(rows)..(high.y as usize).min(rows);
        rows.map(move |row| row * columns + first..row * columns + end)
    }

    /// Records a patch that has this much ink.
    pub fn add(&mut self, disc: Disc, half: DVec2, ink: f64) {
        let optical_depth = (ink / (PI * half.element_product())).min(DEEPEST_LAYER) as f32;
        if !disc.is_unbounded {
            let layer = Layer { center: disc.center, half: CORE * half, optical_depth };
            self.waiting.push(Ranked(-disc.depth, layer));
        }
    }

    /// Lets the patches whose centres are nearer than this depth hide what comes next.
    pub fn pass(&mut self, depth: f64) {
        while self.waiting.peek().is_some_and(|next| -next.0 < depth) {
            let Some(Ranked(_, layer)) = self.waiting.pop() else { break };
            for row in self.rows(layer.center, layer.half) {
                self.depths[row].iter_mut().for_each(|depth| *depth += layer.optical_depth);
            }
        }
    }

    /// The optical depths at the points in and around a rectangle.
    fn around(&self, disc: Disc, half: DVec2) -> impl Iterator<Item = f32> {
        self.rows(disc.center, half + self.spacing).flat_map(|row| &self.depths[row]).copied()
    }

    /// Whether none of a patch can be seen.
    pub fn hides(&self, disc: Disc, half: DVec2) -> bool {
        let mut depths = self.around(disc, half).peekable();
        !disc.is_unbounded && depths.peek().is_some() && depths.all(|depth| depth >= OPAQUE)
    }

    /// The share of the light that comes through where a patch is least hidden.
    pub fn transmittance(&self, disc: Disc, half: DVec2) -> f64 {
        let least = self.around(disc, CORE * half).reduce(f32::min).filter(|_| !disc.is_unbounded);
        least.map_or(1.0, |least| f64::from(-least).exp())
    }
}
