//! The kinds of export, and the thread that writes the exported files one at a time.

use std::collections::VecDeque;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::workers::Workers;
use crate::export::file::{Output, unused_path};
use crate::export::{Detail, MeshOptions};
use crate::job::Progress;
use crate::picture::HIGH_QUALITY;
use crate::render::GpuGeometry;
use crate::studio::{AnimationOptions, Motion, OutputSpec, Sheet, write_text};
use crate::{Color, Picture, Renderer, Result, convert, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportKind {
    Picture,
    /// The geometry, in the format with this extension.
    File(&'static str),
    Animation(Motion),
    Sheet(Sheet),
    StackFree,
}

impl ExportKind {
    /// The file's extension, then those of any files written beside it.
    pub fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Picture | Self::Sheet(_) => vec!["png"],
            Self::File("obj") => vec!["obj", "mtl"],
            Self::File(extension) => vec![extension],
            Self::Animation(_) => vec!["gif"],
            Self::StackFree => vec!["grow"],
        }
    }

    /// Whether it has a size and a background.
    pub fn is_picture(self) -> bool {
        matches!(self.extensions()[0], "png" | "gif" | "svg")
    }
}

#[derive(Clone, Copy)]
pub struct ExportSettings {
    pub kind: ExportKind,
    pub size: [u32; 2],
    pub detail: Detail,
    pub mesh: MeshOptions,
    pub is_transparent: bool,
    pub is_high_quality: bool,
}

impl ExportSettings {
    pub fn screenshot(size: [u32; 2]) -> Self {
        Self {
            kind: ExportKind::Picture,
            size,
            detail: Detail::default(),
            mesh: MeshOptions::default(),
            is_transparent: false,
            is_high_quality: false,
        }
    }
}

type Work = Box<dyn FnOnce(&Path, &Progress) -> Result<()> + Send>;

/// Where to write a file.
pub enum Place {
    Path(PathBuf),
    /// In the working folder, under a name that no file has when its turn comes.
    Unused {
        stem: String,
        extension: &'static str,
    },
}

pub struct ExportTask {
    pub place: Place,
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
                let path = match task.place {
                    Place::Path(path) => path,
                    Place::Unused { stem, extension } => unused_path(
                        &std::env::current_dir().unwrap_or_default(),
                        &stem,
                        &[extension],
                    ),
                };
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
        settings: ExportSettings,
        place: Place,
        mut spec: OutputSpec,
        renderer: Renderer,
        model: Arc<GpuGeometry>,
    ) -> Self {
        let ExportSettings { kind, size, detail, mesh, is_transparent, is_high_quality } = settings;
        // The thinnest lines keep their share of the picture's height.
        let scale = spec.picture.scale * f64::from(size[1]) / f64::from(spec.picture.size[1]);
        let picture = Picture { size, scale: scale.clamp(1.0, limits::SCALE), ..spec.picture };
        spec.picture = match kind {
            // Each preset has a camera of its own.
            ExportKind::Sheet(Sheet::Presets) => Picture::new(size[0], size[1]),
            // These fit their own camera, and keep only the view's direction.
            ExportKind::Sheet(_) | ExportKind::Animation { .. } => {
                Picture { target: None, reach: None, scale: 1.0, ..picture }
            }
            _ => picture,
        };
        spec.picture.passes = is_high_quality.then_some(HIGH_QUALITY);
        if is_transparent {
            spec.picture = spec.picture.background(Color::TRANSPARENT);
        }
        let write = move |path: &Path, progress: &Progress| match kind {
            ExportKind::Picture => spec.write_png(
                &renderer,
                &model.for_another_view(),
                Output::create(path)?,
                progress,
            ),
            ExportKind::File(extension) => {
                let mesh = mesh.for_format(extension);
                let listed = || match model.geometry.instances {
                    None => Ok(model.geometry.clone()),
                    Some(_) => spec.listed_geometry(mesh, progress),
                };
                spec.export(path, detail, mesh, listed, progress)
            }
            ExportKind::Animation(motion) => {
                let animation = AnimationOptions { motion, frames: None, fps: 20.0 };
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
        Self { place, write: Box::new(write) }
    }
}
