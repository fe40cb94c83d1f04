//! Reads the settings that change how a plant is shown, but not what grows.

use super::coloring::Coloring;
use super::edges::{edge_color, shown_edges};
use super::forest::Layout;
use super::number::literal;
use super::options::Options;
use crate::error::Error;
use crate::geometry::{Color, Look, Projection, Style};
use crate::kinds::Rules;
use crate::limits;
use crate::syntax::{Cursor, Diagnostics, Key, Outline, Parsed};

#[derive(Clone, Debug, Default)]
pub struct Presentation {
    pub look: Look,
    pub layout: Layout,
    pub coloring: Coloring,
    /// Whether the edges of each of a graph's labels are shown. It may be empty if none are.
    pub edges: Vec<bool>,
}

impl Presentation {
    /// `all_rules` are the scene's own, and then those of its species.
    pub(super) fn parse(
        outline: &Outline,
        all_rules: &[&Rules],
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let look = look(outline, diagnostics);
        let layout = outline.parse_setting(Key::Layout, diagnostics, |setting| setting.parse());
        let coloring = outline.parse_setting(Key::ColorBy, diagnostics, |setting| {
            Coloring::named(&setting.value.plain_name())
                .checked(all_rules, Some(setting.value.span()))
        });
        let edges = outline.parse_setting(Key::ShowEdges, diagnostics, |setting| {
            shown_edges(&setting.value.plain_name(), all_rules[0], Some(setting.value.span()))
        });
        let is_mixed = outline.setting(Key::Species).or(outline.setting(Key::Cover)).is_some();
        let usual = if is_mixed { Layout::Natural } else { Layout::Ground };
        Self {
            look,
            layout: layout.unwrap_or(usual),
            coloring: coloring.unwrap_or_default(),
            edges: edges.unwrap_or_default(),
        }
    }

    /// Whether its colouring replaces palette entries that have cut-outs.
    pub fn hides_cut_outs(&self) -> bool {
        let mut materials = self.look.materials.iter();
        self.coloring != Coloring::Palette && materials.any(|material| material.cut_out().is_some())
    }

    /// Returns this presentation with the layout, the colouring and the edges that the options choose.
    pub fn with(&self, options: &Options, all_rules: &[&Rules]) -> Parsed<Self> {
        let coloring =
            options.coloring.as_ref().unwrap_or(&self.coloring).checked(all_rules, None)?;
        let chosen = options.edges.as_ref().map(|list| shown_edges(list, all_rules[0], None));
        let edges = chosen.unwrap_or_else(|| Ok(self.edges.clone()))?;
        let layout = options.layout.unwrap_or(self.layout);
        let labels = all_rules[0].edge_labels().iter().cloned().zip((0..).map(edge_color));
        let key =
            labels.zip(&edges).filter_map(|(entry, is_shown)| is_shown.then_some(entry)).collect();
        Ok(Self { look: Look { key, ..self.look.clone() }, layout, coloring, edges })
    }
}

fn look(outline: &Outline, diagnostics: &mut Diagnostics) -> Look {
    let style = outline.parse_setting(Key::Style, diagnostics, |setting| style(setting.value));
    let style = style.unwrap_or_default();
    let mut look = Look { style, background: style.background(), ..Look::default() };
    for setting in &outline.settings {
        let text = setting.value;
        diagnostics.keep(match setting.key {
            Key::Palette => palette(text).map(|palette| look.palette = palette),
            Key::Background => color(text).map(|color| look.background = color),
            Key::Camera => {
                angles(text, "a camera", "camera: 30, 15").map(|camera| look.camera = Some(camera))
            }
            Key::Wind => wind(text).map(|wind| look.wind = wind),
            Key::Sun => sun(text).map(|sun| look.sun = Some(sun)),
            Key::Projection => projection(text).map(|projection| look.projection = projection),
            _ => Ok(()),
        });
    }
    look
}

pub(super) fn color(text: Cursor) -> Parsed<Color> {
    text.as_str().parse().map_err(|error| {
        text.error(format!("`{}` is not a colour", text.excerpt())).hint(hint_of(&error))
    })
}

fn wind(text: Cursor) -> Parsed<f32> {
    let error = text.error(format!("the wind cannot be `{}`", text.excerpt()));
    let strength = literal(text).ok().filter(|strength| (0.0..=1.0).contains(strength));
    let hint = "give its strength, from 0 for none to 1, as in `wind: 0.5`";
    strength.map(|strength| strength as f32).ok_or_else(|| error.hint(hint))
}

/// Reads a palette such as `sienna, 8 steps to #7fb542, gold`
fn palette(whole: Cursor) -> Parsed<Vec<Color>> {
    const HINT: &str =
        "a palette is written `sienna, gold`, or with a blend, `sienna, 8 steps to gold`";
    let mut colors: Vec<Color> = Vec::new();
    let mut text = whole;
    while text.peek().is_some() {
        let mut ahead = text;
        let steps = ahead.number().filter(|_| ahead.eat_word("steps") && ahead.eat_word("to"));
        if steps.is_some() {
            text = ahead.trim();
        }
        let separator = text.top_level().find(|&(_, c)| c == ',' || c.is_whitespace());
        let (name, rest) = text.split_at(separator.map_or(text.as_str().len(), |(at, _)| at));
        let last = color(name)?;
        let steps = steps.unwrap_or(1.0).max(1.0) as usize;
        if steps > limits::PALETTE_COLORS - colors.len() {
            let message = format!("a palette has at most {} colours", limits::PALETTE_COLORS);
            return Err(name.error(message).hint("blend in fewer steps"));
        }
        let first = colors.last().copied().unwrap_or(last);
        colors.extend((1..steps).map(|step| first.blend(last, step as f32 / steps as f32)));
        colors.push(last);
        text = rest;
        text.eat(",");
    }
    let is_empty = colors.is_empty();
    if is_empty { Err(whole.error("the palette is empty").hint(HINT)) } else { Ok(colors) }
}

fn sun(text: Cursor) -> Parsed<[f64; 2]> {
    let angles = angles(text, "the sun's place", "sun: -40, 35")?;
    Look::checked_sun(angles)
        .map_err(|error| text.error("the sun is not in the sky").hint(hint_of(&error)))
}

fn angles(text: Cursor, what: &str, example: &str) -> Parsed<[f64; 2]> {
    let hint = format!("give the azimuth and the elevation in degrees, as in `{example}`");
    let error = || text.error(format!("{what} is two angles")).hint(hint);
    let (azimuth, elevation) = text.split_once(',').ok_or_else(error)?;
    Ok([literal(azimuth)?, literal(elevation)?])
}

fn projection(text: Cursor) -> Parsed<Projection> {
    match text.as_str().to_lowercase().as_str() {
        "perspective" => Ok(Projection::Perspective),
        "wide" => Ok(Projection::Wide),
        "parallel" | "orthographic" => Ok(Projection::Parallel),
        _ => Err(text
            .error(format!("there is no projection called `{}`", text.excerpt()))
            .hint("write `perspective`, `wide` or `parallel`")),
    }
}

fn style(text: Cursor) -> Parsed<Style> {
    let message = format!("there is no style called `{}`", text.excerpt());
    text.as_str().parse().map_err(|error| text.error(message).hint(hint_of(&error)))
}

fn hint_of(error: &Error) -> &str {
    error.reports()[0].hint().unwrap_or_default()
}
