//! The pane that shows the derived word or configuration. Clicking a module marks its branch.

use std::ops::Range;
use std::sync::{Arc, Weak};

use egui::text::{CCursor, LayoutJob};
use egui::{Color32, Rect, Sense, Stroke, TextFormat, TextStyle, Ui};
use glam::Vec3;

use super::listing::{Listing, branch_lines};
use crate::Plant;
use crate::job::Job;
use crate::picture::View;
use crate::render::GpuGeometry;
use crate::viewer::actions::Action;
use crate::viewer::grower::GrownPlant;
use crate::viewer::inspector::Inspection;
use crate::viewer::inspector::task::Task;
use crate::viewer::navigation::on_screen;
use crate::viewer::theme;

const HEIGHT: f32 = 130.0;

/// A specimen, and which of its copies in a forest.
type WhichTree = (usize, Option<usize>);

/// The branch of the module that was clicked.
struct Mark {
    tokens: Range<usize>,
    lines: Vec<[Vec3; 2]>,
    task: Task<Vec<[Vec3; 2]>>,
}

#[derive(Default)]
pub struct WordPane {
    /// Whether the user has opened or closed it. Until then it opens for a scene that draws nothing.
    is_open: Option<bool>,
    is_shown: bool,
    /// The plant and the tree that the listing is of, or will be once `task` has ended.
    subject: Option<(Weak<GpuGeometry>, WhichTree)>,
    task: Option<Task<Listing>>,
    listing: Listing,
    mark: Option<Mark>,
}

impl WordPane {
    pub fn toggle(&mut self) {
        self.is_open = Some(!self.is_shown);
    }

    /// Shows the word of one tree of the plant, if the pane is open.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        grown: &GrownPlant,
        inspection: &Inspection,
        actions: &mut Vec<Action>,
    ) {
        let is_blank = grown.model.geometry.is_empty();
        self.is_shown = self.is_open.unwrap_or(is_blank && (grown.is_mature || self.is_shown));
        if !self.is_shown {
            self.mark = None;
            return;
        }
        let (plant, tree) = grown.snapshot.plant.specimen(inspection.specimen);
        let subject = (inspection.specimen, inspection.tree);
        let is_current = |(model, listed): &(Weak<_>, _)| {
            model.as_ptr() == Arc::as_ptr(&grown.model) && *listed == subject
        };
        if !self.subject.as_ref().is_some_and(is_current) {
            let plant = plant.clone();
            self.task = Some(Task::spawn(ui.ctx(), move |_| Listing::of(&plant, tree)));
            self.subject = Some((Arc::downgrade(&grown.model), subject));
            self.mark = None;
        }
        if let Some(listing) = self.task.as_ref().and_then(Task::poll) {
            self.listing = listing;
            self.task = None;
        }

        // With no plant to look at, the word takes most of the room, in larger type.
        let is_alone = is_blank && self.is_open.is_none();
        let tallest = (0.75 * ui.available_height()).max(60.0);
        let (name, height) = if is_alone { ("word alone", tallest) } else { ("word", HEIGHT) };
        let panel = egui::Panel::bottom(name).resizable(true).default_size(height);
        let panel = panel.size_range(60.0..=tallest);
        panel.frame(theme::panel(14, 8).fill(theme::PAGE)).show(ui, |ui| {
            let size = plant.trees[tree].state.size();
            let which = match inspection.tree.filter(|_| grown.model.geometry.trees().len() > 1) {
                Some(tree) => format!("Tree {}, step", tree + 1),
                None => "Step".to_owned(),
            };
            let unit = if size.count == 1 { size.unit.trim_end_matches('s') } else { size.unit };
            let cut = if self.listing.is_cut { ", of which the first are shown" } else { "" };
            let heading = format!(
                "{which} {}: {} {unit}{cut}",
                plant.step(),
                theme::grouped(plant.trees[tree].parts())
            );
            egui::Sides::new().show(
                ui,
                |ui| ui.weak(heading),
                |ui| theme::button(ui, "Close", Action::Word, actions),
            );
            let clicked = egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| self.text(ui, is_alone))
                .inner;
            if let Some(byte) = clicked.filter(|_| self.task.is_none()) {
                let tokens = self.listing.branch_at(byte);
                let tokens =
                    tokens.filter(|new| self.mark.as_ref().is_none_or(|old| old.tokens != *new));
                self.mark = tokens.map(|tokens| {
                    self.start_mark(ui, plant.clone(), tree, tokens, grown.options.max_memory)
                });
                ui.ctx().request_repaint();
            }
        });
    }

    /// Paints the listing, and returns the byte that was clicked.
    fn text(&self, ui: &mut Ui, is_large: bool) -> Option<usize> {
        let Listing { text, tokens, .. } = &self.listing;
        let marked = self.mark.as_ref().map_or(0..0, |Mark { tokens: range, .. }| {
            tokens[range.start].range.start..tokens[range.end - 1].range.end
        });
        let mut font = TextStyle::Monospace.resolve(ui.style());
        font.size *= if is_large { 1.8 } else { 1.0 };
        let plain = TextFormat::simple(font, theme::INK);
        let lit = TextFormat { background: theme::HIGHLIGHT.gamma_multiply(0.3), ..plain.clone() };
        let mut job = LayoutJob::default();
        job.append(&text[..marked.start], 0.0, plain.clone());
        job.append(&text[marked.clone()], 0.0, lit);
        job.append(&text[marked.end..], 0.0, plain);
        job.wrap.max_width = ui.available_width();
        job.wrap.break_anywhere = true;
        let galley = ui.painter().layout_job(job);
        let (rect, response) = ui.allocate_exact_size(galley.size(), Sense::click());
        ui.painter().galley(rect.min, galley.clone(), theme::INK);

        let response = response.on_hover_cursor(egui::CursorIcon::PointingHand);
        let pointer = response.interact_pointer_pos().filter(|_| response.clicked())? - rect.min;
        // The nearest cursor may be on either side of the character.
        let cursor: CCursor = galley.cursor_from_pos(pointer);
        let is_after = galley.pos_from_cursor(cursor).left() > pointer.x;
        let character = usize::from(cursor.index).saturating_sub(is_after.into());
        text.char_indices().nth(character).map(|(byte, _)| byte)
    }

    fn start_mark(
        &self,
        ui: &Ui,
        plant: Plant,
        tree: usize,
        tokens: Range<usize>,
        max_memory: u64,
    ) -> Mark {
        let part = self.listing.tokens[tokens.start].part;
        let is_bracket = self.listing.opens_branch(tokens.start);
        let memory = max_memory / 2;
        let task = Task::spawn(ui.ctx(), move |progress| {
            branch_lines(&plant, tree, part, is_bracket, Job { memory, progress })
        });
        Mark { tokens, lines: Vec::new(), task }
    }

    /// Draws the marked branch over the plant. Between steps the plant is elsewhere, so nothing is drawn.
    pub fn paint_mark(&mut self, ui: &Ui, area: Rect, grown: &GrownPlant, view: &View) {
        let (Some(mark), Some((_, (_, tree)))) = (&mut self.mark, &self.subject) else { return };
        if let Some(lines) = mark.task.poll() {
            mark.lines = lines;
        }
        if grown.snapshot.time.fract() > 0.0 {
            return;
        }
        let transform = match (grown.model.geometry.trees(), *tree) {
            ([], _) => glam::Affine3A::IDENTITY,
            (trees, tree) => match tree.and_then(|tree| trees.get(tree)) {
                Some(placed) => placed.planting.transform(),
                None => return,
            },
        };
        let project = |point: Vec3| {
            Some(on_screen(view.project(transform.transform_point3(point))?, area, view))
        };
        let painter = ui.painter_at(area);
        let lines =
            mark.lines.iter().filter_map(|&[start, end]| Some([project(start)?, project(end)?]));
        for (index, [start, end]) in lines.enumerate() {
            if start == end {
                painter.circle_filled(start, 1.5, theme::HIGHLIGHT);
            } else {
                painter.line_segment([start, end], Stroke::new(2.0, theme::HIGHLIGHT));
            }
            if index == 0 {
                painter.circle(start, 4.0, Color32::WHITE, Stroke::new(2.0, theme::HIGHLIGHT));
            }
        }
    }
}
