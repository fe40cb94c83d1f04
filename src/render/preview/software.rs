//! The preview for a software adapter, most of which is drawn by a CPU rasterizer.
//!
//! # How it works
//! Such an adapter runs the line shader at a tenth of the speed of the same work written in Rust. So the
//! plan is made with the rasterizer's costs, and the rasterizer takes the stems, the backdrop, and the
//! surfaces if the shaders would be too slow for them. Its colours are uploaded as the picture and its
//! samples as an underlay, over which the shaders draw whatever is left.
//!
//! # The option turned down
//! With the shaders alone, so few lines fit in a frame that their LOD proxies show as blotches.

use super::previewer::{Previewer, ShaderPreviewer};
use super::rasterizer::{Backdrop, Batch, Input, Rasterizer};
use crate::error::Result;
use crate::geometry::Style;
use crate::picture::View;
use crate::render::canvas::Canvas;
use crate::render::gpu::Gpu;
use crate::render::gpu_geometry::{GpuGeometry, Skins};
use crate::render::pacer::Pacer;
use crate::render::pipelines::{Pipelines, Shading};
use crate::render::plan::{
    Costs, Cursor, FillMeter, Plan, Primitive, Tile, Workload, cull, take_fitting,
};
use crate::render::primitives::{self, Submission, capsules};
use crate::render::renderer::Renderer;
use crate::render::uniforms::Uniforms;

const RASTERIZER_COSTS: Costs = Costs {
    capsules: |count, wide| 4 * count.min(wide),
    lines: |count| 4 + count / 6,
    triangles: |count| 1 + count / 4,
};

/// Only the shaders draw skins, so the rasterizer draws capsules in their place until a stem is this wide.
const BARK_PIXELS: f32 = 64.0;

pub struct SoftwarePreviewer {
    rasterizer: Rasterizer,
    /// The pixels of the canvas, when the rasterizer draws at half its size.
    doubled: Vec<[u8; 4]>,
    /// For drawing over what the rasterizer has drawn.
    pipelines: Pipelines,
    /// For views that leave the rasterizer nothing to do. Its pacer serves all views.
    shaders: ShaderPreviewer,
}

impl SoftwarePreviewer {
    pub fn new(gpu: &Gpu, pacer: Pacer) -> Self {
        let underlay = include_str!("../../../shaders/software_underlay.wgsl");
        Self {
            rasterizer: Rasterizer::default(),
            doubled: Vec::new(),
            pipelines: Pipelines::new(&gpu.device, 1, Shading::HardShadows, underlay),
            shaders: ShaderPreviewer { pacer },
        }
    }
}

/// Returns an image with rows of this width at twice its size, cropped to `size`.
fn double<'a>(
    pixels: &[[u8; 4]],
    width: usize,
    size: [u32; 2],
    doubled: &'a mut Vec<[u8; 4]>,
) -> &'a [[u8; 4]] {
    let [columns, rows] = size.map(|side| side as usize);
    doubled.resize(columns * rows, [0; 4]);
    for (pair, source) in doubled.chunks_mut(2 * columns).zip(pixels.chunks(width)) {
        let (first, second) = pair.split_at_mut(columns);
        let (twos, odd) = first.as_chunks_mut();
        twos.iter_mut().zip(source).for_each(|(two, &pixel)| *two = [pixel; 2]);
        odd.fill(source[width - 1]);
        second.copy_from_slice(&first[..second.len()]);
    }
    doubled
}

impl Previewer for SoftwarePreviewer {
    /// A cut may fill the picture many times over, with proxies that are several pixels across.
    fn view_for_cut(&self, view: &View) -> View {
        View { size: view.size.map(|side| side.div_ceil(2)), density: 0.5 * view.density, ..*view }
    }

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
            return self.shaders.draw(renderer, canvas, plant, view, budget);
        }
        let mut plan = Plan::with_costs(plant, view, Tile::whole(view), &visible, costs, budget);
        let shows_bark = !takes_stems
            || plant.is_cut
            || visible.iter().any(|own| own.cluster.has_stems() && own.pixels > BARK_PIXELS);
        let mut skinned_width = f32::INFINITY;
        if shows_bark {
            plan = plan.with_skins(plant, &visible);
            skinned_width = plant
                .skins
                .as_deref()
                .filter(|_| !plan.skins.is_empty())
                .map_or(skinned_width, Skins::least_listed_width);
        }
        let workload = Workload::of(&plan.draws);

        let sun_maps = plant.lighting.shadows().copy_of_sun(&renderer.gpu)?;

        // Moves the rasterizer's part out of the plan.
        let mut input = Input {
            uniforms: &Uniforms::new(plant, &plan, glam::DVec2::ZERO, 1),
            geometry: &plant.geometry,
            occlusion: &plant.lighting.occlusion,
            background: view.background,
            backdrop: Backdrop::Plain,
            sun_maps: sun_maps.as_deref(),
            skinned_width,
            lines: Vec::new(),
            capsules: Vec::new(),
            surfaces: Vec::new(),
        };
        let is_ground_plain = plant.geometry.ground().is_none()
            && view.style == Style::Studio
            && input.uniforms.view.haze_rate == 0.0;
        plan.draws.retain(|draw| {
            let batches = match draw.primitive {
                Primitive::Lines => &mut input.lines,
                Primitive::Capsules if takes_stems => &mut input.capsules,
                Primitive::Triangles | Primitive::Organs if takes_surfaces => &mut input.surfaces,
                Primitive::Ground if view.has_sky() && plant.framing.is_landscape => {
                    input.backdrop = Backdrop::Sky;
                    return false;
                }
                Primitive::Ground if is_ground_plain => {
                    input.backdrop =
                        plant.lighting.ground.as_ref().map_or(Backdrop::Plain, Backdrop::Ground);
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
        let texture = canvas.picture.texture();
        let bytes_per_row = Some(4 * texture.width());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        let pixels = if view.size == canvas.size {
            output.pixels
        } else {
            double(output.pixels, view.size[0] as usize, canvas.size, &mut self.doubled)
        };
        let pixels = pixels.as_flattened();
        gpu.queue.write_texture(texture.as_image_copy(), pixels, layout, texture.size());
        if plan.draws.is_empty() && output.skipped.is_empty() {
            return gpu.finish(gpu.encoder()).map(|()| workload);
        }
        gpu.queue.write_buffer(&canvas.direct.samples, 0, bytemuck::cast_slice(output.samples));

        // The shaders draw the rest of the plan, and then the capsules that the rasterizer skipped.
        let pacer = &mut self.shaders.pacer;
        let meter = FillMeter::new(view, plan.tile, plant.stem_scale).in_wind(plant.breeze(view));
        let capsule_cost = |stem| {
            let pixels = meter.pixels(Primitive::Capsules, stem, plan.proxy_size);
            (Costs::SHADERS.capsules)(1, 1) + Primitive::Capsules.fill_cost(pixels, 1)
        };
        let mut skipped = &output.skipped[..];
        let mut start = Cursor::default();
        loop {
            let part = plan.part(plant, start, 1, pacer.budget());
            let mut cost = part.cost;
            let mut encoder = gpu.encoder();
            let submission =
                Submission::direct(gpu, &self.pipelines, &canvas.direct, plant, &plan, &part);
            let mut pass = submission.begin(&mut encoder, None, None);
            primitives::draw(&submission, &mut pass);
            if part.is_last()
                && let count @ 1.. =
                    take_fitting(skipped.iter().map(capsule_cost), &mut cost, pacer.budget())
            {
                let segments = gpu.buffer(&skipped[..count as usize], wgpu::BufferUsages::VERTEX);
                capsules::draw(
                    submission.pipelines,
                    &mut pass,
                    &segments,
                    std::iter::once(0..count),
                );
                skipped = &skipped[count as usize..];
            }
            drop(pass);
            pacer.finish(gpu, encoder, cost)?;
            if part.is_last() && skipped.is_empty() {
                break;
            }
            // A start past the plan's end is not its first, even if the plan is empty.
            start = part.next.unwrap_or(Cursor { draw: plan.draws.len() + 1, instances: 0 });
        }
        Ok(workload)
    }
}
