//! The export menu, and the thread that writes the exported files one at a time.

use std::collections::VecDeque;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use egui::Ui;

use super::actions::{Action, ExportKind};
use super::workers::Workers;
use crate::export::Detail;
use crate::export::file::{Output, unused_path};
use crate::job::Progress;
use crate::render::GpuGeometry;
use crate::studio::{AnimationOptions, OutputSpec, Sheet, write_text};
use crate::{Color, Picture, Renderer, Result, convert};

/// A large picture is this many times as wide and as high as the view.
const ENLARGEMENT: u32 = 4;
/// The longest side of an animation, in pixels.
const ANIMATION_SIDE: u32 = 720;

const MENU: [&[(&str, ExportKind)]; 4] = [
    &[
        ("Large picture (PNG)", ExportKind::LargePicture),
        ("Large picture, no background", ExportKind::TransparentPicture),
        ("Drawing (SVG)", ExportKind::File("svg")),
    ],
    &[
        ("Mesh (glTF)", ExportKind::File("glb")),
        ("Mesh (OBJ)", ExportKind::File("obj")),
        ("Segments (CSV)", ExportKind::File("csv")),
    ],
    &[
        ("Growth (GIF)", ExportKind::Animation { is_turntable: false }),
        ("Turntable (GIF)", ExportKind::Animation { is_turntable: true }),
        ("Sheet of presets", ExportKind::Sheet(Sheet::Presets)),
        ("Sheet of steps", ExportKind::Sheet(Sheet::Steps)),
    ],
    &[
        ("Spreadsheet (XLSX)", ExportKind::File("xlsx")),
        ("Scene with no stack", ExportKind::StackFree),
    ],
];

pub fn menu(ui: &mut Ui, actions: &mut Vec<Action>) {
    ui.menu_button("Export", |ui| {
        for group in MENU {
            for &(text, kind) in group {
                actions.extend(ui.button(text).clicked().then_some(Action::Export(kind)));
            }
            ui.separator();
        }
        super::theme::button(ui, "Copy the render command", Action::CopyCommand, actions);
    });
}

type Work = Box<dyn FnOnce(&Path, &Progress) -> Result<()> + Send>;

/// A file to write in the working folder.
pub struct ExportTask {
    pub stem: String,
    /// The file's extension, then those of any files written beside it.
    pub extensions: Vec<&'static str>,
    pub write: Work,
}

pub struct Exporter {
    tasks: Sender<(ExportTask, Arc<Progress>)>,
    saved: Receiver<Result<PathBuf>>,
    /// The progress of each task whose end has not been reported, oldest first.
    waiting: VecDeque<Arc<Progress>>,
}

impl Exporter {
    pub fn new(workers: &Workers) -> Self {
        let (tasks, queue) = channel::<(ExportTask, Arc<Progress>)>();
        let (sender, saved) = workers.channel();
        workers.spawn(move || {
            for (task, progress) in queue {
                let folder = std::env::current_dir().unwrap_or_default();
                let path = unused_path(&folder, &task.stem, &task.extensions);
                let written = (task.write)(&path, &progress);
                if written.is_ok() {
                    // The window shows the path too, so a closed pipe loses nothing.
                    _ = writeln!(std::io::stdout(), "{}", path.display());
                }
                sender.send(written.map(|()| path));
            }
        });
        Self { tasks, saved, waiting: VecDeque::new() }
    }

    pub fn enqueue(&mut self, task: ExportTask) {
        let progress = Arc::new(Progress::default());
        progress.begin("saving", 1);
        self.waiting.extend(self.tasks.send((task, progress.clone())).ok().map(|()| progress));
    }

    /// Cancels the running task, but not those in the queue.
    pub fn stop(&self) {
        if let Some(progress) = self.waiting.front() {
            progress.cancel();
        }
    }

    /// Returns the message for the next task that has ended.
    pub fn finished(&mut self) -> Option<Result<String>> {
        Some(match (self.saved.try_recv().ok()?, self.waiting.pop_front()?) {
            (Err(_), progress) if progress.is_cancelled() => {
                Ok("Stopped. Nothing was written.".to_owned())
            }
            (saved, _) => saved.map(|path| format!("Saved {}", path.display())),
        })
    }

    /// Returns the running task's activity, and the fraction of it that is done.
    pub fn progress(&self) -> Option<(&'static str, f32)> {
        let progress = self.waiting.front()?;
        let (activity, steps) = progress.task();
        let activity = if progress.is_cancelled() { "stopping" } else { activity };
        Some((activity, progress.step() as f32 / steps.max(1) as f32))
    }
}

impl ExportTask {
    /// `model` is the plant of `spec`, already on the GPU.
    pub fn new(
        kind: ExportKind,
        stem: String,
        mut spec: OutputSpec,
        renderer: Renderer,
        model: Arc<GpuGeometry>,
    ) -> Self {
        let picture = spec.picture;
        // Animations and sheets fit their own camera, and keep only the view's direction.
        let refitted = |size: [u32; 2]| Picture { size, target: None, reach: None, ..picture };
        let large = Picture { size: picture.size.map(|side| side * ENLARGEMENT), ..picture };
        let longest = picture.size[0].max(picture.size[1]).max(ANIMATION_SIDE);
        let small = picture.size.map(|side| (side * ANIMATION_SIDE).div_ceil(longest));
        let extensions;
        (spec.picture, extensions) = match kind {
            ExportKind::Picture => (picture, vec!["png"]),
            ExportKind::LargePicture => (large, vec!["png"]),
            ExportKind::TransparentPicture => (large.background(Color::TRANSPARENT), vec!["png"]),
            ExportKind::File("obj") => (picture, vec!["obj", "mtl"]),
            ExportKind::File(extension) => (picture, vec![extension]),
            ExportKind::Animation { .. } => (refitted(small), vec!["gif"]),
            ExportKind::Sheet(Sheet::Presets) => (Picture::new(1800, 1800), vec!["png"]),
            ExportKind::Sheet(Sheet::Steps) => (refitted([1800; 2]), vec!["png"]),
            ExportKind::StackFree => (picture, vec!["grow"]),
        };
        let write = move |path: &Path, progress: &Progress| match kind {
            ExportKind::Picture | ExportKind::LargePicture | ExportKind::TransparentPicture => {
                spec.write_png(&renderer, &model, Output::create(path)?, progress)
            }
            ExportKind::File(_) => {
                spec.export(path, Detail::default(), || Ok(model.geometry.clone()), progress)
            }
            ExportKind::Animation { is_turntable } => {
                let animation = AnimationOptions { is_turntable, frames: None, fps: 20.0 };
                spec.animate(path, animation, &renderer, progress)
            }
            ExportKind::Sheet(sheet) => {
                spec.options.step.take_if(|_| sheet == Sheet::Presets);
                spec.sheet(sheet, None, &renderer, Output::create(path)?, progress)
            }
            ExportKind::StackFree => {
                write_text(path, &convert::to_stack_free(&spec.scene, &spec.options)?.0)
            }
        };
        Self { stem, extensions, write: Box::new(write) }
    }
}
