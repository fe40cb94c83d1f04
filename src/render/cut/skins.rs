//! The skins of the near trees of a forest, and the segments that they take out of a cut.

use rayon::prelude::*;

use super::patches::Tree;
use crate::geometry::{Geometry, Label, Segment, Style};
use crate::picture::View;
use crate::render::constants::SKIN_PIXELS;
use crate::render::gpu_geometry::{GpuGeometry, NearTree, SkinBatch, has_skin};
use crate::render::plan::FillMeter;

pub struct CutSkins<'a> {
    pub batches: Vec<SkinBatch>,
    /// For each tree that the cut reached, the least width of a segment with a skin, in its own frame.
    least_widths: Vec<f32>,
    whole: &'a Geometry,
    meter: &'a FillMeter,
}

impl<'a> CutSkins<'a> {
    /// `meter` measures in the cut's frame.
    pub fn new(plant: &'a GpuGeometry, view: &View, trees: &[Tree], meter: &'a FillMeter) -> Self {
        let whole = &plant.geometry;
        let Some(skins) = plant.skins.as_ref().filter(|_| view.style != Style::Ink) else {
            return Self { batches: Vec::new(), least_widths: Vec::new(), whole, meter };
        };
        let near = |&(label, posed): &Tree| {
            let source = match label {
                Label::Tree(tree) => whole.trees()[tree as usize].planting.specimen,
                Label::Cover(specimen) => specimen,
                _ => return None,
            } as usize;
            let center = posed.center().as_vec3();
            let ball = Segment::new(center, center, 2.0 * posed.reach() as f32, 0);
            let magnification = meter.magnification(&ball)?;
            let pixels = magnification * posed.scale * posed.part.greatest_width();
            let (transform, scale) = posed.narrowed();
            (pixels >= f64::from(SKIN_PIXELS) && skins.least_width(source).is_finite())
                .then_some(NearTree { source, transform, scale, magnification })
        };
        let near: Vec<Option<NearTree>> = trees.par_iter().map(near).collect();
        let least_width = |tree: &Option<NearTree>| {
            tree.as_ref().map_or(f32::INFINITY, |tree| skins.least_width(tree.source))
        };
        let least_widths = near.iter().map(least_width).collect();
        let near: Vec<NearTree> = near.into_iter().flatten().collect();
        let batches = skins.batches(&near, |capsule| meter.magnification(capsule));
        Self { batches, least_widths, whole, meter }
    }

    /// Whether a skin covers a segment of a tree, which is given as the tree has it and as the cut would.
    pub fn covers(&self, tree: Option<usize>, own: &Segment, placed: &Segment) -> bool {
        let is_wide = |pixels: f64| pixels as f32 * placed.greatest_width() >= SKIN_PIXELS;
        tree.and_then(|tree| self.least_widths.get(tree))
            .is_some_and(|&least| has_skin(own, &self.whole.look, least))
            && self.meter.magnification(placed).is_some_and(is_wide)
    }
}
