//! The timeline along the bottom: play, step and scrub.

use egui::{Color32, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::actions::Action;
use super::document::Document;
use super::theme;

/// The track has at least this many steps past the last, so that the user can scrub beyond it.
const OVERRUN: u32 = 2;

/// Ticks are drawn where they are at least this far apart.
const TICK_GAP: f32 = 7.0;

/// Within this many points of a whole step, the handle snaps to it.
const SNAP_DISTANCE: f64 = 4.0;

pub fn show(ui: &mut Ui, document: &mut Document, has_plot: bool, actions: &mut Vec<Action>) {
    egui::Panel::bottom("timeline").frame(theme::panel(14, 10)).show(ui, |ui| {
        ui.horizontal(|ui| {
            for action in [Action::StepBack, Action::Play, Action::StepForward] {
                let button = ui
                    .add(egui::Button::new("").min_size(vec2(30.0, 24.0)))
                    .on_hover_text(action.tooltip());
                ui.painter().extend(icon(action, document.is_playing(), button.rect.center()));
                actions.extend(button.clicked().then_some(action));
            }
            let mut step = document.time();
            let last = document.last_step();
            let label = format!("of {last}");
            let reserved = 160.0 + 16.0 * last.max(1).ilog10() as f32 + ui.spacing().item_spacing.x;
            track(ui, &mut step, last, ui.available_width() - reserved);
            let number = egui::DragValue::new(&mut step).speed(0.02).range(0.0..=f64::INFINITY);
            ui.add(number.custom_formatter(|time, _| theme::time(time)))
                .on_hover_text("The step. Click to type one.");
            ui.weak(label);
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let toggle =
                    theme::toggle(ui, "Plot", has_plot).on_hover_text(Action::Plot.tooltip());
                actions.extend(toggle.clicked().then_some(Action::Plot));
            });
            if step != document.time() {
                document.go_to(step);
            }
        });
    });
}

fn track(ui: &mut Ui, step: &mut f64, last: u32, width: f32) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(width.max(40.0), 24.0), Sense::click_and_drag());
    let rail = rect.shrink2(vec2(14.0, 10.0));
    // The track's range must not change while the handle is held.
    let is_held = response.is_pointer_button_down_on() || response.clicked();
    let wanted = (last + OVERRUN.max(last / 8)).max(step.ceil() as u32);
    let end = ui.data_mut(|data| {
        let end = data.get_temp_mut_or(response.id, wanted);
        if !is_held {
            *end = wanted;
        }
        *end
    });
    if let Some(pointer) = response.interact_pointer_pos() {
        *step = time_at(ui, pointer, rail, end);
    }

    let at =
        |step: f64| pos2(rail.left() + rail.width() * step as f32 / end as f32, rail.center().y);
    let painter = ui.painter();
    let upto = |step: f64| Rect::from_min_max(rail.min, pos2(at(step).x, rail.max.y));
    painter.line_segment([at(last.into()), at(end.into())], Stroke::new(1.0, theme::RULE));
    painter.rect_filled(upto(last.into()), 2.0, theme::RULE);
    painter.rect_filled(upto(*step), 2.0, theme::ACCENT);
    if rail.width() / end as f32 >= TICK_GAP {
        for tick in 0..=end {
            let radius = if tick > last { 2.0 } else { 3.5 };
            let color = if f64::from(tick) <= *step { theme::ACCENT } else { theme::RULE };
            painter.circle_filled(at(tick.into()), radius, color);
        }
    }
    painter.circle(at(*step), 7.5, Color32::WHITE, Stroke::new(2.0, theme::ACCENT));
}

/// Returns the time under the pointer, on a rail that runs from step 0 to step `end`.
pub fn time_at(ui: &Ui, pointer: Pos2, rail: Rect, end: u32) -> f64 {
    let per_step = f64::from(rail.width()) / f64::from(end);
    let time = (f64::from(pointer.x - rail.left()) / per_step).clamp(0.0, end.into());
    // A click goes to a whole step, and so does a drag that comes near one.
    let is_near = (time - time.round()).abs() * per_step < SNAP_DISTANCE;
    let is_dragged = ui.input(|input| input.pointer.is_decidedly_dragging());
    if is_dragged && !is_near { (100.0 * time).round() / 100.0 } else { time.round() }
}

fn icon(action: Action, is_playing: bool, center: Pos2) -> Vec<Shape> {
    let triangle = |back: f32, tip: f32, half: f32| {
        let half = half.copysign(tip - back);
        let corners = [vec2(back, -half), vec2(tip, 0.0), vec2(back, half)];
        Shape::convex_polygon(corners.map(|at| center + at).to_vec(), theme::INK, Stroke::NONE)
    };
    let bar = |x: f32, width: f32| {
        let rect = Rect::from_center_size(center + vec2(x, 0.0), vec2(width, 10.0));
        Shape::rect_filled(rect, 0.0, theme::INK)
    };
    match action {
        Action::StepBack => vec![triangle(4.0, -3.0, 4.5), bar(-4.0, 2.0)],
        Action::StepForward => vec![triangle(-4.0, 3.0, 4.5), bar(4.0, 2.0)],
        _ if is_playing => vec![bar(-3.0, 3.0), bar(3.0, 3.0)],
        _ => vec![triangle(-4.0, 6.0, 6.0)],
    }
}
