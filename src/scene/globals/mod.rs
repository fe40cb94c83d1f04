//! A scene's named numbers: its parameters, `#define`s and numeric settings, and the presets of them.

mod parse;
mod values;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

pub use parse::literal;
pub use values::Values;

use super::Options;
use crate::expr::{Expr, Function, Op};
use crate::import::cpfg::{Model, Slider};
use crate::syntax::{Diagnostic, Key, Parsed, Span, plain_name_char};

/// The numeric settings, with their defaults. One that depends on another comes after it.
const SETTINGS: [(Key, Fallback); 9] = [
    (Key::Steps, Fallback::Number(4.0)),
    (Key::Seed, Fallback::Number(0.0)),
    (Key::Angle, Fallback::Number(90.0)),
    (Key::RollAngle, Fallback::Share(1.0, Key::Angle)),
    (Key::Length, Fallback::Number(1.0)),
    (Key::Width, Fallback::Number(0.1)),
    (Key::WidthStep, Fallback::Share(0.1, Key::Width)),
    (Key::Heading, Fallback::Number(90.0)),
    (Key::InterpretationDepth, Fallback::Number(1.0)),
];

const TROPISM_HINT: &str =
    "write `tropism: 0.2` to bend downward, or `tropism: 0.2 toward (1, 0, 0)`";

#[derive(Clone, Copy)]
enum Fallback {
    Number(f64),
    Share(f64, Key),
}

/// A number that the viewer shows as a slider.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// Its place among the values.
    pub index: usize,
    pub range: Option<RangeInclusive<f64>>,
    pub step: Option<f64>,
    span: Span,
}

#[derive(Clone, Debug)]
struct Preset {
    name: String,
    values: Vec<(usize, Expr)>,
}

/// The declared numbers in order, and then the [`SETTINGS`]. Each may use those before it.
#[derive(Debug, Default)]
pub struct Globals {
    declared: Vec<String>,
    defaults: Vec<Expr>,
    pub parameters: Vec<Parameter>,
    presets: Vec<Preset>,
    /// The strength, and the three parts of the direction.
    tropism: Option<[Expr; 4]>,
}

impl Globals {
    /// The numbers of a cpfg model.
    pub fn of_model(model: &Model) -> Self {
        let mut globals = Self::default();
        for (index, Slider { name, value, is_whole, span }) in
            model.sliders.iter().cloned().enumerate()
        {
            globals.declared.push(name.clone());
            globals.defaults.push(Expr { span, ..Expr::number(value) });
            globals.parameters.push(Parameter {
                name,
                index,
                range: None,
                step: is_whole.then_some(1.0),
                span,
            });
        }
        for (key, fallback) in SETTINGS {
            globals.defaults.push(match key {
                Key::Steps => model.steps.clone(),
                Key::Seed => model.seed.clone(),
                Key::Angle => Expr::number(model.view.angle),
                Key::Width => Expr::number(model.view.width),
                Key::WidthStep => Expr::number(model.view.width_step),
                _ => globals.fall_back(fallback),
            });
        }
        globals
    }

    fn fall_back(&self, fallback: Fallback) -> Expr {
        match fallback {
            Fallback::Number(value) => Expr::number(value),
            Fallback::Share(share, of) => {
                Expr { ops: vec![Op::Global(self.index_of(of) as u32)], span: Span::default() }
                    .then(Function::Multiply, &[share])
            }
        }
    }

    pub fn setting_keys() -> impl Iterator<Item = Key> {
        SETTINGS.into_iter().map(|(key, _)| key)
    }

    pub fn declared(&self) -> &[String] {
        &self.declared
    }

    pub fn preset_names(&self) -> impl Iterator<Item = &str> {
        self.presets.iter().map(|preset| preset.name.as_str())
    }

    /// Each number that a slider, the preset or `--set` decides, with its value.
    pub fn chosen(&self, options: &Options) -> Parsed<Vec<(&str, f64)>> {
        let preset =
            self.presets.iter().find(|preset| Some(&preset.name) == options.preset.as_ref());
        let mut indices: BTreeSet<usize> =
            options.values.iter().map(|(name, _)| self.find(name, None)).collect::<Parsed<_>>()?;
        indices.extend(self.parameters.iter().map(|parameter| parameter.index));
        indices.extend(preset.iter().flat_map(|preset| &preset.values).map(|&(index, _)| index));
        let (names, values) = (self.names(), self.resolve(options)?.numbers);
        Ok(indices.into_iter().map(|index| (names[index], values[index])).collect())
    }

    /// Where the scene gives a numeric setting, if it does.
    pub fn span_of(&self, key: Key) -> Option<Span> {
        self.defaults[self.index_of(key)].place()
    }

    pub fn tropism_span(&self) -> Option<Span> {
        self.tropism.as_ref()?[0].place()
    }

    /// In the order of the values.
    fn names(&self) -> Vec<&str> {
        self.declared
            .iter()
            .map(String::as_str)
            .chain(SETTINGS.map(|(key, _)| key.name()))
            .collect()
    }

    fn index_of(&self, key: Key) -> usize {
        self.declared.len()
            + SETTINGS
                .iter()
                .position(|&(known, _)| known == key)
                .expect("the key is a numeric setting")
    }

    /// The number that a preset or `--set` means by `name`.
    fn find(&self, name: &str, span: Option<Span>) -> Parsed<usize> {
        let plain: String = name.chars().map(plain_name_char).collect();
        let setting = || {
            Key::named(&plain)
                .filter(|key| SETTINGS.iter().any(|(known, _)| known == key))
                .map(|key| self.index_of(key))
        };
        self.declared.iter().position(|known| *known == plain).or_else(setting).ok_or_else(|| {
            let known = self.names();
            Diagnostic::error(span, format!("the scene has no parameter called `{name}`")).suggest(
                name,
                known.clone(),
                format!("it has {}", known.join(", ")),
            )
        })
    }
}
