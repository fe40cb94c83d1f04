//! Sorts the lines of a scene into settings, parameters, presets and rules.

use super::blocks::{Block, Blocks, find_rule_arrow};
use super::cursor::is_space;
use super::rule_line::{has_arrow, is_rule, split_rules, starts_with_arrow};
use super::{
    Cursor, Diagnostic, Diagnostics, Formalism, Heading, Key, Parsed, RuleText, Span, nearest,
    plain_name_char,
};

/// A `key: value` pair.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    pub key: Key,
    pub span: Span,
    pub value: Cursor<'a>,
}

impl Setting<'_> {
    /// The value, for a type whose error says what to write instead.
    pub fn parse<T: std::str::FromStr<Err = String>>(&self) -> Parsed<T> {
        let error = || {
            Diagnostic::error(
                self.value.span(),
                format!("`{}` cannot be `{}`", self.key.name(), self.value.excerpt()),
            )
        };
        self.value.as_str().parse().map_err(|hint| error().hint(hint))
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
    /// A line of prose at the top.
    pub headline: Option<Cursor<'a>>,
    pub settings: Vec<Setting<'a>>,
    pub declarations: Vec<Declaration<'a>>,
    pub presets: Vec<Cursor<'a>>,
    pub headings: Vec<(Heading<'a>, Span)>,
    pub rules: Vec<RuleText<'a>>,
    /// What a graph scene has in place of `rules`.
    pub blocks: Vec<Block<'a>>,
}

/// What a line is, judged by how it starts.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Setting,
    Param,
    Define,
    Preset,
    Rule,
    Other,
}

struct Statement {
    kind: Kind,
    span: Span,
    indent: usize,
}

impl<'a> Outline<'a> {
    /// Reads text whose comments have been blanked.
    pub fn read(code: &'a str, diagnostics: &mut Diagnostics) -> Self {
        let code = Cursor::new(code);
        let is_graph = Formalism::announced(code.as_str()) == Formalism::Graph;

        let mut blocks = is_graph.then(Blocks::default);
        let statements = statements(code, blocks.as_mut());
        let names_axiom = statements
            .iter()
            .filter_map(|statement| head(code.at(statement.span)))
            .any(|head| head.sets() && Key::named(&head.name) == Some(Key::Axiom));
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

    /// The kind of scene. Settings and headings that belong to another kind are errors.
    pub fn formalism(&self, diagnostics: &mut Diagnostics) -> Option<Formalism> {
        let formalism = diagnostics.keep(
            self.setting(Key::System)
                .map_or(Ok(Formalism::default()), |system| Formalism::parse(system.value)),
        )?;
        let misread =
            if formalism == Formalism::Graph { self.rules.len() } else { self.blocks.len() };
        if misread > 0 {
            let place = self.setting(Key::System).map(|system| system.span);
            diagnostics.push(
                Diagnostic::error(place, "the rules were not read as this kind of scene")
                    .hint("put `system:` once, at the start of a line"),
            );
            return None;
        }
        let headings = self.headings.iter().map(|&(heading, span)| match heading {
            Heading::Section(key) => (key.formalisms(), span),
            _ => (Key::Labels.formalisms(), span),
        });
        let mut homes = self
            .settings
            .iter()
            .map(|setting| (setting.key.formalisms(), setting.span))
            .chain(headings);
        let Some(([home, ..], span)) = homes.find(|(homes, _)| !homes.contains(&formalism)) else {
            return Some(formalism);
        };
        let error = Diagnostic::error(
            span,
            format!("this has no meaning in a scene of `system: {}`", formalism.name()),
        );
        diagnostics.push(error.hint(format!("remove it, or write `system: {}`", home.name())));
        None
    }

    pub fn setting(&self, key: Key) -> Option<Setting<'a>> {
        self.all(key).next()
    }

    pub fn all(&self, key: Key) -> impl Iterator<Item = Setting<'a>> {
        self.settings.iter().copied().filter(move |setting| setting.key == key)
    }
}

/// Joins each line to those that continue it. In a graph scene, `blocks` takes the rules.
fn statements<'a>(code: Cursor<'a>, mut blocks: Option<&mut Blocks<'a>>) -> Vec<Statement> {
    const TAB: usize = 8;
    let mut statements: Vec<Statement> = Vec::new();
    let (mut rest, mut follows_block) = (code, false);
    while !rest.as_str().is_empty() {
        let mut line = rest.take_while(|c| c != '\n');
        rest.bump();
        let margin = line.take_while(is_space).as_str().chars();
        let indent = margin.fold(0, |at, c| if c == '\t' { (at / TAB + 1) * TAB } else { at + 1 });
        let line = line.trim();
        if line.is_blank() {
            continue;
        }
        let kind = classify(line);
        if let Some(blocks) = &mut blocks {
            let is_first = statements.is_empty() && blocks.blocks.is_empty();
            let goes_on = !follows_block
                && find_rule_arrow(line).is_none()
                && statements.last().is_some_and(|last| indent > last.indent);
            let is_rule = matches!(kind, Kind::Rule | Kind::Other)
                && !goes_on
                && !(is_first && kind == Kind::Other);
            follows_block = is_rule || blocks.claims(line);
            if follows_block {
                blocks.add(code, line, indent);
                continue;
            }
            blocks.interrupt();
            if let Some(last) = statements.last_mut().filter(|_| goes_on && kind == Kind::Rule) {
                last.span = last.span.to(line.span());
                continue;
            }
        }
        match statements.last_mut() {
            Some(last) if indent > last.indent && continues(last, code, kind, line) => {
                last.span = last.span.to(line.span());
                if last.kind == Kind::Other && has_arrow(line) {
                    last.kind = Kind::Rule;
                }
            }
            _ => statements.push(Statement { kind, span: line.span(), indent }),
        }
    }
    statements
}

fn continues(last: &Statement, code: Cursor, kind: Kind, line: Cursor) -> bool {
    let open_list = last.kind == Kind::Preset && code.at(last.span).as_str().ends_with([',', ':']);
    let starts_condition = line.as_str().starts_with(':');
    open_list
        || starts_condition
        || (kind == Kind::Other
            && (starts_with_arrow(line)
                || head(line)
                    .is_none_or(|head| head.separator.is_none() || last.kind != Kind::Setting)))
}

fn classify(line: Cursor) -> Kind {
    let keyword = |word: &str| {
        let mut rest = line;
        rest.eat_word(word) && rest.peek_adjacent().is_some_and(is_space)
    };
    let mut directive = line;
    if directive.eat("#") && directive.peek_adjacent() != Some('(') {
        return if directive.eat_word("define") { Kind::Define } else { Kind::Setting };
    }
    if keyword("param") && !has_arrow(line) {
        Kind::Param
    } else if keyword("preset") && !has_arrow(line) {
        Kind::Preset
    } else if head(line).is_some_and(|head| head.sets() || head.heading().is_some()) {
        Kind::Setting
    } else if is_rule(line) {
        Kind::Rule
    } else {
        Kind::Other
    }
}

/// The start of a line that could be a setting: words, and then `:` or `=`.
struct Head<'a> {
    name: String,
    words: Cursor<'a>,
    separator: Option<char>,
    value: Cursor<'a>,
}

fn head(line: Cursor) -> Option<Head> {
    const LONGEST_NAME: usize = 80;
    let mut rest = line;
    rest.peek().filter(|c| c.is_alphabetic())?;
    let start = rest;
    let lists_labels = { rest }.eat_word("in");
    let in_name = |c: char| {
        plain_name_char(c).is_alphanumeric()
            || matches!(c, '_' | '-')
            || (is_space(c) && c != '\n')
            || (lists_labels && c == ',')
    };
    for _ in 0..LONGEST_NAME {
        if rest.peek_adjacent().is_some_and(in_name) {
            rest.bump();
        }
    }
    let words = rest.since(start).trim();
    let name = words
        .as_str()
        .chars()
        .map(|c| if is_space(c) { ' ' } else { plain_name_char(c) })
        .collect();
    let separator = match rest.peek() {
        None => None,
        Some(c @ (':' | '=')) if !starts_with_arrow(rest) => Some(c),
        Some(_) => return None,
    };
    rest.bump();
    Some(Head { name, words, separator, value: rest.trim() })
}

impl<'a> Head<'a> {
    fn heading(&self) -> Option<Heading<'a>> {
        let mut labels = self.words;
        if labels.eat_word("in") && !labels.is_blank() && self.separator == Some(':') {
            return Some(Heading::In(labels.trim()));
        }
        Key::named(&self.name).filter(|key| key.is_heading()).map(Heading::Section)
    }

    fn has_number(&self) -> bool {
        let mut value = self.value;
        let _ = value.eat("-") || value.eat("+");
        value.number().is_some()
    }

    /// Whether this sets a known key. A key of one letter is also the name of a module, so
    /// `n = 5` is a setting, while `n = nF` and `n : x > 0 -> F` are rules.
    fn sets(&self) -> bool {
        let Some(key) = Key::named(&self.name) else { return false };
        match self.separator {
            None => false,
            _ if self.name.chars().count() > 2 => true,
            Some(':') => !has_arrow(self.value),
            _ if key == Key::Axiom => !self.name.eq_ignore_ascii_case("w"),
            _ => key == Key::Angle || self.has_number(),
        }
    }

    fn unknown(&self) -> Diagnostic {
        Diagnostic::error(self.words.span(), format!("there is no setting called `{}`", self.name))
            .suggest(
                &self.name,
                Key::names(),
                "start the line with `#` to make it a comment, or with `param` to name a number",
            )
    }
}

struct Reader<'a> {
    is_graph: bool,
    names_axiom: bool,
    outline: Outline<'a>,
    heading: Heading<'a>,
}

impl<'a> Reader<'a> {
    fn add(&mut self, kind: Kind, mut text: Cursor<'a>, is_first: bool) -> Parsed<()> {
        match kind {
            Kind::Setting => return self.add_settings(text),
            Kind::Param | Kind::Define => {
                text.eat("#");
                text.name();
                self.outline
                    .declarations
                    .push(Declaration { is_param: kind == Kind::Param, text: text.trim() });
            }
            Kind::Preset => {
                text.name();
                self.outline.presets.push(text.trim());
            }
            Kind::Rule => {
                if let Some(head) = head(text).filter(is_misspelt_setting) {
                    return Err(head.unknown());
                }
                self.outline.rules.extend(split_rules(text, self.heading)?);
            }
            Kind::Other => match head(text)
                .filter(|head| head.separator.is_some() || head.has_number())
            {
                Some(head) if !(is_first && reads_as_title(&head)) => return Err(head.unknown()),
                _ if is_bare_word(text) && self.takes_bare_axiom() => self
                    .outline
                    .settings
                    .push(Setting { key: Key::Axiom, span: text.span(), value: text }),
                _ if is_first && missing_colon(text).is_none() && !reads_as_modules(text) => {
                    self.outline.headline = Some(text)
                }
                _ => return Err(stray(text)),
            },
        }
        Ok(())
    }

    /// Books print the axiom with no name, above the rules.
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
            if !(matches!(key, Key::Title | Key::Labels | Key::Organ | Key::Contour)
                || (key == Key::Axiom && self.is_graph))
            {
                (head.value, next) = split_settings(head.value);
            }
            if !key.repeats() && self.outline.setting(key).is_some() {
                return Err(Diagnostic::error(
                    head.words.span(),
                    format!("`{}` is set twice", key.name()),
                )
                .hint("remove one of the two"));
            }
            self.outline.settings.push(Setting {
                key,
                span: head.words.span().to(head.value.span()),
                value: head.value,
            });
        }
        Ok(())
    }
}

/// `#ignore` or `#consider`, whose colon is optional.
fn directive(mut text: Cursor) -> Parsed<Head> {
    let start = text;
    let name = text.take_while(|c| c.is_ascii_alphabetic());
    if name.as_str().eq_ignore_ascii_case("include") {
        let error =
            Diagnostic::error(start.span(), "a scene is one file, and cannot include another");
        return Err(error.hint("paste the other file's lines here"));
    }
    text.eat(":");
    Ok(Head {
        name: name.as_str().to_owned(),
        words: name,
        separator: Some(':'),
        value: text.trim(),
    })
}

/// Splits `5, δ=25°` into the first value and the setting that follows it.
fn split_settings(value: Cursor) -> (Cursor, Option<Head>) {
    if value.as_str().contains([':', '=']) {
        let mut after_comma = false;
        let mut after_gap = false;
        for (at, c) in value.top_level() {
            if after_gap && c.is_alphabetic() {
                let (first, rest) = value.split_at(at);
                let follows = |head: &Head| {
                    head.separator.is_some() && (after_comma || Key::named(&head.name).is_some())
                };
                if let Some(head) = head(rest).filter(follows) {
                    return (first.trim_end_of(&[',', ';']), Some(head));
                }
            }
            after_comma = c == ',' || c == ';' || (after_comma && is_space(c));
            after_gap = after_comma || is_space(c);
        }
    }
    (value, None)
}

/// `angel = 30` has the shape of a rule, but nobody rewrites a long name to a number.
fn is_misspelt_setting(head: &Head) -> bool {
    head.separator == Some('=')
        && head.name.chars().count() > 2
        && !has_arrow(head.value)
        && (head.has_number() || nearest(&head.name, Key::names()).is_some())
}

/// `Figure 1: a weed` is a title, while `colour: green` is an attempt at a setting.
fn reads_as_title(head: &Head) -> bool {
    head.name.contains(' ') && !head.has_number() && nearest(&head.name, Key::names()).is_none()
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

/// The key of a line such as `angle 30`.
fn missing_colon(mut text: Cursor) -> Option<Key> {
    let key = Key::named(&text.name()?.0)?;
    (key == Key::Axiom || text.number().is_some()).then_some(key)
}

fn stray(text: Cursor) -> Diagnostic {
    let error = Diagnostic::error(text.span(), "this line is not a setting or a rule");
    match missing_colon(text) {
        Some(key) => error.hint(format!("put a colon after the name: `{}: …`", key.name())),
        None if text.as_str().contains('?') => error.hint("if `?` stands for an arrow, the file was saved in an encoding that has none: type `->`"),
        None if text.as_str().contains('>') => error.hint("an arrow is `->`, with no space in it"),
        None => error.hint("indent it to continue the line above, or start it with `#` to make it a comment"),
    }
}
