//! Reads the settings that describe the environment: `sky`, `light`, `obstacle`, `envelope` and `markers`.

use glam::DVec3;

use super::number;
use super::solids::{MeshFiles, WrittenSolid, point, value_of};
use crate::environment::{Environment, LightMethod, Markers, Sky, Solid, Solids};
use crate::expr::{Expr, Names};
use crate::files::Sources;
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed, Span};

const SKY_HINT: &str =
    "write `overcast`, `uniform`, or `sun (x, y, z)` with the direction toward it";

/// The numbers that `markers` may give.
const MARKER_NUMBERS: [&str; 4] = ["spacing", "kill", "reach", "angle"];

/// Where the scene does not say, the kill distance is this many spacings, and the reach this many kills.
const KILL_PER_SPACING: f64 = 1.5;
const REACH_PER_KILL: f64 = 3.0;

/// The environment as it is written, with numbers that may depend on the scene's parameters.
#[derive(Debug, Default)]
pub struct Surroundings {
    sky: Sky,
    /// The direction toward the sun, which takes the place of `sky`.
    sun: Option<[Expr; 3]>,
    rays: Option<Expr>,
    cell: Option<Expr>,
    obstacles: Vec<WrittenSolid>,
    envelope: Vec<WrittenSolid>,
    /// Each of [`MARKER_NUMBERS`].
    markers: [Option<Expr>; 4],
    markers_span: Option<Span>,
}

impl Surroundings {
    pub fn parse(
        outline: &Outline,
        names: &Names,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut read = Self::default();
        let mut files = MeshFiles::default();
        for setting in &outline.settings {
            let text = setting.value;
            let is_full = read.obstacles.len() + read.envelope.len() == limits::SOLIDS;
            let mut solid = || WrittenSolid::parse(text, names, &mut files, sources);
            diagnostics.keep(match setting.key {
                Key::Sky => read.read_sky(text, names),
                Key::Light => read.read_light(text, names),
                Key::Markers => read.read_markers(text, names),
                Key::Obstacle | Key::Envelope if is_full => {
                    let message = format!("a scene has at most {} such shapes", limits::SOLIDS);
                    Err(Diagnostic::error(setting.span, message).hint("join them in an OBJ file"))
                }
                Key::Obstacle => solid().map(|solid| read.obstacles.push(solid)),
                Key::Envelope => solid().map(|solid| read.envelope.push(solid)),
                _ => Ok(()),
            });
        }
        read
    }

    fn read_sky(&mut self, mut text: Cursor, names: &Names) -> Parsed<()> {
        if text.eat_word("sun") {
            self.sun = Some(point(&mut text, names, SKY_HINT)?);
        } else if text.eat_word("uniform") {
            self.sky = Sky::Uniform;
        } else if !text.eat_word("overcast") {
            let message = format!("there is no sky called `{}`", text.excerpt());
            return Err(text.error(message).hint(SKY_HINT));
        }
        text.expect_end(SKY_HINT)
    }

    fn read_light(&mut self, mut text: Cursor, names: &Names) -> Parsed<()> {
        const HINT: &str = "write `exact`, a number of rays such as `rays 64`, or the width of a cell such as `grid 1`";
        let number = if text.eat_word("rays") {
            &mut self.rays
        } else if text.eat_word("grid") {
            &mut self.cell
        } else if text.eat_word("exact") {
            return text.expect_end(HINT);
        } else {
            return Err(text.error(format!("light cannot be `{}`", text.excerpt())).hint(HINT));
        };
        *number = Some(number::parse(text, names, false).map_err(|error| error.hint(HINT))?);
        Ok(())
    }

    fn read_markers(&mut self, text: Cursor, names: &Names) -> Parsed<()> {
        const HINT: &str = "write any of these, as in `spacing 1, kill 1.5, reach 5, angle 90`";
        self.markers_span = Some(text.span());
        for mut item in text.split(',') {
            let start = item;
            let index = MARKER_NUMBERS.iter().position(|name| item.eat_word(name));
            let error = || start.expected("`spacing`, `kill`, `reach` or `angle`").hint(HINT);
            let index = index.ok_or_else(error)?;
            item.eat("=");
            let number = number::parse(item, names, false).map_err(|error| error.hint(HINT))?;
            if self.markers[index].replace(number).is_some() {
                let message = format!("`{}` is given twice", MARKER_NUMBERS[index]);
                return Err(start.error(message).hint("remove one of the two"));
            }
        }
        Ok(())
    }

    /// Returns the environment for these values of the scene's numbers, and the `length` of an `F`.
    pub fn bind(&self, values: &[f64], length: f64) -> Parsed<Environment> {
        let solids = |written: &[WrittenSolid]| -> Parsed<Vec<Solid>> {
            written.iter().filter_map(|solid| solid.bind(values).transpose()).collect()
        };
        let positive = |expr: &Option<Expr>| expr.as_ref().map(|expr| positive(expr, values));
        let [spacing, kill, reach, degrees] = self.markers.each_ref().map(positive);
        let spacing = spacing.unwrap_or(Ok(if length == 0.0 { 1.0 } else { length.abs() }))?;
        let kill = kill.unwrap_or(Ok(KILL_PER_SPACING * spacing))?;
        let markers = Markers {
            spacing,
            kill,
            reach: reach.unwrap_or(Ok(REACH_PER_KILL * kill))?,
            degrees: degrees.unwrap_or(Ok(180.0))?,
            envelope: (!self.envelope.is_empty()).then(|| solids(&self.envelope)).transpose()?,
            span: self.markers_span,
        };
        let light = match (&self.rays, positive(&self.cell)) {
            (Some(rays), _) => LightMethod::Rays(ray_count(rays, values)?),
            (_, Some(cell)) => LightMethod::Grid(cell? as f32),
            _ => LightMethod::Exact,
        };
        Ok(Environment {
            sky: self.sun.as_ref().map_or(Ok(self.sky), |toward| sun(toward, values))?,
            light,
            obstacles: Solids::new(solids(&self.obstacles)?).into(),
            markers,
            ..Environment::default()
        })
    }
}

fn positive(expr: &Expr, values: &[f64]) -> Parsed<f64> {
    let value = value_of(expr, values)?;
    let error = || Diagnostic::error(expr.span, format!("this cannot be {value}"));
    if value as f32 > 0.0 { Ok(value) } else { Err(error().hint("it must be more than zero")) }
}

fn ray_count(expr: &Expr, values: &[f64]) -> Parsed<usize> {
    let count = positive(expr, values)?.ceil() as usize;
    let error =
        || Diagnostic::error(expr.span, format!("there can be at most {} rays", limits::RAYS));
    if count <= limits::RAYS { Ok(count) } else { Err(error().hint("ask for fewer")) }
}

fn sun(toward: &[Expr; 3], values: &[f64]) -> Parsed<Sky> {
    let [x, y, z] = toward.each_ref().map(|expr| value_of(expr, values));
    let span = toward[0].span.to(toward[2].span);
    let error = || Diagnostic::error(span, "the sun has no direction").hint(SKY_HINT);
    DVec3::new(x?, y?, z?).try_normalize().map(Sky::Sun).ok_or_else(error)
}
