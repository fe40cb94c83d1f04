//! What is in sight in a shot, and how much of each part is drawn, and how.

use std::ops::Range;

use glam::{DVec4, Vec3Swizzles, Vec4Swizzles};

use super::crowding::{Patch, layers};
use super::model::{Cluster, SizeScale, TIERS};
use super::shot::{NEAR, THINNEST, Tile};
use super::{Model, Shot};

/// As in shaders/stems.wgsl, which sorts the instances that could be either.
const WIDEST_HAIR: f64 = 2.0;

/// A solid takes about as long as this many hairs, and so does starting on a cluster.
const SOLID_COST: usize = 12;

/// A draft's level of detail has this many steps to a tier. Clusters reach the next tier at different steps.
const STEPS: usize = 4;
const FULL_DETAIL: usize = (TIERS - 1) * STEPS;

/// Where stems lie twice as deep, a draft leaves out this many more tiers of them.
const TIERS_PER_DOUBLING: f64 = 2.3;

/// How a range of instances is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Ground,
    Solid,
    Hair,
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub form: Form,
    pub page: usize,
    pub instances: Range<u32>,
    /// A hair smaller than this stands in for others that were left out.
    pub draft_size: f32,
}

impl Draw {
    pub fn cost(&self) -> usize {
        let each = if self.form == Form::Hair { 1 } else { SOLID_COST };
        self.instances.len() * each + if self.instances.is_empty() { 0 } else { SOLID_COST }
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
}

impl Shot {
    /// The clusters in sight, nearest first.
    fn in_sight<'a>(&self, model: &'a Model, tile: Tile) -> Vec<Seen<'a>> {
        let camera = self.camera;
        let (to_view, convergence) =
            (camera.axes().transpose() / camera.reach, camera.convergence());
        let margin = 8.0 * self.density * self.pixel();
        let window = self.window(tile) + DVec4::new(-margin, -margin, margin, margin);
        let slant = (1.0 + (window * convergence).powf(2.0)).map(f64::sqrt);
        let mut seen: Vec<Seen> = Vec::new();
        for cluster in &model.clusters {
            let center = to_view * (cluster.bounds.center().as_dvec3() - camera.target);
            let radius = cluster.bounds.radius() / camera.reach;
            let distance = 1.0 - center.z * convergence;
            let beyond =
                DVec4::new(-1.0, -1.0, 1.0, 1.0) * (center.extend(0.0).xyxy() - window * distance);
            if distance + radius * convergence > NEAR && !beyond.cmpgt(slant * radius).any() {
                let hair_width_at = |distance: f64| {
                    (WIDEST_HAIR * self.pixel() * distance.max(NEAR) * camera.reach) as f32
                };
                let [nearest, farthest] =
                    [distance - radius * convergence, distance + radius * convergence];
                let solid_tiers =
                    cluster.widest.partition_point(|&width| width >= 0.98 * hair_width_at(nearest));
                let solids = solid_tiers.checked_sub(1).map_or(0, |last| cluster.ends[last].into());
                let has_hair = cluster.narrowest <= 1.01 * hair_width_at(farthest);
                let half =
                    to_view.abs() * (cluster.bounds.max - cluster.bounds.min).as_dvec3() / 2.0;
                let sides = DVec4::new(-1.0, -1.0, 1.0, 1.0);
                let outward = center.xyxy() * sides + half.xyxy();
                let outline = sides
                    * if nearest > NEAR {
                        let [near, far] =
                            [-half.z, half.z].map(|z| outward / (distance + z * convergence));
                        near.max(far) + margin
                    } else {
                        DVec4::INFINITY
                    };
                let per_unit = (distance.max(NEAR) * camera.reach).recip();
                let width = (f64::from(cluster.narrowest) * per_unit)
                    .max(THINNEST * self.density * self.pixel());
                let side = window.zw() - window.xy();
                let patch = Patch {
                    center: (center.truncate() / distance.max(NEAR) - window.xy()) / side,
                    reach: 0.5 * cluster.bounds.radius() * per_unit / side,
                    area: (f64::from(cluster.length) * per_unit
                        + f64::from(cluster.ends[TIERS - 1]) * width)
                        * width
                        / side.element_product(),
                };
                seen.push(Seen {
                    patch,
                    finer: 0,
                    cluster,
                    solids,
                    has_hair,
                    outline,
                    z: center.z,
                    radius: radius + margin,
                });
            }
        }
        seen.sort_by(|a, b| b.z.total_cmp(&a.z));
        seen
    }

    /// What to draw at a cost of at most about `budget`.
    pub fn plan(&self, model: &Model, tile: Tile, budget: usize) -> Plan {
        let mut seen = self.in_sight(model, tile);
        let fits = |seen: &[Seen], detail: usize| {
            let draws = seen.iter().flat_map(|seen| seen.draws(detail, model.scale));
            draws.map(|draw| draw.cost()).sum::<usize>() <= budget
        };
        let detail = if fits(&seen, FULL_DETAIL) {
            FULL_DETAIL
        } else {
            favour_thin_parts(&mut seen);
            let details: [usize; FULL_DETAIL] = std::array::from_fn(|detail| detail);
            details.partition_point(|&detail| fits(&seen, detail)).saturating_sub(1)
        };

        let draws = seen.iter().flat_map(|seen| seen.draws(detail, model.scale));
        let mut draws: Vec<Draw> = draws.filter(|draw| !draw.instances.is_empty()).collect();
        if model.geometry.ground().is_some() && !model.pages.is_empty() {
            draws.push(Draw { form: Form::Ground, page: 0, instances: 0..1, draft_size: 0.0 });
        }
        draws.sort_by_key(|draw| (draw.form, if draw.form == Form::Hair { draw.page } else { 0 }));
        let span = seen.iter().fold([f64::MAX, f64::MIN], |[far, near], seen| {
            [far.min(seen.z - seen.radius), near.max(seen.z + seen.radius)]
        });
        Plan { draws, hair_bands: self.hair_bands(&seen, tile), last_tier: detail / STEPS, span }
    }

    /// For each band of rows, the columns from its leftmost hair to its rightmost.
    fn hair_bands(&self, seen: &[Seen], tile: Tile) -> Vec<Tile> {
        const ROWS: u32 = 32;
        let (window, [width, height]) = (self.window(tile), tile.size);
        let column = |x: f64| (((x - window.x) / self.pixel()) as u32).min(width);
        let band = |y: f64| (((window.w - y) / self.pixel()) as u32).min(height - 1) / ROWS;
        let mut spans = vec![[width, 0]; height.div_ceil(ROWS) as usize];
        for outline in seen.iter().filter(|seen| seen.has_hair).map(|seen| seen.outline) {
            let (left, right) = (column(outline.x), column(outline.z));
            for band in band(outline.w)..=band(outline.y) {
                let span = &mut spans[band as usize];
                *span = [span[0].min(left), span[1].max(right)];
            }
        }
        let bands =
            (0..).step_by(ROWS as usize).zip(spans).filter(|(_, [left, right])| left < right);
        bands
            .map(|(top, [left, right])| Tile {
                origin: [left, top],
                size: [right - left, ROWS.min(height - top)],
            })
            .collect()
    }
}

/// A cluster in sight, as a ball in view space.
struct Seen<'a> {
    cluster: &'a Cluster,
    /// How many of its instances, from the first, may be wide enough to be solids.
    solids: u32,
    has_hair: bool,
    patch: Patch,
    /// How many more steps of detail in its hairs a draft takes from it than from the mean cluster.
    finer: isize,
    /// A box around it on the picture plane.
    outline: DVec4,
    z: f64,
    radius: f64,
}

fn favour_thin_parts(seen: &mut [Seen]) {
    let patches: Vec<Patch> = seen.iter().map(|seen| seen.patch).collect();
    let crowding: Vec<f64> =
        layers(&patches).map(|layers| TIERS_PER_DOUBLING * layers.log2()).collect();
    let mean = crowding.iter().sum::<f64>() / crowding.len() as f64;
    seen.iter_mut().zip(crowding).for_each(|(seen, crowding)| {
        seen.finer = ((mean - crowding) * STEPS as f64).round() as isize
    });
}

impl Seen<'_> {
    fn draws(&self, detail: usize, scale: SizeScale) -> [Draw; 2] {
        let Cluster { page, first, ref ends, .. } = *self.cluster;
        let hair_detail = if detail == FULL_DETAIL {
            detail
        } else {
            detail.saturating_add_signed(self.finer).min(FULL_DETAIL)
        };
        let (last_tier, hair_tier) = (detail / STEPS, hair_detail / STEPS);
        let solids = self.solids.min(ends[last_tier].into());
        let hairs = if self.has_hair { ends[hair_tier].into() } else { 0 };
        [(Form::Solid, solids, last_tier), (Form::Hair, hairs, hair_tier)].map(
            |(form, count, tier)| Draw {
                form,
                page,
                instances: first..first + count,
                draft_size: scale.least_size(tier),
            },
        )
    }
}
