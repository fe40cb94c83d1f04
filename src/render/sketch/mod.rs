//! Drafts for a software adapter, in which the processor draws nearly everything itself.
//!
//! An adapter that is the processor anyway runs shaders/hair.wgsl at a tenth of the speed of the same
//! work written for it. So a sketch holds a million twigs where the shader would draw a coarse sample.
//! Its colours become the canvas's background, and its samples hide whatever the adapter then draws
//! behind them. Thinning further in the shader was turned down: the stand-ins showed as blotches.

mod dots;
mod ground;
mod lanes;
mod lens;
mod paint;
mod solids;
mod strokes;
mod triangles;

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use self::ground::Ground;
use super::plan::{Form, Plan};
use super::shot::Uniforms;
use super::{Canvas, Gpu, Model};
use crate::geometry::{Color, Segment};

/// As in shaders/stems.wgsl and shaders/hair.wgsl.
const LONGEST_STAND_IN: f32 = 4.0;
const DEPTHS: f32 = 131_070.0;
const DEPTH_SHIFT: u32 = 15;
const COLOR_SHIFT: u32 = 6;
const LIGHTS: f32 = 63.0;
const BRIGHTEST: f32 = 1.4;

/// Memory that is used again for each frame.
#[derive(Default)]
pub struct Sketch {
    /// One for each pixel, and all empty between frames.
    samples: Vec<AtomicU32>,
    /// The samples of the last frame, and their colours.
    finished: Vec<u32>,
    pixels: Vec<[u8; 4]>,
}

/// Keeps the nearer of two samples. Where two threads meet at one pixel in the same instant the
/// farther may win, which cannot be seen, and costs a fifth of what a lock on the bus does.
#[inline]
fn keep_nearer(slot: &AtomicU32, sample: u32) {
    slot.store(slot.load(Relaxed).max(sample), Relaxed);
}

impl Sketch {
    /// Draws its part of a plan, and puts that on the canvas's picture and among its samples. Returns the
    /// solids that it leaves to the adapter, if there are any.
    pub(super) fn draw(
        &mut self,
        gpu: &Gpu,
        canvas: &Canvas,
        model: &Model,
        view: &Uniforms,
        plan: &Plan,
        background: Color,
    ) -> Option<wgpu::Buffer> {
        let (drawn, draws) = plan.draws.split_at(plan.adapter_draws());
        let (solids, others) =
            draws.split_at(draws.partition_point(|draw| draw.form == Form::SketchedSolid));
        let [width, height] = canvas.size;
        let count = width as usize * height as usize;
        self.samples.resize_with(count, AtomicU32::default);
        self.finished.resize(count, 0);
        self.pixels.resize(count, [0; 4]);
        let wide = rayon::scope(|_| {
            others.par_iter().for_each_init(Default::default, |(gathered, left), draw| {
                let page = &model.pages[draw.page];
                if draw.form == Form::SketchedSurface {
                    return triangles::write(
                        view,
                        &model.geometry.surfaces,
                        page,
                        draw,
                        &self.samples,
                    );
                }
                dots::write(
                    view,
                    page.gather(&model.geometry, draw, gathered),
                    draw.draft_size,
                    &self.samples,
                    left,
                );
                strokes::write(view, left, draw.draft_size, &self.samples);
            });
            let leftovers = solids.par_iter().map_init(Vec::new, |gathered, draw| {
                let shapes =
                    model.pages[draw.page].gather(&model.geometry, draw, gathered).iter().copied();
                let is_left = |shape: &Segment| {
                    shape.width().max(shape.tip_width()) >= draw.solid_width
                        && solids::write(view, shape, &self.samples)
                };
                shapes.filter(is_left).collect::<Vec<_>>()
            });
            let wide: Vec<Segment> = leftovers.flatten_iter().collect();
            let ground = Ground::new(
                view,
                model.daylight.shadow.as_ref().filter(|_| plan.sketches_shadow),
                background,
            );
            paint::paint(
                view,
                &model.daylight.openness,
                &ground,
                &mut self.samples,
                &mut self.finished,
                &mut self.pixels,
            );
            wide
        });

        let texture = canvas.picture.color.texture();
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * width),
            rows_per_image: None,
        };
        let pixels = self.pixels.as_flattened();
        gpu.queue.write_texture(texture.as_image_copy(), pixels, layout, texture.size());
        if !wide.is_empty() || !drawn.is_empty() {
            gpu.queue.write_buffer(&canvas.hair, 0, bytemuck::cast_slice(&self.finished));
        }
        (!wide.is_empty()).then(|| gpu.buffer(&wide, wgpu::BufferUsages::VERTEX))
    }
}
