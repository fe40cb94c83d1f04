//! Applies edits to a graph, one after another.
//!
//! A replaced node's edges move to its replacement, which gives the same graph in any order. If the
//! replacement is empty or starts with a branch, a placeholder node (a hole) takes the edges. Holes
//! are spliced out at the end.

use super::edit::{Edit, Ref};
use super::search::Match;
use crate::graph::grammar::{BRANCH, CONTAINS, HOLE, Kind, SUCCESSOR, is_axial, is_structural};
use crate::graph::store::{End, Graph, NONE, NodeId, ROOT_NODE};
use crate::job::Fault;

pub struct Rewriting<'a> {
    pub graph: Graph,
    kinds: &'a [Kind],
    /// For each node, [`NONE`] until a match claims it, and then the node that replaces it.
    replacements: Vec<NodeId>,
    claimed: Vec<NodeId>,
    holes: Vec<NodeId>,
    pub has_changed: bool,
}

impl<'a> Rewriting<'a> {
    pub fn new(graph: Graph, kinds: &'a [Kind]) -> Self {
        let replacements = vec![NONE; graph.nodes.len()];
        Self { graph, kinds, replacements, claimed: vec![], holes: vec![], has_changed: false }
    }

    fn is_claimed(&self, node: NodeId) -> bool {
        self.replacements.get(node as usize).is_some_and(|&replacement| replacement != NONE)
    }

    /// Records the node's replacement, unless it has one already.
    fn claim(&mut self, node: NodeId, replacement: NodeId) {
        if !self.is_claimed(node) {
            self.replacements.resize(self.replacements.len().max(node as usize + 1), NONE);
            self.replacements[node as usize] = replacement;
            self.claimed.push(node);
        }
    }

    /// Applies a match, unless an earlier one has replaced a node, or removed an edge, that it would.
    pub fn apply(&mut self, found: Match) -> Result<(), Fault> {
        let origin = self.graph.node(found.head()).origin;
        let Match { rule, nodes, edges, edit, .. } = found;
        let own = || (0..nodes.len()).filter(|&slot| !rule.slots[slot].is_context);
        let edit = match edit {
            Some(Ok(edit)) => edit,
            Some(Err(fault)) if own().all(|slot| !self.is_claimed(nodes[slot])) => {
                return Err(fault);
            }
            _ => return Ok(()),
        };
        let is_removed = |slot: usize| edit.kept >> slot & 1 == 0;
        let is_reordered = |part: usize, replacement: NodeId| {
            let next = rule.ends.get(part + 1).map_or(nodes.len(), |slots| slots[0]);
            let slots = rule.ends[part][0]..next;
            own().any(|slot| slots.contains(&slot) && nodes[slot] == replacement)
        };
        // The ends of left parts whose edges move to another node, as (part, end, slot, new node).
        // End 0 is the first node, which has the incoming edges, and end 1 is the last.
        let embeddings = || {
            let parts = rule.ends.iter().enumerate().filter(|_| rule.embeds);
            let ends = parts.flat_map(|(part, slots)| {
                let new_ends = edit.ends.get(part).copied().flatten();
                [0, 1].map(|end| (part, end, slots[end], new_ends.map(|ends| ends[end])))
            });
            ends.filter(|&(part, _, slot, replacement)| match replacement {
                _ if is_removed(slot) => true,
                Some(Ref::Old(replacement)) => {
                    replacement != nodes[slot] && is_reordered(part, replacement)
                }
                other => other.is_some(),
            })
        };
        let mut wanted =
            own().filter(|&slot| is_removed(slot)).chain(embeddings().map(|(_, _, slot, _)| slot));
        if wanted.any(|slot| self.is_claimed(nodes[slot]))
            || edges.iter().any(|&edge| !self.graph.edges[edge as usize].is_alive)
        {
            return Ok(());
        }

        self.has_changed = true;
        edges.iter().for_each(|&edge| self.graph.edges[edge as usize].is_alive = false);
        let first_new = self.graph.nodes.len() as NodeId;
        let old_edges = self.graph.edges.len() as u32;
        self.add(&edit, origin);
        // The latest left part that nothing replaces, and the hole that takes its edges.
        let mut hole = (usize::MAX, NONE);
        for (part, end, slot, replacement) in embeddings() {
            if replacement.is_none() && hole.0 != part {
                hole = (part, self.add_node(HOLE, &[], origin));
            }
            let replacement = replacement.map_or(hole.1, |node| self.resolve(node, first_new));
            let node = nodes[slot];
            let is_gone = is_removed(slot);
            let replacement = if replacement == ROOT_NODE { node } else { replacement };
            let to =
                |id: u32, moves: bool| if moves && id < old_edges { replacement } else { node };
            let graph = &mut self.graph;
            if end == 0 {
                let moves_in = |label| is_gone || is_structural(label);
                let moves_out = |label| is_gone && !is_axial(label);
                graph.redirect_edges(node, End::Target, |id, edge| to(id, moves_in(edge.label)));
                graph.redirect_edges(node, End::Source, |id, edge| to(id, moves_out(edge.label)));
            } else {
                graph.redirect_edges(node, End::Source, |id, edge| to(id, is_axial(edge.label)));
            }
            self.claim(node, if is_gone { replacement } else { node });
        }
        for node in own().filter(|&slot| is_removed(slot)).map(|slot| nodes[slot]) {
            self.graph.remove(node);
            self.claim(node, node);
        }
        Ok(())
    }

    /// Returns the node that an edit refers to, or its replacement if an earlier match replaced it.
    fn resolve(&self, node: Ref, first_new: NodeId) -> NodeId {
        match node {
            Ref::New(index) => first_new + index,
            Ref::Old(node) if self.is_claimed(node) => self.replacements[node as usize],
            Ref::Old(node) => node,
        }
    }

    fn add_node(&mut self, kind: u16, values: &[f64], origin: NodeId) -> NodeId {
        let node = self.graph.add_node(kind, values, origin);
        self.holes.extend((kind == HOLE).then_some(node));
        node
    }

    fn add(&mut self, edit: &Edit, origin: NodeId) {
        let first_new = self.graph.nodes.len() as NodeId;
        let mut values = &edit.values[..];
        for &kind in &edit.nodes {
            let (own, rest) = values.split_at(self.kinds[kind as usize].arity);
            self.add_node(kind, own, origin);
            values = rest;
        }
        for &(source, target, label) in &edit.edges {
            let is_old = matches!((source, target), (Ref::Old(_), Ref::Old(_)));
            let source = self.resolve(source, first_new);
            let target = self.resolve(target, first_new);
            // Two nodes have at most one edge of each label between them.
            let sources = || self.graph.across(target, End::Target, |known| known == label);
            if !(is_old && sources().any(|known| known == source)) {
                self.graph.add_edge(source, target, label);
            }
        }
    }

    /// Splices out the holes, and releases every claimed node to later matches.
    pub fn close_holes(&mut self) {
        self.claimed.drain(..).for_each(|node| self.replacements[node as usize] = NONE);
        for hole in std::mem::take(&mut self.holes) {
            let above = self.graph.parent_edge(hole).map(|(_, edge)| (edge.source(), edge.label));
            if let Some((parent, label)) = above.filter(|&(parent, _)| parent != hole) {
                self.graph.redirect_edges(hole, End::Source, |_, edge| {
                    if edge.label == SUCCESSOR || (edge.label == BRANCH && label == CONTAINS) {
                        edge.label = label;
                    }
                    if is_structural(edge.label) { parent } else { hole }
                });
            }
            self.graph.remove(hole);
        }
    }

    pub fn finish(mut self) -> Graph {
        self.close_holes();
        // An edge may have been moved to a node that another match removed.
        let Graph { nodes, edges, .. } = &mut self.graph;
        edges.iter_mut().for_each(|edge| {
            edge.is_alive &= edge.ends.iter().all(|&end| nodes[end as usize].is_alive)
        });
        self.graph.compacted()
    }
}
