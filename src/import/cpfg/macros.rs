//! The `#define`s of a model, and their expansion.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::source_map::SourceMap;
use crate::import::Slider;
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

#[derive(Debug)]
pub struct Macro {
    parameters: Option<Vec<String>>,
    body: String,
}

#[derive(Clone, Debug, Default)]
pub struct Macros {
    pub defined: HashMap<String, Arc<Macro>>,
    /// For every name ever defined: its slider, if it was defined once as a number, and whether it
    /// is used.
    history: IndexMap<String, (Option<Slider>, bool)>,
    /// The macros that are being expanded, which are not expanded again inside themselves.
    hidden: Vec<String>,
    depth: usize,
    /// The bytes read and written so far, which are limited.
    work: usize,
}

/// The first token of a text, and whether it is a name. As in C, a number swallows the letters after it.
fn token(text: &str) -> (&str, bool) {
    let is_wordlike = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let until =
        |goes_on: &dyn Fn(char) -> bool| &text[..text.find(|c| !goes_on(c)).unwrap_or(text.len())];
    match text.chars().next() {
        Some('0'..='9') => (until(&|c| is_wordlike(c) || c == '.'), false),
        Some(c) if is_wordlike(c) => (until(&is_wordlike), true),
        Some('"') => {
            (&text[..Cursor::new(text).string().map_or(1, |inside| inside.len() + 2)], false)
        }
        first => (&text[..first.map_or(0, char::len_utf8)], false),
    }
}

/// Splits a text that starts with `(a, b)` into those arguments and the rest.
fn arguments(text: &str) -> Option<(Vec<&str>, &str)> {
    let text = text.trim_start().strip_prefix('(')?;
    let (mut arguments, mut start, mut at, mut depth) = (Vec::new(), 0, 0, 0usize);
    loop {
        let (token, _) = token(&text[at..]);
        match token {
            "" => return None,
            "(" => depth += 1,
            ")" if depth > 0 => depth -= 1,
            "," | ")" if depth == 0 => {
                arguments.push(text[start..at].trim());
                start = at + 1;
                if token == ")" {
                    return Some((arguments, &text[start..]));
                }
            }
            _ => {}
        }
        at += token.len();
    }
}

impl Macros {
    pub fn define(&mut self, text: &str, span: Span, moved: &HashMap<&str, f64>) -> Parsed<()> {
        let bad = || {
            Diagnostic::error(span, "this `#define` has no name, or no `)` after its parameters")
                .hint("write `#define NAME value`")
        };
        let (name, true) = token(text) else { return Err(bad()) };
        let rest = &text[name.len()..];
        let (names, after) =
            rest.starts_with('(').then(|| arguments(rest).ok_or_else(bad)).transpose()?.unzip();
        let parameters = names.map(|names| names.into_iter().map(str::to_owned).collect());
        let body = after.unwrap_or(rest).trim();
        let number =
            body.parse::<f64>().ok().filter(|value| value.is_finite() && parameters.is_none());
        let is_whole = !body.contains(['.', 'e', 'E']);
        let slider = number.map(|value| Slider { name: name.to_owned(), value, is_whole, span });
        let entry = self.history.entry(name.to_owned());
        entry.and_modify(|(slider, _)| *slider = None).or_insert((slider, false));
        let body = moved.get(name).map_or_else(|| body.to_owned(), f64::to_string);
        self.defined.insert(name.to_owned(), Arc::new(Macro { parameters, body }));
        Ok(())
    }

    /// Returns a slider for each numeric macro that is used.
    pub fn sliders(&self) -> Vec<Slider> {
        let used = self.history.values().filter(|(_, is_used)| *is_used);
        used.filter_map(|(slider, _)| slider.clone()).take(limits::PARAMETERS).collect()
    }

    /// Expands every macro in a text except the sliders.
    pub fn with_sliders(mut self, text: &str) -> Option<String> {
        self.sliders().iter().for_each(|slider| _ = self.defined.remove(&slider.name));
        self.expanded(text, Span::default()).ok()
    }

    pub fn charge(&mut self, bytes: usize, span: Span) -> Parsed<()> {
        self.work += bytes;
        if self.work > 4 * limits::FILE_BYTES || self.depth > limits::NESTING {
            let message = "the `#define`s and `#include`s expand to too much";
            return Err(Diagnostic::error(span, message).hint("let rules do the repeating"));
        }
        Ok(())
    }

    /// Expands text that starts at `start` in the files, and notes where each piece came from.
    pub fn expand_file(
        &mut self,
        text: &str,
        start: usize,
        out: &mut String,
        source_map: &mut SourceMap,
    ) -> Parsed<()> {
        let (mut at, mut copied) = (0, 0);
        while at <= text.len() {
            let (word, is_name) = token(&text[at..]);
            let span = Span::new(start + at, start + at + word.len());
            let used =
                if is_name { self.apply(word, &text[at + word.len()..], span)? } else { None };
            if used.is_some() || word.is_empty() {
                source_map.push(out.len(), Span::new(start + copied, start + at), true);
                *out += &text[copied..at];
            }
            at += word.len().max(1);
            if let Some((expansion, rest)) = used {
                (at, copied) = (text.len() - rest.len(), text.len() - rest.len());
                source_map.push(out.len(), span.to(Span::new(start + at, start + at)), false);
                *out += &expansion;
            }
        }
        Ok(())
    }

    /// Expands the condition of an `#if`, in which `defined` tests a name.
    pub fn expand_condition(&mut self, mut text: &str, span: Span) -> Parsed<String> {
        let mut tested = String::new();
        while !text.is_empty() {
            let (word, _) = token(text);
            text = &text[word.len()..];
            if word == "defined" {
                let (bare, after) = text.trim_start().split_at(token(text.trim_start()).0.len());
                let (names, rest) = arguments(text).unwrap_or((vec![bare], after));
                tested += if self.defined.contains_key(names[0]) { "1" } else { "0" };
                text = rest;
            } else {
                tested += word;
            }
        }
        self.expanded(&tested, span)
    }

    fn expanded(&mut self, mut text: &str, span: Span) -> Parsed<String> {
        let mut out = String::new();
        self.depth += 1;
        self.charge(text.len() + 1, span)?;
        while !text.is_empty() {
            let (word, is_name) = token(text);
            text = &text[word.len()..];
            if is_name && let Some((expansion, rest)) = self.apply(word, text, span)? {
                out += &expansion;
                text = rest;
            } else {
                out += word;
            }
        }
        self.depth -= 1;
        Ok(out)
    }

    /// If `name` is a macro, returns its expansion and the text after its arguments.
    fn apply<'t>(
        &mut self,
        name: &str,
        mut rest: &'t str,
        span: Span,
    ) -> Parsed<Option<(String, &'t str)>> {
        let is_hidden = || self.hidden.iter().any(|hidden| hidden == name);
        let Some(found) = self.defined.get(name).filter(|_| !is_hidden()).cloned() else {
            return Ok(None);
        };
        let mut body = found.body.clone();
        if let Some(parameters) = &found.parameters {
            if !rest.trim_start().starts_with('(') {
                return Ok(None);
            }
            let wrong = || {
                Diagnostic::error(span, format!("`{name}` takes {} arguments", parameters.len()))
                    .hint("give it as many as its `#define` has")
            };
            let (given, after) = arguments(rest)
                .filter(|(given, _)| given.len() == parameters.len())
                .ok_or_else(wrong)?;
            let given = given.into_iter().map(|argument| self.expanded(argument, span));
            let given: Vec<String> = given.collect::<Parsed<_>>()?;
            let mut text = found.body.as_str();
            (rest, body) = (after, String::new());
            while !text.is_empty() {
                let (word, _) = token(text);
                let index = parameters.iter().position(|parameter| parameter == word);
                let replaced = index.map_or(word, |index| &given[index]);
                self.charge(replaced.len() + parameters.len(), span)?;
                body += replaced;
                text = &text[word.len()..];
            }
            body = body.split("##").map(str::trim).collect();
        }
        if let Some((_, is_used)) = self.history.get_mut(name) {
            *is_used = true;
        }
        self.hidden.push(name.to_owned());
        let expansion = self.expanded(&body, span)?;
        self.hidden.pop();
        Ok(Some((expansion, rest)))
    }
}
