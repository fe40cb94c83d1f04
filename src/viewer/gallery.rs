//! The built-in scenes, as pictures to choose from.

use std::sync::mpsc::Receiver;

use egui::{
    Align2, Color32, FontId, Rect, Sense, Stroke, StrokeKind, TextureHandle, Ui, pos2, vec2,
};

use super::crew::Crew;
use super::theme;
use crate::scene::{BUILT_IN, Origin};
use crate::{Image, Options, Picture, Renderer, Result, Scene};

const THUMBNAIL: egui::Vec2 = vec2(208.0, 208.0);
const CAPTION: f32 = 46.0;
const GAP: f32 = 16.0;

const SEEDLING: &str = "steps: 5\nangle: 25\n\naxiom: A(1)\nA(s) -> F(s) [+A(s*0.7)] [-A(s*0.7)]\n";

struct Card {
    name: &'static str,
    title: String,
    thumbnail: Option<TextureHandle>,
}

pub struct Gallery {
    cards: Vec<Card>,
    thumbnails: Receiver<(usize, Image)>,
}

impl Gallery {
    /// The pictures are drawn on another thread, and appear as they are finished.
    pub fn new(crew: &Crew, renderer: &Renderer, density: f32) -> Self {
        let (mailer, thumbnails) = crew.mailbox();
        let scenes: Vec<(&str, Scene)> = BUILT_IN
            .iter()
            .filter_map(|&(name, _)| Some((name, Scene::built_in(name).ok()?)))
            .collect();
        let cards = scenes
            .iter()
            .map(|(name, scene)| Card { name, title: scene.title().to_owned(), thumbnail: None })
            .collect();
        let (renderer, size) = (renderer.clone(), THUMBNAIL * density);
        crew.spawn(move || {
            let draw = |scene: &Scene| -> Result<Image> {
                renderer.render(
                    &scene.grow(&Options::default())?.geometry()?,
                    &Picture::new(size.x as u32, size.y as u32),
                )
            };
            // A card whose picture fails still opens, and the error shows then.
            scenes
                .iter()
                .enumerate()
                .filter_map(|(index, (_, scene))| Some((index, draw(scene).ok()?)))
                .all(|thumbnail| mailer.send(thumbnail));
        });
        Self { cards, thumbnails }
    }

    /// Returns the scene that was clicked, and whether it is a new one.
    pub fn show(&mut self, ui: &mut Ui) -> Option<(Result<Origin>, bool)> {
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
                let columns =
                    ((ui.available_width() - GAP) / (THUMBNAIL.x + GAP)).max(1.0) as usize;
                let margin = (ui.available_width() + GAP - columns as f32 * (THUMBNAIL.x + GAP))
                    .max(0.0)
                    / 2.0;
                egui::Frame::new()
                    .inner_margin(egui::Margin {
                        left: margin as i8,
                        right: 0,
                        top: 28,
                        bottom: 28,
                    })
                    .show(ui, |ui| {
                        ui.label(egui::RichText::new("Arbora").size(32.0).color(theme::ACCENT));
                        ui.horizontal(|ui| {
                            ui.weak(
                                "Choose a scene, or drop a file on this window. Press H for help.",
                            );
                            if ui.button("New scene").clicked() {
                                chosen = Some((
                                    Scene::parse("plant.grow", SEEDLING)
                                        .map(|scene| Origin::Fixed("plant".to_owned(), scene)),
                                    true,
                                ));
                            }
                        });
                        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
                        ui.add_space(GAP);
                        for row in self.cards.chunks(columns) {
                            ui.horizontal(|ui| {
                                row.iter().filter(|card| card.show(ui)).for_each(|card| {
                                    chosen = Some((Origin::built_in(card.name), false))
                                })
                            });
                        }
                    });
            });
        });
        chosen
    }
}

impl Card {
    /// Returns whether it was clicked.
    fn show(&self, ui: &mut Ui) -> bool {
        let (rect, response) =
            ui.allocate_exact_size(THUMBNAIL + vec2(0.0, CAPTION), Sense::click());
        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 8.0, theme::PAPER);
        if let Some(thumbnail) = &self.thumbnail {
            let corners = egui::CornerRadius { nw: 8, ne: 8, sw: 0, se: 0 };
            let picture = egui::epaint::RectShape::filled(
                Rect::from_min_size(rect.min, THUMBNAIL),
                corners,
                Color32::WHITE,
            );
            painter.add(
                picture.with_texture(
                    thumbnail.id(),
                    Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                ),
            );
        }
        let caption = rect.center_top() + vec2(0.0, THUMBNAIL.y + 4.0);
        painter.text(
            caption,
            Align2::CENTER_TOP,
            &self.title,
            FontId::proportional(13.5),
            theme::INK,
        );
        painter.text(
            caption + vec2(0.0, 19.0),
            Align2::CENTER_TOP,
            self.name,
            FontId::monospace(11.0),
            theme::FAINT,
        );
        let edge = if response.hovered() || response.has_focus() {
            Stroke::new(2.0, theme::ACCENT)
        } else {
            Stroke::new(1.0, theme::RULE)
        };
        painter.rect_stroke(rect, 8.0, edge, StrokeKind::Inside);
        response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked()
    }
}
