//! Runs shaders/hair.wgsl, which writes the samples of thin stems without making triangles of them.

use super::plan::Draw;
use super::{Canvas, Model, Renderer};

/// The most instances for one team of invocations, and the teams in a workgroup.
const RUN: u32 = 128;
const TEAMS: usize = 8;

/// The memory for a canvas's samples, with `grid` along a pixel's side, and for its coarse grid.
pub fn hair_bytes(size: [u32; 2], grid: u32) -> u64 {
    let [width, height] = size.map(|side| u64::from(side * grid));
    (width * height + width.div_ceil(2) * height.div_ceil(2)) * size_of::<u32>() as u64
}

pub fn bind(binding: u32, buffer: &wgpu::Buffer) -> wgpu::BindGroupEntry<'_> {
    wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() }
}

impl Renderer {
    /// Adds these instances to the canvas's samples. Each page is one dispatch, however many
    /// clusters it draws from.
    pub(super) fn write_hair(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        canvas: &Canvas,
        model: &Model,
        draws: &[Draw],
    ) {
        let device = &self.gpu.device;
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(self.pipelines.hair_writer());
        pass.set_bind_group(0, &canvas.view_group, &[]);
        for draws in draws.chunk_by(|a, b| a.page == b.page) {
            let runs_of = |draw: &Draw| {
                let (end, draft_size) = (draw.instances.end, draw.draft_size.to_bits());
                draw.instances
                    .clone()
                    .step_by(RUN as usize)
                    .map(move |first| [first, RUN.min(end - first), draft_size])
            };
            let mut runs: Vec<[u32; 3]> = draws.iter().flat_map(runs_of).collect();
            runs.resize(runs.len().next_multiple_of(TEAMS), [0; 3]);
            let list = self.gpu.buffer(&runs, wgpu::BufferUsages::STORAGE);
            let entries = [
                bind(0, &model.pages[draws[0].page].buffer),
                bind(1, &list),
                bind(2, &canvas.hair),
            ];
            pass.set_bind_group(
                1,
                &device.create_bind_group(&wgpu::BindGroupDescriptor {
                    label: None,
                    layout: &self.pipelines.writer_layout,
                    entries: &entries,
                }),
                &[],
            );
            pass.dispatch_workgroups((runs.len() / TEAMS) as u32, 1, 1);
        }
    }
}
