//! Takes a quota of shapes from a patch.
//!
//! A shape is kept if its share of the quota beats a threshold of its own. So a larger quota keeps all that
//! a smaller one did, and nothing flickers as a patch comes nearer.

use super::patches::Patch;
use super::skins::CutSkins;
use crate::expr::RandomKey;
use crate::geometry::{Form, LEVELS, Meshes, Posed, SAMPLES, StemLimits};
use crate::render::constants::{MAX_LINE_WIDTH, MAX_PROXY_LENGTH};
use crate::render::plan::MESH_PIXELS;

/// An organ less than this many pixels across is drawn as one triangle.
const FACET_PIXELS: f32 = 3.0;

/// No LOD proxy reaches farther than this share of its part, or it would stand out of the crown.
const PROXY_REACH: f64 = 0.6;

/// The thresholds of consecutive shapes differ by this, modulo 2³², which spreads them evenly.
const GOLDEN_RATIO: u32 = 0x9e37_79b9;

pub struct Sampler<'a> {
    meshes: &'a Meshes,
    skins: &'a CutSkins<'a>,
    /// How many times as large an organ must be for each level of detail, as the budget is tight.
    coarseness: f32,
    pub forms: Vec<Form>,
}

impl<'a> Sampler<'a> {
    /// `pixels_per_shape` is the area of the picture over the budget.
    pub fn new(meshes: &'a Meshes, skins: &'a CutSkins, pixels_per_shape: f64) -> Self {
        Self {
            meshes,
            skins,
            coarseness: pixels_per_shape.sqrt().clamp(1.0, 3.0) as f32,
            forms: Vec::new(),
        }
    }

    pub fn add(&mut self, patch: &Patch, quota: f64) {
        self.visit(patch, patch.posed, patch.key, quota);
    }

    fn visit(&mut self, patch: &Patch, posed: Posed, key: RandomKey, quota: f64) {
        let totals = posed.part.totals;
        if posed.part.is_group() && quota.min(totals.count) > SAMPLES as f64 {
            for ((_, child), index) in posed.children().zip(0..) {
                let share =
                    child.part.totals.size / totals.size * (child.scale / posed.scale).powi(2);
                self.visit(patch, child, key.with(index), quota * share.max(f64::MIN_POSITIVE));
            }
            return;
        }
        let magnification = patch.disc.magnification;
        let line = 0.9 * f64::from(MAX_LINE_WIDTH) / magnification;
        let limits = StemLimits {
            length: f64::from(MAX_PROXY_LENGTH) / magnification,
            width: line.max(posed.scale * posed.part.greatest_width()),
            hairline: patch.hairline,
        };
        let spacing = posed.reach() / quota.sqrt();
        let (transform, scale) = posed.narrowed();
        let samples = posed.part.samples(self.meshes);
        let mut threshold = (key.uniform() * f64::from(u32::MAX)) as u32;
        for (&share, sample) in samples.shares.iter().zip(&samples.shapes) {
            threshold = threshold.wrapping_add(GOLDEN_RATIO);
            let chance = (f64::from(share) * quota).min(1.0);
            if chance * f64::from(u32::MAX) < f64::from(threshold) {
                continue;
            }
            let own = &sample.form;
            let mut sample = sample.transformed(&transform, scale);
            if let (Form::Segment(own), Form::Segment(placed)) = (own, &sample.form)
                && self.skins.covers(patch.tree, own, placed)
            {
                continue;
            }
            let mut is_reshaped = chance < 1.0;
            match &mut sample.form {
                Form::Organ(batch, organ) => {
                    let width = 2.0 * organ.ball(&self.meshes[usize::from(*batch)]).1;
                    let pixels = width * magnification as f32 / self.coarseness;
                    is_reshaped |= pixels < FACET_PIXELS;
                    if !is_reshaped {
                        let level = MESH_PIXELS.partition_point(|&least| pixels < least);
                        *batch = *batch * LEVELS as u16 + level as u16;
                    }
                }
                Form::Segment(_) => is_reshaped |= sample.reach > 0.0,
                Form::Sphere(_) | Form::Triangle(_) | Form::Mapped(..) => {}
            }
            if is_reshaped {
                let is_proxy = sample.reach > 0.0;
                let reach =
                    if is_proxy { f64::from(sample.reach) / chance.sqrt() } else { spacing };
                let reach = reach.min(PROXY_REACH * posed.reach());
                let weight = (patch.coverage / chance).max(if is_proxy { 0.0 } else { 1.0 });
                let pick = threshold.wrapping_mul(GOLDEN_RATIO);
                sample = sample.enlarged(weight, reach, limits, pick, self.meshes);
            }
            self.forms.push(sample.form);
        }
    }
}
