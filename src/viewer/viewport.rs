//! The part of the window that shows the plant: its camera, and what is clicked in it.

use std::sync::{Arc, Weak};

use egui::{Align2, Color32, FontId, Rect, Sense, Ui, pos2};

use super::chooser::Chooser;
use super::inspector::Inspection;
use super::navigation::{self, on_plane};
use super::stage::Stage;
use super::theme;
use super::worker::Grown;
use crate::geometry::{Projection, Shape, Style};
use crate::graph::Choice;
use crate::render::{Camera, Frame, Framing, Model, Shot, ink_on};
use crate::scene::Forest;
use crate::{Picture, Renderer, Result, Scene};

pub struct Viewport {
    pub camera: Camera,
    /// Whether saved pictures have captions. Probabilities show in the window either way.
    pub saves_captions: bool,
    pub shows_frame_time: bool,
    /// Nothing for the scene's own.
    pub style: Option<Style>,
    is_software: bool,
    stage: Stage,
    largest_side: u32,
    /// The scene's own camera and projection, when they were last applied.
    scene_view: Option<(Option<[f64; 2]>, Projection)>,
    /// Whether the user has chosen the camera's angles.
    is_turned: bool,
    /// Whether the next frame fits the plant.
    refits: bool,
    /// What was last fitted, and the camera that came of it.
    fitted: Option<(Framing, Camera)>,
    /// The version of the scene that was last seen fully grown.
    scene: Option<Scene>,
    /// What the last frame showed.
    shot: Option<Shot>,
    /// What was clicked, and in which plant.
    inspection: Option<(Weak<Model>, Inspection)>,
    focused_tree: Option<usize>,
    pub chooser: Chooser,
}

impl Viewport {
    pub fn new(renderer: &Renderer) -> Self {
        Self {
            camera: Camera::default(),
            saves_captions: false,
            shows_frame_time: false,
            style: None,
            is_software: renderer.gpu.is_software(),
            stage: Stage::new(renderer.clone()),
            largest_side: renderer.gpu.device.limits().max_texture_dimension_2d,
            scene_view: None,
            is_turned: false,
            refits: false,
            fitted: None,
            scene: None,
            shot: None,
            inspection: None,
            focused_tree: None,
            chooser: Chooser::default(),
        }
    }

    /// Forgets the last scene's view.
    pub fn reset(&mut self) {
        (self.scene_view, self.shot) = (None, None);
    }

    /// Fits the next plant, as for a first view, but keeps angles that the user chose.
    pub fn refit(&mut self) {
        self.refits = true;
    }

    /// Fits the plant now, from these angles or the present ones.
    pub fn look_from(&mut self, angles: Option<[f64; 2]>, model: &Model) {
        if let Some(angles) = angles {
            ([self.camera.azimuth, self.camera.elevation], self.is_turned) = (angles, true);
        }
        self.fit(model.framing.clone(), self.shot.map_or(1.0, |shot| shot.aspect()));
    }

    /// Whether the user has neither panned nor zoomed since the last fit.
    fn is_fitted(&self) -> bool {
        self.fitted.as_ref().is_some_and(|(_, camera)| {
            (camera.target, camera.reach) == (self.camera.target, self.camera.reach)
        })
    }

    fn fit(&mut self, framing: Framing, aspect: f64) {
        framing.fit(&mut self.camera, aspect);
        (self.fitted, self.focused_tree) = (Some((framing, self.camera)), None);
    }

    /// The view as a picture to save.
    pub fn picture(&self) -> Option<Picture> {
        self.shot.map(|shot| {
            Picture { style: self.style, ..Picture::new(shot.size[0], shot.size[1]) }
                .seen_by(self.camera)
                .labels(self.saves_captions)
        })
    }

    pub fn inspection(&mut self, grown: &Grown) -> &Inspection {
        if self
            .inspection
            .take_if(|(model, _)| model.as_ptr() != Arc::as_ptr(&grown.model))
            .is_some()
        {
            self.chooser = Chooser::default();
        }
        &self
            .inspection
            .get_or_insert_with(|| (Arc::downgrade(&grown.model), Inspection::new(grown, None)))
            .1
    }

    pub fn inspect(&mut self, grown: &Grown, shape: Option<Shape>) {
        self.inspection = Some((Arc::downgrade(&grown.model), Inspection::new(grown, shape)));
    }

    /// Returns the answer to the plant's question, if a click gives one. `choices` are those so far.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        view: Rect,
        painter: &mut egui_wgpu::Renderer,
        grown: &Grown,
        choices: &[Choice],
    ) -> Result<Option<Choice>> {
        let question =
            grown.moment.plant.question().filter(|_| !grown.model.geometry.candidates.is_empty());
        let (model, density) = (&grown.model, ui.pixels_per_point());
        let size = [view.width(), view.height()]
            .map(|side| ((side * density).round() as u32).clamp(1, self.largest_side));
        let (style, background) = model.geometry.look.styled(self.style);
        let mut shot = Shot {
            camera: self.camera,
            size,
            background,
            style,
            density: density.into(),
            has_captions: false,
        };
        // An edit may change the plant's size altogether.
        if grown.is_mature
            && self.scene.replace(grown.scene.clone()).is_some_and(|last| !last.is(&grown.scene))
        {
            self.refits |= self.is_fitted();
        }
        self.frame(model, shot.aspect());
        shot.camera = self.camera;

        let response = ui.allocate_rect(view, Sense::click_and_drag());
        navigation::navigate(&mut self.camera, &response, model, &shot);
        self.is_turned |= (shot.camera.azimuth, shot.camera.elevation)
            != (self.camera.azimuth, self.camera.elevation);
        if question.is_some() {
            // Clicks choose, however quickly they follow each other.
        } else if response.double_clicked() {
            self.look_from(None, model);
        } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked())
        {
            let hit = shot.pick(model, on_plane(pointer - view.center(), view));
            self.click(grown, hit.map(|hit| hit.shape), shot.aspect());
            ui.ctx().request_repaint();
        }

        let shot = *self.shot.insert(Shot { camera: self.camera, ..shot });
        let texture = self.stage.draw(ui.ctx(), painter, model, shot)?;
        ui.painter().image(
            texture,
            view,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::WHITE,
        );
        let has_captions = self.saves_captions || grown.forest == Forest::All;
        for caption in if has_captions { shot.captions(&model.geometry) } else { Vec::new() } {
            let font = FontId::proportional(shot.letter_size() / density);
            ui.painter_at(view).text(
                view.min + caption.at.to_vec2() / density,
                Align2::CENTER_TOP,
                caption.text,
                font,
                ink_on(shot.background),
            );
        }
        if self.shows_frame_time {
            let Frame { time, instances } = self.stage.last_move;
            let text = format!(
                "{:.1} ms{} for {} shapes",
                time.as_secs_f64() * 1e3,
                if self.is_software { " in software" } else { "" },
                theme::grouped(instances)
            );
            ui.painter().text(
                view.center_top() + egui::vec2(0.0, 6.0),
                Align2::CENTER_TOP,
                text,
                FontId::monospace(12.0),
                ink_on(shot.background),
            );
        }
        self.inspection(grown).mark(ui, view, grown, &shot);
        Ok(question.and_then(|question| {
            self.chooser.show(ui, &response, grown, &shot, &question, choices.get(question.number))
        }))
    }

    /// Follows the scene's camera when that changes, and fits the plant when that was asked for, or
    /// when a view that fitted it changes shape.
    fn frame(&mut self, model: &Model, aspect: f64) {
        let look = &model.geometry.look;
        let is_new = self.scene_view.replace((look.camera, look.projection))
            != Some((look.camera, look.projection));
        if is_new {
            (self.camera.projection, self.is_turned) = (look.projection, false);
        }
        if std::mem::take(&mut self.refits) || is_new {
            if !self.is_turned {
                [self.camera.azimuth, self.camera.elevation] = model.framing.angles;
            }
            self.fit(model.framing.clone(), aspect);
        } else if self.shot.is_some_and(|shot| shot.aspect() != aspect)
            && self.is_fitted()
            && let Some((framing, _)) = self.fitted.take()
        {
            self.fit(framing, aspect);
        }
    }

    fn click(&mut self, grown: &Grown, shape: Option<Shape>, aspect: f64) {
        self.inspect(grown, shape);
        let tree = self.inspection(grown).tree;
        if let Some(stand) = grown.model.geometry.stands().get(tree).filter(|_| shape.is_some())
            && self.focused_tree.replace(tree) != Some(tree)
        {
            self.camera.fit(&stand.extent.corners(), aspect);
        }
    }
}
