//! The pane that shows the scene's text, with its errors at their lines.

use egui::{Align, Align2, Color32, Rect, RichText, Sense, TextStyle, Ui, pos2};

use super::document::Document;
use super::draft::Draft;
use super::keys::Action;
use super::{highlight, theme};

const WIDTH: f32 = 470.0;
const GUTTER: i8 = 36;

/// A longer text would take more than a frame to lay out.
const LONGEST: usize = 200_000;

#[derive(Default)]
pub struct Editor {
    pub is_open: bool,
    /// Whether the next frame gives it the keyboard.
    pub takes_focus: bool,
    /// The line of the rule that was last marked, and a line to scroll to.
    marked: Option<usize>,
    sought: Option<usize>,
}

/// What is said of a line.
struct Remark {
    line: Option<usize>,
    message: String,
    hint: String,
    color: Color32,
}

impl Editor {
    /// `rule` is the line of the rule that made what was clicked.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        rule: Option<usize>,
        actions: &mut Vec<Action>,
    ) {
        if std::mem::replace(&mut self.marked, rule) != rule {
            self.sought = rule;
        }
        let errors = document
            .error()
            .into_iter()
            .flat_map(|error| error.reports())
            .map(|report| (report, theme::ERROR));
        let warnings = document
            .warnings()
            .filter(|_| document.error().is_none())
            .map(|report| (report, theme::WARNING));
        let remarks: Vec<Remark> = errors
            .chain(warnings)
            .map(|(report, color)| Remark {
                line: report.own_line(),
                message: report.message().to_owned(),
                hint: report.hint().unwrap_or_default().to_owned(),
                color,
            })
            .collect();

        let (room, bar) = (
            ui.available_width(),
            egui::Frame::new().fill(theme::PANEL).inner_margin(egui::Margin::symmetric(12, 8)),
        );
        let pane = egui::Panel::right("editor")
            .default_size(WIDTH)
            .size_range((0.3 * room).min(220.0)..=0.6 * room);
        pane.frame(egui::Frame::new().fill(theme::PAGE)).show(ui, |ui| {
            egui::Panel::top("file").frame(bar).show(ui, |ui| header(ui, &mut document.draft, actions));
            if !remarks.is_empty() {
                egui::Panel::bottom("remarks").frame(bar).show(ui, |ui| self.list(ui, &remarks));
            }
            egui::ScrollArea::vertical().id_salt("text").auto_shrink(false).show(ui, |ui| {
                if document.draft.text.len() > LONGEST {
                    ui.weak("This scene is too long to edit here. Save it from another editor, and the plant follows.");
                } else if document.draft.is_read() {
                    self.page(ui, &mut document.draft, &remarks);
                }
            });
        });
    }

    fn list(&mut self, ui: &mut Ui, remarks: &[Remark]) {
        egui::ScrollArea::vertical().max_height(130.0).min_scrolled_height(130.0).show(ui, |ui| {
            for Remark { line, message, hint, color } in remarks {
                let text = line.map_or(message.clone(), |line| format!("Line {line}: {message}"));
                if ui
                    .add(egui::Label::new(RichText::new(text).color(*color)).sense(Sense::click()))
                    .clicked()
                {
                    self.sought = *line;
                }
                ui.label(RichText::new(hint).small().weak());
            }
        });
    }

    fn page(&mut self, ui: &mut Ui, draft: &mut Draft, remarks: &[Remark]) {
        let font = TextStyle::Monospace.resolve(ui.style());
        let mut lay_out = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
            let mut job = highlight::job(text.as_str(), &font);
            job.wrap.max_width = width;
            ui.painter().layout_job(job)
        };
        let behind = ui.painter().add(egui::Shape::Noop);
        let page = egui::TextEdit::multiline(&mut draft.text)
            .id(egui::Id::unique("page"))
            .code_editor()
            .frame(
                egui::Frame::new()
                    .inner_margin(egui::Margin { left: GUTTER, ..egui::Margin::same(8) }),
            )
            .desired_width(f32::INFINITY)
            .min_size(ui.available_size())
            .layouter(&mut lay_out)
            .show(ui);
        if page.response.changed() {
            draft.follow_text();
        }
        if std::mem::take(&mut self.takes_focus) {
            page.response.request_focus();
        }

        let (mut bands, sight) = (Vec::new(), ui.clip_rect());
        for (line, rows) in (1..).zip(page.galley.rows.split_inclusive(|row| row.ends_with_newline))
        {
            let [first, last] = [0, rows.len() - 1]
                .map(|row| rows[row].rect().translate(page.galley_pos.to_vec2()));
            let row = first.union(last);
            if self.sought.take_if(|sought| *sought == line).is_some() {
                ui.scroll_to_rect(
                    Rect::from_x_y_ranges(sight.x_range(), row.y_range()),
                    Some(Align::Center),
                );
            }
            if !sight.y_range().intersects(row.y_range()) {
                continue;
            }
            let remark = remarks.iter().find(|remark| remark.line == Some(line));
            let color = remark
                .map(|remark| remark.color)
                .or((self.marked == Some(line)).then_some(theme::HIGHLIGHT));
            bands.extend(color.map(|color| {
                egui::Shape::rect_filled(
                    Rect::from_x_y_ranges(sight.x_range(), row.y_range()),
                    0.0,
                    color.gamma_multiply(0.13),
                )
            }));
            ui.painter().text(
                pos2(page.galley_pos.x - 10.0, row.top()),
                Align2::RIGHT_TOP,
                line,
                font.clone(),
                color.unwrap_or(theme::FAINT.gamma_multiply(0.55)),
            );
            if let Some(Remark { message, color, .. }) = remark {
                ui.painter().text(
                    last.right_center() + egui::vec2(16.0, 0.0),
                    Align2::LEFT_CENTER,
                    message,
                    TextStyle::Small.resolve(ui.style()),
                    *color,
                );
            }
        }
        ui.painter().set(behind, bands);
    }
}

fn header(ui: &mut Ui, draft: &mut Draft, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
            theme::button(ui, "Close", Action::Editor, actions);
            ui.add_enabled_ui(!draft.has_conflict, |ui| {
                theme::button(ui, "Save", Action::Save, actions)
            });
            let name = format!(
                "{}{}",
                draft.origin.file_name(),
                if draft.is_edited() { " (edited)" } else { "" }
            );
            ui.with_layout(egui::Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(name).truncate())
            });
        });
    });
    if draft.has_conflict {
        ui.colored_label(theme::WARNING, "The file has changed since you began to edit.");
        ui.horizontal(|ui| {
            draft.has_conflict = !ui.button("Keep mine").clicked();
            if ui.button("Take the file's").clicked() {
                draft.revert();
            }
        });
    }
}
