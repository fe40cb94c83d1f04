//! Which clusters a shot has in sight, and how large they are there.

use glam::{DVec4, Vec3Swizzles, Vec4Swizzles};
use rayon::prelude::*;

use super::cluster::{Cluster, TIERS};
use super::crowding::Patch;
use super::shot::{NEAR, THINNEST, Tile};
use super::{Model, Shot};

/// As in shaders/stems.wgsl, which sorts the instances that could be either.
pub const WIDEST_HAIR: f64 = 2.0;

/// A cluster in sight, as a ball in view space.
pub struct Seen<'a> {
    pub cluster: &'a Cluster,
    /// The least width of a solid in it, and about how many of its instances are as wide.
    pub solid_width: f32,
    pub wide: usize,
    /// How many of its instances, from the first, hold all those.
    pub solids: usize,
    pub has_hair: bool,
    /// The width of its widest instance on the screen.
    pub pixels: f32,
    pub patch: Patch,
    /// A box around it on the picture plane.
    outline: DVec4,
    pub z: f64,
    pub radius: f64,
}

impl Shot {
    pub(super) fn in_sight<'a>(&self, model: &'a Model, tile: Tile) -> Vec<Seen<'a>> {
        const SIDES: DVec4 = DVec4::new(-1.0, -1.0, 1.0, 1.0);
        let camera = self.camera;
        let (to_view, convergence) =
            (camera.axes().transpose() / camera.reach, camera.convergence());
        let margin = 8.0 * self.density * self.pixel_size();
        let window = self.window(tile) + SIDES * margin;
        let slant = (1.0 + (window * convergence).powf(2.0)).map(f64::sqrt);
        let hair_width_at = |distance: f64| {
            (WIDEST_HAIR * self.pixel_size() * distance.max(NEAR) * camera.reach) as f32
        };
        let see = |cluster: &'a Cluster| {
            let center = to_view * (cluster.bounds.center().as_dvec3() - camera.target);
            let radius = cluster.bounds.radius() / camera.reach;
            let distance = 1.0 - center.z * convergence;
            let [nearest, farthest] =
                [distance - radius * convergence, distance + radius * convergence];
            let beyond = SIDES * (center.extend(0.0).xyxy() - window * distance);
            if farthest <= NEAR || beyond.cmpgt(slant * radius).any() {
                return None;
            }
            let half = to_view.abs() * (cluster.bounds.max - cluster.bounds.min).as_dvec3() / 2.0;
            let outward = center.xyxy() * SIDES + half.xyxy();
            let [near, far] = [-half.z, half.z].map(|z| outward / (distance + z * convergence));
            let per_unit = (distance.max(NEAR) * camera.reach).recip();
            let width = (f64::from(cluster.narrowest) * per_unit)
                .max(THINNEST * self.density * self.pixel_size());
            let length =
                f64::from(cluster.length) * per_unit + f64::from(cluster.ends[TIERS - 1]) * width;
            let side = window.zw() - window.xy();
            let solid_width = 0.98 * hair_width_at(nearest);
            Some(Seen {
                cluster,
                solid_width,
                wide: cluster.count_as_wide(solid_width),
                solids: cluster.prefix_as_wide(solid_width),
                pixels: cluster.widest[0] / hair_width_at(nearest) * WIDEST_HAIR as f32,
                has_hair: cluster.has_stems()
                    && cluster.narrowest <= 1.01 * hair_width_at(farthest),
                patch: Patch {
                    center: (center.truncate() / distance.max(NEAR) - window.xy()) / side,
                    reach: 0.5 * cluster.bounds.radius() * per_unit / side,
                    area: if cluster.has_stems() {
                        length * width / side.element_product()
                    } else {
                        0.0
                    },
                },
                outline: SIDES
                    * if nearest > NEAR { near.max(far) + margin } else { DVec4::INFINITY },
                z: center.z,
                radius: radius + margin,
            })
        };
        model.clusters.par_iter().with_min_len(1024).filter_map(see).collect()
    }

    /// For each band of rows, the columns from its leftmost hair to its rightmost.
    pub(super) fn hair_bands(&self, seen: &[Seen], tile: Tile) -> Vec<Tile> {
        const ROWS: u32 = 32;
        let (window, [width, height]) = (self.window(tile), tile.size);
        let column = |x: f64| (((x - window.x) / self.pixel_size()) as u32).min(width);
        let band = |y: f64| (((window.w - y) / self.pixel_size()) as u32).min(height - 1) / ROWS;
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
