//! The export dialog: what to write, where, and at what size and detail.

use std::path::{Path, PathBuf};

use egui::{Context, Key, Ui};

use crate::export::file::unused_path;
use crate::export::{Detail, Instancing, MeshOptions};
use crate::limits;
use crate::studio::{Motion, Sheet};
use crate::viewer::exporter::{ExportKind, ExportSettings};
use crate::viewer::{overlays, theme};

/// The longest side of an animation, in pixels, unless the user asks for more.
const ANIMATION_SIDE: u32 = 720;
const SHEET_SIDE: u32 = 1800;
const LONGEST_SIDE: u32 = 32_768;

/// What a mesh's budget of triangles and its height in metres are, when they are first asked for.
const USUAL_TRIANGLES: u64 = 20_000;
const USUAL_HEIGHT: f64 = 10.0;

const KINDS: [(&str, &[(&str, ExportKind)]); 4] = [
    (
        "Picture",
        &[
            ("PNG", ExportKind::Picture),
            ("SVG", ExportKind::File("svg")),
            ("Sheet of presets", ExportKind::Sheet(Sheet::Presets)),
            ("Sheet of steps", ExportKind::Sheet(Sheet::Steps)),
        ],
    ),
    (
        "Animation",
        &[
            ("Growth GIF", ExportKind::Animation(Motion::Growth)),
            ("Turntable GIF", ExportKind::Animation(Motion::Turntable)),
            ("Wind GIF", ExportKind::Animation(Motion::Breeze)),
        ],
    ),
    ("Mesh", &[("glTF", ExportKind::File("glb")), ("OBJ", ExportKind::File("obj"))]),
    (
        "Other",
        &[
            ("Segments as CSV", ExportKind::File("csv")),
            ("Spreadsheet", ExportKind::File("xlsx")),
            ("Scene without brackets", ExportKind::StackFree),
        ],
    ),
];

pub enum Answer {
    Export(PathBuf),
    /// The user wants a file dialog, starting at this path.
    Browse(PathBuf),
    Cancel,
}

/// It keeps its settings, and its folder, from one export to the next.
pub struct ExportDialog {
    pub is_open: bool,
    pub settings: ExportSettings,
    path: String,
    /// The file that the user has agreed to replace, or has been warned of.
    replaces: Option<PathBuf>,
    /// The size of the view, in pixels.
    view_size: [u32; 2],
    takes_focus: bool,
}

impl ExportDialog {
    pub fn new() -> Self {
        let settings = ExportSettings::screenshot([0; 2]);
        Self {
            is_open: false,
            settings,
            path: String::new(),
            replaces: None,
            view_size: [0; 2],
            takes_focus: false,
        }
    }

    /// `stem` suggests the file's name.
    pub fn open(&mut self, stem: &str, view_size: [u32; 2]) {
        if std::mem::replace(&mut self.view_size, view_size) != view_size {
            self.settings.size = self.usual_size();
        }
        self.suggest(stem);
        self.is_open = true;
        self.takes_focus = true;
    }

    /// Takes the answer of a file dialog, which has already asked about replacing the file.
    pub fn set_path(&mut self, path: PathBuf) {
        self.path = path.display().to_string();
        self.replaces = Some(path);
    }

    fn suggest(&mut self, stem: &str) {
        let folder = Path::new(&self.path).parent().map(Path::to_owned);
        let folder = folder.unwrap_or_else(|| std::env::current_dir().unwrap_or_default());
        self.path =
            unused_path(&folder, stem, &self.settings.kind.extensions()).display().to_string();
        self.replaces = None;
    }

    fn usual_size(&self) -> [u32; 2] {
        let longest = self.view_size[0].max(self.view_size[1]).max(ANIMATION_SIDE);
        match self.settings.kind {
            ExportKind::Animation(_) => {
                self.view_size.map(|side| (side * ANIMATION_SIDE).div_ceil(longest))
            }
            ExportKind::Sheet(_) => [SHEET_SIDE; 2],
            _ => self.view_size.map(|side| 2 * side),
        }
    }

    /// The path as typed, with the format's extension added unless it is there.
    fn target(&self) -> PathBuf {
        let extension = self.settings.kind.extensions()[0];
        let path = PathBuf::from(self.path.trim());
        let has_it = path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
        if has_it { path } else { path.with_added_extension(extension) }
    }

    /// `stem_for` suggests a file name for each kind of export.
    pub fn show(
        &mut self,
        context: &Context,
        stem_for: impl Fn(ExportKind) -> String,
    ) -> Option<Answer> {
        let modal = overlays::dialog("export").show(context, |ui| {
            ui.set_width(470.0);
            ui.heading("Export");
            ui.add_space(6.0);
            let before = self.settings.kind;
            let grid = egui::Grid::new("settings").num_columns(2).spacing([16.0, 8.0]);
            grid.show(ui, |ui| self.options(ui));
            if self.settings.kind != before {
                self.settings.size = self.usual_size();
                self.suggest(&stem_for(self.settings.kind));
            }
            self.place(ui)
        });
        let is_dismissed = modal.should_close();
        modal.inner.or(is_dismissed.then_some(Answer::Cancel))
    }

    fn options(&mut self, ui: &mut Ui) {
        let ExportSettings { kind, size, detail, mesh, is_transparent, is_high_quality } =
            &mut self.settings;
        let mut row = |name: &str, contents: &mut dyn FnMut(&mut Ui)| {
            ui.weak(name);
            ui.horizontal(contents);
            ui.end_row();
        };
        for (name, kinds) in KINDS {
            row(name, &mut |ui| theme::choice(ui, kind, kinds.iter().copied()));
        }
        // A mesh has two rows in place of a picture's, and any other row that does not apply is disabled
        // and not hidden, so that the dialog keeps its size.
        if let ExportKind::File(format @ ("glb" | "obj")) = *kind {
            let MeshOptions { triangles, lods, instances, height, has_wind_weights } = mesh;
            row("Size", &mut |ui| {
                optional(ui, "At most", triangles, USUAL_TRIANGLES, |value| {
                    egui::DragValue::new(value)
                        .range(2..=limits::WRITTEN_TRIANGLES)
                        .speed(100)
                        .suffix(" triangles")
                });
                optional(ui, "Height", height, USUAL_HEIGHT, |value| {
                    egui::DragValue::new(value)
                        .range(limits::METRES)
                        .speed(0.1)
                        .max_decimals(3)
                        .suffix(" m")
                });
            });
            row("For games", &mut |ui| {
                ui.add_enabled_ui(format == "glb", |ui| {
                    ui.add(egui::DragValue::new(lods).range(1..=limits::LODS).prefix("LODs: "));
                    let mut has_instances = instances.is_some();
                    ui.checkbox(&mut has_instances, "Instances");
                    *instances = has_instances.then_some(Instancing::All);
                    ui.checkbox(has_wind_weights, "Wind weights");
                });
            });
        } else {
            row("Size", &mut |ui| {
                ui.add_enabled_ui(kind.is_picture(), |ui| {
                    let [width, height] = size;
                    ui.add(egui::DragValue::new(width).range(1..=LONGEST_SIDE));
                    ui.label("×");
                    ui.add(egui::DragValue::new(height).range(1..=LONGEST_SIDE));
                    let times = |factor: u32| self.view_size.map(|side| factor * side);
                    theme::choice(
                        ui,
                        size,
                        [("As the view", times(1)), ("2×", times(2)), ("4×", times(4))],
                    );
                });
            });
            row("Background", &mut |ui| {
                ui.add_enabled(
                    kind.is_picture(),
                    egui::Checkbox::new(is_transparent, "Transparent"),
                );
            });
            row("Light", &mut |ui| {
                let is_rendered = kind.is_picture() && !matches!(kind, ExportKind::File(_));
                ui.add_enabled(
                    is_rendered,
                    egui::Checkbox::new(is_high_quality, "High quality, slowly"),
                );
            });
        }
        row("Detail", &mut |ui| {
            let levels = [("Low", Detail::Low), ("Medium", Detail::Medium), ("High", Detail::High)];
            let has_detail = matches!(kind, ExportKind::File("glb" | "obj" | "svg"));
            ui.add_enabled_ui(has_detail, |ui| theme::choice(ui, detail, levels));
        });
    }

    fn place(&mut self, ui: &mut Ui) -> Option<Answer> {
        theme::section(ui, "Save to");
        let mut answer = None;
        ui.horizontal(|ui| {
            let mut field =
                egui::TextEdit::singleline(&mut self.path).desired_width(370.0).show(ui);
            if std::mem::take(&mut self.takes_focus) {
                theme::focus_and_select(ui, &mut field);
            }
            if ui.button("Browse…").clicked() {
                answer = Some(Answer::Browse(self.target()));
            }
        });
        let target = self.target();
        let extensions = self.settings.kind.extensions();
        let exists = || {
            extensions.iter().any(|extension| target.with_extension(extension).exists())
                || target.exists()
        };
        let is_warned = self.replaces.as_ref() == Some(&target) && exists();
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            let accepts = ui.button(if is_warned { "Replace" } else { "Export" }).clicked();
            if (accepts || ui.input(|input| input.key_pressed(Key::Enter)))
                && !self.path.trim().is_empty()
            {
                answer = (is_warned || !exists()).then(|| Answer::Export(target.clone()));
                self.replaces = Some(target.clone());
                ui.ctx().request_repaint();
            }
            if ui.button("Cancel").clicked() {
                answer = Some(Answer::Cancel);
            }
            if is_warned {
                ui.colored_label(theme::WARNING, "That file exists.");
            }
        });
        answer
    }
}

/// Shows a box that gives a setting a value, and the field of that value.
fn optional<T: Copy>(
    ui: &mut Ui,
    name: &str,
    setting: &mut Option<T>,
    usual: T,
    field: impl FnOnce(&mut T) -> egui::DragValue<'_>,
) {
    let mut is_set = setting.is_some();
    let mut value = setting.unwrap_or(usual);
    ui.checkbox(&mut is_set, name);
    ui.add_enabled(is_set, field(&mut value));
    *setting = is_set.then_some(value);
}
