//! A pair of axes in a rectangle of the window, for the plot and for the curves.

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, TextStyle, Ui, pos2, vec2};

use super::theme;
use crate::export::plot::Axis;

/// The room between an axis and its labels.
const LABEL_GAP: f32 = 6.0;

pub struct Chart {
    /// The rectangle that the two ranges span.
    pub rect: Rect,
    pub x: Axis,
    pub y: Axis,
}

impl Chart {
    /// Where a point appears. One beyond the ranges appears at the edge.
    pub fn place(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.rect.lerp_inside(vec2(self.x.share(x) as f32, 1.0 - self.y.share(y) as f32))
    }

    /// Paints a grid line at each tick, with its label outside the rectangle.
    pub fn paint_axes(&self, ui: &Ui) {
        let painter = ui.painter();
        let font = TextStyle::Small.resolve(ui.style());
        let stroke = |value: f64| {
            Stroke::new(1.0, theme::RULE.gamma_multiply(if value == 0.0 { 1.0 } else { 0.45 }))
        };
        let sharp = |at: f32| painter.round_to_pixel_center(at);
        for (value, label) in &self.x.ticks {
            let x = sharp(self.place([*value, 0.0]).x);
            painter.vline(x, self.rect.y_range(), stroke(*value));
            let at = pos2(x, self.rect.bottom() + LABEL_GAP - 1.0);
            painter.text(at, Align2::CENTER_TOP, label, font.clone(), theme::FAINT);
        }
        for (value, label) in &self.y.ticks {
            let y = sharp(self.place([0.0, *value]).y);
            painter.hline(self.rect.x_range(), y, stroke(*value));
            let at = pos2(self.rect.left() - LABEL_GAP - 1.0, y);
            painter.text(at, Align2::RIGHT_CENTER, label, font.clone(), theme::FAINT);
        }
    }

    /// Paints a line through points that run from left to right. Of those in one column of the screen,
    /// only the lowest and the highest count.
    pub fn paint_line(&self, painter: &Painter, points: &[[f64; 2]], color: Color32) {
        let places: Vec<Pos2> = points.iter().map(|&point| self.place(point)).collect();
        let mut line = Vec::new();
        for column in places.chunk_by(|a, b| a.x.round() == b.x.round()) {
            let by_height = |a: &&Pos2, b: &&Pos2| a.y.total_cmp(&b.y);
            let ends = [column.iter().min_by(by_height), column.iter().max_by(by_height)];
            let start = line.len();
            line.extend(ends.into_iter().flatten());
            line[start..].sort_by(|a: &Pos2, b| a.x.total_cmp(&b.x));
        }
        line.dedup();
        painter.line(line, Stroke::new(1.75, color));
    }
}

/// The room that the labels of a vertical axis take beside it.
pub fn label_width(ui: &Ui, axis: &Axis) -> f32 {
    let font = TextStyle::Small.resolve(ui.style());
    let width = |(_, label): &(f64, String)| {
        ui.painter().layout_no_wrap(label.clone(), font.clone(), theme::FAINT).size().x
    };
    axis.ticks.iter().map(width).fold(0.0, f32::max) + LABEL_GAP + 2.0
}
