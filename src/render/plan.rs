//! How much of each part of a shot is drawn, and how.

use std::ops::Range;

use super::cluster::{Cluster, TIERS};
use super::crowding::{Patch, layers};
use super::shot::Tile;
use super::sight::Seen;
use super::{Model, Shot};
use crate::geometry::{Shape, Style};

/// A solid takes about as long as this many hairs, and so does starting on a cluster.
const SOLID_COST: usize = 12;

/// A sketch draws this many hairs in the time of one. Its solids and its clusters cost less too.
const SKETCHED_HAIRS: usize = 6;
const SKETCHED_SOLID_COST: usize = 4;
const SKETCHED_CLUSTER_COST: usize = 4;

/// What a triangle costs, and how many a sketch draws at a cost of one.
const TRIANGLE_COST: usize = 4;
const SKETCHED_TRIANGLES: usize = 4;

/// An organ less than this many pixels across takes the next coarser mesh. A pressed draft takes it sooner.
const MESH_PIXELS: [f32; 2] = [70.0, 16.0];
const PRESSED: f32 = 2.5;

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
    Triangle,
    Organ,
    Hair,
    /// Solids that the processor sorts out from the hairs among them.
    SketchedSolid,
    SketchedHair,
    SketchedSurface,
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
    /// Of an organ's mesh.
    pub level: usize,
    pub cost: usize,
}

impl Draw {
    /// One that leaves nothing out.
    pub fn whole(form: Form, page: usize, instances: Range<u32>) -> Self {
        let cost = SOLID_COST * instances.len();
        Self { form, page, instances, draft_size: 0.0, solid_width: 0.0, level: 0, cost }
    }
}

/// What one pass draws.
pub struct Plan {
    /// By form, and all but the solids by page.
    pub draws: Vec<Draw>,
    /// The parts of the canvas that hairs can be in.
    pub hair_bands: Vec<Tile>,
    /// Solids in later tiers are left out.
    pub last_tier: usize,
    /// The least and the greatest z of what is in sight.
    pub span: [f64; 2],
    pub is_sketched: bool,
    pub sketches_shadow: bool,
}

impl Plan {
    /// How many of the draws, from the first, are not a sketch's.
    pub fn adapter_draws(&self) -> usize {
        self.draws.partition_point(|draw| draw.form < Form::SketchedSolid)
    }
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
    model: &'a Model,
    sketches_stems: bool,
    sketches_surfaces: bool,
    is_pressed: bool,
}

impl Shot {
    /// What to draw at a cost of at most about `budget`.
    pub fn plan(&self, model: &Model, tile: Tile, budget: usize, may_sketch: bool) -> Plan {
        let mut seen = self.in_sight(model, tile);
        // Nearest first saves an adapter work. In the turtle's order a sketch stays in the cache.
        if !may_sketch {
            seen.sort_by(|a, b| b.z.total_cmp(&a.z));
        }
        let mut planner = Planner {
            seen: &seen,
            favours: vec![Favour { finer: 0, needed: 1.0 }; seen.len()],
            model,
            sketches_stems: may_sketch && seen.iter().any(|seen| seen.has_hair),
            sketches_surfaces: false,
            is_pressed: false,
        };
        let has_surfaces = seen.iter().any(|seen| !seen.cluster.has_stems());
        planner.sketches_surfaces =
            has_surfaces && may_sketch && planner.cost(FULL_DETAIL) > budget;
        planner.is_pressed = has_surfaces && planner.cost(FULL_DETAIL) > budget;
        let is_sketched = planner.sketches_stems || planner.sketches_surfaces;
        let detail = if planner.cost(FULL_DETAIL) <= budget {
            FULL_DETAIL
        } else {
            planner.favour_thin_parts();
            let details: [usize; FULL_DETAIL] = std::array::from_fn(|detail| detail);
            details.partition_point(|&detail| planner.cost(detail) <= budget).saturating_sub(1)
        };

        let mut draws: Vec<Draw> = planner.draws(detail).collect();
        let has_ground = model.geometry.ground().is_some()
            || (self.has_shadow() && model.daylight.shadow.is_some());
        let sketches_shadow = has_ground
            && is_sketched
            && model.geometry.ground().is_none()
            && self.style != Style::Dark;
        if has_ground && !sketches_shadow && !model.pages.is_empty() {
            draws.push(Draw::whole(Form::Ground, 0, 0..1));
        }
        draws.sort_by_key(|draw| (draw.form, if draw.form == Form::Solid { 0 } else { draw.page }));
        let span = seen.iter().fold([f64::MAX, f64::MIN], |[far, near], seen| {
            [far.min(seen.z - seen.radius), near.max(seen.z + seen.radius)]
        });
        let hair_bands = if is_sketched { Vec::new() } else { self.hair_bands(&seen, tile) };
        Plan { draws, hair_bands, last_tier: detail / STEPS, span, is_sketched, sketches_shadow }
    }
}

impl Planner<'_> {
    fn favour_thin_parts(&mut self) {
        let patches: Vec<Patch> = self.seen.iter().map(|seen| seen.patch).collect();
        let layers: Vec<f64> = layers(&patches).collect();
        let mean =
            layers.iter().map(|layers| layers.log2()).sum::<f64>() / layers.len().max(1) as f64;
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
        let draws = self.seen.iter().zip(&self.favours).flat_map(move |(seen, &favour)| {
            if seen.cluster.has_stems() {
                self.stems(seen, favour, detail)
            } else {
                [self.surfaces(seen, detail), Draw::whole(Form::Solid, 0, 0..0)]
            }
        });
        draws.filter(|draw| !draw.instances.is_empty())
    }

    fn surfaces(&self, seen: &Seen, detail: usize) -> Draw {
        let Cluster { origin, page, first, ref ends, .. } = *seen.cluster;
        let pixels = seen.pixels / if self.is_pressed { PRESSED } else { 1.0 };
        let (level, count) =
            (MESH_PIXELS.partition_point(|&least| pixels < least), ends[detail / STEPS]);
        let (form, each) = match origin {
            Shape::Organ(batch, _) => (
                Form::Organ,
                self.model.geometry.surfaces.batches[batch].mesh.levels[level].triangles.len(),
            ),
            _ => (Form::Triangle, 2),
        };
        let triangles = each * usize::from(count);
        Draw {
            form: if self.sketches_surfaces { Form::SketchedSurface } else { form },
            page,
            instances: first..first + u32::from(count),
            draft_size: self.model.scale.least_size(detail / STEPS),
            solid_width: 0.0,
            level,
            cost: if self.sketches_surfaces {
                1 + triangles / SKETCHED_TRIANGLES
            } else {
                SOLID_COST + triangles * TRIANGLE_COST
            },
        }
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
            draft_size: self.model.scale.least_size(hair_detail / STEPS) * favour.needed,
            solid_width: seen.solid_width,
            level: 0,
            cost,
        };
        if self.sketches_stems {
            [
                draw(Form::SketchedSolid, solids, solids.min(seen.wide) * SKETCHED_SOLID_COST),
                draw(Form::SketchedHair, hairs, SKETCHED_CLUSTER_COST + hairs / SKETCHED_HAIRS),
            ]
        } else {
            [
                draw(Form::Solid, solids, (1 + solids) * SOLID_COST),
                draw(Form::Hair, hairs, SOLID_COST + hairs),
            ]
        }
    }
}
