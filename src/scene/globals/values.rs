//! The values that a scene's numbers take under some options.

use glam::DVec3;

use super::{Globals, SETTINGS, TROPISM_HINT};
use crate::expr::Expr;
use crate::limits;
use crate::scene::Options;
use crate::syntax::{Diagnostic, Key, Parsed};

impl Globals {
    /// Every number's value: from `--set`, else from the preset, else from the scene.
    pub fn resolve(&self, options: &Options) -> Parsed<Values<'_>> {
        let mut exprs = self.defaults.clone();
        if let Some(name) = &options.preset {
            let exact = self.presets.iter().find(|preset| preset.name == *name);
            let preset = exact
                .or_else(|| {
                    self.presets.iter().find(|preset| preset.name.eq_ignore_ascii_case(name))
                })
                .ok_or_else(|| {
                    let known = self.preset_names().collect::<Vec<_>>().join(", ");
                    let hint = if known.is_empty() {
                        "it has no presets".to_owned()
                    } else {
                        format!("it has {known}")
                    };
                    Diagnostic::error(None, format!("the scene has no preset called `{name}`"))
                        .hint(hint)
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

/// The value of every global.
pub struct Values<'a> {
    globals: &'a Globals,
    pub numbers: Vec<f64>,
}

impl Values<'_> {
    pub fn setting(&self, key: Key) -> f64 {
        self.numbers[self.globals.index_of(key)]
    }

    /// The bits of every value that can change what grows.
    pub fn fingerprint(&self) -> impl Iterator<Item = u64> {
        let steps = self.globals.index_of(Key::Steps);
        self.numbers
            .iter()
            .enumerate()
            .filter(move |&(index, _)| index != steps)
            .map(|(_, value)| value.to_bits())
    }

    /// The value that `--set name=…` would replace.
    pub fn named(&self, name: &str) -> Option<f64> {
        self.globals.find(name, None).ok().map(|index| self.numbers[index])
    }

    pub fn tropism(&self) -> Parsed<Option<DVec3>> {
        let Some(exprs) = &self.globals.tropism else { return Ok(None) };
        let [strength, x, y, z] =
            exprs.each_ref().map(|expr| expr.constant(&self.numbers).unwrap_or(f64::NAN));
        match DVec3::new(x, y, z).try_normalize().filter(|_| strength.abs() <= 1e6) {
            Some(direction) => Ok((strength != 0.0).then_some(direction * strength)),
            None => Err(Diagnostic::error(
                exprs[0].span,
                "a tropism needs a fixed strength and a direction",
            )
            .hint(TROPISM_HINT)),
        }
    }
}

/// What the value should have been, if it will not do.
fn check(key: Option<Key>, value: f64) -> Result<(), String> {
    let whole = |least: u64, most: u64| {
        let fits = value.fract() == 0.0 && (least as f64..=most as f64).contains(&value);
        if fits { Ok(()) } else { Err(format!("a whole number from {least} to {most}")) }
    };
    match key {
        Some(Key::Steps) => whole(0, limits::STEPS.into()),
        Some(Key::Seed) => whole(0, 1 << 53),
        Some(Key::InterpretationDepth) => whole(1, limits::DECOMPOSITION_DEPTH.into()),
        Some(Key::Width) if value < 0.0 => Err("zero or more".to_owned()),
        _ if value.is_finite() => Ok(()),
        _ => Err("a finite number".to_owned()),
    }
}
