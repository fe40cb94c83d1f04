//! One frame of the viewer: takes the input, lays out the window, and carries out what was asked.

mod exporting;
mod saving;

use std::time::{Duration, Instant};

use egui::emath::GuiRounding;
use egui::{Color32, Rect, Ui};

pub use self::saving::Departure;
use super::crew::Crew;
use super::document::Document;
use super::editor::Editor;
use super::exporter::Exporter;
use super::gallery::Gallery;
use super::keys::{self, Action};
use super::viewport::Viewport;
use super::{overlays, panel, theme, transport};
use crate::geometry::Projection;
use crate::scene::Origin;
use crate::{Error, Options, Renderer, Result};

const NOTICE_TIME: Duration = Duration::from_secs(6);

/// With less room than this, the editor takes the side panel's place.
const ROOM_FOR_BOTH: f32 = 1000.0;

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
    shows_membranes: bool,
    viewport: Viewport,
    editor: Editor,
    /// While one is being asked for.
    preset_name: Option<String>,
    /// What waits for the user to say whether to save.
    departure: Option<Departure>,
    notices: Vec<(String, Color32, Instant)>,
    exporter: Exporter,
    /// Last, so that it waits for the threads only after the rest has told them to stop.
    crew: Crew,
}

impl App {
    pub fn new(
        context: &egui::Context,
        renderer: Renderer,
        origin: Option<Origin>,
        options: Options,
    ) -> Self {
        let crew = Crew::new(context);
        Self {
            is_closing: false,
            context: context.clone(),
            max_memory: options.max_memory,
            shows_gallery: origin.is_none(),
            document: origin.map(|origin| Document::open(&crew, &renderer.gpu, origin, options)),
            gallery: None,
            shows_help: false,
            shows_membranes: true,
            viewport: Viewport::new(&renderer),
            editor: Editor::default(),
            preset_name: None,
            departure: None,
            notices: Vec::new(),
            exporter: Exporter::new(&crew),
            crew,
            renderer,
        }
    }

    pub fn title(&self) -> String {
        let Some(document) = self.document.as_ref().filter(|_| !self.shows_gallery) else {
            return "Arbora".to_owned();
        };
        let name = document.scene.as_ref().map_or_else(
            || document.draft.origin.stem(),
            |scene| scene.title().chars().take(100).collect(),
        );
        let step = document
            .grown
            .as_ref()
            .map(|grown| format!(", step {}", theme::time(grown.moment.time)))
            .unwrap_or_default();
        let states = [
            (document.draft.is_edited(), " (edited)"),
            (document.error().is_some(), " (error)"),
            (self.departure.is_some(), " (save?)"),
        ];
        let states: String =
            states.into_iter().filter_map(|(holds, state)| holds.then_some(state)).collect();
        format!("{name}{step}{states} - Arbora")
    }

    pub fn show(&mut self, ui: &mut Ui, painter: &mut egui_wgpu::Renderer) {
        let mut actions =
            if self.departure.is_some() { Vec::new() } else { keys::take_actions(&self.context) };
        if let Some(dropped) =
            ui.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned()))
        {
            self.leave(Departure::Open(Origin::File(dropped, Default::default())));
        }
        while let Some(news) = self.exporter.finished() {
            self.tell(news);
        }

        let view = if self.shows_gallery {
            if let Some((origin, is_new)) = self
                .gallery
                .get_or_insert_with(|| {
                    Gallery::new(&self.crew, &self.renderer, ui.pixels_per_point())
                })
                .show(ui)
            {
                (self.editor.is_open, self.editor.takes_focus) =
                    (self.editor.is_open || is_new, is_new);
                match origin {
                    Ok(origin) => self.leave(Departure::Open(origin)),
                    Err(error) => self.tell(Err(error)),
                }
            }
            actions.retain(|action| {
                matches!(action, Action::Gallery | Action::Help | Action::Dismiss | Action::Quit)
            });
            ui.max_rect()
        } else {
            self.show_document(ui, painter, &mut actions)
        };
        self.notices.retain(|(.., since)| since.elapsed() < NOTICE_TIME);
        if let Some((.., since)) = self.notices.first() {
            overlays::notices(
                &self.context,
                view,
                self.notices.iter().map(|(text, color, _)| (text.as_str(), *color)),
            );
            self.context.request_repaint_after(NOTICE_TIME.saturating_sub(since.elapsed()));
        }
        if let Some((activity, share)) = self.exporter.progress() {
            if overlays::export(&self.context, view, activity, share) {
                self.exporter.stop();
            }
            self.context.request_repaint_after(Duration::from_millis(200));
        }
        if self.shows_help && overlays::help(&self.context) {
            actions = vec![Action::Help];
        }

        self.ask_to_save();
        for action in actions {
            self.act(action);
            self.context.request_repaint();
        }
        if let Some(document) = &mut self.document {
            document.request(&self.context);
        }
    }

    /// Returns the place of the plant.
    fn show_document(
        &mut self,
        ui: &mut Ui,
        painter: &mut egui_wgpu::Renderer,
        actions: &mut Vec<Action>,
    ) -> Rect {
        let Some(document) = &mut self.document else { return ui.max_rect() };
        let viewport = &mut self.viewport;
        let was_read = document.draft.is_read();
        if document.receive() {
            viewport.refit();
        }
        if !was_read && document.draft.is_read() && document.draft.text.trim().is_empty() {
            (self.editor.is_open, self.editor.takes_focus) = (true, true);
        }
        if !self.editor.is_open || ui.available_width() >= ROOM_FOR_BOTH {
            panel::show(ui, document, viewport, &mut self.preset_name, actions);
        }
        transport::show(ui, document, actions);
        if self.editor.is_open {
            let rule =
                document.grown.as_ref().and_then(|grown| viewport.inspection(grown).rule.as_ref());
            self.editor.show(
                ui,
                document,
                rule.filter(|rule| rule.file.is_none()).map(|rule| rule.line),
                actions,
            );
        }

        let has_membranes =
            document.scene.as_ref().is_some_and(|scene| !scene.rules().objects().is_empty());
        if let Some(grown) = document
            .grown
            .as_ref()
            .filter(|_| has_membranes && self.shows_membranes && !self.editor.is_open)
            && let Some(clicked) = viewport.inspection(grown).show_diagram(ui, grown)
        {
            viewport.inspect(grown, Some(clicked));
        }

        let view = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
        if !self.editor.is_open {
            overlays::reports(&self.context, view, document);
        }
        overlays::progress(&self.context, view, document);
        let Some(grown) = &document.grown else {
            ui.painter().rect_filled(view, 0.0, theme::PAPER);
            return view;
        };
        let shown = viewport.show(ui, view, painter, grown, &document.options().choices);
        viewport.inspection(grown).show_card(&self.context, view);
        match shown {
            Ok(Some(choice)) => document.answer(choice),
            Ok(None) => {}
            Err(error) => self.tell(Err(error)),
        }
        view
    }

    fn tell(&mut self, news: Result<String>) {
        let brief = |error: Error| {
            error
                .reports()
                .iter()
                .map(|report| {
                    let place =
                        report.own_line().map(|line| format!("Line {line}: ")).unwrap_or_default();
                    format!("{place}{}\n{}", report.message(), report.hint().unwrap_or_default())
                })
                .collect()
        };
        let color = if news.is_ok() { theme::ACCENT } else { theme::ERROR };
        // Good news must not hide bad.
        self.notices.retain(|&(_, earlier, _)| earlier == theme::ERROR && color != theme::ERROR);
        self.notices.push((news.unwrap_or_else(brief), color, Instant::now()));
    }

    fn act(&mut self, action: Action) {
        let Some(document) = &mut self.document else { return self.act_on_window(action) };
        match action {
            Action::Play => document.toggle_play(),
            Action::StepBack => document.go_to(document.time().ceil() - 1.0),
            Action::StepOn => document.go_to(document.time().floor() + 1.0),
            Action::FirstStep => document.go_to(0.0),
            Action::LastStep => document.go_to(document.last_step().into()),
            Action::NewSeed => document.new_seed(),
            Action::FrameTime => self.viewport.shows_frame_time ^= true,
            Action::Membranes => self.shows_membranes ^= true,
            Action::PreviousPreset => document.cycle_preset(-1),
            Action::NextPreset => document.cycle_preset(1),
            Action::Reload => document.draft.follow_text(),
            Action::Editor => {
                (self.editor.is_open, self.editor.takes_focus) = (!self.editor.is_open, true)
            }
            Action::Save => _ = self.save(),
            Action::SavePreset => self.save_preset(),
            Action::Fit => self.look_from(None),
            Action::Front => self.look_from(Some([0.0, 0.0])),
            Action::Side => self.look_from(Some([90.0, 0.0])),
            Action::Top => self.look_from(Some([0.0, 90.0])),
            Action::Projection => {
                let is_parallel = self.viewport.camera.projection == Projection::Parallel;
                self.viewport.camera.projection =
                    if is_parallel { Projection::Perspective } else { Projection::Parallel };
            }
            Action::Export(product) => self.export(product),
            Action::CopyCommand => self.copy_command(),
            Action::SaveIndividual => self.save_individual(),
            Action::Gallery => self.shows_gallery ^= true,
            Action::Dismiss => self.shows_gallery = false,
            Action::Help | Action::Quit => self.act_on_window(action),
        }
    }

    fn act_on_window(&mut self, action: Action) {
        self.shows_help ^= action == Action::Help;
        if action == Action::Quit {
            self.leave(Departure::Quit);
        }
    }

    fn look_from(&mut self, angles: Option<[f64; 2]>) {
        if let Some(grown) = self.document.as_ref().and_then(|document| document.grown.as_ref()) {
            self.viewport.look_from(angles, &grown.model);
        }
    }
}
