//! The named numbers as the scene declares them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::expr::{Curve, Expr, Function, Op};
use crate::import::{Imported, Slider};
use crate::syntax::{Diagnostic, Key, Parsed, Span, plain_name_char};

/// The numeric settings, with their defaults. One that depends on another comes after it.
pub(super) const SETTINGS: [(Key, Fallback); 10] = [
    (Key::Steps, Fallback::Number(4.0)),
    (Key::Seed, Fallback::Number(0.0)),
    (Key::Angle, Fallback::Number(90.0)),
    (Key::RollAngle, Fallback::Share(1.0, Key::Angle)),
    (Key::Length, Fallback::Number(1.0)),
    (Key::Width, Fallback::Number(0.1)),
    (Key::WidthStep, Fallback::Share(0.1, Key::Width)),
    (Key::Heading, Fallback::Number(90.0)),
    (Key::InterpretationDepth, Fallback::Number(1.0)),
    (Key::Spacing, Fallback::Number(0.0)),
];

pub(super) const TROPISM_HINT: &str =
    "write `tropism: 0.2` to bend downward, or `tropism: 0.2 toward (1, 0, 0)`";

#[derive(Clone, Copy)]
pub(super) enum Fallback {
    Number(f64),
    /// This multiple of another setting.
    Share(f64, Key),
}

/// A number that a scene offers to be changed, with [`Options::set`](crate::Options::set) or a slider.
/// [`Scene::value`](crate::Scene::value) gives its value.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub(crate) name: String,
    /// Its index among the values of all the named numbers.
    pub(crate) index: usize,
    pub(crate) range: Option<RangeInclusive<f64>>,
    pub(crate) step: Option<f64>,
    pub(super) span: Span,
}

impl Parameter {
    /// Its name in the scene.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The range of its slider, if the scene gives one. Values outside it are allowed.
    pub fn range(&self) -> Option<RangeInclusive<f64>> {
        self.range.clone()
    }

    /// The increment of its slider, if the scene gives one.
    pub fn step(&self) -> Option<f64> {
        self.step
    }
}

#[derive(Clone, Debug)]
pub(super) struct Preset {
    pub(super) name: String,
    pub(super) values: Vec<(usize, Expr)>,
}

/// The declared numbers in order, and then the [`SETTINGS`]. Each may use those before it.
#[derive(Debug, Default)]
pub struct Globals {
    pub(super) declared: Vec<String>,
    pub(super) defaults: Vec<Expr>,
    pub parameters: Vec<Parameter>,
    pub(super) presets: Vec<Preset>,
    pub curves: Vec<Arc<Curve>>,
    /// The definitions of the functions that are called outside measures and graph rules.
    pub inlined: Vec<Span>,
    /// The strength of the tropism, and the three coordinates of its direction.
    pub(super) tropism: Option<[Expr; 4]>,
}

impl Globals {
    /// Returns the sliders and settings of another program's file.
    pub fn imported(imported: &Imported) -> Self {
        let mut globals = Self::default();
        for (index, slider) in imported.sliders.iter().enumerate() {
            let Slider { name, value, is_whole, span } = slider.clone();
            globals.declared.push(name.clone());
            globals.defaults.push(Expr { span, ..Expr::number(value) });
            let step = is_whole.then_some(1.0);
            globals.parameters.push(Parameter { name, index, range: None, step, span });
        }
        for (key, fallback) in SETTINGS {
            let given = imported.settings.iter().find(|(known, _)| *known == key);
            let given = given.map(|(_, expr)| expr.clone());
            globals.defaults.push(given.unwrap_or_else(|| globals.fall_back(fallback)));
        }
        globals
    }

    pub(super) fn fall_back(&self, fallback: Fallback) -> Expr {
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

    /// Returns the span of a numeric setting's value, or `None` if the scene leaves the default.
    pub fn span_of(&self, key: Key) -> Option<Span> {
        self.defaults[self.index_of(key)].place()
    }

    pub fn tropism_span(&self) -> Option<Span> {
        self.tropism.as_ref()?[0].place()
    }

    /// The names of all the numbers, in the order of their values.
    pub(super) fn names(&self) -> Vec<&str> {
        let settings = SETTINGS.map(|(key, _)| key.name());
        self.declared.iter().map(String::as_str).chain(settings).collect()
    }

    pub(super) fn index_of(&self, key: Key) -> usize {
        self.find_setting(key).expect("the key is a numeric setting")
    }

    fn find_setting(&self, key: Key) -> Option<usize> {
        Some(self.declared.len() + Self::setting_keys().position(|known| known == key)?)
    }

    /// Returns the index of the declared number or numeric setting called `name`.
    pub(super) fn find(&self, name: &str, span: Option<Span>) -> Parsed<usize> {
        let plain: String = name.chars().map(plain_name_char).collect();
        let setting = || self.find_setting(Key::named(&plain)?);
        self.declared.iter().position(|known| *known == plain).or_else(setting).ok_or_else(|| {
            let known = self.names();
            let hint = format!("it has {}", known.join(", "));
            let message = format!("the scene has no parameter called `{name}`");
            Diagnostic::error(span, message).suggest(name, known, hint)
        })
    }
}
