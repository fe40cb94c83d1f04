//! Sorts the lines of a graph scene that are not settings into rules, definitions and the schedule.

use super::cursor::Cursor;
use super::formalism::Formalism;
use super::key::Key;

#[derive(Clone, Copy, Debug)]
pub enum Block<'a> {
    /// The heading of a table: the text between `table` and the colon.
    Table(Cursor<'a>),
    Section(Key),
    Schedule(Cursor<'a>),
    /// A function, a relation or a measure.
    Definition(Cursor<'a>),
    Rule(Cursor<'a>),
}

/// Splits a graph rule into left side, arrow and right side. The edge `-mate->` is no arrow.
pub fn find_rule_arrow(text: Cursor) -> Option<(Cursor, Cursor, Cursor)> {
    let find = |arrow: &str| Some((text.find_all(arrow).next()?, arrow.len()));
    let (at, length) = find("==>>").or_else(|| find("==>")).or_else(|| {
        let is_edge = |at: usize| {
            let before = &text.as_str()[..at];
            let name = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
            name.ends_with('-') && before.len() - name.len() > 1
        };
        let plain =
            |arrow: &str| Some((text.find_all(arrow).find(|&at| !is_edge(at))?, arrow.len()));
        ["---->", "--->", "-->", "->", "→", "=>"].into_iter().find_map(plain)
    })?;
    let (left, rest) = text.split_at(at);
    let (arrow, right) = rest.split_at(length);
    Some((left.trim(), arrow, right.trim()))
}

/// Gathers blocks a line at a time.
#[derive(Default)]
pub struct Blocks<'a> {
    pub blocks: Vec<Block<'a>>,
    /// Whether the last block can still be continued.
    is_open: bool,
    indent: usize,
    /// The number of braces and parentheses that the last block leaves open.
    unclosed: isize,
    has_arrow: bool,
}

impl<'a> Blocks<'a> {
    /// Whether a line belongs to a block even if it looks like a setting.
    pub fn claims(&self, line: Cursor) -> bool {
        let in_schedule = matches!(self.blocks.last(), Some(Block::Schedule(_)));
        (self.is_open && (self.unclosed > 0 || in_schedule))
            || line.contains("==>")
            || line.contains(":=")
            || heading(line).is_some()
    }

    /// Notes that a setting has come between blocks.
    pub fn interrupt(&mut self) {
        self.is_open = false;
    }

    pub fn add(&mut self, code: Cursor<'a>, mut line: Cursor<'a>, indent: usize) {
        if let Some((block, rest)) = heading(line).filter(|_| !self.is_open || self.unclosed <= 0) {
            self.blocks.push(block);
            self.is_open = matches!(block, Block::Schedule(_));
            self.unclosed = 0;
            line = rest;
            if line.is_blank() || self.is_open {
                return;
            }
        }
        let arrow = find_rule_arrow(line);
        let is_definition = line.contains(":=") || { line }.eat_word("function");
        let starts_anew =
            is_definition || (self.has_arrow && arrow.is_some_and(|(left, ..)| !left.is_blank()));
        let goes_on = self.unclosed > 0 || (!starts_anew && indent > self.indent);
        // A left side that has no arrow yet also goes on after a comma or a semicolon.
        let may_go_on = !starts_anew && !self.has_arrow;
        match self.blocks.last_mut().filter(|_| self.is_open) {
            Some(Block::Schedule(text)) if !is_definition => {
                *text = code.at(text.span().to(line.span()))
            }
            Some(Block::Rule(text) | Block::Definition(text))
                if goes_on || (may_go_on && text.as_str().ends_with([',', ';'])) =>
            {
                *text = code.at(text.span().to(line.span()));
            }
            _ => {
                let block = if is_definition { Block::Definition } else { Block::Rule };
                self.blocks.push(block(line));
                self.is_open = true;
                self.indent = indent;
                self.unclosed = 0;
                self.has_arrow = false;
            }
        }
        self.has_arrow |= is_definition || arrow.is_some();
        let nesting = |(_, c)| isize::from("({".contains(c)) - isize::from(")}".contains(c));
        self.unclosed += line.code().map(nesting).sum::<isize>();
    }
}

/// Returns the block that a heading starts, and the rest of its line.
fn heading(line: Cursor) -> Option<(Block, Cursor)> {
    let (mut words, rest) = line.split_once(':')?;
    let (first, _) = words.name()?;
    let block = match first.to_lowercase().as_str() {
        "table" if !words.is_blank() => Block::Table(words.trim()),
        "schedule" if words.is_blank() => Block::Schedule(rest),
        name => {
            let is_section =
                |key: &Key| key.is_heading() && key.formalisms().contains(&Formalism::Graph);
            Block::Section(Key::named(name).filter(|key| is_section(key) && words.is_blank())?)
        }
    };
    Some((block, rest))
}
