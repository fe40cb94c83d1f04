//! The viewer's state, and its work in each frame: read the input, lay out the window, and carry
//! out the requested actions.

mod exporting;
mod saving;

use std::time::{Duration, Instant};

use egui::emath::GuiRounding;
use egui::{Rect, Ui};

use super::actions::{Action, take_actions};
use super::document::Document;
use super::editor::Editor;
use super::exporter::Exporter;
use super::gallery::Gallery;
use super::grower::GrownPlant;
use super::overlays::{self, Notice};
use super::viewport::Viewport;
use super::workers::Workers;
use super::{panel, theme, timeline_bar};

use crate::scene::Origin;
use crate::{Options, Renderer, Report, Result};

const NOTICE_TIME: Duration = Duration::from_secs(6);

/// In a window narrower than this many points, the editor replaces the side panel.
const WIDTH_FOR_BOTH_PANELS: f32 = 1000.0;

/// A request that closes the open scene, and so would lose its unsaved edits.
pub enum CloseRequest {
    Quit,
    Open(Origin),
}

pub struct App {
    pub is_closing: bool,
    context: egui::Context,
    renderer: Renderer,
    document: Option<Document>,
    /// The memory limit for every scene that is opened.
    max_memory: u64,
    gallery: Option<Gallery>,
    shows_gallery: bool,
    shows_help: bool,
    shows_membranes: bool,
    viewport: Viewport,
    editor: Editor,
    /// The name of a new preset, while the user is typing it.
    preset_name: Option<String>,
    /// The request that is on hold until the user says whether to save.
    close_request: Option<CloseRequest>,
    notices: Vec<Notice>,
    exporter: Exporter,
    /// Declared last, so that it joins the threads after the other fields close their channels.
    workers: Workers,
}

impl App {
    pub fn new(
        context: &egui::Context,
        renderer: Renderer,
        origin: Option<Origin>,
        options: Options,
    ) -> Self {
        let workers = Workers::new(context);
        Self {
            is_closing: false,
            context: context.clone(),
            max_memory: options.max_memory,
            shows_gallery: origin.is_none(),
            document: origin.map(|origin| Document::open(&workers, &renderer.gpu, origin, options)),
            gallery: None,
            shows_help: false,
            shows_membranes: true,
            viewport: Viewport::new(&renderer, context),
            editor: Editor::default(),
            preset_name: None,
            close_request: None,
            notices: Vec::new(),
            exporter: Exporter::new(&workers),
            workers,
            renderer,
        }
    }

    pub fn title(&self) -> String {
        let Some(document) = self.document.as_ref().filter(|_| !self.shows_gallery) else {
            return "Arbora".to_owned();
        };
        let name = document.scene.as_ref().map_or_else(
            || document.buffer.origin.stem(),
            |scene| scene.title().chars().take(100).collect(),
        );
        let step = self.grown().map(|grown| format!(", step {}", theme::time(grown.snapshot.time)));
        let edited = if document.buffer.is_edited() { " (edited)" } else { "" };
        let error = if document.error().is_some() { " (error)" } else { "" };
        let asking = if self.close_request.is_some() { " (save?)" } else { "" };
        format!("{name}{}{edited}{error}{asking} - Arbora", step.unwrap_or_default())
    }

    fn grown(&self) -> Option<&GrownPlant> {
        self.document.as_ref()?.grown.as_ref()
    }

    pub fn show(&mut self, ui: &mut Ui, ui_renderer: &mut egui_wgpu::Renderer) {
        let is_asking = self.close_request.is_some();
        let mut actions = if is_asking { Vec::new() } else { take_actions(&self.context) };
        if let Some(dropped) =
            ui.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned()))
        {
            self.request_close(CloseRequest::Open(Origin::File(dropped, Default::default())));
        }
        while let Some(message) = self.exporter.finished() {
            self.notify(message);
        }

        let view = if self.shows_gallery {
            let gallery = self.gallery.get_or_insert_with(|| {
                Gallery::new(&self.workers, &self.renderer, ui.pixels_per_point())
            });
            if let Some((origin, is_new)) = gallery.show(ui) {
                self.editor.is_open |= is_new;
                self.editor.takes_focus = is_new;
                match origin {
                    Ok(origin) => self.request_close(CloseRequest::Open(origin)),
                    Err(error) => self.notify(Err(error)),
                }
            }
            actions.retain(|action| {
                matches!(action, Action::Gallery | Action::Help | Action::Dismiss | Action::Quit)
            });
            ui.max_rect()
        } else {
            self.show_document(ui, ui_renderer, &mut actions)
        };
        self.notices.retain(|notice| notice.since.elapsed() < NOTICE_TIME);
        if let Some(oldest) = self.notices.first() {
            overlays::notices(&self.context, view, &self.notices);
            self.context.request_repaint_after(NOTICE_TIME.saturating_sub(oldest.since.elapsed()));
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

    /// Shows the open scene and its panels. Returns the rectangle in which the plant is drawn.
    fn show_document(
        &mut self,
        ui: &mut Ui,
        ui_renderer: &mut egui_wgpu::Renderer,
        actions: &mut Vec<Action>,
    ) -> Rect {
        let Some(document) = &mut self.document else { return ui.max_rect() };
        let viewport = &mut self.viewport;
        let was_read = document.buffer.is_read();
        if document.receive() {
            viewport.refit();
        }
        if !was_read && document.buffer.is_read() && document.buffer.text.trim().is_empty() {
            self.editor.is_open = true;
            self.editor.takes_focus = true;
        }
        if !self.editor.is_open || ui.available_width() >= WIDTH_FOR_BOTH_PANELS {
            panel::show(ui, document, viewport, &mut self.preset_name, actions);
        }
        timeline_bar::show(ui, document, actions);
        if self.editor.is_open {
            let rule =
                document.grown.as_ref().and_then(|grown| viewport.inspection(grown).rule.as_ref());
            let line = rule.filter(|rule| rule.file.is_none()).map(|rule| rule.line);
            self.editor.show(ui, document, line, actions);
        }

        let has_membranes =
            document.scene.as_ref().is_some_and(|scene| !scene.rules().objects().is_empty());
        if has_membranes
            && self.shows_membranes
            && !self.editor.is_open
            && let Some(grown) = &document.grown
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
        let shown = viewport.show(ui, view, ui_renderer, grown, &document.options().choices);
        viewport.inspection(grown).show_card(&self.context, view);
        match shown {
            Ok(Some(choice)) => document.answer(choice),
            Ok(None) => {}
            Err(error) => self.notify(Err(error)),
        }
        view
    }

    /// Shows a message or an error for a few seconds.
    fn notify(&mut self, message: Result<String>) {
        let brief = |report: &Report| {
            let line = report.own_line().map(|line| format!("Line {line}: ")).unwrap_or_default();
            format!("{line}{}\n{}", report.message(), report.hint().unwrap_or_default())
        };
        let is_error = message.is_err();
        let text = message.unwrap_or_else(|error| error.reports().iter().map(brief).collect());
        // A new notice replaces the others, except that a success leaves an error visible.
        self.notices.retain(|earlier| earlier.is_error && !is_error);
        self.notices.push(Notice { text, is_error, since: Instant::now() });
    }

    fn act(&mut self, action: Action) {
        self.shows_help ^= action == Action::Help;
        if action == Action::Quit {
            self.request_close(CloseRequest::Quit);
        }
        let Some(document) = &mut self.document else { return };
        match action {
            Action::Play => document.toggle_play(),
            Action::StepBack => document.go_to(document.time().ceil() - 1.0),
            Action::StepForward => document.go_to(document.time().floor() + 1.0),
            Action::FirstStep => document.go_to(0.0),
            Action::LastStep => document.go_to(document.last_step().into()),
            Action::NewSeed => document.new_seed(),
            Action::FrameTime => self.viewport.shows_frame_time ^= true,
            Action::Membranes => self.shows_membranes ^= true,
            Action::PreviousPreset => document.cycle_preset(-1),
            Action::NextPreset => document.cycle_preset(1),
            Action::Reload => document.buffer.reparse(),
            Action::Editor => {
                self.editor.is_open = !self.editor.is_open;
                self.editor.takes_focus = true;
            }
            Action::Save => _ = self.save(),
            Action::SavePreset => self.save_preset(),
            Action::Fit => self.look_from(None),
            Action::Front => self.look_from(Some([0.0, 0.0])),
            Action::Side => self.look_from(Some([90.0, 0.0])),
            Action::Top => self.look_from(Some([0.0, 90.0])),
            Action::Projection => self.viewport.toggle_projection(),
            Action::Export(kind) => self.export(kind),
            Action::CopyCommand => self.copy_command(),
            Action::SaveIndividual => self.save_individual(),
            Action::Gallery => self.shows_gallery ^= true,
            Action::Dismiss => self.shows_gallery = false,
            Action::Help | Action::Quit => {}
        }
    }

    fn look_from(&mut self, angles: Option<[f64; 2]>) {
        if let Some(Document { grown: Some(grown), .. }) = &self.document {
            self.viewport.look_from(angles, &grown.model);
        }
    }
}
