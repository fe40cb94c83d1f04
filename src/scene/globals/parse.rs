//! Reads `param`, `#define` and `preset` lines, and the numeric settings.

use super::declared::{Globals, Parameter, Preset, SETTINGS, TROPISM_HINT};
use super::functions;
use crate::expr::{Expr, Names, Scope};
use crate::limits;
use crate::scene::number::{self, literal};
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Key, Macro, Outline, Parsed, Span};

impl Globals {
    /// Reads the named numbers. Also returns their names for expressions to use, and the `#define`s of words.
    pub fn parse<'a>(
        outline: &Outline<'a>,
        diagnostics: &mut Diagnostics,
    ) -> (Self, Names, Vec<Macro<'a>>) {
        let mut names = Names::default();
        let curves = functions::declare(outline, &mut names, diagnostics);
        let mut globals = Self { curves, ..Self::default() };
        let mut macros = Vec::new();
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
            .parse_setting(Key::Tropism, diagnostics, |setting| tropism(setting.value, &names));
        for &text in &outline.presets {
            let preset = diagnostics.keep(globals.preset(text));
            globals.presets.extend(preset);
        }
        (globals, names, macros)
    }

    /// Adds a number. It is added even if its value is in error, so that its uses give no more errors.
    fn declare(
        &mut self,
        name: &str,
        span: Span,
        value: Parsed<Expr>,
        names: &mut Names,
    ) -> Parsed<()> {
        if self.declared.len() == limits::PARAMETERS {
            let message = format!("a scene names at most {} numbers", limits::PARAMETERS);
            let hint = "write some of them where they are used";
            return Err(Diagnostic::error(span, message).hint(hint));
        }
        if !names.declare(name, self.declared.len()) {
            return Err(Diagnostic::error(span, format!("`{name}` is declared twice"))
                .hint("remove or rename one of the two"));
        }
        self.declared.push(name.to_owned());
        self.defaults.push(value.clone().unwrap_or_else(|_| Expr::number(0.0)));
        value.map(drop)
    }

    /// Reads a parameter such as `r = 0.75 in 0..1 step 0.05`.
    fn parameter(&mut self, mut text: Cursor, names: &mut Names) -> Parsed<()> {
        const HINT: &str = "a parameter is written `param r = 0.75 in 0..1`";
        let (name, span) = text.expect_name("a name", HINT)?;
        let has_value = if text.eat(":") { Ok(()) } else { text.expect("=", HINT) };
        let (text, step) = split_at_word(text, "step");
        let (value, range) = split_at_word(text, "in");
        let value = has_value.and_then(|()| number::parse(value, names, false));
        self.declare(&name, span, value, names)?;

        let step = step.map(literal).transpose()?.filter(|&step| step > 0.0);
        let range = range.map(slider_range).transpose()?;
        self.parameters.push(Parameter { name, index: self.declared.len() - 1, range, step, span });
        Ok(())
    }

    fn define<'a>(
        &mut self,
        mut text: Cursor<'a>,
        names: &mut Names,
        macros: &mut Vec<Macro<'a>>,
    ) -> Parsed<()> {
        let (name, span) = text.expect_name("a name", "write `#define NAME value`")?;
        if text.peek_adjacent() == Some('(') {
            return Err(Diagnostic::error(span, "a `#define` cannot take arguments")
                .hint("make it a rule under `decomposition:`"));
        }
        text.eat("=");
        let value = number::parse(text, names, false);
        let looks_numeric =
            text.trim().as_str().starts_with(|c: char| c.is_ascii_digit() || c == '(');
        if value.is_ok() || looks_numeric {
            return self.declare(&name, span, value, names);
        }
        macros.push(Macro { name, span, text });
        Ok(())
    }

    /// Reads a preset such as `slender: r1 = 0.6, steps = 12`.
    fn preset(&self, text: Cursor) -> Parsed<Preset> {
        const HINT: &str =
            "a preset is written `preset tall: r = 0.9, steps = 12`, with a point for decimals";
        let error = |at: Cursor, message: &str| at.error(message).hint(HINT);
        let parts = text.split_once(':').filter(|(name, _)| !name.is_blank());
        let (name, list) = parts.ok_or_else(|| error(text, "this preset has no name"))?;
        let is_taken = self.preset_names().any(|known| known == name.as_str());
        if is_taken || self.presets.len() == limits::PARAMETERS {
            let error = name.error("this preset is one too many, or its name is taken");
            return Err(error.hint("remove or rename it"));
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
        let unused = self.parameters.iter().filter(|parameter| !names.is_used(&parameter.name));
        for Parameter { name, span, .. } in unused {
            let hint = match Key::named(name) {
                Some(key) => format!("to make it the setting, add `{}: {name}`", key.name()),
                None => "use it in a rule or a setting, or remove it".to_owned(),
            };
            let message = format!("nothing uses the parameter `{name}`");
            diagnostics.push(Diagnostic::warning(*span, message).hint(hint));
        }
    }
}

fn slider_range(text: Cursor) -> Parsed<std::ops::RangeInclusive<f64>> {
    let hint = "give the least value, two dots, and the greatest: `0..1`";
    let bad = || text.error("this is not a range").hint(hint);
    let find = |dots: &str| Some((text.as_str().find(dots)?, dots.len()));
    let (at, dots) = ["...", "..", "…"].into_iter().find_map(find).ok_or_else(bad)?;
    let low = literal(text.split_at(at).0)?;
    let high = literal(text.split_at(at + dots).1)?;
    if low < high { Ok(low..=high) } else { Err(bad()) }
}

fn tropism(text: Cursor, names: &Names) -> Parsed<[Expr; 4]> {
    let (strength, direction) = split_at_word(text, "toward");
    let strength =
        number::parse(strength, names, false).map_err(|error| error.hint(TROPISM_HINT))?;
    let Some(mut text) = direction else {
        return Ok([strength, Expr::number(0.0), Expr::number(-1.0), Expr::number(0.0)]);
    };
    let bad = text.error("a direction is three numbers in parentheses").hint(TROPISM_HINT);
    let parts =
        if text.peek() == Some('(') { Scope::new(names).arguments(&mut text)? } else { Vec::new() };
    text.expect_end(TROPISM_HINT)?;
    let [x, y, z] = <[Expr; 3]>::try_from(parts).map_err(|_| bad)?;
    Ok([strength, x, y, z])
}

/// Splits the text at a keyword such as `in`, where that follows a value.
fn split_at_word<'a>(text: Cursor<'a>, word: &str) -> (Cursor<'a>, Option<Cursor<'a>>) {
    for (at, _) in text.as_str().match_indices(word) {
        let (before, mut after) = text.split_at(at);
        let last = before.as_str().trim_end().chars().next_back();
        let ends_value = last.is_some_and(|c| c.is_alphanumeric() || ")°.".contains(c));
        if ends_value && before.as_str().ends_with(char::is_whitespace) && after.eat_word(word) {
            return (before.trim(), Some(after.trim()));
        }
    }
    (text.trim(), None)
}
