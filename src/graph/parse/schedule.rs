//! Compiles the schedule to a flat list of instructions with jumps.

use super::parser::Parser;
use crate::graph::grammar::Instruction;
use crate::syntax::{Block, Cursor, Diagnostic, Diagnostics, Outline, Parsed, Span};

const HINT: &str = "a schedule has `Table`, `Table: 3 steps`, `Table: until nothing matches`, `repeat`, `while`, `if`, `show` and `select`";

impl Parser<'_> {
    /// With no schedule, the tables take turns for ever.
    pub fn schedule(&mut self, outline: &Outline, diagnostics: &mut Diagnostics) {
        self.begin_scope();
        let mut has_schedule = false;
        for block in &outline.blocks {
            if let Block::Schedule(mut text) = *block {
                has_schedule = true;
                diagnostics.keep(self.instructions(&mut text).and_then(|()| text.expect_end(HINT)));
            }
        }
        if !has_schedule && !self.grammar.tables.is_empty() {
            let turns = (0..self.grammar.tables.len()).map(Instruction::Rewrite);
            for instruction in turns.chain([Instruction::Jump(0)]) {
                self.emit(instruction, Span::default());
            }
        }
        for (index, table) in self.grammar.tables.iter().enumerate() {
            let is_run = self.grammar.schedule.iter().any(|(instruction, _)| match instruction {
                Instruction::Rewrite(run) | Instruction::Fixpoint(run) => *run == index,
                _ => false,
            });
            if let Some(rule) = table.rules.first().filter(|_| !is_run) {
                let reason = format!("the schedule never runs `{}`", table.name);
                diagnostics.push(Diagnostic::never_applies(rule.span, reason));
            }
        }
        self.grammar.schedule_locals = self.local_count;
    }

    fn emit(&mut self, instruction: Instruction, span: Span) -> usize {
        self.grammar.schedule.push((instruction, span));
        self.grammar.schedule.len() - 1
    }

    /// Makes the jump at `from` lead to the next instruction to be emitted.
    fn patch_jump(&mut self, from: usize) {
        let here = self.grammar.schedule.len();
        if let Instruction::CountDown(target)
        | Instruction::JumpUnless(_, target)
        | Instruction::Jump(target) = &mut self.grammar.schedule[from].0
        {
            *target = here;
        }
    }

    fn instructions(&mut self, text: &mut Cursor) -> Parsed<()> {
        while !matches!(text.peek(), None | Some('}')) {
            if !text.eat(";") {
                self.instruction(text)?;
            }
        }
        Ok(())
    }

    fn braced(&mut self, text: &mut Cursor) -> Parsed<()> {
        text.expect("{", "the orders of a loop or a choice go in braces")?;
        self.nested(text, Self::instructions)?;
        text.expect("}", "close the braces")
    }

    fn instruction(&mut self, text: &mut Cursor) -> Parsed<()> {
        let (word, span) = text.expect_name("an order", HINT)?;
        match word.as_str() {
            "show" => _ = self.emit(Instruction::Show, span),
            "select" => self.select(text, span)?,
            "repeat" if text.peek() == Some('{') => {
                let start = self.grammar.schedule.len();
                self.braced(text)?;
                self.emit(Instruction::Jump(start), span);
            }
            "repeat" | "while" => {
                let exit = if word == "while" {
                    Instruction::JumpUnless(self.test(text)?, 0)
                } else {
                    let count = self.expression(text)?;
                    self.emit(Instruction::StartCounter(count), span);
                    Instruction::CountDown(0)
                };
                let start = self.emit(exit, span);
                self.braced(text)?;
                self.end_loop(start, span);
            }
            "if" => {
                let test = self.test(text)?;
                let mut skip = self.emit(Instruction::JumpUnless(test, 0), span);
                self.braced(text)?;
                if text.eat_word("else") {
                    let past = self.emit(Instruction::Jump(0), span);
                    self.patch_jump(std::mem::replace(&mut skip, past));
                    self.braced(text)?;
                }
                self.patch_jump(skip);
            }
            _ => self.run_table(&word, span, text)?,
        }
        Ok(())
    }

    /// Ends a loop whose first instruction, at `start`, is the conditional jump that leaves it.
    fn end_loop(&mut self, start: usize, span: Span) {
        self.emit(Instruction::Jump(start), span);
        self.patch_jump(start);
    }

    fn run_table(&mut self, name: &str, span: Span, text: &mut Cursor) -> Parsed<()> {
        let names = || self.grammar.tables.iter().map(|table| table.name.as_str());
        let table = names().position(|known| known == name).ok_or_else(|| {
            let error = Diagnostic::error(span, format!("there is no table called `{name}`"));
            error.suggest(name, names(), HINT)
        })?;
        let unit = |text: &mut Cursor| text.eat_word("steps") || text.eat_word("step");
        if !text.eat(":") {
            self.emit(Instruction::Rewrite(table), span);
        } else if (text.eat("*") && unit(text))
            || (text.eat_word("until") && text.eat_word("nothing") && text.eat_word("matches"))
        {
            self.emit(Instruction::Fixpoint(table), span);
        } else {
            let count = self.expression(text).map_err(|error| error.hint(HINT))?;
            unit(text);
            self.emit(Instruction::StartCounter(count), span);
            let start = self.emit(Instruction::CountDown(0), span);
            self.emit(Instruction::Rewrite(table), span);
            self.end_loop(start, span);
        }
        Ok(())
    }

    /// Reads `select biomorph`, `select 2 biomorph` or `select 1..2 biomorph`.
    fn select(&mut self, text: &mut Cursor, span: Span) -> Parsed<()> {
        let least = text.number().unwrap_or(1.0) as usize;
        let most = if text.eat("..") { text.number().unwrap_or(0.0) as usize } else { least };
        if least == 0 || most < least || text.peek().is_none() {
            return Err(Diagnostic::error(span, "this asks for no choice")
                .hint("write `select biomorph`, or `select 1..2 biomorph`"));
        }
        let (name, name_span) = self.type_name(text, false)?;
        let kind = self.bare_kind(&name, name_span)?;
        self.emit(Instruction::Select { kind, least, most }, span.to(name_span));
        Ok(())
    }
}
