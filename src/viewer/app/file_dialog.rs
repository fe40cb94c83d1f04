//! Asks for a file: with the system's dialog, or with a plain one of our own where there is none.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use egui::{Context, Key, Ui};

use crate::viewer::{overlays, theme};

/// Nobody cancels a dialog this soon, so a system dialog that ends sooner did not open.
const QUICKEST_ANSWER: Duration = Duration::from_millis(400);

/// The most entries of a folder that are listed.
const MOST_ENTRIES: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Open,
    SaveAs,
    Export,
}

pub struct FileDialog {
    pub purpose: Purpose,
    /// The answer of the system's dialog, and when that was opened. `None` while ours is shown.
    system: Option<(Receiver<Option<PathBuf>>, Instant)>,
    folder: PathBuf,
    /// The folder's entries, each with whether it is a folder, once they have been listed.
    entries: Option<Vec<(bool, PathBuf)>>,
    name: String,
    /// The file that the user has been warned is about to be replaced.
    replaces: Option<PathBuf>,
    problem: Option<String>,
}

/// Whether the system may have a file dialog. Linux needs a desktop portal or zenity for one.
fn has_system_dialog() -> bool {
    let is_set = |name| std::env::var_os(name).is_some();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let has_zenity = || std::env::split_paths(&path).any(|folder| folder.join("zenity").is_file());
    !is_set("ARBORA_PLAIN_DIALOGS")
        && (cfg!(any(target_os = "macos", windows))
            || is_set("DBUS_SESSION_BUS_ADDRESS")
            || has_zenity())
}

impl FileDialog {
    /// Starts in the folder of `suggested`. A dialog for writing also suggests its name.
    pub fn new(purpose: Purpose, suggested: &Path, context: &Context) -> Self {
        let suggested = std::path::absolute(suggested).unwrap_or_default();
        let name = suggested.file_name().filter(|_| purpose != Purpose::Open).unwrap_or_default();
        let mut dialog = Self {
            purpose,
            system: None,
            folder: suggested.parent().unwrap_or(&suggested).to_owned(),
            entries: None,
            name: name.to_string_lossy().into_owned(),
            replaces: None,
            problem: None,
        };
        dialog.system = has_system_dialog().then(|| (dialog.ask_system(context), Instant::now()));
        dialog
    }

    fn title(&self) -> &'static str {
        match self.purpose {
            Purpose::Open => "Open a scene",
            Purpose::SaveAs => "Save the scene as",
            Purpose::Export => "Export to",
        }
    }

    /// macOS wants its dialog to be made on the window's thread. Another thread waits for the answer.
    fn ask_system(&self, context: &Context) -> Receiver<Option<PathBuf>> {
        let dialog =
            rfd::AsyncFileDialog::new().set_title(self.title()).set_directory(&self.folder);
        let answer: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> =
            match self.purpose {
                Purpose::Open => Box::pin(dialog.pick_file()),
                _ => Box::pin(dialog.set_file_name(&self.name).save_file()),
            };
        let (sender, receiver) = channel();
        let context = context.clone();
        std::thread::spawn(move || {
            _ = sender.send(pollster::block_on(answer).map(PathBuf::from));
            context.request_repaint();
        });
        receiver
    }

    /// Returns `Some` once the dialog has ended, with the path unless it was cancelled.
    pub fn show(&mut self, context: &Context) -> Option<Option<PathBuf>> {
        if let Some((answer, opened)) = &self.system {
            match answer.try_recv() {
                Err(TryRecvError::Empty) => return None,
                Ok(path) if path.is_some() || opened.elapsed() > QUICKEST_ANSWER => {
                    return Some(path);
                }
                _ => self.system = None,
            }
        }
        let modal = overlays::dialog("file").show(context, |ui| self.contents(ui));
        modal.inner.clone().or(modal.should_close().then_some(None))
    }

    fn contents(&mut self, ui: &mut Ui) -> Option<Option<PathBuf>> {
        ui.set_width(440.0);
        ui.heading(self.title());
        ui.add(
            egui::Label::new(egui::RichText::new(self.folder.to_string_lossy()).weak()).truncate(),
        );
        let mut chosen = self.list(ui);

        let field = egui::TextEdit::singleline(&mut self.name).hint_text("A name, or a whole path");
        let mut field = field.desired_width(f32::INFINITY).show(ui);
        let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
        if !field.response.has_focus() {
            theme::focus_and_select(ui, &mut field);
        }
        let typed = self.folder.join(self.name.trim());
        if let Some(problem) = self.problem.as_ref().filter(|_| !field.response.changed()) {
            ui.colored_label(theme::WARNING, problem);
        } else {
            self.problem = None;
        }
        let verb = match self.purpose {
            Purpose::Open => "Open",
            _ if self.replaces.as_ref() == Some(&typed) => "Replace",
            _ => "Save",
        };
        let (accepts, cancels) =
            ui.horizontal(|ui| (ui.button(verb).clicked(), ui.button("Cancel").clicked())).inner;
        chosen = chosen.or((accepts || is_entered).then_some(typed));
        if cancels { Some(None) } else { self.choose(chosen?).map(Some) }
    }

    /// Lists the folder. Returns a folder that was clicked, or a file that was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let entries = self.entries.get_or_insert_with(|| {
            let paths =
                self.folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
            let visible = paths.filter(|path| !name_of(path).starts_with('.')).take(MOST_ENTRIES);
            let mut entries: Vec<_> = visible.map(|path| (path.is_dir(), path)).collect();
            entries.sort_by_key(|(is_folder, path)| (!is_folder, name_of(path).to_lowercase()));
            self.folder
                .parent()
                .map(|parent| (true, parent.to_owned()))
                .into_iter()
                .chain(entries)
                .collect()
        });
        let mut chosen = None;
        egui::Frame::new().fill(theme::PAGE).inner_margin(6).show(ui, |ui| {
            let area = egui::ScrollArea::vertical().max_height(240.0).min_scrolled_height(240.0);
            area.auto_shrink(false).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for (is_folder, path) in entries.iter() {
                    let name =
                        if self.folder.starts_with(path) { "..".to_owned() } else { name_of(path) };
                    let row = ui.selectable_label(
                        name == self.name,
                        format!("{name}{}", if *is_folder { "/" } else { "" }),
                    );
                    if row.double_clicked() || (row.clicked() && *is_folder) {
                        chosen = Some(path.clone());
                    } else if row.clicked() {
                        self.name = name;
                    }
                }
            });
        });
        chosen
    }

    /// Enters a folder, or returns the path if it is an answer.
    fn choose(&mut self, path: PathBuf) -> Option<PathBuf> {
        if path.is_dir() {
            if path == self.folder.join(self.name.trim()) {
                self.name.clear();
            }
            self.folder = path.canonicalize().unwrap_or(path);
            self.entries = None;
            return None;
        }
        self.problem = match self.purpose {
            Purpose::Open => (!path.exists()).then(|| "There is no such file.".to_owned()),
            _ => (path.exists() && self.replaces.replace(path.clone()).as_ref() != Some(&path))
                .then(|| format!("{} exists. Replace it?", name_of(&path))),
        };
        self.problem.is_none().then_some(path)
    }
}

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
