//! The side panel: presets, parameters, the seed, the view, and counts.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use egui::{Align, Layout, RichText, Ui};

use super::actions::Action;
use super::document::Document;
use super::selector::Selector;
use super::theme::{self, brief, button, section};
use super::viewport::Viewport;
use super::{appearance, curve_editor};
use crate::kinds::Rules;
use crate::scene::{Forest, Layout as Arrangement, Parameter, Variants};
use crate::{Options, Scene};

const WIDTH: f32 = 264.0;
const MIN_NAME_WIDTH: f32 = 44.0;
const MAX_NAME_WIDTH: f32 = 104.0;
const VALUE_WIDTH: f32 = 54.0;

pub fn show(
    ui: &mut Ui,
    document: &mut Document,
    viewport: &mut Viewport,
    preset_name: &mut Option<String>,
    recent_files: &[PathBuf],
    actions: &mut Vec<Action>,
) {
    let frame = theme::panel(14, 14);
    egui::Panel::left("panel").exact_size(WIDTH).resizable(false).frame(frame).show(ui, |ui| {
        egui::Panel::bottom("footer")
            .frame(egui::Frame::new())
            .show_separator_line(false)
            .show(ui, |ui| footer(ui, document, recent_files, actions));
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            match document.scene.clone() {
                Some(scene) => {
                    ui.heading(scene.title());
                    selection(ui, document, &mut viewport.selector, actions);
                    presets(ui, document, &scene);
                    parameters(ui, document, &scene, preset_name, actions);
                    curve_editor::show(ui, document, actions);
                }
                None => drop(ui.heading(document.buffer.origin.stem())),
            }
            seed(ui, document, actions);
            forest(ui, document, viewport);
            appearance::show(ui, document, viewport, actions);
        });
    });
}

fn selection(ui: &mut Ui, document: &Document, selector: &mut Selector, actions: &mut Vec<Action>) {
    let Some(question) = document.grown.as_ref().and_then(|grown| grown.snapshot.plant.question())
    else {
        return;
    };
    section(ui, "Your choice");
    ui.label(selector.instruction(&question));
    ui.horizontal(|ui| {
        let text = if question.most > 1 { "Pick two" } else { "Mark one" };
        let toggle = theme::toggle(ui, text, selector.is_marking);
        selector.is_marking ^= toggle.on_hover_text("Or click with Shift").clicked();
        button(ui, "Save as scene", Action::SaveIndividual, actions);
    });
}

fn presets(ui: &mut Ui, document: &mut Document, scene: &Scene) {
    if scene.presets().next().is_none() {
        return;
    }
    section(ui, "Preset");
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for name in scene.presets() {
            let is_chosen = document.options().preset.as_deref() == Some(name);
            let button = egui::Button::new(name).selected(is_chosen);
            if ui.add(button.min_size(egui::vec2(24.0, 0.0))).clicked() {
                document.choose_preset(Some(name.to_owned()));
            }
        }
    });
}

fn parameters(
    ui: &mut Ui,
    document: &mut Document,
    scene: &Scene,
    preset_name: &mut Option<String>,
    actions: &mut Vec<Action>,
) {
    let globals = scene.globals();
    let reset = Options { values: Vec::new(), ..document.options().clone() };
    let (Some(_), Ok(defaults)) = (globals.parameters.first(), globals.resolve(&reset)) else {
        return;
    };
    let values = globals
        .resolve(document.options())
        .map_or_else(|_| defaults.numbers.clone(), |values| values.numbers);
    section(ui, "Parameters");
    let font = egui::TextStyle::Body.resolve(ui.style());
    let widths = globals.parameters.iter().map(|parameter| {
        ui.painter().layout_no_wrap(parameter.name.clone(), font.clone(), theme::INK).size().x + 2.0
    });
    let name_width = widths.fold(MIN_NAME_WIDTH, f32::max).min(MAX_NAME_WIDTH);
    for parameter in &globals.parameters {
        let mut value = values[parameter.index];
        if slider(ui, parameter, name_width, &mut value, defaults.numbers[parameter.index]) {
            document.change(|options| options.set(&parameter.name, value));
        }
    }
    if document.options().values.is_empty() {
        return *preset_name = None;
    }
    ui.horizontal(|ui| match preset_name {
        Some(name) => {
            let field = egui::TextEdit::singleline(name).hint_text("Its name").char_limit(40);
            let field = ui.add(field.desired_width(120.0));
            let is_entered =
                field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            if name.is_empty()
                && !field.lost_focus()
                && ui.memory(|memory| memory.focused().is_none())
            {
                field.request_focus();
            }
            actions
                .extend((ui.button("Save").clicked() || is_entered).then_some(Action::SavePreset));
            if ui.button("Cancel").clicked()
                || ui.input(|input| input.key_pressed(egui::Key::Escape))
            {
                *preset_name = None;
            }
        }
        None => {
            if ui.button("Reset").clicked() {
                document.change(|_| reset);
            }
            if !matches!(scene.rules(), Rules::Imported(_)) && ui.button("Save as preset").clicked()
            {
                *preset_name = Some(String::new());
            }
        }
    });
}

/// Returns whether the user changed the value.
fn slider(
    ui: &mut Ui,
    parameter: &Parameter,
    name_width: f32,
    value: &mut f64,
    default: f64,
) -> bool {
    let range = parameter.range.clone().unwrap_or_else(|| range_around(default));
    let speed = parameter.step.map_or((range.end() - range.start()) / 500.0, |step| step / 10.0);
    let before = *value;
    ui.horizontal(|ui| {
        let size = egui::vec2(name_width, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(egui::Label::new(&parameter.name).truncate());
        });
        ui.spacing_mut().slider_width =
            ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x;
        let slider = egui::Slider::new(value, range.clone()).show_value(false);
        ui.add(slider.clamping(egui::SliderClamping::Never));
        let number = egui::DragValue::new(value).speed(speed);
        ui.add_sized([VALUE_WIDTH, size.y], number.custom_formatter(|value, _| brief(value)));
    });
    if let Some(step) = parameter.step.filter(|_| *value != before) {
        *value = range.start() + ((*value - range.start()) / step).round() * step;
    }
    *value != before && value.is_finite()
}

/// Returns the slider range for a parameter that declares none.
fn range_around(default: f64) -> RangeInclusive<f64> {
    if default == 0.0 { -1.0..=1.0 } else { (2.0 * default).min(0.0)..=(2.0 * default).max(0.0) }
}

fn seed(ui: &mut Ui, document: &mut Document, actions: &mut Vec<Action>) {
    if !document.grown.as_ref().is_some_and(|grown| grown.is_random) {
        return;
    }
    section(ui, "Seed");
    ui.horizontal(|ui| {
        let mut seed = document.seed();
        if ui.add(egui::DragValue::new(&mut seed).speed(0.1)).changed() {
            document.change(|options| options.seed(seed));
        }
        button(ui, "New seed", Action::NewSeed, actions);
    });
}

fn forest(ui: &mut Ui, document: &mut Document, viewport: &mut Viewport) {
    const SPECIMENS: u32 = 8;
    let (Some(grown), Some(scene)) = (&document.grown, &document.scene) else { return };
    let mut forest = document.forest();
    let mut layout = grown.presentation.layout;
    if (!grown.is_random || grown.snapshot.plant.question().is_some()) && forest == Forest::Single {
        return;
    }
    section(ui, "Forest");
    ui.horizontal(|ui| {
        let specimens =
            if let Forest::Specimens(_) = forest { forest } else { Forest::Specimens(SPECIMENS) };
        let can_list = !scene.rules().objects().is_empty();
        let choices = [("One", Forest::Single), ("All", Forest::All), ("Random", specimens)];
        let choices = choices.into_iter().filter(|&(_, kind)| can_list || kind != Forest::All);
        theme::choice(ui, &mut forest, choices);
        if let Forest::Specimens(count) = &mut forest {
            ui.add(egui::DragValue::new(count).range(1..=crate::limits::TREES).speed(0.2));
        }
    });
    let mut variants = scene.variants(document.options());
    let was = (document.forest(), layout, variants);
    if let Forest::Specimens(trees) = forest {
        let mut count = variants.unwrap_or(trees);
        ui.horizontal(|ui| {
            ui.label("Variants")
                .on_hover_text("Grow only this many, and fill the forest with copies");
            if ui
                .add(
                    egui::DragValue::new(&mut count)
                        .range(1..=trees)
                        .clamp_existing_to_range(false)
                        .speed(0.1),
                )
                .changed()
            {
                variants = Some(count);
            }
        });
    }
    if forest != Forest::Single {
        let choices = ["Ground", "Sheet", "Row", "Natural"].into_iter().zip(Arrangement::ALL);
        ui.horizontal_wrapped(|ui| theme::choice(ui, &mut layout, choices));
        ui.checkbox(&mut viewport.saves_captions, "Labels, also in pictures");
    }
    if (forest, layout, variants) != was {
        document.change_and_refit(|options| Options {
            forest: Some(forest),
            layout: Some(layout),
            variants: if variants == was.2 { options.variants } else { variants.map(Variants) },
            ..options
        });
    }
}

fn footer(ui: &mut Ui, document: &Document, recent_files: &[PathBuf], actions: &mut Vec<Action>) {
    ui.separator();
    let counts = document.grown.iter().flat_map(|grown| &grown.counts).map(|(name, count)| {
        let name = if *count == 1u8.into() { name.trim_end_matches('s') } else { name };
        format!("{} {name}", theme::grouped(count))
    });
    let measures = document.grown.iter().flat_map(|grown| &grown.model.geometry.measures);
    let measures = measures.take(6).map(|(name, value)| format!("{name} {}", brief(*value)));
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(10.0, 0.0);
        ui.spacing_mut().interact_size.y = 0.0;
        for text in measures.chain(counts) {
            ui.add(egui::Label::new(RichText::new(text).small().weak()).extend());
        }
    });
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.menu_button("File", |ui| file_menu(ui, recent_files, actions));
        button(ui, "Save picture", Action::Screenshot, actions);
        button(ui, "Export…", Action::Export, actions);
    });
    ui.horizontal(|ui| {
        button(ui, "Edit", Action::Editor, actions);
        button(ui, "Word", Action::Word, actions);
        button(ui, "Gallery", Action::Gallery, actions);
        button(ui, "Help", Action::Help, actions);
    });
}

fn file_menu(ui: &mut Ui, recent_files: &[PathBuf], actions: &mut Vec<Action>) {
    for (text, action) in [
        ("Open…", Action::Open),
        ("Save", Action::Save),
        ("Save as…", Action::SaveAs),
        ("Copy the render command", Action::CopyCommand),
    ] {
        let item = egui::Button::new(text).shortcut_text(action.keys_text());
        actions.extend(ui.add(item).clicked().then_some(action));
    }
    if !recent_files.is_empty() {
        section(ui, "Recent");
        theme::recent_files(ui, recent_files, actions);
    }
}
