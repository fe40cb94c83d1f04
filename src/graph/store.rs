//! A graph stored in flat arrays, which are cheap to copy.
//!
//! Each node heads two linked lists, of its outgoing and its incoming edges, in order of creation.
//! Removed nodes and edges stay as tombstones until the graph is compacted.

use std::sync::Arc;

use super::grammar::{KindId, Label, ROOT, is_structural};

pub type NodeId = u32;
pub type EdgeId = u32;

/// What one node has sensed: its position, its heading and its light.
pub type NodeReading = [f64; 7];

/// No node, or no edge.
pub const NONE: u32 = u32::MAX;

/// The node `^`.
pub const ROOT_NODE: NodeId = 0;

/// An end of an edge. A node is the `Source` of its outgoing edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Source,
    Target,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: KindId,
    arity: u8,
    pub is_alive: bool,
    pub is_selected: bool,
    values: u32,
    /// The node that this one came from, in the graph before interpretation, or when it last sensed.
    pub origin: NodeId,
    /// The first and last edges of the node's two lists, indexed by [`End`].
    first: [EdgeId; 2],
    last: [EdgeId; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The source and the target.
    pub ends: [NodeId; 2],
    next: [EdgeId; 2],
    pub label: Label,
    pub is_alive: bool,
}

impl Edge {
    pub fn source(&self) -> NodeId {
        self.ends[0]
    }

    pub fn target(&self) -> NodeId {
        self.ends[1]
    }

    /// Returns the node at the end opposite to `end`.
    pub fn across(&self, end: End) -> NodeId {
        self.ends[1 - end as usize]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    values: Vec<f64>,
    /// For each kind, its nodes in order, tombstones included.
    by_kind: Vec<Vec<NodeId>>,
    /// Indexed by [`Node::origin`]. It is empty unless rules sense.
    pub readings: Arc<[NodeReading]>,
}

impl Graph {
    /// A graph of only the root.
    pub fn new(kinds: usize) -> Self {
        let mut graph = Self { by_kind: vec![Vec::new(); kinds], ..Self::default() };
        graph.add_node(ROOT, &[], ROOT_NODE);
        graph
    }

    /// Returns a graph of only the root, with room for as much as this one holds.
    pub fn empty_with_capacity(&self) -> Self {
        let mut graph = Self::new(self.by_kind.len());
        graph.readings = self.readings.clone();
        graph.nodes.reserve(self.nodes.len());
        graph.edges.reserve(self.edges.len());
        graph.values.reserve(self.values.len());
        graph
    }

    pub fn bytes(&self) -> u64 {
        (self.nodes.len() * (size_of::<Node>() + size_of::<NodeId>())
            + size_of_val(&self.edges[..])
            + size_of_val(&self.readings[..])
            + size_of_val(&self.values[..])) as u64
    }

    #[inline]
    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    #[inline]
    pub fn values(&self, node: NodeId) -> &[f64] {
        let node = self.node(node);
        &self.values[node.values as usize..][..node.arity.into()]
    }

    pub fn of_kind(&self, kind: KindId) -> &[NodeId] {
        &self.by_kind[kind as usize]
    }

    /// Returns the live edges that have `node` at this end.
    #[inline]
    pub fn edges_at(&self, node: NodeId, end: End) -> impl Iterator<Item = (EdgeId, &Edge)> {
        let mut next = self.node(node).first[end as usize];
        std::iter::from_fn(move || {
            let edge = self.edges.get(next as usize)?;
            Some((std::mem::replace(&mut next, edge.next[end as usize]), edge))
        })
        .filter(|(_, edge)| edge.is_alive)
    }

    /// Returns the first successor, branch or containment edge that leads to `node`.
    pub fn parent_edge(&self, node: NodeId) -> Option<(EdgeId, &Edge)> {
        self.edges_at(node, End::Target).find(|(_, edge)| is_structural(edge.label))
    }

    /// Returns the neighbours of `node` along those of [`Self::edges_at`] whose label is `wanted`.
    #[inline]
    pub fn across(
        &self,
        node: NodeId,
        end: End,
        wanted: impl Fn(Label) -> bool,
    ) -> impl Iterator<Item = NodeId> {
        self.edges_at(node, end)
            .filter(move |(_, edge)| wanted(edge.label))
            .map(move |(_, edge)| edge.across(end))
    }

    #[inline]
    pub fn add_node(&mut self, kind: KindId, values: &[f64], origin: NodeId) -> NodeId {
        let node = self.nodes.len() as NodeId;
        let start = self.values.len() as u32;
        self.nodes.push(Node {
            kind,
            arity: values.len() as u8,
            is_alive: true,
            is_selected: false,
            values: start,
            origin,
            first: [NONE; 2],
            last: [NONE; 2],
        });
        self.values.extend_from_slice(values);
        self.by_kind[kind as usize].push(node);
        node
    }

    #[inline]
    pub fn add_edge(&mut self, source: NodeId, target: NodeId, label: Label) {
        let edge = self.edges.len() as EdgeId;
        self.edges.push(Edge { ends: [source, target], next: [NONE; 2], label, is_alive: true });
        self.attach(edge, End::Source, source);
        self.attach(edge, End::Target, target);
    }

    #[inline]
    fn attach(&mut self, edge: EdgeId, end: End, node: NodeId) {
        let end = end as usize;
        self.edges[edge as usize].ends[end] = node;
        self.edges[edge as usize].next[end] = NONE;
        let node = &mut self.nodes[node as usize];
        match std::mem::replace(&mut node.last[end], edge) {
            NONE => node.first[end] = edge,
            last => self.edges[last as usize].next[end] = edge,
        }
    }

    /// Moves this end of each of the node's edges to the node that `replacement` returns.
    pub fn redirect_edges(
        &mut self,
        node: NodeId,
        end: End,
        mut replacement: impl FnMut(EdgeId, &mut Edge) -> NodeId,
    ) {
        let lists = &mut self.nodes[node as usize];
        lists.last[end as usize] = NONE;
        let mut next = std::mem::replace(&mut lists.first[end as usize], NONE);
        while let Some(edge) = self.edges.get_mut(next as usize) {
            let id = std::mem::replace(&mut next, edge.next[end as usize]);
            if edge.is_alive {
                let replacement = replacement(id, edge);
                self.attach(id, end, replacement);
            }
        }
    }

    /// Removes a node and the edges that it still has.
    pub fn remove(&mut self, node: NodeId) {
        self.nodes[node as usize].is_alive = false;
        self.remove_edges(node, End::Source);
        self.remove_edges(node, End::Target);
    }

    /// Removes the edges that have `node` at this end.
    pub fn remove_edges(&mut self, node: NodeId, end: End) {
        self.redirect_edges(node, end, |_, edge| {
            edge.is_alive = false;
            node
        });
    }
}
