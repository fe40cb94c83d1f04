//! The colours, spacing and small widgets that the panels share.

use std::path::PathBuf;

use egui::text::CCursorRange;
use egui::text_edit::TextEditOutput;
use egui::{Color32, CornerRadius, FontId, Margin, Pos2, Rect, RichText, Stroke, TextStyle, Ui};

use super::actions::Action;

pub const PANEL: Color32 = Color32::from_rgb(0xec, 0xe9, 0xe0);
pub const PAPER: Color32 = Color32::from_rgb(0xf7, 0xf5, 0xef);
pub const PAGE: Color32 = Color32::from_rgb(0xfe, 0xfd, 0xfa);
pub const INK: Color32 = Color32::from_rgb(0x22, 0x26, 0x20);
pub const FAINT: Color32 = Color32::from_rgb(0x62, 0x66, 0x5b);
pub const RULE: Color32 = Color32::from_rgb(0xd3, 0xcf, 0xc2);
pub const ACCENT: Color32 = Color32::from_rgb(0x4a, 0x7a, 0x3a);
pub const HIGHLIGHT: Color32 = Color32::from_rgb(0xe8, 0x6a, 0x10);
pub const ERROR: Color32 = Color32::from_rgb(0xb3, 0x2d, 0x24);
pub const WARNING: Color32 = Color32::from_rgb(0x96, 0x62, 0x00);

/// The texture coordinates of a whole texture.
pub const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Light);
    context.global_style_mut(|style| {
        for (text, size) in [
            (TextStyle::Body, 14.0),
            (TextStyle::Button, 14.0),
            (TextStyle::Small, 11.5),
            (TextStyle::Heading, 20.0),
        ] {
            style.text_styles.insert(text, FontId::proportional(size));
        }
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(12.5));
        style.spacing.item_spacing = egui::vec2(6.0, 6.0);
        style.spacing.button_padding = egui::vec2(8.0, 3.0);
        style.spacing.slider_rail_height = 4.0;
        style.spacing.scroll = egui::style::ScrollStyle {
            dormant_handle_opacity: 0.3,
            ..egui::style::ScrollStyle::thin()
        };
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;

        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PAPER;
        visuals.weak_text_color = Some(FAINT);
        visuals.slider_trailing_fill = true;
        visuals.handle_shape = egui::style::HandleShape::Circle;
        visuals.selection.bg_fill = Color32::from_rgb(0xa9, 0xc7, 0x94);
        visuals.selection.stroke = Stroke::new(1.0, INK);
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = RULE;
        for (state, fill) in [
            (&mut widgets.inactive, 0xdc),
            (&mut widgets.hovered, 0xd0),
            (&mut widgets.active, 0xc4),
            (&mut widgets.open, 0xd0),
        ] {
            let fill = Color32::from_rgb(fill, fill - 3, fill - 15);
            state.bg_fill = fill;
            state.weak_bg_fill = fill;
            state.corner_radius = CornerRadius::same(4);
            state.fg_stroke.color = INK;
        }
        widgets.noninteractive.fg_stroke.color = INK;
    });
}

/// The frame of a panel, with these horizontal and vertical margins.
pub fn panel(x: i8, y: i8) -> egui::Frame {
    egui::Frame::new().fill(PANEL).inner_margin(Margin::symmetric(x, y))
}

/// The frame of a card that floats over the plant.
pub fn card(edge: Color32) -> egui::Frame {
    egui::Frame::new()
        .fill(PAPER)
        .stroke(Stroke::new(1.0, edge))
        .corner_radius(6)
        .inner_margin(Margin::symmetric(14, 10))
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(10.0);
    ui.label(RichText::new(title.to_uppercase()).small().color(FAINT).extra_letter_spacing(1.0));
}

/// Shows a button that requests an action, with its key in the tooltip.
pub fn button(ui: &mut Ui, text: &str, action: Action, actions: &mut Vec<Action>) {
    if ui.button(text).on_hover_text(action.tooltip()).clicked() {
        actions.push(action);
    }
}

/// Shows a button for each recent file.
pub fn recent_files(ui: &mut Ui, paths: &[PathBuf], actions: &mut Vec<Action>) {
    for (index, path) in paths.iter().enumerate() {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if ui.button(name).on_hover_text(path.to_string_lossy()).clicked() {
            actions.push(Action::OpenRecent(index));
        }
    }
}

pub fn toggle(ui: &mut Ui, text: &str, is_selected: bool) -> egui::Response {
    ui.add(egui::Button::new(text).selected(is_selected))
}

/// Shows a group of toggles, of which one is selected.
pub fn choice<'a, T: PartialEq>(
    ui: &mut Ui,
    chosen: &mut T,
    choices: impl IntoIterator<Item = (&'a str, T)>,
) {
    for (text, choice) in choices {
        if toggle(ui, text, choice == *chosen).clicked() {
            *chosen = choice;
        }
    }
}

/// Gives a text field the keyboard with all its text selected, so that typing replaces the text.
pub fn focus_and_select(ui: &Ui, field: &mut TextEditOutput) {
    let all = CCursorRange::select_all(&field.galley);
    field.state.cursor.set_char_range(Some(all));
    field.state.clone().store(ui.ctx(), field.response.id);
    field.response.request_focus();
    ui.ctx().request_repaint();
}

/// Formats a number to four significant figures.
pub fn brief(value: f64) -> String {
    format!("{value:.3e}").parse().unwrap_or(value).to_string()
}

/// Formats a count with commas between the thousands.
pub fn grouped(count: impl ToString) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// Formats a time in steps, to at most two decimals.
pub fn time(time: f64) -> String {
    ((100.0 * time).round() / 100.0).to_string()
}
