//! Frustum culling: finds the clusters that a tile shows, and how large they are on screen.

use glam::{DVec2, DVec4, Vec3Swizzles, Vec4Swizzles};
use rayon::prelude::*;

use super::overdraw::Footprint;
use crate::picture::{MIN_LINE_WIDTH, NEAR, View};
use crate::render::constants::MAX_LINE_WIDTH;
use crate::render::gpu_geometry::{Cluster, GpuGeometry};

/// The sign of the direction out of the left, bottom, right and top of a rectangle.
pub const OUTWARD: DVec4 = DVec4::new(-1.0, -1.0, 1.0, 1.0);

/// A rectangle of pixels, from the top left of the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub origin: [u32; 2],
    pub size: [u32; 2],
}

impl Tile {
    pub fn whole(view: &View) -> Self {
        Self { origin: [0; 2], size: view.size }
    }

    pub fn pixels(self) -> f64 {
        f64::from(self.size[0]) * f64::from(self.size[1])
    }

    pub fn diagonal(self) -> f64 {
        DVec2::from(self.size.map(f64::from)).length()
    }

    /// Returns its left, bottom, right and top on the picture plane.
    pub fn window(self, view: &View) -> DVec4 {
        let left = f64::from(self.origin[0]) * view.pixel_size() - view.aspect();
        let bottom = 1.0 - f64::from(self.origin[1] + self.size[1]) * view.pixel_size();
        let size = DVec2::from(self.size.map(f64::from)) * view.pixel_size();
        DVec4::new(left, bottom, left + size.x, bottom + size.y)
    }
}

/// A cluster that is at least partly in view.
pub struct Visible<'a> {
    pub cluster: &'a Cluster,
    /// No narrower instance can be a capsule.
    pub min_capsule_width: f32,
    /// An upper bound on the number of instances that are as wide, and a prefix that holds them all.
    pub capsules: usize,
    pub capsule_prefix: usize,
    /// Whether any instance may be thin enough to be a line.
    pub has_lines: bool,
    /// The width in pixels of its widest instance.
    pub pixels: f32,
    /// Rough upper bounds on its fill in pixels: as capsules or surfaces, and as lines.
    pub fill: f64,
    pub line_fill: f64,
    pub footprint: Footprint,
    /// Its left, bottom, right and top on the picture plane.
    rectangle: DVec4,
    /// The z and the radius of its bounding ball, in view space.
    pub z: f64,
    pub radius: f64,
}

/// Returns the clusters that the tile shows, in the order that the turtle drew them.
pub fn cull<'a>(plant: &'a GpuGeometry, view: &View, tile: Tile) -> Vec<Visible<'a>> {
    let camera = view.camera;
    let to_view = camera.axes().transpose() / camera.reach;
    let convergence = camera.convergence();
    let point_size = view.density * view.pixel_size();
    // Thin stems and LOD proxies are drawn larger than they are.
    let margin = 8.0 * point_size;
    let window = tile.window(view) + OUTWARD * margin;
    let window_size = window.zw() - window.xy();
    // The secant of the angle of each side of the frustum.
    let secants = (1.0 + (window * convergence).powf(2.0)).map(f64::sqrt);
    let max_line_width_at = |distance: f64| {
        (f64::from(MAX_LINE_WIDTH) * view.pixel_size() * distance.max(NEAR) * camera.reach) as f32
    };
    let breeze = plant.breeze(view);
    let test = |cluster: &'a Cluster| {
        let center = to_view * (cluster.bounds.center().as_dvec3() - camera.target);
        let sway = breeze.reach_within(cluster.bounds.center(), cluster.bounds.radius() as f32);
        let sway = f64::from(sway) / camera.reach;
        let radius = cluster.bounds.radius() / camera.reach + sway;
        let distance = 1.0 - center.z * convergence;
        let nearest = distance - radius * convergence;
        let farthest = distance + radius * convergence;
        let beyond = OUTWARD * (center.xyxy() - window * distance);
        if farthest <= NEAR || beyond.cmpgt(secants * radius).any() {
            return None;
        }
        let half = to_view.abs() * cluster.bounds.size().as_dvec3() / 2.0 + sway;
        let sides = center.xyxy() * OUTWARD + half.xyxy();
        let [near, far] = [-half.z, half.z].map(|z| sides / (distance + z * convergence));
        let sides = if nearest > NEAR { near.max(far) + margin } else { DVec4::INFINITY };
        // From the world's units to those of the picture plane.
        let scale = (distance.max(NEAR) * camera.reach).recip();
        let line = (MIN_LINE_WIDTH * point_size / scale) as f32;
        let width = f64::from(plant.stem_scale.drawn_width(cluster.narrowest, line)) * scale;
        let length = f64::from(cluster.total_length) * scale + cluster.count() as f64 * width;
        let stem_area = if cluster.has_stems() { length * width } else { 0.0 };
        let min_capsule_width = 0.98 * max_line_width_at(nearest);
        // The pixels in a world unit where the cluster is nearest.
        let magnification = (nearest.max(NEAR) * camera.reach * view.pixel_size()).recip();
        let count = cluster.count() as f64;
        let fill = if nearest > NEAR {
            f64::from(cluster.total_size) * magnification * magnification
        } else {
            f64::INFINITY
        };
        let line_width = (f64::from(cluster.widest[0]) * magnification)
            .min(MAX_LINE_WIDTH.into())
            .max(MIN_LINE_WIDTH * view.density);
        let line_length = f64::from(cluster.total_length) * magnification + count * line_width;
        Some(Visible {
            cluster,
            min_capsule_width,
            capsules: cluster.count_as_wide(min_capsule_width),
            capsule_prefix: cluster.prefix_as_wide(min_capsule_width),
            has_lines: cluster.has_stems()
                && cluster.narrowest <= 1.01 * max_line_width_at(farthest),
            pixels: cluster.widest[0] / max_line_width_at(nearest) * MAX_LINE_WIDTH,
            fill: fill.min(count * tile.pixels()),
            line_fill: line_length.min(count * tile.diagonal()) * line_width,
            footprint: Footprint {
                center: (center.truncate() / distance.max(NEAR) - window.xy()) / window_size,
                half_size: 0.5 * cluster.bounds.radius() * scale / window_size,
                area: stem_area / window_size.element_product(),
            },
            rectangle: OUTWARD * sides,
            z: center.z,
            radius: radius + margin,
        })
    };
    plant.clusters.par_iter().with_min_len(1024).filter_map(test).collect()
}

/// Cuts the tile into bands of rows, and returns the part of each that lines can be in.
pub fn line_bands(view: &View, tile: Tile, visible: &[Visible]) -> Vec<Tile> {
    const ROWS: u32 = 32;
    let window = tile.window(view);
    let [width, height] = tile.size;
    let column = |x: f64| (((x - window.x) / view.pixel_size()) as u32).min(width);
    let band = |y: f64| (((window.w - y) / view.pixel_size()) as u32).min(height - 1) / ROWS;
    let mut spans = vec![[width, 0]; height.div_ceil(ROWS) as usize];
    for Visible { rectangle, .. } in visible.iter().filter(|visible| visible.has_lines) {
        let [first, last] = [rectangle.x, rectangle.z].map(column);
        for band in band(rectangle.w)..=band(rectangle.y) {
            let [left, right] = &mut spans[band as usize];
            *left = first.min(*left);
            *right = last.max(*right);
        }
    }
    let bands = (0..).step_by(ROWS as usize).zip(spans).filter(|(_, [left, right])| left < right);
    let tile = |(top, [left, right]): (u32, [u32; 2])| Tile {
        origin: [left, top],
        size: [right - left, ROWS.min(height - top)],
    };
    bands.map(tile).collect()
}
