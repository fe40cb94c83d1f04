//! The part of the side panel in which the points of a scene's curves are dragged, added and removed.

use egui::{
    Color32, CursorIcon, PointerButton, Pos2, Rect, Response, RichText, Sense, Stroke, Ui, vec2,
};

use super::actions::Action;
use super::chart::{Chart, label_width};
use super::document::Document;
use super::theme::{self, button, section};
use crate::export::plot::{Axis, round_interval};
use crate::expr::Curve;
use crate::limits;
use crate::scene::PointEdit;

const HEIGHT: f32 = 150.0;

/// The room around the axes, apart from that of the labels on the left.
const MARGIN: egui::Margin = egui::Margin { left: 2, right: 12, top: 20, bottom: 22 };

/// The pointer takes hold of a point from this far away.
const REACH: f32 = 10.0;

/// A coordinate stays as it is written until the pointer has moved this far along its axis.
const SLACK: f32 = 4.0;

/// The points of a curve with more than this are too close together to drag.
const MOST_POINTS: usize = 200;

/// A point that is being dragged.
#[derive(Clone)]
struct Drag {
    point: usize,
    /// Where the pointer and the point were, and the two axes, when it was taken hold of.
    pressed_at: Pos2,
    from: [f64; 2],
    axes: [Axis; 2],
    has_moved: bool,
}

pub fn show(ui: &mut Ui, document: &mut Document, actions: &mut Vec<Action>) {
    if document.curves.list.is_empty() {
        return;
    }
    section(ui, "Curves");
    // While the text is being typed they lag behind it, but only an error dims them.
    ui.add_enabled_ui(document.can_edit_curves() || document.error().is_none(), |ui| {
        let curves = &mut document.curves;
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let names = curves.list.iter().map(|curve| curve.name.as_str());
            theme::choice(ui, &mut curves.shown, names.zip(0..));
        });
        curve(ui, document);
        if !document.curves.can_undo() && !document.curves.can_redo() {
            ui.label(RichText::new("Drag points. Double-click to add or remove.").small().weak());
            return;
        }
        ui.horizontal(|ui| {
            for (text, action, is_enabled) in [
                ("Undo", Action::Undo, document.curves.can_undo()),
                ("Redo", Action::Redo, document.curves.can_redo()),
                ("Save", Action::Save, document.buffer.is_edited()),
            ] {
                ui.add_enabled_ui(is_enabled, |ui| button(ui, text, action, actions));
            }
        });
    });
}

/// Shows the chosen curve, and lets the pointer edit it.
fn curve(ui: &mut Ui, document: &mut Document) {
    let index = document.curves.shown;
    let size = vec2(ui.available_width(), HEIGHT);
    let (area, response) = ui.allocate_exact_size(size, Sense::click_and_drag());

    let points = document.curves.list[index].points().to_vec();
    let drag: Option<Drag> =
        ui.data_mut(|data| data.remove_temp::<Option<Drag>>(response.id)).flatten();
    let drag = drag.filter(|drag| {
        (response.dragged() || response.drag_stopped()) && drag.point < points.len()
    });
    let along = |axis: usize| points.iter().map(move |point| point[axis]);
    let fitted = || [Axis::holding(along(0), 5.0), Axis::holding(along(1).chain([0.0]), 6.0)];
    let axes = drag.as_ref().map_or_else(fitted, |drag| drag.axes.clone());
    let mut rect = area - MARGIN;
    rect.min.x += label_width(ui, &axes[1]).max(26.0);
    let [x, y] = axes;
    let mut chart = Chart { rect, x, y };

    let pressed_at = ui.input(|input| input.pointer.press_origin());
    let pointer =
        pressed_at.filter(|_| response.is_pointer_button_down_on()).or(response.hover_pos());
    let hovered = pointer.and_then(|pointer| nearest(&chart, &points, pointer));
    let mut drag = drag.or_else(|| {
        let point = hovered.filter(|_| response.drag_started_by(PointerButton::Primary))?;
        let axes = [chart.x.clone(), chart.y.clone()];
        Some(Drag { point, pressed_at: pointer?, from: points[point], axes, has_moved: false })
    });
    let edit = match &drag {
        Some(drag) => dragged(&chart, &points, drag, &response),
        None => clicked(&chart, &points, hovered, &response),
    };
    if let Some(edit) = edit.filter(|_| document.can_edit_curves()) {
        let continues =
            drag.as_mut().is_some_and(|drag| std::mem::replace(&mut drag.has_moved, true));
        document.edit_curve(edit, continues);
        // The next undo is for the curve, and not for a text field.
        ui.memory_mut(|memory| memory.stop_text_input());
        ui.ctx().request_repaint();
    }

    let curve = &document.curves.list[index];
    let points = curve.points();
    let active = drag.as_ref().map(|drag| drag.point).or(hovered).filter(|&at| at < points.len());
    if let Some([x, y]) = active.map(|point| points[point]) {
        // A point that is dragged past an edge stretches the range.
        chart.x.include(x);
        chart.y.include(y);
        ui.ctx().set_cursor_icon(if drag.is_some() {
            CursorIcon::Grabbing
        } else {
            CursorIcon::Grab
        });
    }
    paint(ui, area, &chart, curve, active);
    ui.data_mut(|data| data.insert_temp(response.id, drag.filter(|_| response.dragged())));
}

/// Returns the point that is within reach of the pointer.
fn nearest(chart: &Chart, points: &[[f64; 2]], pointer: Pos2) -> Option<usize> {
    let distances = points.iter().map(|&point| chart.place(point).distance(pointer)).enumerate();
    let (point, distance) = distances.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (distance <= REACH && points.len() <= MOST_POINTS).then_some(point)
}

/// How much each coordinate changes over one point of the screen.
fn scales(chart: &Chart) -> [f64; 2] {
    let length = |axis: &Axis| axis.range[1] - axis.range[0];
    [
        length(&chart.x) / f64::from(chart.rect.width()),
        -length(&chart.y) / f64::from(chart.rect.height()),
    ]
}

/// Rounds a coordinate to as few digits as the screen can tell apart, at this scale.
fn rounded(value: f64, scale: f64) -> f64 {
    let unit = round_interval(scale.abs());
    format!("{:.11e}", (value / unit).round() * unit + 0.0).parse().unwrap_or(value)
}

fn dragged(
    chart: &Chart,
    points: &[[f64; 2]],
    drag: &Drag,
    response: &Response,
) -> Option<PointEdit> {
    let travel = response.interact_pointer_pos()? - drag.pressed_at;
    let scales = scales(chart);
    let [x, y] = [0, 1].map(|axis| {
        let moved = rounded(drag.from[axis] + f64::from(travel[axis]) * scales[axis], scales[axis]);
        if travel[axis].abs() < SLACK { drag.from[axis] } else { moved }
    });
    // A point stops just short of its neighbours.
    let unit = round_interval(scales[0]);
    let before = drag.point.checked_sub(1).map_or(f64::NEG_INFINITY, |before| points[before][0]);
    let after = points.get(drag.point + 1).map_or(f64::INFINITY, |after| after[0]);
    let stop = rounded(if x <= before { before + unit } else { after - unit }, unit);
    let x =
        [x, stop].into_iter().find(|&x| before < x && x < after).unwrap_or(points[drag.point][0]);
    let is_allowed = x.abs().max(y.abs()) <= limits::CURVE_COORDINATE;
    (is_allowed && [x, y] != points[drag.point]).then_some(PointEdit::Move(drag.point, [x, y]))
}

fn clicked(
    chart: &Chart,
    points: &[[f64; 2]],
    hovered: Option<usize>,
    response: &Response,
) -> Option<PointEdit> {
    if let Some(point) = hovered {
        let removes = response.double_clicked() || response.secondary_clicked();
        return (removes && points.len() > 1).then_some(PointEdit::Remove(point));
    }
    let pointer = response.interact_pointer_pos().filter(|_| response.double_clicked())?;
    let offset = chart.rect.clamp(pointer) - chart.rect.left_bottom();
    let scales = scales(chart);
    let origin = [chart.x.range[0], chart.y.range[0]];
    let point = [0, 1]
        .map(|axis| rounded(origin[axis] + f64::from(offset[axis]) * scales[axis], scales[axis]));
    let place = points.binary_search_by(|other| other[0].total_cmp(&point[0])).err()?;
    (points.len() < MOST_POINTS).then_some(PointEdit::Insert(place, point))
}

fn paint(ui: &Ui, area: Rect, chart: &Chart, curve: &Curve, active: Option<usize>) {
    let painter = ui.painter();
    painter.rect_filled(area, 4.0, theme::PAGE);
    chart.paint_axes(ui);
    let points = curve.points();
    let [left, right] = chart.x.range;
    let columns = chart.rect.width().max(1.0) as u32;
    let xs =
        (0..=columns).map(|column| left + (right - left) * f64::from(column) / f64::from(columns));
    let line: Vec<[f64; 2]> = xs.map(|x| [x, curve.at(x)]).collect();
    chart.paint_line(painter, &line, theme::ACCENT);
    for (index, &point) in points.iter().enumerate().filter(|_| points.len() <= MOST_POINTS) {
        let (radius, fill) =
            if active == Some(index) { (5.0, theme::ACCENT) } else { (3.75, Color32::WHITE) };
        painter.circle(chart.place(point), radius, fill, Stroke::new(1.75, theme::ACCENT));
    }
    if let Some([x, y]) = active.map(|point| points[point]) {
        let text = format!("({}, {})", theme::brief(x), theme::brief(y));
        let font = egui::TextStyle::Small.resolve(ui.style());
        painter.text(
            area.right_top() + vec2(-6.0, 2.0),
            egui::Align2::RIGHT_TOP,
            text,
            font,
            theme::INK,
        );
    }
}
