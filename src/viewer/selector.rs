//! Answers a graph scene's `select` with clicks on the candidates.
//!
//! A click selects a candidate at once. A click with Shift only marks it, so that several can be
//! selected together.

use egui::{Align2, FontId, Rect, Response, Stroke, StrokeKind, Ui, vec2};

use super::grower::GrownPlant;
use super::navigation::on_screen;
use super::theme;
use crate::geometry::Bounds;
use crate::graph::{Question, Selection};
use crate::picture::View;

/// A click counts for a candidate within this many points of its bounding box.
const CLICK_DISTANCE: f32 = 24.0;

#[derive(Default)]
pub struct Selector {
    /// The indices of the candidates marked so far.
    pub marked: Selection,
    /// Whether the next click only marks, as it does with Shift.
    pub is_marking: bool,
}

impl Selector {
    /// Outlines the marked and hovered candidates, and returns the choice once a click completes
    /// it. `earlier` is the previous answer, if the user has come back to this step.
    pub fn show(
        &mut self,
        ui: &Ui,
        area: &Response,
        grown: &GrownPlant,
        view: &View,
        question: &Question,
        earlier: Option<&Selection>,
    ) -> Option<Selection> {
        let frames: Vec<Rect> = (grown.model.geometry.candidates.iter())
            .map(|&extent| screen_bounds(extent, area.rect, view))
            .collect();
        let pointer = area.hover_pos().or(area.interact_pointer_pos());
        let hovered = pointer.and_then(|pointer| {
            let near = (0..)
                .zip(&frames)
                .filter(|(_, frame)| frame.distance_to_pos(pointer) < CLICK_DISTANCE);
            near.min_by_key(|(_, frame)| {
                (frame.distance_to_pos(pointer) as u32, frame.center().distance(pointer) as u32)
            })
            .map(|(index, _)| index)
        });

        let painter = ui.painter_at(area.rect);
        let outlined = earlier.filter(|_| self.marked.is_empty()).unwrap_or(&self.marked);
        for (index, &frame) in (0..).zip(&frames) {
            let stroke = if outlined.contains(&index) {
                Stroke::new(2.5, theme::HIGHLIGHT)
            } else if hovered == Some(index) {
                Stroke::new(1.5, theme::ACCENT)
            } else {
                continue;
            };
            painter.rect_stroke(frame.expand(6.0), 8.0, stroke, StrokeKind::Outside);
            let at = frame.left_top() + vec2(-1.0, -2.0);
            painter.text(at, Align2::LEFT_TOP, index + 1, FontId::proportional(12.0), stroke.color);
        }

        let index = hovered?;
        ui.ctx().set_cursor_icon(egui::CursorIcon::PointingHand);
        if !area.clicked() {
            return None;
        }
        let only_marks =
            std::mem::take(&mut self.is_marking) || ui.input(|input| input.modifiers.shift);
        match self.marked.iter().position(|&marked| marked == index) {
            Some(at) if only_marks => _ = self.marked.remove(at),
            Some(_) => {}
            None if self.marked.len() < question.most => self.marked.push(index),
            None => self.marked = vec![index],
        }
        ui.ctx().request_repaint();
        let is_complete = if only_marks {
            self.marked.len() == question.most && question.most > 1
        } else {
            self.marked.len() >= question.least
        };
        is_complete.then(|| std::mem::take(&mut self.marked))
    }

    /// Returns the instruction that the side panel shows.
    pub fn instruction(&self, question: &Question) -> String {
        let Question { noun, least, most, .. } = question;
        match self.marked.len() {
            0 if self.is_marking => format!("Click a {noun} to mark it."),
            0 if *least > 1 => format!("Click {least} of them."),
            0 => format!("Click a {noun} to go on with it."),
            marked if marked < *most => {
                "Click another to go on with both, or the same one again.".to_owned()
            }
            _ => "Click it again to go on with it.".to_owned(),
        }
    }
}

fn screen_bounds(extent: Bounds, area: Rect, view: &View) -> Rect {
    if extent.is_empty() {
        return Rect::NOTHING;
    }
    let pixels = extent.corners().into_iter().filter_map(|(corner, _)| view.project(corner));
    Rect::from_points(&pixels.map(|pixel| on_screen(pixel, area, view)).collect::<Vec<_>>())
}
