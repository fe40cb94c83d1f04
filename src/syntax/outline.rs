//! Sorts the statements of a scene into settings, parameters, presets and rules.

use super::blocks::{Block, Blocks};
use super::cursor::Cursor;
use super::diagnostic::{Diagnostic, Diagnostics, Parsed};
use super::formalism::Formalism;
use super::head::{directive, head, is_misspelt_setting, reads_as_title, split_settings};
use super::key::Key;
use super::lines::{LineKind, statements};
use super::rule_line::{Heading, RuleText, split_rules};
use super::source::Span;

/// A `key: value` pair.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    pub key: Key,
    pub span: Span,
    pub value: Cursor<'a>,
}

impl Setting<'_> {
    /// Parses the value. The error string of `T` becomes the hint.
    pub fn parse<T: std::str::FromStr<Err = String>>(&self) -> Parsed<T> {
        let message = format!("`{}` cannot be `{}`", self.key.name(), self.value.excerpt());
        self.value.as_str().parse().map_err(|hint| self.value.error(message).hint(hint))
    }
}

/// What follows the keyword of a `param` or `#define` line.
#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub is_param: bool,
    pub text: Cursor<'a>,
}

/// A `#define` whose text is not a number.
#[derive(Clone, Debug)]
pub struct Macro<'a> {
    pub name: String,
    pub span: Span,
    pub text: Cursor<'a>,
}

/// The statements of a scene by kind, each kind in the order of the text.
#[derive(Debug, Default)]
pub struct Outline<'a> {
    /// A line of prose at the top of the scene, which serves as its title.
    pub headline: Option<Cursor<'a>>,
    pub settings: Vec<Setting<'a>>,
    pub declarations: Vec<Declaration<'a>>,
    pub presets: Vec<Cursor<'a>>,
    /// What follows the keyword of each `curve` line.
    pub curves: Vec<Cursor<'a>>,
    /// The functions and measures, unless it is a graph scene.
    definitions: Vec<Cursor<'a>>,
    pub headings: Vec<(Heading<'a>, Span)>,
    pub rules: Vec<RuleText<'a>>,
    /// The rules, definitions and schedule of a graph scene, whose `rules` are empty.
    pub blocks: Vec<Block<'a>>,
}

impl<'a> Outline<'a> {
    /// Reads text whose comments have been blanked.
    pub fn read(code: &'a str, diagnostics: &mut Diagnostics) -> Self {
        let code = Cursor::new(code);
        let is_graph = Formalism::announced(code.as_str()) == Formalism::Graph;

        let mut blocks = is_graph.then(Blocks::default);
        let statements = statements(code, blocks.as_mut());
        let mut heads = statements.iter().filter_map(|statement| head(code.at(statement.span)));
        let names_axiom =
            heads.any(|head| head.sets() && Key::named(&head.name) == Some(Key::Axiom));
        let mut reader =
            Reader { is_graph, names_axiom, outline: Self::default(), heading: Heading::None };
        reader.outline.blocks = blocks.map(|blocks| blocks.blocks).unwrap_or_default();
        for (index, statement) in statements.into_iter().enumerate() {
            diagnostics.keep(reader.add(statement.kind, code.at(statement.span), index == 0));
            if diagnostics.is_full() {
                break;
            }
        }
        reader.outline
    }

    /// Returns the kind of scene. Settings and headings that belong to another kind are errors.
    pub fn formalism(&self, diagnostics: &mut Diagnostics) -> Option<Formalism> {
        let system = self.setting(Key::System);
        let named = system.map(|system| Formalism::parse(system.value));
        let formalism = diagnostics.keep(named.transpose())?.unwrap_or_default();
        let misread =
            if formalism == Formalism::Graph { self.rules.len() } else { self.blocks.len() };
        if misread > 0 {
            let message = "the rules were not read as this kind of scene";
            let error = Diagnostic::error(system.map(|system| system.span), message);
            diagnostics.push(error.hint("put `system:` once, at the start of a line"));
            return None;
        }
        let headings = self.headings.iter().map(|&(heading, span)| match heading {
            Heading::Section(key) => (key.formalisms(), span),
            _ => (Key::Labels.formalisms(), span),
        });
        let settings = self.settings.iter().map(|setting| (setting.key.formalisms(), setting.span));
        let misfit = settings.chain(headings).find(|(allowed, _)| !allowed.contains(&formalism));
        let Some(([suggested, ..], span)) = misfit else { return Some(formalism) };
        let message = format!("this has no meaning in a scene of `system: {}`", formalism.name());
        let error = Diagnostic::error(span, message);
        diagnostics.push(error.hint(format!("remove it, or write `system: {}`", suggested.name())));
        None
    }

    /// The functions and the measures, and a graph scene's relations.
    pub fn definitions(&self) -> impl Iterator<Item = Cursor<'a>> {
        let of_graph = self.blocks.iter().filter_map(|block| match *block {
            Block::Definition(text) => Some(text),
            _ => None,
        });
        self.definitions.iter().copied().chain(of_graph)
    }

    pub fn setting(&self, key: Key) -> Option<Setting<'a>> {
        self.all(key).next()
    }

    /// Parses a setting. Returns `None` if it is absent, or if its error went to `diagnostics`.
    pub fn parse_setting<T>(
        &self,
        key: Key,
        diagnostics: &mut Diagnostics,
        parse: impl FnOnce(Setting<'a>) -> Parsed<T>,
    ) -> Option<T> {
        diagnostics.keep(parse(self.setting(key)?))
    }

    pub fn all(&self, key: Key) -> impl Iterator<Item = Setting<'a>> {
        self.settings.iter().copied().filter(move |setting| setting.key == key)
    }
}

struct Reader<'a> {
    is_graph: bool,
    names_axiom: bool,
    outline: Outline<'a>,
    heading: Heading<'a>,
}

impl<'a> Reader<'a> {
    fn add(&mut self, kind: LineKind, mut text: Cursor<'a>, is_first: bool) -> Parsed<()> {
        match kind {
            LineKind::Setting => return self.add_settings(text),
            LineKind::Param | LineKind::Define => {
                text.eat("#");
                text.name();
                let is_param = kind == LineKind::Param;
                self.outline.declarations.push(Declaration { is_param, text: text.trim() });
            }
            LineKind::Preset => {
                text.name();
                self.outline.presets.push(text.trim());
            }
            LineKind::Curve => {
                text.name();
                self.outline.curves.push(text.trim());
            }
            LineKind::Definition => self.outline.definitions.push(text),
            LineKind::Rule => {
                if let Some(head) = head(text).filter(is_misspelt_setting) {
                    return Err(head.unknown());
                }
                self.outline.rules.extend(split_rules(text, self.heading)?);
            }
            LineKind::Other => {
                let head = head(text).filter(|head| head.separator.is_some() || head.has_number());
                if let Some(head) = head.filter(|head| !(is_first && reads_as_title(head))) {
                    return Err(head.unknown());
                } else if is_bare_word(text) && self.takes_bare_axiom() {
                    let axiom = Setting { key: Key::Axiom, span: text.span(), value: text };
                    self.outline.settings.push(axiom);
                } else if is_first && missing_colon(text).is_none() && !reads_as_modules(text) {
                    self.outline.headline = Some(text);
                } else {
                    return Err(unrecognized_line(text).hint_definition(text.as_str()));
                }
            }
        }
        Ok(())
    }

    /// Whether an unlabelled word may be the axiom, as books print it above the rules.
    fn takes_bare_axiom(&self) -> bool {
        !self.names_axiom
            && self.outline.rules.is_empty()
            && self.outline.setting(Key::Axiom).is_none()
    }

    /// Adds the one or more settings of a statement.
    fn add_settings(&mut self, mut text: Cursor<'a>) -> Parsed<()> {
        let mut next = if text.eat("#") { Some(directive(text)?) } else { head(text) };
        while let Some(mut head) = next.take() {
            if let Some(heading) = head.heading() {
                self.heading = heading;
                self.outline.headings.push((heading, head.words.span()));
                if !head.value.is_blank() {
                    self.outline.rules.extend(split_rules(head.value, heading)?);
                }
                break;
            }
            let key = Key::named(&head.name).ok_or_else(|| head.unknown())?;
            if !(key.takes_whole_line() || (key == Key::Axiom && self.is_graph)) {
                (head.value, next) = split_settings(head.value);
            }
            if !key.repeats() && self.outline.setting(key).is_some() {
                let error = head.words.error(format!("`{}` is set twice", key.name()));
                return Err(error.hint("remove one of the two"));
            }
            let span = head.words.span().to(head.value.span());
            self.outline.settings.push(Setting { key, span, value: head.value });
        }
        Ok(())
    }
}

/// Whether a line has turtle symbols, and nothing like a word of prose.
fn reads_as_modules(text: Cursor) -> bool {
    let is_prose =
        |word: &str| word.chars().count() > 2 && word.chars().any(|c| !"FGfXY".contains(c));
    let text = text.as_str();
    text.contains(['F', '+', '[', '>']) && !text.split(|c: char| !c.is_alphabetic()).any(is_prose)
}

fn is_bare_word(text: Cursor) -> bool {
    reads_as_modules(text) && !text.as_str().contains(['>', '?'])
}

/// Returns the key of a setting that lacks its colon, such as `angle 30`.
fn missing_colon(mut text: Cursor) -> Option<Key> {
    let key = Key::named(&text.name()?.0)?;
    (key == Key::Axiom || text.number().is_some()).then_some(key)
}

fn unrecognized_line(text: Cursor) -> Diagnostic {
    let error = text.error("this line is not a setting or a rule");
    match missing_colon(text) {
        Some(key) => error.hint(format!("put a colon after the name: `{}: …`", key.name())),
        None if text.as_str().contains('?') => error.hint("if `?` stands for an arrow, the file was saved in an encoding that has none: type `->`"),
        None if text.as_str().contains('>') => error.hint("an arrow is `->`, with no space in it"),
        None => error.hint("indent it to continue the line above, or start it with `#` to make it a comment"),
    }
}
