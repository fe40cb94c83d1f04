//! The viewer's state, and its work in each frame: read the input, lay out the window, and carry
//! out the requested actions.

mod export_dialog;
mod exporting;
mod file_dialog;
mod files;
mod listing;
mod plot_pane;
mod recovery;
mod saving;
mod state_folder;
mod word_pane;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::emath::GuiRounding;
use egui::{Rect, Ui};

use self::export_dialog::ExportDialog;
use self::file_dialog::{FileDialog, Purpose};
use self::plot_pane::PlotPane;
use self::recovery::{Abandoned, Recovery};
use self::state_folder::{recent_files, state_path};
use self::word_pane::WordPane;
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
    Recover(Box<Abandoned>),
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
    word_pane: WordPane,
    plot_pane: PlotPane,
    export_dialog: ExportDialog,
    file_dialog: Option<FileDialog>,
    recent_files: Vec<PathBuf>,
    recovery: Recovery,
    /// The edits from earlier runs that have yet to be offered.
    abandoned: Vec<Abandoned>,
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
        let recovery_folder = state_path("recovery");
        let mut app = Self {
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
            word_pane: WordPane::default(),
            plot_pane: PlotPane::default(),
            export_dialog: ExportDialog::new(),
            file_dialog: None,
            recent_files: recent_files(),
            abandoned: recovery_folder.as_deref().map(Abandoned::find).unwrap_or_default(),
            recovery: Recovery::new(&workers, recovery_folder),
            preset_name: None,
            close_request: None,
            notices: Vec::new(),
            exporter: Exporter::new(&workers),
            workers,
            renderer,
        };
        app.remember_file();
        app
    }

    /// Carries on with a new device, after the last one was lost.
    pub fn replace_renderer(&mut self, renderer: Renderer) {
        self.viewport.replace_renderer(&renderer);
        self.gallery = None;
        if let Some(document) = &mut self.document {
            document.replace_gpu(&self.workers, &renderer.gpu);
        }
        self.renderer = renderer;
        self.notices.clear();
        self.notify(Ok("The graphics adapter failed, and has been opened again.".to_owned()));
    }

    pub fn title(&self) -> String {
        if !self.abandoned.is_empty() {
            return "Unsaved edits (recover?) - Arbora".to_owned();
        }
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
        let is_asking = self.close_request.is_some()
            || self.file_dialog.is_some()
            || self.export_dialog.is_open
            || !self.abandoned.is_empty();
        let mut actions =
            if is_asking { Vec::new() } else { take_actions(&self.context, self.viewport.travel) };
        if let Some(dropped) =
            ui.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned()))
        {
            self.open_file(dropped);
        }
        while let Some(message) = self.exporter.finished() {
            self.notify(message);
        }
        if let Ok(error) = self.recovery.failures.try_recv() {
            self.notify(Err(error));
        }

        let view = if self.shows_gallery {
            let gallery = self.gallery.get_or_insert_with(|| {
                Gallery::new(&self.workers, &self.renderer, ui.pixels_per_point())
            });
            gallery.starts_search |= actions.contains(&Action::Find);
            if let Some((origin, is_new)) = gallery.show(ui, &self.recent_files, &mut actions) {
                self.editor.is_open |= is_new;
                self.editor.takes_focus = is_new;
                match origin {
                    Ok(origin) => self.request_close(CloseRequest::Open(origin)),
                    Err(error) => self.notify(Err(error)),
                }
            }
            actions.retain(|action| {
                use Action::{Dismiss, Gallery, Help, Open, OpenRecent, Quit};
                matches!(action, Gallery | Help | Dismiss | Quit | Open | OpenRecent(_))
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

        if self.close_request.is_some() {
            self.ask_to_save();
        } else if self.file_dialog.is_some() {
            self.show_file_dialog();
        } else if self.export_dialog.is_open {
            self.show_export_dialog();
        } else {
            self.offer_recovery();
        }
        for action in actions {
            self.act(action);
            self.context.request_repaint();
        }
        if let Some(document) = self.document.as_mut().filter(|_| !self.is_closing) {
            self.recovery.keep(Some(&document.buffer));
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
        // The camera stays where it is for a change to a curve, as it does for a slider.
        viewport.follows_edits = !document.curves.made(&document.buffer.text);
        if !self.editor.is_open || ui.available_width() >= WIDTH_FOR_BOTH_PANELS {
            panel::show(ui, document, viewport, &mut self.preset_name, &self.recent_files, actions);
        }
        timeline_bar::show(ui, document, self.plot_pane.is_open, actions);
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
            viewport.inspect(grown, Some(grown.model.geometry.site(clicked)));
        }

        self.plot_pane.show(ui, document, actions);
        if let Some(grown) = &document.grown {
            self.word_pane.show(ui, grown, viewport.inspection(grown), actions);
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
        if let Some(shown) = viewport.view() {
            self.word_pane.paint_mark(ui, view, grown, &shown);
        }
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
        match action {
            Action::Help => self.shows_help ^= true,
            Action::Quit => self.request_close(CloseRequest::Quit),
            Action::Open => self.ask_for_file(Purpose::Open),
            Action::OpenRecent(index) => self.open_file(self.recent_files[index].clone()),
            _ => {}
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
            Action::SaveAs => self.ask_for_file(Purpose::SaveAs),
            Action::Find => {
                self.editor.is_open = true;
                self.editor.find.open();
            }
            Action::Undo => document.undo(),
            Action::Redo => document.redo(),
            Action::Plot => self.plot_pane.is_open ^= true,
            Action::SavePlot => self.save_plot(),
            Action::SaveMeasures => self.save_measures(),
            Action::Word => self.word_pane.toggle(),
            Action::SavePreset => self.save_preset(),
            Action::Fit => self.look_from(None),
            Action::Front => self.look_from(Some([0.0, 0.0])),
            Action::Side => self.look_from(Some([90.0, 0.0])),
            Action::Top => self.look_from(Some([0.0, 90.0])),
            Action::Projection => self.viewport.toggle_projection(),
            Action::Travel => {
                self.viewport.travel_by(self.viewport.travel.next(self.viewport.is_landscape))
            }
            Action::Screenshot => self.save_screenshot(),
            Action::Export => self.open_export_dialog(),
            Action::CopyCommand => self.copy_command(),
            Action::SaveIndividual => self.save_individual(),
            Action::Gallery => self.shows_gallery ^= true,
            Action::Dismiss => self.shows_gallery = false,
            Action::Help | Action::Quit | Action::Open | Action::OpenRecent(_) => {}
        }
    }

    fn look_from(&mut self, angles: Option<[f64; 2]>) {
        if let Some(Document { grown: Some(grown), .. }) = &self.document {
            self.viewport.look_from(angles, &grown.model);
        }
    }
}
