//! Renders to an image in memory, a tile at a time.

use super::canvas::Canvas;
use super::gpu::Gpu;
use super::gpu_geometry::GpuGeometry;
use super::pacer::{Pacer, SUBMISSION_TIME};
use super::plan::Tile;
use super::progressive::{ProgressiveRender, pass_count};
use super::renderer::Renderer;
use super::shadows::ShadowPass;
use crate::error::Result;
use crate::geometry::Geometry;
use crate::job::Progress;
use crate::picture::{Image, Picture, View, text_color_on};

/// The greatest side of a tile, in pixels. Every adapter supports textures this large.
const TILE_SIDE: u32 = 2048;

/// Each tile of a forest of parts has a cut of its own, so smaller ones give more detail in less memory.
const FOREST_TILE_SIDE: u32 = 640;

impl Renderer {
    /// Draws the geometry, fitted to the picture.
    pub fn render(&self, geometry: &Geometry, picture: &Picture) -> Result<Image> {
        self.render_with(geometry, picture, &Progress::default())
    }

    /// As [`render`](Self::render), but another thread can follow it and cancel it through `progress`.
    pub fn render_with(
        &self,
        geometry: &Geometry,
        picture: &Picture,
        progress: &Progress,
    ) -> Result<Image> {
        picture.check()?;
        let plant = GpuGeometry::upload(&self.gpu, geometry, || !progress.is_cancelled())?;
        self.render_to_image(&plant, &picture.view(&plant.framing), progress)
    }

    /// Draws a view in full. Each pass over a tile is one step of `progress`.
    pub(crate) fn render_to_image(
        &self,
        plant: &GpuGeometry,
        view: &View,
        progress: &Progress,
    ) -> Result<Image> {
        let Geometry { instances, forest, .. } = &plant.geometry;
        let side =
            if instances.is_some() && forest.is_some() { FOREST_TILE_SIDE } else { TILE_SIDE };
        self.render_in_tiles(plant, view, side, progress)
    }

    pub(super) fn render_in_tiles(
        &self,
        plant: &GpuGeometry,
        view: &View,
        max_side: u32,
        progress: &Progress,
    ) -> Result<Image> {
        let mut image = Image::blank(view.size)?;
        let size = view.size.map(|length| length.div_ceil(length.div_ceil(max_side)));
        let [columns, rows] = [0, 1].map(|axis| view.size[axis].div_ceil(size[axis]));
        let canvas = Canvas::new(self, size);
        progress.begin("drawing", columns * rows * pass_count(self, plant, view) as u32);
        let mut pacer = Pacer::new(SUBMISSION_TIME);
        // The maps come first, so that a cut for the light and one for the camera are never held at once.
        let mut shadows = ShadowPass::fine(plant, view);
        while !progress.is_cancelled() && !shadows.advance(self, plant, &mut pacer)? {}
        for index in 0..columns * rows {
            let origin = [index % columns * size[0], index / columns * size[1]];
            let mut render = ProgressiveRender::new(self, plant, view, Tile { origin, size })?;
            while !render.is_finished() {
                if progress.is_cancelled() {
                    return Err(Gpu::cancelled());
                }
                let passes = render.finished_passes;
                let part = render.next_part(plant, pacer.budget());
                render.advance(self, &canvas, plant, &part, &mut pacer)?;
                if render.finished_passes > passes {
                    progress.advance()?;
                }
            }
            canvas.read_into(&self.gpu, &mut image, origin)?;
        }
        if view.has_captions {
            let captions = view.place_captions(&plant.geometry, &plant.framing);
            image.draw_captions(&captions, view.font_size(), text_color_on(view.background));
        }
        if view.has_legend {
            let legend = view.place_legend(&plant.geometry.look);
            legend.swatches.iter().for_each(|swatch| image.draw_swatch(swatch));
            let captions: Vec<_> = legend.captions().collect();
            image.draw_captions(&captions, view.font_size(), text_color_on(view.background));
        }
        Ok(image)
    }
}
