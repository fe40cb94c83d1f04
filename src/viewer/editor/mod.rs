//! The pane that shows the scene's text, with its errors at their lines.

mod find;

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditOutput;
use egui::{Align, Align2, Color32, Rect, RichText, Sense, Shape, TextStyle, Ui, pos2};

use self::find::{Find, Found};
use super::actions::Action;
use super::document::Document;
use super::source_buffer::SourceBuffer;
use super::{highlight, theme};

const WIDTH: f32 = 470.0;
const GUTTER: i8 = 36;
const MAX_HIGHLIGHTS: usize = 500;

/// The longest editable text, in bytes. A longer one would take more than a frame to lay out.
const MAX_TEXT_BYTES: usize = 200_000;
const TOO_LONG: &str =
    "This scene is too long to edit here. Save it from another editor, and the plant follows.";

#[derive(Default)]
pub struct Editor {
    pub is_open: bool,
    /// Whether the next frame gives the editor the keyboard focus.
    pub takes_focus: bool,
    pub find: Find,
    /// The line of the rule that made the inspected shape.
    marked: Option<usize>,
    scroll_to: Option<usize>,
}

/// An error or a warning, as the editor shows it.
struct Annotation {
    line: Option<usize>,
    message: String,
    hint: String,
    color: Color32,
}

impl Editor {
    /// `rule` is the line to highlight.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        rule: Option<usize>,
        actions: &mut Vec<Action>,
    ) {
        if std::mem::replace(&mut self.marked, rule) != rule {
            self.scroll_to = rule;
        }
        let (reports, color): (Vec<_>, _) = match document.error() {
            Some(error) => (error.reports().iter().collect(), theme::ERROR),
            None => (document.warnings().collect(), theme::WARNING),
        };
        let annotations: Vec<Annotation> = reports
            .into_iter()
            .map(|report| Annotation {
                line: report.own_line(),
                message: report.message().to_owned(),
                hint: report.hint().unwrap_or_default().to_owned(),
                color,
            })
            .collect();

        let room = ui.available_width();
        let is_finding = self.find.is_open;
        let bar = theme::panel(12, 8);
        let pane = egui::Panel::right("editor")
            .default_size(WIDTH)
            .size_range((0.3 * room).min(220.0)..=0.6 * room);
        pane.frame(egui::Frame::new().fill(theme::PAGE)).show(ui, |ui| {
            let buffer = &mut document.buffer;
            egui::Panel::top("file").frame(bar).show(ui, |ui| header(ui, buffer, actions));
            let find = |ui: &mut Ui| ui.horizontal(|ui| self.find.show(ui, &buffer.text)).inner;
            let found = is_finding
                .then(|| egui::Panel::top("find").frame(bar).show(ui, find).inner)
                .flatten();
            if !annotations.is_empty() {
                egui::Panel::bottom("list").frame(bar).show(ui, |ui| self.list(ui, &annotations));
            }
            egui::ScrollArea::vertical().id_salt("text").auto_shrink(false).show(ui, |ui| {
                if buffer.text.len() > MAX_TEXT_BYTES {
                    ui.weak(TOO_LONG);
                } else if buffer.is_read() {
                    self.text_area(ui, buffer, &annotations, found);
                }
            });
        });
    }

    fn list(&mut self, ui: &mut Ui, annotations: &[Annotation]) {
        egui::ScrollArea::vertical().max_height(130.0).min_scrolled_height(130.0).show(ui, |ui| {
            for Annotation { line, message, hint, color } in annotations {
                let text = line.map_or(message.clone(), |line| format!("Line {line}: {message}"));
                let label = egui::Label::new(RichText::new(text).color(*color));
                if ui.add(label.sense(Sense::click())).clicked() {
                    self.scroll_to = *line;
                }
                ui.label(RichText::new(hint).small().weak());
            }
        });
    }

    fn text_area(
        &mut self,
        ui: &mut Ui,
        buffer: &mut SourceBuffer,
        annotations: &[Annotation],
        found: Option<Found>,
    ) {
        let font = TextStyle::Monospace.resolve(ui.style());
        let mut lay_out = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
            let mut job = highlight::job(text.as_str(), &font);
            job.wrap.max_width = width;
            ui.painter().layout_job(job)
        };
        let behind = ui.painter().add(Shape::Noop);
        let margin = egui::Margin { left: GUTTER, ..egui::Margin::same(8) };
        let mut page = egui::TextEdit::multiline(&mut buffer.text)
            .id(egui::Id::unique("page"))
            .code_editor()
            .frame(egui::Frame::new().inner_margin(margin))
            .desired_width(f32::INFINITY)
            .min_size(ui.available_size())
            .layouter(&mut lay_out)
            .show(ui);
        if page.response.changed() {
            buffer.reparse();
        }
        if std::mem::take(&mut self.takes_focus) {
            page.response.request_focus();
        }

        let mut bands = self.show_matches(ui, &mut page, found);
        let visible = ui.clip_rect();
        for (line, rows) in (1..).zip(page.galley.rows.split_inclusive(|row| row.ends_with_newline))
        {
            let [first, last] = [0, rows.len() - 1]
                .map(|row| rows[row].rect().translate(page.galley_pos.to_vec2()));
            let row = Rect::from_x_y_ranges(visible.x_range(), first.union(last).y_range());
            if self.scroll_to.take_if(|scroll_to| *scroll_to == line).is_some() {
                ui.scroll_to_rect(row, Some(Align::Center));
            }
            if !visible.y_range().intersects(row.y_range()) {
                continue;
            }
            let annotation = annotations.iter().find(|annotation| annotation.line == Some(line));
            let highlight = (self.marked == Some(line)).then_some(theme::HIGHLIGHT);
            let color = annotation.map(|annotation| annotation.color).or(highlight);
            bands.extend(
                color.map(|color| Shape::rect_filled(row, 0.0, color.gamma_multiply(0.13))),
            );
            let at = pos2(page.galley_pos.x - 10.0, row.top());
            let color = color.unwrap_or(theme::FAINT.gamma_multiply(0.55));
            ui.painter().text(at, Align2::RIGHT_TOP, line, font.clone(), color);
            if let Some(Annotation { message, .. }) = annotation {
                let at = last.right_center() + egui::vec2(16.0, 0.0);
                let font = TextStyle::Small.resolve(ui.style());
                ui.painter().text(at, Align2::LEFT_CENTER, message, font, color);
            }
        }
        ui.painter().set(behind, bands);
    }

    /// Does what the find bar asks, and returns highlights for the matches. The current one gets two.
    fn show_matches(&self, ui: &Ui, page: &mut TextEditOutput, found: Option<Found>) -> Vec<Shape> {
        let rect = |range: &std::ops::Range<usize>| {
            let [start, end] =
                [range.start, range.end].map(|at| page.galley.pos_from_cursor(CCursor::new(at)));
            start.union(end).translate(page.galley_pos.to_vec2())
        };
        let current = self.find.current();
        if let Some(current) = current.filter(|_| found.is_some()) {
            ui.scroll_to_rect(rect(current), Some(Align::Center));
        }
        let visible = self
            .find
            .matches
            .iter()
            .take(MAX_HIGHLIGHTS)
            .chain(current)
            .filter(|_| self.find.is_open);
        let highlight =
            |range| Shape::rect_filled(rect(range), 2.0, theme::HIGHLIGHT.gamma_multiply(0.25));
        let highlights = visible.map(highlight).collect();
        if found == Some(Found::Closed) {
            if let Some(range) = current {
                let selection =
                    CCursorRange::two(CCursor::new(range.start), CCursor::new(range.end));
                page.state.cursor.set_char_range(Some(selection));
                page.state.clone().store(ui.ctx(), page.response.id);
            }
            page.response.request_focus();
            ui.ctx().request_repaint();
        }
        highlights
    }
}

fn header(ui: &mut Ui, buffer: &mut SourceBuffer, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
            theme::button(ui, "Close", Action::Editor, actions);
            ui.add_enabled_ui(!buffer.has_conflict, |ui| {
                theme::button(ui, "Save", Action::Save, actions)
            });
            let state = if buffer.is_edited() { " (edited)" } else { "" };
            let name = format!("{}{state}", buffer.origin.file_name());
            ui.with_layout(egui::Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(name).truncate())
            });
        });
    });
    if buffer.has_conflict {
        ui.colored_label(theme::WARNING, "The file has changed since you began to edit.");
        ui.horizontal(|ui| {
            buffer.has_conflict = !ui.button("Keep mine").clicked();
            if ui.button("Take the file's").clicked() {
                buffer.revert();
            }
        });
    }
}
