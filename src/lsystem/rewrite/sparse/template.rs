//! Successors, cut at their live modules: those that have a rule, and so join the frontier.

use std::ops::Range;

use crate::job::{Fault, Job};
use crate::lsystem::table::{BLOCK, Production, Table};
use crate::word::{Offset, Symbol};

/// A module of the frontier. In a template, its numbers count from the start of the successor.
#[derive(Clone, Copy, Default)]
pub struct Live {
    /// Its position among the modules that its chunk now stands for.
    pub module: u32,
    /// The index of its first value among the chunk's values.
    pub value: u32,
    /// Its leaf in the chunk's derivation tree.
    pub node: u32,
    pub symbol: Symbol,
}

/// Whether either table has a rule for a symbol.
pub fn is_live(tables: [&Table; 2], symbol: Symbol) -> bool {
    tables.iter().any(|table| table.has_rule(symbol))
}

/// What follows a piece.
#[derive(Clone, Copy)]
pub enum Sequel {
    /// A live module, and then the next piece.
    Child,
    /// A live module, which ends the successor.
    LastChild,
    End,
}

/// A run of modules that is copied to the word as it stands.
#[derive(Clone, Copy)]
pub struct Piece {
    /// Where it starts in [`Templates::symbols`].
    pub start: u32,
    pub modules: u32,
    pub values: u32,
    /// The number of values of the live module after it.
    pub child_values: u8,
    pub sequel: Sequel,
}

/// One production's successor.
pub struct Template {
    pub first_piece: u32,
    /// A range of [`Templates::children`].
    pub children: Range<usize>,
    pub size: Offset,
    /// The number of values of the predecessor.
    pub consumed: usize,
    /// For each table, the change in the number of modules that have a rule in it.
    pub candidates: [isize; 2],
    /// See [`Production::is_update`]. Such a rule overwrites its values, and adds no node.
    pub is_update: bool,
}

/// The successors of two tables.
pub struct Templates<'a> {
    pub tables: [&'a Table; 2],
    /// For each table, in the order of its productions. The second is empty if the tables are the same.
    pub templates: [Vec<Template>; 2],
    /// It starts with a piece for each symbol, which is that module alone.
    pub pieces: Vec<Piece>,
    pub children: Vec<Live>,
    /// Padded, so that a [`BLOCK`] can be read from the start of any piece.
    pub symbols: Vec<Symbol>,
}

impl<'a> Templates<'a> {
    /// Returns the templates, and the job with their memory reserved.
    pub fn new(tables: [&'a Table; 2], job: Job<'a>) -> Result<(Self, Job<'a>), Fault> {
        let distinct = if std::ptr::eq(tables[0], tables[1]) { &tables[..1] } else { &tables };
        let entries = &tables[0].entries;
        let productions = distinct.iter().flat_map(|table| &table.productions);
        let most = entries.len() + productions.map(|rule| rule.produced.module + 1).sum::<usize>();
        let each = size_of::<Piece>() + size_of::<Live>() + size_of::<Symbol>();
        let job = job.reserve((most * each) as u64)?;

        let mut all = Self {
            tables,
            templates: Default::default(),
            pieces: Vec::with_capacity(most),
            children: Vec::with_capacity(most),
            symbols: Vec::with_capacity(most + BLOCK),
        };
        for (start, entry) in (0..).zip(entries) {
            all.symbols.push(start as Symbol);
            all.pieces.push(Piece { modules: 1, values: entry.stored, ..Piece::empty(start) });
        }
        for (index, table) in distinct.iter().enumerate() {
            all.templates[index] = table.productions.iter().map(|rule| all.add(rule)).collect();
        }
        all.symbols.extend([0; BLOCK]);
        Ok((all, job))
    }

    fn add(&mut self, production: &Production) -> Template {
        let first_piece = self.pieces.len() as u32;
        let first_child = self.children.len();
        let mut piece = Piece::empty(self.symbols.len() as u32);
        let mut value = 0;
        for (module, &symbol) in (0..).zip(production.successor()) {
            let stored = self.tables[0].entries[symbol as usize].stored;
            if !is_live(self.tables, symbol) {
                self.symbols.push(symbol);
                piece.modules += 1;
                piece.values += stored;
            } else {
                let node = (self.children.len() - first_child) as u32;
                self.children.push(Live { module, value, node, symbol });
                let sequel = Sequel::Child;
                self.pieces.push(Piece { child_values: stored as u8, sequel, ..piece });
                piece = Piece::empty(self.symbols.len() as u32);
            }
            value += stored;
        }
        match self.pieces[first_piece as usize..].last_mut() {
            Some(last) if piece.modules == 0 => last.sequel = Sequel::LastChild,
            _ => self.pieces.push(piece),
        }
        let count = |table: &Table, symbols: &[Symbol]| {
            symbols.iter().filter(|&&symbol| table.has_rule(symbol)).count() as isize
        };
        let change =
            |table| count(table, production.successor()) - count(table, &production.predecessor);
        Template {
            candidates: self.tables.map(change),
            first_piece,
            children: first_child..self.children.len(),
            size: production.produced,
            consumed: production.consumed.value,
            is_update: production.is_update,
        }
    }
}

impl Piece {
    fn empty(start: u32) -> Self {
        Self { start, modules: 0, values: 0, child_values: 0, sequel: Sequel::End }
    }
}
