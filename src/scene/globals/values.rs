//! The values that a scene's numbers take under some options.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec3;

use super::declared::{Globals, SETTINGS, TROPISM_HINT};
use crate::expr::Expr;
use crate::kinds::{BoundGrammar, Rules};
use crate::limits;
use crate::scene::options::Options;
use crate::syntax::{Diagnostic, Key, Parsed};
use crate::turtle::{Settings, ShapeLibrary};

impl Globals {
    /// Returns each number that is a parameter, or that the preset or the options set, with its value.
    pub fn chosen(&self, options: &Options) -> Parsed<Vec<(&str, f64)>> {
        let preset =
            self.presets.iter().find(|preset| Some(&preset.name) == options.preset.as_ref());
        let mut indices: BTreeSet<usize> =
            options.values.iter().map(|(name, _)| self.find(name, None)).collect::<Parsed<_>>()?;
        indices.extend(self.parameters.iter().map(|parameter| parameter.index));
        indices.extend(preset.iter().flat_map(|preset| &preset.values).map(|&(index, _)| index));
        let names = self.names();
        let values = self.resolve(options)?.numbers;
        Ok(indices.into_iter().map(|index| (names[index], values[index])).collect())
    }

    /// Returns every number's value: from the options, else from the preset, else from the scene.
    pub fn resolve(&self, options: &Options) -> Parsed<Values<'_>> {
        let mut exprs = self.defaults.clone();
        if let Some(name) = &options.preset {
            let exact = self.presets.iter().find(|preset| preset.name == *name);
            let similar = self.presets.iter().find(|preset| preset.name.eq_ignore_ascii_case(name));
            let preset = exact.or(similar).ok_or_else(|| {
                let known = self.preset_names().collect::<Vec<_>>().join(", ");
                let known = if known.is_empty() { "no presets" } else { &known };
                let message = format!("the scene has no preset called `{name}`");
                Diagnostic::error(None, message).hint(format!("it has {known}"))
            })?;
            preset.values.iter().for_each(|(index, expr)| exprs[*index] = expr.clone());
        }
        for (name, value) in &options.values {
            exprs[self.find(name, None)?] = Expr::number(*value);
        }

        let mut numbers = Vec::with_capacity(exprs.len());
        for (index, expr) in exprs.iter().enumerate() {
            let value = expr.constant(&numbers).unwrap_or(f64::NAN);
            let key = index.checked_sub(self.declared.len()).map(|at| SETTINGS[at].0);
            check(key, value).map_err(|allowed| {
                let name = key.map_or_else(|| self.declared[index].as_str(), |key| key.name());
                Diagnostic::error(expr.place(), format!("`{name}` cannot be {value}"))
                    .hint(format!("it must be {allowed}"))
            })?;
            numbers.push(value);
        }
        Ok(Values { globals: self, numbers })
    }
}

/// The value of every named number, in the order of [`Globals`].
pub struct Values<'a> {
    globals: &'a Globals,
    pub numbers: Vec<f64>,
}

impl Values<'_> {
    pub fn setting(&self, key: Key) -> f64 {
        self.numbers[self.globals.index_of(key)]
    }

    /// Returns the bits of every value but `steps`, for hashing.
    pub fn fingerprint(&self) -> impl Iterator<Item = u64> {
        let steps = self.globals.index_of(Key::Steps);
        let others = self.numbers[..steps].iter().chain(&self.numbers[steps + 1..]);
        others.map(|value| value.to_bits())
    }

    /// Compiles the rules and the turtle for these values.
    pub fn bind(&self, rules: &Rules, library: &ShapeLibrary) -> Parsed<Arc<dyn BoundGrammar>> {
        let settings = Settings {
            angle: self.setting(Key::Angle),
            roll_angle: self.setting(Key::RollAngle),
            length: self.setting(Key::Length),
            width: self.setting(Key::Width),
            width_step: self.setting(Key::WidthStep),
            heading: self.setting(Key::Heading),
            tropism: self.tropism()?,
            library: library.clone(),
            ..Settings::default()
        };
        rules.bind(&self.numbers, self.setting(Key::InterpretationDepth) as u32, settings)
    }

    /// Returns the value of the number with this name.
    pub fn get(&self, name: &str) -> Parsed<f64> {
        self.globals.find(name, None).map(|index| self.numbers[index])
    }

    pub fn tropism(&self) -> Parsed<Option<DVec3>> {
        let Some(exprs) = &self.globals.tropism else { return Ok(None) };
        let [strength, x, y, z] =
            exprs.each_ref().map(|expr| expr.constant(&self.numbers).unwrap_or(f64::NAN));
        let direction = DVec3::new(x, y, z).try_normalize().filter(|_| strength.abs() <= 1e6);
        let message = "a tropism needs a fixed strength and a direction";
        let error = || Diagnostic::error(exprs[0].span, message).hint(TROPISM_HINT);
        Ok(Some(direction.ok_or_else(error)? * strength).filter(|_| strength != 0.0))
    }
}

/// Checks the value of a number. The error says what it must be.
fn check(key: Option<Key>, value: f64) -> Result<(), String> {
    let whole = |least: u64, most: u64| {
        let fits = value.fract() == 0.0 && (least as f64..=most as f64).contains(&value);
        if fits { Ok(()) } else { Err(format!("a whole number from {least} to {most}")) }
    };
    match key {
        Some(Key::Steps) => whole(0, limits::STEPS.into()),
        Some(Key::Seed) => whole(0, 1 << 53),
        Some(Key::InterpretationDepth) => whole(1, limits::DECOMPOSITION_DEPTH.into()),
        Some(Key::Spacing) if !(0.0..=1e9).contains(&value) => {
            Err("from 0 to a billion".to_owned())
        }
        Some(Key::Width) if value < 0.0 => Err("zero or more".to_owned()),
        _ if value.is_finite() => Ok(()),
        _ => Err("a finite number".to_owned()),
    }
}
