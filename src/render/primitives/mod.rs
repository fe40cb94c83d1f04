//! A renderer for each primitive. Each has a file here and a shader in shaders/.
//! docs/architecture.md says how to add one.

pub mod capsules;
mod ground;
mod lines;
mod submission;
mod surfaces;

pub use submission::{Submission, color_attachment};

use super::plan::Primitive;

/// The pipeline of every primitive.
#[cfg(test)]
pub const PIPELINES: [super::pipelines::PipelineSpec; 14] = [
    ground::FLOOR,
    ground::PLAIN,
    ground::SKY,
    capsules::PIPELINE,
    surfaces::TRIANGLES,
    surfaces::ORGANS,
    surfaces::COATED_TRIANGLES,
    surfaces::COATED_ORGANS,
    surfaces::cut_out(surfaces::COATED_TRIANGLES),
    surfaces::cut_out(surfaces::COATED_ORGANS),
    surfaces::SMALL_TRIANGLES,
    surfaces::SMALL_ORGANS,
    surfaces::SMALL_COATED_ORGANS,
    lines::PIPELINE,
];

/// Encodes a submission. The first of a pass clears the target. `resolved` receives the mean of each
/// pixel's samples.
pub fn encode(
    submission: &Submission,
    resolved: Option<&wgpu::TextureView>,
) -> wgpu::CommandEncoder {
    let mut encoder = submission.gpu.encoder();
    lines::rasterize(submission, &mut encoder);
    let background = submission.part.is_first().then_some(submission.plan.view.background);
    draw(submission, &mut submission.begin(&mut encoder, background, resolved));
    encoder
}

/// Hands each run of draws from one page to the renderer of its primitive.
pub fn draw(submission: &Submission, pass: &mut wgpu::RenderPass) {
    for draws in
        submission.part.draws.chunk_by(|a, b| (a.primitive, a.page) == (b.primitive, b.page))
    {
        let page = || &submission.plant.pages[draws[0].page];
        let pipelines = submission.pipelines;
        let ranges = draws.iter().map(|draw| draw.instances.clone());
        match draws[0].primitive {
            Primitive::Ground => ground::draw(submission, pass),
            Primitive::Skins => {
                let batch = &submission.plan.skins[draws[0].page];
                surfaces::draw(pipelines, pass, &batch.page, draws)
            }
            Primitive::Capsules => capsules::draw(pipelines, pass, &page().buffer, ranges),
            Primitive::Triangles | Primitive::Organs => {
                surfaces::draw(pipelines, pass, page(), draws)
            }
            // The lines of all pages are shaded together, below.
            Primitive::Lines => {}
        }
    }
    lines::shade(submission, pass);
}
