//! One frame of the viewer: takes the input, lays out the window, and carries out what was asked.

use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::Receiver;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use egui::emath::GuiRounding;
use egui::{Color32, Rect, Sense, Ui, pos2};

use super::document::Document;
use super::gallery::Gallery;
use super::keys::{self, Action};
use super::stage::Stage;
use super::{Mailer, navigation, overlays, panel, theme, transport};
use crate::export::{self, file};
use crate::geometry::Projection;
use crate::render::{Camera, Shot};
use crate::scene::Origin;
use crate::{Error, Options, Renderer, Result};

const NOTICE_TIME: Duration = Duration::from_secs(6);

pub struct App {
    pub is_closing: bool,
    context: egui::Context,
    renderer: Renderer,
    document: Option<Document>,
    /// The memory limit, which holds for every scene that is opened.
    max_memory: u64,
    gallery: Option<Gallery>,
    shows_gallery: bool,
    shows_help: bool,
    stage: Stage,
    camera: Camera,
    /// The scene's own camera and projection, when they were last applied.
    scene_view: Option<(Option<[f64; 2]>, Projection)>,
    /// Whether the user has chosen the camera's angles.
    is_turned: bool,
    /// What the view showed in the last frame.
    shot: Option<Shot>,
    notice: Option<(String, Color32, Instant)>,
    saved: (Mailer<Result<PathBuf>>, Receiver<Result<PathBuf>>),
    /// The threads that are saving pictures.
    savers: Vec<JoinHandle<()>>,
}

impl App {
    pub fn new(
        context: &egui::Context,
        renderer: Renderer,
        origin: Option<Origin>,
        options: Options,
    ) -> Self {
        Self {
            is_closing: false,
            context: context.clone(),
            max_memory: options.max_memory,
            shows_gallery: origin.is_none(),
            document: origin.map(|origin| Document::open(context, &renderer.gpu, origin, options)),
            gallery: None,
            shows_help: false,
            stage: Stage::new(renderer.clone()),
            camera: Camera::default(),
            scene_view: None,
            is_turned: false,
            shot: None,
            notice: None,
            saved: Mailer::new(context),
            savers: Vec::new(),
            renderer,
        }
    }

    pub fn title(&self) -> String {
        let Some(document) = self.document.as_ref().filter(|_| !self.shows_gallery) else {
            return "Arbora".to_owned();
        };
        let name = document.scene.as_ref().map_or_else(
            || document.origin.stem(),
            |scene| scene.title().chars().take(100).collect(),
        );
        let step = document
            .grown
            .as_ref()
            .map(|grown| format!(", step {}", grown.step))
            .unwrap_or_default();
        format!("{name}{step}{} - Arbora", if document.error().is_some() { " (error)" } else { "" })
    }

    pub fn show(&mut self, ui: &mut Ui, painter: &mut egui_wgpu::Renderer) {
        let mut actions = keys::take_actions(&self.context);
        if let Some(dropped) =
            ui.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned()))
        {
            self.open(Ok(Origin::File(dropped)));
        }
        while let Ok(saved) = self.saved.1.try_recv() {
            self.tell(saved.map(|path| format!("Saved {}", path.display())));
        }

        let mut view = ui.max_rect();
        match &mut self.document {
            Some(document) if !self.shows_gallery => {
                let refits = document.receive();
                panel::show(ui, document, self.camera.projection, &mut actions);
                transport::show(ui, document, &mut actions);
                view = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
                self.show_plant(ui, view, painter, refits, &mut actions);
            }
            _ => {
                if let Some(name) = self
                    .gallery
                    .get_or_insert_with(|| Gallery::new(&self.context, &self.renderer))
                    .show(ui)
                {
                    self.open(Origin::built_in(name));
                }
                actions.retain(|action| {
                    matches!(
                        action,
                        Action::Gallery | Action::Help | Action::Dismiss | Action::Quit
                    )
                });
            }
        }
        self.notice.take_if(|(.., since)| since.elapsed() >= NOTICE_TIME);
        if let Some((text, color, since)) = &self.notice {
            overlays::notice(&self.context, view, text, *color);
            self.context.request_repaint_after(NOTICE_TIME.saturating_sub(since.elapsed()));
        }
        if self.shows_help && overlays::help(&self.context) {
            actions = vec![Action::Help];
        }

        for action in actions {
            self.act(action);
            self.context.request_repaint();
        }
        if let Some(document) = &mut self.document {
            document.request(&self.context);
        }
    }

    fn show_plant(
        &mut self,
        ui: &mut Ui,
        view: Rect,
        painter: &mut egui_wgpu::Renderer,
        refits: bool,
        actions: &mut Vec<Action>,
    ) {
        let Some(document) = &self.document else { return };
        overlays::reports(&self.context, view, document);
        overlays::progress(&self.context, view, document);
        let Some(model) = document.grown.as_ref().map(|grown| grown.model.clone()) else {
            ui.painter().rect_filled(view, 0.0, theme::PAPER);
            return;
        };
        let largest = self.renderer.gpu.device.limits().max_texture_dimension_2d;
        let size = [view.width(), view.height()]
            .map(|side| ((side * ui.pixels_per_point()).round() as u32).clamp(1, largest));
        let aspect = f64::from(size[0]) / f64::from(size[1]);

        let scene_view = Some((model.look.camera, model.look.projection));
        if std::mem::replace(&mut self.scene_view, scene_view) != scene_view {
            (self.camera, self.is_turned) = (model.camera(None, aspect), false);
        } else if refits {
            if !self.is_turned {
                [self.camera.azimuth, self.camera.elevation] = model.angles;
            }
            model.fit(&mut self.camera, aspect);
        }
        let response = ui.allocate_rect(view, Sense::click_and_drag());
        let before = self.camera;
        navigation::navigate(&mut self.camera, &response, model.extent.radius());
        self.is_turned |=
            (before.azimuth, before.elevation) != (self.camera.azimuth, self.camera.elevation);
        actions.extend(response.double_clicked().then_some(Action::Fit));

        let shot = *self.shot.insert(Shot {
            camera: self.camera,
            size,
            background: model.look.background,
            density: ui.pixels_per_point().into(),
        });
        match self.stage.draw(&self.context, painter, &model, shot) {
            Ok(texture) => drop(ui.painter().image(
                texture,
                view,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            )),
            Err(error) => self.tell(Err(error)),
        }
    }

    fn open(&mut self, origin: Result<Origin>) {
        match origin {
            Ok(origin) => {
                let options = Options::default().max_memory(self.max_memory);
                self.document =
                    Some(Document::open(&self.context, &self.renderer.gpu, origin, options));
                (self.shows_gallery, self.scene_view, self.shot) = (false, None, None);
            }
            Err(error) => self.tell(Err(error)),
        }
    }

    fn tell(&mut self, news: Result<String>) {
        let brief = |error: Error| {
            error
                .reports()
                .iter()
                .map(|report| {
                    format!("{}\n{}", report.message(), report.hint().unwrap_or_default())
                })
                .collect()
        };
        let color = if news.is_ok() { theme::ACCENT } else { theme::ERROR };
        self.notice = Some((news.unwrap_or_else(brief), color, Instant::now()));
    }

    fn act(&mut self, action: Action) {
        let Some(document) = &mut self.document else { return self.act_on_window(action) };
        match action {
            Action::Play => document.toggle_play(),
            Action::StepBack => document.go_to(document.step().saturating_sub(1)),
            Action::StepOn => document.go_to(document.step() + 1),
            Action::FirstStep => document.go_to(0),
            Action::LastStep => document.go_to(document.last_step()),
            Action::NewSeed => {
                let seed = document.seed().wrapping_add(1);
                document.change(|options| options.seed(seed));
            }
            Action::PreviousPreset => document.cycle_preset(-1),
            Action::NextPreset => document.cycle_preset(1),
            Action::Reload => document.reload(),
            Action::Fit => self.look_from(None),
            Action::Front => self.look_from(Some([0.0, 0.0])),
            Action::Side => self.look_from(Some([90.0, 0.0])),
            Action::Top => self.look_from(Some([0.0, 90.0])),
            Action::Projection => {
                let is_parallel = self.camera.projection == Projection::Parallel;
                self.camera.projection =
                    if is_parallel { Projection::Perspective } else { Projection::Parallel };
            }
            Action::Screenshot => self.save_picture(),
            Action::Gallery => self.shows_gallery ^= true,
            Action::Dismiss => self.shows_gallery = false,
            Action::Help | Action::Quit => self.act_on_window(action),
        }
    }

    fn act_on_window(&mut self, action: Action) {
        self.shows_help ^= action == Action::Help;
        self.is_closing |= action == Action::Quit;
    }

    fn look_from(&mut self, angles: Option<[f64; 2]>) {
        if let Some(angles) = angles {
            ([self.camera.azimuth, self.camera.elevation], self.is_turned) = (angles, true);
        }
        if let (Some(grown), Some(shot)) =
            (self.document.as_ref().and_then(|document| document.grown.as_ref()), self.shot)
        {
            grown.model.fit(&mut self.camera, shot.aspect());
        }
    }

    /// Draws the view in full on another thread, and saves it in the working folder.
    fn save_picture(&mut self) {
        let Some(document) = &self.document else { return };
        let (Some(grown), Some(shot)) = (&document.grown, self.shot) else { return };
        let preset = document.options().preset.as_deref().unwrap_or_default();
        let stem = format!(
            "{}-step{}",
            file::safe_stem(&format!("{} {preset}", document.origin.stem())),
            grown.step
        );
        let (renderer, model, mailer) =
            (self.renderer.clone(), grown.model.clone(), self.saved.0.clone());
        let shot = Shot { camera: self.camera, ..shot };
        self.savers.retain(|saver| !saver.is_finished());
        self.savers.push(std::thread::spawn(move || {
            let folder = std::env::current_dir().unwrap_or_default();
            let saved = renderer.photograph(&model, &shot).and_then(|image| {
                file::write_new(&folder, &stem, "png", |out| export::png(&image, out))
            });
            if let Ok(path) = &saved {
                // The window says it too, so a closed pipe loses nothing.
                _ = writeln!(std::io::stdout(), "{}", path.display());
            }
            mailer.send(saved);
        }));
        self.tell(Ok("Saving a picture…".to_owned()));
    }
}

impl Drop for App {
    /// A picture that was asked for is saved, even if the window closes first.
    fn drop(&mut self) {
        self.savers.drain(..).for_each(|saver| _ = saver.join());
    }
}
