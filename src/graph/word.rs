//! A graph as a word for the turtle.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::grammar::Grammar;
use super::store::{Graph, NodeId, ROOT_NODE};
use crate::turtle::PROBE;
use crate::word::{Alphabet, CHUNK_SIZE, CLOSE, OPEN, Symbol, Word};

/// A graph's word, and where its modules came from.
pub struct Interpreted {
    pub word: Word,
    /// For each module, its node before interpretation. A bracket repeats the entry before it.
    pub origins: Vec<NodeId>,
    /// For each probe in the word, the node that it is for.
    pub probed: Vec<NodeId>,
}

/// The turtle symbol of each kind of node.
#[derive(Debug)]
pub struct SymbolTable {
    pub alphabet: Alphabet,
    symbols: Vec<Symbol>,
    /// The symbol that marks where a node starts, if rules sense.
    probe: Option<Symbol>,
}

impl SymbolTable {
    pub fn new(grammar: &Grammar) -> Self {
        let mut alphabet = Alphabet::default();
        let symbols =
            grammar.kinds.iter().map(|kind| alphabet.symbol(&kind.name, kind.arity)).collect();
        let probe = (!grammar.sensors.is_empty()).then(|| alphabet.symbol(PROBE.name, 0));
        Self { alphabet, symbols, probe }
    }

    pub fn symbol(&self, graph: &Graph, node: NodeId) -> Symbol {
        self.symbols[graph.node(node).kind as usize]
    }

    /// Returns the word of the tree under the root. The root itself is left out. If it `probes`, a
    /// probe comes before the first module of each origin.
    pub fn word(
        &self,
        graph: &Graph,
        origin: impl Fn(NodeId) -> NodeId,
        probes: bool,
    ) -> Interpreted {
        let mut probed = IndexSet::<NodeId, FxBuildHasher>::default();
        let mut symbols = Vec::new();
        let mut values = Vec::new();
        let mut origins = Vec::new();
        let mut depth = 0;
        for visit in &graph.walk_from_root()[1..] {
            symbols.extend(std::iter::repeat_n(CLOSE, visit.closes(depth)));
            symbols.extend(visit.opens.then_some(OPEN));
            symbols.extend(self.probe.filter(|_| probes && probed.insert(origin(visit.node))));
            origins.resize(symbols.len(), *origins.last().unwrap_or(&ROOT_NODE));
            origins.push(origin(visit.node));
            symbols.push(self.symbol(graph, visit.node));
            values.extend_from_slice(graph.values(visit.node));
            depth = visit.depth;
        }
        symbols.extend(std::iter::repeat_n(CLOSE, depth as usize));
        origins.resize(symbols.len(), *origins.last().unwrap_or(&ROOT_NODE));
        let word = Word::new(symbols, values, &self.alphabet, CHUNK_SIZE);
        Interpreted { word, origins, probed: probed.into_iter().collect() }
    }
}
