//! The shadow maps that have been drawn of one plant, kept for as long as they serve.

use std::sync::Arc;

use wgpu::TextureUsages;

use crate::error::Result;
use crate::picture::View;
use crate::render::gpu::{Gpu, texture_descriptor};
use crate::render::pipelines::{DEPTH_FORMAT, layers_of};

/// A copy of the maps for the CPU skips texels until its side is at most this.
const COPY_SIDE: u32 = 640;

/// What a set of maps is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapSet {
    /// The sun, with few shapes, for previews.
    Rough,
    /// The sun, in full.
    Fine,
    /// One pass's point of the sun's disc, and its directions of the sky.
    SunSample,
    SkySamples,
}

/// One finished map.
#[derive(Clone, Copy, Debug)]
pub struct Layer {
    /// How the light sees the plant.
    pub view: View,
    /// A point's depth is its z in that view times the first of these, plus the second.
    pub depth: [f64; 2],
}

/// The depths of all the layers of a set, for the CPU.
#[derive(Debug)]
pub struct MapCopy {
    /// Only one in this many columns and rows is kept.
    pub stride: u32,
    pub side: usize,
    pub depths: Vec<f32>,
}

/// An array of square depth textures.
#[derive(Clone, Debug)]
pub struct ShadowMaps {
    pub texture: wgpu::TextureView,
    /// One for each layer of the texture, or `None` while it is not drawn.
    pub layers: Vec<Option<Layer>>,
    copy: Option<Arc<MapCopy>>,
}

impl ShadowMaps {
    pub fn new(gpu: &Gpu, side: u32, count: usize) -> Self {
        let usage = TextureUsages::RENDER_ATTACHMENT
            | TextureUsages::TEXTURE_BINDING
            | TextureUsages::COPY_SRC;
        let descriptor = texture_descriptor([side, side, count as u32], DEPTH_FORMAT, usage);
        let texture = layers_of(&gpu.device.create_texture(&descriptor));
        Self { texture, layers: vec![None; count], copy: None }
    }

    pub fn side(&self) -> u32 {
        self.texture.texture().width()
    }

    /// Returns the index of the first of these views whose layer does not show it.
    pub fn first_missing(&self, views: &[View]) -> Option<usize> {
        let shown = |index: usize| Some(self.layers.get(index)?.as_ref()?.view);
        (0..views.len()).find(|&index| shown(index) != Some(views[index]))
    }

    /// Marks a layer as not drawn, and returns it as a depth attachment.
    pub fn erase(&mut self, index: usize) -> wgpu::TextureView {
        self.layers[index] = None;
        self.copy = None;
        self.texture.texture().create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            base_array_layer: index as u32,
            array_layer_count: Some(1),
            ..Default::default()
        })
    }

    /// Reads the maps back, unless that has been done since they last changed.
    fn copy(&mut self, gpu: &Gpu) -> Result<Arc<MapCopy>> {
        if let Some(copy) = &self.copy {
            return Ok(copy.clone());
        }
        let stride = self.side().div_ceil(COPY_SIDE);
        let side = self.side().div_ceil(stride) as usize;
        let mut depths = Vec::with_capacity(side * side * self.layers.len());
        for layer in 0..self.layers.len() as u32 {
            gpu.read_rows(self.texture.texture(), layer, |rows| {
                let texels = rows
                    .step_by(stride as usize)
                    .flat_map(|row| row.iter().step_by(stride as usize));
                depths.extend(texels.map(|&bytes| f32::from_le_bytes(bytes)));
            })?;
        }
        Ok(self.copy.insert(MapCopy { stride, side, depths }.into()).clone())
    }
}

#[derive(Debug, Default)]
pub struct ShadowCache {
    sets: [Option<ShadowMaps>; 4],
    /// The set that shadows the sun in what is drawn next, if any does.
    pub current: Option<MapSet>,
}

impl ShadowCache {
    pub fn set(&mut self, set: MapSet) -> &mut Option<ShadowMaps> {
        &mut self.sets[set as usize]
    }

    /// The current maps of the sun, and those of the sky if they go with them.
    pub fn sun_and_sky(&self) -> [Option<&ShadowMaps>; 2] {
        let sky = (self.current == Some(MapSet::SunSample)).then_some(MapSet::SkySamples);
        [self.current, sky].map(|set| self.sets[set? as usize].as_ref())
    }

    /// Returns a copy of the current maps of the sun.
    pub fn copy_of_sun(&mut self, gpu: &Gpu) -> Result<Option<Arc<MapCopy>>> {
        self.current.and_then(|set| self.set(set).as_mut()).map(|maps| maps.copy(gpu)).transpose()
    }
}
