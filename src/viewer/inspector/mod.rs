//! Describes the clicked shape with a highlight, a card, and a diagram of the membranes around it.

pub mod task;

use egui::{
    Align2, Color32, FontId, Pos2, Rect, RichText, Sense, Stroke, StrokeKind, Ui, Vec2, vec2,
};

use self::task::Task;
use super::grower::GrownPlant;
use super::navigation::on_screen;
use super::overlays::float;
use super::theme;
use crate::geometry::{Shape, Site};
use crate::kinds::{Description, Nest};
use crate::picture::View;
use crate::syntax::Span;

/// The most membranes in a diagram.
const MAX_MEMBRANES: usize = 63;

const WIDTH: f32 = 290.0;
const PADDING: f32 = 5.0;

/// The most characters of a rule that are shown.
const MAX_RULE_CHARS: usize = 400;

/// A rule, and where it is written.
pub struct RuleSource {
    pub text: String,
    pub line: usize,
    /// The included file that holds the rule, or `None` for the scene's own file.
    pub file: Option<String>,
}

/// Finds a rule in the current text. The plant may have grown from an earlier version with other
/// comments, so this takes the match that is nearest to the rule's old position.
fn find_rule(grown: &GrownPlant, specimen: usize, rule: Span) -> Option<RuleSource> {
    let (plant, _) = grown.snapshot.plant.specimen(specimen);
    let is_own = std::ptr::eq(plant, &grown.snapshot.plant);
    let source = if is_own { grown.scene.source() } else { plant.scene().source() };
    let text = plant.scene().source().text.get(rule.start()..rule.end())?;
    let matches = source.text.match_indices(text).map(|(at, _)| at);
    let at = matches.min_by_key(|at| at.abs_diff(rule.start()))?;
    let (start, file) = source.file_at(at);
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    Some(RuleSource {
        text: lines.join("\n  ").chars().take(MAX_RULE_CHARS).collect(),
        line: source.locate(at).0,
        file: (start > 0 || !is_own).then(|| file.to_owned()),
    })
}

/// The clicked shape, and what the viewer shows about it.
pub struct Inspection {
    site: Option<Site>,
    /// The tree that it is in, unless it is ground cover, and the specimen that that is a copy of.
    pub tree: Option<usize>,
    pub specimen: usize,
    description: Option<Description>,
    pub rule: Option<RuleSource>,
    nests: Vec<Nest>,
    /// The description arrives here from another thread, since finding it may derive the tree again.
    pending: Option<Task<Description>>,
}

impl Inspection {
    /// With no shape, inspects the first tree as a whole.
    pub fn new(grown: &GrownPlant, site: Option<Site>, context: &egui::Context) -> Self {
        let first = grown.model.geometry.trees().first().map_or(0, |tree| tree.planting.specimen);
        let (tree, specimen) =
            site.as_ref().map_or((Some(0), first as usize), |site| (site.tree, site.specimen));
        let snapshot = grown.snapshot.clone();
        let describe =
            |site| Task::spawn(context, move |progress| snapshot.describe(&site, progress));
        let pending = site.clone().map(describe);
        // Between steps, segment indices do not match the earlier step's membranes.
        let shape =
            site.as_ref().map(|site| site.shape).filter(|_| grown.snapshot.time.fract() == 0.0);
        let segment = if let Some(Shape::Segment(index)) = shape { index } else { 0 };
        let (plant, own) = grown.snapshot.plant.specimen(specimen);
        let membranes = plant.trees[own].state.as_membranes();
        let nests = membranes.map_or(Vec::new(), |state| state.nesting(segment, MAX_MEMBRANES));
        Self { site, tree, specimen, description: None, rule: None, nests, pending }
    }

    /// Takes in the description, if it has arrived.
    pub fn poll(&mut self, grown: &GrownPlant) {
        if let Some(description) = self.pending.as_ref().and_then(Task::poll) {
            self.rule = description.rule.and_then(|rule| find_rule(grown, self.specimen, rule));
            self.description = Some(description);
        }
    }

    /// Shows the card that describes the shape and quotes the rule that made it.
    pub fn show_card(&self, context: &egui::Context, area: Rect) {
        let Some(Description { title, detail, birth, .. }) = &self.description else { return };
        float(context, "description", area, Align2::RIGHT_TOP, theme::HIGHLIGHT, |ui| {
            ui.set_max_width(ui.available_width().min(380.0));
            ui.weak(birth.map_or(title.clone(), |step| format!("{title}, since step {step}")));
            ui.monospace(detail);
            if let Some(RuleSource { text, line, file }) = &self.rule {
                let file = file.as_ref().map(|file| format!(" of {file}")).unwrap_or_default();
                ui.weak(format!("Made by line {line}{file}"));
                ui.monospace(text);
            }
        });
    }

    /// Draws a highlight along the shape's axis.
    pub fn mark(&self, ui: &Ui, area: Rect, view: &View) {
        let (Some(site), Some(_)) = (&self.site, &self.description) else { return };
        let project = |point| Some(on_screen(view.project(point)?, area, view));
        if let [Some(start), Some(end)] = site.ends.map(project) {
            let painter = ui.painter_at(area);
            painter.line_segment([start, end], Stroke::new(3.0, theme::HIGHLIGHT));
            for point in [start, end] {
                painter.circle(point, 4.0, Color32::WHITE, Stroke::new(2.0, theme::HIGHLIGHT));
            }
        }
    }

    /// Shows the panel of nested membranes. Returns the shape of the one that was clicked.
    pub fn show_diagram(&self, ui: &mut Ui, grown: &GrownPlant) -> Option<Shape> {
        let geometry = &grown.model.geometry;
        let first = self
            .tree
            .and_then(|tree| geometry.trees().get(tree))
            .map_or(0, |tree| tree.segments.start);
        let panel = egui::Panel::right("membranes")
            .default_size(WIDTH.min(ui.available_width() * 0.4))
            .frame(theme::panel(14, 4));
        let shown = panel.show(ui, |ui| {
            theme::section(ui, "Membranes");
            let Some(outermost) = self.nests.first() else {
                ui.take_available_width();
                let text =
                    "There are too many to draw. Click a smaller branch, or go to an earlier step.";
                ui.label(RichText::new(text).color(theme::FAINT));
                return None;
            };
            if outermost.depth > 0 {
                ui.weak(format!("The part from depth {}", outermost.depth));
            }
            let width = ui.available_width();
            let area = egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
                let mut boxes = Vec::new();
                let size = lay_out(ui, &self.nests, width, &mut boxes);
                let (rect, response) = ui.allocate_exact_size(size, Sense::click());
                let mut clicked = None;
                for (nest, frame) in self.nests.iter().zip(boxes) {
                    let frame = frame.translate(rect.min.to_vec2());
                    let shape = Shape::Segment(first + nest.segment);
                    paint(
                        ui,
                        nest,
                        frame,
                        self.site
                            .as_ref()
                            .is_some_and(|site| site.shape == Shape::Segment(nest.segment)),
                    );
                    // Only a listed shape can be found by its index.
                    if response.clicked()
                        && geometry.instances.is_none()
                        && response.interact_pointer_pos().is_some_and(|at| frame.contains(at))
                    {
                        clicked = Some(shape);
                    }
                }
                clicked
            });
            area.inner
        });
        shown.inner
    }
}

fn text(nest: &Nest) -> String {
    if nest.label.is_empty() {
        nest.contents.clone()
    } else {
        format!("{}  '{}", nest.contents, nest.label)
    }
}

fn font() -> FontId {
    FontId::monospace(11.0)
}

/// Appends the boxes of the first membrane and its descendants, depth first, and returns the size
/// of the first. Children are placed side by side while they fit in `width`.
fn lay_out(ui: &Ui, nests: &[Nest], width: f32, boxes: &mut Vec<Rect>) -> Vec2 {
    let own = boxes.len();
    boxes.push(Rect::NOTHING);
    let mut size = ui.painter().layout_no_wrap(text(&nests[0]), font(), theme::INK).size()
        + Vec2::splat(2.0 * PADDING);
    let mut cursor = vec2(PADDING, size.y);
    for child in nests[1..].chunk_by(|_, next| next.depth > nests[0].depth + 1) {
        let first = boxes.len();
        let child_size = lay_out(ui, child, width - 2.0 * PADDING, boxes);
        if cursor.x > PADDING && cursor.x + child_size.x + PADDING > width {
            cursor = vec2(PADDING, size.y);
        }
        boxes[first..].iter_mut().for_each(|frame| *frame = frame.translate(cursor));
        size = size.max(cursor + child_size + Vec2::splat(PADDING));
        cursor.x += child_size.x + PADDING;
    }
    boxes[own] = Rect::from_min_size(Pos2::ZERO, size);
    size
}

fn paint(ui: &Ui, nest: &Nest, frame: Rect, is_chosen: bool) {
    let fill = if nest.depth.is_multiple_of(2) {
        theme::PAPER
    } else {
        Color32::from_rgb(0xe3, 0xec, 0xd6)
    };
    let edge = if is_chosen {
        Stroke::new(2.0, theme::HIGHLIGHT)
    } else {
        Stroke::new(1.0, theme::ACCENT)
    };
    ui.painter().rect(frame, 8.0, fill, edge, StrokeKind::Inside);
    let corner = frame.min + Vec2::splat(PADDING);
    ui.painter().text(corner, Align2::LEFT_TOP, text(nest), font(), theme::INK);
}
