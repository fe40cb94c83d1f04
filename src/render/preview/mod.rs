//! Previews: as much of a view as fits in one frame, drawn at once.
//!
//! A GPU draws a preview with the same shaders as a full render. A software adapter has a previewer of
//! its own, and nothing outside this folder knows about it.

mod previewer;
mod rasterizer;
mod software;

pub use previewer::{Previewer, ShaderPreviewer};
pub use software::SoftwarePreviewer;

use super::gpu::Gpu;
use super::pacer::{Pacer, SUBMISSION_TIME};

pub fn for_adapter(gpu: &Gpu) -> Box<dyn Previewer> {
    let pacer = Pacer::new(SUBMISSION_TIME);
    if gpu.is_software() {
        Box::new(SoftwarePreviewer::new(gpu, pacer))
    } else {
        Box::new(ShaderPreviewer { pacer })
    }
}
