//! The natural layout: trees in clumps and clearings on rolling ground, with ground cover between them.
//!
//! Darts are thrown along a tight spiral from the middle, each a little off its mark. Each tree takes the first that falls in a
//! clump and leaves its crown clear of all the others. So a forest of any size is round, and has no rows.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::stock::Stock;
use crate::expr::RandomKey;
use crate::geometry::{Cover, Hills, Planting, Stand, noise};

/// The darts along the radius of a typical crown, and how far each may be off its mark, in their spacing.
const DARTS: f64 = 2.5;
const SCATTER: f64 = 1.3;

/// A dart in a clearing stands for this many, which saves time.
const CLEARING_STRIDE: f64 = 4.0;

/// No crown counts as narrower than this share of the widest, which bounds the search for overlaps.
const NARROWEST: f64 = 1.0 / 12.0;

/// The chance that a dart in a clearing is taken, which leaves a lone tree here and there.
const LONE_TREES: f64 = 0.004;

/// The distance between clearings, in tree heights.
const CLEARING_SPACING: f64 = 7.0;

/// A forest of more trees than this opens on a glade in its middle. The glade's radius, and that of
/// the first view, are in tree heights.
const FEW_TREES: usize = 80;
const GLADE: f64 = 1.5;
const FIRST_VIEW: f64 = 2.4;

/// The elevation of the first view, and about its distance from the middle in tree heights.
const ELEVATION: f64 = 19.0;
const EYE_DISTANCE: f64 = 5.5;

/// Ground cover is laid in square tiles of at least this side, in tree heights, and at most this many.
const TILE_SIDE: f64 = 0.7;
const MOST_TILES: f64 = 60_000.0;

/// The number of different patches that the tiles have, and the most plants of one stock in each.
const PATCHES: u64 = 6;
const MOST_IN_PATCH: f64 = 4096.0;

fn smoothstep(low: f64, high: f64, value: f64) -> f64 {
    let share = ((value - low) / (high - low)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The crowns that have been placed, as discs in a grid whose cells are as wide as the widest.
struct Crowns {
    cell: f64,
    discs: FxHashMap<[i32; 2], Vec<(DVec2, f64)>>,
    /// The disc that was last in the way, and so is likely to be again.
    latest: (DVec2, f64),
}

impl Crowns {
    fn cell_of(&self, at: DVec2) -> [i32; 2] {
        (at / self.cell).floor().to_array().map(|along| along as i32)
    }

    fn has_room(&mut self, center: DVec2, radius: f64) -> bool {
        let overlaps =
            |&(at, own): &(DVec2, f64)| at.distance_squared(center) < (own + radius).powi(2);
        if overlaps(&self.latest) {
            return false;
        }
        let [column, row] = self.cell_of(center);
        let around = [0, -1, 1].into_iter().flat_map(|x| [0, -1, 1].map(|z| [column + x, row + z]));
        let found =
            around.filter_map(|cell| self.discs.get(&cell)).flatten().copied().find(overlaps);
        self.latest = found.unwrap_or(self.latest);
        found.is_none()
    }

    fn add(&mut self, center: DVec2, radius: f64) {
        self.discs.entry(self.cell_of(center)).or_default().push((center, radius));
    }
}

/// Gives each tree its root. `radii` has the radius of each specimen's crown.
pub fn landscape(
    mut trees: Vec<Planting>,
    radii: Vec<f32>,
    stocks: &[Stock],
    hills: Hills,
    key: RandomKey,
) -> Stand {
    let height = hills.tree_height;
    let own_radius = |tree: &Planting| f64::from(tree.scale * radii[tree.specimen as usize]);
    let widest = trees.iter().map(own_radius).fold(NARROWEST * height, f64::max);
    let radius_of = |tree: &Planting| own_radius(tree).max(NARROWEST * widest);
    let area: f64 = trees.iter().map(|tree| 4.0 * radius_of(tree).powi(2)).sum();
    let gap = 0.5 * (area / trees.len() as f64).sqrt() / DARTS;

    let is_large = trees.len() > FEW_TREES;
    let spacing = (CLEARING_SPACING * height).min(0.5 * area.sqrt());
    let chance_at = |at: DVec2| {
        let field = 0.65 * noise(key, at / spacing) + 0.35 * noise(key, 2.7 * at / spacing + 9.0);
        let glade =
            if is_large { smoothstep(1.0, 1.5, at.length() / (GLADE * height)) } else { 1.0 };
        glade * (smoothstep(0.33, 0.48, field).powi(2) + LONE_TREES)
    };
    let mut crowns =
        Crowns { cell: 2.0 * widest, discs: FxHashMap::default(), latest: (DVec2::INFINITY, 0.0) };
    let mut darts = (0..).map(|dart| key.with(dart));
    // The turns of the spiral are `gap` apart.
    let mut turns = 0.0f64;
    for tree in &mut trees {
        let radius = radius_of(tree);
        for dart in darts.by_ref() {
            let random = |draw| dart.with(draw).uniform();
            let off = SCATTER * (2.0 * DVec2::new(random(0), random(1)) - 1.0);
            let at = gap * (DVec2::from_angle(TAU * turns.fract()) * turns + off);
            let stride = (TAU * (turns + 1.0)).recip();
            turns += stride;
            if !crowns.has_room(at, radius) {
                continue;
            } else if random(2) < chance_at(at) {
                crowns.add(at, radius);
                tree.root = DVec3::new(at.x, hills.height(at), at.y).as_vec3();
                break;
            }
            turns += 2.0 * random(3) * CLEARING_STRIDE * stride;
        }
    }
    let reach = gap * turns;

    // The first view is from where the ground is as high as in the middle, and so clears the crowns.
    let rise = |azimuth: &i16| {
        let (sin, cos) = f64::from(*azimuth).to_radians().sin_cos();
        hills.height(DVec2::new(sin, cos) * EYE_DISTANCE * height).abs()
    };
    let azimuth = (-90..90).step_by(10).min_by(|a, b| rise(a).total_cmp(&rise(b))).unwrap_or(0);
    let focus = (Vec3::Y * 0.3 * height as f32, (FIRST_VIEW * height) as f32);
    Stand {
        cover: cover(stocks, trees.len(), reach + 2.0 * height, &hills, key.with(u64::MAX)),
        hills: Some(hills),
        angles: [azimuth.into(), ELEVATION],
        focus: is_large.then_some(focus),
        trees,
        radii,
        ..Stand::default()
    }
}

/// Covers a disc about the origin, in which there are this many trees.
fn cover(stocks: &[Stock], trees: usize, radius: f64, hills: &Hills, key: RandomKey) -> Cover {
    let stocks = || stocks.iter().filter(|stock| stock.is_cover).zip(0..);
    if stocks().next().is_none() {
        return Cover::default();
    }
    let area = PI * radius * radius;
    let side = (TILE_SIDE * hills.tree_height).max((area / MOST_TILES).sqrt());
    let patch = |key: RandomKey| {
        let of_stock = |(stock, index): (&Stock, u64)| {
            let key = key.with(index);
            let mean = (stock.share * trees as f64 * side * side / area).min(MOST_IN_PATCH);
            let spots = (0..).filter_map(|dart: u64| {
                let random = |draw| key.with(dart).with(draw).uniform();
                let at = DVec2::new(random(3), random(4)) - 0.5;
                let chance = 0.1 + smoothstep(0.3, 0.7, noise(key, 3.0 * at));
                (random(5) < chance).then_some((key.with(dart), (at * side).as_vec2()))
            });
            let plants = spots.take((mean + key.uniform()) as usize).enumerate().map(
                |(number, (key, at))| Planting {
                    root: Vec3::new(at.x, 0.0, at.y),
                    ..stock.copy(number, key)
                },
            );
            plants.collect::<Vec<_>>()
        };
        stocks().flat_map(of_stock).collect()
    };

    let last = (radius / side) as i32;
    let cells =
        (-last..=last).flat_map(|x| (-last..=last).map(move |z| DVec2::new(x.into(), z.into())));
    let centers = cells.map(|cell| cell * side).filter(|at| at.length() <= radius);
    let tile = |(at, index): (DVec2, u64)| {
        let random = |draw| key.with(PATCHES + index).with(draw).uniform();
        let (height, normal) = hills.surface(at);
        let turn = DQuat::from_rotation_y(FRAC_PI_2 * (4.0 * random(0)).floor());
        // A tile is flat, so on a hilltop it is lowered until its corners touch the ground.
        let corner = DVec2::splat(0.5 * side);
        let sag = (hills.height(at + corner).midpoint(hills.height(at - corner)) - height).min(0.0);
        let center = DVec3::new(at.x, height + sag, at.y);
        let pose = DAffine3::from_rotation_translation(
            DQuat::from_rotation_arc(DVec3::Y, normal) * turn,
            center,
        );
        ((random(1) * PATCHES as f64) as usize, pose)
    };
    Cover {
        patches: (0..PATCHES).map(|index| patch(key.with(index))).collect(),
        tiles: centers.zip(0..).map(tile).collect(),
    }
}
