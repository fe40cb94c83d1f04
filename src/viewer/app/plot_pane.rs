//! The pane that plots a measure over the steps. Its cursor follows the timeline, and scrubs it.

use std::sync::Arc;

use egui::{Align2, Color32, Rect, Sense, Stroke, TextStyle, Ui, pos2};

use crate::export::plot::{Axis, Series};
use crate::viewer::actions::Action;
use crate::viewer::chart::{Chart, label_width};
use crate::viewer::document::Document;
use crate::viewer::grower::SLOW_GROWTH;
use crate::viewer::inspector::task::Task;
use crate::viewer::{theme, timeline_bar};
use crate::{Measures, Options, Result, Rows, Scene};

const HEIGHT: f32 = 210.0;
const LEAST_HEIGHT: f32 = 120.0;

/// The room around the axes, apart from that of the labels on the left.
const MARGIN: egui::Margin = egui::Margin { left: 0, right: 12, top: 10, bottom: 18 };

/// The room that each tick has at least, across and up.
const TICK_ROOM: [f32; 2] = [48.0, 26.0];

/// What is plotted at first, unless the scene has a measure of its own.
const USUAL_MEASURE: &str = "height";

/// The plant that is measured. The options' step is the last that is.
struct Subject {
    scene: Scene,
    options: Options,
}

#[derive(Default)]
pub struct PlotPane {
    pub is_open: bool,
    /// The name of the measure to show.
    chosen: Option<String>,
    /// What the measures are of, or will be once `task` has ended.
    subject: Option<Subject>,
    task: Option<Task<Result<Measures>>>,
    /// The last that were finished. They stay in view, faintly, until the next are.
    measures: Option<Result<Arc<Measures>>>,
}

impl PlotPane {
    /// The measures of the present plant, and the name of the one that is shown, once they are known.
    pub fn finished(&self) -> Option<(Arc<Measures>, String)> {
        let table = self.measures.as_ref()?.as_ref().ok().filter(|_| self.is_current())?;
        Some((table.clone(), self.series(table).name.to_owned()))
    }

    fn series<'a>(&self, table: &'a Measures) -> Series<'a> {
        let named = |name: &str| Series::all(table).find(|series| series.name == name);
        let chosen = self.chosen.as_deref().and_then(named);
        chosen.or_else(|| named(USUAL_MEASURE)).expect("every table has the usual measure")
    }

    fn is_current(&self) -> bool {
        self.subject.is_some() && self.task.is_none()
    }

    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, actions: &mut Vec<Action>) {
        if !self.is_open {
            *self = Self { chosen: self.chosen.take(), ..Self::default() };
            return;
        }
        self.follow(ui, document);
        let tallest = (0.75 * ui.available_height()).max(LEAST_HEIGHT);
        let panel = egui::Panel::bottom("plot").resizable(true).default_size(HEIGHT);
        let panel = panel.size_range(LEAST_HEIGHT..=tallest);
        panel.frame(theme::panel(14, 8).fill(theme::PAGE)).show(ui, |ui| {
            let table = self.measures.as_ref().and_then(|table| table.as_ref().ok()).cloned();
            self.header(ui, table.as_deref(), actions);
            let (area, response) =
                ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
            let Some(table) = table else {
                if let Some(Err(error)) = &self.measures {
                    let text = error.reports()[0].message();
                    let font = TextStyle::Body.resolve(ui.style());
                    ui.painter().text(
                        area.center(),
                        Align2::CENTER_CENTER,
                        text,
                        font,
                        theme::ERROR,
                    );
                }
                return;
            };
            let series = self.series(&table);
            let chart = chart(ui, area, series);
            if let Some(pointer) = response.interact_pointer_pos() {
                let end = chart.x.range[1] as u32;
                document.go_to(timeline_bar::time_at(ui, pointer, chart.rect, end));
            }
            response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
            paint(ui, &chart, series, self.is_current());
            cursor(ui, &chart, series, document.time());
        });
    }

    /// Stops measuring a plant that has changed, and starts on the new one once that is on screen.
    fn follow(&mut self, ui: &Ui, document: &Document) {
        let Some(scene) = &document.scene else { return };
        // Only the plant counts, and not how it is coloured.
        let options = Options { coloring: None, edges: None, ..document.options().clone() };
        let wanted = document.last_step().max(document.time().ceil() as u32);
        let holds = |subject: &Subject| {
            let last = subject.options.step.unwrap_or(0);
            subject.scene.is(scene)
                && wanted <= last
                && subject.options == options.clone().step(last)
        };
        if self.subject.take_if(|subject| !holds(subject)).is_some() {
            self.task = None;
        }
        if self.subject.is_none() && document.is_settled() {
            self.chosen =
                self.chosen.take().or_else(|| scene.measure_names().next().map(str::to_owned));
            let scene = scene.clone();
            let options = options.step(wanted);
            self.subject = Some(Subject { scene: scene.clone(), options: options.clone() });
            self.task = Some(Task::spawn(ui.ctx(), move |progress| {
                Some(scene.measure_with(&options, Rows::Steps, progress))
            }));
        }
        if let Some(measures) = self.task.as_ref().and_then(Task::poll) {
            self.measures = Some(measures.map(Arc::new));
            self.task = None;
        }
    }

    fn header(&mut self, ui: &mut Ui, table: Option<&Measures>, actions: &mut Vec<Action>) {
        let can_save = self.finished().is_some();
        let left = |ui: &mut Ui| {
            if let Some(table) = table {
                let shown = self.series(table).name;
                let list = egui::ComboBox::from_id_salt("measure").selected_text(shown);
                list.width(130.0).height(320.0).truncate().show_ui(ui, |ui| {
                    for Series { name, .. } in Series::all(table) {
                        if ui.selectable_label(name == shown, name).clicked() {
                            self.chosen = Some(name.to_owned());
                        }
                    }
                });
            }
            if let Some(task) = &self.task {
                ui.weak(format!("Measuring step {}…", task.progress.step()));
                ui.ctx().request_repaint_after(SLOW_GROWTH);
            }
        };
        egui::Sides::new().shrink_left().truncate().show(ui, left, |ui| {
            theme::button(ui, "Close", Action::Plot, actions);
            ui.add_enabled_ui(can_save, |ui| {
                for (text, hint, action) in [
                    ("Save SVG", "This plot, as a figure", Action::SavePlot),
                    ("Save CSV", "Every measure at every step", Action::SaveMeasures),
                ] {
                    actions.extend(ui.button(text).on_hover_text(hint).clicked().then_some(action));
                }
            });
        });
    }
}

fn chart(ui: &Ui, area: Rect, series: Series) -> Chart {
    let mut rect = area - MARGIN;
    let parts = |length: f32, room: f32| f64::from(length / room).max(2.0);
    let y = Axis::holding(series.values.iter().copied(), parts(rect.height(), TICK_ROOM[1]));
    rect.min.x += label_width(ui, &y).max(32.0);
    let x =
        Axis::of_steps(series.values.len().saturating_sub(1), parts(rect.width(), TICK_ROOM[0]));
    Chart { rect, x, y }
}

fn paint(ui: &Ui, chart: &Chart, series: Series, is_current: bool) {
    let color = theme::ACCENT.gamma_multiply(if is_current { 1.0 } else { 0.4 });
    chart.paint_axes(ui);
    for stretch in series.stretches() {
        chart.paint_line(ui.painter(), &stretch, color);
        for &point in stretch.iter().filter(|_| series.has_dots(&stretch)) {
            ui.painter().circle_filled(chart.place(point), 2.75, color);
        }
    }
}

/// Marks the present time, and writes the value at the nearest step beside it.
fn cursor(ui: &Ui, chart: &Chart, series: Series, time: f64) {
    let painter = ui.painter();
    let stroke = Stroke::new(1.5, theme::HIGHLIGHT);
    painter.vline(chart.place([time, 0.0]).x, chart.rect.y_range(), stroke);
    let step = time.round();
    let Some(&value) = series.values.get(step as usize).filter(|value| value.is_finite()) else {
        return;
    };
    let dot = chart.place([step, value]);
    painter.circle(dot, 4.5, Color32::WHITE, stroke);

    let is_count = value.fract() == 0.0 && (0.0..1e15).contains(&value);
    let text = if is_count { theme::grouped(value) } else { theme::brief(value) };
    let text = painter.layout_no_wrap(text, TextStyle::Body.resolve(ui.style()), theme::INK);
    // Most measures rise, which leaves room above the dot and to its left.
    let corner = pos2(dot.x - 9.0, dot.y - 5.0) - text.size();
    let left = if corner.x < chart.rect.left() { dot.x + 9.0 } else { corner.x };
    let top = if corner.y < chart.rect.top() - 8.0 { dot.y + 7.0 } else { corner.y };
    let place = Rect::from_min_size(pos2(left, top), text.size());
    painter.rect_filled(place.expand2(egui::vec2(3.0, 1.0)), 3.0, theme::PAGE.gamma_multiply(0.85));
    painter.galley(place.min, text, theme::INK);
}
