//! Reads the settings that change the picture but not the plant.

use super::number::literal;
use crate::error::Error;
use crate::geometry::{Color, Look, Projection, Style};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed};

pub fn parse(outline: &Outline, diagnostics: &mut Diagnostics) -> Look {
    let style = outline
        .setting(Key::Style)
        .and_then(|setting| diagnostics.keep(style(setting.value)))
        .unwrap_or_default();
    let mut look = Look { style, background: style.background(), ..Look::default() };
    for setting in &outline.settings {
        let text = setting.value;
        diagnostics.keep(match setting.key {
            Key::Palette => palette(text).map(|palette| look.palette = palette),
            Key::Background => color(text).map(|color| look.background = color),
            Key::Camera => camera(text).map(|camera| look.camera = Some(camera)),
            Key::Projection => projection(text).map(|projection| look.projection = projection),
            _ => Ok(()),
        });
    }
    look
}

fn color(text: Cursor) -> Parsed<Color> {
    text.as_str().parse().map_err(|error: Error| {
        let hint = error.reports()[0].hint().unwrap_or_default();
        Diagnostic::error(text.span(), format!("`{}` is not a colour", text.excerpt())).hint(hint)
    })
}

/// `sienna, 8 steps to #7fb542, gold`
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
        let end = text
            .top_level()
            .find(|&(_, c)| c == ',' || c.is_whitespace())
            .map_or(text.as_str().len(), |(at, _)| at);
        let (name, rest) = text.split_at(end);
        let (last, steps) = (color(name)?, steps.unwrap_or(1.0).max(1.0) as usize);
        if steps > limits::PALETTE_COLORS - colors.len() {
            return Err(Diagnostic::error(
                name.span(),
                format!("a palette has at most {} colours", limits::PALETTE_COLORS),
            )
            .hint("blend in fewer steps"));
        }
        let first = colors.last().copied().unwrap_or(last);
        colors.extend(
            (1..steps).map(|step| first.blend(last, step as f32 / steps as f32)).chain([last]),
        );
        text = rest;
        text.eat(",");
    }
    if colors.is_empty() {
        Err(Diagnostic::error(whole.span(), "the palette is empty").hint(HINT))
    } else {
        Ok(colors)
    }
}

fn camera(text: Cursor) -> Parsed<[f64; 2]> {
    let hint = "give the azimuth and the elevation in degrees, as in `camera: 30, 15`";
    let (azimuth, elevation) = text
        .split_once(',')
        .ok_or_else(|| Diagnostic::error(text.span(), "a camera is two angles").hint(hint))?;
    Ok([literal(azimuth)?, literal(elevation)?])
}

fn projection(text: Cursor) -> Parsed<Projection> {
    match text.as_str().to_lowercase().as_str() {
        "perspective" => Ok(Projection::Perspective),
        "parallel" | "orthographic" => Ok(Projection::Parallel),
        _ => Err(Diagnostic::error(
            text.span(),
            format!("there is no projection called `{}`", text.excerpt()),
        )
        .hint("write `perspective` or `parallel`")),
    }
}

fn style(text: Cursor) -> Parsed<Style> {
    text.as_str().parse().map_err(|_| {
        Diagnostic::error(text.span(), format!("there is no style called `{}`", text.excerpt()))
            .hint("write `studio`, `dark` or `ink`")
    })
}
