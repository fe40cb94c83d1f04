//! Reads a rule and its left side.

use super::parser::Parser;
use super::pattern::{Connector, Dependent, Pattern};
use crate::expr::{Goal, TRAILING_TEXT};
use crate::graph::grammar::{
    BRANCH, Expr, NUMBER, PatternNode, Query, ROOT, Rule, SUCCESSOR, Term,
};
use crate::syntax::{Cursor, Diagnostic, Key, Parsed, find_rule_arrow, label_has_values};

impl Parser<'_> {
    pub fn rule(&mut self, text: Cursor) -> Parsed<Rule> {
        self.begin_scope();
        let Some((left, arrow, right)) = find_rule_arrow(text) else {
            let message = "this line is not a setting, a definition or a rule";
            let hint = "a rule is `left ==> right`; indent a line to continue the one above";
            let word = { text }.name().map(|(word, _)| word).unwrap_or_default();
            let known = Key::names().filter(|&name| name != word);
            return Err(Diagnostic::error(text.span(), message).suggest(&word, known, hint));
        };
        let mut rule = Rule { span: text.span(), ..Rule::default() };
        rule.embeds = arrow.as_str() != "==>>";
        self.pattern = Pattern::default();
        self.is_plain_rule = !arrow.as_str().starts_with("==>");
        if self.is_plain_rule {
            self.plain_left_side(left)?;
            let (successor, weight) = right.split_optional(':');
            rule.weight = weight.map(|weight| self.whole(weight)).transpose()?;
            self.grammar.is_random |= rule.weight.is_some();
            rule.parts = self.right_side(successor)?;
        } else {
            self.left_side(left)?;
            let mut right = right.trim_end_of(&[';']);
            rule.guard = self.guard(&mut right)?;
            rule.parts = self.right_side(right)?;
        }
        rule.plan = self.pattern.plan(left.span())?;
        let Pattern { slots, ends, .. } = std::mem::take(&mut self.pattern);
        Ok(Rule { slots, ends, locals: self.local_count, ..rule })
    }

    fn whole(&mut self, mut text: Cursor) -> Parsed<Expr> {
        let expr = self.expression(&mut text)?;
        text.expect_end(TRAILING_TEXT).map(|()| expr)
    }

    /// Reads a guard such as `(prob(p)) ?`, if the right side starts with one.
    fn guard(&mut self, text: &mut Cursor) -> Parsed<Option<Expr>> {
        let is_guard = text.peek() == Some('(')
            && text.top_level().find(|(_, c)| !c.is_whitespace()).is_some_and(|(_, c)| c == '?');
        if !is_guard {
            return Ok(None);
        }
        let guard = self.test(text)?;
        text.eat("?");
        Ok(Some(guard))
    }

    fn dependent(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Expr>) -> Parsed<Dependent> {
        self.used.clear();
        Ok(Dependent { expr: read(self)?, reads: std::mem::take(&mut self.used) })
    }

    /// Reads a condition, and adds it to the pattern.
    fn add_test(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Expr>) -> Parsed<()> {
        self.dependent(read).map(|test| self.pattern.tests.push(test))
    }

    /// Reads `-label->` or `<-label-`, if that comes next.
    pub fn connector(&mut self, text: &mut Cursor) -> Parsed<Option<Connector>> {
        let mut ahead = *text;
        let forward = !ahead.eat("<");
        let starts =
            ahead.eat_adjacent("-") && ahead.peek_adjacent().is_some_and(char::is_alphabetic);
        let Some((name, span)) = ahead.name().filter(|_| starts) else { return Ok(None) };
        if !ahead.eat_adjacent(if forward { "->" } else { "-" }) {
            return Ok(None);
        }
        *text = ahead;
        if let Some(label) = self.label(&name) {
            Ok(Some(Connector::Edge(label, forward)))
        } else if let Some(&function) = self.routines.get(&format!("-{name}")) {
            Ok(Some(Connector::Relation(function, forward)))
        } else {
            let message = format!("there is no edge or relation called `{name}`");
            let known = self.grammar.labels.iter().map(String::as_str);
            let hint = format!("add `{name}` to the line `edges:`");
            Err(Diagnostic::error(span, message).suggest(&name, known, hint))
        }
    }

    /// Reads parts and conditions, separated by commas.
    fn left_side(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            if text.peek() == Some('(') && !text.is_at("(*") {
                self.condition(&mut text)?;
            } else {
                self.part(&mut text, false)?;
            }
            if !text.eat(",") && !text.eat(";") {
                text.expect_end("parts of a pattern, and conditions, are set apart by commas")?;
            }
        }
        Ok(())
    }

    /// Reads `(a > b)`, or `(match(pattern) && a > b)`.
    fn condition(&mut self, text: &mut Cursor) -> Parsed<()> {
        let mut ahead = *text;
        if !(ahead.eat("(") && ahead.eat_word("match")) {
            return self.add_test(|parser| parser.test(text));
        }
        text.eat("(");
        loop {
            if text.eat_word("match") {
                text.expect("(", "write `match(a -edge-> b)`")?;
                self.part(text, true)?;
                text.expect(")", "close the pattern")?;
            } else {
                self.add_test(|parser| parser.read(text, Goal::Conjunct))?;
            }
            if !text.eat("&&") {
                return text.expect(")", "after `match(…)`, conditions are joined by `&&`");
            }
        }
    }

    /// Reads nodes joined by edges, with branches and contexts.
    fn part(&mut self, text: &mut Cursor, is_all_context: bool) -> Parsed<()> {
        let mut last = None::<usize>;
        let mut connector = None;
        let mut saved = Vec::new();
        let mut ends = None::<[usize; 2]>;
        let mut in_context = is_all_context;
        let mut connector_in_context = false;
        loop {
            if text.eat("(*") || text.eat("*)") {
                in_context = is_all_context || !in_context;
            } else if in_context && text.eat(",") {
                (last, connector) = (None, None);
            } else if text.eat("[") {
                saved.push((last, connector.replace(Connector::Edge(BRANCH, true))));
            } else if !saved.is_empty() && text.eat("]") {
                (last, connector) = saved.pop().unwrap_or_default();
            } else if let Some(found) = self.connector(text)? {
                connector = Some(found);
                connector_in_context = in_context;
            } else if text.peek() == Some(':') {
                let hint = "before `==>`, a condition follows a comma, as in `A(x), (x > 0) ==> F`";
                return Err(text.expected("a node").hint(hint));
            } else if matches!(text.peek(), None | Some(',' | '(' | ')' | ']'))
                || (text.peek() == Some(';') && !text.is_at(";("))
            {
                break;
            } else {
                let start = *text;
                let slot = self.node(text, in_context)?;
                let how = connector.take().unwrap_or(Connector::Edge(SUCCESSOR, true));
                let is_context = std::mem::take(&mut connector_in_context)
                    || in_context
                    || last.is_some_and(|last| self.pattern.slots[last].is_context);
                if let Some(last) = last {
                    self.pattern.join([last, slot], how, is_context, text.since(start).span());
                }
                if !self.pattern.slots[slot].is_context && !in_context {
                    let continues =
                        saved.is_empty() && matches!(how, Connector::Edge(SUCCESSOR, true));
                    ends = Some(ends.map_or([slot; 2], |[first, end]| {
                        [first, if continues && last == Some(end) { slot } else { end }]
                    }));
                }
                last = Some(slot);
            }
        }
        let is_closed = saved.is_empty() && in_context == is_all_context;
        if last.is_none() || connector.is_some() || !is_closed {
            let hint = "an edge needs a node at each end, `[` needs `]`, and `(*` needs `*)`";
            return Err(text.expected("the rest of this pattern").hint(hint));
        }
        // A part that only adds an edge between nodes of earlier parts replaces nothing of its own.
        let earlier = &mut self.pattern.ends;
        earlier.extend(ends.filter(|[first, _]| !earlier.as_flattened().contains(first)));
        Ok(())
    }

    /// Reads `g:genome`, `germ(x)`, an earlier name, a number or a query, and returns its slot.
    fn node(&mut self, text: &mut Cursor, is_context: bool) -> Parsed<usize> {
        let start = *text;
        let mut ahead = *text;
        let word = ahead.name().map(|(word, _)| word);
        let local = word.as_ref().and_then(|word| self.locals.get(word));
        let known = self.pattern.slots.iter().position(|slot| Some(&slot.local) == local);
        let is_called = ahead.peek_adjacent() == Some('(');
        let is_query = |word: String| is_called && !self.is_type(&word) && self.is_function(&word);
        let context = |local| PatternNode { local, is_context: true, ..PatternNode::default() };
        if word.is_some() && ahead.eat_adjacent(":") {
            *text = ahead;
            self.typed(text, word, is_context)
        } else if let Some(slot) = known.filter(|_| !is_called) {
            *text = ahead;
            Ok(slot)
        } else if word.is_some_and(is_query) {
            let expr = self.dependent(|parser| parser.read(text, Goal::Operand))?;
            let node = context(self.new_local(None));
            let slot = self.pattern.add(node, text.since(start).span())?;
            self.pattern.compute(slot, expr);
            Ok(slot)
        } else if !text.is_at("^(") && text.eat("^") {
            let node = PatternNode { kind: Some(ROOT), ..context(self.new_local(None)) };
            self.pattern.add(node, text.since(start).span())
        } else {
            self.typed(text, None, is_context)
        }
    }

    /// Reads a type, with any names for its attributes, or a number to match. Returns its slot.
    fn typed(
        &mut self,
        text: &mut Cursor,
        name: Option<String>,
        is_context: bool,
    ) -> Parsed<usize> {
        let local = self.named_local(name, text.here())?;
        let mut slot = PatternNode { local, is_context, ..PatternNode::default() };
        let start = *text;
        if let Some(number) = self.number_node(text) {
            self.pattern.require(Term::Local(local), number, local, text.since(start).span());
            slot.kind = Some(NUMBER);
        } else if self.is_plain_rule || !text.eat_word("node") {
            let (name, span) = self.type_name(text, self.is_plain_rule)?;
            let is_open = text.peek_adjacent() == Some('(') && !text.is_at("(*");
            if label_has_values(&name, text).unwrap_or(is_open) {
                text.bump();
                let formals = self.formals(text)?;
                slot.kind = Some(self.kind(&name, formals.len(), span)?);
                for formal in formals {
                    let local = self.named_local(Some(formal), text.since(start).span())?;
                    slot.formals.get_or_insert(local);
                }
            } else {
                slot.kind = Some(self.bare_kind(&name, span)?);
            }
        }
        self.pattern.add(slot, text.since(start).span())
    }

    /// Reads `left < predecessor > right : condition`, as in an L-system.
    fn plain_left_side(&mut self, text: Cursor) -> Parsed<()> {
        let (matched, condition) = text.split_optional(':');
        let (left, rest) =
            matched.split_once('<').map_or((None, matched), |(left, rest)| (Some(left), rest));
        let (predecessor, right) = rest.split_optional('>');
        let mut read = |text: Option<Cursor>, is_context: bool| {
            let mut slots = Vec::new();
            let mut text = text.filter(|text| text.as_str() != "*").unwrap_or(Cursor::new(""));
            while let Some(c) = text.peek() {
                if c == '[' || c == ']' {
                    return Err(text.expected("a module").hint("for a branch on the left side, write a graph rule, as in `A (* [B] *) ==> C`"));
                }
                slots.push(self.typed(&mut text, None, is_context)?);
            }
            Ok(slots)
        };
        let own = read(Some(predecessor), false)?;
        let left = read(left, true)?;
        let right = read(right, true)?;
        let (Some(&first), Some(&last)) = (own.first(), own.last()) else {
            return Err(predecessor.expected("a module to rewrite").hint("write `A -> B`"));
        };
        let pattern = &mut self.pattern;
        let at = |term: Term| Expr { term, span: text.span() };
        for pair in own.windows(2) {
            pattern.join([pair[0], pair[1]], Connector::Edge(SUCCESSOR, true), false, text.span());
            // In a word, a branch would stand between the two modules, so there must be none.
            let local = pattern.slots[pair[0]].local;
            let branches =
                Term::Query(Query::Targets, vec![at(Term::Local(local)), at(Term::Label(BRANCH))]);
            pattern.require(Term::Query(Query::Count, vec![at(branches)]), 0.0, local, text.span());
        }
        pattern.ends.push([first, last]);
        for (query, mut from, slots) in [
            (Query::LeftContext, first, left.into_iter().rev().collect()),
            (Query::RightContext, last, right),
        ] {
            for slot in slots {
                let local = pattern.slots[std::mem::replace(&mut from, slot)].local;
                let expr = at(Term::Query(query, vec![at(Term::Local(local))]));
                pattern.compute(slot, Dependent { expr, reads: vec![local] });
            }
        }
        if let Some(condition) = condition.filter(|condition| condition.as_str() != "*") {
            self.add_test(|parser| parser.whole(condition))?;
        }
        Ok(())
    }
}
