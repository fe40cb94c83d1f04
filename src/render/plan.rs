//! How much of each part of a shot is drawn, and how.

use std::ops::Range;

use super::crowding::{Patch, layers};
use super::model::{Cluster, SizeScale, TIERS};
use super::shot::Tile;
use super::sight::Seen;
use super::{Model, Shot};

/// A solid takes about as long as this many hairs, and so does starting on a cluster.
const SOLID_COST: usize = 12;

/// A sketch draws this many hairs in the time of one. Its solids are one draw, and cost less.
const SKETCHED_HAIRS: usize = 6;
const SKETCHED_SOLID_COST: usize = 6;

/// A draft's level of detail has this many steps to a tier. Clusters reach the next tier at different steps.
const STEPS: usize = 4;
const FULL_DETAIL: usize = (TIERS - 1) * STEPS;

/// Where stems lie twice as deep, a draft leaves out this many more tiers of them.
const TIERS_PER_DOUBLING: f64 = 2.3;

/// This many layers of stems show no hole, so stand-ins are enlarged only until they make as many.
const OPAQUE_LAYERS: f64 = 10.0;

/// How a range of instances is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Ground,
    Solid,
    Hair,
    /// Solids that the processor sorts out from the hairs among them.
    SketchedSolid,
    SketchedHair,
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub form: Form,
    pub page: usize,
    pub instances: Range<u32>,
    /// A hair smaller than this stands in for others that were left out.
    pub draft_size: f32,
    /// No narrower instance is a solid.
    pub solid_width: f32,
    pub cost: usize,
}

impl Draw {
    /// One that leaves nothing out.
    pub fn whole(form: Form, page: usize, instances: Range<u32>) -> Self {
        let cost = SOLID_COST * instances.len();
        Self { form, page, instances, draft_size: 0.0, solid_width: 0.0, cost }
    }
}

/// What one pass draws.
pub struct Plan {
    /// By form, and the hairs by page.
    pub draws: Vec<Draw>,
    /// The parts of the canvas that hairs can be in.
    pub hair_bands: Vec<Tile>,
    /// Solids in later tiers are left out.
    pub last_tier: usize,
    /// The least and the greatest z of what is in sight.
    pub span: [f64; 2],
    pub is_sketched: bool,
}

/// What a draft spends on a cluster.
#[derive(Clone, Copy)]
struct Favour {
    /// How many more steps of detail in its hairs it takes than from the mean cluster.
    finer: isize,
    /// The share of its hairs' area that it keeps.
    needed: f32,
}

/// What a plan is made of, for one level of detail after another.
struct Planner<'a> {
    seen: &'a [Seen<'a>],
    favours: Vec<Favour>,
    scale: SizeScale,
    may_sketch: bool,
}

impl Shot {
    /// What to draw at a cost of at most about `budget`.
    pub fn plan(&self, model: &Model, tile: Tile, budget: usize, may_sketch: bool) -> Plan {
        let mut seen = self.in_sight(model, tile);
        let is_sketched = may_sketch && seen.iter().any(|seen| seen.has_hair);
        // Nearest first saves an adapter work. In the turtle's order a sketch stays in the cache.
        if !is_sketched {
            seen.sort_by(|a, b| b.z.total_cmp(&a.z));
        }
        let favours = vec![Favour { finer: 0, needed: 1.0 }; seen.len()];
        let mut planner =
            Planner { seen: &seen, favours, scale: model.scale, may_sketch: is_sketched };
        let detail = if planner.cost(FULL_DETAIL) <= budget {
            FULL_DETAIL
        } else {
            planner.favour_thin_parts();
            let details: [usize; FULL_DETAIL] = std::array::from_fn(|detail| detail);
            details.partition_point(|&detail| planner.cost(detail) <= budget).saturating_sub(1)
        };

        let mut draws: Vec<Draw> = planner.draws(detail).collect();
        if model.geometry.ground().is_some() && !model.pages.is_empty() {
            draws.push(Draw::whole(Form::Ground, 0, 0..1));
        }
        draws.sort_by_key(|draw| (draw.form, if draw.form == Form::Hair { draw.page } else { 0 }));
        let span = seen.iter().fold([f64::MAX, f64::MIN], |[far, near], seen| {
            [far.min(seen.z - seen.radius), near.max(seen.z + seen.radius)]
        });
        let hair_bands = if is_sketched { Vec::new() } else { self.hair_bands(&seen, tile) };
        Plan { draws, hair_bands, last_tier: detail / STEPS, span, is_sketched }
    }
}

impl Planner<'_> {
    fn favour_thin_parts(&mut self) {
        let patches: Vec<Patch> = self.seen.iter().map(|seen| seen.patch).collect();
        let layers: Vec<f64> = layers(&patches).collect();
        let mean = layers.iter().map(|layers| layers.log2()).sum::<f64>() / layers.len() as f64;
        for (favour, layers) in self.favours.iter_mut().zip(layers) {
            favour.finer =
                ((mean - layers.log2()) * TIERS_PER_DOUBLING * STEPS as f64).round() as isize;
            favour.needed = (OPAQUE_LAYERS / layers).min(1.0) as f32;
        }
    }

    fn cost(&self, detail: usize) -> usize {
        self.draws(detail).map(|draw| draw.cost).sum()
    }

    fn draws(&self, detail: usize) -> impl Iterator<Item = Draw> {
        let draws = self
            .seen
            .iter()
            .zip(&self.favours)
            .flat_map(move |(seen, &favour)| self.stems(seen, favour, detail));
        draws.filter(|draw| !draw.instances.is_empty())
    }

    fn stems(&self, seen: &Seen, favour: Favour, detail: usize) -> [Draw; 2] {
        let Cluster { page, first, ref ends, .. } = *seen.cluster;
        let hair_detail = if detail == FULL_DETAIL {
            detail
        } else {
            detail.saturating_add_signed(favour.finer).min(FULL_DETAIL)
        };
        let solids =
            if seen.solids == 0 { 0 } else { seen.solids.min(ends[detail / STEPS].into()) };
        let hairs = if seen.has_hair { usize::from(ends[hair_detail / STEPS]) } else { 0 };
        let draw = |form: Form, count: usize, cost: usize| Draw {
            form,
            page,
            instances: first..first + count as u32,
            draft_size: self.scale.least_size(hair_detail / STEPS) * favour.needed,
            solid_width: seen.solid_width,
            cost,
        };
        if self.may_sketch {
            [
                draw(Form::SketchedSolid, solids, solids.min(seen.wide) * SKETCHED_SOLID_COST),
                draw(Form::SketchedHair, hairs, 2 + hairs / SKETCHED_HAIRS),
            ]
        } else {
            [
                draw(Form::Solid, solids, (1 + solids) * SOLID_COST),
                draw(Form::Hair, hairs, SOLID_COST + hairs),
            ]
        }
    }
}
