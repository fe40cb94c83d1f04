//! Draws shadow maps: the depths of a plant, as a light sees it.
//!
//! # How it works
//! A map is an ordinary view in parallel projection, drawn by the same plan and primitives with no colour.
//! So cut-out leaves, dithered twigs and a landscape's LOD proxies all stop as much light as they cover.
//! A light has a few maps of growing width, its *cascades*, which the plant keeps while they serve.
//!
//! The first passes of a picture blur the sun's one shadow by the distance to its caster, and take the
//! sky's light from what is baked. Each later pass draws new maps: from one point of the sun's disc, and
//! from a few directions of the sky. Their mean converges to true soft shadows and sky light.
//!
//! # The option turned down
//! Tracing rays would need a hierarchy on the GPU, built again for every frame of growth and every cut.

use std::f64::consts::TAU;

use glam::DVec2;

use super::canvas::Target;
use super::constants::{SKY_CASCADES, SKY_DIRECTIONS};
use super::cut::Cut;
use super::gpu_geometry::GpuGeometry;
use super::lighting::{
    Daylight, Layer, MapSet, Region, ShadowMaps, light_view, regions, spread_point,
};
use super::pacer::Pacer;
use super::plan::{Cursor, Plan, Primitive, Tile};
use super::primitives::{self, Submission};
use super::renderer::Renderer;
use super::uniforms::depth_mapping;
use crate::error::Result;
use crate::picture::{View, angles_toward, direction_of};

/// The side of a rough map, and the range of that of a fine one.
const ROUGH_SIDE: u32 = 512;
const FINE_SIDES: [u32; 2] = [512, 4096];

/// A fine map's side is about this many times the picture's shorter one. Parts have more maps, and smaller.
const SIDE_PER_PIXEL: f64 = 1.6;
const SIDE_PER_PIXEL_OF_PARTS: f64 = 1.1;

/// However small the picture, the sun's maps have this side, or its crowns would be paler than a large one's.
/// A forest of parts is spared that.
const LEAST_SIDE: f64 = 1024.0;

/// The shapes in a cut for each texel of its map, and the range of their number.
const SHAPES_PER_TEXEL: f64 = 0.12;
const CUT_SHAPES: [f64; 2] = [60_000.0, 600_000.0];

/// The views that a set of maps should show, and the cost or the shapes that each may have.
struct Wanted {
    set: MapSet,
    views: Vec<View>,
    budget: usize,
}

/// The maps that a pass needs, and the one that is being drawn.
pub struct ShadowPass {
    /// The sun's come first.
    wanted: Vec<Wanted>,
    drawing: Option<Drawing>,
}

struct Drawing {
    layer: Layer,
    index: usize,
    target: Target,
    cut: Option<GpuGeometry>,
    plan: Plan,
    next: Cursor,
}

impl Wanted {
    /// Maps with no shape left out that could be seen. `share` scales their side.
    fn in_full(
        set: MapSet,
        plant: &GpuGeometry,
        view: &View,
        lights: &[([f64; 2], Region)],
        share: f64,
    ) -> Self {
        let has_parts = plant.geometry.instances.is_some();
        let per_pixel = if has_parts { SIDE_PER_PIXEL_OF_PARTS } else { SIDE_PER_PIXEL };
        let least = if has_parts && plant.geometry.forest.is_some() { 0.0 } else { LEAST_SIDE };
        let pixels = f64::from(view.size[0].min(view.size[1]));
        let side =
            ((share * (per_pixel * pixels).max(least)) as u32).clamp(FINE_SIDES[0], FINE_SIDES[1]);
        let side = side.next_multiple_of(128);
        let shapes =
            (SHAPES_PER_TEXEL * f64::from(side * side)).clamp(CUT_SHAPES[0], CUT_SHAPES[1]);
        Self {
            set,
            views: lights
                .iter()
                .map(|&(angles, region)| light_view(view, angles, region, side))
                .collect(),
            budget: if has_parts { shapes as usize } else { usize::MAX },
        }
    }

    fn sun(set: MapSet, plant: &GpuGeometry, view: &View, angles: [f64; 2]) -> Self {
        let regions = regions(&plant.geometry, &plant.framing, view);
        let lights: Vec<_> = regions.into_iter().map(|region| (angles, region)).collect();
        Self::in_full(set, plant, view, &lights, 1.0)
    }

    fn is_drawn(&self, plant: &GpuGeometry) -> bool {
        let is_whole = |maps: &ShadowMaps| {
            maps.layers.len() == self.views.len() && maps.first_missing(&self.views).is_none()
        };
        self.views.is_empty()
            || plant.lighting.shadows().set(self.set).as_ref().is_some_and(is_whole)
    }
}

impl ShadowPass {
    /// The sun's maps, in full.
    pub fn fine(plant: &GpuGeometry, view: &View) -> Self {
        Self { wanted: vec![Wanted::sun(MapSet::Fine, plant, view, view.sun)], drawing: None }
    }

    /// The fine maps if they are drawn already, or else at most two rough ones within this budget.
    pub fn rough(plant: &GpuGeometry, view: &View, budget: usize) -> Self {
        let mut pass = Self::fine(plant, view);
        if !pass.is_drawn(plant) {
            let mut regions = regions(&plant.geometry, &plant.framing, view);
            regions.truncate(3);
            regions.drain(1..(regions.len() - 1).max(1));
            let rough = |region| light_view(view, view.sun, region, ROUGH_SIDE);
            pass.wanted[0] = Wanted {
                set: MapSet::Rough,
                views: regions.into_iter().map(rough).collect(),
                budget,
            };
        }
        pass
    }

    /// The maps for one of a series of points on the sun, each with its own directions of the sky.
    pub fn sample(plant: &GpuGeometry, view: &View, index: u32) -> Self {
        let DVec2 { x: turn, y: share } = spread_point(index);
        let middle = direction_of(view.sun);
        let (across, along) = middle.any_orthonormal_pair();
        let aside = DVec2::from_angle(TAU * turn)
            * share.sqrt()
            * f64::from(Daylight::new(view).sun_spread);
        let sun = angles_toward(middle + across * aside.x + along * aside.y);

        // Directions are even over the dome. Their heights are mirrored in pairs, so that level ground gets
        // the same light in every pass.
        let sky_angles = |direction: u32| {
            let count = f64::from(SKY_DIRECTIONS);
            let rise = (share + f64::from(direction / 2)) / count;
            let rise = if direction.is_multiple_of(2) { rise } else { 1.0 - rise };
            [360.0 * (turn + f64::from(direction) / count), rise.asin().to_degrees()]
        };
        let regions =
            regions(&plant.geometry, &plant.framing, view).into_iter().take(SKY_CASCADES as usize);
        let directions = |region| (0..SKY_DIRECTIONS).map(move |index| (sky_angles(index), region));
        let lights: Vec<_> = regions.flat_map(directions).collect();
        let sky = Wanted::in_full(MapSet::SkySamples, plant, view, &lights, 0.5);
        Self { wanted: vec![Wanted::sun(MapSet::SunSample, plant, view, sun), sky], drawing: None }
    }

    /// Whether anything casts a shadow.
    pub fn has_maps(&self) -> bool {
        !self.wanted[0].views.is_empty()
    }

    pub fn is_drawn(&self, plant: &GpuGeometry) -> bool {
        self.wanted.iter().all(|wanted| wanted.is_drawn(plant))
    }

    /// Draws all that is missing, and lights the plant by these maps.
    pub fn finish(
        &mut self,
        renderer: &Renderer,
        plant: &GpuGeometry,
        pacer: &mut Pacer,
    ) -> Result<()> {
        while !self.advance(renderer, plant, pacer)? {}
        Ok(())
    }

    /// Makes one submission. If there is none left to make, it lights the plant by these maps, and returns true.
    pub fn advance(
        &mut self,
        renderer: &Renderer,
        plant: &GpuGeometry,
        pacer: &mut Pacer,
    ) -> Result<bool> {
        let Some(wanted) = self.wanted.iter().find(|wanted| !wanted.is_drawn(plant)) else {
            let mut cache = plant.lighting.shadows();
            cache.current = self.has_maps().then_some(self.wanted[0].set);
            return Ok(true);
        };
        let mut drawing = match self.drawing.take() {
            Some(drawing) => drawing,
            None => Drawing::start(renderer, plant, wanted)?,
        };
        let Drawing { target, cut, plan, next, .. } = &drawing;
        let drawn = cut.as_ref().unwrap_or(plant);
        let part = plan.part(drawn, *next, 1, pacer.budget());
        let gpu = &renderer.gpu;
        let submission = Submission::direct(gpu, &renderer.shadow, target, drawn, plan, &part);
        pacer.finish(gpu, primitives::encode(&submission, None), part.cost)?;
        if let Some(next) = part.next {
            drawing.next = next;
            self.drawing = Some(drawing);
        } else if let Some(maps) = plant.lighting.shadows().set(wanted.set) {
            maps.layers[drawing.index] = Some(drawing.layer);
        }
        Ok(false)
    }
}

impl Drawing {
    /// Starts on the first map that is missing.
    fn start(renderer: &Renderer, plant: &GpuGeometry, wanted: &Wanted) -> Result<Self> {
        let gpu = &renderer.gpu;
        let Wanted { set, views, budget } = wanted;
        let (index, depth) = {
            let mut cache = plant.lighting.shadows();
            let slot = cache.set(*set);
            let side = views[0].size[0];
            slot.take_if(|maps| (maps.side(), maps.layers.len()) != (side, views.len()));
            let maps = slot.get_or_insert_with(|| ShadowMaps::new(gpu, side, views.len()));
            let index = maps.first_missing(views).unwrap_or_default();
            (index, maps.erase(index))
        };
        let view = views[index];
        let cut = Cut::of_casters(gpu, plant, &view, *budget)?;
        let (drawn, seen) = cut.as_ref().map_or((plant, &view), |cut| (&cut.plant, &cut.view));
        let mut plan = Plan::new(drawn, seen, Tile::whole(seen), *budget);
        plan.draws.retain(|draw| draw.primitive != Primitive::Ground);
        let has_lines = plan.draws.iter().any(|draw| draw.primitive == Primitive::Lines);
        Ok(Self {
            layer: Layer { view, depth: depth_mapping(seen.camera, drawn.geometry.extent()) },
            index,
            target: Target::for_depths(gpu, depth, has_lines),
            cut: cut.map(|cut| cut.plant),
            plan,
            next: Cursor::default(),
        })
    }
}
