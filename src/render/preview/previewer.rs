//! The interface of a preview, and the preview that a GPU draws.

use crate::error::Result;
use crate::picture::View;
use crate::render::canvas::Canvas;
use crate::render::gpu_geometry::GpuGeometry;
use crate::render::pacer::Pacer;
use crate::render::plan::{Cursor, Plan, Tile, Workload};
use crate::render::primitives::{self, Submission};
use crate::render::renderer::Renderer;

pub trait Previewer {
    /// Returns the view to make a cut for, and to [`draw`](Self::draw) it with. It may have fewer pixels
    /// than the canvas.
    fn view_for_cut(&self, view: &View) -> View {
        *view
    }

    /// Replaces the canvas's picture with what can be drawn at a cost of about `budget`. That leaves
    /// out fill, so a view that is filled many times over takes several submissions.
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
pub struct ShaderPreviewer {
    pub pacer: Pacer,
}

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
        let mut next = Some(Cursor::default());
        while let Some(start) = next {
            let part = plan.part(plant, start, 1, self.pacer.budget());
            let submission =
                Submission::direct(gpu, single_sampled, &canvas.direct, plant, &plan, &part);
            self.pacer.finish(gpu, primitives::encode(&submission, None), part.cost)?;
            next = part.next;
        }
        Ok(Workload::of(&plan.draws))
    }
}
