//! Reads a rule and its left side.

use super::parser::Parser;
use super::pattern::{Connector, Dependent, Pattern};
use crate::expr::{Goal, TRAILING_TEXT};
use crate::graph::grammar::{
    BRANCH, Expr, NUMBER, PatternNode, Query, ROOT, Rule, SUCCESSOR, Term,
};
use crate::syntax::{Cursor, Diagnostic, Key, Parsed, Span, find_rule_arrow};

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
        let mut rule =
            Rule { embeds: arrow.as_str() != "==>>", span: text.span(), ..Rule::default() };
        let mut pattern = Pattern::default();
        if arrow.as_str().starts_with("==>") {
            self.pattern(left, &mut pattern)?;
            let mut right = right.trim_end_of(&[';']);
            rule.guard = self.guard(&mut right)?;
            rule.parts = self.right_side(right, false)?;
        } else {
            self.plain_pattern(left, &mut pattern)?;
            let (successor, weight) = right.split_optional(':');
            rule.weight = weight.map(|weight| self.whole(weight)).transpose()?;
            self.grammar.is_random |= rule.weight.is_some();
            rule.parts = self.right_side(successor, true)?;
        }
        rule.plan = pattern.plan(left.span())?;
        Ok(Rule { slots: pattern.slots, ends: pattern.ends, locals: self.local_count, ..rule })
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

    /// Reads `-label->` or `<-label-`, if that comes next.
    pub fn connector(&mut self, text: &mut Cursor) -> Parsed<Option<Connector>> {
        let mut ahead = *text;
        let forward = !ahead.eat("<");
        let starts =
            ahead.eat_adjacent("-") && ahead.peek_adjacent().is_some_and(char::is_alphabetic);
        let Some((name, span)) = starts
            .then(|| ahead.name())
            .flatten()
            .filter(|_| ahead.eat_adjacent(if forward { "->" } else { "-" }))
        else {
            return Ok(None);
        };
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
    fn pattern(&mut self, mut text: Cursor, pattern: &mut Pattern) -> Parsed<()> {
        while text.peek().is_some() {
            if text.peek() == Some('(') && !text.is_at("(*") {
                self.condition(&mut text, pattern)?;
            } else {
                self.part(&mut text, pattern, false)?;
            }
            if !text.eat(",") && !text.eat(";") {
                text.expect_end("parts of a pattern, and conditions, are set apart by commas")?;
            }
        }
        Ok(())
    }

    /// Reads `(a > b)`, or `(match(pattern) && a > b)`.
    fn condition(&mut self, text: &mut Cursor, pattern: &mut Pattern) -> Parsed<()> {
        let mut ahead = *text;
        if !(ahead.eat("(") && ahead.eat_word("match")) {
            pattern.tests.push(self.dependent(|parser| parser.test(text))?);
            return Ok(());
        }
        text.eat("(");
        loop {
            if text.eat_word("match") {
                text.expect("(", "write `match(a -edge-> b)`")?;
                self.part(text, pattern, true)?;
                text.expect(")", "close the pattern")?;
            } else {
                pattern.tests.push(self.dependent(|parser| parser.read(text, Goal::Conjunct))?);
            }
            if !text.eat("&&") {
                return text.expect(")", "after `match(…)`, conditions are joined by `&&`");
            }
        }
    }

    /// Reads nodes joined by edges, with branches and contexts.
    fn part(
        &mut self,
        text: &mut Cursor,
        pattern: &mut Pattern,
        is_all_context: bool,
    ) -> Parsed<()> {
        let mut last = None::<usize>;
        let mut connector = None;
        let mut saved = Vec::new();
        let (mut in_context, mut ends) = (is_all_context, None::<[usize; 2]>);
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
                return Err(text.expected("a node").hint(
                    "before `==>`, a condition follows a comma, as in `A(x), (x > 0) ==> F`",
                ));
            } else if matches!(text.peek(), None | Some(',' | '(' | ')' | ']'))
                || (text.peek() == Some(';') && !text.is_at(";("))
            {
                break;
            } else {
                let (slot, span) = self.node(text, pattern, in_context)?;
                let how = connector.take().unwrap_or(Connector::Edge(SUCCESSOR, true));
                let is_context = std::mem::take(&mut connector_in_context)
                    || in_context
                    || last.is_some_and(|last| pattern.slots[last].is_context);
                if let Some(last) = last {
                    pattern.join(last, slot, how, is_context, span);
                }
                if !pattern.slots[slot].is_context && !in_context {
                    let continues =
                        saved.is_empty() && matches!(how, Connector::Edge(SUCCESSOR, true));
                    ends = Some(ends.map_or([slot; 2], |[first, end]| {
                        [first, if continues && last == Some(end) { slot } else { end }]
                    }));
                }
                last = Some(slot);
            }
        }
        if last.is_none()
            || connector.is_some()
            || !saved.is_empty()
            || in_context != is_all_context
        {
            return Err(text
                .expected("the rest of this pattern")
                .hint("an edge needs a node at each end, `[` needs `]`, and `(*` needs `*)`"));
        }
        // A part that only adds an edge between nodes of earlier parts replaces nothing of its own.
        pattern.ends.extend(
            ends.filter(|&[first, _]| pattern.ends.iter().flatten().all(|&known| known != first)),
        );
        Ok(())
    }

    /// Reads `g:genome`, `germ(x)`, an earlier name, a number or a query, and returns its slot.
    fn node(
        &mut self,
        text: &mut Cursor,
        pattern: &mut Pattern,
        is_context: bool,
    ) -> Parsed<(usize, Span)> {
        let start = *text;
        let mut ahead = *text;
        let word = ahead.name().map(|(word, _)| word);
        let known = word
            .as_ref()
            .and_then(|word| self.locals.get(word))
            .and_then(|&local| pattern.slots.iter().position(|slot| slot.local == local));
        let is_called = ahead.peek_adjacent() == Some('(');
        let slot = if let Some(name) = word.clone().filter(|_| ahead.eat_adjacent(":")) {
            *text = ahead;
            self.typed(text, pattern, Some(name), is_context, false)?
        } else if let Some(slot) = known.filter(|_| !is_called) {
            *text = ahead;
            slot
        } else if word
            .is_some_and(|word| is_called && !self.is_type(&word) && self.is_function(&word))
        {
            let expr = self.dependent(|parser| parser.read(text, Goal::Operand))?;
            let slot =
                PatternNode { is_computed: true, ..PatternNode::new(self.new_local(None), true) };
            pattern.add(slot, Some(expr), text.since(start).span())?
        } else if text.peek() == Some('^') && !text.is_at("^(") {
            text.bump();
            let slot =
                PatternNode { kind: Some(ROOT), ..PatternNode::new(self.new_local(None), true) };
            pattern.add(slot, None, text.since(start).span())?
        } else {
            self.typed(text, pattern, None, is_context, false)?
        };
        Ok((slot, text.since(start).span()))
    }

    /// Reads a type, with any names for its attributes, or a number to match. Returns its slot.
    fn typed(
        &mut self,
        text: &mut Cursor,
        pattern: &mut Pattern,
        name: Option<String>,
        is_context: bool,
        is_plain: bool,
    ) -> Parsed<usize> {
        let mut slot = PatternNode::new(self.named_local(name, text.here())?, is_context);
        let start = *text;
        if let Some(number) = self.number_node(text) {
            pattern.require(Term::Local(slot.local), number, slot.local, text.since(start).span());
            slot.kind = Some(NUMBER);
        } else if is_plain || !text.eat_word("node") {
            let (name, span) = self.type_name(text, is_plain)?;
            if !text.is_at("(*") && text.eat_adjacent("(") {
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
        pattern.add(slot, None, text.since(start).span())
    }

    /// Reads `left < predecessor > right : condition`, as in an L-system.
    fn plain_pattern(&mut self, text: Cursor, pattern: &mut Pattern) -> Parsed<()> {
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
                slots.push(self.typed(&mut text, pattern, None, is_context, true)?);
            }
            Ok(slots)
        };
        let own = read(Some(predecessor), false)?;
        let left = read(left, true)?;
        let right = read(right, true)?;
        let (Some(&first), Some(&last)) = (own.first(), own.last()) else {
            return Err(predecessor.expected("a module to rewrite").hint("write `A -> B`"));
        };
        let at = |term: Term| Expr { term, span: text.span() };
        for pair in own.windows(2) {
            pattern.join(pair[0], pair[1], Connector::Edge(SUCCESSOR, true), false, text.span());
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
                pattern.slots[slot].is_computed = true;
                pattern.computed[slot] = Some(Dependent { expr, reads: vec![local] });
            }
        }
        if let Some(condition) = condition.filter(|condition| condition.as_str() != "*") {
            pattern.tests.push(self.dependent(|parser| parser.whole(condition))?);
        }
        Ok(())
    }
}
