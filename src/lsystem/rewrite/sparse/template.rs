//! Successors, cut at their live modules: those that have a rule, and so join the frontier.

use std::ops::Range;

use crate::job::{Fault, Job};
use crate::lsystem::table::{Production, Table};
use crate::word::{Offset, Symbol};

/// Whether either table has a rule for a symbol.
fn is_live(tables: [&Table; 2], symbol: Symbol) -> bool {
    tables.iter().any(|table| table.has_rule(symbol))
}

/// A run of a successor that is copied to the word as it stands.
pub struct Piece {
    /// Where it starts and ends in the successor.
    pub range: Range<Offset>,
    /// The live module after it. Only the last piece has none.
    pub child: Option<Symbol>,
}

/// One production's successor.
pub struct Template<'a> {
    pub production: &'a Production,
    pub pieces: Vec<Piece>,
    /// The size of all the pieces.
    pub settled: Offset,
}

impl<'a> Template<'a> {
    fn new(production: &'a Production, tables: [&Table; 2]) -> Self {
        let mut pieces = Vec::new();
        let mut start = Offset::default();
        let mut end = start;
        for &symbol in production.successor() {
            let value = tables[0].entries[usize::from(symbol)].stored as usize;
            let next = end + Offset { module: 1, value };
            if is_live(tables, symbol) {
                pieces.push(Piece { range: start..end, child: Some(symbol) });
                start = next;
            }
            end = next;
        }
        pieces.push(Piece { range: start..end, child: None });
        let sizes = pieces.iter().map(|piece| piece.range.end - piece.range.start);
        Self { production, settled: sizes.fold(Offset::default(), |sum, size| sum + size), pieces }
    }

    /// The number of live modules.
    pub fn children(&self) -> usize {
        self.pieces.len() - 1
    }
}

/// The successors of two tables.
pub struct Templates<'a> {
    pub tables: [&'a Table; 2],
    /// For each table, in the order of its productions. The second is empty if the tables are the same.
    pub templates: [Vec<Template<'a>>; 2],
}

impl<'a> Templates<'a> {
    /// Returns the templates, and the job with their memory reserved.
    pub fn new(tables: [&'a Table; 2], job: Job<'a>) -> Result<(Self, Job<'a>), Fault> {
        let distinct = if std::ptr::eq(tables[0], tables[1]) { &tables[..1] } else { &tables };
        let productions = distinct.iter().flat_map(|table| &table.productions);
        let written = productions.flat_map(Production::successor);
        let live = written.filter(|&&symbol| is_live(tables, symbol)).count();
        let job = job.reserve((2 * live * size_of::<Piece>()) as u64)?;

        let mut templates: [Vec<Template>; 2] = Default::default();
        for (templates, table) in templates.iter_mut().zip(distinct) {
            templates.extend(table.productions.iter().map(|rule| Template::new(rule, tables)));
        }
        Ok((Self { tables, templates }, job))
    }

    /// The size of a run of modules.
    pub fn measure(&self, symbols: &[Symbol]) -> Offset {
        let strides = &*self.tables[0].strides;
        let value = symbols.iter().map(|&symbol| strides[usize::from(symbol)] as usize >> 16).sum();
        Offset { module: symbols.len(), value }
    }

    /// The number of values that a module with this symbol has.
    pub fn stored(&self, symbol: Symbol) -> usize {
        self.tables[0].entries[usize::from(symbol)].stored as usize
    }
}
