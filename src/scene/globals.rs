//! A scene's named numbers: its parameters, `#define`s and numeric settings, and the presets of them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use glam::DVec3;

use super::{Options, number};
use crate::cpfg::{Model, Slider};
use crate::expr::{Expr, Function, Names, Op, Scope};
use crate::limits;
use crate::syntax::{
    Cursor, Diagnostic, Diagnostics, Key, Macro, Outline, Parsed, Span, plain_name_char,
};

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
    /// Also returns the names for expressions to use, and the `#define`s that are not numbers.
    pub fn parse<'a>(
        outline: &Outline<'a>,
        diagnostics: &mut Diagnostics,
    ) -> (Self, Names, Vec<Macro<'a>>) {
        let (mut globals, mut names, mut macros) = (Self::default(), Names::default(), Vec::new());
        for declaration in &outline.declarations {
            let declared = if declaration.is_param {
                globals.parameter(declaration.text, &mut names)
            } else {
                globals.define(declaration.text, &mut names, &mut macros)
            };
            diagnostics.keep(declared);
        }
        for (key, default) in SETTINGS {
            let is_angle = matches!(key, Key::Angle | Key::RollAngle | Key::Heading);
            let given = outline.setting(key).and_then(|setting| {
                diagnostics.keep(number::parse(setting.value, &names, is_angle))
            });
            globals.defaults.push(given.unwrap_or_else(|| globals.fall_back(default)));
            let usable: &[&str] = match key {
                Key::Angle => &["angle", "δ"],
                Key::RollAngle => &["roll_angle"],
                Key::Length => &["length"],
                Key::Width => &["width"],
                _ => &[],
            };
            for name in usable {
                names.declare(name, globals.index_of(key));
            }
        }
        globals.tropism = outline
            .setting(Key::Tropism)
            .and_then(|setting| diagnostics.keep(tropism(setting.value, &names)));
        for &text in &outline.presets {
            let preset = diagnostics.keep(globals.preset(text));
            globals.presets.extend(preset);
        }
        (globals, names, macros)
    }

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

    /// Adds a number. It is added even if its value is in error, so that its uses are not.
    fn declare(
        &mut self,
        name: &str,
        span: Span,
        value: Parsed<Expr>,
        names: &mut Names,
    ) -> Parsed<()> {
        if self.declared.len() == limits::PARAMETERS {
            return Err(Diagnostic::error(
                span,
                format!("a scene names at most {} numbers", limits::PARAMETERS),
            )
            .hint("write some of them where they are used"));
        }
        if !names.declare(name, self.declared.len()) {
            return Err(Diagnostic::error(span, format!("`{name}` is declared twice"))
                .hint("remove or rename one of the two"));
        }
        self.declared.push(name.to_owned());
        self.defaults.push(value.clone().unwrap_or_else(|_| Expr::number(0.0)));
        value.map(drop)
    }

    /// `r = 0.75 in 0..1 step 0.05`
    fn parameter(&mut self, mut text: Cursor, names: &mut Names) -> Parsed<()> {
        const HINT: &str = "a parameter is written `param r = 0.75 in 0..1`";
        let (name, span) = text.name().ok_or_else(|| text.expected("a name").hint(HINT))?;
        let has_value = if text.eat(":") { Ok(()) } else { text.expect("=", HINT) };
        let (text, step) = split_at_word(text, "step");
        let (value, range) = split_at_word(text, "in");
        let value = has_value.and_then(|()| number::parse(value, names, false));
        self.declare(&name, span, value, names)?;

        let range = range.map(|range| {
            let bad = || {
                Diagnostic::error(range.span(), "this is not a range")
                    .hint("give the least value, two dots, and the greatest: `0..1`")
            };
            let (at, dots) = ["...", "..", "…"]
                .iter()
                .find_map(|dots| Some((range.as_str().find(dots)?, dots.len())))
                .ok_or_else(bad)?;
            let (low, high) =
                (literal(range.split_at(at).0)?, literal(range.split_at(at + dots).1)?);
            if low < high { Ok(low..=high) } else { Err(bad()) }
        });
        let step = step.map(literal).transpose()?.filter(|&step| step > 0.0);
        self.parameters.push(Parameter {
            name,
            index: self.declared.len() - 1,
            range: range.transpose()?,
            step,
            span,
        });
        Ok(())
    }

    fn define<'a>(
        &mut self,
        mut text: Cursor<'a>,
        names: &mut Names,
        macros: &mut Vec<Macro<'a>>,
    ) -> Parsed<()> {
        let (name, span) = text
            .name()
            .ok_or_else(|| text.expected("a name").hint("write `#define NAME value`"))?;
        if text.peek_adjacent() == Some('(') {
            return Err(Diagnostic::error(span, "a `#define` cannot take arguments")
                .hint("make it a rule under `decomposition:`"));
        }
        text.eat("=");
        match number::parse(text, names, false) {
            Err(_)
                if !text.trim().as_str().starts_with(|c: char| c.is_ascii_digit() || c == '(') =>
            {
                macros.push(Macro { name, span, text });
                Ok(())
            }
            value => self.declare(&name, span, value, names),
        }
    }

    /// `slender: r1 = 0.6, steps = 12`
    fn preset(&self, text: Cursor) -> Parsed<Preset> {
        const HINT: &str =
            "a preset is written `preset tall: r = 0.9, steps = 12`, with a point for decimals";
        let error = |at: Cursor, message: &str| Diagnostic::error(at.span(), message).hint(HINT);
        let (name, list) = text
            .split_once(':')
            .filter(|(name, _)| !name.is_blank())
            .ok_or_else(|| error(text, "this preset has no name"))?;
        if self.presets.len() == limits::PARAMETERS
            || self.preset_names().any(|known| known == name.as_str())
        {
            return Err(Diagnostic::error(
                name.span(),
                "this preset is one too many, or its name is taken",
            )
            .hint("remove or rename it"));
        }
        let values = list.split(',').filter(|item| !item.is_blank()).map(|item| {
            let (target, value) =
                item.split_once('=').ok_or_else(|| error(item, "expected `name = value`"))?;
            let index = self.find(target.as_str(), Some(target.span()))?;
            Ok((index, Expr { span: value.span(), ..Expr::number(literal(value)?) }))
        });
        Ok(Preset { name: name.as_str().to_owned(), values: values.collect::<Parsed<_>>()? })
    }

    pub fn warn_of_unused(&self, names: &Names, diagnostics: &mut Diagnostics) {
        for Parameter { name, span, .. } in
            self.parameters.iter().filter(|parameter| !names.is_used(&parameter.name))
        {
            let hint = match Key::named(name) {
                Some(key) => format!("to make it the setting, add `{}: {name}`", key.name()),
                None => "use it in a rule or a setting, or remove it".to_owned(),
            };
            diagnostics.push(
                Diagnostic::warning(*span, format!("nothing uses the parameter `{name}`"))
                    .hint(hint),
            );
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
        let names: Vec<&str> = self
            .declared
            .iter()
            .map(String::as_str)
            .chain(SETTINGS.map(|(key, _)| key.name()))
            .collect();
        let values = self.resolve(options)?.numbers;
        Ok(indices.into_iter().map(|index| (names[index], values[index])).collect())
    }

    /// Where the scene gives a numeric setting, if it does.
    pub fn span_of(&self, key: Key) -> Option<Span> {
        self.defaults[self.index_of(key)].place()
    }

    pub fn tropism_span(&self) -> Option<Span> {
        self.tropism.as_ref()?[0].place()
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
            let known: Vec<&str> = self
                .declared
                .iter()
                .map(String::as_str)
                .chain(SETTINGS.map(|(key, _)| key.name()))
                .collect();
            Diagnostic::error(span, format!("the scene has no parameter called `{name}`")).suggest(
                name,
                known.clone(),
                format!("it has {}", known.join(", ")),
            )
        })
    }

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

const TROPISM_HINT: &str =
    "write `tropism: 0.2` to bend downward, or `tropism: 0.2 toward (1, 0, 0)`";

fn tropism(text: Cursor, names: &Names) -> Parsed<[Expr; 4]> {
    let (strength, direction) = split_at_word(text, "toward");
    let strength =
        number::parse(strength, names, false).map_err(|error| error.hint(TROPISM_HINT))?;
    let Some(mut text) = direction else {
        return Ok([strength, Expr::number(0.0), Expr::number(-1.0), Expr::number(0.0)]);
    };
    let bad = Diagnostic::error(text.span(), "a direction is three numbers in parentheses")
        .hint(TROPISM_HINT);
    let parts =
        if text.peek() == Some('(') { Scope::new(names).arguments(&mut text)? } else { Vec::new() };
    text.expect_end(TROPISM_HINT)?;
    let [x, y, z] = <[Expr; 3]>::try_from(parts).map_err(|_| bad)?;
    Ok([strength, x, y, z])
}

/// A number that depends on no parameter.
pub fn literal(text: Cursor) -> Parsed<f64> {
    let value = number::parse(text, &Names::default(), false)
        .map_err(|error| error.hint("write a plain number here"))?
        .constant(&[]);
    value.filter(|value| value.is_finite()).ok_or_else(|| {
        Diagnostic::error(text.span(), "this is not a finite number")
            .hint("write a plain number here")
    })
}

/// The text before and after `word`, where that stands alone after something else.
fn split_at_word<'a>(text: Cursor<'a>, word: &str) -> (Cursor<'a>, Option<Cursor<'a>>) {
    for (at, _) in text.as_str().match_indices(word) {
        let (before, mut after) = text.split_at(at);
        let ends_value = before
            .as_str()
            .trim_end()
            .ends_with(|c: char| c.is_alphanumeric() || ")°.".contains(c));
        if ends_value && before.as_str().ends_with(char::is_whitespace) && after.eat_word(word) {
            return (before.trim(), Some(after.trim()));
        }
    }
    (text.trim(), None)
}
