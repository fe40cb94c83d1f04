//! The built-in scenes, as pictures to choose from.

use std::path::PathBuf;
use std::sync::mpsc::Receiver;

use egui::{Align2, Color32, FontId, Rect, Sense, Stroke, StrokeKind, TextureHandle, Ui, vec2};

use super::actions::Action;
use super::theme;
use super::workers::Workers;
use crate::scene::{BUILT_IN, Origin};
use crate::{Image, Options, Picture, Renderer, Result, Scene};

const THUMBNAIL: egui::Vec2 = vec2(208.0, 208.0);
const CAPTION: f32 = 46.0;
const GAP: f32 = 16.0;

const NEW_SCENE: &str =
    "steps: 5\nangle: 25\n\naxiom: A(1)\nA(s) -> F(s) [+A(s*0.7)] [-A(s*0.7)]\n";

/// The heading of each group of built-in scenes, and the scene that it starts at.
const GROUPS: [(&str, &str); 4] = [
    ("Plants and trees", "broadleaf"),
    ("Plane figures and curves", "banks-upright"),
    ("Membrane systems", "membrane-tree"),
    ("Graph grammars", "watchmaker"),
];

struct Card {
    name: &'static str,
    group: &'static str,
    /// What a search looks in, in lower case: the name, the group and the scene's text.
    keywords: String,
    title: String,
    thumbnail: Option<TextureHandle>,
}

pub struct Gallery {
    cards: Vec<Card>,
    query: String,
    /// Whether the next frame gives the search field the keyboard.
    pub starts_search: bool,
    thumbnails: Receiver<(usize, Image)>,
}

impl Gallery {
    /// The pictures are drawn on another thread, and appear as they are finished.
    pub fn new(workers: &Workers, renderer: &Renderer, pixels_per_point: f32) -> Self {
        let (sender, thumbnails) = workers.channel();
        let (cards, scenes): (Vec<Card>, Vec<Scene>) = Card::all().into_iter().unzip();
        let renderer = renderer.clone();
        let size = THUMBNAIL * pixels_per_point;
        workers.spawn(move || {
            let draw = |scene: &Scene| -> Result<Image> {
                let picture = Picture::new(size.x as u32, size.y as u32);
                renderer
                    .render(&scene.grow(&Options::default().instanced(true))?.geometry()?, &picture)
            };
            // A card whose thumbnail fails can still be opened, which shows the error.
            scenes
                .iter()
                .enumerate()
                .filter_map(|(index, scene)| Some((index, draw(scene).ok()?)))
                .all(|thumbnail| sender.send(thumbnail));
        });
        Self { cards, query: String::new(), starts_search: false, thumbnails }
    }

    /// Returns the scene that was clicked, and whether it came from the "New scene" button.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        recent_files: &[PathBuf],
        actions: &mut Vec<Action>,
    ) -> Option<(Result<Origin>, bool)> {
        for (index, image) in self.thumbnails.try_iter() {
            let pixels = egui::ColorImage::from_rgba_unmultiplied(
                image.size().map(|side| side as usize),
                image.pixels().as_flattened(),
            );
            self.cards[index].thumbnail =
                Some(ui.ctx().load_texture(self.cards[index].name, pixels, Default::default()));
        }
        let mut chosen = None;
        egui::CentralPanel::default().frame(egui::Frame::new().fill(theme::PANEL)).show(ui, |ui| {
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let width = ui.available_width();
                let columns = ((width - GAP) / (THUMBNAIL.x + GAP)).max(1.0) as usize;
                let spare = (width + GAP - columns as f32 * (THUMBNAIL.x + GAP)).max(0.0);
                let margin =
                    egui::Margin { left: (spare / 2.0) as i8, right: 0, top: 28, bottom: 28 };
                egui::Frame::new()
                    .inner_margin(margin)
                    .show(ui, |ui| chosen = self.page(ui, columns, recent_files, actions));
            });
        });
        chosen
    }

    fn page(
        &mut self,
        ui: &mut Ui,
        columns: usize,
        recent_files: &[PathBuf],
        actions: &mut Vec<Action>,
    ) -> Option<(Result<Origin>, bool)> {
        let mut chosen = None;
        ui.label(egui::RichText::new("Arbora").size(32.0).color(theme::ACCENT));
        ui.horizontal(|ui| {
            let field = egui::TextEdit::singleline(&mut self.query)
                .hint_text(format!("Search ({})", Action::Find.keys_text()));
            let mut field = field.desired_width(THUMBNAIL.x - 8.0).show(ui);
            if std::mem::take(&mut self.starts_search) {
                theme::focus_and_select(ui, &mut field);
            }
            if field.response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter))
            {
                chosen = search(&self.cards, &self.query)
                    .first()
                    .map(|card| (Origin::built_in(card.name), false));
            }
            theme::button(ui, "Open…", Action::Open, actions);
            if ui.button("New scene").clicked() {
                let scene = Scene::parse("plant.grow", NEW_SCENE);
                chosen = Some((scene.map(|scene| Origin::Fixed("plant".to_owned(), scene)), true));
            }
            ui.weak("Choose a scene, or drop a file on this window. Press H for help.");
        });
        if !recent_files.is_empty() {
            theme::section(ui, "Recent files");
            ui.horizontal_wrapped(|ui| theme::recent_files(ui, recent_files, actions));
        }
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        let found = search(&self.cards, &self.query);
        for group in found.chunk_by(|card, next| card.group == next.group) {
            theme::section(ui, group[0].group);
            for row in group.chunks(columns) {
                ui.horizontal(|ui| {
                    for card in row.iter().filter(|card| card.show(ui)) {
                        chosen = Some((Origin::built_in(card.name), false));
                    }
                });
            }
        }
        if found.is_empty() {
            theme::section(ui, "No scene has those words");
        }
        chosen
    }
}

/// Returns the cards whose keywords hold every word of the query. If some have those words in their
/// names or titles, it returns only those.
fn search<'a>(cards: &'a [Card], query: &str) -> Vec<&'a Card> {
    let query = query.to_lowercase();
    let holds = |text: &str| query.split_whitespace().all(|word| text.contains(word));
    let is_named = |card: &&Card| {
        holds(&format!("{} {} {}", card.name, card.title, card.group).to_lowercase())
    };
    let named: Vec<&Card> = cards.iter().filter(is_named).collect();
    if named.is_empty() {
        cards.iter().filter(|card| holds(&card.keywords)).collect()
    } else {
        named
    }
}

impl Card {
    fn all() -> Vec<(Self, Scene)> {
        let mut group = "";
        let card = |&(name, text): &(&'static str, &str)| {
            group = GROUPS
                .iter()
                .find(|(_, first)| *first == name)
                .map_or(group, |(heading, _)| heading);
            let scene = Scene::built_in(name).ok()?;
            let keywords = format!("{name} {group} {text}").to_lowercase();
            Some((
                Self { name, group, keywords, title: scene.title().to_owned(), thumbnail: None },
                scene,
            ))
        };
        BUILT_IN.iter().filter_map(card).collect()
    }

    /// Returns whether it was clicked.
    fn show(&self, ui: &mut Ui) -> bool {
        let (rect, response) =
            ui.allocate_exact_size(THUMBNAIL + vec2(0.0, CAPTION), Sense::click());
        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 8.0, theme::PAPER);
        if let Some(thumbnail) = &self.thumbnail {
            let corners = egui::CornerRadius { nw: 8, ne: 8, sw: 0, se: 0 };
            let area = Rect::from_min_size(rect.min, THUMBNAIL);
            let picture = egui::epaint::RectShape::filled(area, corners, Color32::WHITE);
            painter.add(picture.with_texture(thumbnail.id(), theme::WHOLE_TEXTURE));
        }
        let caption = |offset: f32, text: &str, font: FontId, color: Color32| {
            let at = rect.center_top() + vec2(0.0, THUMBNAIL.y + offset);
            painter.text(at, Align2::CENTER_TOP, text, font, color);
        };
        caption(4.0, &self.title, FontId::proportional(13.5), theme::INK);
        caption(23.0, self.name, FontId::monospace(11.0), theme::FAINT);
        let edge = if response.hovered() || response.has_focus() {
            Stroke::new(2.0, theme::ACCENT)
        } else {
            Stroke::new(1.0, theme::RULE)
        };
        painter.rect_stroke(rect, 8.0, edge, StrokeKind::Inside);
        response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;

    #[test]
    fn cards_are_grouped_by_kind_and_found_by_name_or_by_text() {
        let (cards, scenes): (Vec<Card>, Vec<Scene>) = Card::all().into_iter().unzip();
        for (card, scene) in cards.iter().zip(scenes) {
            assert_eq!(card.group == "Membrane systems", scene.kind() == Kind::Membranes);
            assert_eq!(card.group == "Graph grammars", scene.kind() == Kind::Graph);
        }
        let names = |query| search(&cards, query).iter().map(|card| card.name).collect::<Vec<_>>();
        assert_eq!(names("").len(), BUILT_IN.len());
        assert_eq!(names("EDGE retr"), ["banks-edge-retraced"]);
        assert!(names("tropism").contains(&"weeping") && names("qqq").is_empty());
    }
}
