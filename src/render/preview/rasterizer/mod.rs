//! A CPU rasterizer. It takes lists of shapes and returns pixels, and knows nothing of the adapter.
//!
//! # How it works
//! All threads write shapes into one buffer of samples, one to a pixel, in the format that the line
//! shader uses. A last sweep shades each sample, or the ground where there is none. The arithmetic follows
//! the shaders, with the same constants and uniforms, and tests compare the two pictures.

mod batch;
mod capsules;
mod dots;
mod ground;
mod lines;
mod sample;
mod shade;
mod shadow;
mod simd;
mod triangles;
mod view;

use std::sync::atomic::AtomicU32;

use rayon::prelude::*;

pub use batch::Batch;
pub use ground::Backdrop;

use crate::geometry::{Color, Geometry, Segment, Shape};
use crate::render::gpu_geometry::has_skin;
use crate::render::lighting::{MapCopy, OcclusionVolume};
use crate::render::uniforms::Uniforms;

pub struct Input<'a> {
    pub uniforms: &'a Uniforms,
    pub geometry: &'a Geometry,
    pub occlusion: &'a OcclusionVolume,
    pub background: Color,
    pub backdrop: Backdrop<'a>,
    pub sun_maps: Option<&'a MapCopy>,
    /// The least width of a segment whose skin is drawn in its place, once it is near enough.
    pub skinned_width: f32,
    pub lines: Vec<Batch<'a>>,
    pub capsules: Vec<Batch<'a>>,
    pub surfaces: Vec<Batch<'a>>,
}

pub struct Output<'a> {
    /// Premultiplied sRGB colours, and the sample that each was shaded from.
    pub pixels: &'a [[u8; 4]],
    pub samples: &'a [u32],
    /// The capsules that are too large or too near to be drawn here.
    pub skipped: Vec<Segment>,
}

/// The buffers, which are used again for each frame.
#[derive(Default)]
pub struct Rasterizer {
    /// All empty between frames.
    samples: Vec<AtomicU32>,
    finished: Vec<u32>,
    pixels: Vec<[u8; 4]>,
}

impl Rasterizer {
    pub fn draw(&mut self, input: &Input) -> Output<'_> {
        let Input { uniforms, geometry, .. } = *input;
        let view = &uniforms.view;
        let count = view.grid_size.element_product() as usize;
        self.samples.resize_with(count, AtomicU32::default);
        self.finished.resize(count, 0);
        self.pixels.resize(count, [0; 4]);
        // One scope for all the stages saves waking the thread pool for each.
        let skipped = rayon::scope(|_| {
            let samples = &self.samples;
            input.lines.par_iter().for_each_init(Default::default, |(stems, long), batch| {
                let stems = batch.swayed_stems(geometry, &uniforms.breeze, stems);
                dots::draw(uniforms, stems, batch.proxy_size, samples, long);
                lines::draw(uniforms, long, batch.proxy_size, samples);
            });
            let surfaces = input.surfaces.par_iter();
            surfaces.for_each(|batch| triangles::draw(uniforms, geometry, batch, samples));
            let skipped = input.capsules.par_iter().map_init(Vec::new, |stems, batch| {
                let is_skipped = |stem: &Segment| {
                    let has_skin = || {
                        matches!(batch.first_shape, Shape::Segment(_))
                            && has_skin(stem, &geometry.look, input.skinned_width)
                    };
                    stem.greatest_width() >= batch.min_capsule_width
                        && !capsules::try_draw(uniforms, stem, has_skin(), samples)
                };
                batch.stems(geometry, stems).iter().copied().filter(is_skipped).collect::<Vec<_>>()
            });
            let skipped = skipped.flatten_iter().collect();
            let sun = shadow::SunShadow::new(&uniforms.shadows.sun, input.sun_maps);
            let ground = ground::Ground::new(uniforms, input.backdrop, &sun, input.background);
            let Self { samples, finished, pixels } = self;
            shade::shade(uniforms, input.occlusion, &sun, &ground, samples, finished, pixels);
            skipped
        });
        Output { pixels: &self.pixels, samples: &self.finished, skipped }
    }
}
