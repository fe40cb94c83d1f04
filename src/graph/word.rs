//! A graph as a word for the turtle.

use super::grammar::Grammar;
use super::store::{Graph, NodeId};
use super::walk::Visit;
use crate::word::{Alphabet, CHUNK_SIZE, CLOSE, OPEN, Symbol, Word};

/// The turtle symbol of each kind of node.
#[derive(Debug)]
pub struct SymbolTable {
    pub alphabet: Alphabet,
    symbols: Vec<Symbol>,
}

impl SymbolTable {
    pub fn new(grammar: &Grammar) -> Self {
        let mut alphabet = Alphabet::default();
        let symbols =
            grammar.kinds.iter().map(|kind| alphabet.symbol(&kind.name, kind.arity)).collect();
        Self { alphabet, symbols }
    }

    pub fn symbol(&self, graph: &Graph, node: NodeId) -> Symbol {
        self.symbols[graph.node(node).kind as usize]
    }

    /// Returns the word for a walk from the root. The root itself is left out.
    pub fn word(&self, graph: &Graph, visits: &[Visit]) -> Word {
        let mut symbols = Vec::new();
        let mut values = Vec::new();
        let mut depth = 0;
        for visit in &visits[1..] {
            symbols.extend(std::iter::repeat_n(CLOSE, visit.closes(depth)));
            symbols.extend(visit.opens.then_some(OPEN));
            symbols.push(self.symbol(graph, visit.node));
            values.extend_from_slice(graph.values(visit.node));
            depth = visit.depth;
        }
        symbols.extend(std::iter::repeat_n(CLOSE, depth as usize));
        Word::new(symbols, values, &self.alphabet, CHUNK_SIZE)
    }
}
