//! Reads the schedule, as a flat list of orders with jumps.

use super::parser::Parser;
use crate::graph::grammar::Order;
use crate::syntax::{Block, Cursor, Diagnostic, Diagnostics, Outline, Parsed, Span};

const HINT: &str = "a schedule has `Table`, `Table: 3 steps`, `Table: until nothing matches`, `repeat`, `while`, `if`, `show` and `select`";

impl Parser<'_> {
    /// With no schedule, the tables take turns for ever.
    pub(super) fn schedule(&mut self, outline: &Outline, diagnostics: &mut Diagnostics) {
        let mut texts = outline
            .blocks
            .iter()
            .filter_map(|block| if let Block::Schedule(text) = block { Some(*text) } else { None })
            .peekable();
        if texts.peek().is_none() && !self.grammar.tables.is_empty() {
            let orders = (0..self.grammar.tables.len()).map(Order::Rewrite).chain([Order::Jump(0)]);
            self.grammar.schedule = orders.map(|order| (order, Span::default())).collect();
        }
        self.begin_scope();
        for mut text in texts {
            diagnostics.keep(self.orders(&mut text).and_then(|()| text.expect_end(HINT)));
        }
        for (index, table) in self.grammar.tables.iter().enumerate() {
            let is_run = self.grammar.schedule.iter().any(|(order, _)| {
matches!(order, Order::Rewrite(run) | Order::Exhaust(run) if *run == index) });
            if let Some(rule) = table.rules.first().filter(|_| !is_run) {
                let reason = format!("the schedule never runs `{}`", table.name);
                diagnostics.push(Diagnostic::never_applies(rule.span, reason));
            }
        }
        self.grammar.schedule_locals = self.local_count;
    }

    fn emit(&mut self, order: Order, span: Span) -> usize {
        self.grammar.schedule.push((order, span));
        self.grammar.schedule.len() - 1
    }

    /// Makes the jump at `from` lead to the next order.
    fn land(&mut self, from: usize) {
        let here = self.grammar.schedule.len();
        if let Order::Count(target) | Order::Unless(_, target) | Order::Jump(target) =
            &mut self.grammar.schedule[from].0
        {
            *target = here;
        }
    }

    fn orders(&mut self, text: &mut Cursor) -> Parsed<()> {
        while !matches!(text.peek(), None | Some('}')) {
            if !text.eat(";") {
                self.order(text)?;
            }
        }
        Ok(())
    }

    fn braced(&mut self, text: &mut Cursor) -> Parsed<()> {
        text.expect("{", "the orders of a loop or a choice go in braces")?;
        self.nested(text, Self::orders)?;
        text.expect("}", "close the braces")
    }

    fn order(&mut self, text: &mut Cursor) -> Parsed<()> {
        let (word, span) = text.expect_name("an order", HINT)?;
        match word.as_str() {
            "show" => _ = self.emit(Order::Show, span),
            "select" => self.select(text, span)?,
            "repeat" if text.peek() == Some('{') => {
                self.repeat(None, span, |parser| parser.braced(text))?
            }
            "repeat" => {
                let count = self.expression(text)?;
                self.emit(Order::Times(count), span);
                self.repeat(Some(Order::Count(0)), span, |parser| parser.braced(text))?;
            }
            "while" => {
                let test = self.test(text)?;
                self.repeat(Some(Order::Unless(test, 0)), span, |parser| parser.braced(text))?;
            }
            "if" => {
                let test = self.test(text)?;
                let mut skip = self.emit(Order::Unless(test, 0), span);
                self.braced(text)?;
                if text.eat_word("else") {
                    let past = self.emit(Order::Jump(0), span);
                    self.land(std::mem::replace(&mut skip, past));
                    self.braced(text)?;
                }
                self.land(skip);
            }
            _ => self.run_table(&word, span, text)?,
        }
        Ok(())
    }

    /// A loop that `exit`, if there is one, can leave at the start of each round.
    fn repeat(
        &mut self,
        exit: Option<Order>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let start = self.grammar.schedule.len();
        let exit = exit.map(|order| self.emit(order, span));
        body(self)?;
        self.emit(Order::Jump(start), span);
        exit.into_iter().for_each(|exit| self.land(exit));
        Ok(())
    }

    fn run_table(&mut self, name: &str, span: Span, text: &mut Cursor) -> Parsed<()> {
        let names = || self.grammar.tables.iter().map(|table| table.name.as_str());
        let table = names().position(|known| known == name).ok_or_else(|| {
            let error = Diagnostic::error(span, format!("there is no table called `{name}`"));
            error.suggest(name, names(), HINT)
        })?;
        let unit = |text: &mut Cursor| text.eat_word("steps") || text.eat_word("step");
        if !text.eat(":") {
            self.emit(Order::Rewrite(table), span);
        } else if (text.eat("*") && unit(text))
            || (text.eat_word("until") && text.eat_word("nothing") && text.eat_word("matches"))
        {
            self.emit(Order::Exhaust(table), span);
        } else {
            let count = self.expression(text).map_err(|error| error.hint(HINT))?;
            unit(text);
            self.emit(Order::Times(count), span);
            self.repeat(Some(Order::Count(0)), span, |parser| {
                Ok(_ = parser.emit(Order::Rewrite(table), span))
            })?;
        }
        Ok(())
    }

    /// `select biomorph`, `select 2 biomorph` or `select 1..2 biomorph`.
    fn select(&mut self, text: &mut Cursor, span: Span) -> Parsed<()> {
        let least = text.number().unwrap_or(1.0) as usize;
        let most = if text.eat("..") { text.number().unwrap_or(0.0) as usize } else { least };
        if least == 0 || most < least || text.peek().is_none() {
            return Err(Diagnostic::error(span, "this asks for no choice")
                .hint("write `select biomorph`, or `select 1..2 biomorph`"));
        }
        let (name, name_span) = self.type_name(text, false)?;
        let kind = self.bare_kind(&name, name_span)?;
        self.emit(Order::Select { kind, least, most }, span.to(name_span));
        Ok(())
    }
}
