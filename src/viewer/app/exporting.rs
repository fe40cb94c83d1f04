//! Exports the current view as a file, or copies the command that renders it.

use super::App;
use crate::convert;
use crate::export::file::safe_stem;
use crate::studio::{OutputSpec, Sheet, write_text};
use crate::viewer::actions::ExportKind;
use crate::viewer::exporter::ExportTask;
use crate::viewer::theme;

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
            stem: format!("{name}-step{}-{}", plant.step(), candidate + 1),
            extensions: vec!["grow"],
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

    pub(super) fn export(&mut self, kind: ExportKind) {
        let Some((spec, grown)) = self.spec().zip(self.grown()) else { return };
        let preset = spec.options.preset.as_deref().unwrap_or_default();
        let name = format!("{} {preset}", spec.origin.stem());
        let stem = match kind {
            ExportKind::Sheet(Sheet::Presets) => {
                format!("{}-presets", safe_stem(&spec.origin.stem()))
            }
            ExportKind::Sheet(Sheet::Steps) => format!("{}-steps", safe_stem(&name)),
            _ => format!("{}-step{}", safe_stem(&name), theme::time(grown.snapshot.time)),
        };
        let task = ExportTask::new(kind, stem, spec, self.renderer.clone(), grown.model.clone());
        self.exporter.enqueue(task);
    }

    pub(super) fn copy_command(&mut self) {
        let Some(command) = self.spec().map(|spec| spec.command(None)) else { return };
        let copied = command.inspect(|command| self.context.copy_text(command.clone()));
        self.notify(copied.map(|command| format!("Copied {command}")));
    }
}
