//! Chooses the level of detail (LOD) that fits a budget.
//!
//! Any prefix of a cluster holds its large shapes and a fair sample of its small ones, so a level of
//! detail is the number of tiers to draw.
//! The small shapes in a prefix are *LOD proxies*: each is enlarged to make up for the shapes that are
//! left out. A binary search finds the greatest level whose cost fits. Lines are then thinned more
//! where overdraw is deep, since no hole can show there, and less where each twig can be seen.

use super::culling::{Tile, Visible, cull, line_bands};
use super::draw::{Costs, Draw, Primitive};
use super::overdraw::overdraw;
use crate::geometry::{LEVELS, Shape};
use crate::picture::View;
use crate::render::gpu_geometry::{Cluster, GpuGeometry, SkinBatch, TIERS};

/// An organ less than this many pixels across takes the next coarser mesh.
pub const MESH_PIXELS: [f32; 2] = [70.0, 16.0];

/// When full detail is over the budget, those thresholds are this many times as large.
const MESH_BIAS: f32 = 2.5;

/// The levels of detail in a tier. Clusters reach their next tier at different levels.
const LEVELS_PER_TIER: usize = 4;
const FULL_DETAIL: usize = (TIERS - 1) * LEVELS_PER_TIER;

/// Where the overdraw is twice as deep, this many more tiers of lines are left out.
const TIERS_PER_DOUBLING: f64 = 2.3;

/// This much overdraw shows no hole, so proxies are enlarged only until they make as much.
const OPAQUE_OVERDRAW: f64 = 10.0;

/// What one pass over a tile draws.
pub struct Plan {
    pub view: View,
    pub tile: Tile,
    /// Sorted by primitive, and then by page. Capsules stay in the order of the visible clusters.
    pub draws: Vec<Draw>,
    pub skins: Vec<SkinBatch>,
    /// The parts of the canvas that lines can be in.
    pub line_bands: Vec<Tile>,
    /// A capsule or a surface of less than this size is an LOD proxy.
    pub proxy_size: f32,
    /// The least and the greatest z of what is visible, in view space.
    pub z_range: [f64; 2],
}

/// How the detail of one cluster's lines differs from the plan's.
#[derive(Clone, Copy)]
struct LineBias {
    extra_levels: isize,
    /// The share of the lines' area that their proxies must cover.
    coverage: f32,
}

/// Works out the draws for one level of detail after another.
struct Planner<'a> {
    plant: &'a GpuGeometry,
    visible: &'a [Visible<'a>],
    costs: Costs,
    /// One for each visible cluster, or none while the plan has full detail.
    biases: Vec<LineBias>,
}

impl Plan {
    /// Plans for the shaders, at a cost of at most about `budget`.
    pub fn new(plant: &GpuGeometry, view: &View, tile: Tile, budget: usize) -> Self {
        let mut visible = cull(plant, view, tile);
        // Drawing the nearest first saves shading what is hidden.
        visible.sort_by(|a, b| b.z.total_cmp(&a.z));
        let plan = Self::with_costs(plant, view, tile, &visible, Costs::SHADERS, budget);
        Self { line_bands: line_bands(view, tile, &visible), ..plan }.with_skins(plant, &visible)
    }

    /// Returns the cost of drawing these clusters in full detail.
    pub fn full_cost(plant: &GpuGeometry, visible: &[Visible], costs: Costs) -> usize {
        Planner { plant, visible, costs, biases: Vec::new() }.cost(FULL_DETAIL)
    }

    /// Plans for any rasterizer, given its costs. The plan has no `line_bands`, and no skins.
    pub fn with_costs(
        plant: &GpuGeometry,
        view: &View,
        tile: Tile,
        visible: &[Visible],
        costs: Costs,
        budget: usize,
    ) -> Self {
        let mut planner = Planner { plant, visible, costs, biases: Vec::new() };
        let mut detail = FULL_DETAIL;
        if !plant.is_cut && planner.cost(FULL_DETAIL) > budget {
            planner.biases = line_biases(visible);
            let levels: [usize; FULL_DETAIL + 1] = std::array::from_fn(|level| level);
            detail =
                levels.partition_point(|&level| planner.cost(level) <= budget).saturating_sub(1);
        }
        let mut draws: Vec<Draw> = planner.draws(detail).collect();
        let has_shadow = view.has_shadow() && plant.lighting.ground.is_some();
        let has_floor =
            (has_shadow || plant.geometry.ground().is_some()) && !plant.pages.is_empty();
        if has_floor || view.has_sky() {
            let pixels = tile.pixels();
            draws.push(Draw { instances: 0..1, cost: Costs::OVERHEAD, pixels, ..Draw::default() });
        }
        let page = |draw: &Draw| (draw.primitive != Primitive::Capsules).then_some(draw.page);
        draws.sort_by_key(|draw| (draw.primitive, page(draw)));
        let z_range = visible.iter().fold([f64::MAX, f64::MIN], |[far, near], cluster| {
            [far.min(cluster.z - cluster.radius), near.max(cluster.z + cluster.radius)]
        });
        let proxy_size = plant.tiers.min_size(detail / LEVELS_PER_TIER);
        Self {
            view: *view,
            tile,
            draws,
            skins: Vec::new(),
            line_bands: Vec::new(),
            proxy_size,
            z_range,
        }
    }
}

fn line_biases(visible: &[Visible]) -> Vec<LineBias> {
    let footprints: Vec<_> = visible.iter().map(|visible| visible.footprint).collect();
    let depths: Vec<f64> = overdraw(&footprints).collect();
    let mean = depths.iter().map(|depth| depth.log2()).sum::<f64>() / depths.len().max(1) as f64;
    let levels_per_doubling = TIERS_PER_DOUBLING * LEVELS_PER_TIER as f64;
    let bias = |depth: f64| LineBias {
        extra_levels: ((mean - depth.log2()) * levels_per_doubling).round() as isize,
        coverage: (OPAQUE_OVERDRAW / depth).min(1.0) as f32,
    };
    depths.into_iter().map(bias).collect()
}

impl Planner<'_> {
    fn cost(&self, detail: usize) -> usize {
        self.draws(detail).map(|draw| draw.cost).sum()
    }

    fn draws(&self, detail: usize) -> impl Iterator<Item = Draw> {
        let draws = self.visible.iter().enumerate().flat_map(move |(index, visible)| {
            if visible.cluster.has_stems() {
                let bias = self.biases.get(index).copied().filter(|_| detail < FULL_DETAIL);
                self.stems(
                    visible,
                    detail,
                    bias.unwrap_or(LineBias { extra_levels: 0, coverage: 1.0 }),
                )
            } else {
                [self.surfaces(visible, detail / LEVELS_PER_TIER), Draw::default()]
            }
        });
        draws.filter(|draw| !draw.instances.is_empty())
    }

    fn surfaces(&self, visible: &Visible, tier: usize) -> Draw {
        let Cluster { first_shape, page, first_instance, ref tier_ends, .. } = *visible.cluster;
        let pixels = visible.pixels / if self.biases.is_empty() { 1.0 } else { MESH_BIAS };
        let mesh_level = match first_shape {
            Shape::Organ(batch, _) if self.plant.is_cut => batch % LEVELS,
            _ => MESH_PIXELS.partition_point(|&least| pixels < least),
        };
        let (primitive, triangles_each) = match first_shape {
            Shape::Organ(batch, _) => {
                let mesh = &self.plant.geometry.surfaces.batches[batch].mesh;
                (Primitive::Organs, mesh.levels[mesh_level].triangles.len())
            }
            // A loose triangle shares no vertex, so it counts as two.
            _ => (Primitive::Triangles, 2),
        };
        let triangles_each = triangles_each * self.plant.pages[page].coats.len().max(1);
        Draw {
            primitive,
            page,
            instances: first_instance..first_instance + u32::from(tier_ends[tier]),
            proxy_size: self.plant.tiers.min_size(tier),
            min_capsule_width: 0.0,
            mesh_level,
            // A polygon has fewer corners than an organ, but a cut's are mostly LOD proxies.
            is_small: mesh_level
                > usize::from(primitive == Primitive::Triangles && !self.plant.is_cut),
            cost: (self.costs.triangles)(triangles_each * usize::from(tier_ends[tier])),
            pixels: visible.fill,
        }
    }

    /// Returns a draw of capsules and one of lines. They overlap: each skips the other's instances.
    fn stems(&self, visible: &Visible, detail: usize, bias: LineBias) -> [Draw; 2] {
        let Cluster { page, first_instance, ref tier_ends, .. } = *visible.cluster;
        let line_tier =
            detail.saturating_add_signed(bias.extra_levels).min(FULL_DETAIL) / LEVELS_PER_TIER;
        let capsules = visible.capsule_prefix.min(tier_ends[detail / LEVELS_PER_TIER].into());
        let lines = if visible.has_lines { usize::from(tier_ends[line_tier]) } else { 0 };
        let draw = |primitive: Primitive, count: usize, cost: usize| Draw {
            primitive,
            page,
            instances: first_instance..first_instance + count as u32,
            proxy_size: self.plant.tiers.min_size(line_tier) * bias.coverage,
            min_capsule_width: visible.min_capsule_width,
            mesh_level: 0,
            is_small: false,
            cost,
            pixels: if primitive == Primitive::Lines { visible.line_fill } else { visible.fill },
        };
        [
            draw(Primitive::Capsules, capsules, (self.costs.capsules)(capsules, visible.capsules)),
            draw(Primitive::Lines, lines, (self.costs.lines)(lines)),
        ]
    }
}
