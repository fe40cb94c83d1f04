//! Exports the current view as a file, or copies the command that renders it.

use std::path::Path;

use super::App;
use super::export_dialog::Answer;
use super::file_dialog::{FileDialog, Purpose};
use crate::export::file::{Output, safe_stem};
use crate::export::measures_csv;
use crate::export::plot::{self, Series};
use crate::job::Progress;
use crate::studio::{OutputSpec, Sheet, write_text};
use crate::viewer::exporter::{ExportKind, ExportSettings, ExportTask, Place};
use crate::viewer::theme;
use crate::{Options, convert};

impl App {
    /// Saves one candidate of a graph scene as a scene file: the marked one, or else the one that
    /// was selected at this step.
    pub(super) fn save_individual(&mut self) {
        let Some(document) = &self.document else { return };
        let (Some(scene), Some(grown)) = (&document.scene, &document.grown) else { return };
        let plant = &grown.snapshot.plant;
        let earlier =
            plant.question().and_then(|question| document.options().choices.get(question.number));
        let Some(&candidate) =
            self.viewport.selector.marked.last().or(earlier.and_then(|choice| choice.first()))
        else {
            return self
                .notify(Ok("First mark an individual, by clicking it with Shift.".to_owned()));
        };
        let name = safe_stem(&document.buffer.origin.stem());
        let text = convert::individual(scene, document.options(), plant, candidate);
        self.exporter.enqueue(ExportTask {
            place: Place::Unused {
                stem: format!("{name}-step{}-{}", plant.step(), candidate + 1),
                extension: "grow",
            },
            write: Box::new(|path, _| write_text(path, &text?)),
        });
    }

    /// Returns the scene, options and camera that reproduce the current view.
    fn spec(&self) -> Option<OutputSpec> {
        let document = self.document.as_ref()?;
        let grown = document.grown.as_ref()?;
        Some(OutputSpec {
            origin: document.buffer.origin.clone(),
            scene: grown.scene.clone(),
            options: grown.options.clone(),
            picture: self.viewport.picture()?,
        })
    }

    fn export(&mut self, settings: ExportSettings, place: Place) {
        let Some((spec, grown)) = self.spec().zip(self.grown()) else { return };
        let task =
            ExportTask::new(settings, place, spec, self.renderer.clone(), grown.model.clone());
        self.exporter.enqueue(task);
    }

    /// Saves the view as it is, in the working folder.
    pub(super) fn save_screenshot(&mut self) {
        let Some(spec) = self.spec() else { return };
        let place = Place::Unused { stem: stem_for(&spec, ExportKind::Picture), extension: "png" };
        self.export(ExportSettings::screenshot(spec.picture.size), place);
    }

    pub(super) fn open_export_dialog(&mut self) {
        if let Some(spec) = self.spec() {
            let stem = stem_for(&spec, self.export_dialog.settings.kind);
            self.export_dialog.open(&stem, spec.picture.size);
        }
    }

    pub(super) fn show_export_dialog(&mut self) {
        let Some(spec) = self.spec() else {
            self.export_dialog.is_open = false;
            return;
        };
        let Some(answer) = self.export_dialog.show(&self.context, |kind| stem_for(&spec, kind))
        else {
            return;
        };
        self.export_dialog.is_open = matches!(answer, Answer::Browse(_));
        self.context.request_repaint();
        match answer {
            Answer::Export(path) => self.export(self.export_dialog.settings, Place::Path(path)),
            Answer::Browse(path) => {
                self.file_dialog = Some(FileDialog::new(Purpose::Export, &path, &self.context));
            }
            Answer::Cancel => {}
        }
    }

    /// Saves the plot as it is shown, as a figure in the working folder.
    pub(super) fn save_plot(&mut self) {
        let Some((spec, (measures, name))) = self.spec().zip(self.plot_pane.finished()) else {
            return;
        };
        let stem = safe_stem(&format!("{} {name}", plant_stem(&spec)));
        let write = move |path: &Path, _: &Progress| {
            let shown: Vec<Series> =
                Series::all(&measures).filter(|own| own.name == name).collect();
            Output::create(path)?.write(|out| plot::write(&shown, spec.scene.title(), out))
        };
        self.exporter.enqueue(ExportTask {
            place: Place::Unused { stem, extension: "svg" },
            write: Box::new(write),
        });
    }

    /// Saves all the measures behind the plot, as a table in the working folder.
    pub(super) fn save_measures(&mut self) {
        let Some((spec, (measures, _))) = self.spec().zip(self.plot_pane.finished()) else {
            return;
        };
        self.exporter.enqueue(ExportTask {
            place: Place::Unused {
                stem: format!("{}-measures", plant_stem(&spec)),
                extension: "csv",
            },
            write: Box::new(move |path, _| {
                Output::create(path)?.write(|out| measures_csv(&measures, out))
            }),
        });
    }

    pub(super) fn copy_command(&mut self) {
        let Some(command) = self.spec().map(|spec| spec.command(None)) else { return };
        let copied = command.inspect(|command| self.context.copy_text(command.clone()));
        self.notify(copied.map(|command| format!("Copied {command}")));
    }
}

/// The scene's name and its preset's, as the start of a file name.
fn plant_stem(spec: &OutputSpec) -> String {
    let preset = spec.options.preset.as_deref().unwrap_or_default();
    safe_stem(&format!("{} {preset}", spec.origin.stem()))
}

/// Suggests a file name, without its extension.
fn stem_for(spec: &OutputSpec, kind: ExportKind) -> String {
    let Options { step, fraction, .. } = &spec.options;
    let name = plant_stem(spec);
    match kind {
        ExportKind::Sheet(Sheet::Presets) => format!("{}-presets", safe_stem(&spec.origin.stem())),
        ExportKind::Sheet(Sheet::Steps) => format!("{name}-steps"),
        _ => format!("{name}-step{}", theme::time(f64::from(step.unwrap_or(0)) + fraction)),
    }
}
