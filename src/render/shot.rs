//! One view of a model: the camera and the picture, and what the shaders are told of them.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, DVec4, Vec3Swizzles};

use super::daylight::Openness;
use super::plan::Plan;
use super::{Model, Shot};
pub(crate) use super::{NEAR, THINNEST};
use crate::geometry::{Projection, Style};
use crate::limits::PALETTE_COLORS;

/// Enough to tell thousands of layers apart, and too little to see.
const LAYERING: f32 = 2e-3;

/// The share of the ground's light that a full shadow takes, and the light of the pool in the dark style.
const SHADOW: f32 = 0.5;
const POOL: [f32; 4] = [0.05, 0.056, 0.06, 0.0];

/// The pixels of a picture that one canvas holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub origin: [u32; 2],
    pub size: [u32; 2],
}

/// Mirrors `View` in shaders/view.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Uniforms {
    pub(super) rows: [[f32; 4]; 3],
    pub(super) window: [f32; 4],
    pub(super) sky: [f32; 3],
    pub(super) convergence: f32,
    pub(super) haze: [f32; 3],
    pub(super) haze_rate: f32,
    pub(super) haze_start: f32,
    pub(super) depth_slope: f32,
    pub(super) depth_offset: f32,
    pub(super) scale: f32,
    pub(super) pixel: f32,
    pub(super) least_radius: f32,
    pub(super) draft_size: f32,
    pub(super) least_width: f32,
    pub(super) palette_size: i32,
    pub(super) hair_grid: u32,
    pub(super) hair_size: [u32; 2],
    pub(super) hair_depths: [f32; 2],
    layering: f32,
    pub(super) ink: u32,
    pub(super) to_grid: [[f32; 4]; 3],
    pub(super) ground_corner: [f32; 3],
    pub(super) shadow: f32,
    pub(super) ground_size: [f32; 2],
    first_tile: [f32; 2],
    tile: [f32; 2],
    tiles: [f32; 2],
    pool: [f32; 4],
    pub(super) palette: [[f32; 4]; PALETTE_COLORS],
}

impl Uniforms {
    /// The palette's place for any index.
    #[inline]
    pub(super) fn wrapped(&self, index: i32) -> u32 {
        // Few indices need the division.
        let is_inside = (0..self.palette_size).contains(&index);
        (if is_inside { index } else { index.rem_euclid(self.palette_size) }) as u32
    }
}

impl Shot {
    /// The least and the greatest corner of a tile on the picture plane.
    pub(super) fn window(&self, tile: Tile) -> DVec4 {
        let corner = DVec2::new(
            f64::from(tile.origin[0]) * self.pixel_size() - self.aspect(),
            1.0 - f64::from(tile.origin[1] + tile.size[1]) * self.pixel_size(),
        );
        let opposite = corner + DVec2::from(tile.size.map(f64::from)) * self.pixel_size();
        DVec4::new(corner.x, corner.y, opposite.x, opposite.y)
    }

    /// `jitter` moves the picture by a part of a pixel.
    pub fn uniforms(
        &self,
        model: &Model,
        tile: Tile,
        plan: &Plan,
        jitter: DVec2,
        hair_grid: u32,
    ) -> Uniforms {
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
        let depth = |z: f64| {
            ((z * depth_slope + depth_offset) / (1.0 - z * camera.convergence()).max(NEAR)) as f32
        };
        let haze = if self.background.rgba()[3] == 0 {
            model
                .geometry
                .look
                .styled(Some(self.style).filter(|&style| style != model.geometry.look.style))
                .1
        } else {
            self.background
        }
        .linear();
        let ground = model.geometry.ground().unwrap_or_default();
        let floor = model.daylight.shadow.as_ref().map_or(ground.bounds(), |shadow| shadow.bounds);
        let Openness { corner, cell, size, .. } = model.daylight.openness;
        let to_grid = |axis: usize| {
            let row = (axes.row(axis) * camera.reach)
                .extend(camera.target[axis] - f64::from(corner[axis]));
            (row / (f64::from(cell) * size[axis] as f64)).as_vec4().to_array()
        };
        let (mut palette, inks) = ([[0.0; 4]; PALETTE_COLORS], self.style.inks());
        let colors = inks.as_ref().map_or(&model.geometry.look.palette[..], |inks| inks);
        palette.iter_mut().zip(colors).for_each(|(slot, color)| *slot = color.linear());
        Uniforms {
            rows: [row(0), row(1), row(2)],
            window: (self.window(tile)
                + DVec4::new(jitter.x, jitter.y, jitter.x, jitter.y) * self.pixel_size())
            .as_vec4()
            .into(),
            sky: (axes.transpose() * DVec3::Y).as_vec3().into(),
            convergence: camera.convergence() as f32,
            haze: [haze[0], haze[1], haze[2]],
            haze_rate: if inks.is_some() { 0.0 } else { (1.6 / radius) as f32 },
            haze_start: middle as f32,
            depth_slope: depth_slope as f32,
            depth_offset: depth_offset as f32,
            scale: camera.reach.recip() as f32,
            pixel: self.pixel_size() as f32,
            least_radius: (0.5 * THINNEST * self.density * self.pixel_size()) as f32,
            draft_size: model.scale.least_size(plan.last_tier),
            least_width: model.scale.least_width,
            palette_size: if inks.is_some() { 1 } else { colors.len() as i32 },
            hair_grid,
            hair_size: tile.size.map(|side| side * hair_grid),
            hair_depths: [depth(plan.span[0]), depth(plan.span[1]) * 1.0001],
            layering: if model.framing.is_flat { LAYERING } else { 0.0 },
            ink: inks.is_some().into(),
            to_grid: [to_grid(0), to_grid(1), to_grid(2)],
            ground_corner: floor.min.into(),
            shadow: if self.has_shadow() { SHADOW } else { 0.0 },
            ground_size: floor.size().xz().into(),
            first_tile: (ground.bounds().min - floor.min).xz().into(),
            tile: if ground.tiles[0] > 0.0 { ground.tile } else { [1.0; 2] },
            tiles: ground.tiles,
            pool: if self.style == Style::Dark && self.has_shadow() { POOL } else { [0.0; 4] },
            palette,
        }
    }
}
