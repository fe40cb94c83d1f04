//! The part of the window that shows the plant: its camera, and what is clicked in it.

use std::sync::{Arc, Weak};

use egui::{Align, Align2, Color32, FontId, Rect, Sense, Ui};

use super::grower::GrownPlant;
use super::inspector::Inspection;
use super::navigation::{self, on_plane};
use super::overlays;
use super::selector::Selector;
use super::sun;
use super::theme;
use super::travel::Travel;
use super::view_texture::ViewTexture;
use crate::geometry::{Color, Projection, Site, Style};
use crate::graph::Selection;
use crate::picture::{Camera, Framing, HIGH_QUALITY, Swatch, View, density, text_color_on};
use crate::render::{FrameStats, GpuGeometry};
use crate::scene::Forest;
use crate::wind::{LOOP_SECONDS, Wind};
use crate::{Picture, Renderer, Result, Scene};

/// A walker starts at this share of the camera's distance from its target.
const WALKER_START: f64 = 0.1;

pub struct Viewport {
    pub camera: Camera,
    pub travel: Travel,
    /// Whether the plant that was last shown stands on terrain.
    pub is_landscape: bool,
    /// Whether saved pictures have captions. Probabilities show in the window either way.
    pub saves_captions: bool,
    /// Whether saved pictures have the legend, which the window always has.
    pub saves_legend: bool,
    pub shows_frame_time: bool,
    /// Whether a fitted camera is fitted again to a new version of the scene.
    pub follows_edits: bool,
    /// The style that the user picked, or `None` for the scene's own.
    pub style: Option<Style>,
    /// Where the user dragged the sun, or `None` for the scene's own.
    pub sun: Option<[f64; 2]>,
    /// The strength of the wind, and the scene's own when that was last applied.
    pub wind: f32,
    scene_wind: Option<f32>,
    is_software: bool,
    context: egui::Context,
    texture: ViewTexture,
    largest_side: u32,
    /// The scene's own camera and projection, and its sun, when they were last applied.
    scene_view: Option<(Option<[f64; 2]>, Projection)>,
    scene_sun: Option<[f64; 2]>,
    /// Whether the user has chosen the camera's angles.
    is_turned: bool,
    /// Whether the next frame fits the plant.
    refits: bool,
    /// The bounds that the camera was last fitted to, and the resulting camera.
    fitted: Option<(Framing, Camera)>,
    /// The version of the scene that was last seen fully grown.
    scene: Option<Scene>,
    /// What the last frame showed.
    view: Option<View>,
    /// The plant that was clicked, and the inspection of the clicked shape.
    inspection: Option<(Weak<GpuGeometry>, Inspection)>,
    focused_tree: Option<usize>,
    pub selector: Selector,
}

impl Viewport {
    pub fn new(renderer: &Renderer, context: &egui::Context) -> Self {
        Self {
            camera: Camera::default(),
            travel: Travel::default(),
            is_landscape: false,
            saves_captions: false,
            saves_legend: false,
            shows_frame_time: false,
            follows_edits: true,
            style: None,
            sun: None,
            is_software: renderer.gpu.is_software(),
            context: context.clone(),
            texture: ViewTexture::new(renderer.clone()),
            largest_side: renderer.gpu.device.limits().max_texture_dimension_2d,
            scene_view: None,
            scene_sun: None,
            wind: 0.0,
            scene_wind: None,
            is_turned: false,
            refits: false,
            fitted: None,
            scene: None,
            view: None,
            inspection: None,
            focused_tree: None,
            selector: Selector::default(),
        }
    }

    /// Draws on a new device from now on, with the camera where it is.
    pub fn replace_renderer(&mut self, renderer: &Renderer) {
        let Self { is_software, texture, largest_side, .. } = Self::new(renderer, &self.context);
        self.is_software = is_software;
        self.texture = texture;
        self.largest_side = largest_side;
    }

    /// What the last frame showed.
    pub fn view(&self) -> Option<View> {
        self.view
    }

    /// Forgets the last scene's view.
    pub fn reset(&mut self) {
        self.scene_view = None;
        self.sun = None;
        self.scene_wind = None;
        self.travel = Travel::Orbit;
        self.is_landscape = false;
        self.view = None;
    }

    /// Fits the camera in the next frame, keeping any angles that the user chose.
    pub fn refit(&mut self) {
        self.refits = true;
    }

    /// Fits the camera now, from this azimuth and elevation or else the current ones.
    pub fn look_from(&mut self, angles: Option<[f64; 2]>, model: &GpuGeometry) {
        if let Some(angles) = angles {
            [self.camera.azimuth, self.camera.elevation] = angles;
            self.is_turned = true;
        }
        self.fit(model.framing.clone(), self.view.map_or(1.0, |view| view.aspect()));
    }

    pub fn toggle_projection(&mut self) {
        let is_parallel = self.camera.projection == Projection::Parallel;
        self.camera.projection =
            if is_parallel { self.perspective() } else { Projection::Parallel };
    }

    /// The projection with perspective that suits the scene.
    pub fn perspective(&self) -> Projection {
        let own = self.scene_view.map(|(_, projection)| projection);
        own.filter(|&own| own == Projection::Wide).unwrap_or_default()
    }

    /// Changes how the camera is moved. A walker starts by looking straight ahead.
    pub fn travel_by(&mut self, travel: Travel) {
        if travel != Travel::Orbit && self.camera.projection == Projection::Parallel {
            self.toggle_projection();
        }
        if travel == Travel::Walk {
            self.camera.elevation = 0.0;
            self.camera.reach *= WALKER_START;
        }
        self.travel = travel;
    }

    /// Whether the user has neither panned nor zoomed since the last fit.
    fn is_fitted(&self) -> bool {
        self.fitted.as_ref().is_some_and(|(_, camera)| {
            (camera.target, camera.reach) == (self.camera.target, self.camera.reach)
        })
    }

    fn fit(&mut self, framing: Framing, aspect: f64) {
        framing.fit(&mut self.camera, aspect);
        if self.travel == Travel::Walk {
            self.travel = Travel::Fly;
        }
        self.fitted = Some((framing, self.camera));
        self.focused_tree = None;
    }

    /// Returns the settings of a picture that matches the view.
    pub fn picture(&self) -> Option<Picture> {
        self.view.map(|view| {
            Picture {
                style: self.style,
                sun: self.sun,
                wind: Some(self.wind),
                scale: view.density,
                ..Picture::new(view.size[0], view.size[1])
            }
            .seen_by(self.camera)
            .labels(self.saves_captions)
            .legend(self.saves_legend)
        })
    }

    /// Returns the current inspection. A new plant clears it, along with any marked candidates.
    pub fn inspection(&mut self, grown: &GrownPlant) -> &Inspection {
        let current = Arc::as_ptr(&grown.model);
        if self.inspection.take_if(|(model, _)| model.as_ptr() != current).is_some() {
            self.selector = Selector::default();
        }
        let whole_plant =
            || (Arc::downgrade(&grown.model), Inspection::new(grown, None, &self.context));
        let (_, inspection) = self.inspection.get_or_insert_with(whole_plant);
        inspection.poll(grown);
        inspection
    }

    pub fn inspect(&mut self, grown: &GrownPlant, site: Option<Site>) {
        self.inspection =
            Some((Arc::downgrade(&grown.model), Inspection::new(grown, site, &self.context)));
    }

    /// Returns the wind of this frame, and asks for another if it blows.
    fn blow(&mut self, model: &GpuGeometry) -> Wind {
        let own = model.geometry.look.wind;
        if self.scene_wind.replace(own) != Some(own) {
            self.wind = own;
        }
        let loops = self.context.input(|input| input.time) / LOOP_SECONDS;
        let wind = Wind::new(self.wind, loops, &model.framing.footing, self.camera.reach);
        if wind.blows() {
            self.context.request_repaint();
        }
        wind
    }

    /// Draws the plant and handles input over it. Returns the answer to the plant's `select`, if a
    /// click completes one. `choices` are the answers so far.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        ui_renderer: &mut egui_wgpu::Renderer,
        grown: &GrownPlant,
        choices: &[Selection],
    ) -> Result<Option<Selection>> {
        let question =
            grown.snapshot.plant.question().filter(|_| !grown.model.geometry.candidates.is_empty());
        let model = &grown.model;
        let pixels_per_point = ui.pixels_per_point();
        let size = [area.width(), area.height()]
            .map(|side| ((side * pixels_per_point).round() as u32).clamp(1, self.largest_side));
        let (style, background) = model.geometry.look.styled(self.style);
        let mut view = View {
            camera: self.camera,
            size,
            background,
            style,
            sun: model.framing.sun(style),
            wind: Wind::default(),
            plant_height: model.framing.height.into(),
            passes: Some(HIGH_QUALITY),
            density: density(size, pixels_per_point.into()),
            has_captions: false,
            names_trees: false,
            has_legend: false,
        };
        // An edit may change the plant's size, so refit unless the user has panned or zoomed.
        if grown.is_mature
            && self.scene.replace(grown.scene.clone()).is_some_and(|last| !last.is(&grown.scene))
        {
            self.refits |= self.follows_edits && self.is_fitted();
        }
        self.update_camera(model, view.aspect());
        view.camera = self.camera;
        self.fitted.iter().for_each(|(framing, _)| view.plant_height = framing.height.into());

        let response = ui.allocate_rect(area, Sense::click_and_drag());
        if std::mem::replace(&mut self.scene_sun, model.geometry.look.sun) != self.scene_sun {
            self.sun = None;
        }
        if response.dragged() && ui.input(|input| input.modifiers.command) {
            let from = self.sun.unwrap_or(view.sun);
            self.sun = Some(sun::dragged(from, self.camera.azimuth, response.drag_delta()));
        } else {
            navigation::navigate(&mut self.camera, self.travel, &response, model, &view);
        }
        view.sun = self.sun.unwrap_or(view.sun);
        self.is_turned |= (view.camera.azimuth, view.camera.elevation)
            != (self.camera.azimuth, self.camera.elevation);
        if question.is_some() {
            // Every click selects a candidate, even the second of a double click.
        } else if response.double_clicked() {
            self.look_from(None, model);
        } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked())
        {
            let hit = view.pick(model, on_plane(pointer - area.center(), area));
            self.click(grown, hit.map(|hit| hit.site), view.aspect());
            ui.ctx().request_repaint();
        }

        let wind = self.blow(model);
        let view = *self.view.insert(View { camera: self.camera, wind, ..view });
        let texture = self.texture.draw(ui.ctx(), ui_renderer, model, view)?;
        ui.painter().image(texture, area, theme::WHOLE_TEXTURE, Color32::WHITE);
        let opaque = |color: Color| {
            let [red, green, blue, _] = color.rgba();
            Color32::from_rgb(red, green, blue)
        };
        let plain = text_color_on(view.background);
        let ink = opaque(plain);
        let point =
            |pixel: glam::Vec2| area.min + egui::Vec2::from(pixel.to_array()) / pixels_per_point;
        let legend = view.place_legend(&model.geometry.look);
        for &Swatch { corners: [near, far], color, opacity } in &legend.swatches {
            let rect = Rect::from_min_max(point(near), point(far));
            ui.painter_at(area).rect_filled(rect, 0.0, opaque(color).gamma_multiply(opacity));
        }
        let names_trees = self.saves_captions || grown.forest == Forest::All;
        let captions = View { names_trees, ..view }.place_captions(&model.geometry, &model.framing);
        let font = FontId::proportional(view.font_size() / pixels_per_point);
        for caption in captions.into_iter().chain(legend.captions()) {
            let align = Align2([
                [Align::Min, Align::Center, Align::Max][caption.anchor as usize],
                Align::Min,
            ]);
            for (offset, color) in caption.layers(view.font_size(), plain) {
                let at = point(caption.at + offset);
                ui.painter_at(area).text(at, align, caption.text, font.clone(), opaque(color));
            }
        }
        if self.texture.is_refining {
            overlays::refining(ui, area, ink);
        }
        if self.shows_frame_time {
            let FrameStats { time, instances } = self.texture.last_move;
            let text = format!(
                "{:.1} ms{} for {} shapes",
                time.as_secs_f64() * 1e3,
                if self.is_software { " in software" } else { "" },
                theme::grouped(instances)
            );
            let at = area.center_top() + egui::vec2(0.0, 6.0);
            ui.painter().text(at, Align2::CENTER_TOP, text, FontId::monospace(12.0), ink);
        }
        self.inspection(grown).mark(ui, area, &view);
        Ok(question.and_then(|question| {
            self.selector.show(ui, &response, grown, &view, &question, choices.get(question.number))
        }))
    }

    /// Applies the scene's camera settings when they change. Fits the camera when that was
    /// requested, or when a fitted view changes its aspect ratio.
    fn update_camera(&mut self, model: &GpuGeometry, aspect: f64) {
        let look = &model.geometry.look;
        let scene_view = (look.camera, look.projection);
        let is_new = self.scene_view.replace(scene_view) != Some(scene_view);
        let is_landscape = model.geometry.terrain().is_some();
        if std::mem::replace(&mut self.is_landscape, is_landscape) != is_landscape {
            self.travel = if is_landscape { Travel::Fly } else { Travel::Orbit };
        }
        if is_new {
            self.camera.projection = look.projection;
            self.is_turned = false;
        }
        if std::mem::take(&mut self.refits) || is_new {
            if !self.is_turned {
                [self.camera.azimuth, self.camera.elevation] = model.framing.angles;
            }
            self.fit(model.framing.clone(), aspect);
        } else if self.view.is_some_and(|view| view.aspect() != aspect)
            && self.is_fitted()
            && let Some((framing, _)) = self.fitted.take()
        {
            self.fit(framing, aspect);
        }
    }

    fn click(&mut self, grown: &GrownPlant, site: Option<Site>, aspect: f64) {
        // Whoever flies or walks stays where they are.
        let tree =
            site.as_ref().and_then(|site| site.tree).filter(|_| self.travel == Travel::Orbit);
        self.inspect(grown, site);
        if let Some(tree) = tree
            && self.focused_tree.replace(tree) != Some(tree)
        {
            self.camera.fit(&grown.model.geometry.trees()[tree].extent.corners(), aspect);
        }
    }
}
