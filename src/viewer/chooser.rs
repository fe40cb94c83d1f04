//! Answers a schedule's question by clicking.
//!
//! A click chooses at once. Where several may be chosen, a click with Shift only marks one.

use egui::{Align2, Color32, FontId, Pos2, Rect, Response, Stroke, StrokeKind, Ui, vec2};

use super::theme;
use super::worker::Grown;
use crate::geometry::Bounds;
use crate::graph::{Choice, Question};
use crate::render::Shot;

/// A candidate is hit from this many points outside its box.
const REACH: f32 = 24.0;

#[derive(Default)]
pub struct Chooser {
    /// Chosen so far.
    pub marked: Choice,
    /// Whether the next click only marks, as it does with Shift.
    pub is_marking: bool,
}

impl Chooser {
    /// Outlines the candidates that matter, and returns the choice once a click completes it.
    /// `earlier` is what was chosen here before, if the user has come back to this step.
    pub fn show(
        &mut self,
        ui: &Ui,
        view: &Response,
        grown: &Grown,
        shot: &Shot,
        question: &Question,
        earlier: Option<&Choice>,
    ) -> Option<Choice> {
        let frames: Vec<Rect> = grown
            .model
            .geometry
            .candidates
            .iter()
            .map(|&extent| frame(extent, view.rect, shot))
            .collect();
        let pointer = view.hover_pos().or(view.interact_pointer_pos());
        let hovered = pointer.and_then(|pointer| {
            let near =
                (0..).zip(&frames).filter(|(_, frame)| frame.distance_to_pos(pointer) < REACH);
            near.min_by_key(|(_, frame)| {
                (frame.distance_to_pos(pointer) as u32, frame.center().distance(pointer) as u32)
            })
            .map(|(place, _)| place)
        });

        let painter = ui.painter_at(view.rect);
        for (place, &frame) in (0..).zip(&frames) {
            let stroke = if self.marked.contains(&place)
                || (self.marked.is_empty()
                    && earlier.is_some_and(|earlier| earlier.contains(&place)))
            {
                Stroke::new(2.5, theme::HIGHLIGHT)
            } else if hovered == Some(place) {
                Stroke::new(1.5, theme::ACCENT)
            } else {
                continue;
            };
            painter.rect(frame.expand(6.0), 8.0, Color32::TRANSPARENT, stroke, StrokeKind::Outside);
            painter.text(
                frame.left_top() + vec2(-1.0, -2.0),
                Align2::LEFT_TOP,
                (place + 1).to_string(),
                FontId::proportional(12.0),
                stroke.color,
            );
        }

        let place = hovered?;
        ui.ctx().set_cursor_icon(egui::CursorIcon::PointingHand);
        if !view.clicked() {
            return None;
        }
        let only_marks =
            std::mem::take(&mut self.is_marking) || ui.input(|input| input.modifiers.shift);
        match self.marked.iter().position(|&marked| marked == place) {
            Some(at) if only_marks => _ = self.marked.remove(at),
            Some(_) => {}
            None if self.marked.len() < question.most => self.marked.push(place),
            None => self.marked = vec![place],
        }
        ui.ctx().request_repaint();
        let is_complete = if only_marks {
            self.marked.len() == question.most && question.most > 1
        } else {
            self.marked.len() >= question.least
        };
        is_complete.then(|| std::mem::take(&mut self.marked))
    }

    /// What to do next, in words.
    pub fn advice(&self, question: &Question) -> String {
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

fn frame(extent: Bounds, view: Rect, shot: &Shot) -> Rect {
    let scale = view.height() / shot.size[1] as f32;
    let corners = extent
        .corners()
        .into_iter()
        .filter(|_| !extent.is_empty())
        .filter_map(|(corner, _)| shot.project(corner));
    Rect::from_points(
        &corners
            .map(|pixel| view.min + vec2(pixel.x as f32, pixel.y as f32) * scale)
            .collect::<Vec<Pos2>>(),
    )
}
