//! Parsers for the values of options. Each error says what to write instead.

use std::path::PathBuf;

use crate::export::save::extension;
use crate::geometry::Look;
use crate::graph::Selection;
use crate::picture::HIGH_QUALITY;
use crate::{Color, Error, limits};

/// The passes that each name of a quality stands for.
const QUALITIES: [(&str, u32); 3] = [("low", 1), ("medium", 4), ("high", HIGH_QUALITY)];

fn finite(text: &str) -> Option<f64> {
    text.trim().replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), finite(value)?)));
    parsed.ok_or("write a name and a number, such as r1=0.75")
}

pub fn choice(text: &str) -> Result<Selection, &'static str> {
    let place = |number: &str| number.trim().parse::<u32>().ok()?.checked_sub(1);
    text.split(',')
        .map(place)
        .collect::<Option<_>>()
        .ok_or("write a number from 1, or several with commas between")
}

pub fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side| side > 0);
    text.split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]))
        .ok_or("write a size such as 1920x1080")
}

pub fn angles(text: &str) -> Result<[f64; 2], &'static str> {
    text.split_once(',')
        .and_then(|(azimuth, elevation)| Some([finite(azimuth)?, finite(elevation)?]))
        .ok_or("write two angles, such as 30,15")
}

fn hint(error: Error) -> String {
    error.reports()[0].hint().unwrap_or_default().to_owned()
}

pub fn sun(text: &str) -> Result<[f64; 2], String> {
    Look::checked_sun(angles(text)?).map_err(hint)
}

pub fn passes(text: &str) -> Result<u32, String> {
    let named = QUALITIES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    let passes = named.map(|&(_, passes)| passes).or(text.parse().ok());
    passes.filter(|passes| (1..=limits::PASSES).contains(passes)).ok_or_else(|| {
        format!("write `low`, `medium`, `high`, or a number from 1 to {}", limits::PASSES)
    })
}

pub fn color(text: &str) -> Result<Color, String> {
    text.parse().map_err(hint)
}

pub fn time(text: &str) -> Result<f64, &'static str> {
    finite(text)
        .filter(|&time| time >= 0.0)
        .ok_or("write a step such as 4, or a time between two such as 4.5")
}

pub fn point(text: &str) -> Result<[f64; 3], &'static str> {
    let parts = text
        .split(',')
        .map(|part| finite(part).filter(|value| value.abs() < 1e19))
        .collect::<Option<Vec<f64>>>();
    parts.and_then(|parts| parts.try_into().ok()).ok_or("write three numbers, such as 0,12.5,0")
}

pub fn within(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<f64, String> {
    finite(text).filter(|value| range.contains(value)).ok_or_else(|| {
        let [least, most] = [range.start(), range.end()].map(|end| format!("{end:?}"));
        format!(
            "write a number from {} to {}",
            least.trim_end_matches(".0"),
            most.trim_end_matches(".0")
        )
    })
}

pub fn path_ending(text: &str, extensions: &[&str]) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if extensions.contains(&extension(&path).as_str()) {
        Ok(path)
    } else {
        Err(format!("the name must end in .{}", extensions.join(" or .")))
    }
}
