//! Draws geometry with wgpu, to a texture that a window can show or a file can take.
//!
//! A stem or sphere that is wide on screen is a solid: one instanced quad, whose fragment shader
//! casts a ray at it, so that it is round and its joints are closed at any zoom. One that is near a
//! pixel wide is a hair, whose samples a compute shader writes. Meshes were turned down: a stem with
//! closed ends takes eighty triangles to look round, and still shows its triangles close up.
//!
//! A [`Model`] is geometry on the GPU, in pages and clusters. A [`Shot`] is one view of it. An
//! [`Exposure`] draws a shot on a [`Canvas`] a slice at a time, so that no frame takes long.

mod canvas;
mod cluster;
mod crowding;
mod daylight;
mod exposure;
mod gpu;
mod hair;
mod image;
mod model;
mod pacer;
mod page;
mod pick;
mod pipelines;
mod plan;
mod shim;
mod shot;
mod sight;
mod sketch;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use canvas::Canvas;
pub(crate) use exposure::Exposure;
pub(crate) use gpu::Gpu;
pub(crate) use model::Model;
pub(crate) use pacer::{Frame, Pacer};
pub use shim::*; // SHIM

use std::sync::Arc;

use pipelines::Pipelines;

use crate::error::Result;
use crate::geometry::Geometry;
use crate::job::Progress;

/// A graphics adapter, ready to draw. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Renderer {
    pub(crate) gpu: Gpu,
    pipelines: Arc<Pipelines>,
}

impl Renderer {
    /// Opens the best adapter. It needs no display.
    pub fn new() -> Result<Self> {
        Ok(Self::on(Gpu::open(&Gpu::instance(), None)?))
    }

    pub(crate) fn on(gpu: Gpu) -> Self {
        Self { pipelines: Arc::new(Pipelines::new(&gpu.device)), gpu }
    }

    /// Draws the geometry, fitted to the picture.
    pub fn render(&self, geometry: &Geometry, picture: &Picture) -> Result<Image> {
        picture.check()?;
        let model = Model::upload(&self.gpu, geometry, || true)?;
        self.photograph(&model, &picture.shot(&model.framing), &Progress::default())
    }
}
