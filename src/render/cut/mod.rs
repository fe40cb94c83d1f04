//! Turns geometry that is made of parts into a *cut*: a list of shapes for one view, of bounded length.
//!
//! # How it works
//! 1. `patches.rs` opens the hierarchy of parts from front to back, until each part that is left covers a
//!    small patch of the picture. It skips what is outside the view or hidden.
//! 2. The budget is shared among the patches by the ink that each would put on the picture.
//! 3. `sampling.rs` takes that many shapes from each: all of them, or the large ones and LOD proxies for
//!    the rest. `terrain.rs` adds the ground, and `skins.rs` the bark of near trees.
//!
//! The cut is then uploaded and drawn like any other geometry. Its origin is the camera's target and its
//! unit the camera's reach, and all that leads to it is in `f64`, so no zoom makes it jitter.
//!
//! # The option turned down
//! Instanced draws on the GPU would spare the upload, but a plant with a billion distinct twigs in view has
//! no mesh to instance, and every primitive and the CPU rasterizer would need a second path.

mod lens;
mod occlusion;
mod patches;
mod sampling;
mod skins;
mod terrain;

use std::sync::Arc;

use rayon::prelude::*;

use self::lens::Lens;
use self::patches::Patch;
use self::sampling::Sampler;
use self::skins::CutSkins;
use super::gpu::Gpu;
use super::gpu_geometry::GpuGeometry;
use super::plan::{FillMeter, Tile};
use crate::error::Result;
use crate::geometry::{
    Form, Geometry, Ground, Instances, LEVELS, Meshes, Stand, Terrain, Triangle, TriangleUv,
};
use crate::picture::{Camera, View};

/// No sample stands for less than this many pixels of ink, since more could not be told apart.
const LEAST_INK: f64 = 0.12;

/// A cut for a picture at rest has this many shapes for each pixel, or more if it then has few enough.
const SHAPES_PER_PIXEL: f64 = 0.55;
const FEW_SHAPES: f64 = 500_000.0;

/// The most for each pixel of a tile of a larger picture, and the most in all.
const MOST_PER_PIXEL: f64 = 2.0;
const MOST_SHAPES: f64 = 2_500_000.0;

/// The patches that a thread samples at a time, and those whose samples are held twice at once.
const PATCHES_PER_TASK: usize = 24;
const PATCHES_PER_WAVE: usize = 64 * PATCHES_PER_TASK;

/// The shapes of one view, with that view in their own frame.
pub struct Cut {
    pub plant: GpuGeometry,
    pub view: View,
}

/// The most shapes in a cut for a picture at rest.
pub fn full_budget(view: &View, tile: Tile) -> usize {
    let share = FEW_SHAPES * tile.pixels() / Tile::whole(view).pixels();
    let least = (MOST_PER_PIXEL * tile.pixels()).max(share).min(FEW_SHAPES);
    (SHAPES_PER_PIXEL * tile.pixels()).clamp(least, MOST_SHAPES) as usize
}

impl Cut {
    /// Returns a cut of at most about `budget` shapes, or `None` if the plant lists its shapes already.
    pub fn new(
        gpu: &Gpu,
        plant: &GpuGeometry,
        view: &View,
        tile: Tile,
        budget: usize,
    ) -> Result<Option<Self>> {
        Self::with_terrain(gpu, plant, view, tile, budget, plant.geometry.terrain())
    }

    /// As [`new`](Self::new), for a shadow map. The hills are too gentle to cast any shadow worth having.
    pub fn of_casters(
        gpu: &Gpu,
        plant: &GpuGeometry,
        view: &View,
        budget: usize,
    ) -> Result<Option<Self>> {
        Self::with_terrain(gpu, plant, view, Tile::whole(view), budget, None)
    }

    fn with_terrain(
        gpu: &Gpu,
        plant: &GpuGeometry,
        view: &View,
        tile: Tile,
        budget: usize,
        terrain: Option<&Terrain>,
    ) -> Result<Option<Self>> {
        let whole = &plant.geometry;
        let Some(instances) = &whole.instances else { return Ok(None) };
        let lens = Lens::new(whole, &plant.framing.footing, view, tile);
        let thinning = full_budget(view, tile) as f64 / budget as f64;
        let scale = view.camera.reach.recip();
        let stems = instances.stems.close_up(&instances.root, lens.closeness).scaled(scale as f32);
        let pixels_per_shape = lens.pixels / budget as f64;
        let ((patches, trees), ground) = rayon::join(
            || patches::find(instances, &lens, stems, thinning.max(1.0)),
            || {
                terrain
                    .map_or_else(Vec::new, |land| terrain::triangles(land, &lens, pixels_per_shape))
            },
        );
        let camera = Camera { target: glam::DVec3::ZERO, reach: 1.0, ..view.camera };
        let view = View { camera, ..*view };
        let meter = FillMeter::new(&view, tile, stems).in_wind(lens.breeze);
        let skins = CutSkins::new(plant, &view, &trees, &meter);
        let mut geometry = shapes(&patches, ground, instances, &skins, budget, pixels_per_shape);
        geometry.include(lens.bounds_in_cut(whole.extent()));
        geometry.look = whole.look.clone();
        geometry.look.haze = lens.haze;
        geometry.look.fade = lens.fade;
        if let Some(Ground { center, tile, tiles }) = whole.ground() {
            let tile = tile.map(|side| side * scale as f32);
            let ground = Some(Ground { center: lens.point_in_cut(center), tile, tiles });
            geometry.set_stand(Stand { ground, ..Stand::default() });
        }
        let lighting = plant.lighting.moved(lens.to_cut);
        let plant = GpuGeometry::upload_cut(gpu, geometry, plant.framing.clone(), lighting, stems)?;
        Ok(Some(Self { plant: GpuGeometry { cut_skins: skins.batches, ..plant }, view }))
    }
}

/// Samples the patches, and lists their shapes with the ground's.
fn shapes(
    patches: &[Patch],
    ground: Vec<(Triangle, TriangleUv)>,
    Instances { meshes, uvs, .. }: &Instances,
    skins: &CutSkins,
    budget: usize,
    pixels_per_shape: f64,
) -> Geometry {
    let ink_each = ink_for_each(patches, budget as f64);
    let sample = |patches: &[Patch]| {
        let mut sampler = Sampler::new(meshes, skins, pixels_per_shape);
        patches.iter().for_each(|patch| sampler.add(patch, patch.quota(ink_each)));
        sampler.forms
    };
    let waves = patches.chunks(PATCHES_PER_WAVE);
    let tasks =
        waves.flat_map(|wave| wave.par_chunks(PATCHES_PER_TASK).map(sample).collect::<Vec<_>>());
    // Each level of detail of each mesh is a batch of its own.
    let batches: Arc<Meshes> = meshes.iter().flat_map(|mesh| [mesh; LEVELS]).cloned().collect();
    let land = ground.iter().map(|&(triangle, _)| Form::Triangle(triangle));
    let mut mapped = Vec::new();
    let unmapped = tasks.flatten().filter(|form| match *form {
        Form::Mapped(uv, triangle) if !uvs.is_empty() => {
            mapped.push((triangle, uvs[uv.get()]));
            false
        }
        _ => true,
    });
    let mut geometry = Geometry::of_forms(land.chain(unmapped), &batches);
    // The triangles that have texture coordinates come first.
    let surfaces = Arc::make_mut(&mut geometry.surfaces);
    surfaces
        .triangles
        .splice(ground.len()..ground.len(), mapped.iter().map(|&(triangle, _)| triangle));
    surfaces.uvs = ground.into_iter().chain(mapped).map(|(_, uv)| uv).collect();
    geometry
}

/// Returns the least ink that each sample can stand for, if they are to fit the budget.
fn ink_for_each(patches: &[Patch], budget: f64) -> f64 {
    let count = |ink: f64| patches.iter().map(|patch| patch.samples(ink)).sum::<f64>();
    if count(LEAST_INK) <= budget {
        return LEAST_INK;
    }
    let mut low = LEAST_INK;
    let mut high = patches.iter().map(|patch| patch.ink).sum::<f64>() / budget;
    while high > 1.02 * low {
        let middle = (low * high).sqrt();
        if count(middle) <= budget { high = middle } else { low = middle }
    }
    high
}
