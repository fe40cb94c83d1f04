//! The preview for a software adapter, most of which is drawn by a CPU rasterizer.
//!
//! # How it works
//! Such an adapter runs the line shader at a tenth of the speed of the same work written in Rust. So the
//! plan is made with the rasterizer's costs, and the rasterizer takes the stems, the shadow, and the
//! surfaces if the shaders would be too slow for them. Its colours are uploaded as the picture and its
//! samples as an underlay, over which the shaders draw whatever is left.
//!
//! # The option turned down
//! With the shaders alone, so few lines fit in a frame that their LOD proxies show as blotches.

use super::previewer::{Previewer, ShaderPreviewer};
use super::rasterizer::{Batch, Input, Rasterizer};
use crate::error::Result;
use crate::geometry::Style;
use crate::picture::View;
use crate::render::canvas::Canvas;
use crate::render::gpu::Gpu;
use crate::render::gpu_geometry::GpuGeometry;
use crate::render::pipelines::Pipelines;
use crate::render::plan::{Costs, Plan, Primitive, Tile, Workload, cull};
use crate::render::primitives::{self, Submission, capsules};
use crate::render::renderer::Renderer;
use crate::render::uniforms::Uniforms;

const RASTERIZER_COSTS: Costs = Costs {
    capsules: |count, wide| 4 * count.min(wide),
    lines: |count| 4 + count / 6,
    triangles: |count| 1 + count / 4,
};

pub struct SoftwarePreviewer {
    rasterizer: Rasterizer,
    /// For drawing over what the rasterizer has drawn.
    pipelines: Pipelines,
}

impl SoftwarePreviewer {
    pub fn new(gpu: &Gpu) -> Self {
        let underlay = include_str!("../../../shaders/software_underlay.wgsl");
        Self {
            rasterizer: Rasterizer::default(),
            pipelines: Pipelines::new(&gpu.device, 1, underlay),
        }
    }
}

impl Previewer for SoftwarePreviewer {
    fn draw(
        &mut self,
        renderer: &Renderer,
        canvas: &Canvas,
        plant: &GpuGeometry,
        view: &View,
        budget: usize,
    ) -> Result<Workload> {
        let visible = cull(plant, view, Tile::whole(view));
        let takes_stems = visible.iter().any(|visible| visible.has_lines);
        let mut costs = if takes_stems { RASTERIZER_COSTS } else { Costs::SHADERS };
        costs.triangles = Costs::SHADERS.triangles;
        let takes_surfaces = visible.iter().any(|visible| !visible.cluster.has_stems())
            && Plan::full_cost(plant, &visible, costs) > budget;
        if takes_surfaces {
            costs.triangles = RASTERIZER_COSTS.triangles;
        } else if !takes_stems {
            return ShaderPreviewer.draw(renderer, canvas, plant, view, budget);
        }
        let mut plan = Plan::with_costs(plant, view, Tile::whole(view), &visible, costs, budget);
        let workload = Workload::of(&plan.draws);

        // Moves the rasterizer's part out of the plan.
        let mut input = Input {
            uniforms: &Uniforms::new(plant, &plan, glam::DVec2::ZERO, 1),
            geometry: &plant.geometry,
            occlusion: &plant.lighting.occlusion,
            background: view.background,
            shadow: None,
            lines: Vec::new(),
            capsules: Vec::new(),
            surfaces: Vec::new(),
        };
        let is_ground_plain = plant.geometry.ground().is_none() && view.style != Style::Dark;
        plan.draws.retain(|draw| {
            let batches = match draw.primitive {
                Primitive::Lines => &mut input.lines,
                Primitive::Capsules if takes_stems => &mut input.capsules,
                Primitive::Triangles | Primitive::Organs if takes_surfaces => &mut input.surfaces,
                Primitive::Ground if is_ground_plain => {
                    input.shadow = plant.lighting.shadow.as_ref();
                    return false;
                }
                _ => return true,
            };
            let page = &plant.pages[draw.page];
            let [start, end] = [draw.instances.start, draw.instances.end].map(|at| at as usize);
            batches.push(Batch {
                first_shape: page.first_shape.plus(start),
                offsets: &page.offsets[start..end],
                proxy_size: draw.proxy_size,
                min_capsule_width: draw.min_capsule_width,
                mesh_level: draw.mesh_level,
            });
            false
        });
        let output = self.rasterizer.draw(&input);

        let gpu = &renderer.gpu;
        let texture = canvas.picture.color.texture();
        let bytes_per_row = Some(4 * texture.width());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        let pixels = output.pixels.as_flattened();
        gpu.queue.write_texture(texture.as_image_copy(), pixels, layout, texture.size());
        let mut encoder = gpu.encoder();
        if !plan.draws.is_empty() || !output.skipped.is_empty() {
            gpu.queue.write_buffer(&canvas.samples, 0, bytemuck::cast_slice(output.samples));
            let submission = Submission::whole(gpu, &self.pipelines, canvas, plant, &plan);
            let mut pass = submission.begin(&mut encoder, None, None);
            primitives::draw(&submission, &mut pass);
            if !output.skipped.is_empty() {
                let segments = gpu.buffer(&output.skipped, wgpu::BufferUsages::VERTEX);
                let all = std::iter::once(0..output.skipped.len() as u32);
                capsules::draw(&self.pipelines, &mut pass, &segments, all);
            }
        }
        gpu.finish(encoder)?;
        Ok(workload)
    }
}
