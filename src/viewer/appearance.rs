//! The part of the side panel that changes the picture but not the plant.

use egui::{RichText, Ui};

use super::actions::Action;
use super::document::Document;
use super::theme::{self, button, section};
use super::travel::Travel;
use super::viewport::Viewport;
use crate::Options;
use crate::geometry::{Legend, Projection, Style};
use crate::scene::Forest;
use crate::scene::{Coloring, ramp};

pub fn show(
    ui: &mut Ui,
    document: &mut Document,
    viewport: &mut Viewport,
    actions: &mut Vec<Action>,
) {
    section(ui, "View");
    ui.horizontal(|ui| {
        button(ui, "Fit", Action::Fit, actions);
        button(ui, "Front", Action::Front, actions);
        button(ui, "Side", Action::Side, actions);
        button(ui, "Top", Action::Top, actions);
    });
    ui.horizontal(|ui| {
        let choices = [("Perspective", viewport.perspective()), ("Parallel", Projection::Parallel)];
        theme::choice(ui, &mut viewport.camera.projection, choices);
    });
    if document.forest() != Forest::Single || viewport.travel != Travel::Orbit {
        let mut travel = viewport.travel;
        let choices = [("Orbit", Travel::Orbit), ("Fly", Travel::Fly), ("Walk", Travel::Walk)];
        let choices = choices.into_iter().take(if viewport.is_landscape { 3 } else { 2 });
        ui.horizontal(|ui| theme::choice(ui, &mut travel, choices))
            .response
            .on_hover_text(Action::Travel.tooltip());
        if travel != viewport.travel {
            viewport.travel_by(travel);
        }
        if travel != Travel::Orbit {
            ui.weak("W A S D move, Shift hurries, a drag looks");
        }
    }

    let (Some(grown), Some(scene)) = (&document.grown, &document.scene) else { return };
    section(ui, "Look");
    ui.horizontal(|ui| {
        let look = &grown.model.geometry.look;
        // If the scene sets its own background, no style is selected until the user picks one.
        let own = Some(look.style).filter(|style| style.background() == look.background);
        let shown = viewport.style.or(own);
        for (text, style) in [("Studio", Style::Studio), ("Dark", Style::Dark), ("Ink", Style::Ink)]
        {
            if theme::toggle(ui, text, shown == Some(style)).clicked() {
                viewport.style = Some(style)
                    .filter(|&style| own != Some(style) && viewport.style != Some(style));
            }
        }
    });
    if grown.model.geometry.look.styled(viewport.style).0 == Style::Ink {
        return;
    }
    let mut coloring = grown.presentation.coloring.clone();
    ui.horizontal(|ui| {
        ui.label("Colour by");
        egui::ComboBox::from_id_salt("coloring").selected_text(coloring.name()).show_ui(ui, |ui| {
            for choice in Coloring::choices(scene.rules()) {
                ui.selectable_value(&mut coloring, choice.clone(), choice.name());
            }
        });
    });
    if let Some(found) = &grown.model.geometry.look.legend {
        legend(ui, found);
    }
    if coloring != grown.presentation.coloring {
        document.change(|options| Options { coloring: Some(coloring), ..options });
    }
}

fn legend(ui: &mut Ui, legend: &Legend) {
    ui.horizontal(|ui| {
        ui.weak("0");
        let (bar, _) = ui.allocate_exact_size(egui::vec2(128.0, 8.0), egui::Sense::hover());
        let colors = ramp();
        for (index, [red, green, blue, _]) in colors.iter().map(|color| color.rgba()).enumerate() {
            let left = bar.left() + bar.width() * index as f32 / colors.len() as f32;
            let color = egui::Color32::from_rgb(red, green, blue);
            ui.painter().rect_filled(bar.with_min_x(left), 0.0, color);
        }
        let most = RichText::new(theme::grouped(legend.max as usize)).weak();
        ui.add(egui::Label::new(most).truncate());
    });
}
