//! Splits a plan into *parts*, each of which is one submission of bounded cost.
//!
//! A part's cost counts both instances and fill. Each draw has a rough bound on its fill, from its
//! cluster. A draw that might take much of the budget is measured an instance at a time, and can be
//! cut between any two. One instance is never cut, but it fills the tile only about once.

use super::draw::{Draw, Primitive};
use super::fill::FillMeter;
use super::lod::Plan;
use crate::render::gpu_geometry::GpuGeometry;

/// A draw is measured if fewer than this many like it would fit in the budget.
const MIN_WHOLE_DRAWS: usize = 4;

/// A place in a plan: a draw, and how many of its instances come before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cursor {
    pub draw: usize,
    pub instances: u32,
}

/// Consecutive draws of a plan, of which the first and the last may be cut short.
#[derive(Debug)]
pub struct Part {
    pub draws: Vec<Draw>,
    pub cost: usize,
    pub start: Cursor,
    /// Where the next part starts, unless this is the last.
    pub next: Option<Cursor>,
}

impl Part {
    pub fn is_first(&self) -> bool {
        self.start == Cursor::default()
    }

    pub fn is_last(&self) -> bool {
        self.next.is_none()
    }
}

/// Returns how many of these costs fit in the budget, and adds them to `spent`. The first of a
/// submission is always taken.
pub fn take_fitting(costs: impl Iterator<Item = usize>, spent: &mut usize, budget: usize) -> u32 {
    let take = |&cost: &usize| {
        let fits = *spent == 0 || *spent + cost <= budget;
        *spent += if fits { cost } else { 0 };
        fits
    };
    costs.take_while(take).count() as u32
}

impl Plan {
    /// Returns the longest part from `start` that fits the budget, with this many samples in a pixel.
    pub fn part(&self, plant: &GpuGeometry, start: Cursor, samples: u32, budget: usize) -> Part {
        let meter = FillMeter::new(&self.view, self.tile, plant.stem_scale)
            .in_wind(plant.breeze(&self.view));
        let mut part = Part { draws: Vec::new(), cost: 0, start, next: None };
        for (index, draw) in self.draws.iter().enumerate().skip(start.draw) {
            let Draw { primitive, ref instances, .. } = *draw;
            let done = if index == start.draw { start.instances } else { 0 };
            let first = instances.start + done;
            let bound = draw.cost + primitive.fill_cost(draw.pixels, samples);
            let is_small = done == 0 && bound <= budget / MIN_WHOLE_DRAWS;
            let taken = if is_small || matches!(primitive, Primitive::Ground | Primitive::Skins) {
                take_fitting([bound].into_iter(), &mut part.cost, budget) * instances.len() as u32
            } else {
                let each = draw.cost.div_ceil(instances.len());
                let proxy_size =
                    if primitive == Primitive::Lines { draw.proxy_size } else { self.proxy_size };
                let cost = |instance| {
                    let shape = plant.geometry.capsule(plant.pages[draw.page].shape(instance));
                    each + primitive.fill_cost(meter.pixels(primitive, &shape, proxy_size), samples)
                };
                take_fitting((first..instances.end).map(cost), &mut part.cost, budget)
            };
            if taken > 0 {
                part.draws.push(Draw { instances: first..first + taken, ..*draw });
            }
            if first + taken < instances.end {
                part.next = Some(Cursor { draw: index, instances: done + taken });
                break;
            }
        }
        part
    }
}
