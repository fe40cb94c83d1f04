//! One view of a model: what is in sight, how each part is drawn, and what the shaders are told.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use super::model::{Cluster, TIERS};
use super::{Camera, Model};
use crate::geometry::{Color, Projection};
use crate::limits::PALETTE_COLORS;

/// The least width drawn, in pixels, so that thin twigs never vanish.
const THINNEST: f64 = 0.8;

/// A stem up to this many pixels wide is a ribbon.
const WIDEST_RIBBON: f64 = 2.0;

/// As in shaders/view.wgsl.
pub const NEAR: f64 = 0.02;

/// A picture to be drawn, or a tile of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shot {
    pub camera: Camera,
    /// Of the whole picture, in pixels.
    pub size: [u32; 2],
    pub background: Color,
    /// The pixels in a point, which keeps hairlines visible on a dense screen.
    pub density: f64,
    /// Whether a finished picture is lettered.
    pub has_captions: bool,
}

/// The pixels of a picture that one canvas holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub origin: [u32; 2],
    pub size: [u32; 2],
}

/// How a range of instances is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Ground,
    Solid,
    Ribbon,
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub form: Form,
    pub page: usize,
    pub instances: Range<u32>,
}

/// Mirrors `View` in shaders/view.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Uniforms {
    rows: [[f32; 4]; 3],
    window: [f32; 4],
    sky: [f32; 3],
    convergence: f32,
    haze: [f32; 3],
    haze_rate: f32,
    haze_start: f32,
    depth_slope: f32,
    depth_offset: f32,
    scale: f32,
    pixel: f32,
    least_radius: f32,
    draft_size: f32,
    least_width: f32,
    palette_size: i32,
    padding: [u32; 3],
    ground_center: [f32; 4],
    ground_tile: [f32; 2],
    ground_tiles: [f32; 2],
    palette: [[f32; 4]; PALETTE_COLORS],
}

impl Shot {
    pub fn aspect(&self) -> f64 {
        f64::from(self.size[0]) / f64::from(self.size[1])
    }

    /// The side of a pixel on the picture plane.
    pub(super) fn pixel(&self) -> f64 {
        2.0 / f64::from(self.size[1])
    }

    /// The least and the greatest corner of a tile on the picture plane.
    fn window(&self, tile: Tile) -> DVec4 {
        let corner = DVec2::new(
            f64::from(tile.origin[0]) * self.pixel() - self.aspect(),
            1.0 - f64::from(tile.origin[1] + tile.size[1]) * self.pixel(),
        );
        let opposite = corner + DVec2::from(tile.size.map(f64::from)) * self.pixel();
        DVec4::new(corner.x, corner.y, opposite.x, opposite.y)
    }

    /// `jitter` moves the picture by a part of a pixel. Shapes after `last_tier` are left out.
    pub fn uniforms(&self, model: &Model, tile: Tile, jitter: DVec2, last_tier: usize) -> Uniforms {
        let camera = self.camera;
        let axes = camera.axes();
        let row = |axis: usize| {
            (axes.col(axis) / camera.reach).extend(camera.target[axis]).as_vec4().to_array()
        };
        let middle = camera.to_view(model.geometry.extent().center()).z;
        let radius = (model.geometry.extent().radius() / camera.reach).max(1e-6);
        let (depth_slope, depth_offset) = match camera.projection {
            Projection::Perspective => (0.0, NEAR),
            Projection::Parallel => {
                let range = 2.0 * radius + 1.0;
                (0.5 / range, 0.5 - 0.5 * middle / range)
            }
        };
        let haze = if self.background.rgba()[3] == 0 {
            model.geometry.look.background
        } else {
            self.background
        }
        .linear();
        let ground = model.geometry.ground().unwrap_or_default();
        let mut palette = [[0.0; 4]; PALETTE_COLORS];
        palette
            .iter_mut()
            .zip(&model.geometry.look.palette)
            .for_each(|(slot, color)| *slot = color.linear());
        Uniforms {
            rows: [row(0), row(1), row(2)],
            window: (self.window(tile)
                + DVec4::new(jitter.x, jitter.y, jitter.x, jitter.y) * self.pixel())
            .as_vec4()
            .into(),
            sky: (axes.transpose() * DVec3::Y).as_vec3().into(),
            convergence: camera.convergence() as f32,
            haze: [haze[0], haze[1], haze[2]],
            haze_rate: (1.6 / radius) as f32,
            haze_start: middle as f32,
            depth_slope: depth_slope as f32,
            depth_offset: depth_offset as f32,
            scale: camera.reach.recip() as f32,
            pixel: self.pixel() as f32,
            least_radius: (0.5 * THINNEST * self.density * self.pixel()) as f32,
            draft_size: model.scale.least_size(last_tier),
            least_width: model.scale.least_width,
            palette_size: model.geometry.look.palette.len() as i32,
            padding: [0; 3],
            ground_center: ground.center.extend(0.0).into(),
            ground_tile: ground.tile,
            ground_tiles: ground.tiles,
            palette,
        }
    }

    /// The clusters in sight, nearest first, each with the width above which its stems are solids.
    fn in_sight<'a>(&self, model: &'a Model, tile: Tile) -> Vec<(&'a Cluster, f32)> {
        let camera = self.camera;
        let (to_view, convergence) =
            (camera.axes().transpose() / camera.reach, camera.convergence());
        let margin = 8.0 * self.density * self.pixel();
        let window = self.window(tile) + DVec4::new(-margin, -margin, margin, margin);
        let slant = (1.0 + (window * convergence).powf(2.0)).map(f64::sqrt);
        let mut seen: Vec<(f64, &Cluster, f32)> = Vec::new();
        for cluster in &model.clusters {
            let center = to_view * (cluster.bounds.center().as_dvec3() - camera.target);
            let radius = cluster.bounds.radius() / camera.reach;
            let distance = 1.0 - center.z * convergence;
            let beyond =
                DVec4::new(-1.0, -1.0, 1.0, 1.0) * (center.extend(0.0).xyxy() - window * distance);
            if distance + radius * convergence > NEAR && !beyond.cmpgt(slant * radius).any() {
                let nearest = (distance - radius * convergence).max(NEAR);
                seen.push((
                    center.z,
                    cluster,
                    (WIDEST_RIBBON * self.pixel() * nearest * camera.reach) as f32,
                ));
            }
        }
        seen.sort_by(|a, b| b.0.total_cmp(&a.0));
        seen.into_iter().map(|(_, cluster, width)| (cluster, width)).collect()
    }

    /// What to draw with at most about `budget` instances, and the last tier that they reach.
    pub fn draws(&self, model: &Model, tile: Tile, budget: usize) -> (Vec<Draw>, usize) {
        let clusters = self.in_sight(model, tile);
        let count = |tier: usize| {
            clusters.iter().map(|(cluster, _)| usize::from(cluster.ends[tier])).sum::<usize>()
        };
        let tiers: [usize; TIERS] = std::array::from_fn(|tier| tier);
        let last_tier = tiers.partition_point(|&tier| count(tier) <= budget).saturating_sub(1);

        let mut draws = Vec::new();
        for &(cluster, widest_ribbon) in &clusters {
            let solid_tiers =
                cluster.widest[..=last_tier].partition_point(|&width| width > widest_ribbon);
            let end_of = |tiers: usize| {
                cluster.first + tiers.checked_sub(1).map_or(0, |last| u32::from(cluster.ends[last]))
            };
            for (form, instances) in [
                (Form::Solid, cluster.first..end_of(solid_tiers)),
                (Form::Ribbon, end_of(solid_tiers)..end_of(last_tier + 1)),
            ] {
                if !instances.is_empty() {
                    draws.push(Draw { form, page: cluster.page, instances });
                }
            }
        }
        if model.geometry.ground().is_some() && !model.pages.is_empty() {
            draws.push(Draw { form: Form::Ground, page: 0, instances: 0..1 });
        }
        draws.sort_by_key(|draw| draw.form);
        (draws, last_tier)
    }
}
