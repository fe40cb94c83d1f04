//! The interface of a preview, and the preview that a GPU draws.

use crate::error::Result;
use crate::picture::View;
use crate::render::canvas::Canvas;
use crate::render::gpu_geometry::GpuGeometry;
use crate::render::plan::{Plan, Tile, Workload};
use crate::render::primitives::{self, Submission};
use crate::render::renderer::Renderer;

pub trait Previewer {
    /// Replaces the canvas's picture with what can be drawn at a cost of about `budget`.
    fn draw(
        &mut self,
        renderer: &Renderer,
        canvas: &Canvas,
        plant: &GpuGeometry,
        view: &View,
        budget: usize,
    ) -> Result<Workload>;
}

/// Draws one pass with no antialiasing, at the level of detail that fits.
pub struct ShaderPreviewer;

impl Previewer for ShaderPreviewer {
    fn draw(
        &mut self,
        renderer: &Renderer,
        canvas: &Canvas,
        plant: &GpuGeometry,
        view: &View,
        budget: usize,
    ) -> Result<Workload> {
        let Renderer { gpu, single_sampled, .. } = renderer;
        let plan = Plan::new(plant, view, Tile::whole(view), budget);
        let submission = Submission::whole(gpu, single_sampled, canvas, plant, &plan);
        gpu.finish(primitives::encode(&submission, None))?;
        Ok(Workload::of(&plan.draws))
    }
}
