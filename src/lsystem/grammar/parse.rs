//! Reads the axiom and the rules.

use std::collections::{HashMap, HashSet};

use super::lexicon::Lexicon;
use super::parts::{RuleParts, is_star};
use super::rules::{Grammar, Module, Name, Pattern, Phase, Rule, RuleSet, Sweep};
use super::sensors::{PROBE_MARK, SensorNames, mark_sensors};
use crate::expr::{Expr, Names, Scope};
use crate::limits;
use crate::syntax::{
    Cursor, Diagnostic, Diagnostics, Heading, Key, Macro, Outline, Parsed, RuleText, Span,
    label_has_values,
};

impl Grammar {
    /// Reads the grammar of a scene. It is incomplete if errors were noted.
    pub fn parse(
        outline: &Outline,
        macros: &[Macro],
        globals: &Names,
        supplied: &[&str],
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let lexicon = Lexicon { sensors: SensorNames::new(supplied), ..Lexicon::default() };
        let mut parser = Parser { lexicon, macros: HashMap::new(), globals, written: 0 };
        for setting in outline.all(Key::Modules) {
            diagnostics.keep(parser.lexicon.declare_all(setting.value));
        }
        for definition in macros {
            diagnostics.keep(parser.define(definition));
        }

        let mut grammar = Self::default();
        if let Some(axiom) = outline.setting(Key::Axiom) {
            grammar.axiom = diagnostics.keep(parser.axiom(axiom.value)).unwrap_or_default();
        }
        for text in &outline.rules {
            let Self { main: RuleSet { rules, .. }, sweeps, .. } = &mut grammar;
            let section = match text.heading {
                Heading::Section(Key::Decomposition) => &mut rules[Phase::Decomposition as usize],
                Heading::Section(Key::Interpretation) => &mut rules[Phase::Interpretation as usize],
                Heading::Section(Key::Basipetal) => &mut sweeps[Sweep::Basipetal as usize],
                Heading::Section(Key::Acropetal) => &mut sweeps[Sweep::Acropetal as usize],
                _ => &mut rules[Phase::Production as usize],
            };
            section.extend(diagnostics.keep(parser.rule(text)));
            if diagnostics.is_full() {
                break;
            }
        }
        diagnostics.keep(parser.find_sensors(&mut grammar));
        let mut listed = |key: Key| -> HashSet<String> {
            let lists = outline.all(key).map(|setting| parser.list(key, setting.value));
            lists.filter_map(|list| diagnostics.keep(list)).flatten().collect()
        };
        grammar.main.ignore = listed(Key::Ignore);
        grammar.draw = listed(Key::Draw);
        grammar.reverse = listed(Key::Reverse);
        grammar.main.consider = outline.setting(Key::Consider).map(|_| listed(Key::Consider));
        // In a scene, context search always heeds brackets.
        for bracket in ["[", "]"] {
            grammar.main.ignore.remove(bracket);
            grammar.main.consider.iter_mut().for_each(|names| _ = names.insert(bracket.to_owned()));
        }
        grammar.main.ignore.insert(PROBE_MARK.to_owned());
        parser.lexicon.sensors.warnings.into_iter().for_each(|warning| diagnostics.push(warning));
        grammar.formals = parser.lexicon.formals;
        grammar.names = parser.lexicon.names.into_iter().collect();

        diagnostics.keep(grammar.check_size());
        if !diagnostics.has_errors() {
            grammar.lint(outline, diagnostics);
        }
        grammar
    }
}

struct Parser<'a> {
    lexicon: Lexicon,
    macros: HashMap<String, Vec<Module>>,
    globals: &'a Names,
    /// The total size of the words read so far. It is limited, since nested `#define`s multiply it.
    written: usize,
}

impl Parser<'_> {
    fn define(&mut self, definition: &Macro) -> Parsed<()> {
        let word = self.word(definition.text, &mut Scope::new(self.globals))?;
        self.macros.insert(definition.name.clone(), word);
        self.lexicon.long_names.insert(&definition.name, definition.span)
    }

    /// Notes the sensors that the grammar writes, and keeps their places through interpretation.
    fn find_sensors(&mut self, grammar: &mut Grammar) -> Parsed<()> {
        let written = grammar.rules().flat_map(|rule| &rule.successor);
        let names = written.map(|module| self.lexicon.name(module.name));
        let sensors =
            names.filter_map(|name| Some((name.to_owned(), self.lexicon.sensors.find(name)?)));
        grammar.sensors = sensors.collect();
        if grammar.sensors.is_empty() {
            return Ok(());
        }
        let mark = self.lexicon.add(PROBE_MARK.to_owned());
        let is_sensor = |name| grammar.sensors.contains_key(self.lexicon.name(name));
        let rules = &mut grammar.main.rules[Phase::Interpretation as usize];
        rules.iter_mut().try_for_each(|rule| mark_sensors(rule, mark, is_sensor))
    }

    fn axiom(&mut self, text: Cursor) -> Parsed<Rule> {
        if text.is_blank() {
            return Err(Diagnostic::error(text.span(), "the axiom is empty")
                .hint("give the word to start from, as in `axiom: F`"));
        }
        let successor = self.word(text, &mut Scope::new(self.globals))?;
        Ok(Rule { successor, span: text.span(), ..Rule::default() })
    }

    fn list(&mut self, key: Key, mut text: Cursor) -> Parsed<Vec<String>> {
        let mut names = Vec::new();
        while text.peek().is_some() {
            let (name, _) = self.lexicon.read(&mut text, true)?;
            names.push(self.lexicon.name(name).to_owned());
        }
        if matches!(key, Key::Draw | Key::Reverse) {
            names.retain(|name| name != ",");
        }
        Ok(names)
    }

    fn rule(&mut self, text: &RuleText) -> Parsed<Rule> {
        let RuleParts { left, predecessor, right, condition, successor, weight } =
            RuleParts::split(self.without_label(text.left), text.right);

        let mut scope = Scope::new(self.globals);
        let mut rule = Rule { span: text.span, ..Rule::default() };
        if let Some(left) = left.filter(|left| !is_star(*left)) {
            (rule.left, _) = self.patterns(left, &mut scope)?;
            if rule.left.iter().any(|pattern| matches!(self.lexicon.name(pattern.name), "[" | "]"))
            {
                let error = Diagnostic::error(left.span(), "a left context cannot have brackets");
                let hint = "it is the path to the root, which passes over them by itself";
                return Err(error.hint(hint));
            }
        }
        rule.predecessor = self.predecessor(predecessor, &mut scope)?;
        if let Some(right) = right.filter(|right| !is_star(*right)) {
            (rule.right, _) = self.patterns(right, &mut scope)?;
        }
        rule.condition =
            condition.filter(|text| !is_star(*text)).map(|text| scope.whole(text)).transpose()?;
        if !is_star(successor) && !matches!(successor.as_str(), "ε" | "ϵ") {
            rule.successor = self.word(successor, &mut scope)?;
        }
        rule.weight = weight.map(|text| scope.whole(text)).transpose()?;
        rule.formals = scope.formals;
        if let Heading::Section(key @ (Key::Basipetal | Key::Acropetal)) = text.heading {
            self.check_sweep(key, &rule)?;
        }
        Ok(rule)
    }

    /// Checks that a rule of the sweep with this heading keeps its modules.
    fn check_sweep(&self, heading: Key, rule: &Rule) -> Parsed<()> {
        if rule.successor.iter().map(Module::pattern).eq(rule.predecessor.iter().copied()) {
            return Ok(());
        }
        let spelt = |pattern: &Pattern| {
            format!(
                "{}{}",
                self.lexicon.name(pattern.name),
                if pattern.arity > 0 { "(…)" } else { "" }
            )
        };
        let modules: Vec<String> = rule.predecessor.iter().map(spelt).collect();
        let message = format!("a rule under `{}:` may change only parameters", heading.name());
        Err(Diagnostic::error(rule.span, message).hint(format!(
            "write `{}` after the arrow, with as many parameters as before it, or make this a production",
            modules.join(" ")
        )))
    }

    /// Drops a label such as `p1 :`. Where it could also be a module, it is a label unless a valid
    /// condition follows the colon.
    fn without_label<'t>(&self, text: Cursor<'t>) -> Cursor<'t> {
        let Some((mut label, rest)) = text.split_once(':') else { return text };
        let is_rule = label.eat_word("rule");
        let name =
            if is_rule { Some("rule1".to_owned()) } else { label.name().map(|(name, _)| name) };
        let numbered = label.number().is_some();
        // Without a comparison, `step` is the modules that it spells.
        let is_modules = |condition: Expr| {
            condition.reads_step() && !rest.as_str().contains(['<', '>', '=', '%'])
        };
        let lacks_condition =
            || !is_star(rest) && Scope::new(self.globals).whole(rest).ok().is_none_or(is_modules);
        let is_label = || match name {
            Some(name) if self.lexicon.long_names.contains(&name) => false,
            Some(name) if name.ends_with(|c: char| c.is_ascii_digit()) => {
                text.as_str().starts_with(char::is_lowercase)
                    || (name.len() > 1 && lacks_condition())
            }
            Some(name) => name == "p" && lacks_condition(),
            None => numbered && lacks_condition(),
        };
        if label.is_blank() && is_label() { rest } else { text }
    }

    fn predecessor(&mut self, text: Cursor, scope: &mut Scope) -> Parsed<Vec<Pattern>> {
        let (patterns, spans) = self.patterns(text, scope)?;
        if patterns.is_empty() {
            return Err(Diagnostic::error(text.span(), "this rule has no predecessor")
                .hint("name the module to rewrite, as in `A -> B`"));
        }
        let around_point = text.as_str().split_once('.');
        if let Some((_, weight)) = around_point.filter(|(_, digits)| digits.parse::<u64>().is_ok())
        {
            let error = Diagnostic::error(text.span(), "a weight cannot stand before the arrow");
            return Err(error.hint(format!("put it at the end, as in `F -> FF : 0.{weight}`")));
        }
        let is_wordlike = |pattern: &Pattern| {
            self.lexicon.name(pattern.name).starts_with(|c: char| c.is_alphanumeric() || c == '_')
        };
        let joined = spans.windows(2).zip(patterns.windows(2)).find(|(spans, pair)| {
            spans[0].end() == spans[1].start() && pair.iter().all(is_wordlike)
        });
        if let Some((spans, _)) = joined {
            let word =
                text.at(spans[0].to(text.span())).take_while(|c| c.is_alphanumeric() || c == '_');
            let name = word.excerpt();
            let error = Diagnostic::error(word.span(), format!("`{name}` is not one module"));
            let hint = format!(
                "for one module, add the line `modules: {name}`; for several, put spaces between them"
            );
            let error = error.hint(hint);
            // Alone, a keyword is more likely meant as a module.
            return Err(if word.span() == text.span() {
                error
            } else {
                error.hint_definition(text.as_str())
            });
        }
        Ok(patterns)
    }

    /// Returns the patterns and the spans of their names, and adds their parameters to the scope.
    fn patterns(
        &mut self,
        mut text: Cursor,
        scope: &mut Scope,
    ) -> Parsed<(Vec<Pattern>, Vec<Span>)> {
        let mut spans = Vec::new();
        let mut patterns = Vec::new();
        while let Some(c) = text.peek() {
            if c == '<' || c == '>' {
                let hint = "contexts are written `left < predecessor > right`";
                return Err(text.expected("a module").hint(hint));
            }
            let (name, span) = self.lexicon.read(&mut text, false)?;
            let before = scope.formals.len();
            if self.has_parameters(name, &mut text) && text.bump().is_some() && !text.eat(")") {
                scope.declare_formals(&mut text)?;
            }
            let arity = scope.formals.len() - before;
            self.check_arity(name, arity, span)?;
            patterns.push(Pattern { name, arity });
            spans.push(span);
        }
        Ok((patterns, spans))
    }

    fn word(&mut self, mut text: Cursor, scope: &mut Scope) -> Parsed<Vec<Module>> {
        let mut word = Vec::new();
        while text.peek().is_some() {
            let (name, span) = self.lexicon.read(&mut text, false)?;
            let before = word.len();
            if let Some(expansion) = self.macros.get(self.lexicon.name(name)) {
                word.extend_from_slice(expansion);
            } else {
                let arguments = if self.has_parameters(name, &mut text) {
                    scope.arguments(&mut text)?
                } else {
                    Vec::new()
                };
                self.check_arity(name, arguments.len(), span)?;
                word.push(Module { name, arguments: arguments.into(), span });
            }
            let size = |module: &Module| {
                1 + module.arguments.iter().map(|argument| argument.ops.len()).sum::<usize>()
            };
            self.written += word[before..].iter().map(size).sum::<usize>();
            if self.written > limits::WRITTEN_MODULES {
                return Err(Diagnostic::error(span, "the `#define`s expand to too much")
                    .hint("let rules do the repeating"));
            }
        }
        Ok(word)
    }

    /// Whether parameters follow the name that has just been read. If so, the next character opens them.
    fn has_parameters(&self, name: Name, text: &mut Cursor) -> bool {
        label_has_values(self.lexicon.name(name), text).unwrap_or_else(|| text.peek() == Some('('))
    }

    fn check_arity(&self, name: Name, arity: usize, span: Span) -> Parsed<()> {
        let name = self.lexicon.name(name);
        if arity > 0 && matches!(name, "[" | "]" | "%") {
            Err(Diagnostic::error(span, format!("`{name}` takes no parameters"))
                .hint("put them after the module that they belong to"))
        } else if arity > limits::MODULE_PARAMETERS {
            let message = format!("a module has at most {} parameters", limits::MODULE_PARAMETERS);
            Err(Diagnostic::error(span, message).hint("share them between two modules"))
        } else {
            self.lexicon.sensors.check_arity(name, arity, span)
        }
    }
}
