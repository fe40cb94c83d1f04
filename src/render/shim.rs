//! SHIM: the old spellings that other modules still use. The whole file goes once they are updated.

use super::{Canvas, Gpu, Renderer};
pub(crate) use super::{FrameScheduler as Pacer, FrameStats as Frame, GpuGeometry as Model};
use crate::error::Result;
use crate::geometry::{Color, Geometry};
use crate::job::Progress;
use crate::picture::{self, View};
pub(crate) use crate::picture::{Camera, Framing, View as Shot};
pub use crate::picture::{Image, Picture};

pub(crate) struct Caption<'a> {
    pub at: egui::Pos2,
    pub text: &'a str,
}

pub(crate) fn ink_on(background: Color) -> egui::Color32 {
    egui::Color32::from_gray(picture::text_color_on(background).rgba()[0])
}

impl Picture {
    pub(crate) fn shot(&self, framing: &Framing) -> View {
        self.view(framing)
    }
}

impl View {
    pub(crate) fn letter_size(&self) -> f32 {
        self.font_size()
    }

    pub(crate) fn captions<'a>(&self, geometry: &'a Geometry) -> Vec<Caption<'a>> {
        let placed = self.place_captions(geometry).into_iter();
        placed.map(|new| Caption { at: new.at.to_array().into(), text: new.text }).collect()
    }
}

impl Renderer {
    pub(crate) fn photograph(&self, plant: &Model, view: &View, job: &Progress) -> Result<Image> {
        self.render_to_image(plant, view, job)
    }
}

impl Image {
    pub(crate) fn of(gpu: &Gpu, canvas: &Canvas) -> Result<Self> {
        canvas.read(gpu)
    }

    pub(crate) fn letter(&mut self, captions: &[Caption], size: f32, ink: egui::Color32) {
        let captions: Vec<_> = captions
            .iter()
            .map(|old| picture::Caption { at: glam::vec2(old.at.x, old.at.y), text: old.text })
            .collect();
        self.draw_captions(&captions, size, Color::rgb(ink.r(), ink.g(), ink.b()));
    }
}
