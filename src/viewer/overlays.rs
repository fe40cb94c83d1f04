//! The cards and dialogs over the plant: errors, progress, notices and the help.

use std::time::Instant;

use egui::{Align2, Color32, Context, Key, Rect, RichText, Ui};

use super::actions::{BINDINGS, GESTURES};
use super::document::Document;
use super::theme;
use crate::Report;

const MARGIN: f32 = 14.0;

/// Shows a card with a border of colour `edge` at a corner of the view.
pub fn float(
    context: &Context,
    name: &str,
    view: Rect,
    corner: Align2,
    edge: Color32,
    contents: impl FnOnce(&mut Ui),
) {
    let room = view.shrink(MARGIN);
    egui::Area::new(egui::Id::unique(name))
        .pivot(corner)
        .fixed_pos(corner.pos_in_rect(&room))
        .default_size(room.size())
        .show(context, |ui| {
            theme::card(edge).show(ui, |ui| {
                ui.set_max_width((room.width() - 30.0).max(40.0));
                contents(ui);
            });
        });
}

/// Shows the current error, or else a collapsed list of any warnings.
pub fn reports(context: &Context, view: Rect, document: &Document) {
    let list = |ui: &mut Ui, reports: &[&Report], color: Color32| {
        ui.set_max_height(view.height() * 0.45);
        egui::ScrollArea::vertical()
            .min_scrolled_height(view.height() * 0.45)
            .show(ui, |ui| reports.iter().for_each(|report| show_report(ui, report, color)));
    };
    let warnings: Vec<&Report> = document.warnings().collect();
    if let Some(error) = document.error() {
        float(context, "errors", view, Align2::LEFT_TOP, theme::ERROR, |ui| {
            list(ui, &error.reports().iter().collect::<Vec<_>>(), theme::ERROR)
        });
    } else if let Some(first) = warnings.first() {
        let summary = if warnings.len() == 1 {
            format!("Warning: {}", first.message())
        } else {
            format!("{} warnings", warnings.len())
        };
        float(context, "warnings", view, Align2::LEFT_TOP, theme::WARNING, |ui| {
            egui::CollapsingHeader::new(RichText::new(summary).color(theme::WARNING))
                .id_salt("list")
                .show_unindented(ui, |ui| list(ui, &warnings, theme::WARNING));
        });
    }
}

fn show_report(ui: &mut Ui, report: &Report, color: Color32) {
    let text = report.to_string();
    let (headline, rest) = text.split_once('\n').unwrap_or((&text, ""));
    ui.label(RichText::new(headline).color(color));
    ui.add(egui::Label::new(RichText::new(rest).monospace()).selectable(true));
}

pub fn progress(context: &Context, view: Rect, document: &Document) {
    let Some(reached) = document.progress() else { return };
    let target = document.step();
    let text = if reached < target {
        format!("Growing step {} of {target}", reached + 1)
    } else {
        format!("Drawing step {target}")
    };
    let share = (reached + 1) as f32 / (target + 2) as f32;
    bar(context, "progress", view, Align2::CENTER_TOP, share, |ui| _ = ui.label(text));
}

/// Shows the progress of an export. Returns whether the user clicked Stop.
pub fn export(context: &Context, view: Rect, activity: &str, share: f32) -> bool {
    let text = format!("{}{}…", activity[..1].to_uppercase(), &activity[1..]);
    let mut stops = false;
    bar(context, "export", view, Align2::RIGHT_BOTTOM, share, |ui| {
        (_, stops) =
            egui::Sides::new().show(ui, |ui| ui.label(text), |ui| ui.button("Stop").clicked());
    });
    stops
}

fn bar(
    context: &Context,
    name: &str,
    view: Rect,
    corner: Align2,
    share: f32,
    heading: impl FnOnce(&mut Ui),
) {
    float(context, name, view, corner, theme::RULE, |ui| {
        ui.set_width(190.0);
        heading(ui);
        ui.add(egui::ProgressBar::new(share).desired_height(5.0).fill(theme::ACCENT));
    });
}

/// Shows that the picture is still being refined.
pub fn refining(ui: &Ui, area: Rect, color: Color32) {
    let font = egui::TextStyle::Small.resolve(ui.style());
    let at = area.right_bottom() - egui::vec2(MARGIN, 8.0);
    ui.painter().text(at, Align2::RIGHT_BOTTOM, "Refining…", font, color.gamma_multiply(0.6));
}

/// A message that is shown for a few seconds.
pub struct Notice {
    pub text: String,
    pub is_error: bool,
    pub since: Instant,
}

pub fn notices(context: &Context, view: Rect, notices: &[Notice]) {
    float(context, "notices", view, Align2::LEFT_BOTTOM, theme::RULE, |ui| {
        for Notice { text, is_error, .. } in notices {
            ui.colored_label(if *is_error { theme::ERROR } else { theme::ACCENT }, text);
        }
    });
}

pub fn dialog(name: &str) -> egui::Modal {
    egui::Modal::new(egui::Id::unique(name)).frame(theme::card(theme::RULE).inner_margin(22))
}

/// Shows the help. Returns whether the user closed it.
pub fn help(context: &Context) -> bool {
    let table = |ui: &mut Ui, title: &str, rows: &mut dyn Iterator<Item = (String, &str)>| {
        ui.vertical(|ui| {
            theme::section(ui, title);
            egui::Grid::new(title).spacing([16.0, 1.0]).min_row_height(16.0).show(ui, |ui| {
                for (input, effect) in rows {
                    ui.label(RichText::new(input).color(theme::ACCENT));
                    ui.label(effect);
                    ui.end_row();
                }
            });
        });
    };
    let modal = dialog("help").show(context, |ui| {
        ui.heading("Using Arbora");
        let height = context.content_rect().height() - 110.0;
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(
            ui,
            |ui| {
                ui.horizontal_top(|ui| {
                    table(
                        ui,
                        "Keys",
                        &mut BINDINGS
                            .iter()
                            .map(|binding| (binding.keys_text(), binding.description)),
                    );
                    ui.add_space(24.0);
                    table(
                        ui,
                        "Mouse and trackpad",
                        &mut GESTURES.iter().map(|&(input, effect)| (input.to_owned(), effect)),
                    );
                })
            },
        );
    });
    modal.should_close()
}

/// Asks a question, whose answers each have a label and a key. Dismissing it gives the last answer.
pub fn ask<T: Copy>(
    context: &Context,
    heading: &str,
    text: &str,
    answers: [(&str, Key, T); 3],
) -> Option<T> {
    let modal = dialog(heading).show(context, |ui| {
        ui.heading(heading);
        ui.label(text);
        ui.add_space(8.0);
        let mut given = None;
        ui.horizontal(|ui| {
            for (label, key, answer) in answers {
                let button = ui.add(egui::Button::new(label).shortcut_text(key.name()));
                if button.clicked() || ui.input(|input| input.key_pressed(key)) {
                    given = Some(answer);
                }
            }
        });
        given
    });
    let [.., (_, _, last)] = answers;
    modal.inner.or(modal.should_close().then_some(last))
}
