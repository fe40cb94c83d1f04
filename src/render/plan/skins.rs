//! Adds to a plan the skins of the trees that are near.

use glam::Affine3A;

use super::culling::Visible;
use super::draw::{Costs, Draw, Primitive};
use super::fill::FillMeter;
use super::lod::Plan;
use crate::geometry::{Shape, Style};
use crate::render::constants::SKIN_PIXELS;
use crate::render::gpu_geometry::{GpuGeometry, NearTree, SkinBatch, Skins};

impl Plan {
    /// The capsule shader leaves out what these skins cover. Ink has none, since it shows no bark.
    pub fn with_skins(mut self, plant: &GpuGeometry, visible: &[Visible]) -> Self {
        self.skins = match &plant.skins {
            Some(skins) if self.view.style != Style::Ink => {
                let meter = FillMeter::new(&self.view, self.tile, plant.stem_scale)
                    .in_wind(plant.breeze(&self.view));
                skins.batches(&near_trees(skins, visible), |capsule| meter.magnification(capsule))
            }
            _ => plant.cut_skins.clone(),
        };
        let draw = |(page, batch): (usize, &SkinBatch)| Draw {
            primitive: Primitive::Skins,
            page,
            instances: batch.instances.clone(),
            cost: (Costs::SHADERS.triangles)(batch.triangles * batch.instances.len()),
            pixels: batch.pixels.min(self.tile.pixels() * batch.instances.len() as f64),
            ..Draw::default()
        };
        let first = self.draws.partition_point(|draw| draw.primitive < Primitive::Skins);
        self.draws.splice(first..first, self.skins.iter().enumerate().map(draw));
        self
    }
}

/// Returns the listed trees that have a segment in a cluster whose widest is wide enough for a skin.
fn near_trees(skins: &Skins, visible: &[Visible]) -> Vec<NearTree> {
    let mut trees = Vec::new();
    for &Visible { cluster, pixels, .. } in visible {
        if let Shape::Segment(first) = cluster.first_shape
            && pixels >= 0.98 * SKIN_PIXELS
        {
            let magnification = f64::from(pixels / cluster.widest[0]);
            let tree = |source| NearTree {
                source,
                transform: Affine3A::IDENTITY,
                scale: 1.0,
                magnification,
            };
            trees.extend(skins.trees_of(first, cluster.count()).map(tree));
        }
    }
    trees.sort_by(|a, b| a.source.cmp(&b.source).then(b.magnification.total_cmp(&a.magnification)));
    trees.dedup_by_key(|tree| tree.source);
    trees
}
