//! The part of the side panel that changes the picture but not the plant.

use egui::Ui;

use super::actions::Action;
use super::document::Document;
use super::grower::GrownPlant;
use super::sun;
use super::theme::{self, button, section};
use super::travel::Travel;
use super::viewport::Viewport;

use crate::geometry::{Projection, Style};
use crate::scene::{Coloring, Forest};

const STYLES: [(&str, Style); 4] = [
    ("Studio", Style::Studio),
    ("Outdoors", Style::Outdoors),
    ("Dark", Style::Dark),
    ("Ink", Style::Ink),
];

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

    let Some(grown) = &document.grown else { return };
    section(ui, "Look");
    ui.horizontal(|ui| {
        let look = &grown.model.geometry.look;
        // If the scene sets its own background, no style is selected until the user picks one.
        let own = Some(look.style).filter(|style| style.background() == look.background);
        let shown = viewport.style.or(own);
        for (text, style) in STYLES {
            if theme::toggle(ui, text, shown == Some(style)).clicked() {
                viewport.style = Some(style)
                    .filter(|&style| own != Some(style) && viewport.style != Some(style));
            }
        }
    });
    let style = grown.model.geometry.look.styled(viewport.style).0;
    let is_ink = style == Style::Ink;
    if grown.model.framing.has_shadows(style) {
        sun::dial(ui, grown.model.framing.sun(style), viewport.camera.azimuth, &mut viewport.sun);
    }
    ui.horizontal(|ui| {
        ui.label("Wind").on_hover_text("A breeze, here and in animations");
        ui.add(egui::Slider::new(&mut viewport.wind, 0.0..=1.0).fixed_decimals(2));
    });
    let coloring = if is_ink { None } else { coloring(ui, grown) };
    let edges = edges(ui, grown);
    let look = &grown.model.geometry.look;
    if !is_ink && (look.legend.is_some() || !look.key.is_empty()) {
        ui.checkbox(&mut viewport.saves_legend, "Legend, also in pictures");
    }
    if let Some(name) = coloring {
        document.change(|options| options.color_by(&name));
    }
    if let Some(labels) = edges {
        document.change(|options| options.show_edges(&labels));
    }
}

/// Shows what the plant is coloured by. Returns the name that the user has just chosen, if any.
fn coloring(ui: &mut Ui, grown: &GrownPlant) -> Option<String> {
    let current = grown.presentation.coloring.name();
    let mut chosen = None;
    ui.horizontal(|ui| {
        ui.label("Colour by");
        let list = egui::ComboBox::from_id_salt("coloring").selected_text(current).truncate();
        list.height(320.0).show_ui(ui, |ui| {
            for name in Coloring::choices(&grown.scene.all_rules()) {
                if ui.selectable_label(name == current, &name).clicked() {
                    chosen = Some(name);
                }
            }
        });
    });
    chosen
}

/// Shows a checkbox for each label of a graph's edges. Returns the labels to show, if they have changed.
fn edges(ui: &mut Ui, grown: &GrownPlant) -> Option<String> {
    let labels = grown.scene.rules().edge_labels();
    if labels.is_empty() {
        return None;
    }
    let mut is_shown = grown.presentation.edges.clone();
    is_shown.resize(labels.len(), false);
    let mut is_changed = false;
    ui.horizontal_wrapped(|ui| {
        ui.label("Edges");
        for (label, is_shown) in labels.iter().zip(&mut is_shown) {
            is_changed |= ui.checkbox(is_shown, label).changed();
        }
    });
    let shown = labels.iter().zip(is_shown).filter(|&(_, is_shown)| is_shown);
    let shown: Vec<&str> = shown.map(|(label, _)| label.as_str()).collect();
    is_changed.then(|| if shown.is_empty() { "none".to_owned() } else { shown.join(",") })
}
