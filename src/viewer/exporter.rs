//! The menu of files to make, and the thread that makes them, one at a time.

use std::collections::VecDeque;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use egui::Ui;

use super::crew::Crew;
use super::keys::Action;
use crate::export::Detail;
use crate::export::file::{Output, unused_path};
use crate::job::Progress;
use crate::render::Model;
use crate::studio::{Motion, Recipe, Sheet};
use crate::{Color, Picture, Renderer, Result, convert};

/// A large picture has this many times the view's pixels to a side, and an animation at most this many.
const ENLARGEMENT: u32 = 4;
const ANIMATION_SIDE: u32 = 720;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    Picture,
    LargePicture,
    Cutout,
    /// A file with this extension, made of the geometry.
    File(&'static str),
    Animation {
        is_turntable: bool,
    },
    Sheet(Sheet),
    StackFree,
}

const MENU: [&[(&str, Product)]; 4] = [
    &[
        ("Large picture (PNG)", Product::LargePicture),
        ("Large picture, no background", Product::Cutout),
        ("Drawing (SVG)", Product::File("svg")),
    ],
    &[
        ("Mesh (glTF)", Product::File("glb")),
        ("Mesh (OBJ)", Product::File("obj")),
        ("Segments (CSV)", Product::File("csv")),
    ],
    &[
        ("Growth (GIF)", Product::Animation { is_turntable: false }),
        ("Turntable (GIF)", Product::Animation { is_turntable: true }),
        ("Sheet of presets", Product::Sheet(Sheet::Presets)),
        ("Sheet of steps", Product::Sheet(Sheet::Steps)),
    ],
    &[("Spreadsheet (XLSX)", Product::File("xlsx")), ("Scene with no stack", Product::StackFree)],
];

pub fn menu(ui: &mut Ui, actions: &mut Vec<Action>) {
    ui.menu_button("Export", |ui| {
        for group in MENU {
            actions.extend(
                group
                    .iter()
                    .filter(|(text, _)| ui.button(*text).clicked())
                    .map(|&(_, product)| Action::Export(product)),
            );
            ui.separator();
        }
        super::theme::button(ui, "Copy the render command", Action::CopyCommand, actions);
    });
}

type Work = Box<dyn FnOnce(&Path, &Progress) -> Result<()> + Send>;

/// A file to make in the working folder: its stem, its extensions, and how.
pub struct Order(pub String, pub Vec<&'static str>, pub Work);

pub struct Exporter {
    orders: Sender<(Order, Arc<Progress>)>,
    saved: Receiver<Result<PathBuf>>,
    /// One for each order that has not been reported, the oldest first.
    waiting: VecDeque<Arc<Progress>>,
}

impl Exporter {
    pub fn new(crew: &Crew) -> Self {
        let ((orders, queue), (mailer, saved)) =
            (channel::<(Order, Arc<Progress>)>(), crew.mailbox());
        crew.spawn(move || {
            for (Order(stem, extensions, work), progress) in queue {
                let path =
                    unused_path(&std::env::current_dir().unwrap_or_default(), &stem, &extensions);
                // The window says it too, so a closed pipe loses nothing.
                mailer.send(
                    work(&path, &progress)
                        .map(|()| _ = writeln!(std::io::stdout(), "{}", path.display()))
                        .map(|()| path),
                );
            }
        });
        Self { orders, saved, waiting: VecDeque::new() }
    }

    pub fn order(&mut self, order: Order) {
        let progress = Arc::new(Progress::default());
        progress.begin("saving", 1);
        self.waiting.extend(self.orders.send((order, progress.clone())).ok().map(|()| progress));
    }

    /// Gives up the file that is being made, but not those that wait.
    pub fn stop(&self) {
        if let Some(progress) = self.waiting.front() {
            progress.cancel();
        }
    }

    /// What to say of the next order that has ended.
    pub fn finished(&mut self) -> Option<Result<String>> {
        Some(match (self.saved.try_recv().ok()?, self.waiting.pop_front()?) {
            (Err(_), progress) if progress.is_cancelled() => {
                Ok("Stopped. Nothing was written.".to_owned())
            }
            (saved, _) => saved.map(|path| format!("Saved {}", path.display())),
        })
    }

    /// What is being done, and how much of it has been.
    pub fn progress(&self) -> Option<(&'static str, f32)> {
        let progress = self.waiting.front()?;
        let (activity, steps) = progress.task();
        let activity = if progress.is_cancelled() { "stopping" } else { activity };
        Some((activity, progress.step() as f32 / steps.max(1) as f32))
    }
}

impl Product {
    /// `model` is the plant of the recipe, as it is shown.
    pub fn order(
        self,
        stem: String,
        mut recipe: Recipe,
        renderer: Renderer,
        model: Arc<Model>,
    ) -> Order {
        let picture = recipe.picture;
        // These fit their own cameras, and keep only the side that the view is from.
        let refitted = |size: [u32; 2]| Picture { size, target: None, reach: None, ..picture };
        let large = Picture { size: picture.size.map(|side| side * ENLARGEMENT), ..picture };
        let shrinking = picture.size[0].max(picture.size[1]).max(ANIMATION_SIDE);
        let extensions;
        (recipe.picture, extensions) = match self {
            Self::Picture => (picture, vec!["png"]),
            Self::LargePicture => (large, vec!["png"]),
            Self::Cutout => (large.background(Color::TRANSPARENT), vec!["png"]),
            Self::File("obj") => (picture, vec!["obj", "mtl"]),
            Self::File(extension) => (picture, vec![extension]),
            Self::Animation { .. } => (
                refitted(picture.size.map(|side| (side * ANIMATION_SIDE).div_ceil(shrinking))),
                vec!["gif"],
            ),
            Self::Sheet(Sheet::Presets) => (Picture::new(1800, 1800), vec!["png"]),
            Self::Sheet(Sheet::Steps) => (refitted([1800; 2]), vec!["png"]),
            Self::StackFree => (picture, vec!["grow"]),
        };
        let work = move |path: &Path, progress: &Progress| match self {
            Self::Picture | Self::LargePicture | Self::Cutout => {
                recipe.photograph(&renderer, &model, Output::create(path)?, progress)
            }
            Self::File(_) => {
                recipe.export(path, Detail::default(), || Ok(model.geometry.clone()), progress)
            }
            Self::Animation { is_turntable } => recipe.animate(
                path,
                Motion { is_turntable, frames: None, rate: 20.0 },
                &renderer,
                progress,
            ),
            Self::Sheet(sheet) => {
                recipe.options.step.take_if(|_| sheet == Sheet::Presets);
                recipe.sheet(sheet, None, &renderer, Output::create(path)?, progress)
            }
            Self::StackFree => {
                let (text, _) = convert::to_stack_free(&recipe.scene, &recipe.options)?;
                Output::create(path)?.write(|out| out.write_all(text.as_bytes()))
            }
        };
        Order(stem, extensions, Box::new(work))
    }
}
