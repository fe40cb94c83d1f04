//! Reads the objects, the axiom and the rules of a P system.

use std::collections::HashSet;

use super::grammar::{Bag, Count, Fate, Grammar, Label, Membrane, Object, Rule, Target};
use super::priority;
use crate::expr::{Names, Scope};
use crate::limits;
use crate::syntax::{
    Cursor, Diagnostic, Diagnostics, Heading, Key, Outline, Parsed, RuleText, Span, Vocabulary,
    module_text, read_label_name,
};

/// Characters that have a meaning of their own, and so end the name of an object.
const RESERVED: &str = "[]()*',:";

/// The left side of a rule that turns light into objects.
const LIGHT: &str = "?light";

impl Grammar {
    /// Reads the grammar of a scene. It is incomplete if errors were noted.
    pub fn parse(outline: &Outline, globals: &Names, diagnostics: &mut Diagnostics) -> Self {
        let grammar = Self { labels: vec![(String::new(), 0)], ..Self::default() };
        let mut parser = Parser { grammar, vocabulary: Vocabulary::default(), globals };
        if diagnostics.keep(parser.declare_objects(outline)).is_none() {
            return parser.grammar;
        }
        for setting in outline.all(Key::Labels) {
            diagnostics.keep(parser.declare_labels(setting.value));
        }
        if let Some(axiom) = outline.setting(Key::Axiom) {
            parser.grammar.axiom = diagnostics.keep(parser.axiom(axiom.value)).unwrap_or_default();
        }
        let mut names = Vec::new();
        for text in &outline.rules {
            match diagnostics.keep(parser.rule(text)) {
                Some((_, rule)) if rule.needs.is_empty() => parser.grammar.income.push(rule),
                Some((name, rule)) => {
                    names.push(name);
                    parser.grammar.rules.push(rule);
                }
                None => {}
            }
        }
        if !diagnostics.has_errors() {
            let chains = outline.all(Key::Priority).map(|setting| setting.value);
            diagnostics.keep(priority::rank(&mut parser.grammar.rules, &names, chains));
            parser.grammar.lint(diagnostics);
        }
        parser.grammar
    }

    /// Warns of rules that need an object or a label that nothing makes.
    fn lint(&self, diagnostics: &mut Diagnostics) {
        let rules = || self.rules.iter().chain(&self.income).chain([&self.axiom]);
        let membranes = || rules().flat_map(|rule| &rule.creates);
        let bags =
            rules().flat_map(|rule| rule.sends.iter().map(|(bag, _)| bag).chain([&rule.here]));
        let bags = bags.chain(membranes().map(|membrane| &membrane.objects));
        let objects: HashSet<Object> = bags.flatten().map(|&(object, _)| object).collect();
        let labels: HashSet<Label> = membranes().map(|membrane| membrane.label).collect();
        for rule in self.rules.iter().chain(&self.income) {
            let targets = rule.sends.iter().filter_map(|(_, target)| match *target {
                Target::In(label) | Target::Each(label) => label,
                Target::Out => None,
            });
            let is_made = |label: &Label| labels.contains(label);
            let heading = rule.labels.iter().filter(|heading| !heading.iter().any(is_made));
            let mut wanted = heading.map(|heading| heading[0]).chain(targets);
            let missing = rule.needs.iter().find(|(object, _)| !objects.contains(object));
            let hint = if let Some((object, _)) = missing {
                let name = &self.objects[*object as usize];
                format!("`{name}` is not in the axiom, and no rule makes one")
            } else if let Some(label) = wanted.find(|label| !is_made(label)) {
                format!("no membrane is labelled `{}`", self.labels[label as usize].0)
            } else {
                continue;
            };
            diagnostics.push(Diagnostic::never_applies(rule.span, hint));
        }
    }
}

struct Parser<'a> {
    grammar: Grammar,
    vocabulary: Vocabulary,
    globals: &'a Names,
}

impl Parser<'_> {
    fn declare_objects(&mut self, outline: &Outline) -> Parsed<()> {
        const HINT: &str = "list them with spaces between, as in `objects: F B + -`";
        let objects = &mut self.grammar.objects;
        let mut shown = Vec::new();
        for mut text in outline.all(Key::Objects).map(|setting| setting.value) {
            while text.peek().is_some() {
                let start = text;
                let label = read_label(&mut text, &mut shown)?;
                let word = if label.is_some() { text.since(start) } else { read_word(&mut text) };
                if word.is_blank() {
                    return Err(text.expected("the name of an object").hint(HINT));
                } else if objects.len() == limits::MODULE_KINDS {
                    return Err(Diagnostic::too_many(word.span(), limits::MODULE_KINDS, "objects"));
                } else if label.is_none() {
                    self.vocabulary.insert(&word.plain_name(), word.span())?;
                }
                objects.push(label.unwrap_or_else(|| word.plain_name()));
                text.eat(",");
            }
        }
        objects.sort();
        objects.dedup();
        if let Some(&word) = shown.iter().find(|word| !self.vocabulary.contains(&word.plain_name()))
        {
            return Err(self.unknown(word));
        }
        let place = outline.setting(Key::System).map(|system| system.value.span());
        let error = Diagnostic::error(place, "a membrane system needs a list of its objects");
        if objects.is_empty() { Err(error.hint(HINT)) } else { Ok(()) }
    }

    /// Reads `stem = 1, leaf = 2`, or only `stem leaf`.
    fn declare_labels(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            let label = self.label(&mut text)?;
            if text.eat("=") {
                let color = text.number().ok_or_else(|| {
                    text.expected("a palette index").hint("write `labels: stem = 1, leaf = 2`")
                })?;
                self.grammar.labels[label as usize].1 = color as i16;
            }
            text.eat(",");
        }
        Ok(())
    }

    fn label(&mut self, text: &mut Cursor) -> Parsed<Label> {
        text.skip_space();
        let word = text.take_while(|c| c.is_alphanumeric() || c == '_');
        if word.is_blank() {
            return Err(text.expected("a label").hint("a label is a name, as in `[F]'leaf`"));
        }
        let labels = &mut self.grammar.labels;
        let name = word.plain_name();
        let index = labels.iter().position(|(known, _)| *known == name).unwrap_or(labels.len());
        if index > limits::LABELS {
            return Err(Diagnostic::too_many(word.span(), limits::LABELS, "labels")
                .hint("tell membranes apart by an object"));
        } else if index == labels.len() {
            labels.push((name, index as i16));
        }
        Ok(index as Label)
    }

    fn axiom(&mut self, text: Cursor) -> Parsed<Rule> {
        let axiom = self.products(text, Rule { span: text.span(), ..Rule::default() })?;
        let skins = axiom.creates.iter().filter(|membrane| membrane.depth == 0).count();
        if skins != 1
            || !axiom.here.is_empty()
            || !axiom.sends.is_empty()
            || axiom.fate != Fate::Stays
        {
            let error = text.error("the axiom must be one membrane, the skin");
            return Err(error.hint("put `[` and `]` around all of it"));
        }
        Ok(axiom)
    }

    /// Returns a rule with its name. One for `?light` needs no object.
    fn rule(&mut self, text: &RuleText) -> Parsed<(Option<String>, Rule)> {
        let mut rule = Rule { span: text.span, ..Rule::default() };
        if let Heading::In(mut heading) = text.heading {
            let mut labels = vec![self.label(&mut heading)?];
            while heading.eat(",") || heading.peek().is_some() {
                labels.push(self.label(&mut heading)?);
            }
            rule.labels = Some(labels);
        }
        let named =
            text.left.split_once(':').and_then(|(name, rest)| Some((rule_name(name)?, rest)));
        let (name, mut left) = named.map_or((None, text.left), |(name, rest)| (Some(name), rest));
        let is_income = left.trim().as_str() == LIGHT && !self.starts_with_object(left);
        while !is_income && (left.peek().is_some() || rule.needs.is_empty()) {
            rule.needs.push(self.object(&mut left)?);
        }
        let (products, weight) = text.right.split_optional(':');
        rule.weight = weight.map(|weight| Scope::new(self.globals).whole(weight)).transpose()?;
        let is_empty = matches!(products.as_str(), "*" | "∗" | "ε" | "λ")
            && !self.vocabulary.contains(products.as_str());
        let rule = if is_empty { rule } else { self.products(products, rule)? };
        let does_more =
            !rule.creates.is_empty() || !rule.sends.is_empty() || rule.fate != Fate::Stays;
        if is_income && (does_more || rule.weight.is_some()) {
            return Err(text
                .right
                .error("light can only give objects to its own membrane")
                .hint("write `?light -> N*20`, and let other rules use the `N`"));
        }
        Ok((name, rule))
    }

    fn starts_with_object(&self, mut text: Cursor) -> bool {
        text.skip_space();
        self.vocabulary.read(&mut text).is_some()
    }

    /// Reads `δ`, `(dissolve)` or `(shed)`, if one comes next.
    fn fate(&self, text: &mut Cursor) -> Option<Fate> {
        if !self.starts_with_object(*text) && text.eat("δ") {
            return Some(Fate::Dissolves);
        }
        [("dissolve", Fate::Dissolves), ("shed", Fate::Shed)].into_iter().find_map(
            |(word, fate)| {
                let mut ahead = *text;
                (ahead.eat("(") && ahead.eat_word(word) && ahead.eat(")"))
                    .then(|| *text = ahead)?;
                Some(fate)
            },
        )
    }

    /// Reads any mix of objects, membranes and messages into a rule.
    fn products(&mut self, mut text: Cursor, mut rule: Rule) -> Parsed<Rule> {
        let mut open: Vec<(usize, Span)> = Vec::new();
        while let Some(c) = text.peek() {
            let start = text;
            if let Some(fate) = self.fate(&mut text) {
                if !open.is_empty() {
                    let error = text.since(start).error("a rule can only remove its own membrane");
                    return Err(error.hint("move this outside the brackets"));
                }
                rule.fate = rule.fate.max(fate);
                continue;
            } else if !"[](".contains(c) {
                let inner = open.last().map(|&(index, _)| &mut rule.creates[index].objects);
                let bag = inner.unwrap_or(&mut rule.here);
                bag.push(self.object(&mut text)?);
                continue;
            }
            text.bump();
            let bracket = text.since(start);
            match c {
                '[' => {
                    rule.creates.push(Membrane { depth: open.len() as u32, ..Membrane::default() });
                    open.push((rule.creates.len() - 1, bracket.span()));
                }
                ']' => {
                    let error = || bracket.error("this `]` closes no membrane");
                    let (index, _) =
                        open.pop().ok_or_else(|| error().hint("remove it, or add the `[`"))?;
                    if text.eat("'") {
                        rule.creates[index].label = self.label(&mut text)?;
                    }
                }
                _ if !open.is_empty() => {
                    let error = bracket.error("a new membrane cannot send anything");
                    return Err(error.hint("move this outside the brackets"));
                }
                _ => match self.message(&mut text)? {
                    (bag, Some(target)) => rule.sends.push((bag, target)),
                    (bag, None) => rule.here.extend(bag),
                },
            }
        }
        open.pop().map_or(Ok(rule), |(_, span)| Err(Diagnostic::unclosed(span, '[', ']')))
    }

    /// Reads the rest of a message such as `(N*2 S, in leaf)`. The target `here` is `None`.
    fn message(&mut self, text: &mut Cursor) -> Parsed<(Bag, Option<Target>)> {
        const HINT: &str =
            "write `(N, out)`, `(N, in)`, `(N, in leaf)`, `(N, each)`, `(dissolve)` or `(shed)`";
        let mut bag = vec![self.object(text)?];
        while !matches!(text.peek(), None | Some(',' | ')')) {
            bag.push(self.object(text)?);
        }
        text.expect(",", HINT)?;
        let mut label = |text: &mut Cursor| {
            if text.peek() == Some(')') { Ok(None) } else { self.label(text).map(Some) }
        };
        let target =
            match ["out", "in", "each", "here"].into_iter().find(|word| text.eat_word(word)) {
                Some("out") => Some(Target::Out),
                Some("in") => Some(Target::In(label(text)?)),
                Some("each") => Some(Target::Each(label(text)?)),
                Some(_) => None,
                None => return Err(text.expected("`out`, `in` or `each`").hint(HINT)),
            };
        text.expect(")", HINT)?;
        Ok((bag, target))
    }

    /// Reads `F`, `F*3`, `F*k` or `F*(2*k)`.
    fn object(&mut self, text: &mut Cursor) -> Parsed<(Object, Count)> {
        text.skip_space();
        let start = *text;
        let name = read_label(text, &mut Vec::new())?.or_else(|| self.vocabulary.read(text));
        let object = name.and_then(|name| self.grammar.object(&name));
        let object = object.ok_or_else(|| self.unknown(start))?;
        if !text.eat("*") {
            return Ok((object, Count::Exact(1)));
        }
        let digits = text.take_while(|c| c.is_ascii_digit());
        let count = if digits.is_blank() {
            Count::Computed(Scope::new(self.globals).operand(text)?)
        } else {
            let hint = || format!("a count is at most {}", u64::MAX);
            let too_large = |_| digits.error("this count is too large").hint(hint());
            Count::Exact(digits.as_str().parse().map_err(too_large)?)
        };
        Ok((object, count))
    }

    fn unknown(&self, mut text: Cursor) -> Diagnostic {
        let start = text;
        let is_label = matches!(read_label(&mut text, &mut Vec::new()), Ok(Some(_)));
        let word = if is_label { text.since(start) } else { read_word(&mut text) };
        if word.is_blank() || [".", ">", "->"].iter().any(|mark| word.as_str().starts_with(mark)) {
            return start.expected("an object").hint("a rule is `objects -> objects and [membranes] : weight`, and a count follows an object, as in `F*3`");
        }
        let name = word.excerpt();
        let error = word.error(format!("`{name}` is not one of the objects"));
        let known = self.grammar.objects.iter().map(String::as_str);
        error
            .suggest(&name, known, format!("add `{name}` to the line `objects:`"))
            .hint_definition(start.as_str())
    }
}

/// Reads as much as could be the name of an object.
fn read_word<'t>(text: &mut Cursor<'t>) -> Cursor<'t> {
    text.take_while(|c| !c.is_whitespace() && !RESERVED.contains(c))
}

/// Reads an object such as `@L("%d", N)`, if one comes next, and returns its name. The objects whose
/// counts it shows are added to `shown`.
fn read_label<'t>(text: &mut Cursor<'t>, shown: &mut Vec<Cursor<'t>>) -> Parsed<Option<String>> {
    let Some(name) = read_label_name(text)? else { return Ok(None) };
    let first = shown.len();
    while shown.len() - first < limits::MODULE_PARAMETERS && text.eat(",") {
        text.skip_space();
        shown.push(read_word(text));
    }
    text.expect(")", "a label shows the counts of objects, as in `@L(\"%d\", N)`")?;
    Ok(Some(module_text(&name, shown[first..].iter().map(|word| word.plain_name()))))
}

/// Returns the text before a colon, if it is the name of a rule, such as `r1`.
fn rule_name(mut text: Cursor) -> Option<String> {
    text.name().map(|(name, _)| name).filter(|_| text.is_blank())
}
