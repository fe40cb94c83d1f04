//! Line plots of measures over the steps: axes with round ticks, and a figure as SVG.

use std::io::{self, Write};

use super::svg::escaped;
use crate::measures::Measures;

/// The size of one plot with its axes, in the SVG's units.
const SIZE: [f64; 2] = [420.0, 280.0];

/// The room to the left of the axes, above them, to their right and below them.
const MARGINS: [f64; 4] = [76.0, 16.0, 22.0, 48.0];

const TICK_LENGTH: f64 = 4.0;
const LINE_COLOR: &str = "#2f6b2a";

/// A line of more points than this has no dots on them.
const MOST_DOTS: usize = 60;

/// One measure at each step from 0. A value that is not finite leaves a gap in the line.
#[derive(Clone, Copy, Debug)]
pub struct Series<'a> {
    pub name: &'a str,
    pub values: &'a [f64],
}

/// A range of numbers, and the round numbers in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub range: [f64; 2],
    /// Each tick with its label.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Returns an axis from step 0 to step `last`, which its ticks cut into about this many `parts`.
    pub fn of_steps(last: usize, parts: f64) -> Self {
        let last = last.max(1) as f64;
        Self::ticked([0.0, last], round_interval(last / parts).max(1.0))
    }

    /// Returns an axis that holds all the finite values, and ends on ticks. It reaches to 0, unless the
    /// values vary little beside their size.
    pub fn holding(values: impl Iterator<Item = f64> + Clone, parts: f64) -> Self {
        // Values are bounded, so that no difference overflows.
        let values =
            values.filter(|value| value.is_finite()).map(|value| value.clamp(-1e300, 1e300));
        let mut low = values.clone().reduce(f64::min).unwrap_or(0.0);
        let mut high = values.clone().reduce(f64::max).unwrap_or(0.0);
        let size = low.abs().max(high.abs());
        if size < 1e-300 {
            high = 1.0;
        }
        if !(1e-9 * size..0.5 * size).contains(&(high - low)) {
            low = low.min(0.0);
            high = high.max(0.0);
        }
        let is_whole = values.clone().all(|value| value.fract() == 0.0);
        let interval = round_interval((high - low) / parts).max(f64::from(is_whole));
        let ends = [(low / interval + 1e-9).floor(), (high / interval - 1e-9).ceil()];
        Self::ticked(ends.map(|end| end * interval), interval)
    }

    fn ticked(range: [f64; 2], interval: f64) -> Self {
        let [low, high] = range;
        let multiples =
            (low / interval - 1e-6).ceil() as i64..=(high / interval + 1e-6).floor() as i64;
        let decimals = (-interval.log10() - 1e-9).ceil().max(0.0) as usize;
        let is_plain = decimals <= 5 && low.abs().max(high.abs()) < 1e6;
        let tick = |multiple: i64| {
            let value = multiple as f64 * interval;
            let rounded = format!("{value:.11e}").parse().unwrap_or(value);
            let label = match multiple {
                0 => "0".to_owned(),
                _ if is_plain => format!("{value:.decimals$}"),
                _ => format!("{rounded:e}"),
            };
            (value, label.replace('-', "−"))
        };
        Self { range, ticks: multiples.map(tick).collect() }
    }

    /// Stretches the range to hold a value, and keeps the ticks.
    pub fn include(&mut self, value: f64) {
        self.range = [self.range[0].min(value), self.range[1].max(value)];
    }

    /// How far along the axis a value is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        ((value - low) / (high - low)).clamp(0.0, 1.0)
    }
}

/// Returns the least number that is 1, 2 or 5 times a power of ten, and at least `least`.
pub fn round_interval(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let fits = |interval: &f64| *interval >= least * (1.0 - 1e-9);
    [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(fits).unwrap_or(10.0 * power)
}

impl<'a> Series<'a> {
    /// Each column of a table with a row for each step, apart from the step itself.
    pub fn all(measures: &'a Measures) -> impl Iterator<Item = Self> {
        measures.columns().skip(1).map(|(name, values)| Self { name, values })
    }

    /// Whether the points of one of its stretches are marked.
    pub fn has_dots(&self, stretch: &[[f64; 2]]) -> bool {
        self.values.len() <= MOST_DOTS || stretch.len() == 1
    }

    /// Returns each unbroken stretch of its line, as pairs of a step and a value.
    pub fn stretches(&self) -> Vec<Vec<[f64; 2]>> {
        let points = self.values.iter().enumerate().map(|(step, &value)| [step as f64, value]);
        let points: Vec<[f64; 2]> = points.collect();
        let stretches = points.split(|[_, value]| !value.is_finite());
        stretches.filter(|stretch| !stretch.is_empty()).map(<[_]>::to_vec).collect()
    }
}

/// Writes a figure with one plot for each series, in rows.
pub fn write(all: &[Series], title: &str, mut out: impl Write) -> io::Result<()> {
    let columns = all.len().isqrt().max(1);
    let width = SIZE[0] * columns as f64;
    let height = SIZE[1] * all.len().div_ceil(columns) as f64;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12">"#
    )?;
    writeln!(out, "<title>{}</title>", escaped(title))?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for (index, series) in all.iter().enumerate() {
        let x = SIZE[0] * (index % columns) as f64;
        let y = SIZE[1] * (index / columns) as f64;
        writeln!(out, r#"<g transform="translate({x} {y})">"#)?;
        plot(series, &mut out)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

fn plot(series: &Series, out: &mut impl Write) -> io::Result<()> {
    let [left, top, ..] = MARGINS;
    let right = SIZE[0] - MARGINS[2];
    let bottom = SIZE[1] - MARGINS[3];
    let steps = Axis::of_steps(series.values.len().saturating_sub(1), 8.0);
    let values = Axis::holding(series.values.iter().copied(), 6.0);
    let x_of = |step: f64| left + (right - left) * steps.share(step);
    let y_of = |value: f64| bottom + (top - bottom) * values.share(value);

    let mut axes = format!("M{left} {top}V{bottom}H{right}");
    for (step, label) in &steps.ticks {
        let x = x_of(*step);
        axes += &format!("M{x:.2} {bottom}v{TICK_LENGTH}");
        writeln!(
            out,
            r#"<text x="{x:.2}" y="{}" text-anchor="middle">{label}</text>"#,
            bottom + 18.0
        )?;
    }
    for (value, label) in &values.ticks {
        let y = y_of(*value);
        axes += &format!("M{left} {y:.2}h-{TICK_LENGTH}");
        writeln!(
            out,
            r#"<text x="{}" y="{:.2}" text-anchor="end">{label}</text>"#,
            left - 7.0,
            y + 4.0
        )?;
    }
    writeln!(out, r#"<path d="{axes}" fill="none" stroke="black" stroke-linecap="square"/>"#)?;
    let heading = r#"text-anchor="middle" font-size="14""#;
    writeln!(
        out,
        r#"<text x="{}" y="{}" {heading}>step</text>"#,
        left.midpoint(right),
        bottom + 38.0
    )?;
    let place = format!("translate(17 {}) rotate(-90)", top.midpoint(bottom));
    writeln!(out, r#"<text transform="{place}" {heading}>{}</text>"#, escaped(series.name))?;

    for stretch in series.stretches() {
        let points = stretch.iter().map(|&[step, value]| [x_of(step), y_of(value)]);
        let line: Vec<String> = points.clone().map(|[x, y]| format!("{x:.2},{y:.2}")).collect();
        writeln!(
            out,
            r#"<polyline points="{}" fill="none" stroke="{LINE_COLOR}" stroke-width="1.5" stroke-linejoin="round"/>"#,
            line.join(" ")
        )?;
        for [x, y] in points.filter(|_| series.has_dots(&stretch)) {
            writeln!(out, r#"<circle cx="{x:.2}" cy="{y:.2}" r="2.5" fill="{LINE_COLOR}"/>"#)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_hold_every_value() {
        let labels =
            |axis: Axis| axis.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ");
        for (values, expected) in [
            (&[3.0, 97.0][..], "0 20 40 60 80 100"),
            (&[-0.13, 0.3], "−0.2 −0.1 0 0.1 0.2 0.3"),
            (&[1001.0, 1004.0], "1001 1002 1003 1004"),
            (&[2.0, 2.0], "0 1 2"),
            (&[0.0, f64::NAN, f64::INFINITY], "0 1"),
            (&[1.0, 2.4e9], "0 5e8 1e9 1.5e9 2e9 2.5e9"),
            (&[0.0, 3e-7], "0 1e−7 2e−7 3e−7"),
            (&[f64::MIN, f64::MAX], "−1e300 −5e299 0 5e299 1e300"),
        ] {
            assert_eq!(labels(Axis::holding(values.iter().copied(), 5.0)), expected);
        }
        assert_eq!(labels(Axis::of_steps(3, 8.0)), "0 1 2 3");
        assert_eq!(labels(Axis::of_steps(23, 8.0)), "0 5 10 15 20");
    }

    #[test]
    fn a_figure_keeps_names_as_text_and_breaks_its_line_at_a_gap() {
        let name = "</text><script>&";
        let series = Series { name, values: &[0.0, 1.0, f64::NAN, 4.0, 2.0] };
        let mut svg = Vec::new();
        write(&[series], name, &mut svg).unwrap();
        let svg = String::from_utf8(svg).unwrap();
        let figure = roxmltree::Document::parse(&svg).unwrap();
        assert_eq!(
            figure.descendants().filter(|node| node.is_text() && node.text() == Some(name)).count(),
            2
        );
        let lines: Vec<&str> =
            figure.descendants().filter_map(|node| node.attribute("points")).collect();
        assert_eq!(lines, ["76.00,232.00 156.50,178.00", "317.50,16.00 398.00,124.00"]);
    }
}
